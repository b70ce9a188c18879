"""Input that does not fit together or is doubtful, and the methods' size limits."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import TooLargeError
from irplab.core.text import amount_needed, listing
from irplab.io.doubts import beyond_limits
from irplab.models.swap.problem import HOURS, SwapProblem

MOST_STATION_DAYS = 200_000
MOST_PRICED_ARCS = 100_000
MOST_POOLED_ARCS = 30_000
MOST_SLOT_ARCS = 100_000


def faults(problem: SwapProblem) -> Iterator[Finding]:
    if problem.profile and (len(problem.profile) != HOURS or not any(problem.profile)):
        yield Diagnostic.error(
            "bad-value",
            f"profile has {len(problem.profile)} weights. Give {HOURS}, one for each hour from 0, and not all 0.",
        )
    elif (size := problem.periods * len(problem.sites)) > MOST_STATION_DAYS:
        yield Diagnostic.error(
            "too-large",
            f"Sites × periods is {size:,}, above the limit of {MOST_STATION_DAYS:,}. Plan fewer days at a time.",
        )
    else:
        yield from [*_misplaced_rows(problem)] or [*_demand_faults(problem), *_tank_faults(problem)]


def _misplaced_rows(problem: SwapProblem) -> Iterator[Finding]:
    for name, allowed, kind in [("demand", problem.stations, "a source"), ("prices", problem.sources, "a station")]:
        for record, row in enumerate(problem.records.get(name, ())):
            if problem.sites.index[row["site"]] not in allowed and any(map(row.get, ("mean", "price", "daily_limit"))):
                yield problem.records[name].fault(
                    record, "misplaced-row", f"{row['site']!r} is {kind}, which has no {name}.", column="site"
                )


def _demand_faults(problem: SwapProblem) -> Iterator[Finding]:
    gaps = np.isnan(problem.demand).any(axis=2)
    for site in np.flatnonzero(gaps.any(axis=1)).tolist():
        yield (
            problem.sites.fault(
                site,
                "missing-demand",
                f"there is no demand for day {listing(np.flatnonzero(gaps[site]) + 1)}. "
                "Add it to the demand table, or fill in its mean.",
                column="mean",
            )
        )
    rows = list(problem.records.get("demand", ()))
    hourly = {(row["site"], row["period"]) for row in rows if row.get("hour") is not None}
    for record, row in enumerate(rows):
        if row.get("hour") is None and (row["site"], row["period"]) in hourly:
            yield problem.records["demand"].fault(
                record, "blank-cell", "hour is blank, but other rows of that day have one.", column="hour"
            )


def _tank_faults(problem: SwapProblem) -> Iterator[Finding]:
    sites, count = problem.sites, Counter(tank.site for tank in problem.tanks)
    if "tanks" in problem.records:
        for name in sorted({"spare_tanks", "stock"} & problem.given):
            yield Diagnostic.error(
                "conflicting-settings",
                f"{problem.records['tanks'].source} lists the tanks, so {name} can have no effect. Leave one out.",
            )
    elif (problem.spare_tanks or 0) > problem.room.sum():
        yield Diagnostic.error(
            "conflicting-settings",
            f"spare_tanks is {problem.spare_tanks}, but the sources have {problem.room.sum():g} slots. Raise slots.",
        )
    for tank in problem.tanks:
        if tank.stock > problem.tank_capacity:
            yield (
                Diagnostic.error(
                    "above-capacity",
                    f"Tank {tank.name} at {sites.names[tank.site]} holds {tank.stock:g}, above the tank_capacity of "
                    f"{problem.tank_capacity:g}. Correct either.",
                )
            )
    for site in problem.stations:
        if count[site] != 1:
            yield sites.fault(
                site,
                "wrong-tank-count",
                f"it has {count[site]} tanks, but a station always holds one. Correct the tanks.",
            )
    for site in problem.sources:
        if count[site] > problem.room[site]:
            yield sites.fault(
                site,
                "wrong-tank-count",
                f"it has {count[site]} tanks and {problem.room[site]:g} slots. Correct either.",
                column="slots",
            )


def doubts(problem: SwapProblem) -> Iterator[Finding]:
    names, daily = problem.sites.names, problem.before[..., -1].max(axis=1)
    if large := np.flatnonzero(daily > problem.tank_capacity * (1 + 1e-9)).tolist():
        yield (
            Diagnostic.warning(
                "small-tank",
                f"A tank does not hold a day's demand at {listing(repr(names[site]) for site in large)}, so sales may "
                f"be lost. It would with a tank_capacity of {amount_needed(daily.max())}.",
            )
        )
    ends = problem.swap_hour.min(axis=0) + problem.times[:, problem.sources].min(axis=1)
    if far := [repr(names[site]) for site in problem.stations if ends[site] > HOURS + 1e-9]:
        yield Diagnostic.warning(
            "out-of-reach",
            f"No truck can swap at {listing(far)} and be back by midnight. Check speed and departure_hour.",
        )
    if len(problem.tanks) == len(problem.stations):
        yield Diagnostic.warning(
            "no-delivery", "No tank stands at a source, so nothing can be swapped. Add tanks, and slots for them."
        )
    else:
        yield from _beyond_tanks(problem)


def _beyond_tanks(problem: SwapProblem) -> list[Finding]:
    """A station gets at most one tank a day, and only the spare tanks can leave a source."""
    count, spare = len(problem.sites), len(problem.tanks) - len(problem.stations)
    one_a_day = problem.periods * problem.tank_capacity
    by_site = {f"tank_capacity={problem.tank_capacity:g}": np.full(count, one_a_day)}
    fleet = {f"the number of spare tanks ({spare})": spare * one_a_day}
    return beyond_limits(problem.demand.sum(axis=(1, 2)), opening_stock(problem), by_site, fleet)


def opening_stock(problem: SwapProblem) -> np.ndarray:
    """Return what the tanks at each site hold together at the start."""
    tanks = problem.tanks
    return np.bincount([tank.site for tank in tanks], [tank.stock for tank in tanks], len(problem.sites))


def slots_in_use(problem: SwapProblem) -> list[int]:
    """Return the number of slots that count, by source. More slots than spare tanks are of no use."""
    return [int(min(slots, len(problem.tanks) - len(problem.stations))) for slots in problem.room]


def fits_priced(problem: SwapProblem) -> None:
    _fits(problem, len(problem.sources), MOST_PRICED_ARCS, "Plan fewer days at a time, or use the method greedy")


def fits_pooled(problem: SwapProblem) -> None:
    _fits(problem, len(problem.sources), MOST_POOLED_ARCS, "Plan fewer days at a time, or use improve or greedy")


def fits_slots(problem: SwapProblem) -> None:
    _fits(problem, sum(slots_in_use(problem)), MOST_SLOT_ARCS, "Use the method improve")


def _fits(problem: SwapProblem, places: int, most: int, remedy: str) -> None:
    if (arcs := 2 * problem.periods * places * len(problem.stations)) > most:
        raise TooLargeError(f"This method takes up to {most:,} arcs, and the problem has {arcs:,}. {remedy}.")
