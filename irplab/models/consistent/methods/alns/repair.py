"""The thesis's repair operators. They add visits to a customer until it no longer runs out."""

import numpy as np

from irplab.algorithms.extremes import argmin
from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.consistent.methods.alns.destroy import some
from irplab.models.consistent.methods.alns.stocks import follow
from irplab.models.consistent.methods.alns.timing import arrivals
from irplab.models.consistent.methods.alns.tours import (
    SearchData,
    departure,
    detour_after,
    insert,
    may_join,
    remove,
    room_after,
)

BEST, RANDOM, CONSISTENT, RELATED = range(4)  # how an insertion is chosen
INSERTION = np.dtype([("place", np.int64), *((name, float) for name in ("detour", "earliest", "latest", "spare"))])


@lean_kernel
def list_insertions(data: SearchData, stops: np.ndarray, site: int, slot: int, found: np.ndarray, count: int) -> int:
    """Append each stop of a slot that `site` can follow in time. Returns the new count."""
    if data.opens[site, slot] > data.closes[site, slot]:  # closed
        return count
    for vehicle in range(data.vehicles):
        start = place = departure(data, slot, vehicle)
        if not may_join(data, stops, site, start):
            continue
        while place != start + 1:
            earliest, latest = room_after(data, stops, site, place)
            if earliest <= latest:
                option, count = found[count], count + 1
                option.place, option.earliest, option.latest = place, earliest, latest
                option.detour = detour_after(data, stops, site, place)
                option.spare = data.truck - stops[start].quantity
            place = stops[place].after
    return count


@kernel
def insert_all(
    data: SearchData, stops: np.ndarray, used: np.ndarray, sites: np.ndarray, rule: int, shuffle: bool
) -> None:
    """Give the `sites` their visits in turn. Under RELATED, the nearest that waits then tries the same routes."""
    waiting = np.zeros(len(used), np.bool_)
    for site in sites:
        waiting[site] = True
    for site in some(sites, len(sites)) if shuffle else sites:
        if waiting[site]:
            waiting[site] = False
            added = insert_customer(data, stops, used, site, rule)
            if rule != RELATED:
                continue
            for other in data.near[site]:
                if waiting[other]:
                    for place in added:
                        if _insert_beside(data, stops, used, other, place):
                            waiting[other] = False
                    break


@kernel
def insert_customer(data: SearchData, stops: np.ndarray, used: np.ndarray, site: int, rule: int) -> np.ndarray:
    """Figure 2.5: visit it between its last new visit and its first stock-out, and repeat. Returns the new places."""
    slots = len(data.ready)
    found, log, added = np.empty(len(stops), INSERTION), np.empty((2, slots)), np.empty(2 * slots, np.int64)
    useless, since, count = np.zeros(slots, np.bool_), 0, 0
    tiny = 1e-9 * (data.storage[site] + used[site, -1])
    for out in range(slots):
        while True:
            shortfall = follow(data, stops, used, site, data.truck, log)
            if log[1, out] <= tiny:
                break
            options = 0
            for slot in range(since, out + 1):
                if not useless[slot]:
                    options = list_insertions(data, stops, site, slot, found, options)
            choice, time = _choose(data, stops, site, found[:options], data.shortage_cost * sum(log[1, out:]), rule)
            if choice < 0:
                break
            new = insert(data, stops, site, found[choice].place, time, 0.0)
            if follow(data, stops, used, site, data.truck, log) < shortfall - tiny or found[choice].spare <= tiny:
                since, added[count], count = stops[new].slot, new, count + 1
                useless[since] = stops[stops[new].depot].quantity < data.truck - tiny  # or a second truck may help
            else:
                useless[stops[new].slot] = True
                remove(data, stops, new)
    return added[:count]


@kernel
def _choose(
    data: SearchData, stops: np.ndarray, site: int, found: np.ndarray, stake: float, rule: int
) -> tuple[int, float]:
    """Return which insertion to take and when, or -1.

    A full truck is the last resort. No detour may cost more than is at stake.
    """
    scores, times = np.full(len(found), np.inf), np.empty(len(found))
    roomy = False
    for option in found:
        roomy |= option.spare > 1e-9 * data.truck and option.detour < stake
    for k, option in enumerate(found):
        before = stops[option.place]
        wanted = before.time + data.legs[before.site, site]
        first, last, visits = wanted, wanted, 0
        if rule == CONSISTENT:
            first, last, visits = arrivals(data, stops, site, before.slot % data.subperiods)
        if visits:  # as near to its other arrivals as may be
            wanted = min(max(wanted, first), last)
        times[k] = min(max(wanted, option.earliest), option.latest)
        if option.detour < stake and (option.spare > 1e-9 * data.truck or not roomy):
            scores[k] = np.random.random() if rule == RANDOM else option.detour
            if visits:  # the detour only breaks ties
                scores[k] = max(0.0, first - times[k], times[k] - last) / data.slot_length + 1e-6 * scores[k] / stake
    choice = -1
    for _ in range(np.random.randint(1, 4) if rule in (BEST, RELATED) else 1):  # one of the three best
        if len(found) and min(scores) < np.inf:
            choice = argmin(scores)
            scores[choice] = np.inf
    return choice, times[choice] if choice >= 0 else 0.0


@kernel
def _insert_beside(data: SearchData, stops: np.ndarray, used: np.ndarray, site: int, neighbour: int) -> bool:
    """Insert a site just after or before the stop at `neighbour`, if that is possible and lowers its shortfall."""
    log = np.empty((2, len(data.ready)))
    shortfall = follow(data, stops, used, site, data.truck, log)
    for place in (neighbour, stops[neighbour].before):
        earliest, latest = room_after(data, stops, site, place)
        if earliest <= latest and may_join(data, stops, site, stops[place].depot):
            time = min(max(earliest, stops[place].time + data.legs[stops[place].site, site]), latest)
            new = insert(data, stops, site, place, time, 0.0)
            if follow(data, stops, used, site, data.truck, log) < shortfall * (1 - 1e-9):
                return True
            remove(data, stops, new)
    return False
