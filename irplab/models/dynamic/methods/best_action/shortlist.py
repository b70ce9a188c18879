"""Which deliveries can be part of the best action. This only saves time, so a first reading can skip it.

Put a price on stock and on vehicles, and each customer's choice stands alone. The sum of their best choices
bounds the objective from below. A delivery's regret is what it costs more than its customer's best choice,
so no action that contains it costs less than the bound plus that regret.
"""

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.dynamic.grid import Grid


@kernel
def regrets(grid: Grid, gains: np.ndarray, most: np.ndarray, rest: np.ndarray) -> tuple[np.ndarray, float]:
    """Return the regrets by site and quantity, and the bound. Any prices would be right; bisection finds good ones."""
    low = high = grid.price
    for site in range(1, len(most)):
        for a in range(1, most[site] + 1):
            high = max(high, -gains[site, a] / a)
    bound, stock_price, vehicle_price = -np.inf, low, 0.0
    for _ in range(7):
        middle = (low + high) / 2
        found, rent, excess = _bound(grid, gains, most, rest, middle)
        if found > bound:
            bound, stock_price, vehicle_price = found, middle, rent
        low, high = (middle, high) if excess > 0 else (low, middle)

    regret = np.empty_like(gains)
    for site in range(1, len(most)):
        least = 0.0
        for a in range(most[site] + 1):
            regret[site, a] = gains[site, a] + stock_price * a + vehicle_price * grid.trucks[a]
            least = min(least, regret[site, a])
        for a in range(most[site] + 1):
            regret[site, a] -= least
    return regret, bound


@kernel
def _bound(grid: Grid, gains: np.ndarray, most: np.ndarray, rest: np.ndarray, price: float) -> tuple[float, float, int]:
    """Return, for a price of stock, the bound, the price of a vehicle, and how much more is asked for than offered."""
    fleet = grid.vehicles
    cost, quantity = np.full((len(most), fleet + 1), np.inf), np.zeros((len(most), fleet + 1), dtype=np.int64)
    savings = np.zeros(fleet + 1)  # the largest that one more vehicle brings anywhere, in falling order
    for site in range(1, len(most)):
        cost[site, 0] = 0
        for b in range(1, grid.trucks[most[site]] + 1):
            least, best = np.inf, 0
            for a in range(grid.carry[b - 1] + 1, min(grid.carry[b], most[site]) + 1):
                if gains[site, a] + price * a < least:
                    least, best = gains[site, a] + price * a, a
            cost[site, b], quantity[site, b], saving = least, best, cost[site, b - 1] - least
            for place in range(fleet + 1):
                if savings[place] < saving < np.inf:
                    savings[place], saving = saving, savings[place]
    rent, asked = savings[fleet], 0
    bound = -rent * fleet
    for site in range(1, len(most)):
        least, best = 0.0, 0
        for b in range(1, grid.trucks[most[site]] + 1):
            if cost[site, b] + rent * b < least:
                least, best = cost[site, b] + rent * b, quantity[site, b]
        bound, asked = bound + least, asked + best
    least, offered = np.inf, 0
    for shipped in range(len(rest)):
        if rest[shipped] - price * shipped < least:
            least, offered = rest[shipped] - price * shipped, shipped
    return bound + least, rent, asked - offered
