"""What a reader must know of the recorded deliveries: which stated limits they break, and what bends a saving."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.inputs import Document
from irplab.core.text import amount, counted, listing
from irplab.models.daily.demand import replayed_history
from irplab.models.daily.past.deliveries import recorded_quantities, recorded_routes
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.rules import route_faults, stock_faults
from irplab.models.daily.state import Day

MOST_KINDS = 8  # that get a warning each


def as_sold(problem: DailyProblem, days: Sequence[Day]) -> list[Day]:
    """Return the days with sales lost only where a gauge showed an empty tank.

    Elsewhere the use is on record, and so was met. To charge the past for it would turn missing notes into a saving.
    """
    prices, found = np.nan_to_num(problem.tanks.shortage_cost), []
    for day, ran_empty in zip(days, replayed_history(problem).at_least.T, strict=False):
        lost = day.lost * ran_empty
        found.append(day._replace(lost=lost, costs=day.costs | {"shortage": float(prices @ lost)}))
    return found


def broken_limits(problem: DailyProblem, days: Sequence[Day]) -> list[Document]:
    """Return each with its date and a sentence. The past broke them, so it is the limits that are in doubt."""
    found, ran_empty = [], replayed_history(problem).at_least
    for period, day in enumerate(days, 1):
        faults = route_faults(problem, period, day.routes) + stock_faults(problem, day.routes, day, 0 * day.refused)
        texts = [re.sub(r"^Period \d+[,:] ", "", fault) for fault in faults]
        texts += _tank_faults(problem, day, ran_empty[:, period - 1])
        found += [{"date": problem.date_of(period).isoformat(), "text": text} for text in texts]
    return found


def _tank_faults(problem: DailyProblem, day: Day, ran_empty: np.ndarray) -> Iterator[str]:
    tanks, dust = problem.tanks, 1e-6 * (day.demand + problem.lot)
    # The model delivers before a day's demand, and a real driver may have come after it.
    for tank in np.flatnonzero(day.refused > day.demand + dust).tolist():
        name, excess = repr(tanks.name(tank)), amount(day.refused[tank])
        if problem.collection:
            yield f"{excess} more is taken from {name} than the records put into it."
        else:
            yield f"{name} gets {excess} more than fits its capacity of {tanks.capacity[tank]:g}."
    for tank in np.flatnonzero((day.lost > dust) & ~ran_empty).tolist():
        fate = f"{tanks.name(tank)!r} {'overflows by' if problem.collection else 'lacks'} {amount(day.lost[tank])}"
        yield f"{fate}. A visit may be missing from the records, or its capacity may be larger."
    fell_below = (problem.usable(day.closing) < -dust) & (problem.usable(day.morning.stock) >= -dust)
    for tank in np.flatnonzero(fell_below & (tanks.minimum > 0)).tolist():
        yield f"{tanks.name(tank)!r} falls below its minimum of {tanks.minimum[tank]:g}."


def in_brief(broken: Sequence[Document]) -> list[str]:
    """Return a warning for each kind of `broken_limits`, with the first case of it and all sites that it names."""
    by_kind = defaultdict(list)
    for each in broken:
        by_kind[re.sub(r"'.*?'|\".*?\"|[\d.:-]*\d|\b[A-Z][a-z]{2}\b", "", each["text"])].append(each)
    warnings = []
    for first, *others in list(by_kind.values())[:MOST_KINDS]:
        names = dict.fromkeys(name for each in others for name in re.findall(r"'.*?'|\".*?\"", each["text"])[:1])
        where = f", at {listing(names, 5)}" if names else ""
        more = f" That happens {counted(len(others), 'more time')}{where}." if others else ""
        warnings.append(f"The recorded deliveries break a stated limit on {first['date']}: {first['text']}{more}")
    if len(by_kind) > MOST_KINDS:
        warnings.append(f'They break {len(by_kind) - MOST_KINDS} further kinds of limit: see details["broken_limits"].')
    return warnings


def caveats(problem: DailyProblem, days: Sequence[Day]) -> list[str]:
    """Return what makes a saving against the recorded deliveries look larger or smaller than it is."""
    history, routes, found = replayed_history(problem), recorded_routes(problem), []
    lacking = sum(float(day.lost @ ~empty) for day, empty in zip(days, history.at_least.T, strict=False))
    if lacking > 0.01 * sum(day.demand.sum() for day in days):
        last = problem.date_of(int(np.flatnonzero(recorded_quantities(problem).any(axis=0)).max()) + 1)
        found.append(
            f"This understates a saving: {amount(lacking)} of the use cannot have come from the recorded deliveries, "
            f"and nothing is charged for it. Some notes seem to be missing. The last is of {last}."
        )
    if history.joined.any():
        found.append(
            "This may flatter a saving: the use between two records is spread evenly, which is smoother than real "
            "demand."
        )
    if history.kind == "deliveries":
        found.append("This flatters a saving: each morning a method sees every stock, which without gauges nobody did.")
    if len(routes) < recorded_quantities(problem).any(axis=0).sum():
        which = "the days without recorded routes are" if routes else "the recorded deliveries are"
        found.append(
            f"This understates a saving: {which} routed by our search, and the real routes were probably worse."
        )
    stops = [rows for own in routes.values() for rows in own if len(rows) > 2]
    if any(row.get("stop") is None and row.get("arrival") is None for rows in stops for row in rows):
        found.append(
            "This may flatter a saving: the recorded routes have no column stop or arrival, so their stops are driven "
            "in the order of the rows."
        )
    if history.kind == "levels" and "deliveries" not in problem.records:
        found.append("The deliveries are the refills that the levels show, each halfway between two readings.")
    return found
