"""The compiled destroy and repair operators.

A destroy operator returns the customers whose visits are to be planned anew. It may take them out, or leave them
where they are: then they are planned one by one, each among the others' visits.
"""

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.classic.methods.alns.schedule import new_table, schedule
from irplab.models.classic.methods.alns.tours import Instance, Tours, insert, remove, remove_customer
from irplab.routing.tours import cheapest_place


@kernel
def _draw(count: int) -> int:
    """Return a random whole number below `count`."""
    return int(np.random.random() * count)


@kernel
def take_out(tours: Tours, customers: np.ndarray) -> np.ndarray:
    """Remove all visits to these customers, and return them for a repair to plan anew."""
    for site in customers:
        remove_customer(tours, site)
    return customers


@kernel
def _shuffled(customers: np.ndarray, count: int) -> np.ndarray:
    """Return so many of the customers, in random order."""
    customers = customers.copy()
    for k in range(count):
        other = k + _draw(len(customers) - k)
        customers[k], customers[other] = customers[other], customers[k]
    return customers[:count]


@kernel
def _some(instance: Instance, most: int) -> int:
    """Return how many customers to remove: from 1 to `most`."""
    return 1 + _draw(min(most, instance.near.shape[1]))


@kernel
def _around_someone(instance: Instance) -> np.ndarray:
    """Return all customers, by their distance from a random one."""
    return instance.near[1 + _draw(instance.near.shape[1])]


@kernel
def _used_route(tours: Tours) -> int:
    """Return a route with customers, if there is one."""
    route, seen = 0, 0
    for other in range(len(tours.size)):
        if tours.size[other] > 0:
            seen += 1
            route = other if _draw(seen) == 0 else route
    return route


@kernel
def at_random(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Remove some customers, wherever they are."""
    return take_out(tours, _shuffled(instance.near[0], _some(instance, most)))


@kernel
def neighbours(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Remove a customer and those nearest to it, who can then share routes in a new way."""
    return take_out(tours, _around_someone(instance)[: _some(instance, most)].copy())


@kernel
def strings(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Consecutive stops of a few routes that pass one spot, after Christiaens and Vanden Berghe."""
    wanted, count = _some(instance, most), 0
    chosen, cut = np.empty(wanted, np.int64), np.zeros(len(tours.size), np.bool_)
    period = _used_route(tours) // instance.vehicles
    for site in _around_someone(instance):
        route = tours.route[period, site]
        if route >= 0 and not cut[route] and count < wanted:
            cut[route], length = True, 1 + _draw(min(tours.size[route], wanted - count))
            first = min(max(tours.place[period, site] - _draw(length), 1), tours.size[route] - length + 1)
            for place in range(first, first + length):
                chosen[count], count = tours.stops[route, place], count + 1
    return take_out(tours, chosen[:count])


@kernel
def whole_route(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Remove the customers of one route, in all periods."""
    route = _used_route(tours)
    return take_out(tours, tours.stops[route, 1 : tours.size[route] + 1].copy())


@kernel
def extra_visits(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Visit a group of neighbours in one more period. None would make that detour alone, but together they may."""
    group, period = _around_someone(instance)[: _some(instance, most)].copy(), _draw(len(instance.supply))
    route = period * instance.vehicles + _draw(instance.vehicles)
    for site in group:
        if tours.route[period, site] >= 0:
            remove(tours, period, site)
        insert(
            tours,
            period,
            route,
            cheapest_place(instance.distance, tours.stops[route], tours.size[route], site)[1],
            site,
            0.0,
        )
    return group


@kernel
def shift_route(instance: Instance, tours: Tours, most: int) -> np.ndarray:
    """Let a route change places with one of another period, which may be empty."""
    periods, vehicles = len(instance.supply), instance.vehicles
    tour = _used_route(tours)
    s = (tour // vehicles + 1 + _draw(periods - 1)) % periods * vehicles + _draw(vehicles)
    one, other = tours.stops[tour, 1 : tours.size[tour] + 1].copy(), tours.stops[s, 1 : tours.size[s] + 1].copy()
    moved = np.zeros(tours.route.shape[1], np.bool_)
    for customers, period in ((one, tour // vehicles), (other, s // vehicles)):
        for site in customers:
            moved[site] = True
            if tours.route[period, site] >= 0:
                remove(tours, period, site)
    for customers, route in ((one, s), (other, tour)):
        for site in customers:
            if tours.route[route // vehicles, site] < 0:
                insert(tours, route // vehicles, route, tours.size[route] + 1, site, 0.0)
    return np.nonzero(moved)[0]


@kernel
def replan(
    instance: Instance, tours: Tours, customers: np.ndarray, penalty: float, far_first: bool, tilt: float
) -> None:
    """Plan each customer's visits in turn. With a `tilt`, one period's detours look that many times as long."""
    periods = len(instance.supply)
    table = new_table(periods)
    bias = np.ones(periods)
    bias[_draw(periods)] = tilt
    order = _shuffled(customers, len(customers))
    for k in range(len(order)):
        if far_first:
            for other in range(k + 1, len(order)):
                if instance.distance[0, order[other]] > instance.distance[0, order[k]]:
                    order[k], order[other] = order[other], order[k]
        remove_customer(tours, order[k])
        schedule(instance, tours, order[k], penalty, bias, table)
