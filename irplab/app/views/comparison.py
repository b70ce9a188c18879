"""The panel that sets scenarios side by side, and lists those of all days and models."""

import ipywidgets as widgets

from irplab.app import scenarios
from irplab.app.state import Group, Scenario, State
from irplab.app.views.changes import describe_changes
from irplab.app.views.figures import side_by_side
from irplab.app.views.forms import button, output, set_children, set_visible, small
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.text import day_in_words, html_text, money
from irplab.report.live_map.route_map import RouteMap
from irplab.report.live_map.tiles import Tiles


class Comparison:
    def __init__(self, act: Act, tiles: Tiles) -> None:
        self._act, self._table_drawn, self._list_drawn, self._maps_drawn = act, Drawn(), Drawn(), Drawn()
        self.table, self.changes, self._list = output(), output(), widgets.VBox()
        self.maps, self._titles = [RouteMap(tiles, (600, 340)) for _ in range(2)], [output(), output()]
        halves = [
            widgets.VBox([t, m.view], layout={"width": "50%"}) for t, m in zip(self._titles, self.maps, strict=True)
        ]
        note = small("A leg that both plans drive on the same day is pale.")
        self._pair_view = widgets.VBox([widgets.HBox(halves), note, self.changes])
        self.view = widgets.VBox([self.table, self._list, self._pair_view])

    def draw(self, screen: Screen, is_open: bool) -> None:
        state, own = screen.state, screen.state.compared
        pair = [own[0], state.shown if state.shown and state.shown in own[1:] else own[-1]] if own[1:] else []
        if self._table_drawn.is_new(own, pair):
            advice = "" if pair else "<p>Change something and press Solve. Each solve gets a column here.</p>"
            self.table.value = (side_by_side(own) if own else "") + advice
            set_visible(self._pair_view, pair)
            self.changes.value = (
                describe_changes(pair[0].result, pair[1].result, pair[1].gap_to(pair[0])) if pair else ""
            )
            for title, scenario in zip(self._titles, pair, strict=False):
                title.value = f"<p><b>{html_text(scenario.name)}</b></p>"
        if not is_open:  # Leaflet cannot lay out a map that is hidden, and the list may be long
            return
        # Further seeds leave the list alone, in which the planner may be typing.
        listed = [(each.key, each.name, each.is_pinned, each.result.cost) for each in state.scenarios]
        if self._list_drawn.is_new(listed, state.shown_key, [each.key for each in own]):
            set_children(self._list, self._lines(state))
        if pair and self._maps_drawn.is_new([(each.key, id(each.result)) for each in pair]):
            for route_map, one, other in zip(self.maps, pair, pair[::-1], strict=True):
                route_map.show(one.result, beside=other.result)

    def _lines(self, state: State) -> list[widgets.Widget]:
        """Return the scenarios that are compared, and then all others, the latest first."""
        lines = []
        for group in dict.fromkeys(
            each.group for each in [*state.compared, *reversed(state.scenarios)] if not each.is_draft
        ):
            own = state.in_group(group)
            lines.append(self._heading(group, own))
            lines += [self._line(each, each is own[0], each is state.shown) for each in own]
        return lines

    def _heading(self, group: Group, own: list[Scenario]) -> widgets.Widget:
        title = ", ".join([group.model, group.network, *([day_in_words(group.day)] if group.day else [])])
        remove = button("Remove these", lambda: self._act(scenarios.remove, *(each.key for each in own)))
        parts = [output(f"<b>{html_text(title)}</b>"), *([remove] if own[1:] else [])]
        return widgets.HBox(parts, layout={"align_items": "center", "margin": "6px 0 0"})

    def _line(self, scenario: Scenario, is_baseline: bool, is_shown: bool) -> widgets.Widget:
        key, name = scenario.key, widgets.Text(scenario.name, continuous_update=False, layout={"width": "24em"})
        name.observe(lambda change: self._act(scenarios.rename, key, change["new"]), "value")
        pin = button("The baseline" if is_baseline else "Make baseline", lambda: self._act(scenarios.pin, key))
        pin.disabled, pin.layout.width = is_baseline, "9em"
        reopen = button("Open", lambda: self._act(scenarios.open_scenario, key))
        remove = button("Remove", lambda: self._act(scenarios.remove, key))
        cost = widgets.Label(f"cost {money(scenario.result.cost or 0)}" + (", on show" if is_shown else ""))
        return widgets.HBox([name, reopen, pin, remove, cost]).add_class("irplab-scenario")
