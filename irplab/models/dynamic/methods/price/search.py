"""Our method: a price-directed policy.

Each customer's own MDP, at a price for stock and for vehicles, gives the values of its stock. The supplier's
stock gets a convex value. The action is the best one for their sum, as in `crl`, so the real limits on supply and
vehicles hold every day. Four numbers define it all, and they are tuned by simulation.

Fixed prices cannot tell a glut from a drought. The bound's moving prices can, and solving that bound gives each site's
values for every level of an imaginary buffer. So a second policy reads that level off the sum of all real stocks.
The cheaper of the two is returned.
"""

from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import build_grid, decision_effort, even_outcomes, transitions
from irplab.models.dynamic.methods.price.bound import Moving, can_move, fixed_prices, moving_prices
from irplab.models.dynamic.methods.price.customers import Customers, Market
from irplab.models.dynamic.methods.rollout import cost_by_total, greedy_cost
from irplab.models.dynamic.policy import ByTotal, Greedy
from irplab.models.dynamic.problem import DynamicProblem


class Prices(NamedTuple):
    """The prices of a unit and of a trip."""

    stock: float  # what a customer's MDP pays for it
    vehicle: float
    full: float  # what a unit is worth to the supplier when its storage is full
    empty: float


def values_at(problem: DynamicProblem, customers: Customers, prices: Prices) -> np.ndarray:
    """Return the value function, by site and post-decision stock."""
    grid, size = customers.grid, problem.levels[0] + 1
    (values,), _ = customers.solve(Market.fixed(prices.stock, prices.vehicle))
    worth = prices.full + (prices.empty - prices.full) * np.linspace(1, 0, size) ** 2
    values[0, :size] = grid.expected[0, :size] - transitions(problem, grid, 0) @ np.cumsum(worth)
    return values


def price(problem: DynamicProblem, run: Run, trials: int, tighten_bound: bool) -> Proposal:
    grid = build_grid(problem)
    periods = int(np.clip(2.5e5 / decision_effort(grid), 300, 10_000))
    customers, outcomes = Customers(problem, grid), even_outcomes(problem, periods, np.random.default_rng(run.seed))
    with run.compiling():
        greedy_cost(grid, customers.solve(Market.fixed(grid.price, 0))[0][0], outcomes[:1])
    relaxed, bound = fixed_prices(problem, customers, run)
    both = tighten_bound and can_move(grid)
    each = max(1, trials // 2) if both else trials
    with run.part(0.5 if both else 1):
        prices, cost = tuned_prices(problem, customers, relaxed, outcomes, each, run)
    policy, details = Greedy(problem, values_at(problem, customers, prices)), {"prices": prices._asdict()}
    if both and not run.over:
        with run.part(0.6):
            moving = moving_prices(problem, customers, relaxed.vehicle_price, run)
        rival, its_cost = tuned_by_total(problem, moving, outcomes, each, run)
        bound, policy = max(bound, moving.bound), rival if its_cost < cost else policy
    return Proposal(policy, bound, details)


def tuned_by_total(
    problem: DynamicProblem, moving: Moving, outcomes: np.ndarray, trials: int, run: Run
) -> tuple[ByTotal, float]:
    """Return the tuned policy with its cost.

    Real stock is not all at hand where it is needed, so the buffer's empty and full lie higher.
    """
    tried: list[tuple[ByTotal, float]] = []

    def cost(point: np.ndarray) -> float:
        if not (tried and run.over):
            lowest = point[0] * moving.size
            policy = ByTotal(problem, moving.values, lowest, lowest + max(point[1], 0.1) * moving.size)
            tried.append((policy, cost_by_total(policy.grid, policy.tables, policy.table_at, outcomes)))
            run.progress(0.6 + 0.4 * len(tried) / trials, f"best {min(each for _, each in tried):.2f}")
        return tried[-1][1]

    options = {"initial_simplex": [[0.3, 1.15], [0.4, 1.15], [0.3, 1.0]], "maxfev": trials}
    minimize(cost, [0.3, 1.15], method="Nelder-Mead", options=options)
    return min(tried, key=lambda each: each[1])


def tuned_prices(
    problem: DynamicProblem, customers: Customers, relaxed: Market, outcomes: np.ndarray, trials: int, run: Run
) -> tuple[Prices, float]:
    """Return the best fixed prices, with their cost. `relaxed` are those of the bound."""
    grid = customers.grid
    margin, trip = max(grid.shortage.max() - grid.price, 0) or 1.0, grid.trip[1:].mean() or 1.0
    scarce = not grid.ample  # stock that never runs out has no price
    tried: dict[Prices, float] = {}

    def cost(point: np.ndarray) -> float:
        """A point has no unit. The supplier's prices go by their distance from the customers', which matters most."""
        stock = grid.price + scarce * margin * point[0]
        full = stock + scarce * margin * point[2]
        prices = Prices(*map(float, [stock, trip * max(point[1], -0.9), full, full + scarce * margin * abs(point[3])]))
        if prices not in tried and not (tried and run.over):
            tried[prices] = greedy_cost(grid, values_at(problem, customers, prices), outcomes)
            run.progress(0.4 * len(tried) / (trials + 10), f"best {min(tried.values()):.2f}")
        return tried.get(prices, max(tried.values()))

    # The relaxation takes supply to be steady. Against its swings, a higher price for trips keeps the tanks fuller.
    stock, vehicle = (relaxed.stock_prices[0] - grid.price) / margin, relaxed.vehicle_price / trip
    others = product([0, 0.06, max(stock, 0.15)], vehicle + np.array([0.7, 0.1, 1.5]), [0.025], [0.08])
    start = min(np.array([(stock, vehicle, 0, 0), *others]), key=cost)
    options = {"initial_simplex": np.vstack([start, start + np.diag([0.05, 0.3, 0.015, 0.05])]), "maxfev": trials}
    minimize(cost, start, method="Nelder-Mead", options=options)
    return min(tried.items(), key=lambda each: each[1])
