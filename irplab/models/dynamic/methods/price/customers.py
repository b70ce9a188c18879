"""Each customer's own small MDP, when it can have any stock and any vehicle at a price."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array
from irplab.algorithms.value_iteration import relative_value_iteration
from irplab.models.dynamic.grid import Grid, transitions
from irplab.models.dynamic.problem import DynamicProblem


class Market(NamedTuple):
    """The price of stock follows a Markov chain that no customer can influence. With one state, it is fixed."""

    stock_prices: Array
    changes: Array  # the chances from state to state
    vehicle_price: float

    @classmethod
    def fixed(cls, stock_price: float, vehicle_price: float) -> "Market":
        return cls(np.array([stock_price], dtype=float), np.ones((1, 1)), vehicle_price)


class Mdp(NamedTuple):
    changes: Array
    worth: Array  # of a stock, by the market's state
    delivery: Array  # the vehicles' cost from a stock to a post-decision stock; infinite where that cannot be
    moves: Array  # from a post-decision stock to the next stock
    expected: Array  # the holding and shortage cost of a post-decision stock


def sweep(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Bellman's equation, for values by the market's state and the post-decision stock."""
    before = jnp.min(mdp.delivery + (values + mdp.worth)[:, None], axis=2) - mdp.worth
    return mdp.expected + mdp.changes @ before @ mdp.moves.T


class Customers:
    """Keeps the last values, because they are a good start for the next prices."""

    def __init__(self, problem: DynamicProblem, grid: Grid) -> None:
        self.grid = grid
        self.mdps: dict[int, Mdp] = {}
        self.values: dict[tuple[int, int], np.ndarray] = {}
        # One padded size, so that one compile serves all. The padding repeats a customer's highest stock.
        size = 16 * (1 + int(grid.levels[1:].max()) // 16)
        for site in problem.sites.customers:
            stocks = np.minimum(np.arange(size), grid.levels[site])
            trucks = grid.trucks[abs(stocks - stocks[:, None])]
            trucks = np.where((stocks >= stocks[:, None]) & (trucks <= grid.vehicles), trucks, np.nan)
            moves = np.pad(transitions(problem, grid, site)[stocks], [(0, 0), (0, size - stocks[-1] - 1)])
            self.mdps[site] = Mdp(None, stocks, trucks, moves, grid.expected[site, stocks])

    def solve(self, market: Market) -> tuple[np.ndarray, float]:
        """Values by the market's state, site and stock, and a lower bound on all customers' cost."""
        grid, table, bound = self.grid, np.zeros((len(market.changes), *self.grid.expected.shape)), 0.0
        for site, unpriced in self.mdps.items():
            delivery = np.nan_to_num((grid.trip[site] + market.vehicle_price) * unpriced.delivery, nan=np.inf)
            worth = np.outer(market.stock_prices, unpriced.worth)
            mdp = unpriced._replace(changes=market.changes, worth=worth, delivery=delivery)
            key, scale = (site, len(worth)), grid.trip[site] + np.abs(mdp.expected).max()
            found = relative_value_iteration(
                sweep, mdp, self.values.get(key, -worth), atol=1e-4 * scale, max_sweeps=300
            )
            self.values[key], bound = found.values, bound + found.lower
            table[:, site, : grid.levels[site] + 1] = found.values[:, : grid.levels[site] + 1]
        return table, bound
