"""The baseline of the paper's section 5.2.

It picks the clusters that deliver most cheaply, without a thought for the supply. The producer then has to buy and
sell around whatever loads that gives.

References
----------
Hasturk, Schrotenboer, Ursavas and Roodbergen, "Stochastic Cyclic Inventory Routing with Supply Uncertainty: A Case in
    Green-Hydrogen Logistics".
"""

import numpy as np

from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.cyclic.methods.clusters import ClusterList, list_clusters
from irplab.models.cyclic.methods.partition import Partition, SetPartitioning, greedy_partition
from irplab.models.cyclic.plan import as_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.routing.shortest import Tour


def step_by_step(problem: CyclicProblem, run: Run) -> Proposal:
    listed = list_clusters(problem, run, cheapest_only=True)
    partition = cheapest_partition(listed, run)
    plan = as_plan(problem, [listed.clusters[r] for r in partition.chosen])
    return Proposal(plan, total_bound(problem, partition), {"tactical_optimal": partition.proven})


def cheapest_partition(listed: ClusterList, run: Run) -> Partition:
    """Solve (8) to (10), which needs only one cheapest schedule of each group.

    Shifting a schedule costs nothing here, but changes the purchasing. Among equally cheap schedules
    one is drawn at random, as by a planner who is blind to supply. Always taking the first would pile
    the trucks on Monday, and flatter the other methods.
    """
    cheapest: dict[Tour, int] = {}
    cost = listed.cost.tolist()
    for r in np.random.default_rng(run.seed).permutation(len(listed)).tolist():
        tour = listed.clusters[r].tour
        if tour not in cheapest or cost[r] < cost[cheapest[tour]] * (1 - 1e-9):
            cheapest[tour] = r
    columns = sorted(cheapest.values())
    start = greedy_partition(listed, columns)
    if run.over or not listed.complete:
        return Partition(start, None, False)
    return SetPartitioning(listed, columns).solve(run, start=start)


def total_bound(problem: CyclicProblem, cheapest: Partition) -> float | None:
    """Return the least tactical cost, plus the market value of the gap between mean supply and mean demand."""
    # A distance table can make a customer without demand a short cut, which no listed cluster takes.
    if cheapest.bound is None or ("distances" in problem.tables and len(problem.served) < len(problem.sites) - 1):
        return None
    if problem.depot_has_enough:
        return cheapest.bound
    deficit = problem.cycle_length * float(problem.demand.mean.sum() - problem.supply.mean)
    return cheapest.bound + deficit * (problem.buy_price if deficit > 0 else problem.sell_price)
