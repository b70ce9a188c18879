"""The methods' own quick simulation, for comparing their candidates. The referee has another."""

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.dynamic.grid import Grid
from irplab.models.dynamic.methods.best_action.program import best_action


@kernel
def take_action(grid: Grid, stocks: np.ndarray, action: np.ndarray) -> float:
    """Move `stocks` to the post-decision state, and return equation 7."""
    cost = -grid.price * action[0]
    stocks[0] -= 0 if grid.ample else sum(action)
    for site in range(1, len(stocks)):
        stocks[site] += action[site]
        cost += grid.trip[site] * grid.trucks[action[site]]
    return cost


@kernel
def take_outcome(grid: Grid, stocks: np.ndarray, outcome: np.ndarray) -> float:
    """Move `stocks` on to the next period, and return equation 8."""
    sold = max(0, stocks[0] + outcome[0] - grid.levels[0])
    stocks[0] += outcome[0] - sold
    cost = grid.holding[0] * stocks[0] - grid.price * sold
    for site in range(1, len(stocks)):
        lost = max(0, outcome[site] - stocks[site])
        stocks[site] += lost - outcome[site]
        cost += grid.holding[site] * stocks[site] + grid.shortage[site] * lost
    return cost


@kernel
def take_period(grid: Grid, stocks: np.ndarray, action: np.ndarray, outcome: np.ndarray) -> float:
    """Take the action and the outcome, but charge the outcome's expected cost, which is less noisy than its own."""
    cost = take_action(grid, stocks, action)
    for site in range(len(stocks)):
        cost += grid.expected[site, stocks[site]]
    take_outcome(grid, stocks, outcome)
    return cost


def greedy_cost(grid: Grid, values: np.ndarray, outcomes: np.ndarray) -> float:
    """Return the mean cost of always taking the best action for `values`, after a short warm-up."""
    return cost_by_total(grid, values[None], np.zeros(grid.levels.sum() + 1, np.int64), outcomes)


@kernel
def cost_by_total(grid: Grid, tables: np.ndarray, table_at: np.ndarray, outcomes: np.ndarray) -> float:
    """Do the same with several tables of values, of which the sum of all stocks picks one."""
    stocks, action = grid.levels // 2, np.zeros(len(grid.levels), np.int64)
    cost, warm_up = 0.0, min(100, len(outcomes))
    for period in range(-warm_up, len(outcomes)):
        best_action(grid, tables[table_at[sum(stocks)]], stocks, action)
        cost += take_period(grid, stocks, action, outcomes[period]) * (period >= 0)
    return cost / len(outcomes)
