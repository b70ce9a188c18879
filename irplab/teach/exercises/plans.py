"""Checks of exercises that work alike for several models."""

from irplab.core.problem import Problem
from irplab.models.api import evaluate, solve
from irplab.teach.exercises.feedback import Feedback, check


@check
def check_optimal_plan(answer: object, problem: Problem) -> Feedback:
    """Check that a plan is optimal, for a problem that the method `mip` proves at once."""
    yours = evaluate(problem, answer)
    if yours.status == "infeasible":
        return Feedback(False, yours.warnings[0])
    excess = {part: yours.costs[part] - cost for part, cost in solve(problem, "mip", progress=False).costs.items()}
    if sum(excess.values()) < 1e-3:
        return Feedback(True, f"It costs {yours.cost:g}, and no plan costs less.")
    part = max(excess, key=excess.__getitem__)
    return Feedback(False, f"It keeps the rules, but a plan exists that is cheaper, above all in {part}.")
