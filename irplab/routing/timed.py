"""Problems with a clock: periods cut into subperiods, each with its own demand and delivery windows.

A slot is one subperiod of one period. Arrays count slots from 0, through the whole horizon.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import ClassVar

import numpy as np

from irplab.core.inputs import Column, Document, Figures, parameter
from irplab.core.problem import PlanType, Problem
from irplab.core.records import MOST_PERIODS, PERIOD_COLUMN, Layout
from irplab.core.sites import frozen
from irplab.core.text import amount
from irplab.routing.ways import Reach, reach

MOST_SUBPERIODS = 48
MEAN = Column("mean", "demand per period", "quantity", customers_only=True)
STD = Column("std", "standard deviation of a period's demand", "quantity", customers_only=True)
CAPACITY = Column("capacity", "size of the storage", "quantity", for_customers="capacity")
STOCK = Column("stock", "opening stock", "quantity", for_customers="stock")
TIMES = (
    Column("open", "earliest delivery; blank is the period's start", "time", optional=True, per_hour=60),
    Column("close", "latest delivery; blank is the period's end", "time", optional=True, per_hour=60),
    Column(
        "service_time", "time at a stop; blank is 0", "time", for_customers="service_time", optional=True, per_hour=60
    ),
)
SUBPERIOD = Column("subperiod", "counted from 1", low=1, high=MOST_SUBPERIODS, whole=True, optional=True)
ANY_PERIOD = Column("period", "counted from 1", low=1, high=MOST_PERIODS, whole=True, optional=True)
_KEY = ("site", "period", "subperiod")
DEMAND = Layout(("site",), (PERIOD_COLUMN, SUBPERIOD, Column("mean", "")), _KEY, replaces=("mean",))
RANDOM_DEMAND = Layout(("site",), (*DEMAND.numbers, Column("std", "", optional=True)), _KEY, replaces=("mean", "std"))
WINDOWS = Layout(("site",), (ANY_PERIOD, SUBPERIOD, *TIMES[:2]), _KEY)
TABLES = {
    "distances": "from each site to each other, in place of coordinates",
    "times": "from each site to each other, in place of distance over speed",
    "windows": "site, open and close, and optionally period and subperiod; two blanks mean closed",
}


class TimedProblem(Problem[PlanType]):
    """Site 0 is the depot. Times count from the start of their period."""

    random_demand: ClassVar[bool] = False

    periods: int = parameter(
        4, "periods to plan; if not set, a demand table decides", kind="integer", low=1, high=MOST_PERIODS
    )
    subperiods: int = parameter(
        1,
        "number of equal parts of a period, such as morning and afternoon",
        kind="integer",
        low=1,
        high=MOST_SUBPERIODS,
    )
    period_length: float = parameter(
        1440.0,
        "length of a period; a time such as 08:00 is read as minutes",
        symbol="T",
        unit="time",
        above_low=True,
        per_hour=60,
    )
    speed: float = parameter(1.0, "how fast a vehicle drives", unit="distance per time", above_low=True)
    distance_cost: float = parameter(1.0, "cost of driving", unit="money per distance")
    service_time: float = parameter(
        0.0, "every customer's, in place of the column", symbol="s", unit="time", per_hour=60
    )
    capacity: float | None = parameter(None, "every customer's, in place of the column", symbol="C", unit="quantity")
    stock: float = parameter(0.0, "every customer's opening stock, in place of the column", unit="quantity")

    @property
    def slots(self) -> int:
        return self.periods * self.subperiods

    @property
    def slot_length(self) -> float:
        return self.period_length / self.subperiods

    @property
    def origin(self) -> float:
        """The time at which a period starts."""
        return 0.0

    def slot_start(self, slot: int | np.ndarray) -> Figures:
        return self.origin + slot % self.subperiods * self.slot_length

    def _shares(self) -> np.ndarray:
        """Return each subperiod's share of a period's demand."""
        return np.full(self.subperiods, 1 / self.subperiods)

    def _rows(self, table: str) -> Iterator[tuple[Document, int, slice, slice]]:
        """Yield each row with its site and the indices of its periods and subperiods. The more specific come later."""
        for row in sorted(
            self.records.get(table, ()), key=lambda row: (bool(row.get("period")), bool(row.get("subperiod")))
        ):
            period, subperiod = (slice(n - 1, n) if (n := row.get(key)) else slice(None) for key in _KEY[1:])
            yield row, self.sites.index[row["site"]], period, subperiod

    def _by_slot(self, name: str, shares: np.ndarray) -> np.ndarray:
        """The demand table goes before the column. NaN where neither says."""
        values = np.tile(self.column(name)[:, None, None] * shares, (1, self.periods, 1))
        for row, site, period, subperiod in self._rows("demand"):
            if row.get(name) is not None:
                values[site, period, subperiod] = row[name] * (1 if row.get("subperiod") else shares)
        values[0] = 0
        return frozen(values.reshape(len(self.sites), -1))

    @cached_property
    def demand(self) -> np.ndarray:
        """The mean, by site and slot."""
        return self._by_slot("mean", self._shares())

    @cached_property
    def deviation(self) -> np.ndarray:
        """The standard deviation, by site and slot. Those of a period's slots add up as independent ones do."""
        if not self.random_demand:
            return frozen(np.zeros_like(self.demand))
        return self._by_slot("std", self._shares() / np.linalg.norm(self._shares()))

    @cached_property
    def windows(self) -> np.ndarray:
        """The opening and closing time within each slot, by site and slot. If closed, it closes before it opens."""
        times = np.empty((2, len(self.sites), self.periods, self.subperiods))
        times[0] = np.nan_to_num(self.column("open"))[:, None, None]
        times[1] = np.nan_to_num(self.column("close"), nan=np.inf)[:, None, None]
        for row, site, period, subperiod in self._rows("windows"):
            opens, closes = row.get("open"), row.get("close")
            times[0, site, period, subperiod] = opens or 0
            times[1, site, period, subperiod] = closes if closes is not None else -1 if opens is None else np.inf
        start = self.slot_start(np.arange(self.slots))
        opens, closes = times.reshape(2, len(self.sites), -1)
        return frozen([np.maximum(opens, start), np.minimum(closes, start + self.slot_length)])

    @cached_property
    def service(self) -> np.ndarray:
        """The service time, by site. The depot's is a fixed time before each route."""
        return frozen(np.nan_to_num(self.column("service_time")))

    @cached_property
    def legs(self) -> np.ndarray:
        """The time from arriving at the row's site to arriving at the column's."""
        return frozen(self.service[:, None] + self.travel_times(self.speed))

    def reach_within(self, opens: np.ndarray, closes: np.ndarray) -> list[Reach]:
        """Return when each site can be reached, for each row of these windows, which go by site.

        Most rows are alike, and are worked out once.
        """
        has_shortcuts = bool(self.tables.keys() & {"distances", "times"})
        windows, kind = np.unique(np.stack([opens, closes], axis=1), axis=0, return_inverse=True)
        found = [reach(self.legs, window[0], window[1], has_shortcuts) for window in windows]
        return [found[number] for number in kind.ravel()]

    @cached_property
    def opening(self) -> np.ndarray:
        """The opening stock, by site. The depot's stock is no limit, and counts as 0."""
        return frozen(np.append(0, self.column("stock")[1:]))

    @cached_property
    def storage(self) -> np.ndarray:
        return frozen(np.append(0, self.column("capacity")[1:]))

    @property
    def period_figures(self) -> dict[str, np.ndarray]:
        """The demand of a mean period by site, and its std where it is random."""
        spread = {"std": np.sqrt((self.deviation**2).sum(axis=1) / self.periods)} if self.random_demand else {}
        return {"demand": self.demand.sum(axis=1) / self.periods, **spread}

    @property
    def in_minutes(self) -> bool:
        return self.period_length == 1440

    def clock(self, time: float) -> str:
        """Return a time as people read it."""
        return f"{round(time) // 60:02}:{round(time) % 60:02}" if self.in_minutes else f"at {amount(time)}"
