"""Each tank's forecast: the user's own `demand` table, or else its history, or else its `mean` and `std`."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.forecast import Fit, Forecast, fit, gamma_ratios
from irplab.core.history import History, plain_key
from irplab.models.daily.problem import DailyProblem

LONGEST = 3700  # periods of a forecast of one's own
LEAST_DAYS = 7  # of history, before it overrules a given mean


class Given(NamedTuple):
    """The `demand` table, by tank and period. NaN where it says nothing."""

    mean: np.ndarray
    std: np.ndarray


class Learnt:
    """What is known of each tank's demand. `history` has a row for each tank."""

    def __init__(self, problem: DailyProblem, history: History) -> None:
        tanks, self.problem, self.history, self.given = problem.tanks, problem, history, own_forecast(problem)
        # Past its end, a table's own mean is the best that is known of a tank with nothing else.
        mean = np.nan_to_num(np.where(np.isnan(tanks.mean), _mean(self.given.mean), tanks.mean))
        std = np.nan_to_num(np.where(np.isnan(tanks.mean), _mean(self.given.std), tanks.std))
        flat = np.ones((len(mean), 7))
        self.fit = Fit(mean, flat, flat.copy(), gamma_ratios(std / np.where(mean > 0, mean, np.inf)))
        known = (~np.isnan(history.use)).sum(axis=1)
        if (enough := known >= np.where(np.isnan(tanks.mean), 1, LEAST_DAYS)).any():
            fitted = fit(history.rows([history.series[tank] for tank in np.flatnonzero(enough)]))
            for ours, theirs in zip(self.fit, fitted, strict=True):
                ours[enough] = np.nan_to_num(theirs)

    def forecast(self, period: int, days: int) -> Forecast:
        """Return the forecast for so many days from `period` on."""
        chance, quantiles = self.fit.forecast(self.problem.date_of(period), days)
        mean, std = (values[:, period - 1 : period - 1 + days] for values in self.given)
        if (told := ~np.isnan(mean)).any():
            tank, day = np.nonzero(told)
            with_std = Forecast.from_moments(mean[told], np.nan_to_num(std[told])).quantiles
            chance[tank, day] = 1
            quantiles[tank, day] = np.where(
                np.isnan(std[told, None]), mean[told, None] * self.fit.ratios[tank], with_std
            )
        return Forecast(chance, quantiles)


def forecast(problem: DailyProblem, period: int = 1, days: int = 7) -> Forecast:
    """Return the distribution of each tank's demand, or of the depot's supply, as it looks on one morning.

    Parameters
    ----------
    problem
        Of the daily model. The forecast's rows are those of `problem.tanks.keys`.
    period
        The morning, and the first day of the forecast.
    days
        How many to forecast.
    """
    return Learnt(problem, problem.history_before(period)).forecast(period, days)


def own_forecast(problem: DailyProblem) -> Given:
    table = problem.records.get("demand")
    tanks = {plain_key(*key): tank for tank, key in enumerate(problem.tanks.keys)}
    periods = np.array(list(map(problem.period_of, table["period"], table["date"])) if table else [], int)
    periods[periods > LONGEST] = 0
    mean, std = np.full((2, len(tanks), periods.max(initial=0)), np.nan)
    if table:
        rows = np.array([tanks.get(plain_key(*key), -1) for key in zip(table["site"], table["product"], strict=True)])
        used = (rows >= 0) & (periods > 0)  # a dated forecast may go back to before today
        places = rows[used], periods[used] - 1
        mean[places], std[places] = (np.array(table[name], float)[used] for name in ("mean", "std"))
    return Given(mean, std)


def _mean(values: np.ndarray) -> np.ndarray:
    """Return the mean of each row. NaN if it is all blank."""
    counts = (~np.isnan(values)).sum(axis=1)
    return np.nansum(values, axis=1) / np.where(counts > 0, counts, np.nan)


def draw(problem: DailyProblem, expected: Forecast, rng: np.random.Generator) -> np.ndarray:
    """Random demand by tank and day. Goods that come in pieces are wanted in pieces."""
    demand = expected.quantile(rng.random(expected.chance.shape))
    return np.floor(demand + rng.random(demand.shape)) if problem.is_counted else demand


def chance_of_running_out(expected: Forecast, stock: np.ndarray, samples: int = 500) -> np.ndarray:
    """Return, by tank and day, the chance that `stock` has not been enough by that evening, if nothing is delivered."""
    rng, short = np.random.default_rng(0), np.zeros(expected.chance.shape)
    for _ in range(samples):
        short += np.cumsum(expected.quantile(rng.random(short.shape)), axis=1) > stock[:, None] * (1 + 1e-9)
    # Today's needs no sampling, and is the one that is read most closely.
    today = Forecast(expected.chance[:, :1], expected.quantiles[:, :1]).chance_above(stock[:, None] * (1 + 1e-9))
    return np.maximum.accumulate(np.hstack([today, short[:, 1:] / samples]), axis=1)
