"""Algorithm 1: list every feasible cluster, with its shortest tour, cost and daily loads.

A cluster is a group of customers with the days on which one truck visits them all. The paper's methods then choose
from this list, so that each customer is in one cluster.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irplab.core.errors import TooLargeError
from irplab.core.run import Run
from irplab.models.cyclic.methods.costs import SLACK, Totals, days_of_storage, holding_costs, truck_load
from irplab.models.cyclic.plan import Cluster
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.schedules import Schedule, all_schedules, deliveries, longest_gap
from irplab.routing.shortest import Tour, shortest_tours

MOST_CUSTOMERS = 200
MOST_OPEN_DAYS = 14
MOST_CLUSTERS = 150_000


@dataclass(frozen=True)
class ClusterList:
    """The paper's set R."""

    clusters: list[Cluster]
    cost: np.ndarray  # c_r
    mean: np.ndarray  # Δ: the expected load, by cluster and day
    variance: np.ndarray  # Λ
    complete: bool  # false if time ran out, and the larger groups are missing

    def __len__(self) -> int:
        return len(self.clusters)


class _Groups(NamedTuple):
    """Sets of customers, as arrays by group."""

    members: list[Tour]
    totals: Totals
    holding: np.ndarray  # by group and gap
    longest_gap: np.ndarray  # the least of UB and Θ in Algorithm 1


def list_clusters(problem: CyclicProblem, run: Run | None = None, cheapest_only: bool = False) -> ClusterList:
    """Algorithm 1: the paper's set R of all clusters that fit the tanks and the truck, with their costs and loads.

    Parameters
    ----------
    problem
        Whose customers to group.
    run
        If its time ends, the larger groups are left out.
    cheapest_only
        Whether each group keeps just the schedules that tie for its lowest cost.
    """
    run = run or Run()
    order = sorted(problem.served, key=lambda site: problem.demand.mean[site])
    check_size(problem)
    # Until they have tours, customers go by their place in `order`, counted from 1.
    places = list(islice(_candidate_groups(problem, order), MOST_CLUSTERS + 1))
    _refuse_above(len(places), MOST_CLUSTERS, "groups of customers that fit a truck")
    sites = np.array([0, *order])
    groups = _summed(problem, places, sites)
    schedules = all_schedules(problem.open_days)
    gaps = np.array([longest_gap(days, problem.cycle_length) for days in schedules])
    if not cheapest_only:
        pairs = np.searchsorted(np.sort(gaps), groups.longest_gap, side="right").sum()
        _refuse_above(int(pairs), 2 * MOST_CLUSTERS, "pairs of a group and a schedule")

    tours, lengths = [], []
    for length, tour in shortest_tours(problem.distances[np.ix_(sites, sites)], places):
        tours.append(tuple(order[place - 1] for place in tour))
        lengths.append(length)
        if len(tours) >= len(order) and run.over:  # a truck for each customer is always listed
            break
    trip = problem.trip_cost + problem.distance_cost * np.array(lengths)
    return _with_schedules(problem, groups, tours, trip, list(zip(schedules, gaps, strict=True)), cheapest_only)


def check_size(problem: CyclicProblem) -> None:
    """Check the limits that are known before the groups are listed."""
    _refuse_above(len(problem.served), MOST_CUSTOMERS, "customers")
    _refuse_above(len(problem.open_days), MOST_OPEN_DAYS, "open days")


def _refuse_above(count: int, most: int, what: str) -> None:
    if count > most:
        raise TooLargeError(
            f"This problem has more than {most:,} {what}, which is the limit of the methods that list all "
            "clusters. Use the method joint, which does not."
        )


def _candidate_groups(problem: CyclicProblem, order: list[int]) -> Iterator[Tour]:
    """Yield, by size, every group that could fit a truck if it were served on all open days."""
    gap = longest_gap(problem.open_days, problem.cycle_length)
    z, room = float(ndtri(problem.vehicle_service_level)), problem.vehicle_capacity * SLACK
    means, stds = (values.tolist() for values in problem.demand_of([0, *order]))
    level: list[tuple[Tour, float, float]] = [((), 0.0, 0.0)]
    while level:
        smaller, level = level, []
        for group, mean, variance in smaller:
            for place in range(group[-1] + 1 if group else 1, len(means)):
                new_mean, new_variance = mean + means[place], variance + stds[place] ** 2
                if gap * new_mean > room:
                    break  # those after it are larger still
                if gap * new_mean + z * math.sqrt(new_variance) <= room:
                    level.append(((*group, place), new_mean, new_variance))
                    yield level[-1][0]


def _summed(problem: CyclicProblem, places: list[Tour], sites: np.ndarray) -> _Groups:
    members = sites[[place for group in places for place in group]]
    starts = np.cumsum([0, *map(len, places)])[:-1]

    def summed(by_site: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_site[members], starts)

    mean, std = problem.demand
    totals = Totals(summed(mean), summed(std), summed(std**2))
    # The delivery before the longest gap carries at least that gap's mean demand and one day's spread.
    spread = ndtri(problem.vehicle_service_level) * np.sqrt(totals.variance)
    days = np.arange(1, problem.cycle_length + 1)[:, None]
    by_truck = (days * totals.mean + spread <= problem.vehicle_capacity * SLACK).sum(axis=0)
    by_tank = np.minimum.reduceat(days_of_storage(problem)[members], starts)
    holding = np.column_stack([summed(column) for column in holding_costs(problem).T])
    return _Groups(places, totals, holding, np.minimum(by_truck, by_tank))


def _with_schedules(
    problem: CyclicProblem,
    groups: _Groups,
    tours: list[Tour],
    trip: np.ndarray,
    schedules: list[tuple[Schedule, int]],
    cheapest_only: bool,
) -> ClusterList:
    cycle = problem.cycle_length
    # Shifted schedules have the same gaps, and so the same cost: each pattern of gaps is priced once.
    patterns: dict[tuple[tuple[int, int], ...], list[Schedule]] = {}
    for days, gap in schedules:
        if gap <= groups.longest_gap.max(initial=0):
            patterns.setdefault(tuple(sorted(d[1:] for d in deliveries(days, cycle))), []).append(days)
    lowest = np.full(len(tours), np.inf)
    priced = []
    for pattern, shifts in patterns.items():
        chosen, cost = _price(problem, groups, trip, pattern)
        lowest[chosen] = np.minimum(lowest[chosen], cost)
        keep = cost <= lowest[chosen] * (1 + 1e-9) if cheapest_only else slice(None)
        priced.append((chosen[keep], cost[keep], shifts))

    clusters: list[Cluster] = []
    costs, loads = [np.zeros(0)], [np.zeros((2, 0, cycle))]
    for chosen, cost, shifts in priced:
        keep = cost <= lowest[chosen] * (1 + 1e-9) if cheapest_only else slice(None)
        chosen, cost = chosen[keep], cost[keep]
        for days in shifts if len(chosen) else []:
            day, since, until = np.array(deliveries(days, cycle)).T
            load = truck_load(problem, Totals(*(sums[chosen, None] for sums in groups.totals)), since, until)
            loads.append(np.zeros((2, len(chosen), cycle)))
            loads[-1][:, :, day - 1] = load.mean, load.std**2
            clusters += [Cluster(tours[group], days) for group in chosen]
            costs.append(cost)
    mean, variance = np.concatenate(loads, axis=1)
    return ClusterList(clusters, np.concatenate(costs), mean, variance, len(tours) == len(groups.members))


def _price(
    problem: CyclicProblem, groups: _Groups, trip: np.ndarray, pattern: tuple[tuple[int, int], ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the groups that can live with a pattern of gaps, and equation 2 for each."""
    since, until = np.array(pattern).T
    chosen = np.flatnonzero(groups.longest_gap[: len(trip)] >= until.max())
    load = truck_load(problem, Totals(*(sums[chosen, None] for sums in groups.totals)), since, until)
    # Algorithm 1 looks at the longest gap alone, but constraint 4 depends on the gap before a delivery too.
    fits = (load.quantile(problem.vehicle_service_level) <= problem.vehicle_capacity * SLACK).all(axis=1)
    emergency = problem.emergency_cost * load.expected_above(problem.vehicle_capacity)
    cost = (trip[chosen, None] + groups.holding[chosen[:, None], until] + emergency).sum(axis=1)
    return chosen[fits], cost[fits]
