"""The uncertainty of a forecast, from the errors that it has made on days and on sums of days."""

import numpy as np

from irplab.forecasting.arrays import mean_of_known, pooled_variance, ratio, sums_ahead
from irplab.forecasting.distribution import KNOTS, PERSISTENCE, gamma_ratios, with_mean_one
from irplab.io.history.screening import FAR_ABOVE, LEAST_DAYS

WEEK = 7
POOL = 30  # weeks of a site's own, as which the errors of all sites count


def error_ratios(errors: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    """Return, by series, the quantiles of demand over forecast.

    Where own `errors` are few, as in the tail, a gamma stands in. An error of several days' sum, as `lengths` tell,
    counts only for the spread. One day varies that much more.
    """
    counted = (~np.isnan(errors)).sum(axis=1)
    centred = ratio(errors, mean_of_known(errors, otherwise=1)[:, None], 1 + 0 * errors)
    spread = np.sqrt(pooled_variance(np.nansum(lengths * (centred - 1) ** 2, axis=1), (counted - 1).clip(0)))

    ordered = np.sort(np.where(lengths == 1, centred, np.nan), axis=1)  # NaN comes last
    count = (~np.isnan(ordered)).sum(axis=1, keepdims=True)
    places = np.minimum(KNOTS * count, count - 1).astype(int)
    own = np.nan_to_num(np.take_along_axis(np.pad(ordered, [(0, 0), (0, 1)]), places, axis=1))
    beyond = count * np.minimum(KNOTS, 1 - KNOTS)  # how many errors lie further out than each quantile
    trust = beyond / (beyond + 5)
    blended = trust * own + (1 - trust) * gamma_ratios(spread)
    # What has happened can happen again, however far out it lies.
    blended = np.maximum(blended, np.where((1 - KNOTS) * count <= 0.5, own, 0))
    return with_mean_one(np.maximum.accumulate(blended, axis=1))


def freak_days(sizes: np.ndarray) -> np.ndarray:
    """Return the single days that lie far above a series' busy ones. Learnt from, they would distort all others."""
    if sizes.shape[1] < LEAST_DAYS:
        return np.zeros(sizes.shape, bool)
    count = (~np.isnan(sizes)).sum(axis=1, keepdims=True)
    busy = np.take_along_axis(np.sort(sizes, axis=1), (0.9 * (count - 1)).clip(0).astype(int), axis=1)
    far = (sizes > FAR_ABOVE * busy) & (count >= LEAST_DAYS)
    beside = np.pad(far, [(0, 0), (1, 1)])
    return far & ~beside[:, :-2] & ~beside[:, 2:]


def with_freaks(ratios: np.ndarray, freaks: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the error `ratios` with a tail, in which the `freaks` come as often as they did among so many `others`."""
    count = (~np.isnan(freaks)).sum(axis=1)
    in_tail = ratio(count, count + others, 0)[:, None] > 1 - KNOTS
    return np.where(in_tail, np.fmax(ratios, mean_of_known(freaks)[:, None]), ratios)


def correlation_of_days(demand: np.ndarray, levels: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return, by series, the correlation at which a week's sum varies as much as its forecasts have erred.

    `demand` is NaN on days that test nothing. Each morning's forecast was its one of the `levels` times the `factors`.
    """
    factors = np.where(np.isnan(demand), np.nan, factors)
    # Each error counts as a share of its level, so that a busy season does not outweigh the others.
    levels_tested = np.where(np.isnan(demand), np.nan, levels)
    of_days = ratio(demand, levels, np.nan) - factors
    of_weeks = ratio(sums_ahead(demand, WEEK), levels_tested, np.nan) - sums_ahead(factors, WEEK)
    if_independent = np.where(np.isnan(of_weeks), np.nan, sums_ahead(of_days**2, WEEK))
    times = ratio(np.nansum(of_weeks**2, axis=1), np.nansum(if_independent, axis=1), 1)

    weeks = (~np.isnan(of_weeks)).sum(axis=1) / WEEK
    # Until a few weeks have shown otherwise, days count as independent.
    usual = (weeks @ times + 10) / (weeks.sum() + 10)
    times = (weeks * times + POOL * usual) / (weeks + POOL)
    apart = np.arange(1, WEEK)
    at_full_correlation = 2 * ((WEEK - apart) * PERSISTENCE**apart).sum() / WEEK
    return ((times - 1) / at_full_correlation).clip(0, 0.95)
