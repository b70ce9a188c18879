"""The level of each series, by exponential smoothing.

There are three kinds of candidate: a plain smoothed mean; a slow mean that follows the recent change at all sites; and
a damped trend. In a backtest, each forecasts the coming week on every morning. They then count by how well they did,
so that one lucky week does not decide.

References
----------
Hyndman and Athanasopoulos, "Forecasting: Principles and Practice".
Gardner and McKenzie, "Forecasting trends in time series".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irplab.forecasting.arrays import mean_of_known, ratio, sums_ahead

SMOOTHING = (0.005, 0.02, 0.05, 0.1, 0.2, 0.4)  # constants α of exponential smoothing: the weight of the newest day
# Pairs of those, a slow one and a fast one. A change shows as the gap between their two means.
WITH_ALL_SITES = ((0.02, 0.2), (0.05, 0.4))
TRENDS = ((0.02, 0.05), (0.05, 0.1))
DAMPING = 0.97  # what is left of a trend after each day
BACKTEST = 364  # days
WEEK = 7
POOL = 30  # weeks of a site's own, as which the backtest of all sites counts
EVIDENCE = 0.3  # a candidate's share falls with this power of its loss, for each week of the backtest


class Level(NamedTuple):
    """What smoothing tells of each series. The last axis goes by morning, up to the one after the last day.

    Parameters
    ----------
    value
        NaN until something is known.
    growth
        Of its logarithm, per day.
    """

    value: np.ndarray
    growth: np.ndarray

    def ahead(self, days: np.ndarray) -> np.ndarray:
        """Return, by series, the level so many `days` after the last morning."""
        return self.value[:, -1:] * np.exp(self.growth[:, -1:] * _damped(days.clip(0)))


def smoothed(values: np.ndarray, weights: np.ndarray, constants: Sequence[float]) -> np.ndarray:
    """Return for each morning the sum of the earlier `values` over that of their `weights`, as old days fade.

    Both are 0 on a day that is not known. The result has a first axis for the `constants`, each an α.
    """
    by_day = np.ascontiguousarray(np.moveaxis(np.stack(np.broadcast_arrays(values, weights)), -1, 0))
    kept = 1 - np.reshape(constants, (-1,) + (1,) * (by_day.ndim - 1))
    sums = np.zeros((len(by_day) + 1, len(constants), *by_day.shape[1:]))
    for day, today in enumerate(by_day):
        sums[day + 1] = kept * sums[day] + today
    return np.moveaxis(ratio(sums[:, :, 0], sums[:, :, 1], np.nan), 0, -1)


def best_level(values: np.ndarray, factors: np.ndarray, news: np.ndarray, plain: bool = False) -> Level:
    """Return the level of `values`, which on each day are that level times the `factors`.

    `news` marks the mornings on which a forecast can be tested. One within a sum of days knows its share already.
    With `plain`, only the smoothed means are tried.
    """
    known = ~np.isnan(values)
    demand, weights = np.where(known, values, 0), np.where(known, factors, 0)
    means = dict(zip(SMOOTHING, smoothed(demand, weights, SMOOTHING), strict=True))
    candidates = [Level(mean, np.zeros(mean.shape)) for mean in means.values()]
    if not plain:
        for slow, fast in WITH_ALL_SITES:
            change = mean_of_known(ratio(means[fast], means[slow], np.nan).clip(0.5, 2), axis=0, otherwise=1)
            candidates.append(Level(means[slow] * change, np.zeros(means[slow].shape)))
        days, constants = np.arange(values.shape[1]), np.unique(TRENDS).tolist()
        centres = dict(zip(constants, smoothed(weights * days, weights, constants), strict=True))
        candidates += [_with_trend(means[slow], means[fast], centres[slow], centres[fast]) for slow, fast in TRENDS]
    week_ahead = [each.value * np.exp(each.growth * _damped(WEEK // 2)) for each in candidates]
    shares = shares_by_backtest(np.array(week_ahead)[..., :-1], demand, weights, news & known)[..., None]
    return Level(*((shares * np.array(field)).sum(axis=0) for field in zip(*candidates, strict=True)))


def shares_by_backtest(levels: np.ndarray, demand: np.ndarray, weights: np.ndarray, tested: np.ndarray) -> np.ndarray:
    """Return how much each of some forecasts counts, by candidate and series. They add up to 1.

    `levels` go by candidate, series and morning. Each is tried on the `demand` of the week from each `tested` morning
    on, where `weights` are the days' factors.
    """
    last = slice(-BACKTEST, None)
    errors = sums_ahead(demand[..., last], WEEK) - levels[..., last] * sums_ahead(weights[..., last], WEEK)
    tested = tested[:, last] & ~np.isnan(errors).any(axis=0)
    losses = np.where(tested, abs(errors), 0).sum(axis=-1)
    losses += 1e-9 * demand[..., last].sum(axis=-1)  # so that rounding does not decide among perfect ones
    worse = np.log(ratio(losses, losses.min(axis=0), 1))
    weeks = (sums_ahead(tested, WEEK) > 0).sum(axis=1) / WEEK
    weeks = np.minimum(weeks, tested.sum(axis=1))
    pooled = ratio(worse @ weeks, weeks.sum(), 0)[:, None] * min(POOL, weeks.sum())
    score = EVIDENCE * (weeks * worse + pooled)
    shares = np.exp(score.min(axis=0) - score)
    return shares / shares.sum(axis=0)


def _with_trend(slow: np.ndarray, fast: np.ndarray, slow_day: np.ndarray, fast_day: np.ndarray) -> Level:
    """Return the line through two means, each of which stands at the mean of the days that it weighs."""
    # Over a short history the two stand close together, and their gap is mostly noise.
    growth = np.log(ratio(fast, slow, 1).clip(0.2, 5)) / np.fmax(fast_day - slow_day, 10)
    growth = growth.clip(-0.02, 0.02)
    return Level(fast * np.exp(growth * np.minimum(np.arange(fast.shape[1]) - fast_day, 30)), growth)


def _damped(days: np.ndarray | int) -> np.ndarray:
    """Return for how many days a trend counts in so many."""
    return np.asarray((1 - DAMPING**days) / (1 - DAMPING))
