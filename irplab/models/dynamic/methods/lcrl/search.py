"""Section 4.1, LCRL: choose today's action by how a set of scenarios would go on from it.

In the model (14) to (34), each scenario makes its own later decisions, knowing its whole future. We use the
true transition, since as printed it lets the supplier exceed its capacity and lost sales exceed the shortfall.
"""

from functools import cached_property
from typing import Any

import numpy as np

from irplab.algorithms.doubles import double_precision
from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import build_grid, even_outcomes, outcome_table
from irplab.models.dynamic.methods.crl import train
from irplab.models.dynamic.methods.lcrl.first_action import ROUNDS, Futures, price_futures, search_actions
from irplab.models.dynamic.policy import Greedy, Table
from irplab.models.dynamic.problem import DynamicProblem

EXACT_STATES = 100_000


class Lookahead(Greedy):
    kind = "lookahead"

    def __init__(self, problem: DynamicProblem, values: np.ndarray, scenarios: np.ndarray, exact: bool) -> None:
        super().__init__(problem, values)
        self.scenarios, self.exact = scenarios, exact  # outcomes by scenario, period and site
        self.effort = 0.1 if exact else ROUNDS * (self.effort + len(scenarios) * len(values) / 5)

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        if self.exact:
            return self._table.actions(stocks, period)
        return search_actions(self.grid, self._futures, self.values, np.ascontiguousarray(stocks))

    @cached_property
    def _futures(self) -> Futures:
        return price_futures(self.grid, self.values, self.scenarios)

    @cached_property
    def _table(self) -> Table:
        """Solve each scenario backwards for all states at once, and then today's choice against their mean."""

        from irplab.models.dynamic.methods.value_iteration.bellman import action_table, along, build_mdp, decide

        grid, sites = self.grid, len(self.values)
        mdp, mean = build_mdp(self.problem, grid), np.zeros(grid.levels + 1)
        at_horizon = sum(along(self.values[site, : top + 1], site, sites) for site, top in enumerate(grid.levels))
        for scenario in self.scenarios:
            future = at_horizon
            for outcome in scenario[::-1]:
                with double_precision():
                    future = np.asarray(decide(future, mdp))
                for site in range(sites):
                    left, cost = outcome_table(grid, site, outcome[[site]])
                    future = future.take(left.ravel(), axis=site) + along(cost, site, sites)
            mean += future / len(self.scenarios)
        return Table(self.problem, action_table(mean, mdp))

    def data(self) -> Document:
        return super().data() | {"exact": self.exact, "scenarios": self.by_site(np.moveaxis(self.scenarios, 2, 0))}


def lcrl(
    problem: DynamicProblem, run: Run, horizon: int, scenarios: int, value_function: bool, **learning: Any
) -> Proposal:
    """Find the lookahead policy. As in the paper, the weights are those of `crl`, trained without the lookahead."""
    values, curve = train(problem, run, **learning) if value_function else (0 * build_grid(problem).expected, [])
    return Proposal(
        with_lookahead(problem, values, horizon, scenarios, run.seed), None, {"trace": curve} if curve else {}
    )


def with_lookahead(problem: DynamicProblem, values: np.ndarray, horizon: int, scenarios: int, seed: int) -> Lookahead:
    rng = np.random.default_rng([seed, 1])
    drawn = np.stack([even_outcomes(problem, scenarios, rng) for _ in range(horizon)], axis=1)
    return Lookahead(problem, values, drawn, exact=problem.states <= EXACT_STATES)
