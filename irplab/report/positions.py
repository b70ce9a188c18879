"""Where a map puts the sites, and the lines between them."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from irplab.core.problem import Problem


def positions(problem: Problem) -> np.ndarray:
    """Return each site's longitude and latitude, or x and y. Without either, they are estimated from the distances.

    Where the sites lie on both sides of the 180th meridian, longitudes run on past 180, to keep a map in one piece.
    """
    sites = problem.sites
    if "lat" in sites.columns:
        return np.column_stack([in_one_piece(sites["lon"]), sites["lat"]])
    return _from_distances(problem.distances) if sites.points is None else sites.points


def in_one_piece(lon: np.ndarray) -> np.ndarray:
    """Return longitudes from 0 to 360, if they then lie closer together. NaN stays."""
    known = lon[np.isfinite(lon)]
    return lon % 360 if len(known) and np.ptp(known % 360) < np.ptp(known) - 1 else lon


def line_along(problem: Problem, points: np.ndarray, path: Sequence[int]) -> np.ndarray:
    """Return the corners of a route: the `points` of its sites, and between them the road's, where it is known."""
    corners = [points[path[0]]]
    for start, end in pairwise(path):
        road = _decoded(problem.road_lines.get((start, end), ""))
        road[:, 0] += 360 * np.round((points[start, 0] - road[:, 0]) / 360)
        corners += [*road, points[end]]
    return np.array(corners)


def arrow_on(line: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the place for an arrow, a little past the middle of a line, and a point just before it."""
    driven = np.append(0, np.hypot(*np.diff(line, axis=0).T).cumsum())
    place, before = (
        np.array([np.interp(share * driven[-1], driven, axis) for axis in line.T]) for share in (0.6, 0.58)
    )
    return place, before


def _decoded(polyline: str) -> np.ndarray:
    """Return its longitudes and latitudes.

    Each number is the step from the point before, in millionths of a degree and with its sign in the lowest bit. It
    is written five bits to a letter, and a sixth bit says that more follow.
    """
    steps, value, shift = [], 0, 0
    for bits in (ord(letter) - 63 for letter in polyline):
        value, shift = value | (bits & 31) << shift, shift + 5
        if bits < 32:
            steps.append(~(value >> 1) if value & 1 else value >> 1)
            value, shift = 0, 0
    return np.reshape(steps[: len(steps) // 2 * 2], (-1, 2)).cumsum(axis=0)[:, ::-1] / 1e6


def _from_distances(distances: np.ndarray) -> np.ndarray:
    """Points in the plane whose distances come closest (classical scaling)."""
    squares = ((distances + distances.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    weights, directions = np.linalg.eigh(-centred / 2)
    return directions[:, :-3:-1] * np.sqrt(weights[:-3:-1].clip(0))
