"""One order of the customers for each subperiod, which all its routes follow, and the times that go with it."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.consistent.methods.alns.short_fleet.loads import NO_VISIT
from irplab.models.consistent.methods.alns.tours import SearchData


class Order(NamedTuple):
    """Arrays go by subperiod."""

    sites: np.ndarray  # the customers, in driving order
    times: np.ndarray  # by site
    costs: np.ndarray


@lean_kernel
def drive(
    data: SearchData, order: Order, vehicle: np.ndarray, subperiod: int, worth: np.ndarray, ahead: np.ndarray
) -> float:
    """Set a subperiod's latest times, going backwards. Returns its cost, which is infinite if a window is missed.

    `worth` is what a unit of time later gains, by subperiod and site. `ahead` is room for each route's next stop.
    """
    slots, times, cost = range(subperiod, len(data.ready), data.subperiods), order.times[subperiod], 0.0
    for slot in slots:
        for each in range(data.vehicles):
            ahead[slot, each] = 0
    for place in range(order.sites.shape[1] - 1, -1, -1):
        site = order.sites[subperiod, place]
        time, opens = (subperiod + 1) * data.slot_length, 0.0
        for slot in slots:
            if vehicle[site, slot] != NO_VISIT:
                after, ahead[slot, vehicle[site, slot]] = ahead[slot, vehicle[site, slot]], site
                due = times[after] if after else data.closes[0, slot]
                time = min(time, data.closes[site, slot], due - data.legs[site, after])
                opens, cost = max(opens, data.opens[site, slot]), cost + data.cost[site, after]
        if time < opens:
            return np.inf
        times[site], cost = time, cost - worth[subperiod, site] * time
    for slot in slots:
        for first in ahead[slot]:
            if first and times[first] < max(data.opens[0, slot], data.ready[slot]) + data.legs[0, first]:
                return np.inf
            cost += data.cost[0, first] if first else 0.0
    return cost


@lean_kernel
def place_of(sites: np.ndarray, site: int) -> int:
    place = 0
    while sites[place] != site:
        place += 1
    return place


@lean_kernel
def move_beside(sites: np.ndarray, site: int, other: int, behind: bool) -> None:
    """Move a site just before or behind the `other`, in one subperiod's order."""
    origin, target = place_of(sites, site), place_of(sites, other)
    target += behind - (origin < target)
    step = 1 if target > origin else -1
    for place in range(origin, target, step):
        sites[place] = sites[place + step]
    sites[target] = site


@lean_kernel
def reverse_route(sites: np.ndarray, vehicle: np.ndarray, site: int, other: int) -> None:
    """Turn round the stops from `site` to `other` of the former's route. `vehicle` goes by site."""
    first, last, own = place_of(sites, site), place_of(sites, other), vehicle[site]
    first, last = min(first, last), max(first, last)
    while first < last:
        if vehicle[sites[first]] != own:
            first += 1
        elif vehicle[sites[last]] != own:
            last -= 1
        else:
            sites[first], sites[last] = sites[last], sites[first]
            first, last = first + 1, last - 1
