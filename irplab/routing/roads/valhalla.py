"""The questions to Valhalla. They are the same whether it runs in this process or on a server."""

import numpy as np

from irplab.core.inputs import Document
from irplab.core.sites import EARTH_RADIUS
from irplab.routing.roads.router import Ask, Piece, Vehicle


class Valhalla:
    """A `Router`."""

    # Too far apart, in regions without a link, no road nearby, and no path.
    no_way: tuple[object, ...] = (154, 170, 171, 442)
    too_large: tuple[object, ...] = (150,)

    def __init__(self, ask: Ask, roads: str, vehicle: Vehicle, most_points: int) -> None:
        self._ask, self.name, self.most_points = ask, f"{vehicle} on {roads}", most_points
        limits = {name: value for name, value in vehicle._asdict().items() if name != "kind" and value}
        profile = "truck" if vehicle.kind == "truck" else "auto"
        self._costing: Document = {"costing": profile, "costing_options": {profile: limits}, "units": "kilometers"}
        self._off: dict[tuple[float, ...], float] = {}

    def piece(self, origins: np.ndarray, destinations: np.ndarray) -> Piece:
        off = self._metres_off(origins), self._metres_off(destinations)
        km, seconds = np.full((2, len(origins), len(destinations)), np.nan)
        starts, ends = map(np.isfinite, off)  # one point outside the map would have the whole piece refused
        if starts.any() and ends.any():
            places = {"sources": _locations(origins[starts]), "targets": _locations(destinations[ends])}
            rows = self._ask("sources_to_targets", self._costing | places)["sources_to_targets"]
            for matrix, key in [(km, "distance"), (seconds, "time")]:
                matrix[np.ix_(starts, ends)] = np.array([[pair.get(key) for pair in row] for row in rows], float)
        return Piece(km, seconds / 60, *off)

    def line(self, origin: np.ndarray, destination: np.ndarray) -> str:
        request = self._costing | {"locations": _locations(np.array([origin, destination])), "directions_type": "none"}
        return str(self._ask("route", request)["trip"]["legs"][0]["shape"])

    def _metres_off(self, points: np.ndarray) -> np.ndarray:
        """Where the nearest road leads nowhere, Valhalla offers a further one too, and drives from that."""
        if new := list(dict.fromkeys(point for point in map(tuple, points.tolist()) if point not in self._off)):
            answers = self._ask("locate", self._costing | {"locations": _locations(np.array(new))})
            for point, answer in zip(new, answers, strict=True):
                roads = [(edge["correlated_lat"], edge["correlated_lon"]) for edge in answer.get("edges") or ()]
                self._off[point] = max((_metres(point, road) for road in roads), default=np.inf)
        return np.array([self._off[tuple(point)] for point in points.tolist()])


def _locations(points: np.ndarray) -> list[Document]:
    return [{"lat": lat, "lon": lon} for lat, lon in points.tolist()]


def _metres(one: tuple[float, ...], other: tuple[float, ...]) -> float:
    """Over so short a way, the earth is as good as flat."""
    north, east = np.radians([one[0] - other[0], (one[1] - other[1] + 180) % 360 - 180])
    return float(1000 * EARTH_RADIUS * np.hypot(north, east * np.cos(np.radians(one[0]))))
