"""Section 3.4.3: extra visits for customers who are about to run out."""

import math

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.continuous.referee.setting import Setting


@lean_kernel
def add_visits(setting: Setting, period: int, stock: np.ndarray, today: np.ndarray, trucks: np.ndarray) -> float:
    """Add the extra visits that the morning's stocks call for, farthest first.

    Returns the cost of the extra driving.
    """
    planned, extra = setting.firsts.shape[1], 0.0
    for site in setting.far_first:
        call = today[site]
        due = setting.opening[site] if period == len(setting.calls) - 1 else 0.0
        if not np.isnan(call.arrival) or stock[site] >= (call.mean + due) * (1 - 1e-9):
            continue
        call.level = setting.storage[site]
        call.most = call.reserved = min(_wanted(setting, site, today, stock[site] - due), call.level, setting.truck)
        cost = _insert(setting, site, today, trucks[:planned], False) if setting.may_insert else np.inf
        for new_route in (False, True):
            if cost == np.inf and setting.may_add_routes:
                cost = _insert(setting, site, today, trucks[planned:], new_route)
        extra += cost if cost < np.inf else 0.0
    return extra


@lean_kernel
def _wanted(setting: Setting, site: int, today: np.ndarray, stock: float) -> float:
    """Return what an extra visit is to bring. `stock` leaves out what must be there at the end of the horizon."""
    call = today[site]
    lacking, std = call.horizon - stock, math.sqrt(call.variance)
    if setting.fills:
        return setting.storage[site]
    if not setting.as_printed or std == 0:
        return lacking
    z = lacking / std  # the mean of a normal demand's excess over the stock:
    return lacking * (1 + math.erf(z / math.sqrt(2))) / 2 + std * math.exp(-z * z / 2) / math.sqrt(2 * math.pi)


@lean_kernel
def _insert(setting: Setting, site: int, today: np.ndarray, trucks: np.ndarray, new_route: bool) -> float:
    """Insert a site at the cheapest place that delays nobody, on a truck in use or on another, and return the cost.

    Infinite if none.
    """
    call, depot, least, chosen, behind = today[site], today[0], np.inf, 0, 0
    for number, truck in enumerate(trucks):
        if (truck.first == 0) != new_route or truck.load + call.reserved > setting.truck:
            continue
        before, left = 0, depot.open
        while True:
            after = today[before].after if before else truck.first
            time = max(call.open, left + setting.legs[before, site])
            cost = setting.cost[before, site] + setting.cost[site, after] - setting.cost[before, after]
            due = today[after].arrival if after else depot.close
            if time <= call.close + 1e-9 * setting.length and time + setting.legs[site, after] <= due and cost < least:
                least, chosen, behind, call.arrival = cost, number, before, time
            if not after:
                break
            before, left = after, due
    if least < np.inf:
        trucks[chosen].load += call.reserved
        if behind:
            call.after, today[behind].after = today[behind].after, site
        else:
            call.after, trucks[chosen].first = trucks[chosen].first, site
    return least
