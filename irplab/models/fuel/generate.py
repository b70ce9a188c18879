"""Random stations in the style of Solomon's R101, with the demand of section 5.1."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.core.inputs import Document

if TYPE_CHECKING:
    import pandas as pd


def random_problem(customers: int, seed: int) -> tuple[pd.DataFrame, Document]:
    import pandas as pd

    x, y = np.column_stack([[35, 35], np.random.default_rng([seed, 0, 2]).integers(0, 71, (2, customers))])
    names = ["Depot", *(str(number) for number in range(1, customers + 1))]
    return pd.DataFrame({"name": names, "x": x, "y": y}), {"scenario_count": 3, "scenario_seed": seed}
