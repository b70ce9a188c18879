"""A history, day by day, for the models that forecast from it or play it out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.core.inputs import Column, Document
from irplab.core.names import loose_key

if TYPE_CHECKING:
    import pandas as pd


Key = tuple[str, str | None]  # a site's name, and the product where it has several
# What a model of the long run reads too, if it is to replay a history.
OPENING_STOCK = Column("stock", "on the first morning of a replay", "quantity", optional=True)


def plain_key(site: str, product: str | None) -> tuple[str, str]:
    """Return a key that is the same for Diesel and DIESEL, as two tables may write one product."""
    return site, loose_key(product) if product else ""


class Keeping(NamedTuple):
    """How a model wants its history kept."""

    known_until: date | None = None  # the days from this one on are to be played out, so nothing may be learnt there
    products: Mapping[str, Sequence[str]] = {}  # by site, where products are followed apart
    rising: bool = False  # whether levels rise with use, as in a bin
    gives_moments: bool = True  # whether it fills the columns mean and std


class Clock(NamedTuple):
    """How periods lie on the calendar."""

    start: float  # minutes after midnight
    length: float  # minutes
    subperiods: int
    periods: int
    first_weekday: int | None  # with 1 for Monday. None if all days count alike


@dataclass(frozen=True, eq=False)
class History:
    """What each site used on each day. The arrays go by series and day.

    Parameters
    ----------
    source
        The file that it came from.
    first
        The date of day 0.
    series
        For each row, the site's name and the product, which is None where there is only one.
    use
        NaN where it is not known. On the depot's row it is the supply.
    joined
        Whether only the sum of this day and the next is known, as between two deliveries. Each has an equal share.
    levels
        The stock in the morning, where it was read. It has one day more than `use`.
    """

    source: str
    first: date
    series: tuple[Key, ...]
    use: np.ndarray
    joined: np.ndarray
    levels: np.ndarray

    def __post_init__(self) -> None:
        for values in (self.use, self.joined, self.levels):
            values.flags.writeable = False

    @classmethod
    def of(cls, source: str, first: date, series: Sequence[Key], use: np.ndarray) -> History:
        """Make a history from figures that are each one day's own."""
        no_levels = np.full((len(series), use.shape[1] + 1), np.nan)
        return cls(source, first, tuple(series), use, np.zeros(use.shape, bool), no_levels)

    @property
    def end(self) -> date:
        """The day after the last."""
        return self.first + timedelta(self.use.shape[1])

    def between(self, start: date, end: date) -> History:
        """Return the days from `start` up to, but without, `end`. Those that it does not have are unknown."""
        days = np.arange((start - self.first).days, (end - self.first).days + 1)

        def cut(values: np.ndarray, days: np.ndarray, blank: float) -> np.ndarray:
            found = np.full((len(values), len(days)), blank, values.dtype)
            inside = (days >= 0) & (days < values.shape[1])
            found[:, inside] = values[:, days[inside]]
            return found

        use, joined = cut(self.use, days[:-1], np.nan), cut(self.joined, days[:-1], False)
        return History(self.source, start, self.series, use, joined, cut(self.levels, days, np.nan))

    def before(self, day: date) -> History:
        """Return what is known on that morning. A sum that runs on past it is not known yet."""
        past = self.between(min(self.first, day), day)
        unfinished = np.logical_and.accumulate(past.joined[:, ::-1], axis=1)[:, ::-1]
        return replace(past, use=np.where(unfinished, np.nan, past.use), joined=past.joined & ~unfinished)

    def rows(self, series: Sequence[Key]) -> History:
        """Return the history with these rows, in this order. Of one that it does not have, nothing is known."""
        place = {plain_key(*key): row for row, key in enumerate(self.series)}
        rows = [place.get(plain_key(*key), len(self.series)) for key in series]

        def picked(values: np.ndarray, blank: float) -> np.ndarray:
            return np.vstack([values, np.full((1, values.shape[1]), blank, values.dtype)])[rows]

        arrays = picked(self.use, np.nan), picked(self.joined, False), picked(self.levels, np.nan)
        return History(self.source, self.first, tuple(series), *arrays)

    @property
    def lengths(self) -> np.ndarray:
        """The length of each run of joined days, on its first day; 0 on the others. Most runs are one day."""
        days = np.arange(self.use.shape[1])
        last = np.minimum.accumulate(np.where(self.joined, len(days), days)[:, ::-1], axis=1)[:, ::-1]
        starts = np.ones(self.use.shape, bool)
        starts[:, 1:] = ~self.joined[:, :-1]
        return np.where(starts & ~np.isnan(self.use), last - days + 1, 0)

    def to_frame(self) -> pd.DataFrame:
        """Return the use, with a row for each date and a column for each site, or for each pair of site and product."""
        import pandas as pd

        titles = [site if product is None else (site, product) for site, product in self.series]
        dates = pd.date_range(self.first, periods=self.use.shape[1], name="date")
        return pd.DataFrame(self.use.T, index=dates, columns=pd.Index(titles), copy=True)

    def to_dict(self) -> Document:
        series = []
        for (site, product), use, joined, levels in zip(self.series, self.use, self.joined, self.levels, strict=True):
            entry: Document = {"site": site, "product": product, "use": _with_nulls(use)}
            if joined.any():
                entry["joined"] = np.flatnonzero(joined).tolist()
            if not np.isnan(levels).all():
                entry["levels"] = _with_nulls(levels)
            series.append(entry)
        return {"source": self.source, "first": self.first.isoformat(), "series": series}

    @classmethod
    def from_dict(cls, document: Document) -> History:
        """Do the reverse of `to_dict`. A damaged one raises a TypeError, a ValueError or a LookupError."""
        entries = document["series"]
        use = np.array([entry["use"] for entry in entries], float).reshape(len(entries), -1)
        joined, levels = np.zeros(use.shape, bool), np.full((len(use), use.shape[1] + 1), np.nan)
        for row, entry in enumerate(entries):
            joined[row, entry.get("joined", [])] = True
            levels[row] = np.array(entry.get("levels"), float)
        if (use < 0).any() or np.isinf(use).any() or (levels < 0).any() or joined[:, -1:].any():
            raise ValueError
        series = tuple((str(entry["site"]), entry["product"] and str(entry["product"])) for entry in entries)
        return cls(str(document["source"]), date.fromisoformat(document["first"]), series, use, joined, levels)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, History)
            and (self.first, self.series) == (other.first, other.series)
            and np.array_equal(self.use, other.use, equal_nan=True)
            and np.array_equal(self.joined, other.joined)
            and np.array_equal(self.levels, other.levels, equal_nan=True)
        )


def _with_nulls(values: np.ndarray) -> list[float | None]:
    return [None if value != value else int(value) if value.is_integer() else value for value in values.tolist()]
