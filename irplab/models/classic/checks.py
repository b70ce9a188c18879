"""Input that does not fit together, and the plain reasons why a problem can have no plan."""

from collections.abc import Iterator

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import TooLargeError
from irplab.core.text import amount, amount_needed, listing
from irplab.io.unset import no_column
from irplab.models.classic import limits
from irplab.models.classic.problem import ClassicProblem

MOST_ARCS = 20_000
_MOST_CUSTOMERS, _MOST_VISITS, _MOST_PLACES = 2_000, 15_000, 10**6
SEARCH_LIMIT = (
    f"{_MOST_CUSTOMERS:,} customers. Customers × periods may be at most {_MOST_VISITS:,}, "
    f"and customers × periods × vehicles at most {_MOST_PLACES:,}"
)


def fits_mip(problem: ClassicProblem) -> None:
    if (arcs := problem.periods * len(problem.sites) * len(problem.sites.customers)) > MOST_ARCS:
        raise TooLargeError(f"mip takes up to {MOST_ARCS:,} arcs, and this problem has {arcs:,}. Use the method alns.")


def fits_search(problem: ClassicProblem) -> None:
    count = len(problem.sites.customers)
    visits = count * problem.periods
    if count > _MOST_CUSTOMERS or visits > _MOST_VISITS or visits * min(problem.vehicles, count) > _MOST_PLACES:
        raise TooLargeError(
            f"The search takes up to {SEARCH_LIMIT}. This problem has {count:,} customers, {problem.periods} periods "
            f"and {problem.vehicles} vehicles. Plan fewer periods at a time, or split it by region."
        )


def faults(problem: ClassicProblem) -> Iterator[Finding]:
    sites = problem.sites
    if np.isnan(problem.highest).any() and "capacity" not in sites.columns:
        yield no_column(problem, "capacity")
    for site in np.flatnonzero(problem.opening > problem.highest).tolist():
        stock, capacity = problem.opening[site], problem.highest[site]
        yield sites.overfull(site, stock, capacity)
    gaps = np.isnan(np.vstack([problem.production, problem.demand[1:]]))
    for site in np.flatnonzero(gaps.any(axis=1)).tolist():
        yield (
            sites.fault(
                site,
                "missing-demand",
                f"the demand table has no {'demand' if site else 'production'} for period "
                f"{listing(np.flatnonzero(gaps[site]) + 1)}. Add those rows, or fill in its mean.",
                column="mean",
            )
        )


def doubts(problem: ClassicProblem) -> Iterator[Finding]:
    if "demand" in problem.records and (last := max(problem.records["demand"]["period"])) != problem.periods:
        fate = "The rest is ignored" if last > problem.periods else "After it, mean is used"
        yield Diagnostic.warning(
            "other-periods",
            f"{problem.records['demand'].source} ends with period {last}, but periods is {problem.periods}. {fate}.",
        )


def obstacles(problem: ClassicProblem) -> list[str]:
    """Whether the loads can be packed into the vehicles is as hard as the problem itself, and left to the methods."""
    need, room, slack = limits.need(problem), limits.room(problem), limits.tolerance(problem)
    found = [_alone(problem, site, need[site], room[site], slack) for site in problem.sites.customers]
    return list(filter(None, found)) or list(_together(problem, need[:, 1:].sum(axis=0)))


def _alone(problem: ClassicProblem, site: int, need: np.ndarray, room: np.ndarray, slack: float) -> str | None:
    where = problem.sites.where(site)
    if (need[1:] > room + slack).any():
        needed = amount_needed(problem.demand[site].max() + problem.lowest[site])
        return (
            f"{where}: one period's demand{' and the minimum' * bool(problem.lowest[site])} can come to {needed}, "
            f"but its capacity is {amount(problem.highest[site])}. Raise capacity to {needed}."
        )
    truck = (_truck_to_fill if problem.order_up_to else _truck_to_keep_up)(need, room)
    if truck > problem.truck + slack:
        needed, other = amount_needed(truck), " or use the policy maximum-level" * problem.order_up_to
        return (
            f"{where}: with one visit a period, it needs a delivery of {needed}, but vehicle_capacity is "
            f"{amount(problem.truck)}. Raise vehicle_capacity to {needed}{other}."
        )
    return None


def _truck_to_keep_up(need: np.ndarray, room: np.ndarray) -> float:
    """Even if it was full in period s - 1, the visits of the periods s to t must bring the rest."""
    before, periods = np.append(0, room[:-1]), np.arange(len(room))
    visits = periods - periods[:, None] + 1
    return float(np.where(visits > 0, (need[1:] - before[:, None]) / visits.clip(1), 0).max())


def _truck_to_fill(need: np.ndarray, room: np.ndarray) -> float:
    """Early and frequent visits keep each filling small. The last must come late enough to reach the end."""
    if need[-1] == 0:
        return 0.0
    last = int(np.argmax(room >= need[-1] * (1 - 1e-12)))
    return float(np.diff(room[: last + 1], prepend=0).max())


def _together(problem: ClassicProblem, need: np.ndarray) -> Iterator[str]:
    slack, short = limits.tolerance(problem), need - (supply := limits.supply(problem))
    if short[t := int(short.argmax())] > slack and not problem.depot_has_enough:
        yield (
            f"{problem.sites.where(0)}: by period {t + 1} the customers need {amount(need[t])}, but the depot can ship "
            f"{amount(supply[t])}. Raise its stock by {amount_needed(short[t])}, or its production (mean)."
        )
    pace = need / np.arange(1, problem.periods + 1)
    if pace[t := int(pace.argmax())] > problem.vehicles * problem.truck + slack:
        vehicles, truck = np.ceil(pace[t] / problem.truck), amount_needed(pace[t] / problem.vehicles)
        yield (
            f"By period {t + 1} the customers need {amount(need[t])}, but the vehicles can bring "
            f"{amount((t + 1) * problem.vehicles * problem.truck)}. Raise vehicles to at least "
            f"{vehicles:.0f}, or vehicle_capacity to {truck}."
        )
