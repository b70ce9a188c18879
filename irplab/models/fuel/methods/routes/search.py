"""The method `routes`. Recourse is a sum over stations, so a route with its loading has a cost of its own.

Column generation gives prices and a bound. A route whose reduced cost exceeds the gap between that bound and a known
plan is in no better plan. So listing the other routes, and solving the set packing over them, is exact.
"""

from typing import NamedTuple

import numpy as np

from irplab.core.run import Run
from irplab.models.fuel.methods.routes.listing import Lister, Prices, compile_kernel
from irplab.models.fuel.methods.routes.packing import Packing
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.routing.route import Route
from irplab.routing.ways import out_and_back

MOST_LISTED = 40_000
FIRST_EFFORT, MOST_EFFORT = 10**5, 10**7  # steps from one first stop


class Solved(NamedTuple):
    routes: list[Route]
    bound: float
    listed: int


def solve_case(program: TwoStageProgram, run: Run, gap: float = 0.0) -> Solved:
    with run.compiling():
        compile_kernel()
    if not program.largest:
        return Solved([], program.idle_cost, 0)
    lister, packing = Lister(program), Packing(program)
    with run.part(1 / 2):
        prices, floor, effort = _generate_columns(lister, packing, run)
    best, bound, listed = packing.rounded(), max(floor, simple_bound(program)), len(packing.costs)
    with run.part(1 / 2):
        best = min(best, _dive(lister, packing, run), key=program.cost)
    noise, most, reach = 1e-8 * (1 + program.idle_cost), 10 * len(program.stations), np.inf
    while program.cost(best) - bound > gap * program.cost(best) + noise and not run.over:
        run.progress(note=f"best {program.cost(best):.6g}, bound {bound:.6g}")
        reach = min(8 * reach, program.cost(best) - floor + noise)
        for _ in range(6):  # too high a threshold lets more routes through than there is room for
            found = lister.routes(prices, run, below=reach, most=most, width=len(program.stations), effort=effort)
            if found.covers > 0 or effort >= MOST_EFFORT or run.over:
                break
            reach /= 3
        last = most >= MOST_LISTED or found.covers >= program.cost(best) - floor
        candidates = found.routes if found.covers > 0 else [*packing.costs, *found.routes]
        best, among_these = packing.best(candidates, best, run, run.remaining / (1 if last else 3), gap)
        if among_these is not None:
            bound = max(bound, min(among_these, floor + found.covers))
        most, listed = min(4 * most, MOST_LISTED), max(listed, len(candidates))
        if last:
            break
    return Solved(sorted(best), min(bound, program.cost(best)), listed)


def _generate_columns(lister: Lister, packing: Packing, run: Run) -> tuple[Prices, float, int]:
    """Add routes of negative reduced cost, among near neighbours first.

    Returns the prices that gave the best bound, that bound, and the effort that the search needs.
    """
    program = lister.program
    everyone, noise = len(program.stations), 1e-9 * (1 + program.idle_cost / len(program.stations))
    width, effort, floor = 0, FIRST_EFFORT, -np.inf  # a width of 0 lists the trips to one station
    prices, value = best_prices, _ = packing.prices()
    while True:
        found = lister.routes(prices, run if width else Run(), below=-noise, most=None, width=width, effort=effort)
        if value + found.shortfall > floor:
            best_prices, floor = prices, value + found.shortfall
        if packing.add(found.routes):
            prices, value = packing.prices()
            width = max(width, 10)
        elif width < everyone:
            width = everyone
        elif found.covers < -noise and effort < MOST_EFFORT:
            effort *= 10
        else:
            break
        if run.over:
            break
        run.progress()
    return best_prices, floor, effort


def _dive(lister: Lister, packing: Packing, run: Run) -> list[Route]:
    """Insist on the route that the relaxation uses most, price new ones around it, and repeat until all are whole."""
    taken = np.zeros(packing.sites)
    while not run.over and (partly := {route: s for route, s in packing.shares().items() if 1e-6 < s < 1 - 1e-6}):
        route = max(partly, key=partly.__getitem__)
        packing.insist_on(route)
        taken[route.tour] = np.inf
        prices, _ = packing.prices()
        for _ in range(3):
            rest = Prices(prices.station + taken, prices.truck)
            if not packing.add(lister.routes(rest, run, below=-1e-6, most=None, width=20, effort=FIRST_EFFORT).routes):
                break
            prices, _ = packing.prices()
    return packing.rounded()


def simple_bound(program: TwoStageProgram) -> float:
    """Each compartment pays its share of a full truck that drives only to its station and back."""
    problem = program.problem
    round_trip = problem.distance_cost * np.add(*out_and_back(problem.distances))
    share = np.array([(truck.fixed_cost + round_trip) / truck.compartments for truck in problem.trucks])
    each = (program.change + share[..., None] * np.arange(program.largest + 1)).min(axis=(0, 2))
    return program.idle_cost + float(each[list(program.stations)].sum())
