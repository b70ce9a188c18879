"""Ours: what a truck should keep for each of its stops, when it cannot fill them all.

The thesis needs no such thing, since it picks the quantities with all demand known.
"""

from itertools import permutations

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.consistent.methods.alns import stocks, tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.tours import SearchData

_STEPS = (0.08, 0.04, 0.04, 0.02, 0.01)  # of a truck
_WORK = 3e6  # simulated stops for each second of the time limit, which take about a tenth of it
_LONGEST = 20.0  # a longer limit buys no more of them


@kernel
def drive(data: SearchData, stops: np.ndarray, pool: np.ndarray, tight: np.ndarray) -> float:
    """Return the mean shortfall if each stop is filled as far as the quantities of the later ones allow.

    `tight` is set at the departure of each route on which that ever is a limit.
    """
    total, supplied = 0.0, np.empty(len(data.storage))  # the stock, plus all demand so far
    for used in pool:
        for site in range(len(supplied)):
            supplied[site] = data.opening[site]
        for start in range(tours.departure(data, 0, 0), len(stops), 2):
            free, stop = data.truck - stops[start].quantity, stops[stops[start].after]
            while stop.site:
                now = stocks.used_by(data, used, stop.site, stop.slot, stop.time)
                found, free = max(0.0, supplied[stop.site] - now), free + stop.quantity
                quantity = min(data.storage[stop.site] - found, free)
                tight[start] |= quantity == free
                total += max(0.0, now - supplied[stop.site])
                supplied[stop.site], free, stop = now + found + quantity, free - quantity, stops[stop.after]
        for site in range(1, len(supplied)):
            total += max(0.0, used[site, -1] + data.opening[site] - supplied[site])
    return total / len(pool)


def tune(draft: Draft, pool: np.ndarray, expected: np.ndarray, time_limit: float = _LONGEST) -> None:
    """Move quantity between the stops of each tight route, while that lowers the shortfall on `pool`."""
    data, stops, tight = draft.data, draft.stops, np.zeros(len(draft.stops), bool)
    quantity, routes = stops["quantity"], draft.places()
    least, visits = drive(data, stops, pool, tight), sum(len(each) for _, each in routes)
    tries = _WORK * min(time_limit, _LONGEST) / len(pool) / (1 + visits)
    pairs: list[tuple[int, int]] = []
    for start, places in routes:
        if tight[start]:  # what is free is the first stop's to take
            quantity[places[0]] += data.truck - quantity[start]
            quantity[start] = data.truck
            pairs += permutations(places, 2)
    for step in _STEPS:
        for giver, taker in pairs:
            while tries > 0 and (moved := min(step * data.truck, quantity[giver])) > 0:
                before, tries = quantity[[giver, taker]], tries - 1
                quantity[[giver, taker]] += -moved, moved
                if (shortfall := drive(data, stops, pool, tight.copy())) >= least * (1 - 1e-9):
                    quantity[[giver, taker]] = before
                    break
                least = shortfall
    _fill_the_rest(data, stops, expected, tight)


@kernel
def _fill_the_rest(data: SearchData, stops: np.ndarray, used: np.ndarray, tight: np.ndarray) -> None:
    """Set each quantity on the other routes to what fills the customer under the scenario `used`."""
    supplied = data.opening.copy()
    for start in range(tours.departure(data, 0, 0), len(stops), 2):
        stop, left = stops[stops[start].after], data.truck
        while stop.site:
            now = stocks.used_by(data, used, stop.site, stop.slot, stop.time)
            found = max(0.0, supplied[stop.site] - now)
            stop.quantity = min(left, stop.quantity if tight[start] else data.storage[stop.site] - found)
            supplied[stop.site] = now + min(data.storage[stop.site], found + stop.quantity)
            stop, left = stops[stop.after], left - stop.quantity
