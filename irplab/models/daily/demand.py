"""Each tank's forecast: the user's own `demand` table, or else its history, or else its `mean` and `std`."""

from collections import deque
from typing import NamedTuple

import numpy as np

from irplab.core.history import History, plain_key
from irplab.forecasting.arrays import mean_of_known, ratio
from irplab.forecasting.distribution import Forecast, gamma_ratios, with_mean_one
from irplab.forecasting.own import Figures, Predictor
from irplab.models.daily.problem import DailyProblem
from irplab.models.replay import with_gaps_filled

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
        self.mean = np.nan_to_num(np.where(np.isnan(tanks.mean), mean_of_known(self.given.mean), tanks.mean))
        std = np.nan_to_num(np.where(np.isnan(tanks.mean), mean_of_known(self.given.std), tanks.std))
        self.ratios = gamma_ratios(ratio(std, self.mean, 0))
        known = (~np.isnan(history.use)).sum(axis=1)
        self.from_history = np.flatnonzero(known >= np.where(np.isnan(tanks.mean), 1, LEAST_DAYS))
        self.predictor = None
        if len(self.from_history):
            rows = history.rows([history.series[tank] for tank in self.from_history])
            self.predictor = Predictor(rows, problem.calendar, problem.forecaster)
            self.ratios[self.from_history] = with_mean_one(self.predictor.fit.ratios)

    def forecast(self, period: int, days: int) -> Forecast:
        """Return the forecast for so many days from `period` on."""
        start = self.problem.date_of(period)
        size = self.mean[:, None] * self.problem.calendar.given_factors(self.history.series, start, days)
        found = Forecast(np.ones(size.shape), size[..., None] * self.ratios[:, None], np.zeros(len(size)))
        if self.predictor is not None:
            for ours, theirs in zip(found, self.predictor.forecast(start, days), strict=True):
                ours[self.from_history] = np.nan_to_num(theirs)
        mean, std = (values[:, period - 1 : period - 1 + days] for values in self.given)
        if (told := ~np.isnan(mean)).any():
            tank, day = np.nonzero(told)
            found.chance[tank, day] = 1
            found.quantiles[tank, day] = Figures(mean[told], std[told]).at_knots(self.ratios[tank])
        return found


_LATEST: deque[Learnt] = deque(maxlen=2)  # the methods, the referee and the figures all ask about the same morning


def learnt(problem: DailyProblem, history: History) -> Learnt:
    """Return what is known from a `history`, which is learnt only once."""
    known = problem.as_known
    for each in list(_LATEST):
        if each.history is history and each.problem is known:
            return each
    _LATEST.append(found := Learnt(known, history))
    return found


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
    return learnt(problem, problem.history_before(period)).forecast(period, days)


def recorded_flows(problem: DailyProblem) -> tuple[np.ndarray, list[str]]:
    """Return the demand and supply of a replay by tank and day, and the doubts."""
    actual = replayed_history(problem)
    expected = forecast(problem, 1, problem.days_played).mean if np.isnan(actual.use).any() else actual.use
    return with_gaps_filled(actual, expected, problem.tanks.customers)


def replayed_history(problem: DailyProblem) -> History:
    """Return the days of a replay, with a row for each tank."""
    assert problem.history is not None
    return problem.history.between(problem.start, problem.date_of(problem.days_played + 1)).rows(problem.tanks.keys)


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


def draw(problem: DailyProblem, expected: Forecast, rng: np.random.Generator) -> np.ndarray:
    """Random demand by tank and day. Goods that come in pieces are wanted in pieces."""
    demand = expected.draw(rng)
    return np.floor(demand + rng.random(demand.shape)) if problem.is_counted else demand


def chance_of_running_out(expected: Forecast, stock: np.ndarray, samples: int = 500) -> np.ndarray:
    """Return, by tank and day, the chance that `stock` has not been enough by that evening, if nothing is delivered."""
    enough = stock[:, None] * (1 + 1e-9)
    short = np.column_stack([(total > enough).mean(axis=1) for total in expected.totals(samples)])
    short[:, :1] = expected.of(days=slice(1)).chance_above(enough)  # it needs no sampling, and is read most closely
    return np.maximum.accumulate(short, axis=1)
