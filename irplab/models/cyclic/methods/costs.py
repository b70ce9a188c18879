"""The tactical costs as the methods compute them: from sums over a group, for many groups at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Figures
from irplab.models.cyclic.plan import Cluster
from irplab.models.cyclic.problem import CyclicProblem, base_stock
from irplab.models.cyclic.schedules import deliveries

EPSILON = 0.0001  # the paper's least weight on uneven loads
SLACK = 1 + 1e-12  # three times 0.1 must fit in 0.3


class Totals(NamedTuple):
    """Sums over a group's customers of a day's demand. They are all that its loads depend on."""

    mean: Figures
    std: Figures
    variance: Figures


def totals(problem: CyclicProblem, group: Sequence[int]) -> Totals:
    mean, std = problem.demand_of(group)
    return Totals(mean.sum(), std.sum(), (std**2).sum())


def truck_load(problem: CyclicProblem, group: Totals, since: Figures, until: Figures) -> Normal:
    """Return what a delivery takes: the new base stocks, less what is left of the last ones."""
    safety_change = ndtri(problem.service_level) * group.std * (np.sqrt(until) - np.sqrt(since))
    return Normal(until * group.mean + safety_change, np.sqrt(since * group.variance))


def holding_costs(problem: CyclicProblem) -> np.ndarray:
    """Equation 7 for one delivery, by site and by the number of days that it must last."""
    demand = Normal(problem.demand.mean[:, None], problem.demand.std[:, None])
    costs = np.zeros((len(problem.sites), problem.cycle_length + 1))
    for until in range(1, problem.cycle_length + 1):
        level = base_stock(demand, until, problem.service_level)
        on_hand = demand.total_over(np.arange(until + 1)).negated().expected_above(-level)
        costs[:, until] = problem.holding_cost * np.trapezoid(on_hand, axis=1)
    return costs


def days_of_storage(problem: CyclicProblem) -> np.ndarray:
    """Return, by site, the longest gap whose base stock fits the tank: Θ in Algorithm 1."""
    days = np.arange(1, problem.cycle_length + 1)[:, None]
    return (base_stock(problem.demand, days, problem.service_level) <= problem.tank * SLACK).sum(axis=0)


def daily_loads(problem: CyclicProblem, clusters: Sequence[Cluster]) -> Normal:
    """Return what all trucks together take from the producer on each day: the sums of the paper's Δ and Λ.

    Parameters
    ----------
    problem
        For the demand and the service level α.
    clusters
        Those of a plan, as `read_plan` gives them.
    """
    mean, variance = np.zeros((2, problem.cycle_length))
    for tour, days in clusters:
        day, since, until = np.array(deliveries(days, problem.cycle_length)).T
        load = truck_load(problem, totals(problem, tour), since, until)
        mean[day - 1] += load.mean
        variance[day - 1] += load.std**2
    return Normal(mean, np.sqrt(variance))
