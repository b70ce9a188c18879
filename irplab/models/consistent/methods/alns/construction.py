"""Algorithm 1: slot by slot, serve those who would run out before their next window closes.

They are inserted where the detour is least, first with all that their tanks take. If some are left over, quantities
are lowered to what is needed, and as a last resort one delivery is split over two trucks.
"""

import numpy as np

from irplab.algorithms.extremes import argmax
from irplab.algorithms.jit import kernel
from irplab.models.consistent.methods.alns.stocks import follow, used_by
from irplab.models.consistent.methods.alns.tours import (
    SearchData,
    departure,
    detour_after,
    insert,
    is_empty,
    may_join,
    remove,
    room_after,
    two_opt,
)


@kernel
def plan_slot(
    data: SearchData, stops: np.ndarray, used: np.ndarray, slot: int, forced: np.ndarray, balance: bool, chain: int
) -> None:
    """`forced` is 1 for a customer that must be on the list, and -1 for one that must not.

    Without `balance` it is chapter 3's version, which tries only the largest quantities. `chain` is for 2-opt.
    """
    listed, most, least = _priority_list(data, stops, used, slot, forced)
    _cheapest_insertion(data, stops, slot, listed, most)
    if balance and max(listed):
        _cheapest_insertion(data, stops, slot, listed, least)
    if balance and max(listed):
        for vehicle in range(data.vehicles):
            _lighten(stops, departure(data, slot, vehicle), least)
        _cheapest_insertion(data, stops, slot, listed, least)
        for site in range(len(listed)):
            if listed[site]:
                _split(data, stops, slot, site, least[site])
    _merge_single_stops(data, stops, slot, least)
    two_opt(data, stops, chain)


@kernel
def _priority_list(
    data: SearchData, stops: np.ndarray, used: np.ndarray, slot: int, forced: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return who is on it, with the upper and lower bound on each delivery. Room counts as at the end of the window."""
    slots, log = len(data.ready), np.empty((2, len(data.ready)))
    listed, most, least = np.zeros(len(used), np.bool_), np.zeros(len(used)), np.zeros(len(used))
    for site in range(1, len(used)):
        follow(data, stops, used, site, data.truck, log)
        later = slot + 1
        while later < slots and data.opens[site, later] > data.closes[site, later]:
            later += 1
        until = used_by(data, used, site, later, data.closes[site, later]) if later < slots else used[site, -1]
        need, stock = until - used[site, slot], log[0, slot]
        left = stock - used_by(data, used, site, slot, data.closes[site, slot]) + used[site, slot]
        most[site] = data.storage[site] - max(0.0, left)
        if not data.order_up_to:
            most[site] = min(most[site], data.most_visits * data.truck)
        least[site] = most[site] if data.order_up_to else min(most[site], max(0.0, need - stock))
        listed[site] = forced[site] > 0 or (forced[site] == 0 and need > 0 and stock <= need)
    return listed, most, least


@kernel
def cheapest_place(data: SearchData, stops: np.ndarray, site: int, start: int) -> tuple[float, int]:
    """Return the least detour on a route, and the stop to follow. Infinite if the windows allow none."""
    least, best, place = np.inf, -1, start
    while place != start + 1 and may_join(data, stops, site, start):
        cost = detour_after(data, stops, site, place)
        if cost < least:
            earliest, latest = room_after(data, stops, site, place)
            if earliest <= latest:
                least, best = cost, place
        place = stops[place].after
    return least, best


@kernel
def _add(data: SearchData, stops: np.ndarray, site: int, place: int, quantity: float) -> None:
    """Insert a visit after the stop at `place`, as early as it can be."""
    insert(data, stops, site, place, room_after(data, stops, site, place)[0], quantity)


@kernel
def _cheapest_insertion(
    data: SearchData, stops: np.ndarray, slot: int, listed: np.ndarray, amounts: np.ndarray
) -> None:
    """Route by route. An empty one starts with the farthest customer."""
    for vehicle in range(data.vehicles):
        start = departure(data, slot, vehicle)
        while True:
            least, chosen, after = np.inf, 0, 0
            sign = -1 if is_empty(stops, start) else 1
            for site in range(len(listed)):
                if listed[site] and stops[start].quantity + amounts[site] <= data.truck * (1 + 1e-12):
                    cost, place = cheapest_place(data, stops, site, start)
                    if place >= 0 and sign * cost < least:
                        least, chosen, after = sign * cost, site, place
            if not chosen:
                break
            _add(data, stops, chosen, after, amounts[chosen])
            listed[chosen] = False


@kernel
def _lighten(stops: np.ndarray, start: int, least: np.ndarray) -> None:
    """Lower a route's quantities to their lower bounds."""
    stop = stops[stops[start].after]
    while stop.site:
        stops[start].quantity -= max(0.0, stop.quantity - least[stop.site])
        stop.quantity = min(stop.quantity, least[stop.site])
        stop = stops[stop.after]


@kernel
def _split(data: SearchData, stops: np.ndarray, slot: int, site: int, amount: float) -> None:
    """Split a delivery over the two routes with most room that can get there, if that is enough."""
    spare = np.zeros(data.vehicles)
    for vehicle in range(data.vehicles):
        start = departure(data, slot, vehicle)
        spare[vehicle] = data.truck - stops[start].quantity if cheapest_place(data, stops, site, start)[1] >= 0 else 0
    one = argmax(spare)
    first, spare[one] = spare[one], 0.0
    if data.most_visits > 1 and max(spare) > 0 and first + max(spare) >= amount * (1 - 1e-12):
        for vehicle, quantity in ((one, first), (argmax(spare), amount - first)):
            _add(data, stops, site, cheapest_place(data, stops, site, departure(data, slot, vehicle))[1], quantity)


@kernel
def _merge_single_stops(data: SearchData, stops: np.ndarray, slot: int, least: np.ndarray) -> None:
    """Move a route's only customer to another route where that is shorter, if lower quantities make room."""
    for vehicle in range(data.vehicles):
        only = stops[departure(data, slot, vehicle)].after
        site, amount = stops[only].site, min(stops[only].quantity, least[stops[only].site])
        if not site or stops[stops[only].after].site:
            continue
        shortest, best = data.cost[0, site] + data.cost[site, 0], -1
        for other in range(data.vehicles):
            start = departure(data, slot, other)
            load, stop = amount, stops[stops[start].after]
            while stop.site:
                load, stop = load + min(stop.quantity, least[stop.site]), stops[stop.after]
            if other != vehicle and not is_empty(stops, start) and load <= data.truck:
                cost, place = cheapest_place(data, stops, site, start)
                if cost < shortest:
                    shortest, best = cost, place
        if best >= 0:
            remove(data, stops, only)
            _lighten(stops, stops[best].depot, least)
            _add(data, stops, site, best, amount)
