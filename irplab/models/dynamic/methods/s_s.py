"""The (s, S) policy of the paper's section 5.1.

A customer whose stock has fallen to s is filled up to S. Each rule is judged on its own, but the customers share the
vehicles. So Algorithm 2 picks the rules under a limit on their mean use of vehicles, and lowers that while it pays.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
Scarf, "The Optimality of (S, s) Policies in the Dynamic Inventory Problem".
"""

from functools import partial
from itertools import permutations
from typing import NamedTuple

import numpy as np
from pulp import lpDot, lpSum
from scipy.linalg import solve_triangular, toeplitz

from irplab.algorithms.mip import Mip
from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import Grid, build_grid, even_outcomes, trucks_for
from irplab.models.dynamic.methods.sharing import reorder_cost, share_out_rows
from irplab.models.dynamic.policy import Choice, Policy
from irplab.models.dynamic.problem import DUST, DynamicProblem


class Reorder(Policy):
    """The (s, S) policy: at a stock of s or less, fill up to S.

    Customers are served in random order while stock and vehicles last.
    """

    kind = "s-S"

    def __init__(self, problem: DynamicProblem, s: np.ndarray, up_to: np.ndarray) -> None:
        super().__init__(problem)
        self.s, self.up_to = s, up_to  # by site; an s of −1 means never

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        return self._in_order(np.random.default_rng(period).random(stocks.shape).argsort(axis=1), stocks)

    def _in_order(self, orders: np.ndarray, stocks: np.ndarray) -> np.ndarray:
        wanted = np.ascontiguousarray((self.up_to - stocks) * (stocks <= self.s))
        return share_out_rows(self.grid, stocks.copy(), wanted, np.broadcast_to(orders, stocks.shape).copy(), False)

    def phases(self) -> list[list[Choice]] | None:
        customers = self.problem.sites.customers
        if len(customers) > 4:
            return None
        return [[partial(self._in_order, np.array([0, *order])) for order in permutations(customers)]]

    def data(self) -> Document:
        rules = zip(self.problem.sites.names, self.quantities(self.s), self.quantities(self.up_to), strict=True)
        return {"rules": [{"site": name, "s": s, "S": up_to} for name, s, up_to in rules if s >= 0]}


class Pairs(NamedTuple):
    """A customer's candidate rules."""

    s: np.ndarray
    up_to: np.ndarray
    cost: np.ndarray  # per period, with stock and vehicles always at hand
    vehicles: np.ndarray  # used per period


def all_pairs(problem: DynamicProblem, grid: Grid, site: int) -> Pairs:
    """Do lines 4 to 11. The paper simulates each pair; renewal theory gives the same figures exactly."""
    top, chances = int(grid.levels[site]), problem.chances[site]
    if top == 0 or chances[0] == 1:
        return Pairs(np.array([-1]), np.array([0]), grid.expected[site, :1], np.zeros(1))
    # steps[j, y]: the chance to go from j to y units demanded since the last delivery.
    steps = toeplitz(np.pad(chances[:1], (0, top - 1)), np.pad(chances, (0, top)))
    visits = solve_triangular(np.eye(top) - steps[:, :top], np.eye(top)[0], trans="T")  # periods spent at each j
    # Row r is for S − s = r + 1: the chance that y units have been demanded when the next order is placed.
    at_order = np.triu(np.cumsum(visits[:, None] * steps, axis=0), 1)
    levels = np.arange(top + 1)
    ordered = np.minimum(np.arange(steps.shape[1])[:, None], levels)  # lost sales need no replacing
    trips = at_order @ trucks_for(problem, ordered)
    stock_cost = np.cumsum(visits[:, None] * grid.expected[site, np.maximum(levels - levels[:top, None], 0)], axis=0)
    row, up_to = np.triu_indices(top, 1, top + 1)
    cycle = np.cumsum(visits)[row]
    cost = (stock_cost + grid.trip[site] * trips)[row, up_to] / cycle
    return Pairs(up_to - row - 1, up_to, cost, trips[row, up_to] / cycle)


def efficient(pairs: Pairs) -> Pairs:
    """Return the pairs that are not dominated: those cheaper than all that use fewer vehicles.

    The MIP would choose no other.
    """
    order = np.lexsort((pairs.cost, pairs.vehicles.round(12)))
    record = np.minimum.accumulate(pairs.cost[order])
    kept = order[np.diff(record, prepend=np.inf) < 0]
    return Pairs(*(values[kept] for values in pairs))


def choose_one_each(costs: list[np.ndarray], uses: list[np.ndarray], most: float, run: Run) -> list[int] | None:
    """Return the MIP (35) to (38), which is also (39) to (42). None if the limit on vehicles cannot be met."""
    thrifty = [int(use.argmin()) for use in uses]
    if sum(use[k] for use, k in zip(uses, thrifty, strict=True)) > most + DUST:
        return None
    mip = Mip()
    z = [[mip.binary() for _ in options] for options in costs]
    for own in z:
        mip.add(lpSum(own) == 1)
    mip.add(lpSum(lpDot(use.tolist(), own) for use, own in zip(uses, z, strict=True)) <= most + DUST)
    mip.minimise(lpSum(lpDot(cost.tolist(), own) for cost, own in zip(costs, z, strict=True)))
    solution = mip.solve(run, gap=1e-4, start={own[k]: 1 for own, k in zip(z, thrifty, strict=True)})
    return [[solution[each] for each in own].index(1) for own in z]


def reorder(problem: DynamicProblem, run: Run, patience: int, increment: float, multiplier: float) -> Proposal:
    """Do lines 13 to 23: lower the allowed use of vehicles for as long as the real system gains by it."""
    grid, rng = build_grid(problem), np.random.default_rng(run.seed)
    pairs = [efficient(all_pairs(problem, grid, site)) for site in problem.sites.customers]
    outcomes = even_outcomes(problem, 1_500_000 // len(grid.levels), rng)
    orders = rng.random(outcomes.shape).argsort(axis=1)
    with run.compiling():
        reorder_cost(grid, -np.ones_like(grid.levels), grid.levels, outcomes[:1], orders[:1])

    chosen: list[int] | None = [int(own.cost.argmin()) for own in pairs]  # which solves the first MIP
    allowed = sum(float(own.vehicles[own.cost.argmin()]) for own in pairs)
    step = first_step = increment * max(problem.vehicles, 1)
    lowest, stale, trace = np.inf, 0, []
    while chosen is not None:
        s, up_to = np.array(
            [(-1, 0), *((own.s[k], own.up_to[k]) for own, k in zip(pairs, chosen, strict=True))]
        ).T.copy()
        cost = reorder_cost(grid, s, up_to, outcomes, orders)
        trace.append({"vehicles": allowed, "cost": cost})
        if cost < lowest:
            best, lowest, stale, step = Reorder(problem, s, up_to), cost, 0, step * multiplier
        else:
            stale, step = stale + 1, first_step
        run.progress(note=f"best {lowest:.2f}")
        if stale >= patience or run.over:
            break
        allowed -= step
        chosen = choose_one_each([own.cost for own in pairs], [own.vehicles for own in pairs], allowed, run)
    return Proposal(best, None, {"trials": trace})
