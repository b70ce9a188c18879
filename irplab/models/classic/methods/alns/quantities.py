"""The best quantities for fixed routes, as a minimum-cost circulation.

Goods flow from a period to its routes, and from a route to its visits. From each visit, the customer's total so far
flows on to its next visit, within the limits of limits.py, and in the end to node 0. From there the depot's total
flows back through the periods, last to first. Beside each limit of a truck or the depot runs an arc at a penalty.
"""

import numpy as np

from irplab.algorithms.flow import ARC, min_cost_flow, preferred
from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.classic.methods.alns.tours import Instance, Tours


@kernel
def set_quantities(instance: Instance, tours: Tours, penalty: float, give_up_above: float) -> tuple[float, float]:
    """Return what deliveries add to the holding cost, and the overload.

    With its penalty above `give_up_above`, infinity.
    """
    limits, visits = len(tours.price), sum(tours.size.ravel())
    arcs, potential = np.empty(2 * (limits + visits), ARC), np.zeros(1 + limits + visits)
    _potentials_from_prices(instance, tours, penalty, potential)
    sent = np.zeros(len(tours.size))
    _visit_arcs(instance, tours, arcs, potential, sent)
    _limit_arcs(instance, tours, penalty, arcs, sent)
    cost = min_cost_flow(arcs, potential, instance.tolerance, give_up_above)
    if cost == np.inf:
        return np.inf, 0.0
    overload = 0.0
    for k in range(limits):
        tours.price[k] = potential[arcs[2 * k].head] - potential[arcs[2 * k].tail]
        overload += arcs[2 * k + 1].flow
    _read_visits(instance, tours, arcs)
    return cost - penalty * overload, overload if overload > instance.tolerance else 0.0


@lean_kernel
def _potentials_from_prices(instance: Instance, tours: Tours, penalty: float, potential: np.ndarray) -> None:
    """The last solution's prices are nearly right for this one. Nodes are 0, the routes, the periods, the visits."""
    routes, worth = len(tours.size), 0.0
    for period in range(len(instance.supply) - 1, -1, -1):
        worth += min(max(tours.price[routes + period], 0.0), penalty)
        potential[1 + routes + period] = worth
        for route in range(period * instance.vehicles, (period + 1) * instance.vehicles):
            potential[1 + route] = worth + min(max(tours.price[route], 0.0), penalty) * (tours.size[route] > 0)


@lean_kernel
def _visit_arcs(instance: Instance, tours: Tours, arcs: np.ndarray, potential: np.ndarray, sent: np.ndarray) -> None:
    """Two arcs for each visit: its delivery, and its total. `sent` adds up the deliveries by route."""
    periods, sites = tours.route.shape
    node = len(tours.price)
    for site in range(1, sites):
        before, period = 0.0, _next_visit(tours.route, site, 0)
        while period < periods:
            route, later = tours.route[period, site], _next_visit(tours.route, site, period + 1)
            high = instance.room[site, period]
            low = high if instance.order_up_to else min(instance.need[site, later], high)
            cost = instance.carry[site] * (later - period)
            worth = potential[1 + tours.route[later, site]] if later < periods else 0.0
            total = preferred(cost, worth - potential[1 + route], low, high, tours.total[period, site])
            node += 1
            potential[node] = potential[1 + route]
            _set(arcs, 2 * node - 2, 1 + route, node, 0.0, high, 0.0, total - before)
            _set(arcs, 2 * node - 1, node, node + 1 if later < periods else 0, low, high, cost, total)
            sent[route] += max(total - before, 0.0)
            before, period = total, later


@lean_kernel
def _limit_arcs(instance: Instance, tours: Tours, penalty: float, arcs: np.ndarray, sent: np.ndarray) -> None:
    """The arcs for the depot's supply and the trucks' room. Beside each runs an arc that exceeds it at a penalty."""
    routes, periods = len(sent), len(instance.supply)
    shipped, most = 0.0, sum(instance.room[:, -1])
    for day in range(periods):
        period = 1 + routes + day
        for route in range(day * instance.vehicles, (day + 1) * instance.vehicles):
            _set(arcs, 2 * route, period, 1 + route, 0.0, instance.truck, 0.0, sent[route])
            _set(arcs, 2 * route + 1, period, 1 + route, 0.0, most, penalty, sent[route] - instance.truck)
            shipped += sent[route]
        later, supply = period + 1 if day + 1 < periods else 0, instance.supply[day]
        _set(arcs, 2 * (routes + day), later, period, 0.0, supply, 0.0, shipped)
        _set(arcs, 2 * (routes + day) + 1, later, period, 0.0, most, penalty, shipped - supply)


@lean_kernel
def _read_visits(instance: Instance, tours: Tours, arcs: np.ndarray) -> None:
    """Read each visit's quantity and each route's load from the flow."""
    periods, sites = tours.route.shape
    a = 2 * len(tours.price) + 1
    tours.load[:] = 0.0
    for site in range(1, sites):
        before, useful = 0.0, np.inf if instance.order_up_to else instance.need[site, periods]
        for period in range(periods):
            if tours.route[period, site] >= 0:
                tours.total[period, site] = arcs[a].flow
                tours.booked[period, site] = min(arcs[a].flow, useful) - before
                tours.load[tours.route[period, site]] += tours.booked[period, site]
                before, a = min(arcs[a].flow, useful), a + 2


@lean_kernel
def _next_visit(route: np.ndarray, site: int, period: int) -> int:
    """Return the first period from `period` on in which the site is visited, or the end of the horizon."""
    while period < len(route) and route[period, site] < 0:
        period += 1
    return period


@lean_kernel
def _set(arcs: np.ndarray, a: int, tail: int, head: int, low: float, high: float, cost: float, flow: float) -> None:
    """Fill in arc `a`. `flow` is a guess to start from."""
    arc = arcs[a]
    arc.tail, arc.head, arc.low, arc.high, arc.cost, arc.flow = tail, head, low, high, cost, flow
