"""The days that are known in advance to be unusual: public holidays, the days around them, and a user's events."""

from collections.abc import Sequence
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from irplab.core.history import Key, plain_key
from irplab.core.holidays import public_holidays
from irplab.core.names import loose_key

FURTHER_OFFSETS = (-2, 2, -3)  # these are seldom far from ordinary days
OFFSETS = (0, -1, 1, *FURTHER_OFFSETS)  # days from a holiday. A day that is near two takes the first that fits


class SpecialDay(NamedTuple):
    """A day that is like others of its kind, and more so like those of its name."""

    day: date
    kind: int | str  # the days from a holiday, or the name of an event
    name: str  # of the holiday, or the first day of this run of the event
    series: np.ndarray  # whether it holds for each


class Event(NamedTuple):
    """A row of the table `events`. A site or a product of None stands for all."""

    first: date
    last: date
    name: str
    site: str | None = None
    product: str | None = None
    factor: float | None = None  # None if it is to be learnt

    def holds_for(self, series: Sequence[Key]) -> np.ndarray:
        """Return whether it holds for each of the `series`."""
        product = plain_key("", self.product)[1]
        return np.array([self.site in (None, key[0]) and product in ("", plain_key(*key)[1]) for key in series], bool)


class Calendar(NamedTuple):
    """Whose public holidays count, as in DE-BY, and the events."""

    country: str | None = None
    events: tuple[Event, ...] = ()

    def special_days(self, series: Sequence[Key], first: date, end: date) -> list[SpecialDay]:
        """Return the days from `first` up to `end` whose effect on the `series` is to be learnt."""
        return self._around_holidays(series, first, end) + self._of_events(series, first, end)

    def _around_holidays(self, series: Sequence[Key], first: date, end: date) -> list[SpecialDay]:
        if self.country is None:
            return []
        holidays = public_holidays(self.country, first - timedelta(7), end + timedelta(7))
        found: dict[date, SpecialDay] = {}
        everywhere = np.ones(len(series), bool)
        for offset in OFFSETS:
            for holiday, name in holidays.items():
                if first <= (day := holiday + timedelta(offset)) < end:
                    found.setdefault(day, SpecialDay(day, offset, name, everywhere))
        return list(found.values())

    def _of_events(self, series: Sequence[Key], first: date, end: date) -> list[SpecialDay]:
        held: dict[tuple[str, date], np.ndarray] = {}
        for event in (event for event in self.events if event.factor is None):
            where = event.holds_for(series)
            for day in _days(event, first, end):
                key = loose_key(event.name), day
                held[key] = held.get(key, False) | where
        runs: dict[tuple[str, date], str] = {}
        for name, day in sorted(held):
            runs[name, day] = runs.get((name, day - timedelta(1)), str(day))
        return [SpecialDay(day, name, run, held[name, day]) for (name, day), run in runs.items()]

    def given_factors(self, series: Sequence[Key], first: date, days: int) -> np.ndarray:
        """Return what the events with a factor multiply demand by, for these `series` and `days` from `first` on."""
        factors = np.ones((len(series), days))
        for event in self.events:
            start, stop = max((event.first - first).days, 0), (event.last - first).days + 1
            if event.factor is not None and start < min(stop, days):
                factors[event.holds_for(series), start:stop] *= event.factor
        return factors


def _days(event: Event, first: date, end: date) -> list[date]:
    """Return the days of an event that lie from `first` up to `end`."""
    start, stop = max(event.first, first), min(event.last, end - timedelta(1))
    return [start + timedelta(day) for day in range((stop - start).days + 1)]
