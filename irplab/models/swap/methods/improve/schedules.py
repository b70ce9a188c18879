"""One station's cheapest swaps, if tanks and stock have a price at each source on each day: a shortest path.

A node is a swap, by its day and the source of the new tank. The arc to the next swap decides what that tank brings,
and where it goes afterwards. Quantities are in full tanks.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import compile_for, kernel, lean_kernel
from irplab.models.swap.problem import HOURS, SwapProblem

OPEN, NO_SWAP = -2, -1  # in place of a source: it is not yet decided, or there is none
SWAP = np.dtype([("origin", np.int64), ("back", np.int64), ("brought", float), ("left", float)])
_NODE = np.dtype([("cost", float), ("before", np.int64), ("back", np.int64), ("load", float), ("left", float)])


class Station(NamedTuple):
    """What never changes."""

    sold_by: np.ndarray  # by day and origin: all demand before that swap
    demand: float  # in all
    opening: float
    trips: np.ndarray  # their cost, by origin and the source to go back to. Infinite where the day is too short
    shortage_cost: float

    @classmethod
    def of(cls, problem: SwapProblem, site: int) -> "Station":
        sources, unit = problem.sources, problem.tank_capacity
        before, hours = problem.before[site] / unit, problem.swap_hour[:, site]
        midnights = np.append(0, before[:, HOURS].cumsum())
        in_time = hours[:, None] + problem.times[site, sources] <= HOURS + 1e-9
        both_legs = problem.distances[sources, site][:, None] + problem.distances[site, sources]
        return cls(
            np.ascontiguousarray(midnights[:-1, None] + before[:, hours.clip(max=HOURS)]),
            float(midnights[-1]),
            next(tank.stock for tank in problem.tanks if tank.site == site) / unit,
            np.where(in_time, problem.distance_cost * both_legs, np.inf),
            problem.shortage_cost * unit,
        )


class Prices(NamedTuple):
    """What a station pays for what it takes in the morning, and for what it returns. All go by day and source."""

    tank: np.ndarray
    stock: np.ndarray
    returned_tank: np.ndarray
    returned_stock: np.ndarray


@kernel
def cheapest_schedule(
    station: Station, prices: Prices, decided: np.ndarray, schedule: np.ndarray
) -> tuple[float, float]:
    """Writes it into `schedule`, by day. Returns its cost with the prices, and without.

    `decided` has by day the origin and the source to go back to, where those are not OPEN.
    """
    days, sources = station.sold_by.shape
    end = days * sources  # the last node. The first is -1, which is kept behind it
    nodes = np.zeros(end + 2, _NODE)
    for node in range(end + 1):
        nodes[node].cost, (day, origin) = np.inf, divmod(node, sources)
        if node == end or decided[day, 0] in (OPEN, origin):
            _best_way_to(station, prices, decided, nodes, node)
    own, node = 0.0, end
    for swap in schedule:
        swap.origin, swap.back, swap.brought, swap.left = NO_SWAP, NO_SWAP, 0.0, 0.0
    while node >= 0:
        arc, (day, origin) = nodes[node], divmod(node, sources)
        own += station.shortage_cost * max(0.0, _demand(station, arc.before, node) - arc.load)
        if node < end:
            own += station.trips[origin, arc.back]
            schedule[day].origin, schedule[day].back, schedule[day].left = origin, arc.back, arc.left
        if arc.before >= 0:
            schedule[arc.before // sources].brought = arc.load
        node = arc.before
    return nodes[end].cost, own


@lean_kernel
def _best_way_to(station: Station, prices: Prices, decided: np.ndarray, nodes: np.ndarray, node: int) -> None:
    """Find the best way to a node, over all swaps that may come before it and what they bring."""
    sources, here = station.sold_by.shape[1], nodes[node]
    when_empty = _swap_cost(station, prices, decided, node, 0.0)
    for before in range(node // sources * sources - 1, -2, -1):
        day, origin = divmod(before, sources)
        if nodes[before].cost < np.inf:
            demand, price = _demand(station, before, node), prices.stock[day, origin] if before >= 0 else 0.0
            # The cost is linear in the load but for a bend at the demand, so one of three loads is best.
            for choice in (0.0, min(demand, 1.0), 1.0):
                load = choice if before >= 0 else station.opening
                left = max(0.0, load - demand)
                swapping, back = _swap_cost(station, prices, decided, node, left) if left else when_empty
                cost = nodes[before].cost + price * load + station.shortage_cost * max(0.0, demand - load) + swapping
                if cost < here.cost:
                    here.cost, here.before, here.back, here.load, here.left = cost, before, back, load, left
        if before >= 0 and origin == 0 and decided[day, 0] >= 0:  # a swap that is decided cannot be passed over
            break


@lean_kernel
def _demand(station: Station, first: int, second: int) -> float:
    """Return a station's demand between two nodes."""
    days, sources = station.sold_by.shape
    start = station.sold_by[first // sources, first % sources] if first >= 0 else 0.0
    return (station.sold_by[second // sources, second % sources] if second < days * sources else station.demand) - start


@lean_kernel
def _swap_cost(station: Station, prices: Prices, decided: np.ndarray, node: int, left: float) -> tuple[float, int]:
    """Return a swap's cost, with the best source for the old tank, in which so much is `left`."""
    day, origin = divmod(node, station.sold_by.shape[1])
    if day == len(decided):
        return 0.0, NO_SWAP
    least, best = np.inf, NO_SWAP
    for back in range(len(station.trips)):
        cost = station.trips[origin, back] + prices.returned_tank[day, back] + prices.returned_stock[day, back] * left
        if cost < least and decided[day, 1] in (OPEN, back):
            least, best = cost, back
    return least + prices.tank[day, origin], best


def compile_schedules() -> None:
    one = np.zeros((1, 1))
    station, decided = Station(one, 0.0, 0.0, one, 0.0), np.full((1, 2), OPEN)
    compile_for(cheapest_schedule, station, Prices(one, one, one, one), decided, np.zeros(1, SWAP))
