"""What a solution costs.

Time is a hard limit. Capacity is a soft one, because a drop can still be cut when it is loaded. Only the firm part of
each drop must fit. A depot's supply is soft too. But today's is hard where there are several, since a cut could then
leave a site dry that another depot would have served.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.daily import segments
from irplab.models.daily.methods.search.arrays import RouteCache, SearchData, Solution
from irplab.models.daily.methods.search.stowage import least_cut, room_for
from irplab.models.daily.segments import DurationSegment

concatenate, departure = lean_kernel(segments.concatenate), lean_kernel(segments.departure)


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
    if data.can_run_short:
        _update_supply(data, solution, cache, route)
    if data.by_product:
        for position in range(1, size + 1):
            is_new_visit = cache.positions[route, position].site != cache.positions[route, position - 1].site
            cost += data.stop_cost if tour[position] and is_new_visit else 0.0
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
    site = positions[0].site = site_of(data, route, 0)
    for position in range(size + 1):
        here, after = positions[position], site_of(data, route, tour[position + 1])
        leg = data.distances[site, after]
        if data.timed:
            here.travel = data.times[site, after]
        here.leg, positions[position + 1].site, site, length = leg, after, after, length + leg
    return length


@lean_kernel
def _update_loads(data: SearchData, solution: Solution, cache: RouteCache, route: int) -> float:
    """Return the cost of the route's overloads."""
    tour, size, vehicle = solution.tours[route], solution.sizes[route], data.vehicles[route]
    cost, trips, start, load, firm, day, capacity = 0.0, 0, 0, 0.0, 0.0, vehicle.day, vehicle.capacity
    for position in range(1, size + 2):
        client = tour[position]
        if client:
            drop = data.drops[client, solution.option[client], day]
            load, firm = load + drop, firm + min(drop, data.firm_drop[client, day])
            cache.route_of[day, client] = route
            continue
        over = load - capacity if firm <= capacity else np.inf
        if vehicle.end_partition:
            over = max(over, _update_compartments(data, solution, cache, route, start, position))
        cost += overload_cost(data, over, capacity) if over < np.inf else np.inf
        for inside in cache.positions[route, start:position]:
            inside.room, inside.firm_room = capacity - load, capacity - firm
        trips, start, load, firm = trips + 1, position, 0.0, 0.0
    cache.trips[route] = trips if size else 0
    return cost if trips <= vehicle.max_trips else np.inf


@lean_kernel
def _update_compartments(
    data: SearchData, solution: Solution, cache: RouteCache, route: int, start: int, end: int
) -> float:
    """Note the rooms of the trip between two positions, and return how much of its load the compartments leave over."""
    vehicle, loads, firm, scratch = data.vehicles[route], cache.scratch[0], cache.scratch[1], cache.scratch[2]
    partitions = data.partitions[vehicle.first_partition : vehicle.end_partition]
    for product in range(len(loads)):
        loads[product] = firm[product] = 0.0
    for client in solution.tours[route, start + 1 : end]:
        drop, product = data.drops[client, solution.option[client], vehicle.day], data.clients[client].product
        loads[product] += drop
        firm[product] += min(drop, data.firm_drop[client, vehicle.day])
    for product in range(len(loads)):
        room, firm_room = room_for(partitions, loads, product, scratch), room_for(partitions, firm, product, scratch)
        for position in range(start, end):
            cache.rooms[route, position, product, 0], cache.rooms[route, position, product, 1] = room, firm_room
    if firm_room < 0:  # which any one product tells
        return np.inf
    return least_cut(partitions, loads, scratch) if room < 0 else 0.0


@lean_kernel
def _update_supply(data: SearchData, solution: Solution, cache: RouteCache, route: int) -> None:
    """Take the change in the route's load from its depot."""
    vehicle, loads = data.vehicles[route], cache.scratch[0]
    for product in range(len(loads)):
        loads[product] = 0.0
    for client in solution.tours[route, 1 : solution.sizes[route] + 1]:
        loads[data.clients[client].product] += data.drops[client, solution.option[client], vehicle.day] if client else 0
    for product in range(len(loads)):
        for day in range(vehicle.day, len(data.weight)):
            cache.spare[vehicle.depot, product, day] -= loads[product] - cache.loads[route, product]
        cache.loads[route, product] = loads[product]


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
    cost, time = 0.0, departure(whole, vehicle.start, vehicle.shift, vehicle.hurries == 1)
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
def shared_cost(data: SearchData, cache: RouteCache) -> float:
    """Return the cost of all routes, and of shipping more than the supply."""
    total, fleet = 0.0, len(data.vehicles) // len(data.weight)
    for day, weight in enumerate(data.weight):
        for cost in cache.cost[day * fleet : (day + 1) * fleet]:
            total += weight * cost
    depots, products, days = cache.spare.shape
    for depot in range(depots if data.can_run_short else 0):
        for product in range(products):
            usual = data.usual_supply[depot, product]
            if depots > 1 and cache.spare[depot, product, 0] < -1e-9 * usual:
                return np.inf
            for day in range(days):
                total += overload_cost(data, -cache.spare[depot, product, day], usual)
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
