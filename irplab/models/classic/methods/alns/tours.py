"""The arrays that the compiled search works on, and the few edits that keep them consistent.

Periods count from 0. Route r is vehicle r % K in period r // K.
"""

from typing import NamedTuple, Self

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.models.classic import limits
from irplab.models.classic.problem import ClassicProblem
from irplab.routing import tours as rows


class Instance(NamedTuple):
    """A problem as the arrays that the compiled search reads. `Instance.of(problem)` makes one.

    Parameters
    ----------
    distance
        The cost of driving from site to site.
    near
        For each site: all customers, nearest first.
    need, room
        By site and period: the least and the most that may have been delivered so far.
    supply
        By period: the most that the depot can have shipped so far.
    carry
        By site: what a unit costs more in a period there than at the depot. It may be negative.
    idle_holding
        The holding cost if nothing were delivered.
    vehicles, truck
        The paper's K and Q.
    order_up_to
        Whether each visit must fill the customer.
    symmetric
        Whether each distance equals the way back.
    tolerance
        A quantity below this is rounding.
    """

    distance: np.ndarray
    near: np.ndarray
    need: np.ndarray
    room: np.ndarray
    supply: np.ndarray
    carry: np.ndarray
    idle_holding: float
    vehicles: int
    truck: float
    order_up_to: bool
    symmetric: bool
    tolerance: float

    @classmethod
    def of(cls, problem: ClassicProblem) -> Self:
        distance = problem.distances * problem.distance_cost
        return cls(
            distance,
            nearest_first(problem.distances),
            limits.need(problem),
            limits.room(problem),
            limits.supply(problem),
            problem.holding - problem.holding[0],
            limits.idle_holding(problem),
            min(problem.vehicles, len(problem.sites) - 1),
            float(problem.truck),
            problem.order_up_to,
            bool((distance == distance.T).all()),
            limits.tolerance(problem),
        )


def nearest_first(distance: np.ndarray) -> np.ndarray:
    """A customer heads its own list, also where another shares its place."""
    return np.argsort((distance + distance.T - np.eye(len(distance)))[:, 1:], axis=1, kind="stable") + 1


class Tours(NamedTuple):
    stops: np.ndarray  # [route]: its tour, as `routing.tours` has it. Two more rows are for drafts
    size: np.ndarray  # [route]: the number of customers
    route: np.ndarray  # [period, site]: the route that visits, or -1
    place: np.ndarray  # [period, site]: its position in `stops`
    between: np.ndarray  # [period, site]: its two neighbours, as one number, when local search last looked at it
    booked: np.ndarray  # [period, site]: the part of the delivery that is needed. The rest gives way to others
    load: np.ndarray  # [route]: the sum of that
    total: np.ndarray  # [period, site]: all delivered up to and with this visit
    price: np.ndarray  # of a unit of room on each route, and then of supply in each period

    @classmethod
    def empty(cls, instance: Instance) -> Self:
        sites, periods = instance.room.shape
        routes, visits = periods * instance.vehicles, (periods, sites)
        return cls(
            np.zeros((routes + 2, sites + 1), int),
            np.zeros(routes, int),
            np.full(visits, -1, int),
            np.zeros(visits, int),
            np.full(visits, -1, int),
            np.zeros(visits),
            np.zeros(routes),
            np.zeros(visits),
            np.zeros(routes + periods),
        )


@lean_kernel
def insert(tours: Tours, period: int, route: int, place: int, site: int, quantity: float) -> None:
    """Put a visit at a place of `route`, which belongs to `period`. The later stops move up."""
    rows.insert(tours.stops[route], tours.size[route], place, site)
    tours.size[route] += 1
    note_places(tours, period, route, place, tours.size[route])
    tours.load[route] += quantity
    tours.route[period, site], tours.booked[period, site] = route, quantity


@lean_kernel
def remove(tours: Tours, period: int, site: int) -> None:
    """Take out a site's visit of `period`. The later stops close the gap."""
    route, place = tours.route[period, site], tours.place[period, site]
    rows.remove(tours.stops[route], tours.size[route], place)
    tours.size[route] -= 1
    note_places(tours, period, route, place, tours.size[route])
    tours.load[route] -= tours.booked[period, site]
    tours.route[period, site], tours.booked[period, site] = -1, 0.0


@lean_kernel
def remove_customer(tours: Tours, site: int) -> None:
    """Take out all its visits."""
    for period in range(len(tours.route)):
        if tours.route[period, site] >= 0:
            remove(tours, period, site)


@lean_kernel
def note_places(tours: Tours, period: int, route: int, first: int, last: int) -> None:
    """Note where the stops from place `first` to place `last` stand, after they have moved."""
    for place in range(first, last + 1):
        tours.place[period, tours.stops[route, place]] = place


@lean_kernel
def transport(instance: Instance, tours: Tours) -> float:
    """Return the cost of driving all routes."""
    cost = 0.0
    for route in range(len(tours.size)):
        cost += rows.length(instance.distance, tours.stops[route], tours.size[route])
    return cost
