"""From one site's sales, deliveries or levels to its use per day."""

from __future__ import annotations

import math
from calendar import monthrange
from datetime import date
from typing import NamedTuple

import numpy as np

# As shares of a tank's highest reading.
NOISE = 0.02  # a smaller rise is the gauge's error, and no refill
JITTER = 0.03  # the usual rise of the worst gauge that is allowed for
EMPTY = 0.01
DEAD_STOCK = 0.1  # a level that sticks at its lowest, below this, is where the pump runs dry


class Spans(NamedTuple):
    """Stretches of time in which the use is known."""

    row: np.ndarray  # of the record that ends it; 0 for a day without one
    end: np.ndarray  # in days
    length: np.ndarray
    used: np.ndarray

    def where(self, kept: np.ndarray) -> Spans:
        return Spans(*(values[kept] for values in self))

    @property
    def size(self) -> int:
        return len(self.row)

    @property
    def mean(self) -> float:
        """The mean use of a day. NaN without a span."""
        return max(0.0, float(self.used.sum() / self.length.sum())) if self.size else math.nan

    @property
    def variance(self) -> float:
        """The variance of one day's use. Days are taken as independent, so a span of n days varies n times as much."""
        if self.size < 2:
            return math.nan
        return float(((self.used - self.mean * self.length) ** 2 / self.length).sum() / (self.size - 1))


def day_after(kind: str, end: np.ndarray) -> np.ndarray:
    """Return the first day that a span with this `end` tells nothing of. A reading after noon closes its day."""
    return np.floor(end + {"sales": 1, "deliveries": 0, "levels": 0.5}[kind]).astype(int)


def from_sales(records: np.ndarray, every_day: range | None = None) -> Spans:
    """Return a span for each day that has a quantity.

    The days of `every_day` that have no record at all sold nothing.
    """
    filled = records.compress(~np.isnan(records["quantity"]))
    days, first, day_of_record = np.unique(filled["day"], return_index=True, return_inverse=True)
    sold = np.bincount(day_of_record, filled["quantity"], len(days))
    idle = np.setdiff1d(every_day, records["day"]) if every_day else np.zeros(0, int)
    zeros, order = np.zeros(len(idle), int), np.argsort(first)
    rows, days, sold = (np.append(a[order], b) for a, b in [(filled["row"][first], zeros), (days, idle), (sold, zeros)])
    return Spans(rows, days, np.ones(len(days)), sold).where(sold >= 0)  # more came back than was sold


def from_sums(records: np.ndarray) -> Spans:
    """Return a span for each row that is the sum of a week, a month, or all days since the row before.

    A Monday or the first of a month is taken as its first day, if all rows have such dates. Else it is the last.
    """
    days = from_sales(records)
    days = days.where(np.argsort(days.end))
    if days.size < 2:
        return days.where(np.zeros(days.size, bool))
    gaps, dates = np.diff(days.end), list(map(date.fromordinal, days.end.tolist()))
    gaps = np.where(gaps > 1.5 * np.median(gaps), np.median(gaps), gaps).astype(int)  # a row is missing there
    if all(each.day == 1 for each in dates) or all(each.weekday() == 0 for each in dates):
        last = (
            monthrange(dates[-1].year, dates[-1].month)[1] if 28 <= gaps[-1] <= 31 and dates[-1].day == 1 else gaps[-1]
        )
        lengths = np.append(gaps, last)
        return days._replace(end=days.end + lengths - 1, length=lengths.astype(float))
    return days._replace(length=np.append(gaps[0], gaps).astype(float))


def from_deliveries(records: np.ndarray) -> Spans:
    """Each delivery makes up for the use since the one before. What the first makes up for is not known."""
    days = from_sales(records)
    days = days.where(days.used > 0)
    days = days.where(np.argsort(days.end))
    spans = Spans(days.row[1:], days.end[1:], np.diff(days.end).astype(float), days.used[1:])
    # A delivery whose quantity is blank leaves the use around it unknown.
    blank = np.sort(records["day"][np.isnan(records["quantity"])])
    blanks_so_far = np.searchsorted(blank, days.end, side="right")
    return spans.where(np.diff(blanks_so_far) == 0)


def in_time_order(records: np.ndarray) -> np.ndarray:
    """Sort the records by time, and leave out the blanks.

    Records of the same moment keep the file's order, or its reverse if the newest stand first.
    """
    records = records.compress(~np.isnan(records["quantity"]))
    if len(records) and records["day"][0] > records["day"][-1]:
        records = records[::-1]
    return records.take(np.lexsort((np.nan_to_num(records["minute"]), records["day"])))


class Falls(NamedTuple):
    """The intervals between one tank's readings."""

    spans: Spans
    refilled: np.ndarray
    ran_dry: np.ndarray  # then more may have been wanted than was there

    @property
    def clear(self) -> Spans:
        return self.spans.where(~self.refilled & ~self.ran_dry)

    @property
    def at_least(self) -> Spans:
        """The spans whose demand was their use or more."""
        return self.spans.where(~self.refilled & self.ran_dry)

    def then(self, later: Falls) -> Falls:
        """Return these intervals, and after them those of `later` that follow. It starts with the same ones."""

        def joined(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
            return np.concatenate([ours, theirs[self.spans.size :]])

        spans = Spans(*map(joined, self.spans, later.spans))
        return Falls(spans, joined(self.refilled, later.refilled), joined(self.ran_dry, later.ran_dry))


def known_count(readings: np.ndarray, known_until: date | None) -> int:
    """Return how many of a tank's `readings`, which are in time order, are known on that morning."""
    if known_until is None:
        return len(readings)
    return int((day_after("levels", times_of(readings)) <= known_until.toordinal()).sum())


def from_levels(records: np.ndarray, rising: bool = False) -> Falls:
    """Use is the fall from one reading to the next. `records` are in time order, and there is at least one.

    If the level is `rising` with use, it is the room that falls. That is never used up: its size is not known here.
    """
    level, time = records["quantity"], times_of(records)
    level = 1.2 * level.max() - level if rising else level
    fall, top = level[:-1] - level[1:], level.max()
    sticks = level.min() <= DEAD_STOCK * top and ((fall == 0) & (level[1:] == level.min())).any()
    floor = max(EMPTY * top, level.min() if sticks else 0)
    spans = Spans(records["row"][1:], time[1:], np.diff(time), fall)
    return Falls(spans, refilled=_refills(-fall, top), ran_dry=level[1:] <= floor)


def _refills(rise: np.ndarray, top: float) -> np.ndarray:
    """Return which intervals have a refill. A gauge that is read often shows a refill as a run of small rises."""
    moves = np.flatnonzero(rise)
    up = rise[moves] > 0
    run = np.cumsum(np.diff(up, prepend=False))  # odd for a run of rises
    sizes = np.bincount(run, rise[moves])[1::2]
    least = NOISE * top
    # A gauge that jitters rises often, and by little. Skipping its larger blips would count their falls as use.
    if len(sizes) >= max(8, 0.15 * len(moves)) and np.median(sizes) <= JITTER * top:
        least = max(least, 6 * float(np.median(sizes)))
    refilled = np.zeros(len(rise), bool)
    refilled[moves[up]] = sizes[run[up] // 2] > least
    return refilled


def times_of(records: np.ndarray) -> np.ndarray:
    """Return the time of each record, in days.

    Without times of day, a day's falls are spread evenly over it, and a refill takes no time.
    """
    day = records["day"]
    if np.nan_to_num(records["minute"]).any():
        return day + np.nan_to_num(records["minute"]).astype(float) / 1440
    _, first, day_of_record = np.unique(day, return_index=True, return_inverse=True)
    takes_time = np.append(False, (np.diff(day) == 0) & (np.diff(records["quantity"]) <= 0))
    steps_so_far = np.cumsum(takes_time) - np.cumsum(takes_time)[first][day_of_record]
    return day + steps_so_far / (np.bincount(day_of_record, takes_time)[day_of_record] + 1)


def pooled(spans: Spans) -> Spans:
    """Short spans joined to about a day each, so that the rhythm within a day does not count as variance."""
    days_so_far = np.maximum(1, np.ceil(np.cumsum(spans.length) - 1e-6))
    _, first, pool = np.unique(days_so_far, return_index=True, return_inverse=True)
    last = np.append(first[1:], spans.size)[: len(first)] - 1
    joined = Spans(spans.row[last], spans.end[last], np.bincount(pool, spans.length), np.bincount(pool, spans.used))
    return joined.where(joined.length > 0)
