"""Whether a forecast's probabilities can be trusted: forecast each of some later days from the days before it."""

from collections.abc import Sequence
from datetime import timedelta

import numpy as np
import pandas as pd

from irplab.algorithms.forecast import fit
from irplab.algorithms.normal import Normal
from irplab.core.history import History

LEVELS = (0.5, 0.7, 0.8, 0.9, 0.95, 0.98, 0.99)


def backtest(history: History, days: int = 28, levels: Sequence[float] = LEVELS) -> pd.DataFrame:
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
    """
    names, lengths, tables = history.to_frame().columns, history.lengths, []
    for day in range(max(2, history.use.shape[1] - days), history.use.shape[1]):
        today = history.first + timedelta(day)
        past = history.before(today)
        # Only a day's own figure can test a day's forecast.
        rows = np.flatnonzero((lengths[:, day] == 1) & ((~np.isnan(past.use)).sum(axis=1) >= 2))
        ours = fit(past).forecast(today, 1)
        normal = Normal(np.nanmean(past.use[rows], axis=1), np.nanstd(past.use[rows], axis=1, ddof=1))
        for level in levels:
            for name, stock in [("ours", ours.quantile(level)[rows, 0]), ("normal", normal.quantile(level))]:
                columns = {"forecast": name, "level": level, "date": pd.Timestamp(today), "site": list(names[rows])}
                tables.append(pd.DataFrame(columns | {"stock": stock, "demand": history.use[rows, day]}))
    table = pd.concat(tables, ignore_index=True)
    return table.assign(enough=table["demand"] <= table["stock"] * (1 + 1e-9))
