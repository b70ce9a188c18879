"""Random sources and stations. The paper's own instances are not in the text that we have, so these are made up."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Document, Parameter
from irplab.core.records import MOST_PERIODS

if TYPE_CHECKING:
    import pandas as pd

OPTIONS = (
    Parameter("sources", None, "if not set, one for every seven stations", "integer", low=1, high=100),
    Parameter("periods", 7, "days", "integer", low=1, high=MOST_PERIODS),
)
# A quiet night, a morning peak, and a larger one after work.
PROFILE = (1, 1, 1, 1, 2, 4, 9, 14, 15, 11, 10, 11, 12, 11, 11, 13, 17, 19, 15, 10, 6, 4, 3, 2)
WEEK = (1.05, 1.0, 1.0, 1.05, 1.2, 0.95, 0.75)


def random_problem(customers: int, seed: int, sources: int | None, periods: int) -> tuple[pd.DataFrame, Document]:
    import pandas as pd

    rng, sources = np.random.default_rng(seed), sources or max(1, round(customers / 7))
    x, y = rng.uniform(0, 200, (2, sources + customers)).round(1)
    mean, spare = rng.integers(40, 181, customers), math.ceil(0.6 * customers)
    supply = {
        "name": [f"S{number}" for number in range(1, sources + 1)],
        "role": "depot",
        "slots": math.ceil(spare / sources) + 2,
        "price": rng.uniform(5, 8, sources).round(1),
        "daily_limit": (mean.sum() / sources * rng.uniform(0.9, 1.3, sources)).round(),
    }
    names = [f"D{number}" for number in range(1, customers + 1)]
    stations = {"name": names, "role": "customer", "mean": mean, "stock": rng.integers(100, 301, customers)}
    sites = pd.concat([pd.DataFrame(supply), pd.DataFrame(stations)], ignore_index=True).assign(x=x, y=y)
    daily = (mean[:, None] * np.resize(WEEK, periods) * rng.uniform(0.85, 1.15, (customers, periods))).round()
    demand = {"site": np.repeat(names, periods), "period": np.tile(np.arange(periods) + 1, customers)}
    settings = {"demand": pd.DataFrame(demand | {"mean": daily.ravel()}), "profile": PROFILE, "spare_tanks": spare}
    return sites, settings | {"periods": periods}
