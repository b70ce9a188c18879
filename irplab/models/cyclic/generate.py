"""The instances of section 5.1."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Parameter

if TYPE_CHECKING:
    import pandas as pd

_SPREAD = {"low": (0.025, 0.05), "high": (0.02, 0.1)}  # a customer's std over its mean
OPTIONS = (Parameter("uncertainty", "low", "of demand: L or H in Table 4", "text", choices=tuple(_SPREAD)),)


def random_sites(customers: int, seed: int, uncertainty: str = "low") -> pd.DataFrame:
    import pandas as pd

    rng = np.random.default_rng(seed)
    x, y = rng.uniform(0, 10, (2, customers + 1))
    mean = rng.uniform(100, 400, customers)
    std = mean * rng.uniform(*_SPREAD[uncertainty], customers)
    return pd.DataFrame(
        {
            "name": ["Depot", *(f"C{number}" for number in range(1, customers + 1))],
            "x": x,
            "y": y,
            "mean": [mean.sum(), *mean],
            "std": [0.15 * mean.sum(), *std],
            # Table 3 gives 4500 for 15 customers. Table 4's costs are matched only if that grows with their number.
            "capacity": [300.0 * customers, *[1000.0] * customers],
        }
    )
