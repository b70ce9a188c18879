"""Runs the annealing within a share of the budget, and turns its best plan into a draft for the ALNS.

Two runs can end several percent apart, and a longer run gains little. So several plans start, and after each round only
the cheaper half goes on, at a lower temperature.
"""

import math
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.algorithms.random_numbers import seed_operators
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.short_fleet.anneal import MOVES, anneal
from irplab.models.consistent.methods.alns.short_fleet.loads import NO_VISIT
from irplab.models.consistent.methods.alns.short_fleet.moves import Plan
from irplab.models.consistent.methods.alns.short_fleet.order import Order
from irplab.models.consistent.methods.alns.tours import SearchData
from irplab.models.consistent.methods.alns.tuning import least_seconds

HOT, COLD = 4.0, 0.12  # temperatures, in the mean way to a customer's nearest neighbours
COOLER = 0.63  # a round starts at this share of the last one's temperature
MOST_ROUNDS = 4
TIME_SHARE = 0.7
MOVES_FOR_AN_ITERATION = 100  # of the ALNS
MOVES_IN_A_SECOND = 350_000  # roughly. It only sets the number of rounds where the work is given in iterations
CHUNK = 4  # temperatures between two looks at the clock


class _Entrant(NamedTuple):
    cost: float
    plan: Plan


def regular_draft(data: SearchData, pool: np.ndarray, run: Run, iterations: int | None) -> Draft:
    """It takes a share of the time. If the ALNS has a count of `iterations`, that sets its work, so that it repeats."""
    empty = _no_visits(data)
    with run.compiling():
        compile_for(anneal, data, pool[0], (empty, empty, empty), np.zeros(0), np.inf)
        tours.append(data, Draft.empty(data).stops, 1, 0, 0, 0.0)
    seed_operators(run.seed)
    annealer = _Annealer(data, pool[0], run, iterations)
    rounds = annealer.rounds()
    entrants = [_Entrant(np.inf, empty)] * 2 ** (rounds - 1)
    for number in range(rounds):
        hot = HOT * COOLER**number
        cold = COLD if len(entrants) == 1 else hot * COOLER**2
        ends = np.linspace(number, number + 1, len(entrants) + 1)[1:] / rounds
        entrants = [annealer.cool(entrant, hot, cold, end) for entrant, end in zip(entrants, ends, strict=True)]
        entrants = sorted(entrants, key=lambda entrant: entrant.cost)[: max(1, len(entrants) // 2)]
    draft = _as_draft(data, entrants[0].plan)
    draft.make_feasible(pool)
    return draft


class _Annealer:
    """Cools one plan after another, and keeps count of the budget that they share."""

    def __init__(self, data: SearchData, used: np.ndarray, run: Run, iterations: int | None) -> None:
        self.data, self.used, self.run, self.moves = data, used, run, 0
        self.scale = np.sort(data.cost, axis=1)[1:, 1:6].mean() or data.shortage_cost * data.truck / 1000
        self.seconds = TIME_SHARE * (run.time_limit if math.isfinite(run.time_limit) else 60)
        self.all_moves = None if iterations is None else MOVES_FOR_AN_ITERATION * iterations + 1

    def rounds(self) -> int:
        """Return one more for each doubling of the budget, since a plan that gets too few moves tells nothing."""
        seconds = self.seconds if self.all_moves is None else self.all_moves / MOVES_IN_A_SECOND
        doublings = math.log2(max(1.0, seconds / (TIME_SHARE * least_seconds(self.data))))
        return min(max(1, int(doublings)), MOST_ROUNDS)

    def spent(self) -> float:
        """Return the share of the budget that is spent."""
        return self.run.elapsed / self.seconds if self.all_moves is None else self.moves / self.all_moves

    def cool(self, entrant: _Entrant, hot: float, cold: float, end: float) -> _Entrant:
        """Return the best plan on the way from `hot` to `cold`, which lasts until the share `end` of the budget is
        spent.
        """
        current, trial, best = (deepcopy(entrant.plan) for _ in range(3))
        start, lowest = self.spent(), entrant.cost
        while (spent := self.spent()) < end and not self.run.over:
            temperature = self.scale * hot * (cold / hot) ** ((spent - start) / (end - start))
            lowest = anneal(self.data, self.used, (current, trial, best), np.full(CHUNK, temperature), lowest)
            self.moves += CHUNK * MOVES
            self.run.progress(note="filling the trucks")
        return _Entrant(lowest, best)


def _no_visits(data: SearchData) -> Plan:
    (sites, slots), parts = data.opens.shape, data.subperiods
    by_closing = 1 + np.argsort(data.closes[1:, :parts].T, kind="stable")
    order = Order(np.ascontiguousarray(by_closing), np.zeros((parts, sites)), np.zeros(parts))
    return Plan(np.full((sites, slots), NO_VISIT), order)


def _as_draft(data: SearchData, plan: Plan) -> Draft:
    """Loading takes time here, so a visit may no longer fit, and is then left out."""
    draft = Draft.empty(data)
    for slot in range(len(data.ready)):
        part = slot % data.subperiods
        for site in plan.order.sites[part].tolist():
            if (vehicle := plan.vehicle[site, slot]) != NO_VISIT:
                tours.append(data, draft.stops, site, slot, vehicle, plan.order.times[part, site])
    return draft
