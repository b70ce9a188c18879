"""The power-of-two policy of the paper's section 5.2.

Each customer is filled up every 1, 2, 4, 8, ... periods. Such intervals nest, so the visits can be spread over the
periods without ever needing more vehicles than there are.

The paper counts one vehicle a visit, whatever the quantity. By default we price the vehicles that an order needs, and
send spare ones. As printed, a long interval looks cheap, and then a single vehicle cannot bring what it takes.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
Roundy, "98%-Effective Integer-Ratio Lot-Sizing for One-Warehouse Multi-Retailer Systems".
"""

import math
from functools import cached_property, partial

import numpy as np

from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import Grid, build_grid, mean_flows, transitions, trucks_for
from irplab.models.dynamic.methods.s_s import choose_one_each
from irplab.models.dynamic.methods.sharing import share_out_rows
from irplab.models.dynamic.policy import Choice, Policy
from irplab.models.dynamic.problem import DUST, DynamicProblem


class Timetable(Policy):
    """A customer is filled up in period `first`, and again after each `interval`. The most urgent is served first.

    A visit takes no more than `most_vehicles`, where that is not 0.
    """

    kind = "power-of-two"

    def __init__(
        self,
        problem: DynamicProblem,
        interval: np.ndarray,
        first: np.ndarray,
        up_to: np.ndarray,
        most_vehicles: np.ndarray | int = 0,
    ) -> None:
        super().__init__(problem)
        self.interval, self.first, self.up_to = interval, first, up_to
        self.most_vehicles = np.broadcast_to(most_vehicles, up_to.shape)
        self._demand = np.maximum(mean_flows(problem), DUST)

    @cached_property
    def _largest_drop(self) -> np.ndarray:
        carried = self.grid.carry[np.minimum(self.most_vehicles, self.grid.vehicles)]
        return np.where(self.most_vehicles > 0, carried, self.up_to)

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        wanted = np.maximum(self.up_to - stocks, 0) * ((period - self.first) % self.interval == 0)
        wanted = np.minimum(wanted, self._largest_drop)
        orders = np.argsort(stocks / self._demand, axis=1, kind="stable")
        return share_out_rows(self.grid, stocks.copy(), wanted.copy(), orders.copy(), True)

    def phases(self) -> list[list[Choice]] | None:
        cycle = math.lcm(*self.interval.tolist())
        return [[partial(self.actions, period=period)] for period in range(1, cycle + 1)] if cycle <= 32 else None

    def data(self) -> Document:
        levels, rules = self.quantities(self.up_to), []
        for site in np.flatnonzero(self.up_to):
            rule = {"site": self.problem.sites.names[site], "interval": int(self.interval[site])}
            rule |= {"first": int(self.first[site]), "S": levels[site]}
            rules.append(rule | ({"most_vehicles": int(most)} if (most := self.most_vehicles[site]) else {}))
        return {"rules": rules}


def interval_costs(
    problem: DynamicProblem, grid: Grid, site: int, intervals: np.ndarray, as_printed: bool = False
) -> np.ndarray:
    """Return the exact cost per period, by interval and order-up-to level, with stock and vehicles always at hand."""
    moves = transitions(problem, grid, site)
    levels = np.arange(len(moves))
    trucks = trucks_for(problem, levels[:, None] - levels).clip(None, 1 if as_printed else np.inf)
    since, stock_cost, found = np.eye(len(moves)), np.zeros(len(moves)), []
    for period in range(1, intervals.max() + 1):
        stock_cost += since @ grid.expected[site, levels]
        since = since @ moves
        if period in intervals:
            found.append((stock_cost + grid.trip[site] * (since * trucks).sum(axis=1)) / period)
    return np.array(found)


def power_of_two(problem: DynamicProblem, run: Run, tau: int, as_printed: bool) -> Proposal:
    grid, intervals = build_grid(problem), 2 ** np.arange(tau + 1)
    costs = [interval_costs(problem, grid, site, intervals, as_printed) for site in problem.sites.customers]
    chosen = choose_one_each([c.min(axis=1) for c in costs], [1 / intervals] * len(costs), problem.vehicles, run)
    if chosen is None:
        run.warn(
            f"{problem.vehicles} vehicles cannot visit {len(costs)} customers every {intervals[-1]} periods. "
            "Raise the option tau, or add vehicles."
        )
        return Proposal(None)
    interval = np.array([1, *intervals[chosen]])
    up_to = np.array([0, *(c[k].argmin() for c, k in zip(costs, chosen, strict=True))])
    return Proposal(Timetable(problem, interval, _staggered(interval, up_to), up_to, most_vehicles=int(as_printed)))


def _staggered(interval: np.ndarray, up_to: np.ndarray) -> np.ndarray:
    """Return the most frequent first, each on the quietest periods.

    With powers of two, that never needs more than (41).
    """
    first, visits = np.ones_like(interval), np.zeros(interval.max())
    for site in np.argsort(interval, kind="stable"):
        if up_to[site]:
            first[site] += visits[: interval[site]].argmin()
            visits[first[site] - 1 :: interval[site]] += 1
    return first
