"""Our repair operator: plans all of a customer's visits anew, by dynamic programming over the slots.

The spread of its arrivals ties all visits together. So it tries a few usual times, and charges each visit for its
distance from that time.
"""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.consistent.methods.alns.destroy import some
from irplab.models.consistent.methods.alns.repair import INSERTION, list_insertions
from irplab.models.consistent.methods.alns.stocks import follow, used_by
from irplab.models.consistent.methods.alns.tours import (
    ABSENT,
    SearchData,
    departure,
    insert,
    remove_customer,
    room_after,
    visits_in,
)

TRIALS = 12
# `cost` is that of the visit alone, and `total` that of the best way to get there, from the slot `previous`.
# `sold` is all demand until its time.
_AMOUNTS = ("time", "cost", "spare", "total", "sold")
_VISIT = np.dtype([("place", np.int64), ("previous", np.int64), *((name, float) for name in _AMOUNTS)])


@kernel
def replan(
    data: SearchData, stops: np.ndarray, used: np.ndarray, sites: np.ndarray, tilt: float, full_trucks: bool
) -> None:
    """Plan the visits of these sites anew, in random order.

    Detours in one slot count `tilt` times, which moves customers to or from it together.
    """
    slots = len(data.ready)
    for site in sites:
        remove_customer(data, stops, site)
    weights = np.ones(slots)
    weights[np.random.randint(slots)] = tilt
    # What it costs to move a neighbour in time, or to overload a truck, is not known. So both are drawn.
    # An overload is mostly cheap: others on the truck can take less now, and more at their next visit.
    # Not so if all trucks are full.
    pushing = data.alpha * np.random.random() ** 2 + 1e-9
    # Under order-up-to nobody can take less, so an overload is expensive, unless a second truck shares the delivery.
    sharing = data.order_up_to and data.most_visits > 1 and np.random.random() < 0.3
    costly = data.order_up_to and not sharing
    overloading = data.shortage_cost * (2.0 if costly else np.random.random() ** (0.5 if full_trucks else 4.0))
    found, log = np.empty(len(stops), INSERTION), np.empty((2, slots))
    for site in some(sites, len(sites)):
        count = 0
        for slot in range(slots):
            count = list_insertions(data, stops, site, slot, found, count)
        for option in found[:count]:
            option.detour *= weights[stops[option.place].slot]
        _schedule(data, stops, used, site, found[:count], pushing, overloading)
        follow(data, stops, used, site, data.truck, log)
        if sharing or (data.most_visits > 1 and np.random.random() < 0.2):
            _try_splits(data, stops, used, site, found, log)


@kernel
def _try_splits(
    data: SearchData, stops: np.ndarray, used: np.ndarray, site: int, found: np.ndarray, log: np.ndarray
) -> None:
    """Add a second visit, at the least detour, where the first leaves a shortfall that is worth it or an overload."""
    for slot in range(len(data.ready)):
        first = visits_in(data, stops, site, slot)[0]
        if first == ABSENT or np.random.random() < 0.5:
            continue
        excess = stops[stops[first].depot].quantity - data.truck
        stake = sum(log[1, slot : slot + 2]) + (stops[first].quantity if excess > 1e-8 * data.truck else 0.0)
        least, best = data.shortage_cost * stake, -1
        options = list_insertions(data, stops, site, slot, found, 0) if stake > 0 else 0
        for k in range(options):
            if found[k].detour < least:
                least, best = found[k].detour, k
        if best >= 0:
            option = found[best]
            time = option.earliest + np.random.random() * (option.latest - option.earliest)
            insert(data, stops, site, option.place, time, 0.0)
            follow(data, stops, used, site, data.truck, log)


@kernel
def _schedule(
    data: SearchData,
    stops: np.ndarray,
    used: np.ndarray,
    site: int,
    found: np.ndarray,
    pushing: float,
    overloading: float,
) -> None:
    """Insert one customer's cheapest visits among the insertions `found`, over several trials of its usual time."""
    slots, usual = len(data.ready), np.empty(data.subperiods)
    offers, path, best = np.empty(slots * data.vehicles, _VISIT), np.empty(slots, _VISIT), np.empty(slots, _VISIT)
    least, last = data.shortage_cost * used[site, -1], -1  # without a visit
    for trial in range(TRIALS if len(found) else 0):
        _draw_usual_times(data, stops, site, found, trial, usual)
        _best_by_route(data, stops, site, found, usual, pushing, offers)
        total, end = _cheapest_path(data, used, site, offers, overloading, path)
        total += _spread_correction(data, path, end, usual)
        if total < least:
            least, last = total, end
            path, best = best, path  # the next trial writes over the old best
    while last >= 0:
        # Loading for a later route may be in the way by now.
        earliest, latest = room_after(data, stops, site, best[last].place)
        if earliest <= latest:
            insert(data, stops, site, best[last].place, min(max(best[last].time, earliest), latest), 0.0)
        last = best[last].previous


@lean_kernel
def _draw_usual_times(
    data: SearchData, stops: np.ndarray, site: int, found: np.ndarray, trial: int, usual: np.ndarray
) -> None:
    """Choose a usual time for each subperiod: none (NaN) in the first trial, then one that suits a cheap insertion."""
    for subperiod in range(data.subperiods):
        usual[subperiod], cheapest = np.nan, np.inf
        for _ in range(4 * data.subperiods if trial else 0):
            option = found[np.random.randint(len(found))]
            before = stops[option.place]
            if before.slot % data.subperiods == subperiod and option.detour < cheapest:
                soonest, last = _undisturbed(data, stops, site, option.place)
                wanted = soonest if np.random.random() < 0.3 else last
                usual[subperiod], cheapest = min(max(wanted, option.earliest), option.latest), option.detour


@lean_kernel
def _undisturbed(data: SearchData, stops: np.ndarray, site: int, place: int) -> tuple[float, float]:
    """Return the first and last time at which `site` can follow a stop while both neighbours keep their times."""
    before, after = stops[place], stops[stops[place].after]
    due = after.time if after.site else after.latest
    return before.time + data.legs[before.site, site], due - data.legs[site, after.site]


@lean_kernel
def _best_by_route(
    data: SearchData,
    stops: np.ndarray,
    site: int,
    found: np.ndarray,
    usual: np.ndarray,
    pushing: float,
    offers: np.ndarray,
) -> None:
    """Note each route's cheapest insertion: in detour, in pushing its neighbours, and in missing the usual time."""
    for offer in offers:
        offer.cost = np.inf
    for option in found:
        before = stops[option.place]
        offer = offers[(before.depot - departure(data, 0, 0)) // 2]
        if option.detour >= offer.cost:
            continue
        soonest, last = _undisturbed(data, stops, site, option.place)
        wanted = usual[before.slot % data.subperiods]
        time = min(max(last if np.isnan(wanted) else wanted, option.earliest), option.latest)
        cost = option.detour + pushing * (max(0.0, soonest - time) + max(0.0, time - last))
        cost += 0.0 if np.isnan(wanted) else data.alpha * abs(time - wanted)
        if cost < offer.cost:
            offer.place, offer.time, offer.cost, offer.spare = option.place, time, cost, option.spare


@lean_kernel
def _cheapest_path(
    data: SearchData, used: np.ndarray, site: int, offers: np.ndarray, overloading: float, path: np.ndarray
) -> tuple[float, int]:
    """Each visit fills the customer. Returns the least cost, and the slot of the last visit."""
    least, last, full = np.inf, -1, data.storage[site]
    for slot in range(len(path)):
        here = path[slot]
        here.total, here.sold = np.inf, 0.0
        for vehicle in range(data.vehicles):
            offer = offers[slot * data.vehicles + vehicle]
            if offer.cost == np.inf:
                continue
            sold = used_by(data, used, site, slot, offer.time)
            for previous in range(-1, slot):
                total, had = 0.0, data.opening[site]
                if previous >= 0:
                    total, had = path[previous].total, full + path[previous].sold
                left = had - sold
                total += offer.cost + data.shortage_cost * max(0.0, -left)
                total += overloading * max(0.0, full - max(0.0, left) - offer.spare)
                if total < here.total:
                    here.place, here.time, here.total, here.previous = offer.place, offer.time, total, previous
                    here.sold = sold
        if here.total < np.inf:
            due = used[site, -1] + data.opening[site] - full - here.sold
            if here.total + data.shortage_cost * max(0.0, due) < least:
                least, last = here.total + data.shortage_cost * max(0.0, due), slot
    return least, last


@lean_kernel
def _spread_correction(data: SearchData, path: np.ndarray, end: int, usual: np.ndarray) -> float:
    """Return the cost of the true spread, less what the path was charged for it."""
    spread = 0.0
    for subperiod in range(data.subperiods):
        earliest, latest, slot = np.inf, -np.inf, end
        while slot >= 0:
            if slot % data.subperiods == subperiod:
                earliest, latest = min(earliest, path[slot].time), max(latest, path[slot].time)
                spread -= 0.0 if np.isnan(usual[subperiod]) else abs(path[slot].time - usual[subperiod])
            slot = path[slot].previous
        spread += max(0.0, latest - earliest)
    return data.alpha * spread
