"""The inputs of the consistent model."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from irplab.core import timed
from irplab.core.inputs import parameter
from irplab.core.timed import TimedProblem

COLUMNS = (timed.MEAN, timed.CAPACITY, timed.STOCK, *timed.TIMES)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ConsistentProblem(TimedProblem):
    """Within a subperiod, a customer consumes at an even rate. Each vehicle drives one route in it."""

    splits: ClassVar[bool] = True  # whether two vehicles may serve a customer in one subperiod

    customers: int | None = parameter(None, "keep only the first so many", kind="integer", low=1)
    vehicles: int | None = parameter(
        None, "if not set, enough to carry twice a subperiod's mean demand", symbol="K", kind="integer", low=1, high=200
    )
    vehicle_capacity: float = parameter(2000.0, "what a vehicle takes", symbol="Q", unit="quantity", above_low=True)
    loading_factor: float = parameter(0.0, "time to load a route, as a share of its service times", symbol="β")
    consistency_cost: float = parameter(
        1.0, "on a customer's latest less its earliest arrival, in each subperiod", symbol="α", unit="money per time"
    )
    shortage_cost: float = parameter(
        3.0, "of a lost sale, and of closing below the opening stock", symbol="L", unit="money per quantity"
    )
    policy: str = parameter(
        "maximum-level",
        "whether a visit brings any quantity that fits, or fills the customer",
        kind="text",
        choices=("maximum-level", "order-up-to"),
    )

    def _idle_parameters(self) -> set[str]:
        return super()._idle_parameters() | {"customers"}

    @cached_property
    def fleet(self) -> int:
        return self.vehicles or min(200, max(1, math.ceil(2 * self.demand.sum() / self.slots / self.vehicle_capacity)))

    @property
    def most_visits(self) -> int:
        """To one customer in one subperiod (constraint 2.4)."""
        return 2 if self.splits and self.fleet > 1 else 1

    @property
    def order_up_to(self) -> bool:
        return self.policy == "order-up-to"

    @cached_property
    def ready(self) -> np.ndarray:
        """By slot: when the depot first opens in its period, and loading can start."""
        opens, closes = self.windows[:, 0]
        first = np.where(opens <= closes, opens, self.period_length).reshape(self.periods, -1).min(axis=1)
        return first.repeat(self.subperiods)

    @cached_property
    def reachable(self) -> np.ndarray:
        """By site and slot: whether a route to it alone keeps the windows, loading apart."""
        opens, closes = self.windows
        arrival = np.maximum(opens, opens[0] + self.legs[0, :, None])
        return (arrival <= closes) & (arrival + self.legs[:, :1] <= closes[0])
