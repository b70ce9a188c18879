"""The checks of the daily notebook's exercises."""

import math
from collections.abc import Callable, Iterator
from itertools import islice, product
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from irplab.algorithms.normal import Normal
from irplab.core.errors import InputError
from irplab.models.api import evaluate, solve
from irplab.models.daily.problem import DailyProblem
from irplab.study.differences import gap_between
from irplab.teach.exercises.feedback import Feedback, check, number

NEAR_ENOUGH = 1.25  # times the cost of top-up
_BELOW_NORMAL = 0.8  # times the cost of the normal's stocks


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


class _Shop(NamedTuple):
    """The fields of the notebook's own `Shop`."""

    U: int
    h: float
    p: float
    demands: tuple[int, ...]

    def __repr__(self) -> str:
        return f"Shop(U={self.U}, h={self.h:g}, p={self.p:g}, demands={self.demands})"


@check
def check_backorders(price: Callable[..., object], seed: int = 0) -> Feedback:
    """Compare with brute force, on patterns whose price changes when customers wait."""
    for shop, stock, pattern, right, if_lost in islice(_cases_with_shortages(np.random.default_rng(seed)), 12):
        answer = number(price(shop, stock, pattern))
        if abs(answer - right) > 1e-3:
            case = f"For {shop}, a stock of {stock} and the pattern {pattern}, you give {answer:.2f}"
            if abs(answer - if_lost) <= 1e-3:
                return Feedback(False, f"{case}. That is the price with lost sales. Let the stock fall below 0.")
            advice = "Only a stock above 0 costs holding. One below 0 costs p a piece, and carries over to tomorrow."
            return Feedback(False, f"{case}, but the least expected cost is {right:.2f}. {advice}")
    return Feedback(True, "Only the prices changed. The choice of patterns and routes can stay just as it is.")


def _cases_with_shortages(rng: np.random.Generator) -> Iterator[tuple[_Shop, int, tuple[int, ...], float, float]]:
    """Yield a shop, its stock, a pattern, and the pattern's price with backorders and with lost sales."""
    while True:
        demands = tuple(sorted(rng.choice(7, 3, replace=False).tolist()))
        shop = _Shop(int(rng.integers(6, 11)), int(rng.integers(1, 9)) / 10, int(rng.integers(10, 40)) / 10, demands)
        stock, pattern = int(rng.integers(shop.U + 1)), tuple(rng.integers(2, size=4).tolist())
        waiting, lost = (_price_by_trying(shop, stock, pattern, lowest) for lowest in (-math.inf, 0))
        if any(pattern) and abs(waiting - lost) > 0.1:
            yield shop, stock, pattern, waiting, lost


def _price_by_trying(shop: _Shop, opening: int, pattern: tuple[int, ...], lowest: float) -> float:
    """Play every run of demands with every choice of a level to fill up to at each visit.

    The costs are convex in the stock, so some such choice is optimal. `lowest` is the least stock that carries over.
    """
    runs = np.array(list(product(shop.demands, repeat=len(pattern))))
    levels = np.array(list(product(*(range(shop.U + 1) if visit else [-math.inf] for visit in pattern))))
    stock, paid = np.full((len(levels), len(runs)), float(opening)), np.zeros(len(levels))
    for day in range(len(pattern)):
        stock = np.maximum(stock, levels[:, [day]]) - runs[:, day]
        paid += np.maximum(shop.h * stock, -shop.p * stock).mean(axis=1)
        stock = np.maximum(stock, lowest)
    return float(paid.min())


@check
def check_stock(stock_for: Callable[..., object], sales: pd.DataFrame, days: int = 28, seed: int = 0) -> Feedback:
    """Scored as a newsvendor for whom a piece too few costs 19 times a piece too many, which makes 95% right.

    The seed scales each store's sales, and picks its `days` from the last `days` and half as many again.
    """
    rng, theirs, normal, came = np.random.default_rng(seed), [], [], []
    sales = (sales * rng.uniform(0.9, 1.1, sales.shape[1])).round()
    for store in sales:
        for day in len(sales) - 1 - rng.choice(days + days // 2, days, replace=False):
            past = sales[store].iloc[:day]
            theirs.append(_stock_on(stock_for, past, sales.index[day]))
            normal.append(Normal(past.mean(), past.std()).quantile(0.95))
            came.append(sales[store].iloc[day])
    excess = np.array([theirs, normal]) - came
    own, usual = np.maximum(excess, -19 * excess).mean(axis=1)
    enough = float(np.mean(excess[0] >= 0))
    found = f"Your stock was enough on {enough:.0%} of the days, and costs {own / usual:.0%} of the normal's."
    if own > _BELOW_NORMAL * usual:
        return Feedback(False, f"{found} Get below {_BELOW_NORMAL:.0%}: {_advice(stock_for, sales, enough)}")
    return Feedback(True, found)


def _stock_on(stock_for: Callable[..., object], past: pd.Series, day: pd.Timestamp) -> float:
    stock = stock_for(past.copy(), day.day_of_week)
    if isinstance(stock, Real) and not math.isfinite(stock):
        shut = not past[pd.DatetimeIndex(past.index).day_of_week == day.day_of_week].any()
        cause = f"That store sells nothing on {day:%A}s. Do" if shut else "Some stores have days without sales. Do"
        raise InputError(
            f"For {past.name} on {day:%A}, {day.day} {day:%B %Y}, your function gives {stock}. "
            f"{cause} you divide by 0, or take the mean of no days?"
        )
    return number(stock)


def _advice(stock_for: Callable[..., object], sales: pd.DataFrame, enough: float) -> str:
    """Name the likeliest reason for which a forecast costs too much."""
    histories = [sales[store].iloc[:-back] for store in sales.columns[:3] for back in (1, 2)]
    # A forecast may find the weekday in the history's dates, so those are varied too.
    by_weekday = [{number(stock_for(past.copy(), weekday)) for weekday in (0, 5)} for past in histories]
    week = [_stock_on(stock_for, sales.iloc[:-back, 0], sales.index[-back]) for back in range(1, 8)]
    if all(len(stocks) == 1 for stocks in by_weekday) and np.ptp(week) <= 0.1 * abs(np.mean(week)):
        return "the weekday matters, and your stock is much the same on all of them."
    if enough < 0.9:
        return "it is too low. The mean is enough on only about half of the days, so add a margin for the error."
    if enough > 0.97:
        return "it is too high. A stock that is always enough leaves too much over."
    return "the share is about right, but on some days or at some stores the stock is far off. Try more days' sales."


@check
def check_policy(policy: Callable[..., object], problem: DailyProblem, seed: int = 0) -> Feedback:
    """Compare with top-up. In a replay, both meet the problem's sales with their weeks in an order from the seed."""
    problem = _with_weeks_shuffled(problem, np.random.default_rng(seed))
    result = evaluate(problem, policy, progress=False)
    if result.cost is None:
        return Feedback(False, result.warnings[0])
    yardstick = solve(problem, "top-up", iterations=1000, progress=False)
    gap = gap_between(result, yardstick)
    ratio = 1 + gap.size / gap.base
    found = f"Your policy costs {result.cost:.0f}. With the change in stock valued, that is {ratio:.0%} of top-up"
    found += ", which ran with one seed."
    if ratio > NEAR_ENOUGH:
        part = max(result.costs, key=lambda part: result.costs[part] - yardstick.costs[part])
        return Feedback(False, f"{found} Get below {NEAR_ENOUGH:.0%}: it loses most on {part}.")
    return Feedback(True, f"{found} Can you get below 100%?")


def _with_weeks_shuffled(problem: DailyProblem, rng: np.random.Generator) -> DailyProblem:
    """Give each store's replayed weeks an order of their own. Every day keeps its weekday."""
    if problem.history is None or not problem.replay_from:
        return problem
    sales = problem.history.to_frame()
    first, weeks = sales.index.searchsorted(problem.replay_from), problem.days_played // 7
    days = first + np.arange(7 * weeks).reshape(weeks, 7)
    for store in range(sales.shape[1]):
        sales.iloc[days.ravel(), store] = sales.iloc[rng.permutation(days).ravel(), store].to_numpy()
    return problem.replace(history=sales)
