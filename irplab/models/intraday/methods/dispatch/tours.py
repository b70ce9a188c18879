"""One day's routes as one row of `routing.tours`, and the moves that shorten them.

The depot, 0, stands between the routes and at both ends. Customers who are in no route wait behind its last
appearance. With three vehicles, [0, 4, 2, 0, 0, 1, 0, 3] has the routes 4-2 and 1, and 3 waits.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.routing.tours import detour, move, reversal_gain, reverse, turning


class Day(NamedTuple):
    """A routing problem with time windows. Arrays go by site."""

    cost: np.ndarray
    legs: np.ndarray  # the time from arriving at one site to arriving at the next
    opens: np.ndarray
    closes: np.ndarray
    loads: np.ndarray
    truck: float
    penalty: float  # for a customer who waits. It is above any detour
    least_gain: float


@lean_kernel
def end_of(tour: np.ndarray) -> int:
    """Return the place of the depot's last appearance. Those behind it wait."""
    end = len(tour) - 1
    while tour[end]:
        end -= 1
    return end


@lean_kernel
def keeps_rules(day: Day, tour: np.ndarray, place: int) -> bool:
    """Return the windows and the capacity, on the route that passes or starts at this place."""
    while tour[place]:
        place -= 1
    time, load = day.opens[0], 0.0
    while True:
        here, site, place = tour[place], tour[place + 1], place + 1
        time, load = max(day.opens[site], time + day.legs[here, site]), load + day.loads[site]
        if time > day.closes[site] or load > day.truck:
            return here == site
        if site == 0:
            return True


@kernel
def price(day: Day, tour: np.ndarray) -> float:
    """Infinite if a route breaks a rule. Where some must wait, it is those with the least to get."""
    total, end = 0.0, end_of(tour)
    for place in range(end):
        if tour[place] == 0 and not keeps_rules(day, tour, place):
            return np.inf
        total += day.cost[tour[place], tour[place + 1]]
    for site in tour[end + 1 :]:
        total += day.penalty * (1 + day.loads[site] / day.truck)
    return total


@kernel
def timetable(day: Day, tour: np.ndarray) -> tuple[np.ndarray, np.ndarray, float]:
    """Return each site's earliest arrival (-1 without a visit) and detour, and the cost of all driving."""
    arrivals, detours, time, total = np.full(len(day.loads), -1.0), np.zeros(len(day.loads)), day.opens[0], 0.0
    for place in range(1, end_of(tour) + 1):
        here, site = tour[place - 1], tour[place]
        time, total = max(day.opens[site], time + day.legs[here, site]), total + day.cost[here, site]
        if site:
            arrivals[site], detours[site] = time, detour(day.cost, here, site, tour[place + 1])
        else:
            time = day.opens[0]
    return arrivals, detours, total


@kernel
def polish(day: Day, tour: np.ndarray, across_routes: bool) -> float:
    """2-opt, and perhaps our other moves, until none gains. Returns the price."""
    while _two_opt(day, tour) or (across_routes and (_relocate(day, tour) or _exchange_tails(day, tour))):
        pass
    return price(day, tour)


@kernel
def _two_opt(day: Day, tour: np.ndarray) -> bool:
    """Reverse parts of routes wherever that is shorter and keeps the rules. True if any was."""
    improved = False
    for first in range(1, end_of(tour)):
        last, turned = first + 1, 0.0
        while tour[first] and tour[last]:
            turned += turning(day.cost, tour, last - 1, last)
            if reversal_gain(day.cost, tour, first, last) - turned > day.least_gain:
                reverse(tour, first, last)
                if keeps_rules(day, tour, first):
                    improved = True
                    break
                reverse(tour, first, last)
            last += 1
    return improved


@kernel
def _relocate(day: Day, tour: np.ndarray) -> bool:
    """Move single stops to a cheaper place, on any route, where that keeps the rules. True if any was."""
    end, improved = end_of(tour), False
    for origin in range(1, end):
        site = tour[origin]
        saved = detour(day.cost, tour[origin - 1], site, tour[origin + 1]) - day.least_gain
        for edge in range(end if site else 0):
            if site in (tour[edge], tour[edge + 1]) or detour(day.cost, tour[edge], site, tour[edge + 1]) >= saved:
                continue
            target, left = (edge, origin - 1) if edge > origin else (edge + 1, origin)
            move(tour, origin, target)
            if keeps_rules(day, tour, target) and keeps_rules(day, tour, left):
                improved = True
                break
            move(tour, target, origin)
    return improved


@lean_kernel
def _route_end(tour: np.ndarray, place: int) -> int:
    """Return the last place before the depot comes again."""
    while tour[place + 1]:
        place += 1
    return place


@lean_kernel
def _swap_ends(tour: np.ndarray, first: int, last: int, front: int, back: int) -> None:
    """Let the `front` first sites between two places change places with the `back` last ones."""
    reverse(tour, first, last)
    reverse(tour, first, first + back - 1)
    reverse(tour, first + back, last - front)
    reverse(tour, last - front + 1, last)


@kernel
def _exchange_tails(day: Day, tour: np.ndarray) -> bool:
    """Known as 2-opt*: two routes are cut, and each goes on with the other's tail."""
    cost, end = day.cost, end_of(tour)
    for one in range(end):
        front = _route_end(tour, one) - one
        for other in range(one + front + 1, end):
            a, b, c, d = tour[one], tour[one + 1], tour[other], tour[other + 1]
            if cost[a, b] + cost[c, d] - cost[a, d] - cost[c, b] > day.least_gain:
                last = _route_end(tour, other)
                _swap_ends(tour, one + 1, last, front, last - other)
                if keeps_rules(day, tour, one) and keeps_rules(day, tour, last):
                    return True
                _swap_ends(tour, one + 1, last, last - other, front)
    return False
