"""The stock rules, restated as limits on what has been delivered so far. Searches work with these totals."""

import numpy as np

from irplab.models.classic.problem import ClassicProblem


def _used(problem: ClassicProblem) -> np.ndarray:
    """Return the demand of the periods before t, by site and for t from 0 to T."""
    return np.column_stack([np.zeros(len(problem.sites)), problem.demand.cumsum(axis=1)])


def need(problem: ClassicProblem) -> np.ndarray:
    """Return the least that must arrive before period t, by site and for t from 0 to T."""
    short = np.maximum(_used(problem) + (problem.lowest - problem.opening)[:, None], 0)
    short[short < tolerance(problem) / 100] = 0
    short[0] = short[:, 0] = 0
    return short


def room(problem: ClassicProblem) -> np.ndarray:
    """Return the most that can have arrived up to and in period t, by site and t. It fills the customer."""
    free = _used(problem)[:, :-1] + (problem.highest - problem.opening)[:, None]
    free[0] = 0
    return free


def supply(problem: ClassicProblem) -> np.ndarray:
    """Return the most that the depot can have shipped up to and in each period."""
    closing = problem.opening[0] + problem.production.cumsum()
    spare = closing - problem.lowest[0]
    return spare if problem.ship_same_period else np.minimum(spare, closing - problem.production)


def idle_holding(problem: ClassicProblem) -> float:
    """Return the holding cost if nothing were delivered and stocks could go negative. Deliveries add to it linearly."""
    closing = problem.opening[:, None] - _used(problem)[:, 1:]
    closing[0] += problem.production.cumsum()
    return float(problem.holding @ (closing.sum(axis=1) + problem.charge_opening_stock * problem.opening))


def simple_bound(problem: ClassicProblem) -> float:
    """No plan costs less: each customer holds what suits it best, and is entered once by its shortest leg."""
    carry, needed = (problem.holding - problem.holding[0])[:, None], need(problem)
    holding = np.minimum(carry * needed[:, 1:], carry * room(problem)).sum()
    legs = np.where(np.eye(len(carry)), np.inf, problem.distances).min(axis=0)
    return idle_holding(problem) + float(holding + problem.distance_cost * legs @ (needed[:, -1] > 0))


def tolerance(problem: ClassicProblem) -> float:
    """A quantity below this is rounding."""
    return 1e-10 * float(problem.demand.sum() or problem.truck)
