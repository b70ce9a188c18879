"""The cost of one route: its driving, less the gains of its visits at their best times.

A truck may wait, since a later delivery saves holding cost. So at each stop we keep every way to be there that no
other dominates both in time and in cost. These are known as labels.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel

LABEL = np.dtype([("time", float), ("cost", float), ("part", np.int64), ("before", np.int64)])


class Market(NamedTuple):
    """One day's stores, with what they offer for a visit. Arrays go by site unless they say otherwise."""

    cost: np.ndarray  # of driving from one to another
    legs: np.ndarray  # the time from arriving at one to arriving at the next
    opens: np.ndarray
    closes: np.ndarray
    starts: np.ndarray  # by subperiod, and then infinity
    gains: np.ndarray  # by unit price, site and subperiod
    loads: np.ndarray  # by unit price and site: the room that it needs, whichever subperiod it gets
    truck: float


@lean_kernel
def unit_price(market: Market, route: np.ndarray) -> int:
    """Return the number of the lowest one at which the loads fit on the truck."""
    for price in range(len(market.loads)):
        load = 0.0
        for site in route:
            load += market.loads[price, site]
        if load <= market.truck:
            return price
    return len(market.loads) - 1


@lean_kernel
def route_cost(market: Market, route: np.ndarray, labels: np.ndarray) -> tuple[float, int]:
    """Return the least cost, infinite if no times fit, and the label of its last stop. `labels` is room to work in."""
    if len(route) == 0:
        return 0.0, 0
    price, here, driving = unit_price(market, route), 0, 0.0
    labels[0].time, labels[0].cost = market.opens[0], 0.0
    first, end, room = 0, 1, (len(labels) - 1) // len(route)
    for site in route:
        first, end = end, _next_labels(market, labels, first, end, room, market.legs[here, site], site, price)
        driving, here = driving + market.cost[here, site], site
    for last in range(end - 1, first - 1, -1):  # the later, the cheaper
        if labels[last].time + market.legs[here, 0] <= market.closes[0]:
            return driving + market.cost[here, 0] + labels[last].cost, last
    return np.inf, 0


@lean_kernel
def _next_labels(
    market: Market, labels: np.ndarray, first: int, end: int, room: int, leg: float, site: int, price: int
) -> int:
    """Extend the last stop's labels, `first` to `end`, to `site`, and append them in order of time.

    Returns their end.
    """
    count, lowest, part = end, np.inf, 0
    for before in range(first, end):
        time = max(labels[before].time + leg, market.opens[site])
        # From the next label's arrival on, it is cheaper to come by that one.
        until = labels[before + 1].time + leg if before + 1 < end else np.inf
        while time <= market.closes[site] and time < until and count < end + room:
            while market.starts[part + 1] <= time:
                part += 1
            cost = labels[before].cost - market.gains[price, site, part]
            if cost < lowest:
                new = labels[count]
                new.time, new.cost, new.part, new.before = time, cost, part, before
                count, lowest = count + 1, cost
            time = market.starts[part + 1]  # wait for the next subperiod
    return count
