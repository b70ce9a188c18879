"""The map on the first screen. It shows the sites as they are entered, and the routes of the plan on show."""

import math
from collections.abc import Callable
from datetime import date

from irplab.app import actions
from irplab.app.edited import POSITION, site_rows
from irplab.app.edits import Edits, Key
from irplab.app.views.forms import set_class
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.inputs import LARGEST
from irplab.core.problem import Problem
from irplab.report.live_map.route_map import RouteMap, places_of
from irplab.report.live_map.shapes import Place
from irplab.report.live_map.tiles import Tiles


class MapPanel:
    """`picked` is called with the row of a site that is clicked."""

    def __init__(self, act: Act, tiles: Tiles, picked: Callable[[int], None]) -> None:
        self.map, self._act = RouteMap(tiles, size=(640, 400)), act
        self.map.on_pick, self.view = picked, self.map.view
        self._keys: list[Key] = []
        self._axes: tuple[str, ...] = ()
        self._ground, self._sites, self._routes = Drawn(), Drawn(), Drawn()

    def draw(self, screen: Screen, asks_for_depot: bool) -> None:
        state, found = screen.state, screen.found
        data, result = found.data or found.customers_only, state.shown.result if state.shown else None
        set_class(self.view, "irplab-no-sites", data is None)
        if data is None:
            return
        has = set(POSITION) & set(data.sites.columns)
        self._axes = ("lon", "lat") if "lat" in has else ("x", "y") if has else ()
        self.map.on_drag = self.move if self._axes and found.data else None
        self.map.on_click = self._place_depot if asks_for_depot and self._axes else None
        set_class(self.view, "irplab-pointing", self.map.on_click)
        set_class(self.view, "irplab-stale-routes", state.shown and not state.is_current(state.shown))
        places = self._places(data, state.entries.data.edits) if found.data else places_of(data)[1:]
        anew = self._ground.is_new(state.entries.model, state.entries.data.network, self._axes, _extent(data))
        if self._routes.is_new(state.shown_key, id(result)):
            self.map.show_routes(result, draw=False)
            self._sites = Drawn()
        if self._sites.is_new(repr(places), asks_for_depot) or anew:
            self.map.show_sites(data, places, anew)

    def move(self, row: int, x: float, y: float) -> None:
        self._act(
            actions.type_cells, self._keys[row], dict(zip(self._axes, map(str, (x, y)), strict=True)), date.today()
        )

    def middle(self) -> dict[str, str]:
        """Return the cells of a site that lies in the middle of what is in view."""
        return dict(zip(self._axes, map(str, self.map.middle()), strict=False))

    def _place_depot(self, x: float, y: float) -> None:
        self._act(actions.set_meanings, {"depot": f"{y},{x}" if "lat" in self._axes else f"{x},{y}"})

    def _places(self, data: Problem, edits: Edits) -> list[Place]:
        """Return them in the order of the rows. A position that cannot be read is NaN."""
        rows, as_read, found = site_rows(data, edits), {place.name: place for place in places_of(data)}, []
        self._keys = list(rows)
        for key, row in rows.items():
            if self._axes:
                x, y = (_number(row[axis]) for axis in self._axes)
            else:
                x, y = as_read[key][1:3] if isinstance(key, str) else (math.nan, math.nan)
            label, address = (row.get(column) or "" for column in ("label", "address"))
            found.append(Place(str(row["name"]), x, y, row["role"] == "depot", key in edits.closed, label, address))
        return found


def _extent(data: Problem) -> object:
    """Return the corners around all sites. The map is zoomed anew when a file or the depot changes those."""
    return None if data.sites.points is None else (data.sites.points.min(0).tolist(), data.sites.points.max(0).tolist())


def _number(cell: object) -> float:
    try:
        number = float(str(cell).replace(",", "."))
    except ValueError:
        return math.nan
    return number if abs(number) <= LARGEST else math.nan
