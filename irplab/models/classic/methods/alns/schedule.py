"""One customer's visits over the whole horizon, by dynamic programming, with everyone else's left as they are.

A label stands for a sequence of visits. It has a cost, and a reach: the most that those visits can bring without
overloading a route. One label dominates another that ends in the same period if it costs no more and reaches as far.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.models.classic.methods.alns.tours import Instance, Tours, insert
from irplab.routing.tours import cheapest_place

MOST_LABELS = 6  # in a period. Beyond it the most expensive is dropped, which is rare
LABEL = np.dtype(
    [(name, float) for name in ("cost", "reach", "spare")] + [(name, np.int64) for name in ("route", "place", "parent")]
)


class Table(NamedTuple):
    """Row 0 is the start, row t + 1 has the visits in period t, and the last row the ways to arrive at a period."""

    labels: np.ndarray
    used: np.ndarray  # [row]: how many labels it has
    left: np.ndarray  # [period]: the supply that the other customers leave


@kernel
def new_table(periods: int) -> Table:
    """Return room for one customer's dynamic program, to be used again for each."""
    return Table(np.empty((periods + 2, MOST_LABELS), LABEL), np.empty(periods + 2, np.int64), np.empty(periods))


@lean_kernel
def schedule(instance: Instance, tours: Tours, site: int, penalty: float, bias: np.ndarray, table: Table) -> None:
    """Give a customer without visits its cheapest ones. An overload costs `penalty` a unit, a detour `bias[t]`."""
    periods, vehicles = len(instance.supply), instance.vehicles
    labels, count, left = table
    arrivals = periods + 1
    labels[0, 0].cost = labels[0, 0].reach = 0.0
    count[0] = 1
    _supply_left(instance, tours, left)
    for period in range(periods):
        _arrive(instance, site, period, penalty, table)
        count[period + 1] = 0
        tried_empty = False
        for route in range(period * vehicles, (period + 1) * vehicles):
            if tours.size[route] == 0 and tried_empty:
                continue
            tried_empty |= tours.size[route] == 0
            detour, place = cheapest_place(instance.distance, tours.stops[route], tours.size[route], site)
            spare, full = max(instance.truck - tours.load[route], 0.0), instance.room[site, period]
            for a in range(count[arrivals]):
                cost, reach = labels[arrivals, a].cost + bias[period] * detour, labels[arrivals, a].reach + spare
                if instance.order_up_to and reach < full:
                    cost, reach = cost + penalty * (full - reach), full
                k = _keep(labels, count, period + 1, cost, min(reach, full))
                if k >= 0:
                    label = labels[period + 1, k]
                    label.route, label.place, label.spare = route, place, spare
                    label.parent = labels[arrivals, a].parent
    _arrive(instance, site, periods, penalty, table)
    best = 0
    for a in range(count[arrivals]):
        if labels[arrivals, a].cost < labels[arrivals, best].cost:
            best = a
    _book(instance, tours, site, labels, labels[arrivals, best].parent)


@lean_kernel
def _supply_left(instance: Instance, tours: Tours, left: np.ndarray) -> None:
    """Note in `left` what the depot could still ship by each period, beyond the loads that are booked."""
    shipped = 0.0
    for route in range(len(tours.load)):
        shipped += tours.load[route]
        left[route // instance.vehicles] = max(instance.supply[route // instance.vehicles] - shipped, 0.0)


@lean_kernel
def _arrive(instance: Instance, site: int, day: int, penalty: float, table: Table) -> None:
    """Extend the ways to last until a period: each earlier visit, with its cost if it is the last one."""
    labels, count, left = table
    arrivals, need, carry = len(count) - 1, instance.need[site, day], instance.carry[site]
    count[arrivals] = 0
    if need == 0:
        labels[arrivals, _keep(labels, count, arrivals, 0.0, 0.0)].parent = 0
    for s in range(day - 1, -1, -1):
        if need > instance.room[site, s] + instance.tolerance:
            break
        least = instance.room[site, s] if instance.order_up_to else need
        missing = 0.0
        for period in range(s, day):
            missing += max(least - left[period], 0.0)
        for k in range(count[s + 1]):
            label = labels[s + 1, k]
            reach = max(label.reach, need)
            # Where stock is cheaper at the customer, all that fits goes there. Elsewhere it comes just in time.
            held = reach if instance.order_up_to or (carry < 0 and missing == 0) else need
            cost = label.cost + penalty * (reach - label.reach + missing) + carry * (day - s) * held
            if carry > 0 and not instance.order_up_to:  # what this route cannot take came with the visit before
                early = max(min(label.reach, need) - instance.need[site, s] - label.spare, 0.0)
                cost += carry * (s + 1 - label.parent // MOST_LABELS) * early
            kept = _keep(labels, count, arrivals, cost, reach)
            if kept >= 0:
                labels[arrivals, kept].parent = (s + 1) * MOST_LABELS + k


@lean_kernel
def _keep(labels: np.ndarray, count: np.ndarray, row: int, cost: float, reach: float) -> int:
    """Add a label to a row and return its position, or -1 if one there dominates it."""
    kept = worst = 0
    for k in range(count[row]):
        if labels[row, k].cost <= cost and labels[row, k].reach >= reach:
            return -1
    for k in range(count[row]):
        if labels[row, k].cost < cost or labels[row, k].reach > reach:
            labels[row, kept] = labels[row, k]
            if labels[row, kept].cost > labels[row, worst].cost:
                worst = kept
            kept += 1
    position = kept if kept < MOST_LABELS else worst
    count[row] = min(kept + 1, MOST_LABELS)
    labels[row, position].cost, labels[row, position].reach = cost, reach
    return position


@lean_kernel
def _book(instance: Instance, tours: Tours, site: int, labels: np.ndarray, last: int) -> None:
    """Insert the visits from the last back, each delivery as late as the routes allow."""
    total = instance.need[site, -1]
    while last > 0:
        period, label = last // MOST_LABELS - 1, labels[last // MOST_LABELS, last % MOST_LABELS]
        parent = labels[label.parent // MOST_LABELS, label.parent % MOST_LABELS]
        if instance.order_up_to:
            total, before = label.reach, parent.reach
        else:
            before = max(instance.need[site, period], min(parent.reach, total - label.spare))
        insert(tours, period, label.route, label.place, site, total - before)
        tours.total[period, site], total, last = total, before, label.parent
