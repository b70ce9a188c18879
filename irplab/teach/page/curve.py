"""The panel that solves for several values of one parameter, and draws the curve."""

import re
from collections.abc import Callable, Sequence
from statistics import fmean

import ipywidgets as widgets
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter, shown
from irplab.core.problem import Problem
from irplab.core.text import html_table, money, percent
from irplab.report.figures import BLUE, GREEN, GREY, new_figure, png
from irplab.teach.forms import button, in_words, output, set_visible, small
from irplab.teach.page.figures import in_brief
from irplab.teach.page.scenarios import Scenario
from irplab.teach.page.seeds import further_outcomes
from irplab.teach.page.solving import Request
from irplab.teach.page.worker import Job

MOST_VALUES = 30
Point = tuple[float, Scenario | str]  # a value, with its outcomes or the reason why there is none


class Curve:
    """`start` runs a piece of work on what is entered in the page. It is also given the widget for the outcome."""

    def __init__(self, start: Callable[..., None], status: widgets.Widget) -> None:
        self._problem: Problem | None = None
        self._suggested = ""
        self.parameter = widgets.Dropdown(layout={"width": "15em"}).add_class("irplab-swept")
        self.values = widgets.Text(continuous_update=False, layout={"width": "22em"}).add_class("irplab-values")
        self.button = button(
            "Draw the curve", lambda: start(self._work(self.parameter.value, self.values.value), self.found), True
        )
        self.table, self.image = output(), widgets.Image(layout={"max_width": "60%", "align_self": "flex-start"})
        self.parameter.observe(lambda _: self._suggest(anew=True), "value")
        line = widgets.HBox([widgets.Label("Vary"), self.parameter, widgets.Label("over"), self.values, self.button])
        note = small("Each value is solved with all else as it is now. Put spaces between the values.")
        self.found = widgets.HBox([self.image, self.table])
        self.view = widgets.VBox([line, note, status, self.found])
        self.clear()

    def offer(self, problem: Problem, first: Sequence[str]) -> None:
        """`first` are the parameters to lead the list."""
        other_model, self._problem = self._problem is None or self._problem.model is not problem.model, problem
        if other_model:
            numbers = [p.name for p in problem.model.parameters if p.kind in ("number", "integer")]
            names = dict.fromkeys([*(name for name in first if name in numbers), *numbers])
            self.parameter.options = [(in_words(name), name) for name in names]
            self.parameter.index = 0 if names else None
        self._suggest(anew=other_model)

    def clear(self) -> None:
        self._show(b"", "")

    def _suggest(self, anew: bool) -> None:
        """What the reader typed stays, as long as it is for the same parameter."""
        if self._problem is not None and self.parameter.value and (anew or self.values.value == self._suggested):
            p = _declared(self._problem, self.parameter.value)
            self.values.value = self._suggested = " ".join(map(shown, _around(p, getattr(self._problem, p.name))))

    def _work(self, name: str, typed: str) -> Callable[[Job, Request, Problem], None]:
        def sweep(job: Job, request: Request, problem: Problem) -> None:
            p = _declared(problem, name)
            values = sorted({p.check(word) for word in re.split(r",?\s+|;", typed.strip()) if word})
            if not 2 <= len(values) <= MOST_VALUES:
                raise InputError(f"Give 2 to {MOST_VALUES} values, with spaces between them, as in: 1 2 3")
            points: list[Point] = []
            job.post(self.clear)
            for number, value in enumerate(values, 1):
                point = _solve_at(request, name, value, f"{number} of {len(values)}")
                if job.stop.pressed:  # a search that was cut short would bend the curve
                    break
                points.append((value, point))
                job.post(self._show, png(_figure(p, points)), _table(p, points))
            request.status.move("Again with other seeds", 0)
            solved = [point for _, point in points if isinstance(point, Scenario) and not job.stop.pressed]
            for scenario, outcome in further_outcomes(solved, job):
                scenario.outcomes.append(outcome)
                if scenario is solved[-1]:
                    job.post(self._show, png(_figure(p, points)), _table(p, points))
            job.post(self._show, png(_figure(p, points)) if points else b"", _table(p, points) if points else "")

        return sweep

    def _show(self, picture: bytes, table: str) -> None:
        self.image.value, self.table.value = picture, table
        set_visible(self.image, picture)


def _declared(problem: Problem, name: str) -> Parameter:
    return next(p for p in problem.model.parameters if p.name == name)


def _around(p: Parameter, value: float | None) -> list[float]:
    """Five values or so, with the present one in the middle."""
    if p.kind == "integer":
        middle = 3 if value is None else int(value)
        values: list[float] = [middle + step * max(1, middle // 6) for step in range(-2, 3)]
    elif not value:
        return []
    elif p.high == 1:  # a chance: it is the rest that matters
        values = [round(1 - (1 - value) * factor, 6) for factor in (4, 2, 1, 0.5, 0.2)]
    else:
        values = [float(f"{value * factor:.4g}") for factor in (0.6, 0.8, 1, 1.2, 1.5)]
    return [each for each in values if max(p.low, 1e-12) <= each <= p.high]


def _solve_at(request: Request, name: str, value: float, label: str) -> Scenario | str:
    try:
        result = request.with_setting(name, shown(value)).solve(label)
    except InputError as error:
        return str(error).splitlines()[0]
    return Scenario(label, result, request.options)


def _figure(p: Parameter, points: Sequence[Point]) -> Figure:
    solved = {value: point for value, point in points if isinstance(point, Scenario)}
    services = {value: share for value, point in solved.items() if (share := _service(point)) is not None}
    varies = len({round(share, 6) for share in services.values()}) > 1
    figure, _ = new_figure(2 if varies else 1, size=(7, 4.2 if varies else 3.2), sharex=True)
    figure.axes[0].plot(list(solved), list(map(_cost, solved.values())), "o-", color=BLUE)
    for value, point in solved.items():
        figure.axes[0].plot([value] * len(point.outcomes), _costs(point), ".", color=GREY, zorder=1)
    figure.axes[0].set_ylabel("cost" + "; a dot for each seed" * any(each.outcomes[1:] for each in solved.values()))
    if varies:
        figure.axes[1].plot(list(services), list(services.values()), "o-", color=GREEN)
        figure.axes[1].set_ylabel("service")
        figure.axes[1].yaxis.set_major_formatter(PercentFormatter(1))
    figure.axes[-1].set_xlabel(in_words(p.name) + (f" ({p.unit})" if p.unit else ""))
    figure.axes[-1].xaxis.set_major_locator(MaxNLocator(7, integer=p.kind == "integer", min_n_ticks=1))
    return figure


def _costs(point: Scenario) -> list[float]:
    """Return its cost with each seed. In a replay, the change in stock is valued."""
    return [each.cost if each.cost_with_stock is None else each.cost_with_stock for each in point.outcomes]


def _cost(point: Scenario) -> float:
    return fmean(_costs(point))


def _service(point: Scenario) -> float | None:
    return None if point.outcomes[0].service is None else fmean(each.service or 0 for each in point.outcomes)


def _table(p: Parameter, points: Sequence[Point]) -> str:
    rows, before = [], None
    for value, point in points:
        if isinstance(point, Scenario):
            step = ": ".join(filter(None, in_brief(point.gap_to(before)))) or "None" if before else ""
            service, before = _service(point), point
            rows.append((shown(value), money(_cost(point)), "" if service is None else percent(service), step))
        else:
            rows.append((shown(value), point, "", ""))
    return html_table(pd.DataFrame(rows, columns=[in_words(p.name), "Cost", "Service", "Change from the row above"]))
