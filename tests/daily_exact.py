"""A case of the daily model that is small enough for value iteration over all stocks. It shares no code with it."""

from functools import cache, reduce
from itertools import permutations, product

import numpy as np
import pandas as pd
from scipy.stats import binom

import irplab


class SmallCase:
    """One vehicle with one route a day, and whole numbers throughout."""

    def __init__(self, seed, customers):
        rng = np.random.default_rng(seed)
        self.points = np.vstack([[0, 0], rng.integers(-20, 21, (customers, 2))])
        self.top = rng.integers(7, 11, customers)
        self.chances = [binom.pmf(range(6), 5, p) for p in rng.uniform(0.25, 0.55, customers)]
        self.truck, self.holding, self.shortage = int(0.75 * self.top.sum()), 0.5, 30.0
        self.names = [f"S{number}" for number in range(customers)]
        self.states = np.array(list(product(*(range(top + 1) for top in self.top))))
        by_site = [self._one_day(top, chances) for top, chances in zip(self.top, self.chances, strict=True)]
        self.moves = reduce(np.kron, (moves for moves, _ in by_site))
        self.day_cost = sum(costs[self.states[:, site]] for site, (_, costs) in enumerate(by_site))

    def _one_day(self, top, chances):
        left = np.arange(top + 1)[:, None] - np.arange(len(chances))
        moves = np.array([np.bincount(row, chances, top + 1) for row in left.clip(0)])
        return moves, (self.holding * left.clip(0) + self.shortage * (-left).clip(0)) @ chances

    def length(self, tour):
        return np.linalg.norm(np.diff(self.points[[0, *(site + 1 for site in tour), 0]], axis=0), axis=1).sum()

    def problem(self):
        """The policy has to learn the demand, from a year of it."""
        rng, dates = np.random.default_rng(0), pd.date_range("2025-01-01", periods=364).astype(str)
        sales = pd.DataFrame({n: rng.choice(6, 364, p=p) for n, p in zip(self.names, self.chances, strict=True)})
        sites = pd.DataFrame(self.points, columns=["x", "y"]).assign(
            name=["D", *self.names], capacity=[None, *self.top]
        )
        fleet = {"vehicles": 1, "max_routes": 1, "vehicle_capacity": self.truck}
        costs = {"holding_cost": self.holding, "shortage_cost": self.shortage}
        return irplab.load("daily", sites, history=sales.assign(date=dates), periods=1, stock=0, **fleet, **costs)

    @cache  # noqa: B019
    def optimum(self):
        """The least cost per day in the long run."""
        drops = self.states[None] - self.states[:, None]  # by the stocks before and after delivery
        sites = range(len(self.top))
        tours = [
            min(map(self.length, permutations([s for s in sites if bits >> s & 1]))) for bits in range(2 ** len(sites))
        ]
        driving = np.array(tours)[(drops > 0) @ 2 ** np.arange(len(sites))]
        driving[(drops < 0).any(axis=2) | (drops.sum(axis=2) > self.truck)] = np.inf
        return _gain(lambda value: (driving + self.day_cost + self.moves @ value).min(axis=1), len(self.states))

    def cost_of(self, policy):
        """Exactly, from its decision at every stock on each weekday."""
        days = []
        for period in range(1, 8):
            driving, after = np.zeros(len(self.states)), self.states.copy()
            for state, stocks in enumerate(self.states):
                for route in policy(stocks.tolist(), period=period)["routes"]:
                    tour = [self.names.index(stop["site"]) for stop in route["stops"]]
                    driving[state] += self.length(tour)
                    after[state, tour] += [stop["quantity"] for stop in route["stops"]]
            days.append((driving, np.ravel_multi_index(after.T, self.top + 1)))

        def week(value):
            for driving, after in reversed(days):
                value = driving + (self.day_cost + self.moves @ value)[after]
            return value

        return _gain(week, len(self.states)) / 7


def _gain(step, states):
    value = np.zeros(states)
    while np.ptp(change := step(value) - value) > 1e-7:
        value += (change - change[0]) / 2
    return change.mean()
