"""Line 9 of Algorithm 1: the best action for a value function that is a sum over sites.

The paper solves a quadratic MIP. A dynamic program over the customers, with the vehicles used and the quantity
shipped as its state, finds the same action. It is in numba, since it skips most of its table, and JAX cannot.
"""

import numpy as np

from irplab.algorithms.extremes import argmin
from irplab.algorithms.jit import kernel
from irplab.models.dynamic.grid import Grid
from irplab.models.dynamic.methods.best_action.shortlist import regrets


@kernel
def best_action(grid: Grid, values: np.ndarray, stocks: np.ndarray, action: np.ndarray) -> None:
    """Fill `action` with the one of least cost plus value after it. `values` go by site and stock."""
    rest, sold = _best_sales(values[0], stocks[0], grid.price)
    if grid.ample:  # whatever is shipped, the depot is as well off as before
        rest, sold = np.full(grid.ample + 1, rest[0]), np.zeros(grid.ample + 1, dtype=np.int64)
    most = np.minimum(grid.levels - stocks, min(len(rest) - 1, grid.carry[grid.vehicles]))  # constraints 1 to 4
    gains = np.empty((len(stocks), max(most) + 1))  # what a delivery changes in the objective
    for site in range(1, len(stocks)):
        for a in range(most[site] + 1):
            gains[site, a] = (
                grid.trip[site] * grid.trucks[a] + values[site, stocks[site] + a] - values[site, stocks[site]]
            )

    # Try the deliveries with almost no regret. Only one with less regret than their gap could do better.
    regret, bound = regrets(grid, gains, most, rest)
    rounding, allowed = 1e-9 * abs(bound), 0.1 * max(grid.trip)
    gap = _program(grid, gains, most, rest, regret, allowed + rounding, action) - bound
    if gap > allowed:
        _program(grid, gains, most, rest, regret, gap + rounding, action)
    action[0] = sold[sum(action)]


@kernel
def _best_sales(values: np.ndarray, supply: int, price: float) -> tuple[np.ndarray, np.ndarray]:
    """Return, by the quantity shipped, the supplier's value after its best sale of what is left, and that sale."""
    rest, sold = values[: supply + 1][::-1].copy(), np.zeros(supply + 1, dtype=np.int64)
    for shipped in range(supply - 1, -1, -1):
        if rest[shipped + 1] - price < rest[shipped]:
            rest[shipped], sold[shipped] = rest[shipped + 1] - price, sold[shipped + 1] + 1
    return rest, sold


@kernel
def _program(
    grid: Grid,
    gains: np.ndarray,
    most: np.ndarray,
    rest: np.ndarray,
    regret: np.ndarray,
    allowed: float,
    action: np.ndarray,
) -> float:
    """Return the dynamic program, over the deliveries with no more than the allowed regret. Returns its objective."""
    fleet, supply = grid.vehicles, len(rest) - 1
    sites = [site for site in range(1, len(most)) if most[site] and min(regret[site, 1 : most[site] + 1]) <= allowed]
    # least[k, v, m]: the first k of those sites get m units in all, with at most v vehicles.
    least = np.empty((len(sites) + 1, fleet + 1, supply + 1))
    least[0] = np.inf
    least[0, :, 0] = 0
    reach = np.zeros(fleet + 1, dtype=np.int64)  # by v, the highest m so far
    for k, site in enumerate(sites):
        _copy(least[k + 1].ravel(), least[k].ravel())
        before = reach.copy()
        for a in range(1, most[site] + 1):
            if regret[site, a] <= allowed:
                for v in range(grid.trucks[a], fleet + 1):
                    top = min(before[v - grid.trucks[a]] + a, supply)
                    _lower(least[k + 1, v, a : top + 1], least[k, v - grid.trucks[a]], gains[site, a])
                    reach[v] = max(reach[v], top)

    totals = least[len(sites), fleet] + rest
    shipped, v = argmin(totals), fleet
    action[:] = 0
    for k in range(len(sites) - 1, -1, -1):  # back through the table, to see how that was reached
        site, a = sites[k], 0
        while least[k, v - grid.trucks[a], shipped - a] + gains[site, a] != least[k + 1, v, shipped]:
            a += 1
        action[site], shipped, v = a, shipped - a, v - grid.trucks[a]
    return min(totals)


@kernel
def _lower(target: np.ndarray, source: np.ndarray, plus: float) -> None:
    """Lower each entry of `target` to that of `source` with `plus` added, if that is less."""
    for m in range(len(target)):  # written so that the compiler does several entries at once
        new, old = source[m] + plus, target[m]
        target[m] = new if new < old else old


@kernel
def _copy(target: np.ndarray, source: np.ndarray) -> None:
    """Copy `source` into `target`."""
    for m in range(len(target)):  # several times as fast as numba's slice assignment
        target[m] = source[m]


@kernel
def best_actions(grid: Grid, values: np.ndarray, stocks: np.ndarray) -> np.ndarray:
    """Do line 9 of Algorithm 1, for several states: the actions with the least cost plus value after them.

    Parameters
    ----------
    grid
        The problem in whole units, from `build_grid`.
    values
        By site and post-decision stock. The value of a state is their sum over the sites.
    stocks
        A row for each state, in units.
    """
    actions = np.zeros_like(stocks)
    for row in range(len(stocks)):
        best_action(grid, values, stocks[row], actions[row])
    return actions
