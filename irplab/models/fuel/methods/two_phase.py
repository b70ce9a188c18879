"""Algorithm 3: stations that may need over half a large truck get one of their own, and Benders plans the rest.

Two such stations could seldom share a truck anyway. Taking them out first leaves a much smaller problem, at the price
of the proof that the plan is optimal.

References
----------
Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in fuel
    delivery".
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.fuel.evaluate import duration
from irplab.models.fuel.methods.benders import decompose
from irplab.models.fuel.methods.routes.search import solve_case
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import as_plan, trip
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.route import Route


def direct_routes(program: TwoStageProgram) -> list[Route]:
    """Do lines 2 to 11. Where large trucks run out, those who gain most go first."""
    problem = program.problem
    if not program.largest:
        return []
    largest = [
        k for k, truck in enumerate(problem.trucks) if truck.compartments == program.largest and program.available[k]
    ]
    kind = min(largest, key=lambda k: problem.trucks[k].fixed_cost + problem.loading[k] * program.largest)
    highest = np.where(program.weight > 0, program.demand, 0).max(axis=0)
    wanted = np.minimum(np.ceil(highest - problem.opening - 1e-9), np.minimum(problem.room, program.largest))  # mq
    routes = [trip(kind, (i,), (float(wanted[i]),)) for i in program.stations if wanted[i] > program.largest / 2]
    in_time = [route for route in routes if duration(problem, route) <= problem.max_duration]
    return sorted(in_time, key=program.route_cost)[: program.available[kind]]


def first_phase(problem: FuelProblem) -> tuple[list[Route], TwoStageProgram]:
    """Return the direct trips, and the stations and trucks that are left."""
    program = TwoStageProgram.of(problem)
    direct = direct_routes(program)
    served = {route.tour[0] for route in direct}
    others = tuple(i for i in program.stations if i not in served)
    # Line 12 rounds down, which can leave a station without a truck. A fleet that the user gave goes before it.
    vehicles = math.ceil(len(others) / 2) if problem.vehicles is None else program.vehicles - len(direct)
    left = [count - sum(route.vehicle == kind for route in direct) for kind, count in enumerate(program.available)]
    return direct, replace(program, stations=others, vehicles=vehicles, available=tuple(min(n, vehicles) for n in left))


def two_phase(problem: FuelProblem, run: Run, benders: str, **options: Any) -> Proposal:
    if problem.scenarios is None:
        run.warn("Exact Poisson demand has no maximum, so two-phase fills every station. Set scenario_count.")
    direct, rest = first_phase(problem)
    routes, _, trace = decompose(rest, run, benders == "multi", **options) if rest.stations else ([], None, [])
    return Proposal(as_plan(problem, direct + routes), details={"direct": len(direct), "trace": trace})


def at_best(problem: FuelProblem) -> Document:
    """Return the plan that `two_phase` would reach with unlimited time: its second phase is solved by `routes`.

    Parameters
    ----------
    problem
        Of the fuel model.
    """
    direct, rest = first_phase(problem)
    return as_plan(problem, direct + (solve_case(rest, Run()).routes if rest.stations else []))
