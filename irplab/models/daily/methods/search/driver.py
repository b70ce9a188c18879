"""From one morning's calls and offers to today's routes."""

import math
from concurrent.futures import ThreadPoolExecutor
from itertools import groupby
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.models.daily.methods.calls import Calls
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.planner import Budget
from irplab.models.daily.methods.search.anneal import anneal
from irplab.models.daily.methods.search.case import Offers, for_today, make_case
from irplab.models.daily.methods.search.recreate import MOST_PLACES, Places
from irplab.models.daily.methods.search.schedule import Case, Draft, Notes
from irplab.models.daily.problem import DailyProblem

HOT, COLD = 5.0, 0.05  # temperatures, as shares of what a visit costs
WARM = 2.0  # to start with where only today's routes are searched
POLISH = 0.5  # the further iterations for today's routes alone, as a share
CHUNK = 500  # iterations between two looks at the clock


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
    return int(np.clip(400 * calls, 4000, 14_000 + 20 * calls))


def search(problem: DailyProblem, calls: Calls, estimates: Estimates, offers: Offers, budget: Budget) -> Found:
    """First over all days of the offers. Then today's routes, which alone are driven, get some more care."""
    case, days = make_case(problem, calls, estimates, offers), offers.drops.shape[2]
    if not len(case.active):
        return Found(np.zeros(len(calls.site), int), [], math.inf)
    iterations, alone = budget.iterations(usual_iterations(len(case.active))), calls.total(estimates.alone)
    # Among few calls, each bears a real part of the way out and back.
    visit_cost = float(np.mean(calls.total(estimates.visit)[1:] + 0.5 * alone[1:] / len(case.active)))
    annealer = _Annealer(budget, visit_cost)

    hot, until = (HOT, 0.8) if days > 1 else (WARM, 1)
    best = today = annealer.cool(case, _empty_draft(case), iterations, hot, until)
    drops = case.drops[np.arange(len(calls.site)), best.choice]
    if days > 1 and drops[:, 0].any():
        rows = slice(len(case.kind))
        start = Draft(best.tours[rows].copy(), best.sizes[rows].copy(), (drops[:, 0] > 0).astype(np.int64))
        one_day = for_today(case, drops[:, 0], skipping=1000 * (alone + visit_cost))
        today = annealer.cool(one_day, start, POLISH * iterations, WARM, until=1)
    spare = case.supply - drops.sum(axis=0).cumsum()
    return Found(best.choice, _trips(case, today), drops[:, 0].sum() + max(0, spare.min()))


def _empty_draft(case: Case) -> Draft:
    """A row has room for every call on a route of its own."""
    rows, choice = len(case.supply) * len(case.kind), np.where(case.largest_drop.any(axis=1), -1, 0)
    return Draft(np.zeros((rows, 2 * len(case.active) + 4), np.int32), np.zeros(rows, np.int64), choice)


class _Chain:
    """One line of search, for one core."""

    def __init__(self, case: Case, start: Draft) -> None:
        self.case, self.lowest = case, math.inf  # of its last stretch
        self.draft, self.kept, self.met = (Draft(*map(np.copy, start)) for _ in range(3))
        self.notes, self.places = _scratch(start, len(case.supply))

    @property
    def arguments(self) -> tuple[Case, tuple[Draft, Draft, Draft], Notes, Places]:
        return self.case, (self.draft, self.kept, self.met), self.notes, self.places

    def go_on(self, temperatures: np.ndarray, seed: int) -> None:
        self.lowest = anneal(*self.arguments, temperatures, seed)


class _Annealer:
    """Runs the kernel in chunks, between which it looks at the clock. With several `jobs`, each runs a chain."""

    def __init__(self, budget: Budget, visit_cost: float) -> None:
        self.budget, self.visit_cost, self.seeds = budget, visit_cost, np.random.default_rng(budget.seed)

    def cool(self, case: Case, draft: Draft, iterations: float, hot: float, until: float) -> Draft:
        """The best draft. `until` is the share of the morning's time at which it must end."""
        effort, run = self.budget.effort, self.budget.run
        chains = [_Chain(case, draft) for _ in range(1 if self.budget.simulated else effort.jobs)]
        best, lowest, done, total = draft, math.inf, 0, math.ceil(iterations)
        with run.compiling():
            compile_for(anneal, *chains[0].arguments, np.zeros(0), 0)
        while True:
            used = self.budget.used / until
            # If time runs short, it must still end cold. A given number of iterations is to repeat exactly, though.
            hurry = 0 if effort.iterations else 2 * used - 1
            count = 0 if used >= 1 or run.interrupted else min(CHUNK, total - done)
            progress = np.maximum((done + np.arange(count)) / total, hurry)
            leader = self._go_on(chains, self.visit_cost * hot * (COLD / hot) ** progress)
            if leader.lowest < lowest:
                lowest, best = leader.lowest, Draft(*map(np.copy, leader.met))
            done += count
            run.progress()
            if used >= 1:
                limit = effort.time_limit
                run.warn(f"The time limit of {limit:g} s ended the search. More time may give a cheaper plan.")
            if done == total or count == 0:
                return best

    def _go_on(self, chains: list[_Chain], temperatures: np.ndarray) -> _Chain:
        """All chains do a chunk at once. The others then join the one that did best, which is returned."""
        seeds = [int(self.seeds.integers(2**31)) for _ in chains]
        with ThreadPoolExecutor(len(chains)) as threads:  # a kernel lets other threads run
            list((threads.map if len(chains) > 1 else map)(_Chain.go_on, chains, [temperatures] * len(chains), seeds))
        leader = min(chains, key=lambda chain: chain.lowest)
        chains[:] = [chain if chain is leader else _Chain(leader.case, leader.draft) for chain in chains]
        return leader


def _scratch(draft: Draft, days: int) -> tuple[Notes, Places]:
    rows, width = draft.tours.shape
    by_row = np.zeros(rows), np.zeros(rows, np.int64), np.zeros(rows, bool)
    by_place = np.zeros((rows, width)), np.zeros((rows, width)), np.zeros((rows, width, 3)), np.zeros((rows, width, 3))
    notes = Notes(*by_row, *by_place, np.full((days, len(draft.choice)), -1), np.zeros(days))
    extra, room = np.zeros((2, days, MOST_PLACES))
    row, place = np.zeros((2, days, MOST_PLACES), np.int64)
    return notes, Places(np.zeros(days, np.int64), extra, room, row, place, np.zeros(rows, bool))


def _trips(case: Case, draft: Draft) -> list[Trip]:
    return [
        Trip(int(kind), vehicle, list(calls))
        for vehicle, kind in enumerate(case.kind)
        for is_call, calls in groupby(draft.tours[vehicle, 1 : draft.sizes[vehicle] + 1].tolist(), bool)
        if is_call
    ]
