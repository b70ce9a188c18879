"""The questions to an OSRM server. It routes the one vehicle that its map was prepared for."""

import numpy as np

from irplab.routing.roads.router import Ask, Piece, Refusal

OUTSIDE = 35_000  # metres from any road, at which Valhalla gives up too


class Osrm:
    """A `Router`."""

    no_way: tuple[object, ...] = ("NoSegment", "NoTable", "NoRoute")
    too_large: tuple[object, ...] = ("TooBig", 413, 414)

    def __init__(self, ask: Ask, roads: str) -> None:
        self._ask, self.name = ask, f"OSRM's vehicle on {roads}"
        self.most_points = 50  # it takes 100 in a table by default

    def piece(self, origins: np.ndarray, destinations: np.ndarray) -> Piece:
        numbers = list(map(str, range(len(origins) + len(destinations))))
        roles = f"sources={';'.join(numbers[: len(origins)])}&destinations={';'.join(numbers[len(origins) :])}"
        places = _coordinates(np.vstack([origins, destinations]))
        answer = self._ask(
            f"table/v1/driving/{places}?{roles}&annotations=distance,duration&generate_hints=false", None
        )
        metres, seconds = (np.array(answer[key], float) for key in ("distances", "durations"))
        # However far a point lies outside its map, OSRM moves it to the nearest road. Only this figure tells.
        off = (np.array([point["distance"] for point in answer[key]]) for key in ("sources", "destinations"))
        return Piece(metres / 1000, seconds / 60, *off)

    def line(self, origin: np.ndarray, destination: np.ndarray) -> str:
        places = _coordinates(np.array([origin, destination]))
        answer = self._ask(f"route/v1/driving/{places}?overview=full&geometries=polyline6", None)
        if max(point["distance"] for point in answer["waypoints"]) > OUTSIDE:
            raise Refusal("NoSegment", "a site lies outside the map")
        return str(answer["routes"][0]["geometry"])


def _coordinates(points: np.ndarray) -> str:
    """OSRM takes the longitude first."""
    return ";".join(f"{lon:.6f},{lat:.6f}" for lat, lon in points.tolist())
