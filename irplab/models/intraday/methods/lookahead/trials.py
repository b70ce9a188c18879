"""A trial of the lookahead: the next days planned on mean demand, and priced on samples."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irplab.algorithms.jit import kernel
from irplab.models.intraday.methods.dispatch.router import Dispatch, Router
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.methods.rules import OU, Rules

ADD, POSTPONE = 1, -1


class Trial(NamedTuple):
    rules: np.ndarray  # by site, as are the other arrays
    changes: np.ndarray  # to today's list: ADD, POSTPONE or 0
    days: list[Dispatch]
    holding: np.ndarray
    shortage: np.ndarray
    cost: float


def descriptive_sample(outlook: Outlook, days: range, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return a descriptive sample of demand, by period, site, subperiod and scenario.

    Each demand takes the quantiles (ς − 0.5)/ψ, in an order of its own.
    """
    mean, std = (values[days, ..., None] for values in outlook.demand)
    scores = np.broadcast_to(ndtri((np.arange(count) + 0.5) / count), (*mean.shape[:-1], count))
    return np.ascontiguousarray(np.maximum(0, mean + std * rng.permuted(scores, axis=-1)))


@kernel
def sell(
    stocks: np.ndarray, storage: np.ndarray, parts: np.ndarray, quantities: np.ndarray, demand: np.ndarray
) -> np.ndarray:
    """One day passes for the stocks, which go by site and scenario. Returns by site the mean stock and lost sales."""
    sites, subperiods, scenarios = demand.shape
    totals = np.zeros((2, sites))
    for site in range(sites):
        for part in range(subperiods):
            arriving, held, lost = quantities[site] if part == parts[site] else 0.0, 0.0, 0.0
            for scenario in range(scenarios):
                left = min(stocks[site, scenario] + arriving, storage[site]) - demand[site, part, scenario]
                stocks[site, scenario], held, lost = max(left, 0.0), held + max(left, 0.0), lost + max(-left, 0.0)
            totals[0, site] += held / subperiods / scenarios
            totals[1, site] += lost / scenarios
    return totals


class Morning:
    """Builds the trials of one morning. All meet the same samples."""

    def __init__(
        self, rules: Rules, router: Router, stocks: np.ndarray, days: range, samples: np.ndarray, iterations: int
    ) -> None:
        self.rules, self.router, self.stocks, self.days, self.samples = rules, router, stocks, days, samples
        self.iterations, self.outlook, self.problem = iterations, rules.outlook, rules.outlook.problem
        self.known: dict[tuple[int, bytes, bytes], np.ndarray] = {}  # tours, by period, list and deadlines
        today = np.array(days)[:, None, None] * self.outlook.parts
        so_far = self.outlook.total(today, today + 1 + np.arange(self.outlook.parts)[:, None])
        self.needed = so_far.quantile(self.problem.service_level)  # by day, subperiod and site

    def trial(self, rules: np.ndarray, changes: np.ndarray, iterations: int = 0) -> Trial:
        """Simulate the rules with these changes. With `iterations`, today's routes get that many more."""
        problem, days, totals = self.problem, [], np.zeros((2, len(self.stocks)))
        expected, sampled = (np.repeat(self.stocks[:, None], count, axis=1) for count in (1, self.samples.shape[-1]))
        for day, period in enumerate(self.days):
            due, today = self.rules.due(rules, expected[:, 0], period), rules
            if day == 0:
                # One who is served early has more than its own rule asks for, so it takes the next.
                today = np.minimum(rules + ((changes == ADD) & ~due), OU)
                due = due + changes > 0
            orders = self.rules.orders(today, expected[:, 0], period, due)
            days.append(self._route(period, orders, self._deadlines(day, expected[:, 0]), iterations * (day == 0)))
            delivery = problem.storage, days[-1].parts, days[-1].quantities
            sell(expected, *delivery, self.outlook.demand.mean[period, ..., None])
            totals += sell(sampled, *delivery, self.samples[day])
        holding, shortage = problem.holding * totals[0], problem.penalty * totals[1]
        cost = sum(day.transport for day in days) + float(holding.sum() + shortage.sum())
        return Trial(rules, changes, days, holding, shortage, cost)

    def _deadlines(self, day: int, stocks: np.ndarray) -> np.ndarray:
        """Return the end of the first subperiod that the stock does not cover at the service level."""
        outlook = self.outlook
        part = np.maximum((self.needed[day] <= stocks).sum(axis=0), outlook.first[self.days[day]])
        deadlines = self.problem.origin + (part + 1 - 1e-6) * outlook.part_length
        deadlines[part >= outlook.parts - 1] = deadlines[0] = np.inf
        return deadlines

    def _route(self, period: int, orders: np.ndarray, deadlines: np.ndarray, more: int) -> Dispatch:
        """A list that was routed before keeps its tour if that still fits."""
        listed = (orders[:, 0] > 0) & self.outlook.open[period]
        key = period, listed.tobytes(), deadlines[listed].tobytes()
        start = self.known.get(key)
        found = self.router.dispatch(period, orders, more + self.iterations * (start is None), deadlines, start)
        self.known[key] = found.tour
        return found
