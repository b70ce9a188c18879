"""The map: sites, routes by day and vehicle, and a card for the site that was clicked."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import ipywidgets as widgets
import numpy as np
from ipyleaflet import DivIcon, GeoJSON, Map, Marker, WidgetControl

from irplab.core.inputs import Document
from irplab.core.maps import site_totals
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.core.text import html_text
from irplab.report.figures import colour, plain_map, png
from irplab.report.geojson import collection
from irplab.report.live_map.card import site_card
from irplab.report.live_map.ground import Ground, pixels, view_of
from irplab.report.live_map.overlay import arrows_html, names_html, scale_html
from irplab.report.live_map.shapes import MANY_SITES, Leg, Place, Trip, Way, as_trips, lines, marks, stop_numbers
from irplab.report.live_map.tiles import CREDIT, Tiles
from irplab.report.positions import line_along, positions
from irplab.report.stills import WithStill

ALL_DAYS, ALL_VEHICLES = "All days", "All vehicles"
_STYLE = f"<style>{Path(__file__).with_name('style.css').read_text('utf-8')}</style>"
_MOST_IN_KEY = 3  # vehicles


def places_of(problem: Problem) -> list[Place]:
    sites, points = problem.sites, positions(problem).tolist()
    return [
        Place(name, x, y, site < sites.depots, False, sites.text("label", site), sites.text("address", site))
        for site, (name, (x, y)) in enumerate(zip(sites.names, points, strict=True))
    ]


class RouteMap(WithStill):
    """What `result.map()` gives. Make it the last value of a notebook's cell, or put its `view` among other widgets."""

    def __init__(self, tiles: Tiles, size: tuple[int, int] = (800, 460)) -> None:
        """`size` is in pixels. The map takes the width that it is given, but its first zoom is for this one."""
        self._tiles, self._size, self._ground = tiles, size, Ground(True)
        self._places: Sequence[Place] = ()
        self._result: Result | None = None
        self._routes: list[Trip] = []
        self._shared_legs: set[Leg] = set()  # with another plan
        self._picked: int | None = None
        self._numbers: dict[str, str] = {}  # by name, a site's place in its route
        self.on_pick: Callable[[int], None] = lambda place: None
        self.on_drag: Callable[[int, float, float], None] | None = None
        self.on_click: Callable[[float, float], None] | None = None  # beside all sites
        self.leaflet: Any = None
        self.day, self.vehicle = (widgets.Dropdown(layout={"width": "11.5em", "flex": "none"}) for _ in range(2))
        self._key, self._hint, self._credit = (widgets.HTML().add_class("irplab-fine") for _ in range(3))
        self._frame, self._quiet = widgets.Box(), False
        self._foot = widgets.VBox([self._hint.add_class("irplab-hint")])
        self._about = widgets.HBox([tiles.view, self._credit], layout={"flex_flow": "row wrap"})
        head = widgets.HBox([self.day, self.vehicle, self._key], layout={"height": "32px", "overflow": "hidden"})
        style = widgets.HTML(_STYLE, layout={"display": "none"})
        self.view = widgets.VBox([style, head, self._frame, self._foot]).add_class("irplab-map")
        for control in (self.day, self.vehicle):
            control.observe(self._draw, "value")
        for control in (tiles.switch, tiles.address):
            control.observe(self._lay_tiles, "value")

    # What it shows.

    def show(self, result: Result, beside: Result | None = None) -> "RouteMap":
        """Show the result's own sites and routes. Legs that the plan `beside` it drives too are pale."""
        self._result, self._routes = None, []
        self.show_sites(result.problem, places_of(result.problem), anew=True)
        self.show_routes(result, beside)
        return self

    def show_sites(self, problem: Problem, places: Sequence[Place], anew: bool) -> None:
        """`places` may differ from the problem's sites. With `anew`, the map is zoomed to them."""
        self._places = places
        if anew or self.leaflet is None:
            self._start(problem)
        self._draw()

    def show_routes(self, result: Result | None, beside: Result | None = None, draw: bool = True) -> None:
        """Without `draw`, they appear with the next `show_sites`."""
        self._result = result
        self._routes = [] if result is None else as_trips(result.problem.model.map_routes(result))
        self._shared_legs = set() if result is None or beside is None else _legs_of(beside, result.problem)
        self._quiet = True
        _offer(self.day, ALL_DAYS, [route.day for route in self._routes])
        in_order = sorted(self._routes, key=lambda r: (len(r.vehicle), r.vehicle, r.number))
        _offer(self.vehicle, ALL_VEHICLES, [name for r in in_order for name in (r.vehicle, r.name)])
        if self.day.value == ALL_DAYS and self._routes and stop_numbers(self._routes) is None:
            self.day.value = self._routes[0].day  # the days differ, so only one at a time can show its order
        self._quiet = False
        if draw:
            self._draw()

    def pick(self, place: int | None) -> None:
        """Show its card and, if sites may be dragged, put the handle on it."""
        self._picked = place if place is not None and place < len(self._places) else None
        self._card.value, self._handle.visible, corner = "", False, None
        if self._picked is not None and np.isfinite(at := self._lon_lat()[self._picked]).all():
            self._card.value = site_card(self._places[self._picked], self._result, self._routes)
            # The card takes the far side, or it would hide the site and its handle.
            self._quiet, corner = True, "bottomleft" if at[0] > self.leaflet.center[1] else "topright"
            self._handle.location, self._handle.draggable = at[::-1].tolist(), self.on_drag is not None
            self._handle.visible, self._quiet = True, False
        for own, box in self._card_boxes.items():
            box.children = [self._card, self._close] if own == corner else []
            box.layout.display = "flex" if own == corner else "none"

    def middle(self) -> tuple[float, float]:
        """Return the middle of what is in view, in the sites' own coordinates."""
        return self._ground.own(*self.leaflet.center[::-1])

    def _still(self) -> bytes:
        return png(plain_map(self._result)) if self._result else b""

    # The layers.

    def _start(self, problem: Problem) -> None:
        """Start a new map, since Leaflet may lose a change of both its centre and its zoom."""
        known = np.array([place[1:3] for place in self._places if np.isfinite(place[1:3]).all()])
        self._ground, self._picked = Ground.under(known, "lat" in problem.sites.columns), None
        centre, zoom = view_of(self._ground.lon_lat(known), self._size)
        self._shapes = GeoJSON(data=collection([]), point_style={"radius": 7, "bubblingMouseEvents": False})
        self._pin = Marker(location=centre, draggable=False, keyboard=False, icon=_icon("", 0))
        self._handle = Marker(icon=_icon('<div class="irplab-handle"></div>', 26), visible=False, z_index_offset=1000)
        self._card, self._scale, close = (
            widgets.HTML(),
            widgets.HTML(),
            widgets.Button(description="×", tooltip="Close"),
        )
        close.layout.width, close.layout.padding, close.layout.margin = "24px", "0", "2px 2px 0 -24px"
        close.layout.height, self._close = "18px", close.add_class("irplab-close")
        self._card_boxes = {corner: widgets.HBox(layout={"display": "none"}) for corner in ("topright", "bottomleft")}
        old, layout = self.leaflet, {"height": f"{self._size[1]}px", "width": "100%"}
        self.leaflet = Map(
            layers=[self._shapes, self._pin, self._handle],
            center=centre,
            zoom=zoom,
            zoom_snap=0.25,
            max_zoom=22,
            layout=layout,
        )
        self.leaflet.add(WidgetControl(widget=self._scale, position="bottomleft", transparent_bg=True))
        for corner, box in self._card_boxes.items():
            self.leaflet.add(WidgetControl(widget=box, position=corner))
        self.leaflet.observe(self._write, "zoom")
        self.leaflet.on_interaction(self._touched)
        self._shapes.on_click(self._clicked)
        self._shapes.on_hover(lambda properties, **_: self._say(self._places[properties["place"]].name))
        self._handle.observe(self._dragged, "location")
        close.on_click(lambda _: self.pick(None))
        self._background = None
        self._foot.children = [self._hint, self._about] if self._ground.on_globe else [self._hint]
        self._tiles.suggest(problem.own_data)
        self._lay_tiles()
        self._frame.children = [self.leaflet]
        if old is not None:
            old.close()

    def _lay_tiles(self, _change: object = None) -> None:
        if self.leaflet is None:
            return
        if self._background is not None:
            self.leaflet.remove(self._background)
        self._background = self._tiles.layer() if self._ground.on_globe else None
        if self._background is not None:
            self.leaflet.add(self._background)

    def _lon_lat(self) -> np.ndarray:
        return self._ground.lon_lat(np.array([place[1:3] for place in self._places], float))

    def _way(self, problem: Problem) -> Way:
        return partial(line_along, problem, self._ground.lon_lat(positions(problem)))

    def _in_view(self) -> list[Trip]:
        day, vehicle = self.day.value, self.vehicle.value
        return [r for r in self._routes if day in (ALL_DAYS, r.day) and vehicle in (ALL_VEHICLES, r.vehicle, r.name)]

    def _shades(self) -> dict[str, str]:
        vehicles = {route.vehicle for route in self._routes}
        return {name: colour(number) for number, name in enumerate(n for n in self.vehicle.options if n in vehicles)}

    def _draw(self, _change: object = None) -> None:
        if self._quiet or self.leaflet is None:
            return
        routes, shades = self._in_view(), self._shades()
        crowded = len(self._places) > MANY_SITES and self.vehicle.value == ALL_VEHICLES
        names = self._result.problem.sites.names if self._result and not crowded else ()
        self._numbers = {names[site]: n for site, n in (stop_numbers(routes) or {}).items()} if names else {}
        costs = {name: own["cost"] for name, own in site_totals(self._result).items()} if self._result else {}
        features = marks(self._lon_lat(), self._places, self._numbers, costs)
        if self._result is not None:
            features = (
                lines(self._way(self._result.problem), routes, self._routes, shades, self._shared_legs) + features
            )
        self._shapes.data = collection(features)
        self._credit.value = f"Roads {CREDIT}" if self._result and self._result.problem.road_lines else ""
        driving = [name for name in shades if any(route.vehicle == name for route in routes)]
        keys = [
            f'<span class="irplab-key" style="background:{shades[name]}"></span>{html_text(name)}' for name in driving
        ]
        self._key.value = "".join(keys[:_MOST_IN_KEY]) + (" …" if keys[_MOST_IN_KEY:] else "")
        if self._result is not None and not routes:
            self._key.value = "No vehicle drives."
        depots = "The depots are" if sum(place.depot for place in self._places) > 1 else "The depot is"
        shading = ", and expensive sites orange" if costs else ""
        trips = " Stop 2.1 is the first of trip 2." if any(route.number for route in routes) else ""
        hint = f"{depots} black{shading}.{trips} Click a site for its stock{', or to drag it' if self.on_drag else ''}."
        self._say("Click where the depot is." if self.on_click else hint)
        self._write()
        self.pick(self._picked)

    def _write(self, _change: object = None) -> None:
        """The overlay is in pixels, so it is written anew at each zoom."""
        zoom, routes, shades = self.leaflet.zoom, self._in_view(), self._shades()
        pin, lon_lat = pixels(np.array([self._pin.location[::-1]]), zoom), self._lon_lat()
        known = np.isfinite(lon_lat).all(axis=1)
        places = [place for place, is_known in zip(self._places, known, strict=True) if is_known]
        names = [(place.label or place.name) + (" (closed)" if place.closed else "") for place in places]
        numbers = {k: self._numbers[place.name] for k, place in enumerate(places) if place.name in self._numbers}
        html = names_html(pixels(lon_lat[known], zoom) - pin, names, numbers)
        if self._result is not None:
            way = self._way(self._result.problem)
            there_and_back = {tuple(r.path[1:]) for r in routes if len(r.path) == 3 and r.path[0] == r.path[2]}
            legs = {(leg, shades[r.vehicle]) for r in routes for leg in pairwise(r.path) if leg not in there_and_back}
            html = arrows_html((pixels(way(leg), zoom) - pin, shade) for leg, shade in sorted(legs)) + html
        old, self._pin.icon = self._pin.icon, _icon(f'<div class="irplab-overlay">{html}</div>', 0)
        old.close()
        per_pixel = self._ground.per_pixel(zoom, self._pin.location[0])
        self._scale.value = scale_html(per_pixel, "km" if self._ground.on_globe else "")

    # What the reader does.

    def _say(self, text: str) -> None:
        self._hint.value = html_text(text)

    def _clicked(self, properties: Document, **_: object) -> None:
        self.pick(properties["place"])
        self.on_pick(properties["place"])

    def _touched(self, type: str, coordinates: Sequence[float], **_: object) -> None:
        if type == "click" and self.on_click is not None:
            self.on_click(*self._ground.own(*coordinates[::-1]))

    def _dragged(self, change: Any) -> None:
        if not self._quiet and self.on_drag is not None and self._picked is not None:
            self.on_drag(self._picked, *self._ground.own(*change["new"][::-1]))


def _icon(html: str, size: int) -> DivIcon:
    return DivIcon(html=html, icon_size=[size, size], icon_anchor=[size // 2, size // 2])


def _offer(dropdown: widgets.Widget, everything: str, names: Sequence[str]) -> None:
    """The choice is kept if it is still there."""
    before, distinct = dropdown.value, list(dict.fromkeys(names))
    options = distinct if len(distinct) == 1 else [everything, *distinct]
    was_chosen = len(dropdown.options) > 1 and before in options
    dropdown.options = options
    dropdown.value, dropdown.disabled = before if was_chosen else options[0], len(options) == 1


def _legs_of(result: Result, other: Problem) -> set[Leg]:
    """Return a plan's legs, with the sites numbered as in the `other` problem, where that has them."""
    number = [other.sites.index.get(name, -1) for name in result.problem.sites.names]
    routes = result.problem.model.map_routes(result)
    return {(route.day, number[start], number[end]) for route in routes for start, end in pairwise(route.path)}
