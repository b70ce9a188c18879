"""Benders decomposition: the paper's Algorithms 1 and 2.

A master MIP plans the routes, with a variable θ in place of tomorrow's holding and shortage cost. The true cost of its
plan gives a cut, a linear lower bound on θ, and the master is solved again. This ends once θ is near the true cost.
Algorithm 1 adds one cut each time, and Algorithm 2 one for each scenario.

References
----------
Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in fuel
    delivery".
Van Slyke and Wets, "L-Shaped Linear Programs with Applications to Optimal Control and Stochastic Programming".
"""

import math
from typing import Any, NamedTuple

import numpy as np
from pulp import lpSum

from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.fuel.evaluate import delivered
from irplab.models.fuel.methods.first_stage import FirstStage
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import as_plan
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.route import Route


class Cuts(NamedTuple):
    """Row k says: θ_k ≥ constant[k] + slope[k] · deliveries."""

    constant: np.ndarray
    slope: np.ndarray

    def at(self, deliveries: np.ndarray) -> np.ndarray:
        return self.constant + self.slope @ deliveries

    def summed(self) -> "Cuts":
        return Cuts(self.constant.sum(keepdims=True), self.slope.sum(axis=0, keepdims=True))


def duals(program: TwoStageProgram, deliveries: np.ndarray) -> np.ndarray:
    """Return the dual solution π of subproblem 22 and 23, by scenario and site.

    It is so simple that it needs no solver.

    One more unit of demand costs r where stock is short, and saves h where some is left. On the edge, anything
    between the two is optimal, and we take 0.
    """
    lacking = program.demand - program.problem.opening - deliveries
    price = np.where(lacking > 0, program.problem.shortage, -program.problem.holding) * (lacking != 0)
    return program.weight * price * np.isin(np.arange(len(deliveries)), program.stations)


def optimality_cuts(program: TwoStageProgram, deliveries: np.ndarray) -> Cuts:
    """Return one for each scenario: θ_s ≥ π_s · (demand − stock − deliveries). It is exact at these deliveries."""
    prices = duals(program, deliveries)
    return Cuts((prices * (program.demand - program.problem.opening)).sum(axis=1), -prices)


def decompose(
    program: TwoStageProgram, run: Run, multi: bool, tolerance: float, master_time_limit: float | None, formulation: str
) -> tuple[list[Route], float | None, list[Document]]:
    """Return the best routes seen, a lower bound on the cost, and a record of each iteration."""
    master = FirstStage(program, formulation, run)
    thetas = [master.mip.continuous() for _ in range(len(program.demand) if multi else 1)]
    master.mip.minimise(master.cost + lpSum(thetas))
    best: list[Route] = []
    trace: list[Document] = []
    known: list[Cuts] = []
    bound, seconds = None, master_time_limit or math.inf
    while not run.over:
        solution = master.mip.solve(run, time_limit=seconds)
        if solution.bound is not None:  # the master's own bound holds also where it stopped early; its cost does not
            bound = max(solution.bound, bound or 0.0)
        if solution.objective is None:
            if seconds >= run.remaining:
                break
            seconds *= 2  # section 4.2 takes any plan, however poor, but it needs one
            run.warn("A master problem found no plan within master_time_limit, so the masters were given more time.")
            continue
        routes = master.routes(solution)
        deliveries = delivered(program.problem, routes)
        cuts = optimality_cuts(program, deliveries) if multi else optimality_cuts(program, deliveries).summed()
        estimate = float(np.max([np.zeros(len(thetas)), *(old.at(deliveries) for old in known)], axis=0).sum())
        recourse, best = float(cuts.at(deliveries).sum()), min(best, routes, key=program.cost)
        trace.append(
            {"iteration": len(trace) + 1, "theta": estimate, "recourse": recourse, "cost": program.cost(routes)}
            | {"best": program.cost(best), "bound": bound, "seconds": run.elapsed}
        )
        run.progress(note=f"iteration {len(trace)}, best {program.cost(best):.6g}")
        if recourse - estimate <= tolerance * recourse + 1e-9 * program.idle_cost:
            break
        known.append(cuts)
        for theta, constant, slope in zip(thetas, *cuts, strict=True):
            master.mip.add(theta >= lpSum(slope[i] * master.delivered[i] for i in program.stations) + constant)
    return best, bound, trace


def single_cut(problem: FuelProblem, run: Run, **options: Any) -> Proposal:
    routes, bound, trace = decompose(TwoStageProgram.of(problem), run, False, **options)
    return Proposal(as_plan(problem, routes), bound, {"trace": trace})


def multi_cut(problem: FuelProblem, run: Run, **options: Any) -> Proposal:
    routes, bound, trace = decompose(TwoStageProgram.of(problem), run, True, **options)
    return Proposal(as_plan(problem, routes), bound, {"trace": trace})
