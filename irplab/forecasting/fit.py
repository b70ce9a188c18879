"""Our forecast of daily demand.

A day's demand is nothing at all with some chance. Otherwise it is

    level × weekday × special day × season × error ratio.

The error ratio has the distribution that this forecast's own errors had, and so keeps their skew.
"""

from __future__ import annotations

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from irplab.core.history import History
from irplab.forecasting.arrays import mean_of_known, moving_mean, ratio
from irplab.forecasting.calendar import FURTHER_OFFSETS, Calendar
from irplab.forecasting.distribution import Forecast, widened
from irplab.forecasting.errors import correlation_of_days, error_ratios, freak_days, with_freaks
from irplab.forecasting.level import Level, best_level, smoothed
from irplab.forecasting.season import YEAR, monthly_factors, yearly_factors
from irplab.forecasting.special_days import Effects, Noise, learn_effects
from irplab.forecasting.week import by_weekday, weekday_factors

MOST_YEARS = 10  # of history that are looked at
LAST_YEAR = np.s_[..., -364:]  # the days from which the weekdays and the errors are learnt
FOR_LEVEL = np.s_[..., -546:]  # with half a year more, to start from
AROUND = 28  # days on either side, which tell what a special day would have sold as an ordinary one
FAR_OUT = 2  # standard deviations, beyond which a day moves the level no further
SLOW_AND_FAST = (0.05, 0.4)  # smoothing constants, of the means that this is measured from


class Fit(NamedTuple):
    """What a history tells of each series. Arrays by day run from its `first` day until a year after its `end`.

    Parameters
    ----------
    first, end
        The history's first day, and the day after its last.
    level
        The mean of a day with demand, before its factors, on the morning of `end`. NaN where nothing is known.
    factors, chances
        By day: what multiplies the level, and the chance of any demand.
    widths
        By day: how many times as wide as an ordinary day's its errors are.
    ratios
        The quantiles of an ordinary day's error ratio at `KNOTS`. Its mean is 1, apart from any freak days.
    correlation
        Between the errors of days, as in `Forecast`.
    """

    first: date
    end: date
    level: Level
    factors: np.ndarray
    chances: np.ndarray
    widths: np.ndarray
    ratios: np.ndarray
    correlation: np.ndarray

    def forecast(self, start: date, days: int) -> Forecast:
        """Return the forecast for so many `days` from `start` on. After a year, the same 52 weeks come again."""
        day, size = self._sizes(start, days)
        ratios = widened(self.ratios[:, None], self.widths[:, day])
        return Forecast(self.chances[:, day], size[..., None] * ratios, self.correlation)

    def mean(self, start: date, days: int) -> np.ndarray:
        """Return only the mean of that forecast, without any freak days. `start` may lie in the history."""
        day, size = self._sizes(start, days)
        return self.chances[:, day] * size

    def _sizes(self, start: date, days: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the days' places in the arrays, and the mean of each if it has any demand."""
        ahead = (start - self.end).days + np.arange(days)
        day = (np.where(ahead < 0, ahead, ahead % 364) + (self.end - self.first).days).clip(0)
        return day, self.level.ahead(ahead) * self.factors[:, day]


def fit(history: History, calendar: Calendar | None = None) -> Fit:
    """Learn from a history.

    Parameters
    ----------
    history
        All of it counts as demand. For a forecast of its own later days, pass `history.before(day)`.
    calendar
        The holidays and events, both past and to come.
    """
    history = history.between(max(history.first, history.end - timedelta(MOST_YEARS * YEAR)), history.end)
    days = _Days(history, calendar or Calendar())
    use = np.where(days.past(days.given) > 0, history.use, np.nan)
    # Where days come in sums, as between deliveries, a single day without demand cannot be seen.
    sizes = np.where(~history.joined.any(axis=1, keepdims=True) & (use == 0), np.nan, use)
    chances = _chances(np.where(np.isnan(use), np.nan, ~np.isnan(sizes)), days)
    freaks = np.where(is_freak := freak_days(sizes) & days.is_ordinary, sizes, np.nan)
    use, sizes = np.where(is_freak, np.nan, use), np.where(is_freak, np.nan, sizes)
    factors, widths, noise = _factors(sizes, days)

    past = _Past(use, sizes, days.lengths, history.evened(days.past(factors)), days.past(widths), days.past(chances))
    level = _level(_Past(*(each[FOR_LEVEL] for each in past)), noise)
    ratios, correlation = _errors(_Past(*(each[LAST_YEAR] for each in past)), level.value[:, :-1][LAST_YEAR])

    latest = Level(*(np.nan_to_num(each[:, -1:]) for each in level))
    latest.value[np.isnan(use).all(axis=1)] = np.nan
    ratios = with_freaks(
        ratios, ratio(freaks, latest.value, np.nan)[LAST_YEAR], (~np.isnan(sizes[LAST_YEAR])).sum(axis=1)
    )
    return Fit(history.first, history.end, latest, factors, chances, widths, ratios, correlation)


class _Days:
    """What the calendar says of a history's days, and of a year more."""

    def __init__(self, history: History, calendar: Calendar) -> None:
        self.first, self.lengths, self.count = history.first, history.lengths, history.use.shape[1] + YEAR
        dates = [self.first + timedelta(day) for day in range(self.count)]
        self.weekdays, self.of_month = np.array([(each.weekday(), each.day) for each in dates]).T
        self.given = calendar.given_factors(history.series, self.first, self.count)
        self.special = calendar.special_days(history.series, self.first, dates[-1] + timedelta(1))
        ordinary = self.given == 1
        for each in (each for each in self.special if each.kind not in FURTHER_OFFSETS):
            ordinary[each.series, (each.day - self.first).days] = False
        self.is_ordinary = self.past(ordinary)

    def past(self, values: np.ndarray) -> np.ndarray:
        """Return those `values` by day that are the history's."""
        return values[..., : self.count - YEAR]

    def effects(self, surprises: np.ndarray, week: np.ndarray, least_noise: float) -> tuple[Effects, Noise]:
        """Return the effects of the special days, and the noise of the ordinary ones."""
        noise = Noise.of(np.where(self.is_ordinary, surprises, np.nan), least_noise)
        return learn_effects(surprises, noise, week, self.special, self.first, self.count), noise


def _chances(any_demand: np.ndarray, days: _Days) -> np.ndarray:
    """Return the chance of any demand, by series and day.

    A weekday that never had demand, in weeks that had some, is a closed day.
    """
    if not (any_demand == 0).any():
        return np.ones((len(any_demand), days.count))
    ordinary, weekdays = np.where(days.is_ordinary, any_demand, np.nan)[LAST_YEAR], days.past(days.weekdays)[LAST_YEAR]
    shares, counts = by_weekday(ordinary, weekdays)
    closed = (shares == 0) & ((1 - mean_of_known(ordinary, otherwise=1)[:, None]) ** counts < 0.02)
    ordinary = np.where(closed[:, weekdays], np.nan, ordinary)
    factors = weekday_factors(ordinary, weekdays)
    level = best_level(ordinary, factors[:, weekdays], ~np.isnan(ordinary), plain=True).value[:, -1:]
    week = np.where(closed, 0, np.minimum(np.nan_to_num(level, nan=1) * factors, 1))
    usual = week[:, days.weekdays]
    change = days.effects(any_demand - days.past(usual), week, least_noise=0.01)[0].change
    # A small change is only the ridge's rounding, and must neither open a closed day nor close a sure one.
    return np.where(abs(change) > 0.02, usual + change, usual).clip(0, 1).round(12)


def _factors(sizes: np.ndarray, days: _Days) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the `factors` and `widths` of a `Fit`, and by series the variance of an ordinary day's logarithm."""
    ordinary, own = np.where(days.is_ordinary, sizes, np.nan), np.where(days.lengths == 1, sizes, np.nan)
    shares = np.where(days.is_ordinary, ratio(own, moving_mean(ordinary, np.ones(sizes.shape), AROUND), np.nan), np.nan)
    week = weekday_factors(shares[LAST_YEAR], days.past(days.weekdays)[LAST_YEAR])
    factors = week[:, days.weekdays] * days.given

    if_ordinary = moving_mean(ordinary, days.past(factors), AROUND) * days.past(factors)
    effects, noise = days.effects(np.log(ratio(own, if_ordinary, np.nan).clip(0.05, 20)), np.log(week), 1e-4)
    factors, widths = factors * np.exp(effects.change), np.sqrt(1 + effects.doubt / noise.own[:, None])

    sure = days.past(widths) ** -2  # a day that is less sure tells less
    factors *= yearly_factors(sizes * sure, days.past(factors) * sure, days.lengths > 0)
    factors *= monthly_factors(own * sure, days.past(factors) * sure, days.of_month)
    return factors, widths, noise.own


class _Past(NamedTuple):
    """A history's days, and what is learnt of them. `sizes` are the `use` of the days that had any."""

    use: np.ndarray
    sizes: np.ndarray
    lengths: np.ndarray
    factors: np.ndarray
    widths: np.ndarray
    chances: np.ndarray


def _level(past: _Past, noise: np.ndarray) -> Level:
    """Return the level on each morning. A day far out counts towards the long-run mean, and not towards next week's."""
    sizes, factors, news = past.sizes / past.widths**2, past.factors / past.widths**2, past.lengths > 0
    known = ~np.isnan(sizes)
    # A day that is in line with the last few is no chance, but a change.
    expected = smoothed(np.where(known, sizes, 0), np.where(known, factors, 0), SLOW_AND_FAST)[..., :-1] * factors
    limit = np.exp(FAR_OUT * np.sqrt(noise))[:, None]
    low, high = expected.min(axis=0) / limit, expected.max(axis=0) * limit
    tamed = np.where((past.lengths == 1) & (high > 0), sizes.clip(low, high), sizes)
    level, cut_off = best_level(tamed, factors, news), ratio(sizes, tamed, np.nan)
    return level._replace(value=level.value * mean_of_known(cut_off[LAST_YEAR], otherwise=1)[:, None])


def _errors(past: _Past, levels: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the `ratios` and the `correlation` of a `Fit`, from the forecasts at each morning's of the `levels`."""
    news = past.lengths > 0
    settled = np.cumsum(~np.isnan(past.sizes) & news, axis=1) > 3  # the first forecasts rest on too little
    # A special day's effect was fitted to that very day, so its error would look too small.
    errors = np.where(settled & news & (past.widths < 1.1), ratio(past.sizes, levels * past.factors, np.nan), np.nan)
    tested = np.where(settled & (past.lengths == 1), past.use, np.nan)
    return error_ratios(errors, past.lengths), correlation_of_days(tested, levels, past.factors * past.chances)
