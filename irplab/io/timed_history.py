"""Demand by subperiod, from records of sales with their time of day."""

from collections import defaultdict
from datetime import date, timedelta
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from irplab.core.errors import InputError, listing, raise_faults
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.io.dates import read_minutes
from irplab.io.headers import read_header
from irplab.io.history import COLUMNS, read_sales
from irplab.io.table import Reading, Table, label

_WITH_TIME = COLUMNS | {"date": tuple(name for name in COLUMNS["date"] if name != "time"), "time": ("hour",)}


class Clock(NamedTuple):
    """How periods lie on the calendar."""

    start: float  # minutes after midnight
    length: float  # minutes
    subperiods: int
    periods: int
    first_weekday: int | None  # with 1 for Monday. None if all days count alike


def read_timed_history(table: Table, sites: Sites, clock: Clock, reading: Reading) -> Records | None:
    """A demand table. None if the records have no times of day."""
    tentative = Reading()
    header = read_header(table, _WITH_TIME, tentative, first_wins=["date", "site", "time"])
    if "date" in header.columns:
        reading.notes += tentative.notes
        reading.warnings += tentative.warnings
    else:
        header = read_header(table, COLUMNS, reading, first_wins=["date", "site"])
    header.require(list(COLUMNS))
    apart = "time" in header.columns
    cells = dict(zip(header.numbers(), header.cells("time" if apart else "date"), strict=True))
    minutes = {cell: read_minutes(cell, alone=apart) for cell in set(cells.values())}
    if not any(minutes.values()):
        return None

    totals: dict[int, dict[date, np.ndarray]] = defaultdict(lambda: defaultdict(lambda: np.zeros(clock.subperiods)))
    faults, outside = [], []
    for row, site, day, quantity in read_sales(header, sites, reading):
        if (minute := minutes[cells[row]]) is None:
            faults.append(
                f"{table.source}, row {row}: {label(cells[row])[:40]!r} has no time of day. Add it, as 14:30."
            )
            continue
        days_back, since = divmod(minute - clock.start, 1440)  # a day may run past midnight
        if since > clock.length:
            outside.append(f"row {row}")
            days_back, since = (days_back + 1, 0) if 1440 - since < since - clock.length else (days_back, since)
        part = min(clock.subperiods - 1, int(since * clock.subperiods / clock.length))
        totals[site][day + timedelta(days_back)][part] += quantity
    raise_faults(faults)
    if outside:
        reading.warnings.append(
            f"{table.source}: {listing(outside)} lie outside the day, and count for the nearest subperiod. "
            "Check day_start and period_length."
        )
    totals.pop(0, None)
    return _records(table.source, totals, sites, clock, reading)


def _records(
    source: str, totals: dict[int, dict[date, np.ndarray]], sites: Sites, clock: Clock, reading: Reading
) -> Records:
    """A subperiod without records sold nothing. A day without records, or with a blank, is missing."""
    weekdays: dict[int | None, int | None] = {None: None}
    if clock.first_weekday is not None:
        selling = {day.isoweekday() for days in totals.values() for day in days} | {clock.first_weekday}
        in_turn = cycle(sorted(selling, key=lambda weekday: (weekday - (clock.first_weekday or 0)) % 7))
        weekdays |= dict(zip(range(1, clock.periods + 1), in_turn, strict=False))
    rows: list[tuple[Any, ...]] = []
    thin = set()
    for site in sorted(totals):
        complete = {day: sold for day, sold in totals[site].items() if not np.isnan(sold).any()}
        for period, weekday in weekdays.items():
            days = [sold for day, sold in complete.items() if weekday in (None, day.isoweekday())]
            if len(days) < 2:
                thin.add(site)
                continue
            figures = zip(np.mean(days, axis=0).tolist(), np.std(days, axis=0, ddof=1).tolist(), strict=True)
            rows += [(sites.names[site], period, part, *pair) for part, pair in enumerate(figures, 1)]
    if not rows:
        raise InputError(f"{source} has two days of sales for no customer of {sites.source}. Check its names and rows.")
    if thin:
        remedy = "all days count alike" if clock.first_weekday else f"{sites.source} is used"
        names = listing(repr(sites.names[site]) for site in sorted(thin))
        reading.warnings.append(f"{source} has too few days for {names}. Where there are not two, {remedy}.")
    names = listing(map(repr, dict.fromkeys(row[0] for row in rows)))
    reading.notes.append(f"{source} gave the mean and std in each of {clock.subperiods} subperiods for {names}.")
    columns = dict(zip(("site", "period", "subperiod", "mean", "std"), zip(*rows, strict=True), strict=True))
    return Records(columns, source, tuple(range(2, len(rows) + 2)))
