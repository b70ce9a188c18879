"""Shorter routes within a period, for the booked quantities. Each move makes a customer u the neighbour of a near v.

A move is priced exactly, also on asymmetric distances, and made only if it gains. So the search ends.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.classic.methods.alns.tours import Instance, Tours

NEIGHBOURS = 6
LONGEST_STRING = 3
Part = tuple[int, int, int, int]  # a route, the first and last position, and 1 or -1 for the direction
NOTHING = (0, 1, 0, 1)


@lean_kernel
def improve_routes(instance: Instance, tours: Tours, penalty: float) -> None:
    """Look at each customer who has new neighbours, until none is left."""
    periods, sites = tours.route.shape
    for t in range(periods):
        again = True
        while again:
            again = False
            for u in range(1, sites):
                r, i = tours.route[t, u], tours.place[t, u]
                if r >= 0 and tours.between[t, u] != _neighbours(tours.stops, r, i):
                    if _improve_at(instance, tours, t, u, penalty):
                        again = True
                    else:
                        tours.between[t, u] = _neighbours(tours.stops, r, i)


@lean_kernel
def _neighbours(stops: np.ndarray, r: int, i: int) -> int:
    """One number for the two sites beside a stop, whichever comes first. If it changes, the stop is worth another
    look.
    """
    return min(stops[r, i - 1], stops[r, i + 1]) * stops.shape[1] + max(stops[r, i - 1], stops[r, i + 1])


@lean_kernel
def _improve_at(instance: Instance, tours: Tours, t: int, u: int, penalty: float) -> bool:
    """Try the moves that put customer `u` next to a near customer in period `t`. True if one was made."""
    d, stops, r, i = instance.distance, tours.stops, tours.route[t, u], tours.place[t, u]
    # A gain needs a new leg that is shorter than an old one, unless it comes from less overload.
    radius = np.inf if tours.load[r] > instance.truck else max(d[stops[r, i - 1], u], d[u, stops[r, i + 1]])
    least_gain, tried = 1e-9 * (d[0, u] + d[u, 0] + penalty * instance.truck), 0
    for k in range(1, instance.near.shape[1]):
        v = instance.near[u, k]
        if tried == NEIGHBOURS or min(d[u, v], d[v, u]) >= radius:
            break
        s, j = tours.route[t, v], tours.place[t, v]
        if s < 0:
            continue
        tried += 1
        if _relocate(instance, tours, t, r, i, s, j, penalty, least_gain):
            return True
        if s == r:
            if _two_opt(instance, tours, t, r, min(i, j), max(i, j), least_gain):
                return True
        elif _swap(instance, tours, t, r, i, s, j, penalty, least_gain) or _cross(
            instance, tours, t, r, i, s, j, penalty, least_gain
        ):
            return True
    return False


@lean_kernel
def _more_overload(truck: float, giver: float, taker: float, moved: float) -> float:
    """How much the two routes' overload grows if a quantity moves from one to the other. It may be negative."""
    after = max(giver - moved - truck, 0.0) + max(taker + moved - truck, 0.0)
    return after - max(giver - truck, 0.0) - max(taker - truck, 0.0)


@lean_kernel
def _turning(d: np.ndarray, stops: np.ndarray, r: int, first: int, last: int) -> float:
    """What it costs more to drive a part of a route the other way."""
    extra = 0.0
    for p in range(first, last):
        extra += d[stops[r, p + 1], stops[r, p]] - d[stops[r, p], stops[r, p + 1]]
    return extra


@lean_kernel
def _relocate(
    instance: Instance, tours: Tours, t: int, r: int, i: int, s: int, j: int, penalty: float, least_gain: float
) -> bool:
    """Move a string that ends in u, at position i of route r, to either side of v, at position j of route s."""
    d, stops = instance.distance, tours.stops
    for direction in (1, -1):
        moved = 0.0
        for end in range(i, i + direction * LONGEST_STRING, direction):
            if stops[r, end] == 0 or (r == s and end == j):
                break
            first, last = min(i, end), max(i, end)
            moved += tours.booked[t, stops[r, end]]
            before, after = stops[r, first - 1], stops[r, last + 1]
            gain = d[before, stops[r, first]] + d[stops[r, last], after] - d[before, after]
            if r != s:
                gain -= penalty * _more_overload(instance.truck, tours.load[r], tours.load[s], moved)
            for gap in (j, j - 1):
                if r == s and first - 1 <= gap <= last:
                    continue
                head, tail = (i, end) if gap == j else (end, i)
                left, right = stops[s, gap], stops[s, gap + 1]
                loss = d[left, stops[r, head]] + d[stops[r, tail], right] - d[left, right]
                if head > tail and not instance.symmetric:
                    loss += _turning(d, stops, r, first, last)
                if gain - loss > least_gain:
                    _move_string(tours, t, r, head, tail, s, gap)
                    return True
    return False


@lean_kernel
def _two_opt(instance: Instance, tours: Tours, t: int, r: int, i: int, j: int, least_gain: float) -> bool:
    """Reverse the part of a route after position i up to j, or from i up to before j."""
    d, stops = instance.distance, tours.stops
    for first, last in ((i + 1, j), (i, j - 1)):
        a, b, c, e = stops[r, first - 1], stops[r, first], stops[r, last], stops[r, last + 1]
        gain = d[a, b] + d[c, e] - d[a, c] - d[b, e]
        if gain > least_gain and gain - _turning(d, stops, r, first, last) > least_gain:
            _draft(stops, -1, (r, 1, first - 1, 1), (r, last, first, -1), (r, last + 1, tours.size[r], 1), NOTHING)
            _adopt(tours, t, r, -1)
            return True
    return False


@lean_kernel
def _swap(
    instance: Instance, tours: Tours, t: int, r: int, i: int, s: int, j: int, penalty: float, least_gain: float
) -> bool:
    """Let u change places with v, or with a neighbour of v."""
    d, stops = instance.distance, tours.stops
    a, u, b = stops[r, i - 1], stops[r, i], stops[r, i + 1]
    for k in range(max(j - 1, 1), min(j + 1, tours.size[s]) + 1):
        c, w, e = stops[s, k - 1], stops[s, k], stops[s, k + 1]
        gain = d[a, u] + d[u, b] + d[c, w] + d[w, e] - d[a, w] - d[w, b] - d[c, u] - d[u, e]
        moved = tours.booked[t, u] - tours.booked[t, w]
        if gain - penalty * _more_overload(instance.truck, tours.load[r], tours.load[s], moved) > least_gain:
            _draft(stops, -1, (r, 1, i - 1, 1), (s, k, k, 1), (r, i + 1, tours.size[r], 1), NOTHING)
            _draft(stops, -2, (s, 1, k - 1, 1), (r, i, i, 1), (s, k + 1, tours.size[s], 1), NOTHING)
            _adopt(tours, t, r, -1)
            _adopt(tours, t, s, -2)
            return True
    return False


@lean_kernel
def _cross(
    instance: Instance, tours: Tours, t: int, r: int, i: int, s: int, j: int, penalty: float, least_gain: float
) -> bool:
    """Cut two routes, and give each the other's tail. Or join the two heads, and the two tails (2-opt*)."""
    d, stops, end_r, end_s = instance.distance, tours.stops, tours.size[r], tours.size[s]
    relief = penalty * (max(tours.load[r] - instance.truck, 0.0) + max(tours.load[s] - instance.truck, 0.0))
    for p, q, heads in ((i, j - 1, False), (i - 1, j, False), (i, j, True), (i - 1, j - 1, True)):
        a, b, c, e = stops[r, p], stops[r, p + 1], stops[s, q], stops[s, q + 1]
        gain = d[a, b] + d[c, e] - (d[a, c] + d[b, e] if heads else d[a, e] + d[c, b])
        if gain + relief <= least_gain:
            continue
        moved = _booked_on(tours, t, r, p + 1, end_r)
        if heads:
            moved -= _booked_on(tours, t, s, 1, q)
            gain -= _turning(d, stops, s, 0, q) + _turning(d, stops, r, p + 1, end_r + 1)
        else:
            moved -= _booked_on(tours, t, s, q + 1, end_s)
        if gain - penalty * _more_overload(instance.truck, tours.load[r], tours.load[s], moved) > least_gain:
            head_r, tail_s = (r, 1, p, 1), (s, q + 1, end_s, 1)
            _draft(stops, -1, head_r, (s, q, 1, -1) if heads else tail_s, NOTHING, NOTHING)
            if heads:
                _draft(stops, -2, (r, end_r, p + 1, -1), tail_s, NOTHING, NOTHING)
            else:
                _draft(stops, -2, (s, 1, q, 1), (r, p + 1, end_r, 1), NOTHING, NOTHING)
            _adopt(tours, t, r, -1)
            _adopt(tours, t, s, -2)
            return True
    return False


@lean_kernel
def _booked_on(tours: Tours, t: int, r: int, first: int, last: int) -> float:
    """What route `r` brings to its stops from place `first` to place `last`."""
    load = 0.0
    for p in range(first, last + 1):
        load += tours.booked[t, tours.stops[r, p]]
    return load


@lean_kernel
def _move_string(tours: Tours, t: int, r: int, head: int, tail: int, s: int, gap: int) -> None:
    """Move the stops from `head` to `tail` of route `r`, in that order, to just after place `gap` of route `s`."""
    stops, first, last, end = tours.stops, min(head, tail), max(head, tail), tours.size[s]
    string = (r, head, tail, 1 if head <= tail else -1)
    if r != s:
        _draft(stops, -1, (r, 1, first - 1, 1), (r, last + 1, tours.size[r], 1), NOTHING, NOTHING)
        _draft(stops, -2, (s, 1, gap, 1), string, (s, gap + 1, end, 1), NOTHING)
        _adopt(tours, t, s, -2)
    elif gap < first:
        _draft(stops, -1, (r, 1, gap, 1), string, (r, gap + 1, first - 1, 1), (r, last + 1, end, 1))
    else:
        _draft(stops, -1, (r, 1, first - 1, 1), (r, last + 1, gap, 1), string, (r, gap + 1, end, 1))
    _adopt(tours, t, r, -1)


@lean_kernel
def _draft(stops: np.ndarray, row: int, one: Part, two: Part, three: Part, four: Part) -> None:
    """Join parts of routes in a spare row."""
    count = 0
    for r, first, last, direction in (one, two, three, four):
        for p in range(first, last + direction, direction):
            count += 1
            stops[row, count] = stops[r, p]
    stops[row, count + 1] = 0


@lean_kernel
def _adopt(tours: Tours, t: int, r: int, row: int) -> None:
    """Make a draft route r."""
    stops, size = tours.stops, 0
    tours.load[r] = 0.0
    while stops[row, size + 1] != 0:
        size += 1
        site = stops[row, size]
        stops[r, size], tours.route[t, site], tours.place[t, site] = site, r, size
        tours.load[r] += tours.booked[t, site]
    tours.size[r], stops[r, size + 1] = size, 0
