"""The paper's searches over (η1, η2): Algorithm 2, and the grid of section 5.3.

The cheapest deliveries may all fall on a few days, which makes the producer buy dearly. So the MIP that picks the
clusters gets two penalties: η1 on uneven mean loads, and η2 on uneven variances. Each pair of weights gives a plan,
which is priced with the producer's MDP. The searches differ in which pairs they try.

References
----------
Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply Uncertainty: A Case in
    Green-Hydrogen Logistics".
"""

import math
from collections.abc import Sequence
from functools import cached_property
from itertools import product

from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.cyclic.methods.clusters import list_clusters
from irplab.models.cyclic.methods.costs import EPSILON, daily_loads
from irplab.models.cyclic.methods.partition import Partition, SetPartitioning, without_shifts
from irplab.models.cyclic.methods.step_by_step import cheapest_partition, total_bound
from irplab.models.cyclic.plan import as_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.producer.purchasing import prepare, purchasing_cost

_TIE = 1e-5  # the MDP prices a plan and the same plan a day later only this nearly alike


def line_search(
    problem: CyclicProblem,
    run: Run,
    eta1_step: float,
    eta1_limit: float,
    eta2_step: float,
    eta2_limit: float,
    mip_time_limit: float,
) -> Proposal:
    """Raise η1 while the total cost does not rise, step back, and then do the same for η2."""
    trials = _Trials(problem, run)
    eta = (EPSILON, EPSILON)
    lowest = trials.total_cost(eta, mip_time_limit)
    for axis, step, limit in [(0, eta1_step, eta1_limit), (1, eta2_step, eta2_limit)]:
        while eta[axis] + step <= (limit + EPSILON) * (1 + 1e-9) and not run.over:
            raised = (eta[0] + step, eta[1]) if axis == 0 else (eta[0], eta[1] + step)
            run.progress((axis + eta[axis] / (limit + step)) / 2)
            cost = trials.total_cost(raised, mip_time_limit)
            if cost > lowest + _TIE * abs(lowest):
                break
            eta, lowest = raised, cost
    return trials.best()


def grid_search(
    problem: CyclicProblem, run: Run, eta1: Sequence[float], eta2: Sequence[float], mip_time_limit: float
) -> Proposal:
    """Try every pair. The time that is left is shared equally among the pairs that are left."""
    trials = _Trials(problem, run)
    grid = list(product(eta1 or [0], eta2 or [0]))
    for done, eta in enumerate(grid):
        run.progress(done / len(grid))
        trials.total_cost(eta, min(mip_time_limit, max(run.remaining / (len(grid) - done), 1)))
        if run.over:
            break
    return trials.best()


class _Trials:
    """Solves the weighted MIP and then the MDP for a pair of weights, and remembers what it tried."""

    def __init__(self, problem: CyclicProblem, run: Run) -> None:
        self.problem, self.run = problem, run
        self.listed = list_clusters(problem, run)
        with run.compiling():
            prepare(problem)
        self.unweighted = cheapest_partition(self.listed, run)
        self.partitions: list[list[int]] = []
        self.trace: list[Document] = []

    @cached_property
    def mip(self) -> SetPartitioning:
        return SetPartitioning(self.listed, without_shifts(self.problem, self.listed, self.unweighted.chosen))

    def total_cost(self, eta: tuple[float, float], time_limit: float) -> float:
        started = self.run.elapsed
        partition = self.unweighted
        if any(eta):
            start = min([self.unweighted.chosen, *self.partitions], key=lambda chosen: self._weighted(chosen, eta))
            partition = (
                Partition(start, None, False) if self.run.over else self.mip.solve(self.run, eta, start, time_limit)
            )
        tactical = float(self.listed.cost[partition.chosen].sum())
        loads = daily_loads(self.problem, [self.listed.clusters[r] for r in partition.chosen])
        purchasing = purchasing_cost(self.problem, loads, tactical, lambda: self.run.over)
        self.partitions.append(partition.chosen)
        self.trace.append(
            {"eta1": eta[0], "eta2": eta[1], "tactical": tactical, "purchasing": purchasing}
            | {"cost": tactical + purchasing, "proven": partition.proven, "seconds": self.run.elapsed - started}
        )
        self.run.progress(note=f"best {min(trial['cost'] for trial in self.trace):.2f}")
        return tactical + purchasing

    def _weighted(self, chosen: list[int], eta: tuple[float, float]) -> float:
        """Objective 20."""
        by_day = (self.listed.mean[chosen].sum(axis=0), self.listed.variance[chosen].sum(axis=0))
        penalties = (weight * abs(totals - totals.mean()).mean() for weight, totals in zip(eta, by_day, strict=True))
        return math.fsum([*self.listed.cost[chosen], *penalties])

    def best(self) -> Proposal:
        if unproven := sum(not trial["proven"] for trial in self.trace):
            self.run.warn(f"{unproven} of {len(self.trace)} MIPs ran out of time, and gave their best plan so far.")
        best = min(range(len(self.trace)), key=lambda trial: self.trace[trial]["cost"])
        plan = as_plan(self.problem, [self.listed.clusters[r] for r in self.partitions[best]])
        return Proposal(plan, total_bound(self.problem, self.unweighted), {"trace": self.trace})
