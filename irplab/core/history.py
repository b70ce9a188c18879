"""A history, day by day, for the models that forecast from it or play it out."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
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
# A history's arrays, and what each has where nothing is known.
_BLANKS = {"use": np.nan, "joined": False, "levels": np.nan, "at_least": False, "delivered": 0.0}
_FLAGS = ("joined", "at_least")


def plain_key(site: str, product: str | None) -> tuple[str, str]:
    """Return a key that is the same for Diesel and DIESEL, as two tables may write one product."""
    return site, loose_key(product) if product else ""


class Keeping(NamedTuple):
    """How a model wants its history kept."""

    known_until: date | None = None  # the days from this one on are to be played out, so nothing may be learnt there
    products: Mapping[str, Sequence[str]] = {}  # by site, where products are followed apart
    rising: bool = False  # whether levels rise with use, as in a bin
    gives_moments: bool = True  # whether it fills the columns mean and std
    country: str | None = None  # whose holidays are meant among the closed days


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
    at_least
        Whether the site ran empty, so that `use` is only a lower bound on its demand.
    delivered
        What it got, in a history of deliveries. In one of levels, by how much a refill moved the level.
    settings
        What the user said of it: `history_kind`, and which odd days count.
    """

    source: str
    first: date
    series: tuple[Key, ...]
    use: np.ndarray
    joined: np.ndarray
    levels: np.ndarray
    at_least: np.ndarray
    delivered: np.ndarray
    settings: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in _BLANKS:
            getattr(self, name).flags.writeable = False

    @classmethod
    def of(cls, source: str, first: date, series: Sequence[Key], use: np.ndarray) -> History:
        """Make a history from figures that are each one day's own."""
        no_levels = np.full((len(series), use.shape[1] + 1), np.nan)
        never = np.zeros(use.shape, bool)
        return cls(source, first, tuple(series), use, never, no_levels, never, np.zeros(use.shape))

    @property
    def kind(self) -> str:
        """What it was read from: sales, levels or deliveries."""
        return self.settings.get("history_kind", "sales")

    def name(self, row: int) -> str:
        """Return how a message names the series in this `row`."""
        return ", ".join(filter(None, self.series[row]))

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

        return replace(self._with(lambda v, blank: cut(v, days if v is self.levels else days[:-1], blank)), first=start)

    def _with(self, change: Callable[[np.ndarray, float], np.ndarray]) -> History:
        """Return it with `change(values, blank)` in place of each array."""
        arrays: Document = {name: change(getattr(self, name), blank) for name, blank in _BLANKS.items()}
        return replace(self, **arrays)

    def before(self, day: date) -> History:
        """Return what is known on that morning. A sum that runs on past it is not known yet."""
        past = self.between(min(self.first, day), day)
        unfinished = np.logical_and.accumulate(past.joined[:, ::-1], axis=1)[:, ::-1]
        use = np.where(unfinished, np.nan, past.use)
        if self.kind == "levels":  # a refill shows only in a later reading
            past = replace(past, delivered=np.zeros(use.shape))
        return replace(past, use=use, joined=past.joined & ~unfinished, at_least=past.at_least & ~unfinished)

    def rows(self, series: Sequence[Key]) -> History:
        """Return the history with these rows, in this order. Of one that it does not have, nothing is known."""
        place = {plain_key(*key): row for row, key in enumerate(self.series)}
        rows = [place.get(plain_key(*key), len(self.series)) for key in series]

        def picked(values: np.ndarray, blank: float) -> np.ndarray:
            return np.vstack([values, np.full((1, values.shape[1]), blank, values.dtype)])[rows]

        return replace(self._with(picked), series=tuple(series))

    @property
    def lengths(self) -> np.ndarray:
        """The length of each run of joined days, on its first day; 0 on the others. Most runs are one day."""
        days = np.arange(self.use.shape[1])
        last = np.minimum.accumulate(np.where(self.joined, len(days), days)[:, ::-1], axis=1)[:, ::-1]
        starts = np.ones(self.use.shape, bool)
        starts[:, 1:] = ~self.joined[:, :-1]
        return np.where(starts & ~np.isnan(self.use), last - days + 1, 0)

    def evened(self, values: np.ndarray) -> np.ndarray:
        """Return `values` by series and day, with each run of joined days at its mean."""
        if not self.joined.any():
            return values
        run = np.cumsum(np.append(False, ~self.joined.ravel()[:-1]))
        return (np.bincount(run, values.ravel()) / np.bincount(run))[run].reshape(values.shape)

    def to_frame(self) -> pd.DataFrame:
        """Return the use, with a row for each date and a column for each site, or for each pair of site and product."""
        import pandas as pd

        titles = [site if product is None else (site, product) for site, product in self.series]
        dates = pd.date_range(self.first, periods=self.use.shape[1], name="date")
        return pd.DataFrame(self.use.T, index=dates, columns=pd.Index(titles), copy=True)

    def to_dict(self) -> Document:
        series = []
        for row, (site, product) in enumerate(self.series):
            entry: Document = {"site": site, "product": product, "use": _with_nulls(self.use[row])}
            entry |= {name: days for name in _FLAGS if (days := np.flatnonzero(getattr(self, name)[row]).tolist())}
            if days := np.flatnonzero(self.delivered[row]).tolist():
                entry["deliveries"] = [[day, float(self.delivered[row, day])] for day in days]
            if not np.isnan(self.levels[row]).all():
                entry["levels"] = _with_nulls(self.levels[row])
            series.append(entry)
        document: Document = {"source": self.source, "first": self.first.isoformat(), "series": series}
        return document | ({"settings": dict(self.settings)} if self.settings else {})

    @classmethod
    def from_dict(cls, document: Document) -> History:
        """Do the reverse of `to_dict`. A damaged one raises a TypeError, a ValueError or a LookupError."""
        entries = document["series"]
        use = np.array([entry["use"] for entry in entries], float).reshape(len(entries), -1)
        flags, levels = np.zeros((len(_FLAGS), *use.shape), bool), np.full((len(use), use.shape[1] + 1), np.nan)
        delivered = np.zeros(use.shape)
        for row, entry in enumerate(entries):
            for day, quantity in entry.get("deliveries", []):
                delivered[row, day] = quantity
            for values, name in zip(flags, _FLAGS, strict=True):
                values[row, entry.get(name, [])] = True
            levels[row] = np.array(entry.get("levels"), float)
        joined, at_least = flags
        if not (np.isfinite(delivered) & (delivered >= 0)).all():
            raise ValueError
        if (use < 0).any() or np.isinf(use).any() or (levels < 0).any() or joined[:, -1:].any():
            raise ValueError
        series = tuple((str(entry["site"]), entry["product"] and str(entry["product"])) for entry in entries)
        settings = {str(name): str(value) for name, value in dict(document.get("settings", {})).items()}
        source, first = str(document["source"]), date.fromisoformat(document["first"])
        return cls(source, first, series, use, joined, levels, at_least, delivered, settings)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, History)
            and (self.first, self.series, self.settings) == (other.first, other.series, other.settings)
            and all(np.array_equal(getattr(self, name), getattr(other, name), equal_nan=True) for name in _BLANKS)
        )


def _with_nulls(values: np.ndarray) -> list[float | None]:
    return [None if value != value else int(value) if value.is_integer() else value for value in values.tolist()]
