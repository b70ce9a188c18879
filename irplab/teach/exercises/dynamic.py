"""The checks of the dynamic notebooks' exercises."""

from collections.abc import Callable, Sequence

import numpy as np

from irplab.core.result import Result
from irplab.models.api import evaluate, solve
from irplab.models.dynamic.policy import Greedy
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.rules import Rules, costs, play
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_period_cost(answer: float, problem: DynamicProblem, *period: Sequence[int]) -> Feedback:
    """`period` is the stocks, the action and the outcome."""
    answer, rules = number(answer), Rules.of(problem)
    flows = play(rules, *np.array(period))
    parts = costs(rules, flows)
    right = sum(parts.values())
    if abs(answer - right) <= 0.051:
        return Feedback(True, ", ".join(f"{part} {cost:g}" for part, cost in parts.items()) + ".")
    slips = {f"You left out the {part}.": right - cost for part, cost in parts.items()}
    slips["Sales are income, so they lower the cost."] = right - 2 * parts["sales"]
    slips["One delivery needs more than one vehicle."] = right - (flows.trips - (flows.trips > 0)) @ rules.trip_cost
    general = "Count vehicles there and back, holding on the closing stocks, lost sales, and all that is sold."
    return Feedback(False, next((slip for slip, value in slips.items() if abs(answer - value) <= 0.051), general))


@check
def check_vehicle_value(answer: float, optimal: Result) -> Feedback:
    answer, problem = number(answer), optimal.plan.problem
    fewer = solve(problem.replace(vehicles=problem.vehicles - 1), "value-iteration")
    changes = {part: cost - optimal.costs[part] for part, cost in fewer.costs.items()}
    if abs(answer - sum(changes.values())) <= 0.051:
        return Feedback(True, f"Without it, the cost that rises most is {max(changes, key=changes.__getitem__)}.")
    side = "high" if answer > sum(changes.values()) else "low"
    return Feedback(False, f"That is too {side}. Solve the problem anew with one vehicle fewer, and compare.")


def _within(yours: Result, optimal: Result, gap: float) -> Feedback:
    if yours.status == "infeasible":
        return Feedback(False, yours.warnings[0])
    excess = {part: cost - optimal.costs[part] for part, cost in yours.costs.items()}
    found = sum(excess.values()) / sum(optimal.costs.values())
    message = f"It costs {yours.cost:.1f} a period, {found:.1%} above the optimum."
    advice = f" Get within {gap:.0%}. It loses most on {max(excess, key=excess.__getitem__)}."
    return Feedback(found <= gap, message if found <= gap else message + advice)


@check
def check_policy(policy: Callable[..., object], optimal: Result, gap: float) -> Feedback:
    return _within(evaluate(optimal.problem, policy), optimal, gap)


@check
def check_td_step(
    answer: float, weight: float, rate: float, before: float, after: float, cost: float, average: float
) -> Feedback:
    """Check one step of Algorithm 1 with the stock as the only feature, and an empty trace."""
    answer, surprise = number(answer), cost + weight * after - average - weight * before
    candidates = {
        "": weight + rate * surprise * before,
        "That is δ. Now use it to update the weight.": surprise,
        "The trace holds the feature of the state that was left, not of the new one.": weight + rate * surprise * after,
        "Subtract the average cost in δ.": weight + rate * (surprise + average) * before,
    }
    slip = next((slip for slip, value in candidates.items() if abs(answer - value) <= 0.0051), None)
    if slip == "":
        return Feedback(True, f"δ was {surprise:g}.")
    return Feedback(False, slip or "Work out δ from line 11 first. Then w grows by α δ z.")


@check
def check_two_powers(powers: Sequence[float], optimal: Result, gap: float) -> Feedback:
    if np.shape(powers) != (2,):
        return Feedback(False, "Give a list of two numbers.")
    return _within(solve(optimal.problem, "crl", powers=powers), optimal, gap)


@check
def check_value_function(value: Callable[[str, float], float], optimal: Result, gap: float) -> Feedback:
    problem = optimal.plan.problem
    values = np.zeros((len(problem.sites), problem.levels.max() + 1))
    for site, name in enumerate(problem.sites.names):
        stocks = range(problem.levels[site] + 1)
        values[site, stocks] = [number(value(name, stock * problem.unit)) for stock in stocks]
    return _within(evaluate(problem, Greedy(problem, values)), optimal, gap)
