"""A forecaster of a user's own, in place of ours."""

import re
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple, Protocol

import numpy as np
import pandas as pd
from scipy.special import ndtri

from irplab.core.errors import InputError
from irplab.core.history import History, plain_key
from irplab.core.names import label
from irplab.core.text import listing
from irplab.forecasting.arrays import ratio
from irplab.forecasting.calendar import Calendar
from irplab.forecasting.distribution import KNOTS, Forecast, gamma_ratios, mean_of, widened, with_mean_one
from irplab.forecasting.fit import fit

LEAST_DAYS_ASKED = 28  # so that one call a morning is enough
_FORM = "a DataFrame with site, date, and either mean and std or quantiles such as q50 and q95"


class Forecaster(Protocol):
    """A function from the history so far to the demand of the dates to come."""

    def __call__(self, history: pd.DataFrame, dates: pd.DatetimeIndex, /) -> pd.DataFrame:
        """Return a row for each site and date.

        It has `site`, `product` where there are several, `date`, and `mean` and `std` or any quantiles, such as `q95`.

        Parameters
        ----------
        history
            With a row for each date, and a column for each site, or for each pair of site and product. A day that is
            not known is NaN.
        dates
            The days to forecast.
        """


class Predictor:
    """Forecasts from one history: by the `forecaster` where it gives a row, and else by ours with the `calendar`."""

    def __init__(
        self, history: History, calendar: Calendar | None = None, forecaster: Forecaster | None = None
    ) -> None:
        self.history, self.forecaster, self.fit = history, forecaster, fit(history, calendar)
        self._asked: tuple[date, np.ndarray] | None = None

    def forecast(self, start: date, days: int) -> Forecast:
        """Return the forecast for so many `days` from `start` on. Days are as correlated as our own errors are."""
        ours = self.fit.forecast(start, days)
        if self.forecaster is None:
            return ours
        theirs = self.answer(start, days)
        given = ~np.isnan(theirs[..., 0])
        return Forecast(
            np.where(given, 1, ours.chance), np.where(given[..., None], theirs, ours.quantiles), ours.correlation
        )

    def answer(self, start: date, days: int) -> np.ndarray:
        """Return the forecaster's quantiles at `KNOTS`, by series and day. NaN where it gave none."""
        assert self.forecaster is not None
        first, known = self._asked or (start, np.zeros((0, 0)))
        if start < first or (start - first).days + days > known.shape[1]:
            first = min(first, start)
            dates = pd.date_range(first, periods=max(LEAST_DAYS_ASKED, (start - first).days + days, 2 * known.shape[1]))
            table = self.forecaster(self.history.to_frame(), dates)
            known = _read_answer(table, self.history, dates, with_mean_one(self.fit.ratios))
            self._asked = first, known
        return known[:, (start - first).days :][:, :days]


class Figures(NamedTuple):
    """What a table says of some days. Each array has an entry for each, and NaN for a blank."""

    mean: np.ndarray
    std: np.ndarray
    quantiles: Mapping[float, np.ndarray] = {}  # by probability

    def at_knots(self, ratios: np.ndarray) -> np.ndarray:
        """Return each day's quantiles at `KNOTS`. One without a spread takes its row of our error `ratios`."""
        mean = self.mean.clip(0)
        by_std = Forecast.from_moments(mean, np.nan_to_num(self.std)).quantiles
        found = np.where(np.isnan(self.std)[:, None], mean[:, None] * ratios, by_std)
        if not self.quantiles:
            return found
        levels = np.array(sorted(self.quantiles))
        values = np.sort(np.column_stack([self.quantiles[level] for level in levels]), axis=1)  # some may cross
        if len(levels) > 1:
            return np.where(np.isnan(values[:, -1:]), found, _through(levels, values, self.mean))
        return np.where(np.isnan(values), found, _by_one(levels[0], values[:, 0].clip(0), self.mean, ratios))


def _by_one(level: float, value: np.ndarray, mean: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """Return quantiles at `KNOTS` that have this `value` at this `level`.

    Beside a `mean`, that tells the spread. Alone, it sets the scale of our error `ratios`.
    """
    shape = gamma_ratios(np.array(0.1))
    times = (ratio(value, mean, np.nan) - 1) / (np.interp(level, KNOTS, shape) - 1)
    by_spread = mean[:, None] * widened(shape, np.nan_to_num(times))
    by_scale = ratios * ratio(value, np.array([np.interp(level, KNOTS, row) for row in ratios]), 0)[:, None]
    return np.where((times > 0)[:, None] & (abs(level - 0.5) > 0.1), by_spread, by_scale)


def _through(levels: np.ndarray, values: np.ndarray, mean: np.ndarray) -> np.ndarray:
    """Return quantiles at `KNOTS` through these. Between them and beyond, they run as a normal distribution's do."""
    scores, wanted = ndtri(levels), ndtri(KNOTS.clip(5e-4, 0.9999))
    left = (np.searchsorted(scores, wanted) - 1).clip(0, len(levels) - 2)
    slopes = np.diff(values, axis=1) / np.diff(scores)
    found = (values[:, left] + slopes[:, left] * (wanted - scores[left])).clip(0)
    # Nothing is said of the part below the lowest quantile, so it is stretched until the mean is right.
    below = (found - values[:, :1].clip(0)).clip(max=0)
    more = np.nan_to_num(ratio(mean_of(found) - mean, -mean_of(below), 0)).clip(-1, 3)
    return (found + more[:, None] * below).clip(0)


def _read_answer(table: object, history: History, dates: pd.DatetimeIndex, ratios: np.ndarray) -> np.ndarray:
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"The forecaster returned {type(table).__name__}, but must return {_FORM}.")
    table = table if {"site", "date"} <= set(table.columns) else table.reset_index()
    levels = {
        title: float(match[1]) / 100 for title in table.columns if (match := re.fullmatch(r"q([\d.]+)", str(title)))
    }
    if not {"site", "date"} <= set(table.columns) or not (levels or "mean" in table.columns):
        raise InputError(f"The forecaster returned the columns {listing(table.columns)}, but must return {_FORM}.")
    if wrong := [title for title, level in levels.items() if not 0 < level < 1]:
        raise InputError(f"The forecaster returned {listing(wrong)}. Name a quantile in percent, as in q95 or q97.5.")
    try:
        days = (pd.DatetimeIndex(table["date"]).tz_localize(None).normalize() - dates[0]).days.to_numpy()
        numbers = table.reindex(columns=["mean", "std", *levels]).to_numpy(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"The forecaster's table has a cell that is no date or no number: {error}") from None
    if np.isinf(numbers).any() or (numbers[:, 1] < 0).any():
        raise InputError("The forecaster returned an infinite figure, or a negative std.")
    rows = _rows_of(table, history)
    used = (rows >= 0) & (days >= 0) & (days < len(dates))
    places = rows[used], days[used].astype(int)
    if len(set(zip(*places, strict=True))) < used.sum():
        raise InputError("The forecaster returned two rows for one site and date. With several products, add product.")
    mean, std, *quantiles = numbers[used].T
    found = np.full((len(history.series), len(dates), len(KNOTS)), np.nan)
    if used.any():
        found[places] = Figures(mean, std, dict(zip(levels.values(), quantiles, strict=True))).at_knots(
            ratios[rows[used]]
        )
    return found


def _rows_of(table: pd.DataFrame, history: History) -> np.ndarray:
    """Return for each row of an answer the history's series, or -1 for a site that is not asked about."""
    index = {plain_key(*key): row for row, key in enumerate(history.series)}
    has_products = any(product for _, product in history.series)
    if has_products and "product" not in table.columns and not all(isinstance(site, tuple) for site in table["site"]):
        raise InputError("The sites have products, so the forecaster's table needs a column product.")
    products = table["product"] if has_products and "product" in table.columns else [None] * len(table)
    keys = (
        site if isinstance(site, tuple) else (site, kind) for site, kind in zip(table["site"], products, strict=True)
    )
    rows = np.array([index.get(plain_key(label(site), kind), -1) for site, kind in keys], int)
    if len(rows) and (rows < 0).all():
        raise InputError(f"The forecaster's sites are none of the history's, such as {history.name(0)!r}.")
    return rows
