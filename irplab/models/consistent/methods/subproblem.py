"""The thesis's exact subproblem: the linear program that sets times and quantities for fixed routes."""

import math
from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from irplab.algorithms.mip.linear import LinearProgram
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.route import Route, Stop


class _Delivery(NamedTuple):
    slot: int
    arrival: float  # as given. It only decides which of two vehicles comes first
    vehicle: int
    t: int  # the variables
    q: int


def best_schedule(
    problem: ConsistentProblem, routes: list[Route], demand: np.ndarray | None = None, time_limit: float = math.inf
) -> list[Route] | None:
    """Return the same routes, in order of time, at their least cost. None if they cannot keep the rules.

    Under order-up-to, a binary says whether a customer runs dry before a visit. Without it, the program could
    pretend to lose sales, so that less fills the customer.
    """
    demand = problem.demand if demand is None else demand
    lp, deliveries, variables = LinearProgram(), defaultdict(list), []
    last_stop: dict[tuple[int, int], tuple[int, float]] = {}
    for route in routes:
        times = _drive(lp, problem, route, last_stop)
        quantities = [lp.variable() for _ in times]
        lp.row(dict.fromkeys(quantities, 1), high=problem.useful_truck)
        variables.append(list(zip(times, quantities, strict=True)))
        for stop, t, q in zip(route.stops, times, quantities, strict=True):
            deliveries[stop.site].append(_Delivery(route.slot, stop.arrival, route.vehicle, t, q))
    for site, each in deliveries.items():
        each.sort()
        _arrive_regularly(lp, problem, each)
        _keep_stock(lp, problem, site, each, demand[site].tolist())
    if (values := lp.solve(time_limit)) is None:
        return None
    return [
        route._replace(
            stops=[Stop(site, max(0.0, values[q]), values[t]) for site, (t, q) in zip(route.tour, pairs, strict=True)]
        )
        for route, pairs in zip(routes, variables, strict=True)
    ]


def _drive(
    lp: LinearProgram, problem: ConsistentProblem, route: Route, last_stop: dict[tuple[int, int], tuple[int, float]]
) -> list[int]:
    """Constraints 2.8 to 2.14. `last_stop` has each vehicle's last arrival of the period so far, and the way home."""
    (opens, closes), legs, tour = problem.windows[:, :, route.slot], problem.legs, route.tour
    times = [lp.variable(opens[site], closes[site]) for site in tour]
    for (here, before), (there, after) in pairwise(zip(tour, times, strict=True)):
        lp.row({after: 1, before: -1}, low=legs[here, there])
    loading = problem.loading_factor * problem.service[tour].sum() if problem.loading_factor else 0.0
    lp.row({times[0]: 1}, low=max(opens[0], problem.ready[route.slot] + loading) + legs[0, tour[0]])
    lp.row({times[-1]: 1}, high=closes[0] - legs[tour[-1], 0])
    if (key := (route.slot // problem.subperiods, route.vehicle)) in last_stop:
        before, home = last_stop[key]
        lp.row({times[0]: 1, before: -1}, low=home + loading + legs[0, tour[0]])
    last_stop[key] = times[-1], legs[tour[-1], 0]
    return times


def _arrive_regularly(lp: LinearProgram, problem: ConsistentProblem, deliveries: list[_Delivery]) -> None:
    """Constraints 2.15 and 2.16."""
    for subperiod in range(problem.subperiods):
        times = [each.t for each in deliveries if each.slot % problem.subperiods == subperiod]
        if len(times) > 1:
            earliest, latest = lp.variable(cost=-problem.consistency_cost), lp.variable(cost=problem.consistency_cost)
            for t in times:
                lp.row({t: 1, earliest: -1}, low=0)
                lp.row({latest: 1, t: -1}, low=0)


def _keep_stock(
    lp: LinearProgram, problem: ConsistentProblem, site: int, deliveries: list[_Delivery], demand: list[float]
) -> None:
    """Constraints 2.19 to 2.32, from one visit to the next. Each interval between visits has its own lost sales."""
    full, opening, penalty = problem.useful_storage[site], problem.opening[site], problem.shortage_cost
    # The stock plus all demand so far, as terms and a constant. Demand until time t of a slot is linear in t.
    terms: dict[int, float] = {}
    constant = opening
    for each, following in zip(deliveries, [*deliveries[1:], None], strict=True):
        rate = demand[each.slot] / problem.slot_length
        earlier = sum(demand[: each.slot]) - rate * problem.slot_start(each.slot)
        found, lost = lp.variable(high=full), lp.variable(cost=penalty)
        lp.row(terms | {each.t: -rate, lost: 1, found: -1}, earlier - constant, earlier - constant)
        split = following is not None and following.slot == each.slot
        lp.row({found: 1, each.q: 1}, full if problem.order_up_to and not split else 0, full)
        if following and split:
            lp.row({following.t: 1, each.t: -1}, low=0)
        if problem.order_up_to:
            dry = lp.variable(high=1, whole=True)
            lp.row({lost: 1, dry: -sum(demand[: each.slot + 1])}, high=0)
            lp.row({found: 1, dry: full}, high=full)
        terms, constant = {found: 1, each.q: 1, each.t: rate}, earlier
    # After the last visit, a lost sale and a lower closing stock cost the same.
    lp.row(terms | {lp.variable(cost=penalty): 1}, low=opening + sum(demand) - constant)
