"""What is doubtful in a problem, and why it has no plan. It has one if each customer can have a truck to itself."""

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.diagnostics import Finding
from irplab.core.text import amount, amount_needed
from irplab.models.cyclic.methods.costs import SLACK, Totals, days_of_storage, truck_load
from irplab.models.cyclic.problem import CyclicProblem, base_stock
from irplab.models.cyclic.schedules import deliveries, likely_schedules, longest_gap

OFTEN = 0.01


def obstacles(problem: CyclicProblem) -> list[str]:
    if not problem.open_days:
        return ["Every day is in closed_days, so no truck can drive. Open at least one day."]
    gap = longest_gap(problem.open_days, problem.cycle_length)
    stock = base_stock(problem.demand, gap, problem.service_level)
    truck = _smallest_truck(problem, gap)
    span = "one day's demand" if gap == 1 else f"with the closed days, {gap} days' demand"
    also = "" if gap == 1 else ", or open more days"
    found = []
    for site in problem.served:
        if stock[site] > problem.tank[site] * SLACK:
            needed = amount_needed(stock[site])
            lower = " or lower service_level" * bool(gap * problem.demand.mean[site] <= problem.tank[site])
            found.append(
                f"{problem.sites.where(site)}: {span} needs {needed} at a {100 * problem.service_level:g}% service "
                f"level, but its capacity is {amount(problem.tank[site])}. Raise capacity to {needed}{lower}{also}."
            )
        if truck[site] > problem.vehicle_capacity * SLACK:
            needed = amount_needed(truck[site])
            found.append(
                f"{problem.sites.where(site)}: {span} needs a truck of {needed} to fit "
                f"{100 * problem.vehicle_service_level:g}% of the time, but vehicle_capacity is "
                f"{amount(problem.vehicle_capacity)}. Raise vehicle_capacity to {needed}{also}."
            )
    return found


def _smallest_truck(problem: CyclicProblem, gap: int) -> np.ndarray:
    """Return the smallest truck that would do for each site.

    Every open day is not always best: a longer gap before a weekend leaves more in the tank.
    """
    mean, std = problem.demand
    storage = np.maximum(days_of_storage(problem), gap)
    schedules = [problem.open_days] if gap == 1 else likely_schedules(problem.open_days, problem.cycle_length)
    patterns = {frozenset(d[1:] for d in deliveries(days, problem.cycle_length)) for days in schedules}
    needs = {
        gaps: truck_load(problem, Totals(mean, std, std**2), *gaps).quantile(problem.vehicle_service_level)
        for gaps in frozenset().union(*patterns)
    }
    smallest = np.full(len(mean), np.inf)
    for pattern in patterns:
        fits_tank = max(until for _, until in pattern) <= storage
        need = np.max([needs[gaps] for gaps in pattern], axis=0)
        smallest = np.where(fits_tank, np.minimum(smallest, need), smallest)
    return smallest


def often_negative(problem: CyclicProblem, per_period: Normal) -> list[Finding]:
    sites = problem.sites
    chance = per_period.negated().chance_above(0)
    doubtful = np.flatnonzero(chance > OFTEN).tolist()
    return [
        sites.doubt(
            site,
            "often-negative",
            f"a normal {'supply' if site < sites.depots else 'demand'} with mean {amount(per_period.mean[site])} and "
            f"std {amount(per_period.std[site])} is negative {chance[site]:.0%} of the time. That tail is kept, so the "
            "costs are approximate.",
            column="std",
        )
        for site in doubtful
    ]
