"""Lower bounds on the optimal cost, by Lagrangian relaxation.

Let the supplier sell to a market, and the customers buy from it and rent vehicles. Any real policy can be
copied there at no net payment, so the sum of the sites' own optima, less the fleet's rent, is a lower bound.

A fixed price ignores that supply is random, which is most of the cost of a large case. But the argument holds
for any price that depends on the past supply alone. So we let it follow an imaginary common buffer that the
supply fills and the mean demand drains: expensive when that runs low, and cheap when it overflows.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from scipy.optimize import minimize

from irplab.algorithms.doubles import Array
from irplab.algorithms.value_iteration import relative_value_iteration
from irplab.core.run import Run
from irplab.models.dynamic.grid import Grid, mean_flows
from irplab.models.dynamic.methods.price.customers import Customers, Market
from irplab.models.dynamic.problem import DynamicProblem

BUFFER_LEVELS = 32
BUFFERS = 10  # that are tried
_MOST_WORK = 10**6  # the customers' levels, squared and summed


def fixed_prices(problem: DynamicProblem, customers: Customers, run: Run) -> tuple[Market, float]:
    """Return the fixed prices with the highest bound, and that bound."""
    grid, supply = customers.grid, mean_flows(problem)[0]
    margin = 0 if grid.ample else max(grid.shortage.max() - grid.price, 0)  # stock that never runs out is free
    trip = grid.trip[1:].mean() + grid.shortage.max()

    def market(point: np.ndarray) -> Market:
        return Market.fixed(grid.price + margin * point[0] ** 2, trip * point[1] ** 2)

    def bound(prices: Market) -> float:
        # At a fixed price of at least ρ, the supplier holds its supply for one period and then parts with it.
        supplier = (grid.holding[0] - prices.stock_prices[0]) * supply
        return customers.solve(prices)[1] + supplier - prices.vehicle_price * grid.vehicles

    def stop(_: object) -> None:
        run.progress()
        if run.over:
            raise StopIteration

    start = [[0.4, 0.1], [0.7, 0.1], [0.4, 0.8]]
    options = {"initial_simplex": start, "maxfev": 40, "xatol": 0.01, "fatol": np.inf}
    best = minimize(lambda point: -bound(market(point)), start[0], method="Nelder-Mead", options=options, callback=stop)
    return market(best.x), float(-best.fun)


class Moving(NamedTuple):
    """The relaxation with moving prices, solved."""

    bound: float
    values: np.ndarray  # each site's own, by the buffer's level, site and post-decision stock
    size: float  # of the buffer, in units


def can_move(grid: Grid) -> bool:
    """Return whether stock is scarce, and the customers' MDPs are small enough to solve for each buffer level."""
    return bool(grid.levels.any() and not grid.ample and (grid.levels[1:] ** 2).sum() <= _MOST_WORK)


def moving_prices(problem: DynamicProblem, customers: Customers, vehicle_price: float, run: Run) -> Moving:
    """Return the prices with the highest bound among a few buffers.

    The best has some part of all storage, at a mean holding cost.
    """
    grid, found = customers.grid, list[Moving]()
    at_supplier, at_customers = grid.holding[0], grid.holding[1:].mean()

    def bound(point: np.ndarray) -> float:
        run.progress(note="bounding")
        if not (found and run.over):
            size, holding = (
                max(point[0], 0.02) * grid.levels.sum(),
                at_supplier + point[1] * (at_customers - at_supplier),
            )
            found.append(with_buffer(problem, customers, size, max(holding, 0), vehicle_price))
        return found[-1].bound

    options = {"initial_simplex": [[0.42, 0.3], [0.35, 0.3], [0.42, 0.55]], "maxfev": BUFFERS}
    minimize(lambda point: -bound(point), [0.42, 0.3], method="Nelder-Mead", options=options)
    return max(found, key=lambda each: each.bound)


def with_buffer(
    problem: DynamicProblem, customers: Customers, size: float, holding: float, vehicle_price: float
) -> Moving:
    """Return the prices for a buffer of so many units, each of which costs `holding` a period."""
    grid, chances = customers.grid, problem.chances[0]
    levels, step = np.linspace(0, size, BUFFER_LEVELS, retstep=True)
    reached = levels[:, None] + np.arange(len(chances)) - mean_flows(problem)[1:].sum()
    # By level, supply and next level. What falls between two levels is shared by them.
    joint = chances[:, None] * np.maximum(1 - abs(reached.clip(0, size)[..., None] - levels) / step, 0)

    # A unit in the buffer is worth what it will be worth tomorrow, less its holding, and never under ρ.
    inside = np.einsum("kf,kfj->kj", (reached >= 0) & (reached <= size), joint)
    outside = (grid.shortage[1:].max() * (reached < 0) + grid.price * (reached > size)) @ chances
    prices = np.full(BUFFER_LEVELS, grid.price)
    for _ in range(1000):
        prices = np.maximum(inside @ prices + outside - holding, grid.price)

    stocks = np.arange(grid.levels[0] + 1)
    spectrum = np.fft.rfft(joint, 2 * len(stocks), axis=1).conj()
    mdp = _Supplier(spectrum, grid.expected[0, stocks], np.outer(prices, stocks))
    supplier = relative_value_iteration(_supplier_sweep, mdp, -mdp.worth, atol=0, rtol=1e-4, max_sweeps=300)
    values, bound = customers.solve(Market(prices, joint.sum(axis=1), vehicle_price))
    values[:, 0, stocks] = supplier.values
    return Moving(bound + supplier.lower - vehicle_price * grid.vehicles, values, size)


class _Supplier(NamedTuple):
    spectrum: Array  # the Fourier transform of the joint chances, along the supply
    expected: Array
    worth: Array


def _supplier_sweep(values: jax.Array, mdp: _Supplier) -> jax.Array:
    """Do a Bellman step on values by the buffer's level and the post-decision stock.

    The supplier may sell any part to the market.
    """
    size = len(mdp.expected)
    before = jax.lax.cummin(values + mdp.worth, axis=1) - mdp.worth
    beyond_full = jnp.pad(before, [(0, 0), (0, size)], "edge")
    return mdp.expected + jnp.fft.irfft((mdp.spectrum * jnp.fft.rfft(beyond_full).T).sum(axis=2))[:, :size]
