"""The inputs of the swap model. The defaults are made up, for kilograms, kilometres and euros."""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple, Self, TypedDict

import numpy as np

from irplab.core.inputs import Column, Document, parameter
from irplab.core.problem import Problem
from irplab.core.records import MOST_PERIODS, PERIOD_COLUMN, Layout, Records
from irplab.core.sites import frozen

HOURS = 24
COLUMNS = (
    Column("mean", "a station's demand per day", "quantity", customers_only=True),
    Column(
        "stock",
        "opening stock of a station's tank, unless there is a table of tanks",
        "quantity",
        for_customers="stock",
        optional=True,
    ),
    Column("slots", "tanks that a source can keep overnight", for_depots="slots", optional=True, whole=True),
    Column("price", "what a source charges", "money per quantity", for_depots="price"),
    Column("daily_limit", "the most that a source sells in a day", "quantity", for_depots="daily_limit", optional=True),
)
_HOUR = Column("hour", "", high=HOURS - 1, whole=True, optional=True, per_hour=1)
_TERMS = (Column("price", "", optional=True), Column("daily_limit", "", optional=True))
LAYOUTS = {
    "demand": Layout(("site",), (PERIOD_COLUMN, _HOUR, Column("mean", "")), ("site", "period", "hour"), ("mean",)),
    "tanks": Layout(("name", "site"), (Column("stock", ""),), ("name",)),
    "prices": Layout(("site",), (PERIOD_COLUMN, *_TERMS), ("site", "period")),
}
_TIME: Document = {"unit": "hours", "high": HOURS, "per_hour": 1}


class Tank(NamedTuple):
    """A tank as it stands on the first morning."""

    name: str
    site: int
    stock: float


class SwapPlan(TypedDict):
    moves: list[dict[str, int | str]]  # period, tank, source, station and return_to
    refills: list[dict[str, float | str]]  # period, tank and quantity


class SwapProblem(Problem[SwapPlan]):
    """The sources are the first sites. Plans count days from 1, and arrays from 0."""

    periods: int = parameter(
        7, "days to plan; if not set, a demand table decides", kind="integer", low=1, high=MOST_PERIODS
    )
    tank_capacity: float = parameter(300.0, "what every tank holds", unit="quantity", above_low=True)
    departure_hour: float = parameter(8.0, "when loading starts, each morning", **_TIME)
    load_hours: float = parameter(1.0, "time to put a tank on the truck", **_TIME)
    swap_hours: float = parameter(1.0, "time to change tanks at a station", **_TIME)
    speed: float = parameter(
        60.0, "how fast a vehicle drives, unless there is a table of times", unit="distance per hour", above_low=True
    )
    distance_cost: float = parameter(2.5, "cost of driving", unit="money per distance")
    shortage_cost: float = parameter(30.0, "cost of demand that finds an empty tank", unit="money per quantity")
    profile: tuple[float, ...] = parameter((), "24 weights that spread a day's demand; if none, even", kind="numbers")
    spare_tanks: int | None = parameter(
        None,
        "full tanks at the sources, without a table of tanks; if not set, half the stations",
        kind="integer",
        high=10_000,
    )
    stock: float | None = parameter(None, "every station's, in place of the column; if not set, full", unit="quantity")
    slots: int | None = parameter(None, "every source's, in place of the column; if not set, no limit", kind="integer")
    price: float = parameter(6.0, "every source's, in place of the column", unit="money per quantity")
    daily_limit: float | None = parameter(
        None, "every source's, in place of the column; if not set, no limit", unit="quantity"
    )

    def _idle_parameters(self) -> set[str]:
        return super()._idle_parameters() | ({"spare_tanks", "stock"} if "tanks" in self.records else set())

    @property
    def sources(self) -> range:
        return range(self.sites.depots)

    @property
    def stations(self) -> range:
        return self.sites.customers

    @cached_property
    def demand(self) -> np.ndarray:
        """The demand by site, day and hour.

        A day that has rows in the demand table is made of those. NaN where nothing says.
        """
        shares = np.array(self.profile or [1.0] * HOURS)
        shares /= shares.sum()
        daily = np.append(np.zeros(len(self.sources)), self.column("mean")[self.stations])
        demand, listed = np.repeat(daily[:, None, None] * shares, self.periods, axis=1), set()
        for row in self.records.get("demand", ()):
            day = self.sites.index[row["site"]], row["period"] - 1
            if row["period"] <= self.periods:
                hours = shares if row.get("hour") is None else np.arange(HOURS) == row["hour"]
                demand[day] = row["mean"] * hours + (demand[day] if day in listed else 0)
                listed.add(day)
        return frozen(demand)

    @cached_property
    def before(self) -> np.ndarray:
        """The day's demand before hour h, by site and day, and for h from 0 to 24."""
        return frozen(np.pad(self.demand.cumsum(axis=2), [(0, 0), (0, 0), (1, 0)]))

    def _by_day(self, name: str) -> np.ndarray:
        values = np.repeat(np.nan_to_num(self.column(name), nan=np.inf)[:, None], self.periods, axis=1)
        for row in self.records.get("prices", ()):
            if row["period"] <= self.periods and row.get(name) is not None:
                values[self.sites.index[row["site"]], row["period"] - 1] = row[name]
        return frozen(values[self.sources])

    @cached_property
    def prices(self) -> np.ndarray:
        """The price by source and day."""
        return self._by_day("price")

    @cached_property
    def limits(self) -> np.ndarray:
        """The most that can be bought, by source and day."""
        return self._by_day("daily_limit")

    @cached_property
    def room(self) -> np.ndarray:
        """The slots, by source."""
        return frozen(np.nan_to_num(self.column("slots")[self.sources], nan=np.inf))

    @cached_property
    def times(self) -> np.ndarray:
        return self.travel_times(self.speed)

    @cached_property
    def swap_hour(self) -> np.ndarray:
        """The whole hour at which a swap ends, by source and site."""
        ends = self.departure_hour + self.load_hours + self.times[self.sources] + self.swap_hours
        return np.ceil(ends.clip(max=10**6) - 1e-9).astype(int)

    def gets_back(self, source: int, station: int, return_to: int) -> bool:
        return bool(self.swap_hour[source, station] + self.times[station, return_to] <= HOURS + 1e-9)

    @cached_property
    def tanks(self) -> tuple[Tank, ...]:
        """All tanks.

        Without a table there is one at each station, and the spare ones are dealt to the sources in turn.
        """
        if "tanks" in self.records:
            return tuple(
                Tank(row["name"], self.sites.index[row["site"]], row["stock"]) for row in self.records["tanks"]
            )
        spare = math.ceil(len(self.stations) / 2) if self.spare_tanks is None else self.spare_tanks
        sites = [*self.stations, *[s for turn in range(spare) for s in self.sources if turn < self.room[s]][:spare]]
        stocks = np.nan_to_num(self.column("stock"), nan=self.tank_capacity)
        stocks[self.sources] = self.tank_capacity
        return tuple(Tank(f"T{number}", site, float(stocks[site])) for number, site in enumerate(sites, 1))

    def with_useful_tanks(self) -> Self:
        """Return the problem for a MIP, whose tolerances a tank of 1e12 would swamp.

        It has the same plans at the same costs.

        No tank can sell more than all stations want in the whole horizon, so room or stock beyond that is idle.
        """
        most = float(self.demand.sum()) or 1.0
        if self.tank_capacity <= 10 * most:
            return self
        rows = [(tank.name, self.sites.names[tank.site], min(tank.stock, most)) for tank in self.tanks]
        columns = dict(zip(("name", "site", "stock"), zip(*rows, strict=True), strict=True))
        tanks = Records(columns, "tanks", tuple(range(len(rows))))
        return replace(self, tank_capacity=most, records={**self.records, "tanks": tanks})
