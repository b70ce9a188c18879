"""Destroy operators. Each takes visits out, and returns their customers in that order. `count` is the thesis's p."""

import numpy as np

from irplab.algorithms.extremes import argmax
from irplab.algorithms.jit import kernel
from irplab.models.consistent.methods.alns.tours import ABSENT, SearchData, departure, remove, remove_customer, visit
from irplab.routing.tours import detour


@kernel
def _visits(data: SearchData, stops: np.ndarray) -> np.ndarray:
    """Return the places of all visits that the plan makes."""
    return np.array([place for place in range(departure(data, 0, 0)) if stops[place].depot != ABSENT], np.int64)


@kernel
def some(items: np.ndarray, count: int) -> np.ndarray:
    """Return so many of the items at random, each at most once."""
    items, count = items.copy(), min(count, len(items))
    for k in range(count):
        other = np.random.randint(k, len(items))
        items[k], items[other] = items[other], items[k]
    return items[:count]


@kernel
def _distinct(data: SearchData, sites: np.ndarray) -> np.ndarray:
    """Return each site once, in the order in which it first comes."""
    seen, kept, count = np.zeros(len(data.storage), np.bool_), np.empty(len(sites), np.int64), 0
    for site in sites:
        kept[count] = site
        count += not seen[site]
        seen[site] = True
    return kept[:count]


@kernel
def _take_visits(data: SearchData, stops: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Remove the visits at these places, and return their customers."""
    for place in places:
        remove(data, stops, place)
    return _distinct(data, np.array([stops[place].site for place in places], np.int64))


@kernel
def take_customers(data: SearchData, stops: np.ndarray, sites: np.ndarray) -> np.ndarray:
    """Remove all visits to these customers, and return them."""
    for site in sites:
        remove_customer(data, stops, site)
    return _distinct(data, sites)


@kernel
def _with_closest(data: SearchData, sites: np.ndarray) -> np.ndarray:
    """Return the sites, each followed by the customer nearest to it."""
    rank = min(1, data.near.shape[1] - 1)
    return np.array([data.near[sites[k // 2], k % 2 * rank] for k in range(2 * len(sites))], np.int64)


@kernel
def worst_visits(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove the `count` visits with the longest detours."""
    places = _visits(data, stops)
    costs, worst = np.empty(len(places)), np.empty(min(count, len(places)), np.int64)
    for k, place in enumerate(places):
        stop = stops[place]
        costs[k] = detour(data.cost, stops[stop.before].site, stop.site, stops[stop.after].site)
    for k in range(len(worst)):
        worst[k] = places[argmax(costs)]
        costs[argmax(costs)] = -np.inf
    return _take_visits(data, stops, worst)


@kernel
def random_visits(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove `count` visits at random."""
    return _take_visits(data, stops, some(_visits(data, stops), count))


@kernel
def vehicle(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all routes of one vehicle."""
    places, chosen = _visits(data, stops), np.random.randint(data.vehicles)
    its = [place for place in places if stops[place].depot == departure(data, stops[place].slot, chosen)]
    return _take_visits(data, stops, np.array(its, np.int64))


@kernel
def subperiod(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all routes of one subperiod of one period."""
    places, chosen = _visits(data, stops), np.random.randint(len(data.ready))
    return _take_visits(data, stops, np.array([place for place in places if stops[place].slot == chosen], np.int64))


@kernel
def customers(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all visits to `count` random customers."""
    return take_customers(data, stops, some(data.near[0], count))


@kernel
def customers_and_closest(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Do the same, and also to the customer nearest to each."""
    return take_customers(data, stops, _with_closest(data, some(data.near[0], count)))


@kernel
def farthest_and_closest(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Remove all visits to the `count` customers farthest from the depot, and to the one nearest to each."""
    return take_customers(data, stops, _with_closest(data, data.near[0][::-1][:count].copy()))


@kernel
def similar_stock(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Return customers at random, each with the one whose opening stock is the most similar share of its capacity."""
    sites = _with_closest(data, some(data.near[0], count))
    for k in range(0, len(sites), 2):
        least, share = np.inf, data.opening[sites[k]] / data.storage[sites[k]]
        for other in some(data.near[0], len(data.storage)):  # so that ties fall at random
            if other != sites[k] and abs(data.opening[other] / data.storage[other] - share) < least:
                sites[k + 1], least = other, abs(data.opening[other] / data.storage[other] - share)
    return take_customers(data, stops, sites)


@kernel
def neighbours(data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Ours: a customer and those nearest to it."""
    return take_customers(data, stops, data.near[np.random.randint(1, len(data.storage))][: count + 1].copy())


@kernel
def strings(data: SearchData, stops: np.ndarray, how_many: int) -> np.ndarray:
    """Ours: the customers of a few stops in a row, on the routes of one slot that pass near one spot."""
    slot, sites, count = np.random.randint(len(data.ready)), np.empty(how_many + 1, np.int64), 0
    taken = np.zeros(len(stops), np.bool_)
    for site in data.near[np.random.randint(1, len(data.storage))]:
        place = visit(data, site, slot)
        if count <= how_many and stops[place].depot != ABSENT and not taken[stops[place].depot]:
            taken[stops[place].depot], length = True, np.random.randint(1, how_many + 2 - count)
            for _ in range(np.random.randint(length)):
                place = stops[place].before if stops[stops[place].before].site else place
            while length and stops[place].site:
                sites[count] = stops[place].site
                count, length, place = count + 1, length - 1, stops[place].after
    return take_customers(data, stops, sites[:count].copy())


# The thesis's eight come first.
NAMES = (
    *("worst-visits", "random-visits", "vehicle", "subperiod", "customers", "closest", "farthest", "similar-stock"),
    *("neighbours", "strings"),
)


@kernel
def by_number(number: int, data: SearchData, stops: np.ndarray, count: int) -> np.ndarray:
    """Return the operator at this place of NAMES.

    Called from Python one by one, they would take much longer to compile.
    """
    if number == 0:
        return worst_visits(data, stops, count)
    if number == 1:
        return random_visits(data, stops, count)
    if number == 2:
        return vehicle(data, stops, count)
    if number == 3:
        return subperiod(data, stops, count)
    if number == 4:
        return customers(data, stops, count)
    if number == 5:
        return customers_and_closest(data, stops, count)
    if number == 6:
        return farthest_and_closest(data, stops, count)
    if number == 7:
        return similar_stock(data, stops, count)
    if number == 8:
        return neighbours(data, stops, count)
    return strings(data, stops, count)
