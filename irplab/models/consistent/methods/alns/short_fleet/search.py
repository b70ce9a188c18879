"""Runs the annealing within a share of the budget, and turns its best plan into a draft for the ALNS."""

import math

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.algorithms.lots import seed_operators
from irplab.algorithms.team import current_team
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.short_fleet.anneal import MOVES, anneal
from irplab.models.consistent.methods.alns.short_fleet.loads import NO_VISIT
from irplab.models.consistent.methods.alns.short_fleet.moves import Plan
from irplab.models.consistent.methods.alns.short_fleet.order import Order
from irplab.models.consistent.methods.alns.tours import Case

HOT, COLD = 4.0, 0.12  # temperatures, in the mean way to a customer's nearest neighbours
TIME_SHARE = 0.7
MOVES_FOR_AN_ITERATION = 100  # of the ALNS
CHUNK = 4  # temperatures between two looks at the clock


def regular_draft(case: Case, pool: np.ndarray, run: Run, iterations: int | None) -> Draft:
    """It takes a share of the time. If the ALNS has a count of `iterations`, that sets its work, so that it repeats."""
    plans, moves, lowest = (_no_visits(case), _no_visits(case), _no_visits(case)), 0, np.inf
    with run.compiling():
        compile_for(anneal, case, pool[0], plans, np.zeros(0), lowest)
        tours.append(case, Draft.empty(case).stops, 1, 0, 0, 0.0)
    seed_operators(run.seed + 1000 * current_team().member)
    scale = np.sort(case.cost, axis=1)[1:, 1:6].mean() or case.shortage_cost * case.truck / 1000
    seconds = TIME_SHARE * (run.time_limit if math.isfinite(run.time_limit) else 60)
    while not run.over:
        share = run.elapsed / seconds if iterations is None else moves / (MOVES_FOR_AN_ITERATION * iterations + 1)
        if share >= 1:
            break
        temperatures = np.full(CHUNK, scale * HOT * (COLD / HOT) ** share)
        lowest, moves = anneal(case, pool[0], plans, temperatures, lowest), moves + CHUNK * MOVES
        run.progress(note="filling the trucks")
    draft = _as_draft(case, plans[2])
    draft.make_feasible(pool)
    return draft


def _no_visits(case: Case) -> Plan:
    (sites, slots), parts = case.opens.shape, case.subperiods
    by_closing = 1 + np.argsort(case.closes[1:, :parts].T, kind="stable")
    order = Order(np.ascontiguousarray(by_closing), np.zeros((parts, sites)), np.zeros(parts))
    return Plan(np.full((sites, slots), NO_VISIT), order)


def _as_draft(case: Case, plan: Plan) -> Draft:
    """Loading takes time here, so a visit may no longer fit, and is then left out."""
    draft = Draft.empty(case)
    for slot in range(len(case.ready)):
        part = slot % case.subperiods
        for site in plan.order.sites[part].tolist():
            if (vehicle := plan.vehicle[site, slot]) != NO_VISIT:
                tours.append(case, draft.stops, site, slot, vehicle, plan.order.times[part, site])
    return draft
