"""A forecast of daily demand, with its whole distribution.

A day's demand is nothing at all with some chance. Otherwise it is

    level × the weekday's factor × an error ratio.

The level is a mean that forgets old days. The factors of a site with few data lean on those of all sites. The error
ratio has the distribution that this forecast's own errors had, and so keeps their skew.

References
----------
Hyndman and Athanasopoulos, "Forecasting: Principles and Practice".
James and Stein, "Estimation with Quadratic Loss".
"""

from __future__ import annotations

from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from irplab.core.history import History

WINDOW = 364  # days. Older ones are not looked at
SMOOTHING = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4)  # constants α of exponential smoothing: the weight of the newest day
# A distribution is kept as its quantiles at these chances. They are dense at the top, where stock runs out.
KNOTS = np.array([0, 0.005, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85, 0.9, 0.93, 0.95, 0.97])
KNOTS = np.append(KNOTS, [0.98, 0.99, 0.995, 0.998, 0.9995, 1])
BLIND_SPREAD = 0.5  # the deviation over the mean, where no site has shown any errors yet


class Forecast(NamedTuple):
    """The distribution of demand. The arrays go by series and day.

    Parameters
    ----------
    chance
        That there is any demand.
    quantiles
        Of the demand if there is some, at each of `KNOTS` along a third axis. Between them it is uniform.
    """

    chance: np.ndarray
    quantiles: np.ndarray

    @classmethod
    def from_moments(cls, mean: np.ndarray, std: np.ndarray) -> Forecast:
        """Return the gamma distribution, which is near the normal where `std` is small, and never negative."""
        return cls(np.ones(mean.shape), mean[..., None] * gamma_ratios(_ratio(std, mean, 0)))

    def outcomes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return a few values that stand for the distribution, and the chance of each. The first is 0."""
        none = np.zeros((*self.chance.shape, 1))
        values = np.concatenate([none, _middles(self.quantiles)], axis=-1)
        return values, np.concatenate([1 - self.chance[..., None], self.chance[..., None] * np.diff(KNOTS)], axis=-1)

    @property
    def mean(self) -> np.ndarray:
        return self.chance * (_middles(self.quantiles) @ np.diff(KNOTS))

    @property
    def std(self) -> np.ndarray:
        values, chances = self.outcomes()
        return np.sqrt((chances * (values - self.mean[..., None]) ** 2).sum(axis=-1))

    def quantile(self, probability: float | np.ndarray) -> np.ndarray:
        """Return the demand that is not exceeded with this probability.

        At uniform random ones, these are random demands.
        """
        among_sales = 1 - _ratio(1 - np.asarray(probability), self.chance, np.inf)
        place = np.interp(among_sales, KNOTS, np.arange(len(KNOTS)))
        below = np.minimum(place.astype(int), len(KNOTS) - 2)
        series, day = np.indices(self.chance.shape)
        low, high = self.quantiles[series, day, below], self.quantiles[series, day, below + 1]
        return np.where(among_sales < 0, 0, low + (place - below) * (high - low))

    def chance_above(self, level: np.ndarray) -> np.ndarray:
        """Return the chance that demand exceeds a level, which goes by series and day."""
        low, high = self.quantiles[..., :-1], self.quantiles[..., 1:]
        above = _ratio(high - level[..., None], high - low, high > level[..., None]).clip(0, 1)
        return self.chance * (above @ np.diff(KNOTS))


class Fit(NamedTuple):
    """What a history tells of each series.

    Parameters
    ----------
    level
        The mean of a day with demand, before its weekday's factor. NaN where nothing is known.
    factors, chances
        By weekday from Monday on: what multiplies the level, and the chance of any demand.
    ratios
        The quantiles of the error ratio at `KNOTS`. Its mean is 1.
    """

    level: np.ndarray
    factors: np.ndarray
    chances: np.ndarray
    ratios: np.ndarray

    def forecast(self, start: date, days: int) -> Forecast:
        """Return the forecast for so many days from `start` on."""
        weekdays = (start.weekday() + np.arange(days)) % 7
        size = self.level[:, None] * self.factors[:, weekdays]
        return Forecast(self.chances[:, weekdays], size[..., None] * self.ratios[:, None])


def fit(history: History) -> Fit:
    """Learn from the last year of a history.

    Parameters
    ----------
    history
        All of it counts as known. For a forecast of its own later days, pass `history.before(day)`.
    """
    history = history.between(max(history.first, history.end - timedelta(WINDOW)), history.end)
    use, lengths = history.use, history.lengths
    weekdays = (history.first.weekday() + np.arange(use.shape[1])) % 7
    # Where days come in sums, as between deliveries, a single day without demand cannot be seen.
    sees_zeros = ~history.joined.any(axis=1, keepdims=True)
    sizes = np.where(sees_zeros & (use == 0), np.nan, use)
    any_demand = np.where(np.isnan(use), np.nan, ~np.isnan(sizes))

    factors = weekday_factors(np.where(lengths == 1, sizes, np.nan), weekdays)
    levels = best_levels(sizes, factors[:, weekdays], news=lengths > 0)
    errors = _ratio(sizes, levels[:, :-1] * factors[:, weekdays], np.nan)
    settled = np.cumsum(~np.isnan(sizes) & (lengths > 0), axis=1) > 3  # the first forecasts rest on too little
    ratios = error_ratios(np.where(settled & (lengths > 0), errors, np.nan), lengths)

    level = np.where(np.isnan(use).all(axis=1), np.nan, np.nan_to_num(levels[:, -1]))
    return Fit(level, factors, _chances(any_demand, weekdays), ratios)


def weekday_factors(values: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Return each weekday's mean over that of the week, by series. What may be luck is shrunk, as James and Stein do.

    `values` go by series and day, with NaN for the days that do not count.
    """
    means, counts = _by_weekday(values, weekdays)
    week = _ratio(np.nansum(means, axis=1), (counts > 0).sum(axis=1), np.nan)[:, None]
    own = _ratio(means, week, np.nan)
    residuals, freedom = _ratio(values - means[:, weekdays], week, np.nan), (counts - 1).clip(0).sum(axis=1)
    noise = _with_pool(np.nansum(residuals**2, axis=1), freedom)
    variance = _ratio(noise[:, None], counts, np.inf) + 1e-12  # of each own factor
    seen = ~np.isnan(own)

    # All sites together show a common week, if that stands out from their noise.
    sites = seen.sum(axis=0)
    common = _ratio(np.nansum(own, axis=0), sites, 1)
    common_noise = _ratio(np.where(seen, variance, 0).sum(axis=0), sites**2, 0).mean()
    common = 1 + (common - 1) * max(0, 1 - float(_ratio(2 * common_noise, ((common - 1) ** 2).mean(), 1)))

    # A site keeps its own difference from that as far as sites truly differ, or as far as it stands out alone.
    differs, luck = np.where(seen, own - common, 0), np.where(seen, variance, 0)
    among_all = _ratio((differs**2 - luck).sum(), seen.sum(), 0)
    alone = _ratio((differs**2 - 2.5 * luck).sum(axis=1), seen.sum(axis=1), 0)
    true_variance = np.maximum(alone, among_all).clip(0)[:, None]
    return np.maximum(common + differs * true_variance / (true_variance + variance), 1e-3)


def best_levels(values: np.ndarray, factors: np.ndarray, news: np.ndarray | bool = True) -> np.ndarray:
    """Return each series' level on each morning, and on the one after the last day. NaN until something is known.

    This is exponential smoothing. Each series takes the constant that has forecast its days best or, with few days,
    the best for all series.
    `news` marks the days that count for this: a day that merely repeats its share of a sum is easy to forecast.
    """
    known = ~np.isnan(values)
    sums = _smoothed_sums(np.stack([np.where(known, values, 0), np.where(known, factors, 0)]))
    levels = _ratio(sums[:, 0], sums[:, 1], np.nan)  # by rate, series and morning
    squares = np.nansum(news * (values - levels[..., :-1] * factors) ** 2, axis=2)
    loss = _ratio(squares, squares.min(axis=0), 1)
    days = (known & news).sum(axis=1)
    score = days * loss + 100 * np.median(loss, axis=1, keepdims=True)
    score[0] -= 1  # a tie goes to the longest memory
    return levels[score.argmin(axis=0), np.arange(len(values))]


def _smoothed_sums(values: np.ndarray) -> np.ndarray:
    """Return the weighted sum of all earlier days, for each smoothing constant and each morning."""
    kept = 1 - np.array(SMOOTHING)[:, None, None]
    sums = np.zeros((values.shape[-1] + 1, len(SMOOTHING), *values.shape[:-1]))
    for day, today in enumerate(np.moveaxis(values, -1, 0)):
        sums[day + 1] = kept * sums[day] + today
    return np.moveaxis(sums, 0, -1)


def error_ratios(errors: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return, by series, the quantiles of demand over forecast.

    Where own errors are few, as in the tail, a gamma stands in.

    An error of several days' sum, as `lengths` tell, counts only for the spread. One day varies that much more.
    """
    counted = (~np.isnan(errors)).sum(axis=1)
    centred = _ratio(errors, _ratio(np.nansum(errors, axis=1), counted, 1)[:, None], 1 + 0 * errors)
    spread = np.sqrt(_with_pool(np.nansum(lengths * (centred - 1) ** 2, axis=1), (counted - 1).clip(0)))

    ordered = np.sort(np.where(lengths == 1, centred, np.nan), axis=1)  # NaN comes last
    count = (~np.isnan(ordered)).sum(axis=1, keepdims=True)
    places = np.minimum(KNOTS * count, count - 1).astype(int)
    own = np.nan_to_num(np.take_along_axis(np.pad(ordered, [(0, 0), (0, 1)]), places, axis=1))
    beyond = count * np.minimum(KNOTS, 1 - KNOTS)  # how many errors lie further out than each quantile
    trust = beyond / (beyond + 5)
    blended = trust * own + (1 - trust) * gamma_ratios(spread)
    # What has happened can happen again, however far out it lies.
    blended = np.maximum(blended, np.where((1 - KNOTS) * count <= 0.5, own, 0))
    return _with_mean_one(np.maximum.accumulate(blended, axis=1))


def gamma_ratios(spread: np.ndarray) -> np.ndarray:
    """Return the quantiles at `KNOTS` of a gamma distribution with mean 1 and this standard deviation."""
    distinct, which = np.unique(np.round(spread, 4), return_inverse=True)
    shape = 1 / distinct.clip(1e-4, 10)[:, None] ** 2
    quantiles = gammaincinv(shape, KNOTS.clip(5e-4, 0.9999)) / shape
    quantiles[distinct == 0] = 1
    return _with_mean_one(quantiles)[which.reshape(spread.shape)]


def _chances(any_demand: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Return the chance of any demand, by series and weekday.

    A weekday that never had demand, in weeks that had some, is a closed day.
    """
    shares, counts = _by_weekday(any_demand, weekdays)
    usual = _ratio(np.nansum(any_demand, axis=1), counts.sum(axis=1), 1)[:, None]
    closed = (shares == 0) & ((1 - usual) ** counts < 0.02)
    any_demand = np.where(closed[:, weekdays], np.nan, any_demand)
    factors = weekday_factors(any_demand, weekdays)
    recent = np.nan_to_num(best_levels(any_demand, factors[:, weekdays])[:, -1:], nan=1)
    return np.where(closed, 0, np.minimum(recent * factors, 1))


def _by_weekday(values: np.ndarray, weekdays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of each series on each weekday, and the number of days behind it."""
    on_weekday = (weekdays[:, None] == np.arange(7)).astype(float)
    counts = ~np.isnan(values) @ on_weekday
    return _ratio(np.nan_to_num(values) @ on_weekday, counts, np.nan), counts


def _with_pool(squares: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Return each series' relative variance. The usual one among all series counts as three more days of its own."""
    told = freedom >= 3
    usual = np.median(squares[told] / freedom[told]) if told.any() else BLIND_SPREAD**2
    return (squares + 3 * usual) / (freedom + 3)


def _middles(quantiles: np.ndarray) -> np.ndarray:
    return (quantiles[..., :-1] + quantiles[..., 1:]) / 2


def _with_mean_one(quantiles: np.ndarray) -> np.ndarray:
    return _ratio(quantiles, (_middles(quantiles) @ np.diff(KNOTS))[..., None], 1)


def _ratio(above: np.ndarray | float, below: np.ndarray | float, otherwise: np.ndarray | float) -> np.ndarray:
    """`above` over `below` where that is positive."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.greater(below, 1e-200), np.divide(above, below), otherwise)
