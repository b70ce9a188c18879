"""From one morning's calls and offers to today's routes."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.core.inputs import Document
from irplab.models.daily.methods.calls import Calls, usable_trucks
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.planner import Budget
from irplab.models.daily.methods.search.anneal import LARGE_RUIN, anneal
from irplab.models.daily.methods.search.recreate import MOST_PLACES, Places
from irplab.models.daily.methods.search.schedule import Case, Draft, Notes
from irplab.models.daily.problem import DailyProblem, Truck

HOT, COLD = 5.0, 0.05  # temperatures, as shares of what a visit costs
WARM = 2.0  # to start with where only today's routes are searched
POLISH = 0.5  # the further iterations for today's routes alone, as a share
CHUNK = 500  # iterations between two looks at the clock
FIRST_CUT = 0.3  # the first unit that is cut from a load costs this share of delivering it later


class Offers(NamedTuple):
    """The options of each call. Option 0 has no visit, and one that is not allowed has an infinite cost."""

    costs: np.ndarray  # by call and option
    drops: np.ndarray  # and by day


class Trip(NamedTuple):
    """One of today's routes."""

    kind: int
    vehicle: int
    calls: list[int]


class Found(NamedTuple):
    choice: np.ndarray  # by call, its option
    trips: list[Trip]  # each vehicle's in driving order
    allowance: float  # the most that may leave the depot today, if the later days are to get theirs


def usual_iterations(calls: int) -> int:
    return int(np.clip(200 * calls, 5000, 20_000 + 15 * calls))


def search(problem: DailyProblem, calls: Calls, estimates: Estimates, offers: Offers, budget: Budget) -> Found:
    """First over all days of the offers. Then today's routes, which alone are driven, get some more care."""
    case, days = _case(problem, calls, estimates, offers), offers.drops.shape[2]
    if not len(case.active):
        return Found(np.zeros(len(calls.site), int), [], math.inf)
    iterations = budget.iterations(usual_iterations(len(case.active)))
    visit = float(np.mean(calls.total(estimates.visit)[1:] + 0.5 * calls.total(estimates.alone)[1:] / len(case.active)))
    annealer = _Annealer(budget, visit)
    rows, calls_count = days * len(case.kind), len(calls.site)
    choice = np.where(case.largest_drop.any(axis=1), -1, 0)
    start = Draft(np.zeros((rows, 2 * len(case.active) + 4), np.int32), np.zeros(rows, np.int64), choice)
    best = today = annealer.cool(case, start, iterations, HOT if days > 1 else WARM, until=0.8 if days > 1 else 1)
    drops = case.drops[np.arange(calls_count), best.choice]
    if days > 1 and drops[:, 0].any():
        vehicles, must = len(case.kind), np.where(drops[:, 0] > 0, 0, np.inf)
        skipping = 1e3 * (calls.total(estimates.alone) + visit) * (drops[:, 0] > 0)
        fixed = Offers(np.column_stack([skipping, must]), np.column_stack([0 * drops[:, 0], drops[:, 0]])[..., None])
        start = Draft(best.tours[:vehicles].copy(), best.sizes[:vehicles].copy(), (drops[:, 0] > 0).astype(np.int64))
        one_day = case._replace(**_offered(case.legs, fixed), supply=np.full(1, np.inf))
        today = annealer.cool(one_day, start, POLISH * iterations, WARM, until=1)
    spare = case.supply - drops.sum(axis=0).cumsum()
    return Found(best.choice, _trips(case, today), drops[:, 0].sum() + max(0, spare.min()))


class _Annealer:
    """Runs the kernel in chunks, between which it looks at the clock."""

    def __init__(self, budget: Budget, visit_cost: float) -> None:
        self.budget, self.visit_cost, self.seeds = budget, visit_cost, np.random.default_rng(budget.seed)

    def cool(self, case: Case, draft: Draft, iterations: float, hot: float, until: float) -> Draft:
        """The best draft. `until` is the share of the morning's time at which it must end."""
        kept, met, best = (Draft(*map(np.copy, draft)) for _ in range(3))
        notes, places = _scratch(draft, len(case.supply))
        lowest, done, total = math.inf, 0, math.ceil(iterations)
        effort, run = self.budget.effort, self.budget.run
        with run.compiling():
            compile_for(anneal, case, (draft, kept, met), notes, places, np.zeros(0), 0)
        while True:
            used = self.budget.used / until
            # If time runs short, it must still end cold. A given number of iterations is to repeat exactly, though.
            hurry = 0 if effort.iterations else 2 * used - 1
            count = 0 if used >= 1 or run.interrupted else min(CHUNK, total - done)
            progress = np.maximum((done + np.arange(count)) / total, hurry)
            temperatures = self.visit_cost * hot * (COLD / hot) ** progress
            cost = anneal(case, (draft, kept, met), notes, places, temperatures, int(self.seeds.integers(2**31)))
            if cost < lowest:
                lowest, best, met = cost, met, best
            done += count
            run.progress()
            if used >= 1:
                limit = effort.time_limit
                run.warn(f"The time limit of {limit:g} s ended the search. More time may give a cheaper plan.")
            if done == total or count == 0:
                return best


def _scratch(draft: Draft, days: int) -> tuple[Notes, Places]:
    rows, width = draft.tours.shape
    by_row = np.zeros(rows), np.zeros(rows, np.int64), np.zeros(rows, bool)
    by_place = np.zeros((rows, width)), np.zeros((rows, width)), np.zeros((rows, width, 3)), np.zeros((rows, width, 3))
    notes = Notes(*by_row, *by_place, np.full((days, len(draft.choice)), -1), np.zeros(days))
    extra, room = np.zeros((2, days, MOST_PLACES))
    row, place = np.zeros((2, days, MOST_PLACES), np.int64)
    return notes, Places(np.zeros(days, np.int64), extra, room, row, place, np.zeros(rows, bool))


def _case(problem: DailyProblem, calls: Calls, estimates: Estimates, offers: Offers) -> Case:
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
        cut_cost=float(min(FIRST_CUT * per_unit, shortage_cost)),
        shortage_cost=shortage_cost,
        usual_load=float(lines.rate.sum()),
    )


def _offered(legs: np.ndarray, offers: Offers) -> Document:
    """The fields of a case that follow from the offers."""
    costs = offers.costs - offers.costs.min(axis=1, keepdims=True)
    drops = np.where(np.isfinite(costs)[..., None], offers.drops, 0)
    largest = drops.max(axis=1)
    active = np.flatnonzero(largest.any(axis=1))
    apart = legs[np.ix_(active, active)] + legs[np.ix_(active, active)].T
    np.fill_diagonal(apart, -np.inf)
    near = np.zeros((len(legs), min(len(active), 2 * LARGE_RUIN)), np.int64)
    near[active] = active[np.argsort(apart, axis=1, kind="stable")[:, : 2 * LARGE_RUIN]]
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


def _trips(case: Case, draft: Draft) -> list[Trip]:
    return [
        Trip(int(kind), vehicle, list(calls))
        for vehicle, kind in enumerate(case.kind)
        for is_call, calls in groupby(draft.tours[vehicle, 1 : draft.sizes[vehicle] + 1].tolist(), bool)
        if is_call
    ]
