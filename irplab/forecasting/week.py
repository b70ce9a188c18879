"""The factor of each weekday. A site with few data leans on those of all sites.

References
----------
James and Stein, "Estimation with Quadratic Loss".
"""

import numpy as np

from irplab.forecasting.arrays import pooled_variance, ratio

MEMORY = 0.995  # the weight of a day, over that of the next. A site's week changes slowly


def weekday_factors(values: np.ndarray, weekdays: np.ndarray) -> np.ndarray:
    """Return each weekday's mean over that of the week, by series. What may be luck is shrunk, as James and Stein do.

    `values` go by series and day, with NaN for the days that do not count. `weekdays` are those of the days.
    """
    means, counts = by_weekday(values, weekdays)
    week = ratio(np.nansum(means, axis=1), (counts > 0).sum(axis=1), np.nan)[:, None]
    own = ratio(means, week, np.nan)
    residuals = ratio(values - means[:, weekdays], week, np.nan)
    noise = pooled_variance(np.nansum(residuals**2, axis=1), (~np.isnan(values)).sum(axis=1) - (counts > 0).sum(axis=1))
    variance = ratio(noise[:, None], counts, np.inf) + 1e-12  # of each own factor
    seen = ~np.isnan(own)

    # All sites together show a common week, if that stands out from their noise.
    sites = seen.sum(axis=0)
    common = ratio(np.nansum(own, axis=0), sites, 1)
    common_noise = ratio(np.where(seen, variance, 0).sum(axis=0), sites**2, 0).mean()
    common = 1 + (common - 1) * max(0, 1 - float(ratio(2 * common_noise, ((common - 1) ** 2).mean(), 1)))

    # A site keeps its own difference from that as far as sites truly differ, or as far as it stands out alone.
    differs, luck = np.where(seen, own - common, 0), np.where(seen, variance, 0)
    among_all = ratio((differs**2 - luck).sum(), seen.sum(), 0)
    alone = ratio((differs**2 - 2.5 * luck).sum(axis=1), seen.sum(axis=1), 0)
    true_variance = np.maximum(alone, among_all).clip(0)[:, None]
    return np.maximum(common + differs * true_variance / (true_variance + variance), 1e-3)


def by_weekday(values: np.ndarray, weekdays: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of the `values` by series and weekday, and how many days of equal weight it is worth."""
    weights = (weekdays[:, None] == np.arange(7)) * MEMORY ** np.arange(len(weekdays))[::-1, None]
    known = (~np.isnan(values)).astype(float)
    total = known @ weights
    return ratio(np.nan_to_num(values) @ weights, total, np.nan), ratio(total**2, known @ weights**2, 0)
