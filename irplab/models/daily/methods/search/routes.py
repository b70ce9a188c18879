"""The two ends of a search: the empty solution that it starts from, and the routes that it hands on."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from irplab.models.daily.methods.search.arrays import SearchData, Solution
from irplab.models.daily.methods.search.recreate import NONE


class PlannedRoute(NamedTuple):
    """A route of a solution, in a form that does not depend on the search's arrays."""

    day: int
    vehicle_type: int  # among the usable ones
    trips: list[list[int]]  # each with its clients in driving order


def empty_solution(data: SearchData) -> Solution:
    """Return one in which no active client has an option yet. A tour has room for as many stops as could fit a day."""
    stops, hours = (
        2 * len(data.active),
        np.minimum(data.vehicles["shift"], data.vehicles["end"] - data.vehicles["start"]),
    )
    if data.timed and (service := data.clients["service"][data.active].min()) > 0:
        stops = int(min(stops, (2 * hours.max().clip(0) / service + 2) * data.supply.shape[1]))
    option, routes = np.zeros(len(data.clients), np.int64), len(data.vehicles)
    option[data.active] = NONE
    return Solution(np.zeros((routes, stops + 4), np.int32), np.zeros(routes, np.int64), option)


def planned_routes(data: SearchData, solution: Solution) -> list[PlannedRoute]:
    """Return the routes that are driven."""

    def trips(tour: Sequence[int]) -> list[list[int]]:
        return [list(stops) for is_client, stops in groupby(tour, bool) if is_client]

    day, vehicle_type = data.vehicles["day"].tolist(), data.vehicles["type"].tolist()
    return [
        PlannedRoute(day[route], vehicle_type[route], trips(solution.tours[route, 1 : size + 1].tolist()))
        for route, size in enumerate(solution.sizes.tolist())
        if size
    ]
