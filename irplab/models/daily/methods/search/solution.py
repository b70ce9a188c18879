"""A solution, and what it costs.

There is a route for each day and vehicle. It is stored as a tour of `routing.tours`, in which 0 stands for the
vehicle's depot: at both ends, and between two trips. Time is a hard limit. Capacity is a soft one, because a drop can
still be cut when it is loaded. Only the firm part of each drop must fit.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.daily import segments
from irplab.models.daily.segments import DurationSegment

concatenate, departure = lean_kernel(segments.concatenate), lean_kernel(segments.departure)

CLIENT = np.dtype(
    [
        ("site", np.int64),
        ("service", float),
        ("opens", float),
        ("closes", float),
        ("usual_visit", float),  # what a visit costs on average
        ("use_from", float),
        ("use_until", float),
    ]
)
VEHICLE = np.dtype(  # on one day, and so of one route
    [
        ("day", np.int64),
        ("type", np.int64),
        ("depot", np.int64),
        ("capacity", float),
        ("fixed_cost", float),
        ("distance_cost", float),
        ("time_cost", float),
        ("start", float),
        ("end", float),
        ("shift", float),
        ("reload_time", float),
        ("max_trips", float),
    ]
)
POSITION = np.dtype(  # in a route
    [
        ("site", np.int64),
        ("leg", float),  # the distance to the next
        ("travel", float),  # and the time
        ("room", float),  # in the trip that goes on from here; negative if it is overloaded
        ("firm_room", float),  # if all its drops were cut to their firm parts
    ]
)


class SearchData(NamedTuple):
    """What does not change in a search."""

    distances: np.ndarray  # from site to site
    times: np.ndarray
    distances_into: np.ndarray  # their transposes. In a large search, most time goes to fetching these four from memory
    times_into: np.ndarray
    timed: bool  # whether times matter
    clients: np.ndarray  # records of CLIENT
    vehicles: np.ndarray  # by route, records of VEHICLE. All days have the same vehicles
    active: np.ndarray  # the clients for which a visit may pay
    neighbours: np.ndarray  # by client, the nearest active ones, itself first
    # By client and option:
    costs: np.ndarray
    drops: np.ndarray  # and by day; 0 where there is no visit
    cheapest_first: np.ndarray
    # By client and day:
    largest_drop: np.ndarray
    firm_drop: np.ndarray  # what must not be cut from a drop
    late_costs: np.ndarray  # by client, of arriving today at equal steps of its hours of use. Empty without any
    # By day:
    supply: np.ndarray  # all that the depot will have had by then
    weight: np.ndarray  # of its routes' cost
    # Of cutting a load:
    cut_cost: float  # the first unit,
    shortage_cost: float  # and the last, when it is twice too large
    usual_load: float


class Solution(NamedTuple):
    """The routes of all days, and each client's option."""

    tours: np.ndarray  # by route
    sizes: np.ndarray
    option: np.ndarray  # by client; -1 while it is taken out


class RouteCache(NamedTuple):
    """What follows from the solution that is being worked on."""

    # By route:
    cost: np.ndarray
    trips: np.ndarray
    duration: np.ndarray
    late_cost: np.ndarray
    changed: np.ndarray  # since the last solution was kept
    # By route and position:
    positions: np.ndarray  # records of POSITION
    heads: np.ndarray  # the DurationSegment from the start up to there
    tails: np.ndarray  # and from there to the end
    route_of: np.ndarray  # by day and client; -1 without a visit
    spare: np.ndarray  # by day, the supply that is not yet shipped


@lean_kernel
def overload_cost(data: SearchData, over: float, size: float) -> float:
    """Return the cost of having to cut `over` from a load that may be `size`. The first units are missed least."""
    if over <= 0:
        return 0.0
    return over * (data.cut_cost + data.shortage_cost * over / (2 * size))


@lean_kernel
def site_of(data: SearchData, route: int, stop: int) -> int:
    """Return where a stop of a tour is."""
    return data.clients[stop].site if stop else data.vehicles[route].depot


@lean_kernel
def stop_segment(data: SearchData, route: int, stop: int) -> DurationSegment:
    """Return the segment of a visit, or for 0 that of a reload."""
    if stop:
        client = data.clients[stop]
        return DurationSegment(client.service, client.opens, client.closes)
    vehicle = data.vehicles[route]
    return DurationSegment(vehicle.reload_time, vehicle.start, vehicle.end)


@lean_kernel
def depot_segment(data: SearchData, route: int) -> DurationSegment:
    """Return the segment of either end of a route."""
    return DurationSegment(0.0, data.vehicles[route].start, data.vehicles[route].end)


@lean_kernel
def stored(table: np.ndarray, route: int, position: int) -> DurationSegment:
    """Return one of the `heads` or `tails`."""
    return DurationSegment(table[route, position, 0], table[route, position, 1], table[route, position, 2])


@lean_kernel
def update(data: SearchData, solution: Solution, cache: RouteCache, route: int) -> None:
    """Bring the cache up to date with a route that has changed. One that breaks a hard limit costs infinitely much."""
    vehicle, tour, size = data.vehicles[route], solution.tours[route], solution.sizes[route]
    cost = vehicle.fixed_cost + vehicle.distance_cost * _update_legs(data, tour, size, cache, route)
    cost += _update_loads(data, solution, cache, route)
    if data.timed:
        _update_segments(data, tour, size, cache, route)
        duration = cache.duration[route] = cache.tails[route, 0, 0]
        cost += vehicle.time_cost * duration if duration <= vehicle.shift and duration < np.inf else np.inf
        cache.late_cost[route] = late_cost(data, route, tour, size, stored(cache.tails, route, 0))
    cache.cost[route] = cost + cache.late_cost[route] if size else 0.0
    cache.changed[route] = True


@lean_kernel
def _update_legs(data: SearchData, tour: np.ndarray, size: int, cache: RouteCache, route: int) -> float:
    """Return the route's length."""
    positions, length = cache.positions[route], 0.0
    positions[0].site = site_of(data, route, 0)
    for position in range(size + 1):
        here, after = positions[position], site_of(data, route, tour[position + 1])
        here.leg, positions[position + 1].site = data.distances[here.site, after], after
        if data.timed:
            here.travel = data.times[here.site, after]
        length += here.leg
    return length


@lean_kernel
def _update_loads(data: SearchData, solution: Solution, cache: RouteCache, route: int) -> float:
    """Return the cost of the route's overloads."""
    tour, size, vehicle = solution.tours[route], solution.sizes[route], data.vehicles[route]
    cost, trips, start, load, firm = 0.0, 0, 0, 0.0, 0.0
    for position in range(1, size + 2):
        client = tour[position]
        if client:
            drop = data.drops[client, solution.option[client], vehicle.day]
            load, firm = load + drop, firm + min(drop, data.firm_drop[client, vehicle.day])
            cache.route_of[vehicle.day, client] = route
            continue
        cost += overload_cost(data, load - vehicle.capacity, vehicle.capacity) if firm <= vehicle.capacity else np.inf
        for inside in range(start, position):
            cache.positions[route, inside].room = vehicle.capacity - load
            cache.positions[route, inside].firm_room = vehicle.capacity - firm
        trips, start, load, firm = trips + 1, position, 0.0, 0.0
    cache.trips[route] = trips if size else 0
    return cost if trips <= vehicle.max_trips else np.inf


@lean_kernel
def _update_segments(data: SearchData, tour: np.ndarray, size: int, cache: RouteCache, route: int) -> None:
    positions, heads, tails = cache.positions[route], cache.heads[route], cache.tails[route]
    head = tail = depot_segment(data, route)
    for position in range(size + 1):
        back = size + 1 - position
        if position:
            head = concatenate(head, positions[position - 1].travel, stop_segment(data, route, tour[position]))
            tail = concatenate(stop_segment(data, route, tour[back]), positions[back].travel, tail)
        heads[position, 0], heads[position, 1], heads[position, 2] = head
        tails[back, 0], tails[back, 1], tails[back, 2] = tail
    tails[0, 0], tails[0, 1], tails[0, 2] = concatenate(depot_segment(data, route), positions[0].travel, tail)


@lean_kernel
def late_cost(data: SearchData, route: int, tour: np.ndarray, size: int, whole: DurationSegment) -> float:
    """Return the cost of the demand that is lost today before the vehicle comes. `whole` is the tour's segment."""
    vehicle, steps = data.vehicles[route], data.late_costs.shape[1] - 1
    if steps < 0 or vehicle.day > 0:
        return 0.0
    cost, time = 0.0, departure(whole, vehicle.start, vehicle.shift, True)
    for position in range(1, size + 1):
        stop, client = tour[position], data.clients[tour[position]]
        segment = stop_segment(data, route, stop)
        travel = data.times[site_of(data, route, tour[position - 1]), site_of(data, route, stop)]
        time = max(time + travel, segment.earliest)
        reached = steps * min(max((time - client.use_from) / (client.use_until - client.use_from), 0.0), 1.0)
        before = min(int(reached), steps - 1)
        share = reached - before
        cost += (1 - share) * data.late_costs[stop, before] + share * data.late_costs[stop, before + 1]
        time += segment.duration
    return cost


@lean_kernel
def ship(data: SearchData, cache: RouteCache, client: int, option: int, sign: float) -> None:
    """Take an option's drops from the supply, or with a sign of -1 give them back."""
    so_far = 0.0
    for day in range(len(cache.spare)):
        so_far += data.drops[client, option, day]
        cache.spare[day] -= sign * so_far


@lean_kernel
def shared_cost(data: SearchData, cache: RouteCache) -> float:
    """Return the cost of all routes, and of shipping more than the supply."""
    total = 0.0
    for route, cost in enumerate(cache.cost):
        total += data.weight[data.vehicles[route].day] * cost
    for spare in cache.spare:
        total += overload_cost(data, -spare, data.usual_load)
    return total


@lean_kernel
def options_cost(data: SearchData, solution: Solution, clients: np.ndarray) -> float:
    """Return the cost of these clients' options."""
    total = 0.0
    for client in clients:
        total += data.costs[client, solution.option[client]]
    return total


@lean_kernel
def copy_route(source: Solution, target: Solution, route: int) -> None:
    """Copy one tour."""
    target.sizes[route] = source.sizes[route]
    for position in range(source.sizes[route] + 2):
        target.tours[route, position] = source.tours[route, position]
