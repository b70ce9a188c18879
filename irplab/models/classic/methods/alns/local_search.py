"""Local search for shorter routes within a period, for the booked quantities: Or-opt, 2-opt, swap and 2-opt*.

The neighbourhoods are granular: each move puts a site next to one of its nearest. A move is priced exactly, also on
asymmetric distances, and made only if it gains. So the search ends.

References
----------
Croes, "A Method for Solving Traveling-Salesman Problems".
Or, "Traveling Salesman-Type Combinatorial Problems and Their Relation to the Logistics of Regional Blood Banking".
Potvin and Rousseau, "An Exchange Heuristic for Routeing Problems with Time Windows".
Toth and Vigo, "The Granular Tabu Search and Its Application to the Vehicle-Routing Problem".
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.classic.methods.alns.tours import Instance, Tours, note_places
from irplab.routing.tours import detour, reversal_gain, reverse, turning

NEIGHBOURS = 6
LONGEST_STRING = 3
Part = tuple[int, int, int, int]  # a route, the first and last position, and 1 or -1 for the direction
NOTHING = (0, 1, 0, 1)


class Position(NamedTuple):
    """Where a site stands in the tours of one period."""

    period: int
    route: int
    place: int


class Pricing(NamedTuple):
    """What a move is judged by, beside the distance."""

    penalty: float  # for each unit of overload
    least_gain: float  # anything less is rounding


@lean_kernel
def improve_routes(instance: Instance, tours: Tours, penalty: float) -> None:
    """Look at each customer who has new neighbours, until none is left."""
    periods, sites = tours.route.shape
    for period in range(periods):
        again = True
        while again:
            again = False
            for site in range(1, sites):
                route, place = tours.route[period, site], tours.place[period, site]
                if route >= 0 and tours.between[period, site] != _neighbours(tours.stops, route, place):
                    if _improve_at(instance, tours, period, site, penalty):
                        again = True
                    else:
                        tours.between[period, site] = _neighbours(tours.stops, route, place)


@lean_kernel
def _neighbours(stops: np.ndarray, route: int, place: int) -> int:
    """Return one number for the two sites beside a stop, in either order. If it changes, the stop gets another look."""
    before, after = stops[route, place - 1], stops[route, place + 1]
    return min(before, after) * stops.shape[1] + max(before, after)


@lean_kernel
def _improve_at(instance: Instance, tours: Tours, period: int, site: int, penalty: float) -> bool:
    """Try the moves that put `site` next to a near customer in `period`. True if one was made."""
    distance, stops, route, place = instance.distance, tours.stops, tours.route[period, site], tours.place[period, site]
    # A gain needs a new leg that is shorter than an old one, unless it comes from less overload.
    radius = max(distance[stops[route, place - 1], site], distance[site, stops[route, place + 1]])
    if tours.load[route] > instance.truck:
        radius = np.inf
    pricing = Pricing(penalty, least_gain=1e-9 * (distance[0, site] + distance[site, 0] + penalty * instance.truck))
    here, tried = Position(period, route, place), 0
    for rank in range(1, instance.near.shape[1]):
        near = instance.near[site, rank]
        if tried == NEIGHBOURS or min(distance[site, near], distance[near, site]) >= radius:
            break
        there = Position(period, tours.route[period, near], tours.place[period, near])
        if there.route < 0:  # it has no visit in this period
            continue
        tried += 1
        if _or_opt(instance, tours, here, there, pricing):
            return True
        if there.route == here.route:
            if _two_opt(instance, tours, here, there, pricing):
                return True
        elif _swap(instance, tours, here, there, pricing) or _two_opt_star(instance, tours, here, there, pricing):
            return True
    return False


@lean_kernel
def _more_overload(truck: float, giver: float, taker: float, moved: float) -> float:
    """Return how much the two routes' overload grows if a quantity moves from one to the other. It may be negative."""
    after = max(giver - moved - truck, 0.0) + max(taker + moved - truck, 0.0)
    return after - max(giver - truck, 0.0) - max(taker - truck, 0.0)


@lean_kernel
def _or_opt(instance: Instance, tours: Tours, here: Position, there: Position, pricing: Pricing) -> bool:
    """Try Or-opt: move a string of up to three stops, which ends `here`, to either side of the stop `there`."""
    period, route, place = here
    other, other_place = there.route, there.place
    distance, stops = instance.distance, tours.stops
    for direction in (1, -1):
        moved = 0.0
        for end in range(place, place + direction * LONGEST_STRING, direction):
            if stops[route, end] == 0 or (route == other and end == other_place):
                break
            first, last = min(place, end), max(place, end)
            moved += tours.booked[period, stops[route, end]]
            before, after = stops[route, first - 1], stops[route, last + 1]
            gain = distance[before, stops[route, first]] + distance[stops[route, last], after] - distance[before, after]
            if route != other:
                gain -= pricing.penalty * _more_overload(instance.truck, tours.load[route], tours.load[other], moved)
            for gap in (other_place, other_place - 1):
                if route == other and first - 1 <= gap <= last:
                    continue
                head, tail = (place, end) if gap == other_place else (end, place)
                left, right = stops[other, gap], stops[other, gap + 1]
                loss = distance[left, stops[route, head]] + distance[stops[route, tail], right] - distance[left, right]
                if head > tail and not instance.symmetric:
                    loss += turning(distance, stops[route], first, last)
                if gain - loss > pricing.least_gain:
                    _move_string(tours, period, route, head, tail, other, gap)
                    return True
    return False


@lean_kernel
def _two_opt(instance: Instance, tours: Tours, here: Position, there: Position, pricing: Pricing) -> bool:
    """Try 2-opt: make two stops of one route neighbours, by reversing the part between them."""
    period, route = here.period, here.route
    one, two = min(here.place, there.place), max(here.place, there.place)
    distance, tour = instance.distance, tours.stops[route]
    for first, last in ((one + 1, two), (one, two - 1)):
        gain = reversal_gain(distance, tour, first, last)
        if gain > pricing.least_gain and gain - turning(distance, tour, first, last) > pricing.least_gain:
            reverse(tour, first, last)
            note_places(tours, period, route, first, last)
            return True
    return False


@lean_kernel
def _swap(instance: Instance, tours: Tours, here: Position, there: Position, pricing: Pricing) -> bool:
    """Try to let the stop `here` change places with the one `there`, or with a neighbour of that."""
    period, route, place = here
    other, other_place = there.route, there.place
    distance, stops = instance.distance, tours.stops
    before, site, after = stops[route, place - 1], stops[route, place], stops[route, place + 1]
    for spot in range(max(other_place - 1, 1), min(other_place + 1, tours.size[other]) + 1):
        left, partner, right = stops[other, spot - 1], stops[other, spot], stops[other, spot + 1]
        gain = detour(distance, before, site, after) + detour(distance, left, partner, right)
        gain -= detour(distance, before, partner, after) + detour(distance, left, site, right)
        moved = tours.booked[period, site] - tours.booked[period, partner]
        if (
            gain - pricing.penalty * _more_overload(instance.truck, tours.load[route], tours.load[other], moved)
            > pricing.least_gain
        ):
            stops[route, place], stops[other, spot] = partner, site
            _adopt(tours, period, route, route)
            _adopt(tours, period, other, other)
            return True
    return False


@lean_kernel
def _two_opt_star(instance: Instance, tours: Tours, here: Position, there: Position, pricing: Pricing) -> bool:
    """Try 2-opt*: cut two routes, and give each the other's tail. Or join the two heads, and the two tails."""
    period, route, place = here
    other, other_place = there.route, there.place
    distance, stops, end, other_end = instance.distance, tours.stops, tours.size[route], tours.size[other]
    relief = pricing.penalty * (
        max(tours.load[route] - instance.truck, 0.0) + max(tours.load[other] - instance.truck, 0.0)
    )
    for cut, other_cut, heads in (
        (place, other_place - 1, False),
        (place - 1, other_place, False),
        (place, other_place, True),
        (place - 1, other_place - 1, True),
    ):
        last, cut_off = stops[route, cut], stops[route, cut + 1]
        other_last, other_cut_off = stops[other, other_cut], stops[other, other_cut + 1]
        if heads:
            new_legs = distance[last, other_last] + distance[cut_off, other_cut_off]
        else:
            new_legs = distance[last, other_cut_off] + distance[other_last, cut_off]
        gain = distance[last, cut_off] + distance[other_last, other_cut_off] - new_legs
        if gain + relief <= pricing.least_gain:
            continue
        moved = _booked_on(tours, period, route, cut + 1, end)
        if heads:
            moved -= _booked_on(tours, period, other, 1, other_cut)
            gain -= turning(distance, stops[other], 0, other_cut) + turning(distance, stops[route], cut + 1, end + 1)
        else:
            moved -= _booked_on(tours, period, other, other_cut + 1, other_end)
        if (
            gain - pricing.penalty * _more_overload(instance.truck, tours.load[route], tours.load[other], moved)
            > pricing.least_gain
        ):
            head, other_tail = (route, 1, cut, 1), (other, other_cut + 1, other_end, 1)
            _draft(stops, -1, head, (other, other_cut, 1, -1) if heads else other_tail, NOTHING, NOTHING)
            if heads:
                _draft(stops, -2, (route, end, cut + 1, -1), other_tail, NOTHING, NOTHING)
            else:
                _draft(stops, -2, (other, 1, other_cut, 1), (route, cut + 1, end, 1), NOTHING, NOTHING)
            _adopt(tours, period, route, -1)
            _adopt(tours, period, other, -2)
            return True
    return False


@lean_kernel
def _booked_on(tours: Tours, period: int, route: int, first: int, last: int) -> float:
    """Return what `route` brings to its stops from place `first` to place `last`."""
    load = 0.0
    for at in range(first, last + 1):
        load += tours.booked[period, tours.stops[route, at]]
    return load


@lean_kernel
def _move_string(tours: Tours, period: int, route: int, head: int, tail: int, other: int, gap: int) -> None:
    """Move the stops from `head` to `tail` of `route`, in that order, to just after place `gap` of `other`."""
    stops, first, last, end = tours.stops, min(head, tail), max(head, tail), tours.size[other]
    string = (route, head, tail, 1 if head <= tail else -1)
    if route != other:
        _draft(stops, -1, (route, 1, first - 1, 1), (route, last + 1, tours.size[route], 1), NOTHING, NOTHING)
        _draft(stops, -2, (other, 1, gap, 1), string, (other, gap + 1, end, 1), NOTHING)
        _adopt(tours, period, other, -2)
    elif gap < first:
        _draft(stops, -1, (route, 1, gap, 1), string, (route, gap + 1, first - 1, 1), (route, last + 1, end, 1))
    else:
        _draft(stops, -1, (route, 1, first - 1, 1), (route, last + 1, gap, 1), string, (route, gap + 1, end, 1))
    _adopt(tours, period, route, -1)


@lean_kernel
def _draft(stops: np.ndarray, row: int, one: Part, two: Part, three: Part, four: Part) -> None:
    """Join parts of routes in a spare row."""
    count = 0
    for route, first, last, direction in (one, two, three, four):
        for at in range(first, last + direction, direction):
            count += 1
            stops[row, count] = stops[route, at]
    stops[row, count + 1] = 0


@lean_kernel
def _adopt(tours: Tours, period: int, route: int, row: int) -> None:
    """Let the tour in `row`, which may be a draft, be that of `route`, and bring its records up to date."""
    stops, size = tours.stops, 0
    tours.load[route] = 0.0
    while stops[row, size + 1] != 0:
        size += 1
        site = stops[row, size]
        stops[route, size], tours.route[period, site], tours.place[period, site] = site, route, size
        tours.load[route] += tours.booked[period, site]
    tours.size[route], stops[route, size + 1] = size, 0
