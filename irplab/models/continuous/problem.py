"""The inputs of the continuous model."""

from typing import ClassVar

import numpy as np

from irplab.core.inputs import parameter
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing import timed

COLUMNS = (timed.MEAN, timed.STD, timed.CAPACITY, timed.STOCK, *timed.TIMES)
_NONE = "keep the default: this model has none"


class ContinuousProblem(ConsistentProblem):
    """A period's demand is normal, but never negative, and is consumed at an even rate."""

    splits: ClassVar[bool] = False
    random_demand: ClassVar[bool] = True

    # Declared so that the settings of a consistent problem carry over wherever they can.
    subperiods: int = parameter(1, _NONE, kind="integer", low=1, high=1)
    loading_factor: float = parameter(0.0, _NONE, symbol="β", high=0)
    policy: str = parameter(
        "maximum-level", "keep the default: this model has no other", kind="text", choices=("maximum-level",)
    )
    recourse: str = parameter(
        "none",
        "what is done each morning for customers who are about to run out (section 3.4.3)",
        kind="text",
        choices=("none", "extra-routes", "insert", "insert-or-route"),
    )
    as_printed: bool = parameter(
        False,
        "whether an extra visit brings the expected lost sales, and not what the mean demand lacks",
        kind="flag",
        added_later=True,
    )
    recourse_fills: bool = parameter(
        False, "whether an extra visit fills the customer up instead", kind="flag", added_later=True
    )

    def _idle_parameters(self) -> set[str]:
        idle = super()._idle_parameters() | {"subperiods", "loading_factor", "policy"}
        return idle | ({"as_printed", "recourse_fills"} if self.recourse == "none" else set())

    def sample(self, rng: np.random.Generator, count: int) -> np.ndarray:
        """Demand by scenario, site and period."""
        return np.maximum(0, self.demand + self.deviation * rng.standard_normal((count, *self.demand.shape)))
