"""The checks of the fuel notebook's exercises."""

from collections.abc import Callable, Iterable
from itertools import product

import numpy as np
from scipy.stats import poisson

from irplab.core.result import Result
from irplab.models.api import solve
from irplab.models.fuel.problem import FuelProblem
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_newsvendor(answer: float, mean: float, holding: float, shortage: float, loading: float) -> Feedback:
    answer, demand = number(answer), np.arange(200)
    closing = np.arange(50)[:, None] - demand
    costs = loading * np.arange(50) + np.maximum(holding * closing, -shortage * closing) @ poisson.pmf(demand, mean)
    if answer == (best := int(costs.argmin())):
        return Feedback(True, f"It costs {costs[best]:.1f}. Bringing the mean would cost {costs[round(mean)]:.1f}.")
    if answer == round(mean):
        return Feedback(False, "That is the mean. It is best only if too little and too much cost about the same.")
    return Feedback(False, f"One compartment {'more' if answer < best else 'fewer'} would be cheaper.")


@check
def check_cut(cut: Callable[..., object], problem: FuelProblem) -> Feedback:
    holding, shortage, levels = problem.holding_cost, problem.shortage_cost, np.arange(7)
    for delivered, demands in product(range(5), ([1, 4], [0, 2, 2, 5], [3])):
        line = cut(delivered, list(demands), holding, shortage)
        if not isinstance(line, tuple | list) or len(line) != 2:
            return Feedback(False, "Return two numbers: the constant and the slope.")
        closing = levels[:, None] - np.array(demands)
        slack = np.maximum(holding * closing, -shortage * closing).mean(axis=1) - number(line[0])
        slack -= number(line[1]) * levels
        case = f"With demands {demands}, the cut made at {delivered}"
        if slack.min() < -1e-6:
            return Feedback(False, f"{case} is above the true cost at {slack.argmin()}, so it could cut off the best.")
        if slack[delivered] > 1e-6:
            return Feedback(
                False, f"{case} is valid, but does not touch the true cost there. The master learns little."
            )
    return Feedback(True, "Each cut stays under the expected recourse, and touches it where it was made.")


@check
def check_loading(load: Callable[..., object]) -> Feedback:
    rng = np.random.default_rng(0)
    for stops, compartments in product((1, 2, 3), (3, 4, 8)):
        gains = -np.sort(-rng.integers(-40, 400, (stops, 4)))
        gains[:, -1] = -50
        answer = load(gains.tolist(), compartments)
        answer = tuple(answer) if isinstance(answer, Iterable) else (number(answer),)
        allowed = [q for q in product(range(1, 5), repeat=stops) if sum(q) <= compartments]
        totals = {q: sum(gains[stop, :count].sum() for stop, count in enumerate(q)) for q in allowed}
        case = f"For {gains.tolist()} and {compartments} compartments, {list(answer)}"
        if answer not in allowed:
            return Feedback(False, f"{case} is no loading: each stop gets at least one, and all must fit the truck.")
        if totals[answer] < max(totals.values()):
            return Feedback(False, f"{case} gains {totals[answer]}, but {max(totals.values())} is possible.")
    return Feedback(True, "Greedy is exact here, because each further compartment gains less than the one before.")


@check
def check_truck_value(answer: float, problem: FuelProblem) -> Feedback:
    assert problem.vehicles is not None
    now, then = (solve(problem.replace(vehicles=problem.vehicles + more), progress=False) for more in (0, 1))
    answer, saving = number(answer), _cost(now) - _cost(then)
    if abs(answer - saving) <= 0.51:
        return Feedback(True, f"Shortages alone fall by {now.costs['shortage'] - then.costs['shortage']:.0f}.")
    return Feedback(
        False, f"That is too {'high' if answer > saving else 'low'}. Solve anew with one more, and compare."
    )


def _cost(result: Result) -> float:
    return sum(result.costs.values())
