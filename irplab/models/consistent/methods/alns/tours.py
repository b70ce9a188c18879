"""Routes as the compiled search sees them: linked lists of stops, in one array that is cheap to copy.

Each possible visit has its own place in the array. After them come the departure and the return of each route.
Unlike a place in a row of `routing.tours`, it stays the same when other stops come and go. So a customer's visits are
found without a search, and following its stock is quick.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.tours import detour

_LINKS = ("site", "slot", "depot", "before", "after", "changed")  # `depot` is its route's departure, or ABSENT
# `earliest` and `latest` are the times that its route allows, and `driven` is the time since leaving, without waits.
# A departure's `quantity` is the route's load, and its `loaded` the time at which that can be on board.
_AMOUNTS = ("time", "quantity", "earliest", "latest", "driven", "loaded")
STOP = np.dtype([(name, np.int64) for name in _LINKS] + [(name, float) for name in _AMOUNTS], align=True)
ABSENT = -1


class SearchData(NamedTuple):
    """A problem as arrays, without its demand."""

    cost: np.ndarray  # [site, site]
    legs: np.ndarray
    opens: np.ndarray  # [site, slot]
    closes: np.ndarray
    storage: np.ndarray  # [site]
    opening: np.ndarray
    loading: np.ndarray
    ready: np.ndarray  # [slot]
    near: np.ndarray  # [site]: the customers, nearest first
    subperiods: int
    vehicles: int
    most_visits: int
    slot_length: float
    truck: float
    alpha: float
    shortage_cost: float
    order_up_to: bool

    @classmethod
    def of(cls, p: ConsistentProblem) -> "SearchData":
        both_ways = (p.distances + p.distances.T - np.eye(len(p.sites)))[:, 1:]  # each is its own nearest
        return cls(  # with copies, since numba compiles anew for arrays that are read-only
            cost=(p.distance_cost * p.distances).copy(),
            legs=p.legs.copy(),
            opens=p.windows[0].copy(),
            closes=p.windows[1].copy(),
            storage=p.useful_storage.copy(),
            opening=p.opening.copy(),
            loading=p.loading_factor * p.service,
            ready=p.ready.copy(),
            near=1 + np.argsort(both_ways, axis=1, kind="stable").copy(),
            subperiods=p.subperiods,
            vehicles=min(p.fleet, p.most_visits * len(p.sites.customers)),
            most_visits=p.most_visits,
            slot_length=p.slot_length,
            truck=p.useful_truck,
            alpha=p.consistency_cost,
            shortage_cost=p.shortage_cost,
            order_up_to=p.order_up_to,
        )


def no_routes(data: SearchData) -> np.ndarray:
    sites, slots = data.opens.shape
    visits = sites * slots * data.most_visits
    stops = np.zeros(visits + 2 * slots * data.vehicles, STOP)
    stops["site"][:visits], stops["slot"][:visits] = np.indices((sites, slots, data.most_visits))[:2].reshape(2, -1)
    stops["depot"][:visits] = ABSENT
    departures = np.arange(visits, len(stops), 2)
    stops["slot"][visits:] = np.arange(slots).repeat(2 * data.vehicles)
    stops["depot"][visits:] = departures.repeat(2)
    stops["after"][departures], stops["before"][departures + 1] = departures + 1, departures
    refresh_all(data, stops)
    return stops


@lean_kernel
def visit(data: SearchData, site: int, slot: int) -> int:
    """Return the place of a customer's first possible visit in a slot. That of the second is the next."""
    return (site * len(data.ready) + slot) * data.most_visits


@lean_kernel
def departure(data: SearchData, slot: int, vehicle: int) -> int:
    """Return the place of a route's departure. That of its return is the next."""
    return data.opens.size * data.most_visits + 2 * (slot * data.vehicles + vehicle)


@lean_kernel
def visits_in(data: SearchData, stops: np.ndarray, site: int, slot: int) -> tuple[int, int]:
    """Return a customer's first and second visit in a slot, or ABSENT."""
    one = visit(data, site, slot)
    two = one + 1 if data.most_visits > 1 and stops[one + 1].depot != ABSENT else ABSENT
    if stops[one].depot == ABSENT:
        return two, ABSENT
    if two != ABSENT and (stops[two].time, stops[two].depot) < (stops[one].time, stops[one].depot):
        return two, one
    return one, two


@lean_kernel
def detour_after(data: SearchData, stops: np.ndarray, site: int, place: int) -> float:
    """Return how much more expensive a route gets if `site` follows the stop at `place`."""
    return detour(data.cost, stops[place].site, site, stops[stops[place].after].site)


@lean_kernel
def is_empty(stops: np.ndarray, start: int) -> bool:
    """Return whether the route that departs at the place `start` has no stop."""
    return stops[start].after == start + 1


@lean_kernel
def room_after(data: SearchData, stops: np.ndarray, site: int, place: int) -> tuple[float, float]:
    """Return the earliest and latest time at which `site` can follow the stop at `place`. If it cannot, they cross."""
    before = stops[place]
    start, after = stops[before.depot], stops[before.after]
    leaves = max(start.earliest, start.loaded + data.loading[site])
    if before.site and leaves > start.latest:
        return 1.0, 0.0
    earliest = max(before.earliest, leaves + before.driven) + data.legs[before.site, site]
    latest = after.latest - data.legs[site, after.site]
    return max(earliest, data.opens[site, before.slot]), min(latest, data.closes[site, before.slot])


@lean_kernel
def may_join(data: SearchData, stops: np.ndarray, site: int, start: int) -> bool:
    """Return whether a customer may get a further visit, from the route that departs at the place `start`."""
    first, second = visits_in(data, stops, site, stops[start].slot)
    return first == ABSENT or (data.most_visits > 1 and second == ABSENT and stops[first].depot != start)


@lean_kernel
def insert(data: SearchData, stops: np.ndarray, site: int, place: int, time: float, quantity: float) -> int:
    """Add a visit after the stop at `place`. The others give way in time. Returns its place."""
    before = stops[place]
    new = visit(data, site, before.slot)
    if stops[new].depot != ABSENT:  # it has a visit in this slot already
        new += 1
    stop = stops[new]
    stop.depot, stop.before, stop.after = before.depot, place, before.after
    stop.time, stop.quantity = time, quantity
    stops[before.after].before = new
    before.after = new
    while before.site:
        before.time = min(before.time, stop.time - data.legs[before.site, stop.site])
        stop, before = before, stops[before.before]
    refresh(data, stops, before.depot)
    return new


@lean_kernel
def append(data: SearchData, stops: np.ndarray, site: int, slot: int, vehicle: int, time: float) -> None:
    """Add a visit at the end of a route, as near to `time` as may be, if it fits."""
    last = stops[departure(data, slot, vehicle) + 1].before
    earliest, latest = room_after(data, stops, site, last)
    if earliest <= latest:
        insert(data, stops, site, last, min(max(time, earliest), latest), 0.0)


@lean_kernel
def remove(data: SearchData, stops: np.ndarray, place: int) -> None:
    """Take out the visit at `place`, by linking its neighbours to each other."""
    stop = stops[place]
    stops[stop.before].after, stops[stop.after].before = stop.after, stop.before
    start, stop.depot = stop.depot, ABSENT
    refresh(data, stops, start)


@lean_kernel
def remove_customer(data: SearchData, stops: np.ndarray, site: int) -> None:
    """Take out all of a customer's visits."""
    for place in range(visit(data, site, 0), visit(data, site + 1, 0)):
        if stops[place].depot != ABSENT:
            remove(data, stops, place)


@lean_kernel
def refresh(data: SearchData, stops: np.ndarray, changed: int) -> None:
    """Bring a route's times and load up to date after a change.

    Loading ties it to its vehicle's other routes of the period.
    """
    stops[changed].changed = True
    step, slot = 2 * data.vehicles, stops[changed].slot
    first = changed - slot % data.subperiods * step
    starts = range(first, first + data.subperiods * step, step)
    back = data.ready[slot]
    for start in starts:
        back = _earliest_times(data, stops, start, back)
    due = np.inf
    for start in range(starts.stop - step, first - step, -step):
        due = _latest_times(data, stops, start, due)
    back = data.ready[slot]
    for start in starts:
        back = _mend_times(data, stops, start, back)


@lean_kernel
def _earliest_times(data: SearchData, stops: np.ndarray, start: int, back: float) -> float:
    """Note a route's earliest times and its load. Returns when the vehicle can be back."""
    depot, home = stops[start], stops[start + 1]
    depot.quantity = home.loaded = 0.0  # a return's `loaded` is the time that loading takes
    stop = stops[depot.after]
    while stop.site:
        depot.quantity += stop.quantity
        home.loaded += data.loading[stop.site]
        stop = stops[stop.after]
    depot.loaded = back + home.loaded
    depot.earliest, place = max(data.opens[0, depot.slot], depot.loaded), start
    while place != start + 1:
        before, place = stops[place], stops[place].after
        stop, leg = stops[place], data.legs[before.site, stops[place].site]
        stop.earliest, stop.driven = max(data.opens[stop.site, stop.slot], before.earliest + leg), before.driven + leg
    return back if is_empty(stops, start) else home.earliest


@lean_kernel
def _latest_times(data: SearchData, stops: np.ndarray, start: int, due: float) -> float:
    """Returns when the vehicle is due from its route before."""
    home, place = stops[start + 1], start + 1
    home.latest = min(due, data.closes[0, home.slot])
    while place != start:
        after, place = stops[place], stops[place].before
        stop = stops[place]
        stop.latest = min(data.closes[stop.site, stop.slot], after.latest - data.legs[stop.site, after.site])
    return due if is_empty(stops, start) else stops[start].latest - home.loaded


@lean_kernel
def _mend_times(data: SearchData, stops: np.ndarray, start: int, back: float) -> float:
    """Keep each time if it is possible. Returns when the vehicle is back."""
    depot, home, place = stops[start], stops[start + 1], start
    depot.time, home.time = max(depot.earliest, back + home.loaded), 0.0
    while place != start + 1:
        before, place = stops[place], stops[place].after
        stop = stops[place]
        stop.time = min(max(stop.time, stop.earliest, before.time + data.legs[before.site, stop.site]), stop.latest)
    return back if is_empty(stops, start) else home.time


@lean_kernel
def refresh_all(data: SearchData, stops: np.ndarray) -> None:
    """Bring every route's load and possible times up to date."""
    for start in range(departure(data, 0, 0), len(stops), 2):
        refresh(data, stops, start)


@lean_kernel
def transport(data: SearchData, stops: np.ndarray) -> float:
    """Infinite if a route is late. Taking out a stop can make it so, where travel times have shortcuts."""
    total = 0.0
    for start in range(departure(data, 0, 0), len(stops), 2):
        if is_empty(stops, start):
            continue
        place = start
        while place != start + 1:
            stop, place = stops[place], stops[place].after
            if stop.earliest > stop.latest + 1e-9 * data.slot_length:
                return np.inf
            total += data.cost[stop.site, stops[place].site]
    return total


@lean_kernel
def two_opt(data: SearchData, stops: np.ndarray, longest: int) -> None:
    """Apply 2-opt to each changed route: reverse up to `longest` stops, if that shortens it and keeps the windows."""
    for start in range(departure(data, 0, 0), len(stops), 2):
        first = stops[start].after if stops[start].changed else start
        while stops[first].site:
            last, length = stops[first].after, 2
            while stops[last].site and length <= longest and not _reversal_pays(data, stops, first, last):
                last, length = stops[last].after, length + 1
            if stops[last].site and length <= longest:
                _reverse(stops, first, last)
                refresh(data, stops, start)
                first = start
            first = stops[first].after
        stops[start].changed = False


@lean_kernel
def _reversal_pays(data: SearchData, stops: np.ndarray, first: int, last: int) -> bool:
    """Return whether driving the stops from `first` to `last` backwards is shorter, and keeps the windows."""
    before, after = stops[stops[first].before], stops[stops[last].after]
    here, time, place = before.site, before.earliest, last
    old, new = data.cost[stops[last].site, after.site], data.cost[stops[first].site, after.site]
    while place != stops[first].before:
        stop, place = stops[place], stops[place].before
        time = max(time + data.legs[here, stop.site], data.opens[stop.site, stop.slot])
        if time > data.closes[stop.site, stop.slot]:
            return False
        old += data.cost[stops[place].site, stop.site]
        new += data.cost[here, stop.site]
        here = stop.site
    return new < old * (1 - 1e-9) and time + data.legs[here, after.site] <= after.latest


@lean_kernel
def _reverse(stops: np.ndarray, first: int, last: int) -> None:
    """Turn the links from `first` to `last` round."""
    before, after, place = stops[first].before, stops[last].after, first
    while place != after:
        stop, place = stops[place], stops[place].after
        stop.before, stop.after = stop.after, stop.before
    stops[before].after, stops[last].before, stops[first].after, stops[after].before = last, before, after, first
