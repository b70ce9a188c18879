"""The warnings about service. Lost demand may have no price, so a cost alone could hide it."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.inputs import Document
from irplab.core.text import amount, listing
from irplab.models.daily.demand import forecast
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.causes import Cause, Finding, Inquiry
from irplab.models.daily.state import Day
from irplab.models.daily.timetable import clock

LIKELY = 0.5  # the risk from which a tank counts as left to run dry
MARGIN = 0.02  # by which a tank may miss its service level without a warning
LOW = 0.9  # the fill rate below which a tank with a shortage cost is named
WITH_FIGURES, MOST_NAMED = 10, 500  # tanks in one warning
SHOP_HOURS = (480.0, 1080.0)  # assumed, to tell whether the time of a visit may matter

_IN_WORDS = {
    Cause.OUT_OF_REACH: "No vehicle can reach it in time, or carry its minimum_drop, of the types that it allows.",
    Cause.CLOSED: "Its stock does not last through the days without deliveries, its own or its depots'. "
    "See closed_days and capacity.",
    Cause.SURPRISE: "Its demand was far above the forecast. Set country for holidays, or give events or demand.",
    Cause.LATE: "It runs dry before the vehicle comes. An earlier open or day_start, or more capacity, would help.",
    Cause.SMALL_TANK: "Even when it is full, it does not last the day. Raise its capacity.",
    Cause.MINIMUM_DROP: "It has no room for its minimum_drop until it is too late. Lower minimum_drop.",
    Cause.DEPOT_EMPTY: "The depot has too little for it. Raise the supply.",
    Cause.FLEET_FULL: "No vehicle has time and room for it beside the other visits. Add one, or a longer shift.",
    Cause.PASSED_OVER: "A vehicle could serve it, at the cost that is given, but the plan saves that.",
}


def service_warnings(problem: DailyProblem, runs: Sequence[Sequence[Day]], others: Sequence[Document]) -> list[str]:
    """Return them all. `others` is the outlook for the tanks that get nothing today."""
    inquiry, today = Inquiry(problem), runs[0][0]
    warnings = [] if problem.replay_from else [*_left_today(inquiry, today, others)]
    warnings += [*_missed_in_all(problem, runs), *_short_tanks(inquiry, runs)]
    return [*warnings, *_clock_ignored(problem, runs[0] if problem.replay_from else [today])]


def fill_rate(days: Sequence[Day], tanks: np.ndarray) -> float:
    """Return the share of these tanks' demand that was met."""
    demand = sum(day.demand[tanks].sum() for day in days)
    return float(1 - sum(day.lost[tanks].sum() for day in days) / demand) if demand else 1.0


def _left_today(inquiry: Inquiry, today: Day, others: Sequence[Document]) -> Iterator[str]:
    problem, found = inquiry.problem, []
    at_risk = sorted((row for row in others if row["risk"] > LIKELY), key=lambda row: -row["risk"])
    rate = forecast(problem).mean.mean(axis=1) if at_risk else np.zeros(0)
    for row in at_risk[:MOST_NAMED]:
        tank = problem.tanks.find(problem.sites.index[row["site"]], row.get("product"))
        found.append((tank, f"risk {row['risk']:.0%}", inquiry.why_not_more(today, tank, rate[tank])))
    yield from _by_cause(problem, f"Not served today, and left to {_fate(problem)}", found, len(at_risk))


def _missed_in_all(problem: DailyProblem, runs: Sequence[Sequence[Day]]) -> Iterator[str]:
    level, reached = problem.service_level, fill_rate([day for days in runs for day in days], problem.by_service_level)
    if level - reached > min(0.25 * (1 - level), 0.01):
        yield f"The plan meets {reached:.2%} of the demand, where service_level is {level:.4g}."


def _short_tanks(inquiry: Inquiry, runs: Sequence[Sequence[Day]]) -> Iterator[str]:
    problem, days = inquiry.problem, [day for days in runs for day in days]
    demand, lost = np.sum([day.demand for day in days], axis=0), np.sum([day.lost for day in days], axis=0)
    # Over a few days, part of one dry day is luck and no sign of neglect.
    margin = np.clip(1 / len(days), MARGIN, 0.1)
    is_short = lost > demand * np.where(problem.by_service_level, 1 - problem.service_level + margin, 1 - LOW)
    days_meant = "the replay" if problem.replay_from else "the simulated days"
    for by_level in (True, False):
        short = np.flatnonzero(is_short & (problem.by_service_level == by_level))
        met = {tank: 1 - lost[tank] / demand[tank] for tank in short.tolist()}
        worst = sorted(met, key=met.__getitem__)[:MOST_NAMED]
        found = [(tank, f"{met[tank]:.1%} met", inquiry.main_cause(runs, tank)) for tank in worst]
        level = f"the service_level of {problem.service_level:.4g}" if by_level else f"a fill rate of {LOW:.0%}"
        yield from _by_cause(problem, f"Below {level} in {days_meant}", found, len(met))


def _by_cause(
    problem: DailyProblem, heading: str, found: Sequence[tuple[int, str, Finding]], count: int
) -> Iterator[str]:
    """Yield a warning for each cause. `found` has each tank with its figure, and is the worst of `count`."""
    named, tanks = defaultdict[Cause, list[str]](list), defaultdict[Cause, list[int]](list)
    for tank, figure, (cause, cost) in found:
        figures = figure if math.isnan(cost) else f"{figure}; a visit costs {amount(cost)}"
        with_figures = f" ({figures})" if len(named[cause]) < WITH_FIGURES else ""
        named[cause].append(f"{problem.tanks.name(tank)!r}{with_figures}")
        tanks[cause].append(tank)
    for cause, names in named.items():
        remedy = ""
        if cause is Cause.PASSED_OVER:
            setting = "service_level" if problem.by_service_level[tanks[cause]].any() else "shortage_cost"
            remedy = f" To have it served sooner, raise {setting} or give it an order."
        each = "For each of these: " if len(names) > 1 else ""
        yield f"{heading}: {listing(names, MOST_NAMED)}. {each}{_IN_WORDS[cause]}{remedy}"
    if count > len(found):
        yield f"{heading}: {count - len(found):,} more, which fare better than those named."


def _clock_ignored(problem: DailyProblem, days: Sequence[Day]) -> Iterator[str]:
    """Warn where a shop would be dry long before its visit, which counts for the whole day without hours of use."""
    if not problem.has_clock:
        return
    late: dict[int, str] = {}
    for day in days:
        demand = day.demand if problem.replay_from else forecast(problem, 1, 1).mean[:, 0]
        lasting = problem.usable(day.morning.stock) + problem.tanks.minimum
        for visit in sorted((v for route in day.routes for v in route.visits), key=lambda visit: visit.arrival):
            share = 0 if problem.has_use_hours[visit.site] else np.interp(visit.arrival, SHOP_HOURS, (0, 1))
            for tank, quantity in visit.deliveries:
                if quantity and (share - 0.25) * demand[tank] > lasting[tank]:
                    late.setdefault(tank, f"{problem.tanks.name(tank)!r} (at {clock(visit.arrival)})")
                lasting[tank] += quantity
    if late:
        yield (
            f"A delivery counts for the whole day, but {listing(late.values())} may {_fate(problem)} hours before the "
            "vehicle comes. To count that loss and plan against it, give the hours of demand in use_from and use_until."
        )


def _fate(problem: DailyProblem) -> str:
    return "overflow" if problem.collection else "run dry"
