"""Quantities for given routes and times, and the shortfall that they leave: lost sales, and a lower closing stock.

A scenario of demand is an array `used[site, slot]`: all demand before that slot. Its last column is the total.
"""

import numpy as np

from irplab.algorithms.flow import ARC, add_arc, min_cost_flow_backwards
from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.consistent.methods.alns.tours import ABSENT, SearchData, departure, visits_in


def cumulative(demand: np.ndarray) -> np.ndarray:
    """Scenarios in that form, from demand by slot."""
    used = np.zeros((*demand.shape[:-1], demand.shape[-1] + 1))
    np.cumsum(demand, axis=-1, out=used[..., 1:])
    return used


@lean_kernel
def rate(data: SearchData, used: np.ndarray, site: int, slot: int) -> float:
    """Return a customer's demand for each unit of time in a slot."""
    return (used[site, slot + 1] - used[site, slot]) / data.slot_length


@lean_kernel
def used_by(data: SearchData, used: np.ndarray, site: int, slot: int, time: float) -> float:
    """Return all demand until a time of a slot."""
    return used[site, slot] + rate(data, used, site, slot) * (time - slot % data.subperiods * data.slot_length)


@lean_kernel
def follow(data: SearchData, stops: np.ndarray, used: np.ndarray, site: int, truck: float, log: np.ndarray) -> float:
    """Follow a customer's stock, and return its shortfall. Each visit fills it as far as a load of `truck` allows.

    `log` gets the stock at the start of each slot, and the shortfall in it.
    """
    stock, sold, shortfall = data.opening[site], 0.0, 0.0
    for slot in range(len(data.ready)):
        log[0, slot], lost = stock, 0.0
        first, second = visits_in(data, stops, site, slot)
        for place in (first, second):
            if place != ABSENT:
                stop, depot = stops[place], stops[stops[place].depot]
                now = used_by(data, used, site, slot, stop.time)
                lost += max(0.0, now - sold - stock)
                stock, sold = max(0.0, stock - now + sold), now
                quantity = data.storage[site] - stock
                if not data.order_up_to or (place == first and second != ABSENT):
                    quantity = max(0.0, min(quantity, stop.quantity + truck - depot.quantity))
                depot.quantity += quantity - stop.quantity
                stop.quantity, stock = quantity, stock + quantity
        now = used[site, slot + 1]
        lost += max(0.0, now - sold - stock)
        stock, sold = max(0.0, stock - now + sold), now
        if slot == len(data.ready) - 1:  # the opening stock is due again
            lost += max(0.0, data.opening[site] - stock)
        log[1, slot] = lost
        shortfall += lost
    return shortfall


@kernel
def follow_all(data: SearchData, stops: np.ndarray, used: np.ndarray, truck: float) -> float:
    """`follow` for every customer. Returns their total shortfall."""
    shortfall, log = 0.0, np.empty((2, len(data.ready)))
    for site in range(1, len(used)):
        shortfall += follow(data, stops, used, site, truck, log)
    return shortfall


@lean_kernel
def overload(data: SearchData, stops: np.ndarray) -> float:
    """Return what the routes carry beyond the capacity of their trucks, in all."""
    excess = 0.0
    for start in range(departure(data, 0, 0), len(stops), 2):
        if stops[start].quantity > data.truck * (1 + 1e-8):
            excess += stops[start].quantity - data.truck
    return excess


@kernel
def least_shortfall(data: SearchData, stops: np.ndarray, used: np.ndarray) -> float:
    """Set the best quantities. Stock costs nothing to hold, so that is to fill everyone if the trucks can."""
    shortfall = follow_all(data, stops, used, np.inf)
    if overload(data, stops) == 0:
        return shortfall
    if not data.order_up_to:
        _share_out(data, stops, used)
    return follow_all(data, stops, used, data.truck)


@kernel
def mean_shortfall(data: SearchData, stops: np.ndarray, pool: np.ndarray) -> float:
    """Return the mean shortfall over a pool of scenarios, each with its own best quantities."""
    total = 0.0
    for k in range(len(pool)):  # not `for used in pool`, whose rows have another type and would be compiled for anew
        total += least_shortfall(data, stops, pool[k])
    return total / len(pool)


@kernel
def _share_out(data: SearchData, stops: np.ndarray, used: np.ndarray) -> None:
    """Solve a flow from the trucks through the stocks to the sales.

    It starts from the quantities that fill everyone.
    """
    first_route = departure(data, 0, 0)
    routes = (len(stops) - first_route) // 2
    arcs, count, nodes = np.empty(routes + 6 * first_route, ARC), 0, 1 + routes
    for route in range(routes):
        count = add_arc(arcs, count, 0, 1 + route, 0.0, data.truck, stops[first_route + 2 * route].quantity)
    arc_of = np.full(first_route, ABSENT)
    for site in range(1, len(used)):
        full, shelf, sold = data.storage[site], 0, 0.0  # `shelf` is the node after the last visit
        for slot in range(len(data.ready)):
            for place in visits_in(data, stops, site, slot):
                if place != ABSENT:
                    stop = stops[place]
                    now, route = used_by(data, used, site, slot, stop.time), (stop.depot - first_route) // 2
                    if shelf:
                        count = add_arc(arcs, count, shelf, 0, -1.0, max(0.0, min(full, now - sold)), 0.0)
                    kept = max(0.0, full - stop.quantity)
                    count = add_arc(arcs, count, shelf, nodes, 0.0, full if shelf else kept, kept)
                    arc_of[place], count = count, add_arc(arcs, count, 1 + route, nodes, 0.0, full, stop.quantity)
                    count = add_arc(arcs, count, nodes, nodes + 1, 0.0, full, full)
                    shelf, sold, nodes = nodes + 1, now, nodes + 2
        if shelf:  # the opening stock is due at the end, like a last sale
            due = min(full, used[site, -1] - sold + data.opening[site])
            count = add_arc(arcs, count, shelf, 0, -1.0, due, 0.0)
            count = add_arc(arcs, count, shelf, 0, 0.0, full, full - due)
    min_cost_flow_backwards(arcs[:count], np.zeros(nodes), 1e-10 * data.truck)
    for place, arc in enumerate(arc_of):
        if arc != ABSENT:
            stops[stops[place].depot].quantity += arcs[arc].flow - stops[place].quantity
            stops[place].quantity = arcs[arc].flow
