"""How the benchmark policies share out short supply and too few vehicles. The paper leaves much of this open."""

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.dynamic.grid import Grid
from irplab.models.dynamic.methods.rollout import take_period


@kernel
def share_out(grid: Grid, supply: int, wanted: np.ndarray, order: np.ndarray, booked: bool) -> np.ndarray:
    """Give each customer, in `order`, what is still there.

    If visits are `booked`, one vehicle stays free for each to come.
    """
    action, fleet = np.zeros_like(wanted), grid.vehicles
    to_come = np.count_nonzero(wanted) if booked else 0
    for site in order:
        if wanted[site] > 0:
            to_come = max(0, to_come - 1)
            action[site] = min(wanted[site], supply, grid.carry[max(fleet - to_come, min(fleet, 1))])
            supply, fleet = supply - action[site], fleet - grid.trucks[action[site]]
    return action


@kernel
def share_out_rows(grid: Grid, stocks: np.ndarray, wanted: np.ndarray, orders: np.ndarray, booked: bool) -> np.ndarray:
    """`share_out` for several states, one in each row."""
    actions = np.zeros_like(wanted)
    for row in range(len(wanted)):
        actions[row] = share_out(grid, stocks[row, 0] + grid.ample, wanted[row], orders[row], booked)
    return actions


@kernel
def reorder_cost(grid: Grid, s: np.ndarray, up_to: np.ndarray, outcomes: np.ndarray, orders: np.ndarray) -> float:
    """Do line 16 of Algorithm 2: the mean cost of (s, S) rules in the real system."""
    stocks, total = grid.levels // 2, 0.0
    for period in range(len(outcomes)):
        action = share_out(grid, stocks[0] + grid.ample, (up_to - stocks) * (stocks <= s), orders[period], False)
        total += take_period(grid, stocks, action, outcomes[period])
    return total / len(outcomes)
