"""The seasons of the year and of the month.

The year's is how each time of the year stood to its whole year, in the years before. All sites together show short
seasons too, such as the weeks before Christmas. One site alone shows only the long ones. Each counts as far as it has
helped to forecast the last year, which takes a history of more than one.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d

from irplab.forecasting.arrays import mean_of_known, moving_mean, ratio
from irplab.forecasting.level import BACKTEST, shares_by_backtest, smoothed

YEAR = 365
LEAST_BACKTEST = 28  # days after the first year
SHORT, LONG = 7, 28  # days on either side, of the means that show a season of all sites and of one
POWERS = ((0, 0), (0.5, 0), (1, 0), (0.5, 0.5), (1, 0.5), (1, 1))  # to try, of the common season and of a site's own
CONSTANT = 0.05  # of the smoothing with which they are tried
MONTH = 30.5


def monthly_factors(values: np.ndarray, factors: np.ndarray, day_of_month: np.ndarray) -> np.ndarray:
    """Return for each day what its `day_of_month` does to demand at all sites, as paydays do at cash machines.

    `values` are those of the first days, and `factors` what else is known of these.
    """
    above = mean_of_known(ratio(values, moving_mean(values, factors, LONG) * factors, np.nan).clip(0, 3) - 1, axis=0)
    seen = ~np.isnan(above)
    if seen.sum() < 3 * MONTH:
        return np.ones(len(day_of_month))
    apart = abs(np.arange(32)[:, None] - day_of_month[: len(above)][seen])
    near = np.exp(-0.5 * (np.minimum(apart, abs(MONTH - apart)) / 1.5) ** 2)
    near /= near.sum(axis=1, keepdims=True)
    effect, luck = near @ (above[seen] - above[seen].mean()), above[seen].var() * (near**2).sum(axis=1).mean()
    return 1 + max(0, 1 - float(ratio(1.5 * luck, (effect**2).mean(), 1))) * effect[day_of_month]


def yearly_factors(values: np.ndarray, factors: np.ndarray, news: np.ndarray) -> np.ndarray:
    """Return the season by series and day, for the days of `values` and for one more year.

    `factors` are what is known of each day apart from its season, and `news` are as for `best_level`.
    """
    days = values.shape[1]
    if days < YEAR + LEAST_BACKTEST:
        return np.ones((len(values), days + YEAR))
    year = _mean_of_year(values, factors)
    shares = ratio(values, year, np.nan)
    known = ~np.isnan(shares)
    all_sites = np.nansum(shares, axis=0, keepdims=True), (factors * known).sum(axis=0, keepdims=True)
    width = max(SHORT, int(LONG / np.sqrt(len(values))))
    common = np.nan_to_num(moving_mean(*all_sites, width), nan=1).clip(0.01)
    own = moving_mean(shares, factors * common, LONG).clip(0.01)
    common, own = _from_earlier_years(common), _from_earlier_years(own)

    known, last = ~np.isnan(values), slice(max(0, days - BACKTEST - 3 * LONG), days)
    tested = news & known & (np.arange(days) >= known.argmax(axis=1)[:, None] + YEAR)  # after a series' first year
    demand, factors = np.where(known, values, 0)[:, last], np.where(known, factors, 0)[:, last]
    weights = np.array([factors * common[:, last] ** a * own[:, last] ** b for a, b in POWERS])
    levels = smoothed(demand, weights, [CONSTANT])[0, ..., :-1]
    powers = shares_by_backtest(levels, demand, weights, tested[:, last]).T @ np.array(POWERS)
    return common ** powers[:, :1] * own ** powers[:, 1:]


def _mean_of_year(values: np.ndarray, factors: np.ndarray) -> np.ndarray:
    """Return the mean of the year around each day, or of the nearest whole year."""
    known, half = ~np.isnan(values), YEAR // 2
    demand, weight = (uniform_filter1d(np.where(known, each, 0), YEAR) for each in (values, factors))
    first = np.minimum(known.argmax(axis=1)[:, None] + half, values.shape[1] - half - 1)
    middle = np.arange(values.shape[1]).clip(first, values.shape[1] - half - 1)
    return np.take_along_axis(ratio(demand, np.where(weight > 0.25, weight, 0), np.nan), middle, axis=1)


def _from_earlier_years(season: np.ndarray) -> np.ndarray:
    """Return for each day, and a year more, the mean `season` of its date in the years before.

    The first year has only its own, which serves to start the level.
    """
    days = season.shape[1]
    total, count = np.zeros((2, len(season), days + YEAR))
    known, filled = ~np.isnan(season), np.nan_to_num(season)
    for back in range(YEAR, days + YEAR, YEAR):
        total[:, back:] += filled[:, : days + YEAR - back]
        count[:, back:] += known[:, : days + YEAR - back]
    earlier = ratio(total, count, np.nan)
    earlier[:, :days] = np.where(np.isnan(earlier[:, :days]), season, earlier[:, :days])
    return np.nan_to_num(earlier, nan=1)
