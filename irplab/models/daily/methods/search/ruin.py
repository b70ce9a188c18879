"""Choosing clients to take out of all their days, and the two moves that change a route as a whole.

Each chooser writes clients to `out` and returns their number.
"""

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.algorithms.random_numbers import below
from irplab.models.daily.methods.search.arrays import RouteCache, SearchData, Solution
from irplab.models.daily.methods.search.solution import site_of
from irplab.routing.tours import reversal_gain, reverse, turning


@lean_kernel
def nearest(neighbours: np.ndarray, wanted: int, out: np.ndarray) -> int:
    """Choose the first of some neighbours."""
    count = min(wanted, len(neighbours))
    for each in range(count):
        out[each] = neighbours[each]
    return count


@lean_kernel
def strings(solution: Solution, cache: RouteCache, near: np.ndarray, day: int, wanted: int, out: np.ndarray) -> int:
    """Choose runs of stops from trips that pass close by one another, as Christiaens and Vanden Berghe do."""
    count = 0
    for client in near:
        if count < wanted and cache.route_of[day, client] >= 0 and not _among(out, count, client):
            tour, length = solution.tours[cache.route_of[day, client]], 1 + below(wanted - count)
            position = 1
            while tour[position] != client:
                position += 1
            for _ in range(below(length)):
                position -= tour[position - 1] != 0
            while length and tour[position] and not _among(out, count, tour[position]):
                out[count] = tour[position]
                count, position, length = count + 1, position + 1, length - 1
    return count


@lean_kernel
def _among(clients: np.ndarray, count: int, client: int) -> bool:
    for each in range(count):  # noqa: SIM110  numba compiles no generator
        if clients[each] == client:
            return True
    return False


@lean_kernel
def whole_routes(solution: Solution, first: int, last: int, out: np.ndarray) -> int:
    """Choose all clients of one route, or of all routes of one day."""
    count = 0
    for route in range(first, last + 1):
        for client in solution.tours[route, 1 : solution.sizes[route] + 1]:
            if client:
                out[count] = client
                count += 1
    return count


@lean_kernel
def smaller_routes(
    data: SearchData, solution: Solution, cache: RouteCache, near: np.ndarray, route: int, out: np.ndarray
) -> int:
    """Choose all clients of one or two routes that pass nearby, with a smaller vehicle than that of a `route`."""
    vehicle, count, wanted = data.vehicles[route], 0, 1 + below(2)
    for client in near:
        other = cache.route_of[vehicle.day, client]
        is_smaller = other >= 0 and data.vehicles[other].capacity < vehicle.capacity
        if wanted and is_smaller and not _among(out, count, client) and np.random.random() < 0.5:
            count, wanted = count + whole_routes(solution, other, other, out[count:]), wanted - 1
    return count


@lean_kernel
def take_out(data: SearchData, solution: Solution, cache: RouteCache, clients: np.ndarray) -> None:
    """Remove clients from their routes, which are marked as changed and still need an `update`."""
    for client in clients:
        for day in range(len(data.weight)):
            if cache.route_of[day, client] >= 0:
                cache.changed[cache.route_of[day, client]] = True
                cache.route_of[day, client] = -1
        solution.option[client] = -1
    for route in range(len(solution.sizes)):
        if cache.changed[route]:
            close_gaps(solution, route)


@lean_kernel
def close_gaps(solution: Solution, route: int) -> None:
    """Drop the clients that have no option from a route. A trip that has lost all its clients goes too."""
    tour, size = solution.tours[route], 0
    for position in range(1, solution.sizes[route] + 1):
        stop = tour[position]
        if solution.option[stop] >= 0 if stop else tour[size] != 0:
            size += 1
            tour[size] = stop
    if size and tour[size] == 0:
        size -= 1
    tour[size + 1], solution.sizes[route] = 0, size


@lean_kernel
def may_take_over(data: SearchData, solution: Solution, route: int, other: int) -> bool:
    """Return whether all clients of a route allow the vehicle of the `other`."""
    for client in solution.tours[route, 1 : solution.sizes[route] + 1]:
        if client and not data.allowed[client, data.vehicles[other].type]:
            return False
    return True


@lean_kernel
def swap_vehicles(solution: Solution, cache: RouteCache, day: int, one: int, other: int) -> None:
    """Let two vehicles of one day trade their routes, which matters if they are of different types."""
    tours, sizes = solution.tours, solution.sizes
    for position in range(max(sizes[one], sizes[other]) + 2):
        tours[one, position], tours[other, position] = tours[other, position], tours[one, position]
    sizes[one], sizes[other] = sizes[other], sizes[one]
    for route in (one, other):
        cache.changed[route] = True
        for client in tours[route, 1 : sizes[route] + 1]:
            cache.route_of[day, client] = route


@lean_kernel
def two_opt(data: SearchData, solution: Solution, cache: RouteCache, route: int, sites: np.ndarray) -> None:
    """Reverse parts of trips where that is shorter, which taking out a few clients cannot do. `sites` is scratch."""
    tour = solution.tours[route]
    for position in range(solution.sizes[route] + 2):
        sites[position] = site_of(data, route, tour[position])
    for first in range(1, solution.sizes[route]):
        last = first + 1
        while tour[first] and tour[last]:
            gain = reversal_gain(data.distances, sites, first, last)
            if gain > 1e-12 and gain > turning(data.distances, sites, first, last) + 1e-12:
                reverse(tour, first, last)
                reverse(sites, first, last)
            last += 1
    cache.changed[route] = True
