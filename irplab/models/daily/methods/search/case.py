"""One morning's calls and offers, as the arrays that the kernels work on."""

import math
from typing import NamedTuple

import numpy as np

from irplab.core.inputs import Document
from irplab.models.daily.methods.calls import Calls, usable_trucks
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.search.schedule import Case
from irplab.models.daily.problem import DailyProblem, Truck

FIRST_CUT = 0.3  # the first unit that is cut from a load costs this share of delivering it later
NEIGHBOURS = 60  # that are listed for each call


class Offers(NamedTuple):
    """The options of each call. Option 0 has no visit, and one that is not allowed has an infinite cost."""

    costs: np.ndarray  # by call and option
    drops: np.ndarray  # and by day
    trust: float = 1.0  # each day's routes count this share of the day's before, as they are less sure to be driven


def make_case(problem: DailyProblem, calls: Calls, estimates: Estimates, offers: Offers) -> Case:
    site, lines = calls.site, calls.lines
    between = np.ix_(site, site)
    legs = problem.distance_cost * problem.distances[between] + problem.stop_cost * (site > 0)
    # Every depot of a row counts a reload, so the day is longer by one at each end.
    windows = np.column_stack([problem.service[site], problem.opens[site], problem.closes[site]])
    windows[0, 1] -= problem.reload_time
    kind = np.array([k for k, truck in enumerate(problem.trucks) for _ in range(_vehicles(problem, calls, truck))])
    capacity, _, fixed_cost, shift = np.array([truck[1:] for truck in problem.trucks], float)[kind].T.copy()
    drop = calls.total(lines.most)[1:]
    per_unit = estimates.visit.sum() / drop.sum() + np.average(estimates.unit, weights=lines.rate)
    shortage_cost = float(np.average(estimates.shortage, weights=lines.rate))
    return Case(
        legs=legs,
        legs_into=legs.T.copy(),
        times=problem.times[between],
        windows=windows,
        timed=problem.has_clock,
        **_offered(legs, offers),
        kind=kind,
        capacity=capacity,
        fixed_cost=fixed_cost,
        shift=(shift + 2 * problem.reload_time) * (1 + 1e-12) + 1e-12,
        max_routes=problem.max_routes or len(site),
        supply=calls.supply[: offers.drops.shape[2]].copy(),
        weight=offers.trust ** np.arange(offers.drops.shape[2]),
        cut_cost=float(min(FIRST_CUT * per_unit, shortage_cost)),
        shortage_cost=shortage_cost,
        usual_load=float(lines.rate.sum()),
    )


def for_today(case: Case, drops: np.ndarray, skipping: np.ndarray) -> Case:
    """For today's routes alone, with these drops by call. Option 1 is the visit, and `skipping` it costs that much."""
    costs = np.column_stack([skipping * (drops > 0), np.where(drops > 0, 0, np.inf)])
    offers = Offers(costs, np.column_stack([np.zeros(len(drops)), drops])[..., None])
    return case._replace(**_offered(case.legs, offers), supply=np.full(1, np.inf))


def _offered(legs: np.ndarray, offers: Offers) -> Document:
    """The fields of a case that follow from the offers."""
    costs = offers.costs - offers.costs.min(axis=1, keepdims=True)
    drops = np.where(np.isfinite(costs)[..., None], offers.drops, 0)
    largest = drops.max(axis=1)
    active = np.flatnonzero(largest.any(axis=1))
    apart = legs[np.ix_(active, active)] + legs[np.ix_(active, active)].T
    np.fill_diagonal(apart, -np.inf)
    near = np.zeros((len(legs), min(len(active), NEIGHBOURS)), np.int64)
    near[active] = active[np.argsort(apart, axis=1, kind="stable")[:, :NEIGHBOURS]]
    order = np.argsort(costs, axis=1, kind="stable")
    fields = {"active": active, "near": near, "costs": costs, "drops": drops}
    fields |= {"cheapest_first": order, "largest_drop": largest}
    return {name: np.ascontiguousarray(values) for name, values in fields.items()}


def _vehicles(problem: DailyProblem, calls: Calls, truck: Truck) -> int:
    """How many of a type get a row: all that there are, or else more than could be of use on one day."""
    if truck not in usable_trucks(problem):
        return 0
    site = calls.site[1:]
    routes = min(len(site), math.ceil(2 * calls.lines.most.sum() / truck.capacity) + 1)
    useful = math.ceil(routes / (problem.max_routes or routes))
    if problem.has_clock:
        round_trips = problem.times[0, site] + problem.times[site, 0] + problem.service[site] + problem.reload_time
        window = np.quantile(problem.closes[site] - np.maximum(problem.opens[site], problem.opens[0]), 0.25)
        hours = np.minimum(min(truck.shift, problem.closes[0] - problem.opens[0]), max(window, 0) + round_trips)
        alone = (round_trips / np.maximum(hours, 1e-9)).clip(0, 1).sum()  # if each call had a route of its own
        useful = max(useful, min(math.ceil(alone) + 3, 40 + len(site) // 8))
    return int(min(truck.available, useful, len(site)))
