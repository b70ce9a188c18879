"""The methods as `solve` calls them. Each makes its policy and has it plan today, while the clock and the bar run."""

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.demand import forecast
from irplab.models.daily.methods.patterns import Patterns
from irplab.models.daily.methods.planner import Effort, Planner
from irplab.models.daily.methods.reorder_point import tuned
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem


def patterns(problem: DailyProblem, run: Run, iterations: int | None, horizon: int, jobs: int) -> Planner:
    return _with_today(Patterns(problem, Effort(iterations, run.time_limit, run.seed, jobs), horizon), run)


def reorder_point(
    problem: DailyProblem, run: Run, iterations: int | None, risk: float | None, early: int | None
) -> Planner:
    with run.part(0.7):
        policy = tuned(problem, run, Effort(iterations, run.time_limit, run.seed), risk, early)
        if run.over and not run.interrupted:
            run.warn("The time limit ended the tuning. More time may find better settings.")
    return _with_today(policy, run)


def _with_today(policy: Planner, run: Run) -> Planner:
    problem, tanks = policy.problem, policy.problem.tanks
    supply = np.where(tanks.site == 0, forecast(problem, 1, 1).mean[:, 0], 0) if tanks.depots else 0
    morning = Morning(problem, 1, np.minimum(tanks.stock + supply, tanks.capacity), problem.history_before(1))
    policy.decide(morning, run, seconds=run.remaining)
    return policy
