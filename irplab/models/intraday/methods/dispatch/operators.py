"""Section 4.4.3: cheapest insertion, and the five destroy and five repair operators.

`count` is the thesis's p: how many customers to remove.
"""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.intraday.methods.dispatch.tours import Day, end_of, keeps_rules
from irplab.routing.tours import detour, move

BEST, RANDOM, RELATED = range(3)


@lean_kernel
def _fits(day: Day, tour: np.ndarray, origin: int, edge: int) -> bool:
    """Return whether the customer who waits at `origin` can be served after the place `edge`."""
    move(tour, origin, edge + 1)
    fits = keeps_rules(day, tour, edge)
    move(tour, edge + 1, origin)
    return fits


@kernel
def cheapest_insertion(day: Day, tour: np.ndarray) -> None:
    """Route by route. Each starts with the farthest customer who waits, and grows while someone fits."""
    start, stops = 0, 0
    while start < end_of(tour):
        least, chosen, place = np.inf, 0, 0
        for origin in range(end_of(tour) + 1, len(tour)):
            for edge in range(start, start + stops + 1):
                cost = detour(day.cost, tour[edge], tour[origin], tour[edge + 1]) * (1 if stops else -1)
                if cost < least and _fits(day, tour, origin, edge):
                    least, chosen, place = cost, origin, edge + 1
        if chosen:
            move(tour, chosen, place)
        start, stops = (start, stops + 1) if chosen else (start + stops + 1, 0)


@lean_kernel
def _remove_lowest(tour: np.ndarray, score: np.ndarray) -> int:
    """Remove the customer with the lowest score, and return it. 0 if the routes are empty."""
    chosen = 0
    for place in range(1, end_of(tour)):
        if tour[place] and (chosen == 0 or score[tour[place]] < score[tour[chosen]]):
            chosen = place
    site = tour[chosen]
    if site:
        move(tour, chosen, len(tour) - 1)
    return site


@kernel
def _remove(day: Day, tour: np.ndarray, score: np.ndarray, count: int, with_closest: bool) -> None:
    """Send the `count` customers with the lowest scores to wait, and `with_closest` also the nearest to each."""
    for _ in range(count):
        site = _remove_lowest(tour, score)
        if with_closest:
            _remove_lowest(tour, day.cost[site])


@kernel
def worst(day: Day, tour: np.ndarray, count: int) -> None:
    """Remove the `count` customers with the longest detours."""
    score = np.zeros(len(day.loads))
    for place in range(1, end_of(tour)):
        score[tour[place]] = -detour(day.cost, tour[place - 1], tour[place], tour[place + 1])
    _remove(day, tour, score, count, False)


@kernel
def at_random(day: Day, tour: np.ndarray, count: int) -> None:
    """Remove `count` customers at random."""
    _remove(day, tour, _lots(len(day.loads)), count, False)


@kernel
def vehicle(day: Day, tour: np.ndarray, count: int) -> None:
    """Remove a whole route."""
    start, seen = 0, 0
    for place in range(end_of(tour)):
        if tour[place] == 0 and tour[place + 1]:
            seen += 1
            start = place if np.random.random() * seen < 1 else start  # each route in use is equally likely
    while tour[start + 1]:
        move(tour, start + 1, len(tour) - 1)


@kernel
def close(day: Day, tour: np.ndarray, count: int) -> None:
    """Remove `count` random customers, and the nearest to each."""
    _remove(day, tour, _lots(len(day.loads)), count, True)


@kernel
def farthest(day: Day, tour: np.ndarray, count: int) -> None:
    """Remove the `count` customers farthest from the depot, and the nearest to each."""
    score = np.empty(len(day.loads))
    for site in range(len(score)):
        score[site] = -day.cost[0, site]
    _remove(day, tour, score, count, True)


@kernel
def _lots(count: int) -> np.ndarray:
    """Return a random score for each site."""
    lots = np.empty(count)
    for k in range(count):
        lots[k] = np.random.random()
    return lots


@kernel
def insert_all(day: Day, tour: np.ndarray, rule: int, shuffle: bool) -> None:
    """Those who fit nowhere go on waiting."""
    untried, costs = len(tour) - 1 - end_of(tour), np.empty(len(tour))
    while untried:
        origin = end_of(tour) + 1
        if shuffle:
            move(tour, origin + int(np.random.random() * untried), origin)
        edge = _choose_edge(day, tour, origin, rule, costs)
        move(tour, origin, edge + 1 if edge >= 0 else len(tour) - 1)
        untried -= 1
        if rule == RELATED and edge >= 0 and untried:
            untried -= _insert_closest_beside(day, tour, edge + 1, untried)


@lean_kernel
def _choose_edge(day: Day, tour: np.ndarray, origin: int, rule: int, costs: np.ndarray) -> int:
    """Return any that fits, one of the best three, or for the related insertion the best. -1 if there is none."""
    end, empty_seen, chosen = origin - 1, False, -1
    for edge in range(end):
        extra = detour(day.cost, tour[edge], tour[origin], tour[edge + 1])
        costs[edge] = np.random.random() if rule == RANDOM else extra
        if tour[edge] == tour[edge + 1]:  # unused vehicles are alike, so only one counts
            costs[edge], empty_seen = np.inf if empty_seen else costs[edge], True
    wanted = 1 + int(3 * np.random.random()) if rule == BEST else 1
    while wanted:
        best = 0
        for edge in range(end):
            best = edge if costs[edge] < costs[best] else best
        if costs[best] == np.inf:
            break
        costs[best] = np.inf
        if _fits(day, tour, origin, best):
            chosen, wanted = best, wanted - 1
    return chosen


@lean_kernel
def _insert_closest_beside(day: Day, tour: np.ndarray, place: int, untried: int) -> bool:
    """Try to put the nearest waiting customer just before or after the stop at `place`. True if it fits."""
    site, closest = tour[place], end_of(tour) + 1
    for origin in range(closest, closest + untried):
        closest = origin if day.cost[site, tour[origin]] < day.cost[site, tour[closest]] else closest
    other = tour[closest]
    in_front = detour(day.cost, tour[place - 1], other, site) < detour(day.cost, site, other, tour[place + 1])
    for edge in (place - in_front, place - 1 + in_front):
        if _fits(day, tour, closest, edge):
            move(tour, closest, edge + 1)
            return True
    return False
