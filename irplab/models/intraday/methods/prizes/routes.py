"""A day's routes, where a store may be left out: take some neighbours out, and put back those who pay for it."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.algorithms.random_numbers import below
from irplab.models.intraday.methods.prizes.timing import Market, route_cost

MOST_REMOVED = 10


class Routes(NamedTuple):
    """Arrays go by vehicle."""

    stops: np.ndarray  # the sites in driving order, and then room for more
    sizes: np.ndarray
    costs: np.ndarray


@kernel
def anneal(
    market: Market,
    near: np.ndarray,
    drafts: tuple[Routes, Routes, Routes],
    labels: np.ndarray,
    temperatures: np.ndarray,
    seed: int,
) -> None:
    """Do one iteration for each temperature. The drafts start alike, and the last one ends as the best that was met.

    A row of `near` has the open stores by their distance from one of them.
    """
    np.random.seed(seed)
    (draft, kept, best), chosen = drafts, np.empty(MOST_REMOVED, np.int64)
    for temperature in temperatures:
        around, count = near[below(len(near))], 1 + below(min(MOST_REMOVED, len(near)))
        for k in range(count):  # shuffled
            other = below(k + 1)
            chosen[k] = chosen[other]
            chosen[other] = around[k]
        _take_out(market, draft, chosen[:count], labels)
        # No store alone may pay for the way to a far corner, or for another truck. So at times the first comes free.
        free, idle = np.random.random() < 0.3, np.random.random() < 0.1
        for k in range(count):
            _put_in(market, draft, chosen[k], labels, free and k == 0, free and idle and k == 0)
        if sum(draft.costs) < sum(kept.costs) - temperature * np.log(np.random.random()):
            _copy(draft, kept)
            if sum(kept.costs) < sum(best.costs):
                _copy(kept, best)
        else:
            _copy(kept, draft)


@lean_kernel
def _take_out(market: Market, routes: Routes, sites: np.ndarray, labels: np.ndarray) -> None:
    for vehicle, route in enumerate(routes.stops):
        size = 0
        for site in route[: routes.sizes[vehicle]]:
            stays = True
            for other in sites:
                stays &= other != site
            route[size], size = site, size + stays
        if size < routes.sizes[vehicle]:
            routes.sizes[vehicle], routes.costs[vehicle] = size, route_cost(market, route[:size], labels)[0]


@lean_kernel
def _put_in(market: Market, routes: Routes, site: int, labels: np.ndarray, at_any_cost: bool, alone: bool) -> None:
    """Insert a site at its best place, if that lowers the cost. With `alone`, only on a truck that stands idle."""
    least, best_vehicle, best_place, best_cost = np.inf if at_any_cost else 0.0, -1, 0, 0.0
    highest_gain, tried_idle = 0.0, False
    for gain in market.gains[0, site]:
        highest_gain = max(highest_gain, gain)
    for vehicle, route in enumerate(routes.stops):
        size = routes.sizes[vehicle]
        if (tried_idle and size == 0) or (alone and size > 0):
            continue
        tried_idle |= size == 0
        route[size] = site
        for place in range(size, -1, -1):  # the site moves from the end to the front
            before, after = route[place - 1] if place else 0, route[place + 1] if place < size else 0
            detour = market.cost[before, site] + market.cost[site, after] - market.cost[before, after]
            if detour - highest_gain < least:
                cost = route_cost(market, route[: size + 1], labels)[0]
                if cost - routes.costs[vehicle] < least:
                    least, best_vehicle, best_place, best_cost = cost - routes.costs[vehicle], vehicle, place, cost
            if place:
                route[place - 1], route[place] = site, before
        for place in range(size):
            route[place] = route[place + 1]
    if best_vehicle >= 0:
        route = routes.stops[best_vehicle]
        for place in range(routes.sizes[best_vehicle], best_place, -1):
            route[place] = route[place - 1]
        route[best_place], routes.costs[best_vehicle] = site, best_cost
        routes.sizes[best_vehicle] += 1


@lean_kernel
def _copy(source: Routes, target: Routes) -> None:
    for vehicle, size in enumerate(source.sizes):
        target.sizes[vehicle], target.costs[vehicle] = size, source.costs[vehicle]
        for place in range(size):
            target.stops[vehicle, place] = source.stops[vehicle, place]
