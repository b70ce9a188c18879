"""The inputs of the intraday model."""

import math
from functools import cached_property
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from irplab.core.inputs import Column, parameter
from irplab.core.records import MOST_PERIODS, Layout
from irplab.core.sites import frozen
from irplab.routing import timed
from irplab.routing.timed import TimedProblem
from irplab.routing.ways import Reach

if TYPE_CHECKING:
    from irplab.models.intraday.policy import Policy  # noqa: F401

COLUMNS = (
    *(timed.MEAN, timed.STD, timed.CAPACITY, timed.STOCK),
    Column("holding_cost", "cost of holding a unit for a period", "money", for_customers="holding_cost"),
    Column("shortage_cost", "cost of a unit of lost sales", "money", for_customers="shortage_cost"),
    *timed.TIMES,
)
LAYOUTS = {
    "demand": Layout(
        ("site",), (timed.ANY_PERIOD, *timed.RANDOM_DEMAND.numbers[1:]), timed.RANDOM_DEMAND.key, ("mean", "std")
    ),
    "windows": Layout(("site",), (timed.ANY_PERIOD, *timed.TIMES[:2]), ("site", "period")),
}


class IntradayProblem(TimedProblem["Policy"]):
    """A period is a day. A delivery counts from the start of its subperiod, and demand falls at the end."""

    random_demand: ClassVar[bool] = True

    periods: int = parameter(
        6, "days to plan; if not set, a demand table decides", kind="integer", symbol="|T|", low=1, high=MOST_PERIODS
    )
    subperiods: int = parameter(
        5,
        "number of equal parts of a day; if not set, a demand table or profile decides",
        kind="integer",
        symbol="|U|",
        low=1,
        high=timed.MOST_SUBPERIODS,
    )
    profile: tuple[float, ...] = parameter(
        (1.0,), "weights for equal parts of the day, which spread a site's mean", kind="numbers"
    )
    day_start: float | None = parameter(
        None, "if set, all times are minutes on the clock, and a day starts at this one", high=1439, per_hour=60
    )
    first_weekday: int | None = parameter(
        None, "the weekday of period 1, with 1 for Monday, to read a history by weekday", kind="integer", low=1, high=7
    )
    vehicles: int | None = parameter(
        None,
        "number of vehicles; if not set, one for ten customers, and at least two",
        symbol="|V|",
        kind="integer",
        low=1,
        high=200,
    )
    vehicle_capacity: float | None = parameter(
        None,
        "what a vehicle takes; if not set, the fleet carries three times a day's demand",
        symbol="Q",
        unit="quantity",
        above_low=True,
    )
    holding_cost: float = parameter(
        0.2, "every customer's, in place of the column", symbol="h", unit="money per quantity and period"
    )
    shortage_cost: float = parameter(
        2.0, "cost of a lost sale at every customer, in place of the column", symbol="φ", unit="money per quantity"
    )
    service_level: float = parameter(
        0.95, "the chance of not running out that policies aim at", symbol="α", low=0.5, high=1, below_high=True
    )
    replications: int | None = parameter(
        None,
        "how many runs to simulate; if not set, 50, and fewer for large problems",
        kind="integer",
        low=2,
        high=10**6,
    )

    def _idle_parameters(self) -> set[str]:
        spreads = "demand" not in self.records or not all(self.records["demand"]["subperiod"])
        return super()._idle_parameters() | {"day_start", "first_weekday"} | (set() if spreads else {"profile"})

    def _shares(self) -> np.ndarray:
        so_far = np.cumsum([0, *(self.profile if any(self.profile) else [1])])
        edges = np.interp(np.linspace(0, 1, self.subperiods + 1), np.linspace(0, 1, len(so_far)), so_far)
        return np.diff(edges) / so_far[-1]

    @property
    def origin(self) -> float:
        return self.day_start or 0.0

    @property
    def in_minutes(self) -> bool:
        return self.day_start is not None or super().in_minutes

    def by_day(self, values: np.ndarray) -> np.ndarray:
        """Split the slots of the last axis into periods and subperiods."""
        return values.reshape(*values.shape[:-1], self.periods, self.subperiods)

    @cached_property
    def fleet(self) -> int:
        return self.vehicles or max(2, math.ceil(len(self.sites.customers) / 10))

    @cached_property
    def truck(self) -> float:
        return self.vehicle_capacity or 3 * float(self.by_day(self.demand).sum(axis=(0, 2)).max()) / self.fleet

    @property
    def runs(self) -> int:
        """It depends on the problem alone, so that all methods meet the same demand."""
        return self.replications or min(50, max(5, 6000 // (len(self.sites.customers) * self.periods)))

    @cached_property
    def holding(self) -> np.ndarray:
        return frozen(np.append(0, self.column("holding_cost")[1:]))

    @cached_property
    def penalty(self) -> np.ndarray:
        return frozen(np.append(0, self.column("shortage_cost")[1:]))

    @cached_property
    def hours(self) -> np.ndarray:
        """The opening and the closing time, by period and site. If closed, it closes before it opens."""
        opens, closes = self.by_day(self.windows)
        return frozen([opens[..., 0].T, closes[..., -1].T])

    @cached_property
    def ways(self) -> list[Reach]:
        """The times at which each site can be reached, by period."""
        return self.reach_within(*self.hours)

    @cached_property
    def reach(self) -> np.ndarray:
        """The earliest and the latest arrival of a truck that comes for one site alone, by period and site."""
        return frozen([[day.earliest for day in self.ways], [day.latest for day in self.ways]])

    def subperiod_at(self, time: float) -> int:
        """Counted from 0."""
        return min(self.subperiods - 1, max(0, int((time - self.origin) / self.slot_length + 1e-9)))

    def sample(self, seed: int, replication: int = 0) -> np.ndarray:
        """Return one horizon's demand, by site and slot. A negative draw counts as 0."""
        noise = np.random.default_rng([seed, replication]).standard_normal(self.demand.shape)
        return np.maximum(0, self.demand + self.deviation * noise)
