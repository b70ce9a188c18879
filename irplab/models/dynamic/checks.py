"""What is wrong, doubtful or too large in a dynamic problem. The remedy is most often another `unit`."""

import math

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import TooLargeError
from irplab.core.text import amount, listing
from irplab.io.doubts import beyond_limits, weak_depot
from irplab.models.dynamic.grid import mean_flows, usable_vehicles
from irplab.models.dynamic.problem import DynamicProblem

MOST_CUSTOMERS = 200
MOST_LEVELS = (3000, 600)  # of the supplier, and of a customer
MOST_STATES = 4_000_000
FEW_STATES = 50_000
MOST_WORK = 300_000_000


def _round_up(unit: float) -> str:
    """Round a unit up to 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(unit))
    return f"{next(step * power for step in (1, 2, 5, 10) if step * power >= unit * (1 - 1e-9)):g}"


def _quick_unit(problem: DynamicProblem) -> str:
    """Return one that gives about as many levels as the paper's large instances have."""
    return _round_up(max(problem.storage[0] / 600, problem.storage[1:].max() / 200, 1e-12))


def faults(problem: DynamicProblem) -> list[Finding]:
    sites, storage = problem.sites, problem.storage
    if len(sites.customers) > MOST_CUSTOMERS:
        return [
            Diagnostic.error(
                "too-large",
                f"{sites.source} has {len(sites.customers):,} customers, and the limit of the dynamic model is "
                f"{MOST_CUSTOMERS}. Split them into regions, or use the cyclic model.",
            )
        ]
    limits = np.array([MOST_LEVELS[0], *[MOST_LEVELS[1]] * len(sites.customers)])
    if (storage / problem.unit > limits).any():
        site = int((storage / limits).argmax())
        return [
            sites.fault(
                site,
                "too-large",
                f"a capacity of {storage[site]:g} is more than the limit of {limits[site]:,} units of "
                f"{problem.unit:g}. Set unit to {_quick_unit(problem)}, so that quantities are counted in steps of "
                "that.",
                column="capacity",
            )
        ]
    if 0 < storage.max() < problem.unit:
        return [
            Diagnostic.error(
                "other-unit",
                f"No site of {sites.source} holds a whole unit of {problem.unit:g}. Set unit to "
                f"{_quick_unit(problem)}.",
            )
        ]
    least = sites["mean"] - 3 * sites["std"]
    return [
        sites.fault(
            site,
            "small-tank",
            f"its {'demand' if site else 'supply'} is at least {amount(least[site])} a period, but "
            f"this model cuts it off at the capacity of {storage[site]:g}. Raise the capacity, or take a shorter "
            "period.",
            column="capacity",
        )
        for site in np.flatnonzero(least > problem.unit * (problem.units(storage) + 1e-6)).tolist()
    ]


def doubts(problem: DynamicProblem) -> list[Finding]:
    sites, found = problem.sites, list[Finding]()
    given, modelled = sites["mean"], problem.unit * mean_flows(problem)
    if shifted := np.flatnonzero(abs(modelled - given) > 0.2 * given).tolist():
        found.append(
            Diagnostic.warning(
                "cut-off",
                "Supply and demand are cut off at 0 and at the site's capacity, which moves the mean of "
                f"{listing(f'{sites.names[i]} from {amount(given[i])} to {amount(modelled[i])}' for i in shifted)}.",
            )
        )
    if coarse := np.flatnonzero((given > 0) & (given < problem.unit) & (problem.levels < 10)).tolist():
        names = listing(sites.names[site] for site in coarse)
        found.append(
            Diagnostic.warning(
                "coarse-unit", f"A unit of {problem.unit:g} is coarse for {names}. Lower unit for a closer result."
            )
        )
    if problem.vehicles == 0 or problem.truckload < problem.unit:
        found.append(
            Diagnostic.warning(
                "no-delivery",
                "No vehicle takes a whole unit, so nothing is delivered. Check vehicles and vehicle_capacity.",
            )
        )
    else:
        fleet = f"the fleet (vehicles={problem.vehicles}, vehicle_capacity={problem.truckload:g}) in a period"
        demand = np.append(0, modelled[1:])
        found += beyond_limits(demand, 0 * demand, {}, {fleet: problem.vehicles * problem.truckload})
    return found + weak_depot(problem, given[0], given[1:].sum())


def check_states(problem: DynamicProblem) -> None:
    if problem.states > (most := MOST_STATES // (usable_vehicles(problem) + 1)) or len(problem.sites) > 12:
        raise TooLargeError(
            f"This problem has about 10^{math.log10(problem.states):.0f} states at {len(problem.sites)} sites. "
            f"With its fleet, value-iteration takes {most:,} states and 12 sites. Use the method price, or raise unit."
        )


def check_program(problem: DynamicProblem) -> None:
    """Check the size of the dynamic program for the best action."""
    load = min(problem.truckload / problem.unit, problem.levels[1:].max())
    work = len(problem.sites.customers) * usable_vehicles(problem) * (int(problem.levels[0]) + problem.ample) * load
    if work > MOST_WORK:
        unit = _round_up(problem.unit * math.sqrt(work / MOST_WORK))
        raise TooLargeError(
            f"Customers × vehicles × the depot's levels × a vehicle's come to {work:,.0f}, and this method's limit is "
            f"{MOST_WORK:,}. Set unit to {unit}, or use the method s-S."
        )
