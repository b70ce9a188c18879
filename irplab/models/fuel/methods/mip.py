"""The method `mip`: the deterministic equivalent of the paper's section 3.4.

One MIP holds tonight's routes and, for every scenario of tomorrow's demand, what is left over and what is short.

References
----------
Li and Jiao, "Two-stage stochastic programming for the inventory routing problem with stochastic demands in fuel
    delivery".
Birge and Louveaux, "Introduction to Stochastic Programming".
"""

import numpy as np
from pulp import lpSum

from irplab.algorithms.mip import Variable
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.fuel.methods.first_stage import FirstStage
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import as_plan
from irplab.models.fuel.problem import FuelProblem


def mip(problem: FuelProblem, run: Run, formulation: str, gap: float) -> Proposal:
    program = TwoStageProgram.of(problem)
    stage = FirstStage(program, formulation, run)
    recourse, idle = [], dict[Variable, float]()
    for i in program.stations:
        # Scenarios with the same demand at a station have the same recourse there, so they share their variables.
        demands, group = np.unique(program.demand[:, i], return_inverse=True)
        for demand, chance in zip(demands, np.bincount(group, program.weight[:, i]), strict=True):
            left, short = stage.mip.continuous(), stage.mip.continuous()  # w+ and w−
            stage.mip.add(stage.delivered[i] + short - left == demand - problem.opening[i])  # 18
            recourse.append(chance * (problem.shortage[i] * short + problem.holding[i] * left))
            idle |= {left: max(problem.opening[i] - demand, 0), short: max(demand - problem.opening[i], 0)}
    if run.over:
        return Proposal(as_plan(problem, []))
    stage.mip.minimise(stage.cost + lpSum(recourse))
    solution = stage.mip.solve(run, gap=gap, start=idle)  # staying at home is always allowed
    return Proposal(as_plan(problem, [] if solution.objective is None else stage.routes(solution)), solution.bound)
