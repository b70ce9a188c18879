"""The panel that sets a model's scenarios side by side."""

from collections.abc import Callable

import ipywidgets as widgets

from irplab.core.text import html_text
from irplab.report.live_map.route_map import RouteMap
from irplab.report.live_map.tiles import Tiles
from irplab.teach.changes import describe_changes
from irplab.teach.forms import button, output, set_visible, small
from irplab.teach.page.figures import side_by_side
from irplab.teach.page.scenarios import Scenario, Scenarios


class Comparison:
    """`changed` is called when a scenario is renamed, removed or made the baseline. `reopen` shows one again."""

    def __init__(
        self, scenarios: Scenarios, tiles: Tiles, changed: Callable[[], None], reopen: Callable[[Scenario], None]
    ) -> None:
        self._scenarios, self._changed, self._reopen = scenarios, changed, reopen
        self._pair: tuple[Scenario, Scenario] | None = None
        self._drawn: tuple[Scenario, Scenario] | None = None
        self.table, self.changes, self._list = output(), output(), widgets.VBox()
        self.maps, self._titles = [RouteMap(tiles, (600, 340)) for _ in range(2)], [output(), output()]
        halves = [
            widgets.VBox([t, m.view], layout={"width": "50%"}) for t, m in zip(self._titles, self.maps, strict=True)
        ]
        note = small("A leg that both plans drive on the same day is pale.")
        self._pair_view = widgets.VBox([widgets.HBox(halves), note, self.changes])
        self.view = widgets.VBox([self.table, self._list, self._pair_view])

    def show(self, model: str, current: Scenario | None) -> None:
        own = self._scenarios.of(model)
        self._list.children = [self._line(scenario, scenario is own[0]) for scenario in own]
        self.show_figures(model, current)

    def show_figures(self, model: str, current: Scenario | None) -> None:
        """Leave the list alone, in which the reader may be typing."""
        own = self._scenarios.of(model)
        advice = "" if own[1:] else "<p>Change something and press Solve. Each solve gets a column here.</p>"
        self.table.value = (side_by_side(own) if own else "") + advice
        self._pair = (own[0], current if current in own[1:] else own[-1]) if own[1:] else None  # type: ignore[assignment]
        set_visible(self._pair_view, self._pair)
        self.changes.value = ""
        if self._pair:
            baseline, other = self._pair
            self.changes.value = describe_changes(baseline.result, other.result, other.gap_to(baseline))
        for title, scenario in zip(self._titles, self._pair or (), strict=False):
            title.value = f"<p><b>{html_text(scenario.name)}</b></p>"

    def draw_maps(self) -> None:
        """Draw the maps, but only once the panel is in view: Leaflet cannot lay out a map that is hidden."""
        if self._pair is not None and self._pair != self._drawn:
            self._drawn = self._pair
            for route_map, own, other in zip(self.maps, self._pair, self._pair[::-1], strict=True):
                route_map.show(own.result, beside=other.result)

    def _line(self, scenario: Scenario, is_baseline: bool) -> widgets.Widget:
        name = widgets.Text(scenario.name, continuous_update=False, layout={"width": "24em"})
        name.observe(lambda change: self._do(self._scenarios.rename, scenario, change["new"]), "value")
        baselines, model = self._scenarios.baselines, scenario.result.model
        pin = button(
            "The baseline" if is_baseline else "Make baseline", lambda: self._do(baselines.update, {model: scenario})
        )
        pin.disabled, pin.layout.width = is_baseline, "9em"
        remove = button("Remove", lambda: self._do(self._scenarios.remove, scenario))
        line = widgets.HBox([name, button("Open", lambda: self._reopen(scenario)), pin, remove])
        return line.add_class("irplab-scenario")

    def _do(self, action: Callable[..., None], *arguments: object) -> None:
        action(*arguments)
        self._changed()
