"""The loop: ruin a part of the solution, recreate it, and keep the result if it is cheaper, or else by chance."""

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.algorithms.random_numbers import below
from irplab.models.daily.methods.search.arrays import RouteCache, SearchData, Solution
from irplab.models.daily.methods.search.recreate import BLINK, NONE, Bias, Insertions, put_back
from irplab.models.daily.methods.search.ruin import (
    close_gaps,
    may_take_over,
    nearest,
    smaller_routes,
    strings,
    swap_vehicles,
    take_out,
    two_opt,
    whole_routes,
)
from irplab.models.daily.methods.search.solution import copy_route, options_cost, shared_cost, update

USUAL_RUIN, LARGE_RUIN = 12, 30  # clients at most
# The moves, each as the upper end of its share.
NEAREST, STRINGS, OPEN_TRIP, HOPEFUL, CLOSE_VEHICLE, CLOSE_DAY, OTHER_TYPE = 0.40, 0.80, 0.86, 0.88, 0.92, 0.94, 0.97
SHARED = 0.5  # the share of the iterations in which a product counts on its site's others to share its visit
SHUFFLED, URGENT_FIRST, FAR_FIRST = range(3)  # the orders in which clients are put back


@kernel
def anneal(
    data: SearchData,
    solutions: tuple[Solution, Solution, Solution],
    cache: RouteCache,
    insertions: Insertions,
    temperatures: np.ndarray,
    hopeful: bool,
    seed: int,
) -> float:
    """Do one iteration for each temperature, and return the cost of the best solution that was met.

    The solutions are the one to work on, room for the last that was kept, and room for the best. Clients that have no
    option yet are put in first, with that `hopeful` in their `Bias`.
    """
    np.random.seed(seed)
    (solution, kept, best), out = solutions, np.empty(len(data.clients), np.int64)
    count, bias = _start(data, solution, cache, out), Bias(NONE, NONE, hopeful, 0.0)
    current, lowest, of_options = np.inf, np.inf, 0.0
    for iteration in range(-1, len(temperatures)):
        if iteration >= 0:
            count, bias = _ruin(data, solution, cache, insertions, out)
            take_out(data, solution, cache, out[:count])
            _update_changed(data, solution, cache)
        removed = out[:count]
        _order(data, removed, FAR_FIRST if iteration < 0 else max(below(4) - 1, SHUFFLED))
        shares = data.by_product and (iteration < 0 or np.random.random() < SHARED)
        for client in removed:
            if put_back(data, solution, cache, insertions, client, bias, shares):
                bias = Bias(bias.closed_day, NONE, False, bias.blink)

        if iteration < 0:
            new_options = options_cost(data, solution, data.active)
        else:
            new_options = of_options + options_cost(data, solution, removed) - options_cost(data, kept, removed)
        cost = shared_cost(data, cache) + new_options
        if iteration < 0 or cost < current - temperatures[iteration] * np.log(np.random.random()):
            current, of_options = cost, new_options
            _copy(solution, kept, data.active if iteration < 0 else removed, cache.changed)
        else:
            _undo(data, solution, kept, cache, removed)
        if current < lowest or iteration < 0:
            lowest = current
            cache.changed[:] = True
            _copy(solution, best, data.active, cache.changed)
        cache.changed[:] = False
    return lowest


@lean_kernel
def _start(data: SearchData, solution: Solution, cache: RouteCache, out: np.ndarray) -> int:
    """Fill the cache, and list the clients without an option. A route that breaks a hard limit loses its clients."""
    cache.loads[:] = 0.0
    for place in range(data.supply.size):
        cache.spare.flat[place] = data.supply.flat[place]
    is_broken = True
    while is_broken:
        is_broken = False
        cache.route_of[:] = NONE
        for route in range(len(solution.sizes)):
            close_gaps(solution, route)
            update(data, solution, cache, route)
            if cache.cost[route] == np.inf:
                is_broken = True
                for client in out[: whole_routes(solution, route, route, out)]:
                    solution.option[client] = NONE
    count = 0
    for client in data.active:
        if solution.option[client] == NONE:
            out[count] = client
            count += 1
    return count


@lean_kernel
def _ruin(
    data: SearchData, solution: Solution, cache: RouteCache, insertions: Insertions, out: np.ndarray
) -> tuple[int, Bias]:
    """Choose a move. Return how many clients are to go, and how they are to be put back."""
    days = len(data.weight)
    fleet, plain = len(data.vehicles) // days, Bias(NONE, NONE, False, BLINK)
    near, day, move = data.neighbours[data.active[below(len(data.active))]], below(days), np.random.random()
    few, many, route = 1 + below(USUAL_RUIN), 1 + below(LARGE_RUIN), cache.route_of[day, near[0]]
    other = day * fleet + below(fleet)
    if move < NEAREST:
        return nearest(near, few, out), plain
    if move < STRINGS:
        return strings(solution, cache, near, day, few, out), plain
    if OPEN_TRIP <= move < HOPEFUL:
        return nearest(near, many, out), Bias(NONE, NONE, True, BLINK)
    if move < OPEN_TRIP or route == NONE:
        return nearest(near, many, out), Bias(NONE, other, False, BLINK)
    if move < CLOSE_DAY:
        first, last = (route, route) if move < CLOSE_VEHICLE else (day * fleet, (day + 1) * fleet - 1)
        count = whole_routes(solution, first, last, out)
        if below(count) >= LARGE_RUIN:  # the larger it is, the more it costs to try and the less it is likely to gain
            return nearest(near, few, out), plain
        instead = below(len(solution.sizes)) if np.random.random() < 0.5 else NONE
        return count, Bias(day if np.random.random() < 0.7 else NONE, instead, False, BLINK)
    differ = move < OTHER_TYPE and data.vehicles[other].type != data.vehicles[route].type
    if differ and may_take_over(data, solution, route, other) and may_take_over(data, solution, other, route):
        grows = data.vehicles[other].capacity > data.vehicles[route].capacity and solution.sizes[other] == 0
        swap_vehicles(solution, cache, day, route, other)
        # A larger vehicle pays only if it can take over from others nearby.
        count = smaller_routes(data, solution, cache, near, other, out) if grows and data.packing else 0
        return count or nearest(near, few, out), plain
    two_opt(data, solution, cache, route, insertions.trial)
    return 0, plain


@lean_kernel
def _update_changed(data: SearchData, solution: Solution, cache: RouteCache) -> None:
    for route in range(len(solution.sizes)):
        is_changed = cache.changed[route]
        if is_changed or cache.stale[route]:
            update(data, solution, cache, route)
            cache.changed[route], cache.stale[route] = is_changed, False


@lean_kernel
def _order(data: SearchData, clients: np.ndarray, order: int) -> None:
    """Sort the clients for insertion.

    With the urgent first, a short fleet serves the right ones. With the far first, the near fill their routes.
    """
    for place in range(1, len(clients)):
        if order != SHUFFLED:
            while place and _key(data, clients[place], order) > _key(data, clients[place - 1], order):
                clients[place], clients[place - 1] = clients[place - 1], clients[place]
                place -= 1
        else:
            other = below(place + 1)
            clients[place], clients[other] = clients[other], clients[place]


@lean_kernel
def _key(data: SearchData, client: int, order: int) -> float:
    if order == URGENT_FIRST:
        return data.costs[client, 0]  # of passing it by
    return data.clients[client].remoteness


@lean_kernel
def _copy(source: Solution, target: Solution, clients: np.ndarray, routes: np.ndarray) -> None:
    """Copy these clients' options, and the routes that are marked."""
    for client in clients:
        target.option[client] = source.option[client]
    for route in range(len(routes)):
        if routes[route]:
            copy_route(source, target, route)


@lean_kernel
def _undo(data: SearchData, solution: Solution, kept: Solution, cache: RouteCache, clients: np.ndarray) -> None:
    """Go back to the solution that was kept. The routes' update can wait, as the next ruin may change them again."""
    for client in clients:
        for day in range(len(data.weight)):
            cache.route_of[day, client] = NONE
    _copy(kept, solution, clients, cache.changed)
    for route in range(len(solution.sizes)):
        if cache.changed[route]:
            cache.stale[route] = True
            for client in solution.tours[route, 1 : solution.sizes[route] + 1]:
                cache.route_of[data.vehicles[route].day, client] = route
