"""Instances by the recipe of section 4.5.1. The town, the stores' profiles and their windows are made up."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Document, Parameter
from irplab.core.records import MOST_PERIODS

if TYPE_CHECKING:
    import pandas as pd

_HOLDING = {"low": (0.02, 0.1), "medium": (0.1, 0.3), "high": (0.3, 0.5)}
OPTIONS = (
    Parameter("holding", "medium", "0.02–0.1, 0.1–0.3 or 0.3–0.5 a day", "text", choices=tuple(_HOLDING)),
    Parameter("variation", 0.25, "a subperiod's std over its mean", symbol="cv", high=1),
    Parameter("peak", 3.0, "a store's busiest subperiod over its quietest", low=1, high=100),
    Parameter("periods", 6, "days to plan, from Monday to Saturday and on", "integer", low=1, high=MOST_PERIODS),
)
_PEAKS = (0, 2, 4)  # morning, lunch and evening, in five subperiods of three hours from 06:00
_WEEK = (0.9, 0.85, 0.9, 1.0, 1.15, 1.2)
_WINDOWS = ((6, 12), (6, 15), (6, 21), (9, 15), (9, 18), (12, 21))


def profile(busiest: int, peak: float) -> np.ndarray:
    """Shares of a day's demand."""
    bell = np.exp(-0.5 * (np.arange(5) - busiest) ** 2)
    weights = 1 + (peak - 1) * (bell - bell.min()) / (1 - bell.min())
    return weights / weights.sum()


def random_problem(
    customers: int, seed: int, holding: str, variation: float, peak: float, periods: int
) -> tuple[pd.DataFrame, Document]:
    import pandas as pd

    rng, names = np.random.default_rng(seed), [f"S{number}" for number in range(1, customers + 1)]
    (x, y), daily = rng.uniform(-10, 10, (2, customers)), rng.uniform(20, 60, customers)
    week, shares = np.resize(_WEEK, periods), [profile(busiest, peak) for busiest in rng.choice(_PEAKS, customers)]
    mean = daily[:, None, None] * week[:, None] * np.array(shares)[:, None]
    storage = (daily * week.max() * rng.uniform(2, 3.5, customers)).round()
    opens, closes = 60 * rng.choice(_WINDOWS, customers).T
    stores = pd.DataFrame({"name": names, "x": x.round(2), "y": y.round(2), "capacity": storage}).assign(
        stock=(storage * rng.uniform(0.25, 1, customers)).round(),
        holding_cost=rng.uniform(*_HOLDING[holding], customers).round(3),
        open=opens,
        close=closes,
    )
    slots = pd.MultiIndex.from_product(
        [names, range(1, periods + 1), range(1, 6)], names=["site", "period", "subperiod"]
    )
    demand = pd.DataFrame({"mean": mean.ravel(), "std": variation * mean.ravel()}, slots).round(3).reset_index()
    settings = {"demand": demand, "day_start": 360, "period_length": 900, "service_time": 10, "shortage_cost": 2}
    depot = pd.DataFrame({"name": ["Depot"], "x": 0.0, "y": 0.0})
    return pd.concat([depot, stores], ignore_index=True), settings | {"speed": 0.4, "distance_cost": 2}
