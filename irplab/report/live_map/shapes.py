"""The lines and the marks of the map, as GeoJSON features that carry their own style."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from irplab.core.inputs import Document
from irplab.core.maps import MapRoute
from irplab.report.figures import BLACK, GREY, ORANGE
from irplab.report.geojson import feature

MANY_SITES = 120  # beyond these, the marks are small
_MOST_FAINT = 100  # routes of other days
_DASHES = ("", "9 7", "1 6", "12 6 1 6")  # in pixels, of a vehicle's first trip, its second, and so on
Way = Callable[[tuple[int, int]], np.ndarray]  # the corners of the line from one site to another
Leg = tuple[str, int, int]  # a day, and the sites from and to


class Place(NamedTuple):
    """A site, in its own coordinates."""

    name: str
    x: float
    y: float
    depot: bool = False
    closed: bool = False
    label: str = ""
    address: str = ""


class Trip(NamedTuple):
    """A `MapRoute` with its place among those that its vehicle drives that day. It is 0 if there is only one."""

    day: str
    vehicle: str
    path: Sequence[int]
    quantities: Sequence[float]
    arrivals: Sequence[str]
    number: int

    @property
    def name(self) -> str:
        return f"{self.vehicle}, trip {self.number}" if self.number else self.vehicle

    @property
    def stops(self) -> Sequence[int]:
        return self.path[1 : 1 + len(self.quantities)]


def as_trips(routes: Sequence[MapRoute]) -> list[Trip]:
    total, so_far, trips = Counter(route[:2] for route in routes), Counter[object](), []
    for route in routes:
        so_far[route[:2]] += 1
        trips.append(Trip(*route, so_far[route[:2]] if total[route[:2]] > 1 else 0))
    return trips


def stop_numbers(routes: Sequence[Trip]) -> dict[int, str] | None:
    """Return, by site, its place in its route, as in 3 or 2.3. None if that differs between days.

    Direct trips need no numbers, unless they tell which comes first.
    """
    found, several_days = dict[int, str](), len({route.day for route in routes}) > 1
    for route in (route for route in routes if len(route.stops) > 1 or (route.number and route.arrivals)):
        for place, site in enumerate(route.stops, 1):
            number = f"{route.number}.{place}" if route.number else str(place)
            if found.setdefault(site, number) != number and several_days:
                return None
    return found


def lines(
    way: Way, picked: Sequence[Trip], every: Sequence[Trip], shades: Mapping[str, str], pale: Collection[Leg]
) -> list[Document]:
    """Draw the `picked` routes over a faint drawing of `every` route. A vehicle has a colour, and its trips dashes."""
    by_style = {(GREY, 1.2, 0.35, ""): {leg for route in every[:_MOST_FAINT] for leg in pairwise(route.path)}}
    for route in picked:
        dashes = _DASHES[max(route.number - 1, 0) % len(_DASHES)]
        for start, end in pairwise(route.path):
            opacity = 0.25 if (route.day, start, end) in pale else 0.9
            by_style.setdefault((shades[route.vehicle], 2.5, opacity, dashes), set()).add((start, end))
    features = []
    for (shade, weight, opacity, dashes), legs in by_style.items():
        style = {"color": shade, "weight": weight, "opacity": opacity, "dashArray": dashes, "interactive": False}
        features.append(feature("MultiLineString", [way(leg).tolist() for leg in legs], {"style": style}))
    return features


def marks(
    at: np.ndarray, places: Sequence[Place], numbered: Mapping[str, str], costs: Mapping[str, float]
) -> list[Document]:
    """Those that are `numbered` are large enough to hold the number. The higher its cost, the more orange a site is."""
    features, highest = [], max(costs.values(), default=0)
    for number, place in enumerate(places):
        radius = 8 if place.depot or place.name in numbered else 6 if len(places) <= MANY_SITES else 4
        radius += 3 if len(numbered.get(place.name, "")) > 2 else 0
        fill = BLACK if place.depot else "#ccc" if place.closed else "white"
        if fill == "white" and costs.get(place.name, 0) > 0:
            fill = to_hex(1 + (np.array(to_rgb(ORANGE)) - 1) * costs[place.name] / highest)  # type: ignore[arg-type]
        style = {"color": GREY if place.closed else BLACK, "weight": 1.2, "radius": radius}
        if np.isfinite(at[number]).all():
            about = {"place": number, "style": style | {"fillColor": fill, "fillOpacity": 1}}
            features.append(feature("Point", at[number].tolist(), about))
    return features
