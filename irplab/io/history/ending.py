"""The end of a history, which sets the day to plan. An export is often made in the middle of a day, or of a month."""

from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.text import amount
from irplab.io.history.doubts import is_left_out
from irplab.io.history.log import Log
from irplab.io.reading import Reading

EARLIER = 6  # days or sums, with which the last is compared
FAR_AWAY = 60  # days


def without_stray_date(log: Log, reading: Reading) -> Log:
    """Return the `log` without a last date that has few rows, and stands far from all others. Its year may be wrong."""
    records = log.records
    days, rows = _rows_by_date(log)
    gaps = np.diff(days)
    if len(days) < 10 or gaps[-1] < max(FAR_AWAY, 5 * gaps[:-1].max()) or rows[-1] > 2 or rows[:-1].mean() < 1.5:
        return log
    found = f"its date, {date.fromordinal(days[-1])}, is {gaps[-1]} days after all others. Check its year. That date is"
    place = {"source": log.source, "rows": tuple(np.unique(records["row"][records["day"] == days[-1]]).tolist())}
    if not is_left_out(reading, "stray-date", found, "last_day", True, ("If it is wrong", "If it is right"), **place):
        return log
    return _up_to(log, days[-2])


def without_unfinished_end(log: Log, reading: Reading) -> Log:
    """Return a `log` of sales without its last day, or its last sum of days, if that looks unfinished."""
    records = log.records
    dates = _rows_by_date(log)[0][::-1]
    has_sums = len(dates) > 2 and np.median(-np.diff(dates)) >= 7 and reading.options.missing_days in (None, "summed")
    alike = dates if has_sums else dates[(dates[0] - dates) % 7 == 0]
    if len(alike) < 3:
        return log
    by_date = [records[records["day"] == day] for day in alike[: EARLIER + 1]]
    rows, sold, latest = np.array([(len(own), np.nansum(own["quantity"]), log.latest(own)) for own in by_date]).T
    ends_early = rows[0] < rows[1:].min() >= 10 and latest[0] < latest[1:].min() - 60
    low = min((0.8 if has_sums else 0.5) * sold[1:].min(), sold[1:].mean() - 5 * sold[1:].std(ddof=1))
    if not (ends_early or (0 < sold[0] < low and len(by_date) > 4)):
        return log
    what = "sum" if has_sums else "day"
    found = (
        f"{log.source}: the last {what}, of {date.fromordinal(dates[0])}, looks unfinished. It has {amount(sold[0])} "
        f"in all, where {amount(np.median(sold[1:]))} is usual. That {what} is"
    )
    whens = "If so, and to plan from its start", "If it is complete, and to plan for the day after"
    # One low day may be a holiday, and then leaving it out would plan for the wrong day.
    if not is_left_out(reading, "unfinished-day", found, "last_day", bool(ends_early or has_sums), whens):
        return log
    return _up_to(log, dates[1] if has_sums else dates[0] - 1)


def _rows_by_date(log: Log) -> tuple[np.ndarray, np.ndarray]:
    """Return the dates that have records, up to the last with a figure, and how many each has."""
    first = log.records["day"].min()
    rows = np.bincount(log.records["day"] - first)[: log.days[-1] - first + 1]
    return first + np.flatnonzero(rows), rows[rows > 0]


def _up_to(log: Log, last: int) -> Log:
    return replace(log, records=log.records[log.records["day"] <= last], days=range(log.days[0], last + 1))
