"""Putting a client back: find its good insertions on each day, and then the option that is cheapest with them."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.daily.methods.search.arrays import RouteCache, SearchData, Solution
from irplab.models.daily.methods.search.solution import (
    concatenate,
    late_cost,
    overload_cost,
    stop_segment,
    stored,
    update,
)
from irplab.models.daily.segments import DurationSegment
from irplab.routing.tours import insert

BLINK = 0.03  # the chance to overlook a good insertion, so that the same ruin can end differently
MOST_INSERTIONS = 12
FEW_VEHICLES = 8
FEW_SITES = 200  # whose distances stay in the processor's cache
NONE = -1

INSERTION = np.dtype(
    [
        ("cost", float),  # that it adds to the route, but for any overload
        ("room", float),
        ("firm_room", float),
        ("route", np.int64),
        ("position", np.int64),  # after which the client goes
        ("own_trip", np.int64),  # 1 if it starts a trip there
    ]
)


class Insertions(NamedTuple):
    """One client's insertions by day, without those that another dominates by being both cheaper and roomier."""

    sizes: np.ndarray  # how many there are
    found: np.ndarray  # records of INSERTION
    nearby: np.ndarray  # by route, whether it serves a neighbour. Others are not worth a look
    trial: np.ndarray  # room for one tour


class Bias(NamedTuple):
    """What keeps the greedy insertion from merely undoing a ruin.

    No single client would pay for a new trip, a vehicle or a day of driving, although many together might.
    """

    closed_day: int  # on which there is no visit
    free_route: int  # in which the first new trip seems to cost nothing
    hopeful: bool  # whether no visit seems to cost more than usual
    blink: float


@lean_kernel
def put_back(
    data: SearchData,
    solution: Solution,
    cache: RouteCache,
    insertions: Insertions,
    client: int,
    bias: Bias,
    shares: bool,
) -> bool:
    """Give a client its best option and its visits. Return whether it took the free trip.

    If it `shares`, it pays only its part of a visit, in the hope that the site's other products will join it.
    """
    days = len(insertions.sizes)
    _prefetch(data, insertions, data.clients[client].site)
    for day in range(days):
        insertions.sizes[day] = 0
        if day != bias.closed_day and data.largest_drop[client, day] > 0:
            _find_insertions(data, solution, cache, insertions, client, day, bias)
    share = data.clients[client].share if shares and _others_wait(data, solution, client) else 1.0
    option = solution.option[client] = _best_option(data, cache, insertions, client, bias, share)
    took_free = False
    for day in range(days):
        drop = data.drops[client, option, day]
        if drop > 0:
            best = insertions.found[day, _best_insertion(data, cache, insertions, client, day, drop, 1.0)[1]]
            route = best.route
            took_free |= route == bias.free_route and best.own_trip == 1
            size = _insert(solution.tours[route], solution.sizes[route], best.position, best.own_trip == 1, client)
            solution.sizes[route] = size
            update(data, solution, cache, route)
    return took_free


@lean_kernel
def _others_wait(data: SearchData, solution: Solution, client: int) -> bool:
    """Return whether another client of the same site is still to be put back."""
    for other in data.neighbours[client, 1:]:
        if data.clients[other].site != data.clients[client].site:
            break
        if solution.option[other] == NONE:
            return True
    return False


@lean_kernel
def _prefetch(data: SearchData, insertions: Insertions, site: int) -> None:
    """Read a site's distances once in order. Memory delivers them much faster so than in the order of the routes."""
    found = 0
    for other in range(
        0, len(data.distances) if len(data.distances) > FEW_SITES else 0, 4
    ):  # the processor fetches four legs at a time
        found += data.distances[site, other] > data.distances_into[site, other]
    insertions.trial[0] = found  # of no use, but the compiler would otherwise drop the loop


@lean_kernel
def _find_insertions(
    data: SearchData, solution: Solution, cache: RouteCache, insertions: Insertions, client: int, day: int, bias: Bias
) -> None:
    """Note the insertions of a client on one day that no other dominates."""
    fleet, site, enough = (
        len(data.vehicles) // len(data.weight),
        data.clients[client].site,
        data.largest_drop[client, day],
    )
    product, several_depots = data.clients[client].product, data.can_run_short and len(data.supply) > 1
    into, out_of = data.distances_into[site], data.distances[site]
    idle_type = NONE  # of the last idle vehicle that was tried. Its like need not be
    ceiling = np.inf  # the cheapest insertion with room for any drop. Most are ruled out by their detour alone
    _mark_nearby(data, cache, insertions, client, day)
    for route in range(day * fleet, (day + 1) * fleet):
        vehicle, size, positions = data.vehicles[route], solution.sizes[route], cache.positions[route]
        is_full = size + 4 > solution.tours.shape[1]
        if is_full or (size == 0 and vehicle.type == idle_type and route != bias.free_route):
            continue
        idle_type = vehicle.type if size == 0 else idle_type
        # What a depot lacks counts as a lack of room. Else an empty depot's insertions would dominate the others'.
        most = min(enough, cache.spare[vehicle.depot, product, day]) if several_depots else enough
        if most <= 0 or not data.allowed[client, vehicle.type]:
            continue

        rate = vehicle.distance_cost  # read once: the compiler cannot tell that the loop leaves it alone
        for position in range(size + 1 if insertions.nearby[route] else 0):
            here = positions[position]
            cost = rate * (into[here.site] + out_of[positions[position + 1].site] - here.leg)
            if cost >= ceiling:
                continue
            room, firm_room = min(here.room, most), here.firm_room
            if data.by_product:
                cost += data.stop_cost * _new_visits(here.site, site, positions[position + 1].site, vehicle.depot)
                if vehicle.end_partition:
                    room = min(room, cache.rooms[route, position, product, 0])
                    firm_room = min(firm_room, cache.rooms[route, position, product, 1])
            to_beat = ceiling if room == enough else _to_beat(insertions, day, room)
            if firm_room > 0 and cost < to_beat:
                cost += _cost_in_time(data, solution, cache, insertions, client, route, position, False)
                if cost < to_beat and np.random.random() >= bias.blink:
                    _add(insertions, day, cost, room, firm_room, route, position, 0)
                    ceiling = cost if room == enough else ceiling

        trip = rate * (into[vehicle.depot] + out_of[vehicle.depot])
        trip += data.stop_cost + (vehicle.fixed_cost if size == 0 else 0.0)
        room, is_free = min(vehicle.capacity, most), route == bias.free_route
        may_pay = is_free or (trip < ceiling and trip < _to_beat(insertions, day, room))
        if may_pay and cache.trips[route] < vehicle.max_trips:
            for position in range(size + 2 if size else 1):  # before, between or after the vehicle's trips
                if solution.tours[route, position] == 0:
                    cost = trip + _cost_in_time(data, solution, cache, insertions, client, route, position, True)
                    cost = 0.0 if is_free and cost < np.inf else cost
                    if cost < _to_beat(insertions, day, room):
                        _add(insertions, day, cost, room, vehicle.capacity, route, position, 1)
                        ceiling = cost if room == enough else ceiling


@lean_kernel
def _new_visits(before: int, site: int, after: int, depot: int) -> int:
    """Return how many visits a stop between two sites adds. It may join one, or cut one in two."""
    if before == site or after == site:
        return 0
    return 2 if before == after != depot else 1


@lean_kernel
def _mark_nearby(data: SearchData, cache: RouteCache, insertions: Insertions, client: int, day: int) -> None:
    """Mark the routes that pass near a client. With few vehicles, all routes count as near."""
    fleet = len(data.vehicles) // len(data.weight)
    for route in range(day * fleet, (day + 1) * fleet):
        insertions.nearby[route] = fleet <= FEW_VEHICLES and cache.trips[route] > 0
    for other in data.neighbours[client, : 0 if fleet <= FEW_VEHICLES else data.neighbours.shape[1]]:
        insertions.nearby[cache.route_of[day, other]] = True  # NONE marks the spare last entry, which saves a branch


@lean_kernel
def _cost_in_time(
    data: SearchData,
    solution: Solution,
    cache: RouteCache,
    insertions: Insertions,
    client: int,
    route: int,
    position: int,
    own_trip: bool,
) -> float:
    """Return what an insertion adds in working time and late arrivals. It is infinite if time does not allow it."""
    if not data.timed:
        return 0.0
    vehicle, size = data.vehicles[route], solution.sizes[route]
    whole = _segment_with(data, cache, client, route, size, position, own_trip and size > 0)
    if whole.duration > vehicle.shift or whole.duration == np.inf:
        return np.inf
    cost = vehicle.time_cost * (whole.duration - cache.duration[route])
    if data.late_costs.shape[1] and vehicle.day == 0:
        for place in range(size + 2):
            insertions.trial[place] = solution.tours[route, place]
        longer = _insert(insertions.trial, size, position, own_trip, client)
        cost += late_cost(data, route, insertions.trial, longer, whole) - cache.late_cost[route]
    return cost


@lean_kernel
def _segment_with(
    data: SearchData, cache: RouteCache, client: int, route: int, size: int, position: int, reloads: bool
) -> DurationSegment:
    """Return the segment of a route with the client in it. With `reloads`, the client has a trip of its own."""
    site, depot, positions = data.clients[client].site, data.vehicles[route].depot, cache.positions[route]
    last = min(position, size)
    head, before = stored(cache.heads, route, last), positions[last].site
    tail, after = stored(cache.tails, route, last + 1), positions[last + 1].site
    if reloads and position > size:  # after the last trip
        head, before = concatenate(head, positions[last].travel, stop_segment(data, route, 0)), depot
    elif reloads:
        tail, after = concatenate(stop_segment(data, route, 0), positions[last].travel, tail), depot
    head = concatenate(head, data.times_into[site, before], stop_segment(data, route, client))
    return concatenate(head, data.times[site, after], tail)


@lean_kernel
def _to_beat(insertions: Insertions, day: int, room: float) -> float:
    """Return the cost of the cheapest insertion so far that has at least this room."""
    least = np.inf
    for each in range(insertions.sizes[day]):
        if insertions.found[day, each].room >= room:
            least = min(least, insertions.found[day, each].cost)
    return least


@lean_kernel
def _add(
    insertions: Insertions, day: int, cost: float, room: float, firm_room: float, route: int, position: int, own: int
) -> None:
    """Add an insertion in place of those that it dominates."""
    found, kept = insertions.found[day], 0
    for each in range(insertions.sizes[day]):
        if (found[each].cost < cost or found[each].room > room) and kept < MOST_INSERTIONS - 1:
            found[kept] = found[each]
            kept += 1
    new = found[kept]
    new.cost, new.room, new.firm_room, new.route, new.position, new.own_trip = (
        cost,
        room,
        firm_room,
        route,
        position,
        own,
    )
    insertions.sizes[day] = kept + 1


@lean_kernel
def _best_insertion(
    data: SearchData, cache: RouteCache, insertions: Insertions, client: int, day: int, drop: float, share: float
) -> tuple[float, int]:
    """Return the least cost for a drop of this size, which is infinite if nothing fits, and which insertion has it."""
    least, best, firm = np.inf, 0, min(drop, data.firm_drop[client, day])
    for each in range(insertions.sizes[day]):
        insertion = insertions.found[day, each]
        cost, room = share * insertion.cost, insertion.room
        if cost >= least:
            continue  # an overload can only add to it
        if drop > room:
            vehicle = data.vehicles[insertion.route]
            cost += overload_cost(data, drop - room, vehicle.capacity) - overload_cost(data, -room, vehicle.capacity)
            if day == 0 and len(data.supply) > 1 and drop > cache.spare[vehicle.depot, data.clients[client].product, 0]:
                continue
        if cost < least and firm <= insertion.firm_room:
            least, best = cost, each
    return least, best


@lean_kernel
def _best_option(
    data: SearchData, cache: RouteCache, insertions: Insertions, client: int, bias: Bias, share: float
) -> int:
    """Option 0 has no visit, so there always is one. Of several depots, the insertions' room minds the supply."""
    least, best, product = data.costs[client, 0], 0, data.clients[client].product
    one_depot, usual = data.can_run_short and len(data.supply) == 1, data.usual_supply[0, product]
    costs, drops = data.costs[client], data.drops[client]
    for option in data.cheapest_first[client]:
        cost, shipped = costs[option], 0.0
        if cost >= least:
            break  # routes can only add to it, and to those that follow
        for day in range(len(insertions.sizes)):
            drop = drops[option, day]
            shipped += drop
            if drop > 0:
                visit = _best_insertion(data, cache, insertions, client, day, drop, share)[0]
                if bias.hopeful and visit < np.inf:
                    visit = min(visit, data.clients[client].usual_visit)
                cost += data.weight[day] * visit
            if one_depot and shipped > cache.spare[0, product, day]:
                spare = cache.spare[0, product, day]
                cost += overload_cost(data, shipped - spare, usual)
                cost -= overload_cost(data, -spare, usual)
            if cost >= least:
                break
        if cost < least:
            least, best = cost, option
    return best


@lean_kernel
def _insert(tour: np.ndarray, size: int, position: int, own_trip: bool, client: int) -> int:
    """Put the client after a position, and return the tour's new size."""
    if own_trip and size:  # a second call at the depot goes beside the one that is there, and the client between them
        insert(tour, size, max(position, 1), 0)
        size += 1
    insert(tour, size, position + 1, client)
    return size + 1
