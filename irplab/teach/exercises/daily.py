"""The checks of the daily notebook's exercises."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from irplab.algorithms.normal import Normal
from irplab.models.api import evaluate, solve
from irplab.models.daily.problem import DailyProblem
from irplab.study.table import gap_between
from irplab.teach.exercises.feedback import Feedback, check, number

NEAR_ENOUGH = 1.25  # times the cost of top-up


@check
def check_pattern(answer: float, stock: float, demands: list[float], holding: float, shortage: float) -> Feedback:
    """Return the expected cost of two days without a visit, on each of which all `demands` are equally likely."""
    first, second = np.meshgrid(demands, demands)

    def cost(first: np.ndarray, second: np.ndarray) -> float:
        left = np.maximum(stock - first, 0), np.maximum(stock - first - second, 0)
        return float(np.mean(holding * (left[0] + left[1]) + shortage * np.maximum(first + second - stock, 0)))

    answer, right = number(answer), cost(first, second)
    if abs(answer - right) < 0.01:
        return Feedback(True, "A pattern with a visit must save more of this than its detour costs.")
    if abs(answer - cost(first.mean(), second.mean())) < 0.01:
        return Feedback(False, "That is the cost if demand is at its mean. Take the mean of the costs instead.")
    return Feedback(
        False, f"That is too {'high' if answer > right else 'low'}. List the pairs of demands, and cost each."
    )


@check
def check_stock(stock_for: Callable[..., object], sales: pd.DataFrame, days: int = 28) -> Feedback:
    """Scored as a newsvendor for whom a piece too few costs 19 times a piece too many, which makes 95% right."""
    theirs, normal, came = [], [], []
    for store, day in ((store, day) for store in sales for day in range(len(sales) - days, len(sales))):
        past = sales[store].iloc[:day]
        theirs.append(number(stock_for(past.copy(), sales.index[day].day_of_week)))
        normal.append(Normal(past.mean(), past.std()).quantile(0.95))
        came.append(sales[store].iloc[day])
    excess = np.array([theirs, normal]) - came
    own, usual = np.maximum(excess, -19 * excess).mean(axis=1)
    enough = np.mean(excess[0] >= 0)
    found = f"Your stock was enough on {enough:.0%} of the days, and costs {own / usual:.0%} of the normal's."
    if own > 0.9 * usual:
        return Feedback(False, f"{found} Get below 90%: the weekday matters.")
    return Feedback(True, found)


@check
def check_policy(policy: Callable[..., object], problem: DailyProblem) -> Feedback:
    result = evaluate(problem, policy, progress=False)
    if result.cost is None:
        return Feedback(False, result.warnings[0])
    yardstick = solve(problem, "top-up", iterations=1000, progress=False)
    gap = gap_between(result, yardstick)
    ratio = 1 + gap.size / gap.base
    found = f"Your policy costs {result.cost:.0f}. With the change in stock valued, that is {ratio:.0%} of top-up."
    if ratio > NEAR_ENOUGH:
        part = max(result.costs, key=lambda part: result.costs[part] - yardstick.costs[part])
        return Feedback(False, f"{found} Get below {NEAR_ENOUGH:.0%}: it loses most on {part}.")
    return Feedback(True, f"{found} Can you get below 100%?")
