"""Sums and means of arrays that go by series and day, with NaN for what is not known."""

import numpy as np
from scipy.ndimage import uniform_filter1d

BLIND_SPREAD = 0.5  # the deviation over the mean, where no site has shown any errors yet


def ratio(above: np.ndarray | float, below: np.ndarray | float, otherwise: np.ndarray | float) -> np.ndarray:
    """Return `above` over `below` where that is positive, and `otherwise` elsewhere."""
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        return np.where(np.greater(below, 1e-200), np.divide(above, below), otherwise)


def mean_of_known(values: np.ndarray, axis: int = -1, otherwise: float = np.nan) -> np.ndarray:
    """Return the mean of the `values` along an `axis`, or `otherwise` where none is known."""
    return ratio(np.nansum(values, axis=axis), (~np.isnan(values)).sum(axis=axis), otherwise)


def pooled_variance(squares: np.ndarray, freedom: np.ndarray) -> np.ndarray:
    """Return each series' relative variance, from its sum of `squares` and its degrees of `freedom`.

    The usual one among all series counts as three more days of its own.
    """
    told = freedom >= 3
    usual = np.median(squares[told] / freedom[told]) if told.any() else BLIND_SPREAD**2
    return (squares + 3 * usual) / (freedom + 3)


def sums_ahead(values: np.ndarray, days: int) -> np.ndarray:
    """Return for each day the sum of its own value and the next ones, of so many `days` in all or up to the last."""
    so_far = np.nancumsum(values, axis=-1)
    last = np.minimum(np.arange(values.shape[-1]) + days - 1, values.shape[-1] - 1)
    return so_far[..., last] - so_far + np.nan_to_num(values)


def moving_mean(values: np.ndarray, weights: np.ndarray, days: int) -> np.ndarray:
    """Return the mean of the `values` up to so many `days` before and after each day. Near ones count more.

    Each value is divided by its weight, as a day's demand is by its weekday's factor.
    """

    def triangle(each: np.ndarray) -> np.ndarray:
        return uniform_filter1d(uniform_filter1d(each, days | 1, mode="constant"), days | 1, mode="constant")

    known = ~np.isnan(values)
    total, weight = triangle(np.where(known, values, 0)), triangle(np.where(known, weights, 0))
    return ratio(total.clip(0), np.where(weight > 1e-9, weight, 0), np.nan)
