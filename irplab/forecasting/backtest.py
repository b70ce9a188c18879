"""Whether a forecast's probabilities can be trusted: forecast some later days from the days before them."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from irplab.algorithms.normal import Normal
from irplab.core.history import History
from irplab.forecasting.calendar import Calendar
from irplab.forecasting.own import Forecaster, Predictor

LEVELS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)
ORIGINS = 4  # mornings from which the quick test forecasts
LONGEST_SUM = 120  # days


def backtest(
    history: History,
    days: int = 28,
    levels: Sequence[float] = LEVELS,
    calendar: Calendar | None = None,
    forecaster: Forecaster | None = None,
) -> pd.DataFrame:
    """Return a row for each forecast, level, series and day, with the `stock` that should do, and whether it was
    `enough`.

    Beside ours stands the papers' forecast: a normal distribution with the mean and deviation of all earlier days.

    Parameters
    ----------
    history
        Such as `problem.history`.
    days
        How many of its last days are forecast.
    levels
        The probabilities with which the stock should be enough.
    calendar
        The holidays and events.
    forecaster
        A user's, which then stands as ours.
    """
    names, lengths, tables = history.to_frame().columns, history.lengths, []
    for day in range(max(2, history.use.shape[1] - days), history.use.shape[1]):
        today = history.first + timedelta(day)
        past = history.before(today)
        # Only a day's own figure can test a day's forecast.
        rows = np.flatnonzero((lengths[:, day] == 1) & ((~np.isnan(past.use)).sum(axis=1) >= 2))
        ours = Predictor(past, calendar, forecaster).forecast(today, 1)
        normal = Normal(np.nanmean(past.use[rows], axis=1), np.nanstd(past.use[rows], axis=1, ddof=1))
        for level in levels:
            for name, stock in [("ours", ours.quantile(level)[rows, 0]), ("normal", normal.quantile(level))]:
                columns = {"forecast": name, "level": level, "date": pd.Timestamp(today), "site": list(names[rows])}
                tables.append(pd.DataFrame(columns | {"stock": stock, "demand": history.use[rows, day]}))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(enough=table["demand"] <= table["stock"] * (1 + 1e-9))


def quick_test(history: History, level: float, calendar: Calendar, forecaster: Forecaster | None) -> np.ndarray:
    """Return for each of a `history`'s last figures whether it stayed under its quantile at this `level`.

    A figure may be the sum of some days, as a delivery is. All are forecast from a few mornings, a week or more apart.
    `calendar` and `forecaster` are as for `backtest`.
    """
    lengths, count, held = history.lengths, history.use.shape[1], list[bool]()
    step = max(7, int(np.median(lengths[lengths > 0]))) if lengths.any() else 7
    for origin in range(count - ORIGINS * step, count, step):
        if origin < 14:  # too few days to forecast from
            continue
        rows, starts = np.nonzero(lengths[:, origin : origin + step])
        past = history.before(history.first + timedelta(origin))
        stops = starts + lengths[rows, origin + starts]
        tested = (stops <= LONGEST_SUM) & ((past.lengths > 0).sum(axis=1) >= 4)[rows]
        if not tested.any():
            continue
        rows, starts, stops = rows[tested], starts[tested], stops[tested]
        expected = Predictor(past, calendar, forecaster).forecast(past.end, stops.max())
        totals = np.array([np.zeros((len(lengths), 200)), *expected.totals(200)])
        limits = np.quantile(totals[stops, rows] - totals[starts, rows], level, axis=1)
        # A forecast that is a hair too low, or less than a piece, does no harm.
        came = history.use[rows, origin + starts] * (stops - starts)
        held += (came <= np.where(came % 1 == 0, np.ceil(1.02 * limits), 1.02 * limits)).tolist()
    return np.array(held, bool)
