"""The forecast as users get it."""

import numpy as np
import pandas as pd

from irplab.forecasting.distribution import Forecast
from irplab.models.daily.demand import forecast
from irplab.models.daily.outlook import outlook
from irplab.models.daily.policy import Decision
from irplab.models.daily.problem import DailyProblem

LEVELS = {"q50": 0.5, "q80": 0.8, "q95": 0.95, "q99": 0.99}
SAMPLES = 1000  # of each sum


def forecast_table(problem: DailyProblem, days: int, total: bool, with_due: bool) -> pd.DataFrame:
    """Return a row for each customer's tank and each of so many `days`, or for the `total` up to each.

    `with_due` adds the last day on which a delivery is in time, which is blank if that is over four weeks away.
    """
    tanks = problem.tanks
    expected = forecast(problem, 1, days).of(slice(tanks.depots, None))
    figures = {"mean": expected.mean, "std": expected.std}
    figures |= {title: expected.quantile(level) for title, level in LEVELS.items()}
    if total:
        _add_up(figures, expected)
    keys = pd.DataFrame(tanks.keys[tanks.depots :], columns=["site", "product"])
    table = keys.loc[keys.index.repeat(days), ["site", "product"] if tanks.has_products else ["site"]]
    table["date"] = np.tile(pd.date_range(problem.start, periods=days), len(keys))
    table = table.assign(**{title: values.ravel() for title, values in figures.items()}).reset_index(drop=True)
    if with_due:
        due = {(row["site"], row.get("product")): row["due"] for row in outlook(problem, Decision([]))}
        dates = [problem.date_of(period) if (period := due.get(key)) else None for key in tanks.keys[tanks.depots :]]
        table["due"] = pd.to_datetime(pd.Series(dates, dtype=object)).to_numpy().repeat(days)
    return table


def _add_up(figures: dict[str, np.ndarray], expected: Forecast) -> None:
    """Turn each day's figures into those of the sum up to it. The first day's are exact, and stay."""
    figures["mean"] = figures["mean"].cumsum(axis=1)
    for day, samples in enumerate(expected.totals(SAMPLES)):
        if day:
            figures["std"][:, day] = samples.std(axis=1)
            for title, values in zip(LEVELS, np.quantile(samples, list(LEVELS.values()), axis=1), strict=True):
                figures[title][:, day] = np.maximum(values, figures[title][:, day - 1])
