"""The inputs of the consistent model."""

import math
from functools import cached_property
from typing import ClassVar

import numpy as np

from irplab.core.inputs import parameter
from irplab.core.sites import frozen
from irplab.routing import timed
from irplab.routing.documents import RoutePlan
from irplab.routing.timed import TimedProblem
from irplab.routing.ways import Reach

MOST_VEHICLES = 200
COLUMNS = (timed.MEAN, timed.CAPACITY, timed.STOCK, *timed.TIMES)


class ConsistentProblem(TimedProblem[RoutePlan]):
    """A problem with time windows and consistent visiting times.

    Within a subperiod, a customer consumes at an even rate. Each vehicle drives one route in it.
    """

    splits: ClassVar[bool] = True  # whether two vehicles may serve a customer in one subperiod

    customers: int | None = parameter(
        None, "how many customers to keep, from the top of the table", kind="integer", low=1
    )
    vehicles: int | None = parameter(
        None,
        "number of vehicles; if not set, enough for twice a subperiod's mean demand",
        symbol="K",
        kind="integer",
        low=1,
        high=MOST_VEHICLES,
    )
    vehicle_capacity: float = parameter(2000.0, "what a vehicle takes", symbol="Q", unit="quantity", above_low=True)
    loading_factor: float = parameter(0.0, "time to load a route, as a share of its service times", symbol="β")
    consistency_cost: float = parameter(
        1.0,
        "cost of the gap between a customer's earliest and latest arrival, in each subperiod",
        symbol="α",
        unit="money per time",
    )
    shortage_cost: float = parameter(
        3.0,
        "cost of a lost sale, and of ending with less stock than at the start",
        symbol="L",
        unit="money per quantity",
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
        return self.vehicles or min(
            MOST_VEHICLES, max(1, math.ceil(2 * self.demand.sum() / self.slots / self.vehicle_capacity))
        )

    @property
    def most_visits(self) -> int:
        """The most visits to one customer in one subperiod (constraint 2.4)."""
        return 2 if self.splits and self.fleet > 1 else 1

    @property
    def order_up_to(self) -> bool:
        return self.policy == "order-up-to"

    @cached_property
    def ready(self) -> np.ndarray:
        """The time at which the depot first opens in each slot's period, and loading can start."""
        opens, closes = self.windows[:, 0]
        first = np.where(opens <= closes, opens, self.period_length).reshape(self.periods, -1).min(axis=1)
        return first.repeat(self.subperiods)

    @cached_property
    def reach(self) -> list[Reach]:
        """The times at which each site can be reached, by slot and loading apart."""
        return self.reach_within(*self.windows.transpose(0, 2, 1))

    @cached_property
    def reachable(self) -> np.ndarray:
        """Whether some route to a site keeps the windows, by site and slot."""
        return np.array([each.earliest <= each.latest for each in self.reach]).T

    @cached_property
    def useful_storage(self) -> np.ndarray:
        """The capacities that the methods use, whose rounding a tank of 1e12 would swamp.

        More than this changes no plan's cost.
        """
        if self.order_up_to:  # a tank that all trucks together cannot fill stays so
            most = 2 * self.slots * self.most_visits * self.vehicle_capacity
        else:
            most = (self.demand + 6 * self.deviation).sum(axis=1)
        return frozen(np.minimum(self.storage, self.opening + most))

    @cached_property
    def useful_truck(self) -> float:
        """Likewise. A route cannot deliver more than all tanks hold."""
        return float(min(self.vehicle_capacity, 2 * self.useful_storage.sum() or 1))
