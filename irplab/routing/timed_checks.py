"""Input of a problem with a clock that does not fit together, or is doubtful."""

from collections.abc import Iterator

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.text import amount, listing
from irplab.io.doubts import beyond_limits
from irplab.io.unset import no_column
from irplab.routing.timed import TimedProblem


def faults(problem: TimedProblem) -> Iterator[Finding]:
    sites = problem.sites
    if np.isnan(problem.storage).any() and "capacity" not in sites.columns:
        yield no_column(problem, "capacity")
    for site in np.flatnonzero(problem.opening > problem.storage).tolist():
        stock, capacity = problem.opening[site], problem.storage[site]
        yield sites.overfull(site, stock, capacity)
    for name, values in [("mean", problem.demand), ("std", problem.deviation)]:
        for site in np.flatnonzero(np.isnan(values).any(axis=1)).tolist():
            periods = np.unique(np.flatnonzero(np.isnan(values[site])) // problem.subperiods + 1)
            yield (
                sites.fault(
                    site,
                    "missing-demand",
                    f"the demand table does not give the {name} for all of period {listing(periods)}. "
                    f"Add it there, or fill in the site's own {name}.",
                    column="mean",
                )
            )
    for site, (opens, closes) in enumerate(zip(problem.column("open"), problem.column("close"), strict=True)):
        for column, text in _window_faults(problem, opens, closes, None):
            yield sites.fault(site, "bad-window", text, column=column)
    for name in ("demand", "windows"):
        for record, row in enumerate(problem.records.get(name, ())):
            table, subperiod = problem.records[name], row.get("subperiod")
            if subperiod and subperiod > problem.subperiods:
                text = f"subperiod is {subperiod}, but subperiods is {problem.subperiods}. Correct either."
                yield table.fault(record, "out-of-range", text, "subperiod")
            elif name == "windows":
                opens, closes = np.array([row.get("open"), row.get("close")], float)
                for column, text in _window_faults(problem, opens, closes, subperiod):
                    yield table.fault(record, "bad-window", text, column)
    if (windows := problem.records.get("windows")) and not {"open", "close"} & windows.columns.keys():
        yield Diagnostic.error("missing-column", f"{windows.source} has neither the column open nor close. Add them.")


def _window_faults(
    problem: TimedProblem, opens: float, closes: float, subperiod: int | None
) -> Iterator[tuple[str, str]]:
    """Yield the column at fault, and the cause."""
    if opens > closes:
        yield "open", f"open is {opens:g}, after close at {closes:g}. A window cannot run past the end of a period."
    elif opens > problem.origin + problem.period_length:
        yield (
            "open",
            (
                f"open is {opens:g}, after the period_length of {problem.period_length:g}. Give all times in "
                "one unit. A time such as 08:00 is read as minutes."
            ),
        )
    elif closes < problem.origin:
        yield "close", f"close is {closes:g}, before the day_start of {problem.origin:g}. Give times on the clock."
    elif subperiod:
        start, end = (subperiod - 1) * problem.slot_length, subperiod * problem.slot_length
        if closes < start or opens > end:
            yield (
                "open",
                (
                    f"the window lies outside subperiod {subperiod}, which runs from {start:g} to {end:g}. "
                    "Count times from the start of the period."
                ),
            )


def doubts(problem: TimedProblem) -> Iterator[Finding]:
    demand = problem.records.get("demand")
    if demand and (last := max(filter(None, demand["period"]), default=0)) > problem.periods:
        yield Diagnostic.warning(
            "other-periods",
            f"{demand.source} ends with period {last}, but periods is {problem.periods}. The rest is ignored.",
        )


def beyond_fleet(problem: TimedProblem, vehicles: int, truck: float, rounds: int, visits: int) -> list[Finding]:
    """Warn if the fleet cannot bring much of the demand.

    In each of the horizon's `rounds`, a vehicle drives one route, and a site gets at most so many `visits`.
    """
    by_site = {
        "the customers' capacity": rounds * visits * problem.storage,
        f"vehicle_capacity={truck:g} on each visit": np.full(len(problem.sites), rounds * visits * truck),
    }
    fleet = {f"the fleet (vehicles={vehicles}, vehicle_capacity={truck:g})": rounds * vehicles * truck}
    return beyond_limits(problem.demand.sum(axis=1), problem.opening, by_site, fleet)


def often_cut_off(problem: TimedProblem) -> Iterator[Finding]:
    if wide := np.flatnonzero((problem.deviation > 0.6 * problem.demand).any(axis=1)).tolist():
        yield (
            Diagnostic.warning(
                "often-negative",
                f"At {listing(problem.sites.names[site] for site in wide)}, std is over 0.6 times the mean, so a "
                "normal demand is often negative. That counts as 0, which raises the true mean.",
                column="std",
            )
        )


def out_of_reach(problem: TimedProblem, reachable: np.ndarray) -> Iterator[Finding]:
    """`reachable` says by site and slot whether a truck can serve it, if need be by way of others."""
    stranded = np.flatnonzero(~reachable.any(axis=1) & problem.demand.any(axis=1)).tolist()
    for site in stranded:
        yield (
            problem.sites.doubt(
                site,
                "out-of-reach",
                f"no truck can get there within its window and be back in time. The round "
                f"trip takes {amount(problem.legs[0, site] + problem.legs[site, 0])}. Check speed and the windows.",
            )
        )
