"""The panel that solves for several values of one parameter, and draws the curve."""

from collections.abc import Callable, Sequence
from statistics import fmean

import ipywidgets as widgets
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from irplab.app import actions
from irplab.app.solving import values_around
from irplab.app.state import Point
from irplab.app.views.figures import in_brief
from irplab.app.views.forms import button, in_words, offer, output, set_visible, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.app.views.settings import in_front
from irplab.core.inputs import Parameter, shown
from irplab.core.text import html_table, money, percent
from irplab.report.figures import BLUE, GREEN, GREY, new_figure, png
from irplab.study.differences import gap_of


class CurvePanel:
    """`start` is called with the parameter to vary. The `news` of the work stand above the curve."""

    def __init__(self, act: Act, start: Callable[[str], None], news: Sequence[widgets.Widget]) -> None:
        self._drawn = Drawn()
        self.parameter = widgets.Dropdown(layout={"width": "15em"}).add_class("irplab-swept")
        self.values = widgets.Text(continuous_update=False, layout={"width": "22em"}).add_class("irplab-values")
        self.button = button("Draw the curve", lambda: start(self.parameter.value), main=True)
        self.table, self.image = output(), widgets.Image(layout={"max_width": "55%", "align_self": "flex-start"})
        self.parameter.observe(lambda change: act(actions.ask, {"parameter": change["new"], "values": ""}), "value")
        self.values.observe(lambda change: act(actions.ask, {"values": change["new"].strip()}), "value")
        line = widgets.HBox([widgets.Label("Vary"), self.parameter, widgets.Label("over"), self.values, self.button])
        note = small("Each value is solved with all else as it is now. Put spaces between the values.")
        self.found = widgets.VBox([widgets.HBox([self.image, self.table])])
        self.view = widgets.VBox([line, note, *news, self.found])

    def draw(self, screen: Screen) -> None:
        model, asked = screen.model, screen.state.questions
        numbers = {p.name: p for p in model.parameters if p.kind in ("number", "integer")}
        names = list(dict.fromkeys([*(name for name in in_front(model) if name in numbers), *numbers]))
        name = asked.parameter if asked.parameter in names else names[0]
        offer(self.parameter, [(in_words(each), each) for each in names], name)
        self.values.value = asked.values
        self.values.placeholder = values_around(screen.problem, name) if screen.problem else ""
        self.button.disabled = screen.is_busy
        curve = screen.state.curve if screen.state.curve and screen.state.curve.entries.model == model.name else None
        is_for_other_values = curve is not None and (curve.parameter, curve.values) != (name, asked.values)
        screen.mark_stale(self.found, curve, also=is_for_other_values)
        if self._drawn.is_new(curve):
            self.image.value = png(_figure(numbers[curve.parameter], curve.points)) if curve else b""
            self.table.value = _table(numbers[curve.parameter], curve.points) if curve else ""
            set_visible(self.image, curve)


def _figure(p: Parameter, points: Sequence[Point]) -> Figure:
    solved = [point for point in points if point.outcomes]
    services = {point.value: share for point in solved if (share := _service(point)) is not None}
    varies = len({round(share, 6) for share in services.values()}) > 1
    figure, _ = new_figure(2 if varies else 1, size=(7, 4.2 if varies else 3.2), sharex=True)
    figure.axes[0].plot([point.value for point in solved], [fmean(_costs(point)) for point in solved], "o-", color=BLUE)
    for point in solved:
        figure.axes[0].plot([point.value] * len(point.outcomes), _costs(point), ".", color=GREY, zorder=1)
    figure.axes[0].set_ylabel("cost; a dot for each seed" if any(each.outcomes[1:] for each in solved) else "cost")
    if varies:
        figure.axes[1].plot(list(services), list(services.values()), "o-", color=GREEN)
        figure.axes[1].set_ylabel("service")
        figure.axes[1].yaxis.set_major_formatter(PercentFormatter(1))
    figure.axes[-1].set_xlabel(in_words(p.name) + (f" ({p.unit})" if p.unit else ""))
    figure.axes[-1].xaxis.set_major_locator(MaxNLocator(7, integer=p.kind == "integer", min_n_ticks=1))
    return figure


def _costs(point: Point) -> list[float]:
    """Return its cost with each seed. In a replay, the change in stock is valued."""
    return [each.cost if each.cost_with_stock is None else each.cost_with_stock for each in point.outcomes]


def _service(point: Point) -> float | None:
    return None if point.outcomes[0].service is None else fmean(each.service or 0 for each in point.outcomes)


def _table(p: Parameter, points: Sequence[Point]) -> str:
    rows, before = [], None
    for point in points:
        if not point.outcomes:
            rows.append((shown(point.value), point.refusal, "", ""))
            continue
        step = ": ".join(filter(None, in_brief(gap_of(point.outcomes, before.outcomes)))) or "None" if before else ""
        service, before = _service(point), point
        rows.append(
            (shown(point.value), money(fmean(_costs(point))), "" if service is None else percent(service), step)
        )
    return html_table(pd.DataFrame(rows, columns=[in_words(p.name), "Cost", "Service", "Change from the row above"]))
