"""A fast search for the lookahead's first action, where the states are too many to solve it exactly.

In a scenario, the sites compete only for supply and vehicles. Put a price on both, and each site's future is
a small table. The best of many prices bounds the scenario's cost closely, and its tables are a sum over sites,
so the dynamic program of `best_action` can propose the next candidate from them.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.models.dynamic.grid import Grid, outcome_table
from irplab.models.dynamic.methods.best_action.program import best_action
from irplab.models.dynamic.methods.rollout import take_action

ROUNDS = 5


class Futures(NamedTuple):
    costs: np.ndarray  # by scenario, price, and site and post-decision stock, one site after another
    starts: np.ndarray  # where each site begins on the last axis


def price_futures(grid: Grid, values: np.ndarray, scenarios: np.ndarray) -> Futures:
    """`scenarios` are outcomes by scenario, period and site."""
    top = max(max(grid.shortage), grid.price) + 1e-9
    stock_prices = grid.price + (top - grid.price) * np.linspace(0, 1, 1 if grid.ample else 14) ** 1.5
    prices = np.array(list(product(stock_prices, grid.trip[1:].mean() * np.array([0, 0.4, 1, 2.5, 6]))))
    tables = []
    for site, level in enumerate(grid.levels):
        future = np.tile(values[site, : level + 1], (len(scenarios), len(prices), 1))
        for outcomes in scenarios[:, ::-1, site].T:
            left, cost = outcome_table(grid, site, outcomes)
            _decide_alone(grid, site, prices, future)
            future = cost.T[:, None] + np.take_along_axis(future, left.T[:, None], axis=2)
        tables.append(np.ascontiguousarray(future))
    tables[0] -= scenarios.shape[1] * grid.vehicles * prices[:, 1:]  # the fleet's rent
    return Futures(np.concatenate(tables, axis=2).astype(np.float32), np.cumsum(grid.levels + 1) - grid.levels - 1)


@kernel
def _decide_alone(grid: Grid, site: int, prices: np.ndarray, future: np.ndarray) -> None:
    """Turn the values after a site's decision into those before it, in place."""
    for scenario, p in np.ndindex(future.shape[:2]):
        row, (stock_price, vehicle_price) = future[scenario, p], prices[p]
        for stock in range(len(row)):
            if site == 0:
                row[stock] = min(row[stock], row[stock - 1] - stock_price) if stock else row[0]
                continue
            for a in range(1, min(len(row) - 1 - stock, grid.carry[grid.vehicles]) + 1):
                cost = (grid.trip[site] + vehicle_price) * grid.trucks[a] + stock_price * a
                row[stock] = min(row[stock], cost + row[stock + a])


@kernel
def search_actions(grid: Grid, futures: Futures, guess: np.ndarray, stocks: np.ndarray) -> np.ndarray:
    """Search for an action for each row of stocks. The first candidate is the best action for the values `guess`."""
    actions, candidate = np.zeros_like(stocks), np.zeros_like(grid.levels)
    chosen = np.zeros(len(futures.costs), dtype=np.int64)
    for row in range(len(stocks)):
        values, lowest, last = guess.copy(), np.inf, np.nan
        for done in range(ROUNDS):
            best_action(grid, values, stocks[row], candidate)
            post = stocks[row].copy()
            cost = take_action(grid, post, candidate) + _best_prices(futures, post, chosen)
            if cost < lowest:
                lowest, actions[row] = cost, candidate
            if cost == last:
                break
            last = cost
            # Averaging over the rounds keeps the candidates from swinging between two extremes.
            _blend(grid, futures, chosen, values, 1 / (done + 1))
    return actions


@kernel
def _best_prices(futures: Futures, post: np.ndarray, chosen: np.ndarray) -> float:
    """Return each scenario's tightest price for a post-decision state, and the mean of the costs that they give."""
    total, places = 0.0, futures.starts + post
    for scenario, by_price in enumerate(futures.costs):
        highest = -np.inf
        for p in range(len(by_price)):
            cost = 0.0
            for place in places:
                cost += by_price[p, place]
            if cost > highest:
                highest, chosen[scenario] = cost, p
        total += highest
    return total / len(chosen)


@kernel
def _blend(grid: Grid, futures: Futures, chosen: np.ndarray, values: np.ndarray, share: float) -> None:
    """Move `values` a `share` of the way to the mean cost of each scenario's chosen future."""
    total = np.zeros(futures.costs.shape[2], dtype=np.float32)
    for scenario, p in enumerate(chosen):
        total += futures.costs[scenario, p]
    for site, start in enumerate(futures.starts):
        for stock in range(grid.levels[site] + 1):
            values[site, stock] += share * (total[start + stock] / len(chosen) - values[site, stock])
