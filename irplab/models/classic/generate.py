"""Random instances by the recipe of Archetti, Bertazzi, Laporte and Speranza."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Parameter

if TYPE_CHECKING:
    import pandas as pd

OPTIONS = (Parameter("holding", "high", "holding costs around 0.3 or 0.03", "text", choices=("high", "low")),)


def random_sites(customers: int, seed: int, holding: str = "high") -> pd.DataFrame:
    import pandas as pd

    rng = np.random.default_rng(seed)
    x, y = rng.integers(0, 501, (2, customers + 1))
    demand = rng.integers(10, 101, customers)
    capacity = demand * rng.integers(2, 4, customers)
    cost = np.append(30, rng.integers(10, 51, customers)) / (100 if holding == "high" else 1000)
    return pd.DataFrame(
        {
            "name": ["Depot", *(f"C{number}" for number in range(1, customers + 1))],
            "x": x,
            "y": y,
            "mean": [demand.sum(), *demand],
            "capacity": [None, *capacity],
            "stock": [capacity.sum(), *(capacity - demand)],
            "holding_cost": cost,
        }
    )
