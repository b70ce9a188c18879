"""The checks of the exercises in the notebook on a manager's questions."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import combinations, permutations

import numpy as np

from irplab.algorithms.statistics import estimate
from irplab.teach.exercises.feedback import Feedback, check, number


@check
def check_share(answer: float, cost: float, direct: list[float]) -> Feedback:
    """Check the first stop's share of a route's `cost`, where `direct` are the lengths of the direct trips."""
    answer = number(answer)
    if math.isclose(answer, cost * direct[0] / sum(direct), abs_tol=0.01):
        return Feedback(True, "So a near customer pays little, however much of the truck it fills.")
    if math.isclose(answer, cost / len(direct), abs_tol=0.01):
        return Feedback(False, "That shares equally. A customer that is further out bears more.")
    return Feedback(False, "The shares are in proportion to the direct trips, and add up to the route's cost.")


@check
def check_half_width(half_width: Callable[..., object], seed: int = 0) -> Feedback:
    """Compare with Student's paired interval, on costs that share much of their luck."""
    rng = np.random.default_rng(seed)
    for count in (3, 5, 10):
        baseline = rng.normal(1000, 80, count)
        costs = baseline + rng.normal(-20, 15, count)
        answer, right = number(half_width(costs.copy(), baseline.copy())), estimate(costs - baseline).half_width
        if math.isclose(answer, right, rel_tol=1e-3):
            continue
        mistakes = {
            right * math.sqrt(1 - 1 / count): "The deviation of a sample divides by n − 1.",
            1.96 * (costs - baseline).std(ddof=1) / math.sqrt(count): "With so few seeds, 1.96 is too small.",
        }
        known = (why for value, why in mistakes.items() if math.isclose(answer, value, rel_tol=1e-3))
        why = next(known, "Start from the differences, seed by seed.")
        return Feedback(False, f"With {count} seeds you give {answer:.1f}, and it is {right:.1f}. {why}")
    return Feedback(True, "Four times the seeds halve the interval, and more than that while they are few.")


@check
def check_shapley(shapley: Callable[..., object], seed: int = 0) -> Feedback:
    """Compare with Shapley's formula over groups, on routes of three to five customers."""
    rng = np.random.default_rng(seed)
    for count in (3, 4, 5):
        places = dict(zip("ABCDE", rng.uniform(-50, 50, (count, 2)) @ [1, 1j], strict=False))
        cost = _shortest_route(places)
        answer = shapley(list(places), cost)
        if not isinstance(answer, Mapping) or answer.keys() != places.keys():
            return Feedback(False, "Return a dict with a share for each name.")
        if not math.isclose(total := sum(map(number, answer.values())), cost(places), rel_tol=1e-6):
            return Feedback(False, f"Your shares add up to {total:.1f}, but the route costs {cost(places):.1f}.")
        for name in places:
            if not math.isclose(answer[name], right := _shapley_value(name, list(places), cost), abs_tol=1e-3):
                said = f"Among {count} customers, you charge {name} {answer[name]:.1f} in place of {right:.1f}."
                return Feedback(False, f"{said} Take the mean of what it adds, over all orders.")
    return Feedback(True, "With twenty stops there are too many orders, which is why the kit's rule is simpler.")


def _shortest_route(places: Mapping[str, complex]) -> Callable[[Iterable[str]], float]:
    @cache
    def length(group: frozenset[str]) -> float:
        tours = ([0, *(places[name] for name in order), 0] for order in permutations(group))
        return min(float(abs(np.diff(tour)).sum()) for tour in tours)

    return lambda group: length(frozenset(group))


def _shapley_value(name: str, names: list[str], cost: Callable[[Iterable[str]], float]) -> float:
    others = [other for other in names if other != name]
    return sum(
        (cost([*group, name]) - cost(group)) / (len(names) * math.comb(len(others), size))
        for size in range(len(names))
        for group in combinations(others, size)
    )
