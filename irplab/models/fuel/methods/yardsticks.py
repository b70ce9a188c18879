"""The methods `routes` and `mean-demand`, and the yardsticks of stochastic programming that compare them.

`mean-demand` plans as if every station were sure to sell its mean. What that costs more is the value of the stochastic
solution. What a planner would save who knew tomorrow's demand is the value of perfect information.

References
----------
Birge and Louveaux, "Introduction to Stochastic Programming".
"""

import numpy as np

from irplab.algorithms.statistics import estimate
from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.fuel.methods.routes.search import Solved, solve_case
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import as_plan
from irplab.models.fuel.problem import FuelProblem, Scenarios

FORESEEN = 30  # days that are drawn where there are more scenarios, or demand is exact


def routes(problem: FuelProblem, run: Run, gap: float, yardsticks: bool) -> Proposal:
    program = TwoStageProgram.of(problem)
    with run.part(1 / 3 if yardsticks else 1):
        solved = solve_case(program, run, gap)
    details: Document = {"routes_listed": solved.listed}
    if yardsticks:
        details["yardsticks"] = _yardsticks(program, solved, run, gap)
    return Proposal(as_plan(problem, solved.routes), solved.bound, details)


def mean_demand(problem: FuelProblem, run: Run) -> Proposal:
    program = _at_the_mean(TwoStageProgram.of(problem))
    solved = solve_case(program, run)
    return Proposal(as_plan(problem, solved.routes), details={"promised_cost": program.cost(solved.routes)})


def _certain(program: TwoStageProgram, demand: np.ndarray) -> TwoStageProgram:
    return program.under(Scenarios(demand[None], np.ones(1)))


def _at_the_mean(program: TwoStageProgram) -> TwoStageProgram:
    return _certain(program, (program.weight * program.demand).sum(axis=0))


def _yardsticks(program: TwoStageProgram, solved: Solved, run: Run, gap: float) -> dict[str, float]:
    """Birge and Louveaux call them RP, EEV, WS, VSS and EVPI."""
    days = program.problem.scenarios
    exact = days is not None and len(days.demand) <= FORESEEN
    if days is None:
        days = program.problem.draw(FORESEEN, [run.seed, 0, 1])
    elif not exact:
        drawn = np.random.default_rng(run.seed).choice(len(days.demand), FORESEEN, p=days.probability)
        days = Scenarios(days.demand[drawn], np.full(FORESEEN, 1 / FORESEEN))
    cases, results = [_at_the_mean(program), *(_certain(program, demand) for demand in days.demand)], []
    for done, each in enumerate(cases):
        with run.part(min(1, 3 / (len(cases) - done))):
            results.append(solve_case(each, run, gap))
    pairs = list(zip([program, *cases], [solved, *results], strict=True))
    if any(each.cost(result.routes) - result.bound > 1e-6 * (1 + result.bound) for each, result in pairs):
        run.warn("Not every plan behind the yardsticks is proven optimal, so they are approximate.")
    # Each day's gain over our own plan on that same day varies much less than its cost does.
    gains = np.array([max(day.cost(solved.routes) - day.cost(result.routes), 0) for day, result in pairs[2:]])
    cost, naive, information = (
        program.cost(solved.routes),
        program.cost(results[0].routes),
        float(days.probability @ gains),
    )
    return {
        "stochastic_plan": cost,
        "mean_demand_plan": naive,
        "perfect_information": cost - information,
        "value_of_stochastic_solution": naive - cost,
        "value_of_perfect_information": information,
        "half_width_of_information": 0.0 if exact else estimate(gains).half_width,
    }
