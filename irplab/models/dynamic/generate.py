"""The instances of the paper's Appendix 9 (large) and section 6.1 (toy)."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.core.inputs import Document, Parameter

if TYPE_CHECKING:
    import pandas as pd


class _Recipe(NamedTuple):
    means: tuple[int, int]
    storage: tuple[float, float]  # of the supplier and of a customer, in periods of its mean
    holding_cost: tuple[float, float]
    shortage_cost: float
    vehicles: int
    fleet: float  # what all vehicles take, over the mean demand


_RECIPES = {
    "large": _Recipe((6, 12), (2.5, 10), (0.1, 0.2), 30, 4, 2),
    "toy": _Recipe((2, 4), (1.5, 2), (2, 4), 15, 2, 1.25),
}
OPTIONS = (
    Parameter("size", None, "which recipe; auto: toy up to 3 customers", "text", choices=tuple(_RECIPES)),
    Parameter("vehicles", None, "their capacity follows; auto: 2 for toy, 4 for large", "integer", low=1, high=200),
)


def random_problem(
    customers: int, seed: int, size: str | None = None, vehicles: int | None = None
) -> tuple[pd.DataFrame, Document]:
    import pandas as pd

    recipe, rng = _RECIPES[size or ("toy" if customers <= 3 else "large")], np.random.default_rng(seed)
    x, y = rng.uniform(0, 10, (2, customers + 1))
    demand = rng.integers(*recipe.means, customers, endpoint=True)
    mean, kind = np.array([demand.sum(), *demand]), np.minimum(np.arange(customers + 1), 1)
    sites = {"name": ["Depot", *(f"C{number}" for number in range(1, customers + 1))], "x": x, "y": y, "mean": mean}
    sites["std"] = mean * np.array([0.6, *rng.uniform(0.25, 0.75, customers)])
    sites["capacity"] = mean * np.array(recipe.storage)[kind]
    sites["holding_cost"] = np.array(recipe.holding_cost)[kind]
    vehicles = vehicles or recipe.vehicles
    fleet = {"vehicles": vehicles, "vehicle_capacity": recipe.fleet * float(demand.sum()) / vehicles}
    prices = {"trip_cost": 15, "distance_cost": 1.5, "shortage_cost": recipe.shortage_cost, "sell_price": 2.5}
    return pd.DataFrame(sites), fleet | prices
