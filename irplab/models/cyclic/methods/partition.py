"""The set-partitioning MIP (8) to (10), and its η-weighted form (20) to (25)."""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from pulp import LpAffineExpression, lpSum

from irplab.algorithms.mip import Expression, Mip, Variable
from irplab.core.run import Run
from irplab.models.cyclic.methods.clusters import ClusterList
from irplab.models.cyclic.problem import CyclicProblem


class Partition(NamedTuple):
    chosen: list[int]  # positions in the cluster list
    bound: float | None  # on the MIP's objective
    proven: bool


def _weighted_sum(variables: Sequence[Expression], weights: np.ndarray) -> Expression:
    return LpAffineExpression([(variables[k], float(weights[k])) for k in np.flatnonzero(weights).tolist()])


class SetPartitioning:
    """Choose clusters so that each customer is in exactly one. Built once, and solved for any (η1, η2)."""

    def __init__(self, listed: ClusterList, columns: Sequence[int] | None = None) -> None:
        self.listed = listed
        self.columns = np.arange(len(listed)) if columns is None else np.array(columns, dtype=int)
        self.mip = Mip()
        self.x = [self.mip.binary() for _ in self.columns]
        containing: dict[int, list[Expression]] = {}
        for x, r in zip(self.x, self.columns, strict=True):
            for site in listed.clusters[r].tour:
                containing.setdefault(site, []).append((x, 1))
        for terms in containing.values():
            self.mip.add(LpAffineExpression(terms) == 1)
        self._features: list[_Unevenness] = []

    def solve(
        self,
        run: Run | None = None,
        eta: tuple[float, float] = (0, 0),
        start: Sequence[int] = (),
        time_limit: float = math.inf,
    ) -> Partition:
        """`start` is a partition to begin from, which is returned if there is no time for better."""
        objective = _weighted_sum(self.x, self.listed.cost[self.columns])
        if any(eta) and not self._features:
            by_day = (self.listed.mean, self.listed.variance)
            self._features = [_Unevenness(self.mip, self.x, values[self.columns]) for values in by_day]
        used = np.isin(self.columns, start)
        point = {self.x[k]: 1.0 for k in np.flatnonzero(used)}
        for weight, feature in zip(eta, self._features, strict=False):
            objective += weight * feature.mean_deviation
            point |= feature.values_at(used)
        self.mip.minimise(objective)
        solution = self.mip.solve(run, time_limit=time_limit, start=point)
        chosen = (
            []
            if solution.objective is None
            else [int(r) for x, r in zip(self.x, self.columns, strict=True) if solution[x]]
        )
        return Partition(chosen, solution.bound, solution.status == "optimal")


class _Unevenness:
    """Constraints 22 or 23: how far each day's total lies from the cycle's average."""

    def __init__(self, mip: Mip, x: list[Expression], by_day: np.ndarray) -> None:
        days = by_day.shape[1]
        scale = float(np.abs(by_day).max(initial=0)) or 1.0  # keeps the rows near 1, in any unit
        self.by_day = by_day / scale
        self.totals = [mip.continuous(low=None) for _ in range(days)]
        self.deviations = [mip.continuous() for _ in range(days)]  # the paper's M
        average = lpSum(self.totals) / days
        for total, deviation, column in zip(self.totals, self.deviations, self.by_day.T, strict=True):
            mip.add(_weighted_sum(x, column) - total == 0)
            mip.add(average - total <= deviation)
            mip.add(total - average <= deviation)
        self.mean_deviation = scale * lpSum(self.deviations) / days

    def values_at(self, used: np.ndarray) -> dict[Variable, float]:
        totals = self.by_day[used].sum(axis=0)
        return dict(zip(self.totals + self.deviations, [*totals, *abs(totals - totals.mean())], strict=True))


def without_shifts(problem: CyclicProblem, listed: ClusterList, keep: Sequence[int]) -> list[int]:
    """Return the columns that are needed, and those in `keep`.

    With no closed days a plan costs the same when it all runs a day later. So the largest customer needs
    only the earliest of a schedule's shifts, and the solver is spared T copies of every plan.
    """
    if problem.closed_days:
        return list(range(len(listed)))
    cycle, largest, kept = problem.cycle_length, int(problem.demand.mean.argmax()), set(keep)

    @cache
    def is_earliest(days: tuple[int, ...]) -> bool:
        return days == min(tuple(sorted((day - first) % cycle + 1 for day in days)) for first in days)

    return [
        r for r, (tour, days) in enumerate(listed.clusters) if largest not in tour or is_earliest(days) or r in kept
    ]


def greedy_partition(listed: ClusterList, columns: Sequence[int]) -> list[int]:
    """Return a quick plan: clusters in the order of what they save against a truck for each customer."""
    alone: dict[int, float] = {}
    for r in columns:
        if len(tour := listed.clusters[r].tour) == 1:
            alone[tour[0]] = min(listed.cost[r], alone.get(tour[0], math.inf))
    chosen: list[int] = []
    for r in sorted(columns, key=lambda r: listed.cost[r] - sum(alone[site] for site in listed.clusters[r].tour)):
        if all(site in alone for site in listed.clusters[r].tour):
            chosen.append(r)
            for site in listed.clusters[r].tour:
                del alone[site]
    return chosen
