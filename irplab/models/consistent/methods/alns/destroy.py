"""Destroy operators. Each takes visits out, and returns their customers in that order. `count` is the thesis's p."""

import numpy as np

from irplab.algorithms.extremes import argmax
from irplab.algorithms.jit import kernel
from irplab.models.consistent.methods.alns.tours import ABSENT, Case, departure, remove, remove_customer, visit
from irplab.routing.tours import detour


@kernel
def _visits(case: Case, stops: np.ndarray) -> np.ndarray:
    """The places of all visits that the plan makes."""
    return np.array([place for place in range(departure(case, 0, 0)) if stops[place].depot != ABSENT], np.int64)


@kernel
def some(items: np.ndarray, count: int) -> np.ndarray:
    """At random, each at most once."""
    items, count = items.copy(), min(count, len(items))
    for k in range(count):
        other = np.random.randint(k, len(items))
        items[k], items[other] = items[other], items[k]
    return items[:count]


@kernel
def _distinct(case: Case, sites: np.ndarray) -> np.ndarray:
    """Each site once, in the order in which it first comes."""
    seen, kept, count = np.zeros(len(case.storage), np.bool_), np.empty(len(sites), np.int64), 0
    for site in sites:
        kept[count] = site
        count += not seen[site]
        seen[site] = True
    return kept[:count]


@kernel
def _take_visits(case: Case, stops: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Remove the visits at these places, and return their customers."""
    for place in places:
        remove(case, stops, place)
    return _distinct(case, np.array([stops[place].site for place in places], np.int64))


@kernel
def take_customers(case: Case, stops: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Remove all visits to these customers, and return them."""
    for site in sites:
        remove_customer(case, stops, site)
    return _distinct(case, sites)


@kernel
def _with_closest(case: Case, sites: np.ndarray) -> np.ndarray:
    """The sites, each followed by the customer nearest to it."""
    rank = min(1, case.near.shape[1] - 1)
    return np.array([case.near[sites[k // 2], k % 2 * rank] for k in range(2 * len(sites))], np.int64)


@kernel
def worst_visits(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove the `count` visits with the longest detours."""
    places = _visits(case, stops)
    costs, worst = np.empty(len(places)), np.empty(min(count, len(places)), np.int64)
    for k, place in enumerate(places):
        stop = stops[place]
        costs[k] = detour(case.cost, stops[stop.before].site, stop.site, stops[stop.after].site)
    for k in range(len(worst)):
        worst[k] = places[argmax(costs)]
        costs[argmax(costs)] = -np.inf
    return _take_visits(case, stops, worst)


@kernel
def random_visits(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove `count` visits at random."""
    return _take_visits(case, stops, some(_visits(case, stops), count))


@kernel
def vehicle(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all routes of one vehicle."""
    places, chosen = _visits(case, stops), np.random.randint(case.vehicles)
    its = [place for place in places if stops[place].depot == departure(case, stops[place].slot, chosen)]
    return _take_visits(case, stops, np.array(its, np.int64))


@kernel
def subperiod(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all routes of one subperiod of one period."""
    places, chosen = _visits(case, stops), np.random.randint(len(case.ready))
    return _take_visits(case, stops, np.array([place for place in places if stops[place].slot == chosen], np.int64))


@kernel
def customers(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all visits to `count` random customers."""
    return take_customers(case, stops, some(case.near[0], count))


@kernel
def customers_and_closest(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """The same, and also to the customer nearest to each."""
    return take_customers(case, stops, _with_closest(case, some(case.near[0], count)))


@kernel
def farthest_and_closest(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all visits to the `count` customers farthest from the depot, and to the one nearest to each."""
    return take_customers(case, stops, _with_closest(case, case.near[0][::-1][:count].copy()))


@kernel
def similar_stock(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Customers at random, each with the one whose opening stock is the most similar share of its capacity."""
    sites = _with_closest(case, some(case.near[0], count))
    for k in range(0, len(sites), 2):
        least, share = np.inf, case.opening[sites[k]] / case.storage[sites[k]]
        for other in some(case.near[0], len(case.storage)):  # so that ties fall at random
            if other != sites[k] and abs(case.opening[other] / case.storage[other] - share) < least:
                sites[k + 1], least = other, abs(case.opening[other] / case.storage[other] - share)
    return take_customers(case, stops, sites)


@kernel
def neighbours(case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """Ours: a customer and those nearest to it."""
    return take_customers(case, stops, case.near[np.random.randint(1, len(case.storage))][: count + 1].copy())


@kernel
def strings(case: Case, stops: np.ndarray, how_many: int) -> np.ndarray:
    """Ours: the customers of a few stops in a row, on the routes of one slot that pass near one spot."""
    slot, sites, count = np.random.randint(len(case.ready)), np.empty(how_many + 1, np.int64), 0
    taken = np.zeros(len(stops), np.bool_)
    for site in case.near[np.random.randint(1, len(case.storage))]:
        place = visit(case, site, slot)
        if count <= how_many and stops[place].depot != ABSENT and not taken[stops[place].depot]:
            taken[stops[place].depot], length = True, np.random.randint(1, how_many + 2 - count)
            for _ in range(np.random.randint(length)):
                place = stops[place].before if stops[stops[place].before].site else place
            while length and stops[place].site:
                sites[count] = stops[place].site
                count, length, place = count + 1, length - 1, stops[place].after
    return take_customers(case, stops, sites[:count].copy())


# The thesis's eight come first.
NAMES = (
    *("worst-visits", "random-visits", "vehicle", "subperiod", "customers", "closest", "farthest", "similar-stock"),
    *("neighbours", "strings"),
)


@kernel
def by_number(number: int, case: Case, stops: np.ndarray, count: int) -> np.ndarray:
    """The operator at this place of NAMES. Called from Python one by one, they would take much longer to compile."""
    if number == 0:
        return worst_visits(case, stops, count)
    if number == 1:
        return random_visits(case, stops, count)
    if number == 2:
        return vehicle(case, stops, count)
    if number == 3:
        return subperiod(case, stops, count)
    if number == 4:
        return customers(case, stops, count)
    if number == 5:
        return customers_and_closest(case, stops, count)
    if number == 6:
        return farthest_and_closest(case, stops, count)
    if number == 7:
        return similar_stock(case, stops, count)
    if number == 8:
        return neighbours(case, stops, count)
    return strings(case, stops, count)
