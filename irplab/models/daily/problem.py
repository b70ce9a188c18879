"""The inputs of the daily model."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, Self

import numpy as np

from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.inputs import Column, Document, Figures, parameter
from irplab.core.problem import Problem
from irplab.core.records import MOST_PERIODS, PERIOD_COLUMN, Layout
from irplab.core.sites import SiteNumbers, frozen
from irplab.core.text import day_in_words
from irplab.core.weekdays import CLOSED_DAYS
from irplab.forecasting.calendar import Calendar
from irplab.io.history.screening import find_stretches, screened
from irplab.models.daily.closures import Closures, read_closures
from irplab.models.daily.events import EVENTS, read_calendar
from irplab.models.daily.fleet import FLEET, VehicleType, read_allowed, read_vehicle_types
from irplab.models.daily.orders import ORDERS, Order, read_orders
from irplab.models.daily.past.layout import DELIVERIES
from irplab.models.daily.tanks import STOCKS, TANK_COLUMNS, Tanks, read_tanks

if TYPE_CHECKING:
    from irplab.forecasting.own import Forecaster
    from irplab.models.daily.policy import Policy  # noqa: F401

_MINUTES: Document = {"unit": "minutes", "per_hour": 60}
_USE_HOURS: Document = _MINUTES | {"added_later": True}
COLUMNS = (
    *TANK_COLUMNS,
    Column("open", "earliest delivery; on the depot's row, the start of the day", optional=True, **_MINUTES),
    Column("close", "latest delivery; on the depot's row, the latest return", optional=True, **_MINUTES),
    Column("service_time", "time at a stop", for_customers="service_time", optional=True, **_MINUTES),
    Column(CLOSED_DAYS, "days without deliveries, as in Sun holidays 2026-12-24", optional=True),
    Column("minimum_drop", "the least that a visit brings", "quantity", for_customers="minimum_drop", optional=True),
    Column("use_from", "when the day's demand begins", for_customers="use_from", optional=True, **_MINUTES),
    Column("use_until", "when the day's demand ends", for_customers="use_until", optional=True, **_MINUTES),
)
TEXTS = {
    "label": "what people call a site whose name is a code. Tables, sheets and maps show it",
    "address": "shown on tables, sheets and maps too",
    "allowed": "the types of vehicle that may call there, as in van, small truck; blank: all",
}
_FORECAST = (replace(PERIOD_COLUMN, optional=True), Column("mean", ""), Column("std", "", optional=True))
LAYOUTS = {
    "fleet": FLEET,
    "tanks": Layout(("site", "product"), TANK_COLUMNS, key=("site", "product"), takes_percent=True, sums_twins=True),
    "orders": ORDERS,
    "deliveries": DELIVERIES,
    "stocks": STOCKS,
    "events": EVENTS,
    "demand": Layout(
        ("site",), _FORECAST, key=("site", "product", "period", "date"), optional_labels=("product", "date")
    ),
}
MIDNIGHT = 1440.0
USUAL_START = 480.0
SOME_MONDAY = date(2001, 1, 1)  # stands for today where no date is known
SIMULATED_DAYS = 14


class DailyProblem(Problem["Policy"]):
    """The depots come first among the sites, and period 1 is today. Times are minutes after midnight."""

    today: str | None = parameter(None, "the day to plan; auto: the day after the history", kind="date")
    replay_from: str | None = parameter(None, "play out the history from this day on", kind="date")
    periods: int | None = parameter(
        None,
        f"days to play out; auto: the rest of the history in a replay, else {SIMULATED_DAYS}",
        kind="integer",
        low=1,
        high=10 * MOST_PERIODS,
    )
    vehicles: int | None = parameter(
        None, "number of vehicles, all of one kind; auto: as many as needed", kind="integer", high=10**6
    )
    vehicle_capacity: float | None = parameter(
        None, "what a vehicle takes on a route; auto: no limit", unit="quantity", above_low=True
    )
    fixed_cost: float = parameter(0.0, "cost of using a vehicle for a day", unit="money")
    shift: float | None = parameter(
        None, "the longest time from a vehicle's first leaving to its last return; auto: no limit", **_MINUTES
    )
    max_routes: int | None = parameter(
        None, "the most routes that a vehicle drives in a day; auto: no limit", kind="integer", low=1
    )
    reload_time: float = parameter(0.0, "time at the depot between two routes", **_MINUTES)
    day_start: float | None = parameter(
        None, "no vehicle leaves earlier; auto: the depot's open, else 08:00 or as early as a window needs", **_MINUTES
    )
    closed_days: str = parameter("none", "weekdays, dates and holidays on which no vehicle drives", kind="weekdays")
    country: str | None = parameter(
        None, "whose public holidays count, as in DE or DE-BY; auto: none", kind="text", added_later=True
    )
    speed: float = parameter(
        1.0, "how fast a vehicle drives, unless there is a table of times", unit="distance per minute", above_low=True
    )
    distance_cost: float = parameter(1.0, "cost of driving", unit="money per distance")
    time_cost: float = parameter(
        0.0,
        "cost of a vehicle's time, from its first leaving to its last return",
        unit="money per minute",
        added_later=True,
    )
    stop_cost: float = parameter(0.0, "a fee for each stop", unit="money")
    holding_cost: float = parameter(0.0, "at every customer, in place of the column", unit="money per quantity and day")
    shortage_cost: float | None = parameter(
        None, "cost of lost demand, in place of the column; auto: service_level decides", unit="money per quantity"
    )
    service_level: float = parameter(
        0.98,
        "the share of each site's demand to meet, where no shortage cost is known",
        low=0.5,
        high=1,
        below_high=True,
    )
    mean: float | None = parameter(None, "at every customer, in place of the column", unit="quantity", added_later=True)
    std: float | None = parameter(None, "at every customer, in place of the column", unit="quantity", added_later=True)
    capacity: float | None = parameter(None, "at every customer, in place of the column", unit="quantity")
    stock: float = parameter(0.0, "this morning's at every customer, in place of the column", unit="quantity")
    service_time: float = parameter(0.0, "at every customer, in place of the column", **_MINUTES)
    minimum_drop: float = parameter(0.0, "at every customer, in place of the column", unit="quantity")
    minimum: float = parameter(
        0.0, "a safety stock at every customer, in place of the column", unit="quantity", added_later=True
    )
    use_from: float | None = parameter(
        None, "at every customer, in place of the column; auto: demand comes after all deliveries", **_USE_HOURS
    )
    use_until: float | None = parameter(
        None, "at every customer, in place of the column; auto: demand comes after all deliveries", **_USE_HOURS
    )
    depot_stock: float = parameter(0.0, "the depot's stock this morning, in place of its cell", unit="quantity")
    depot_holding_cost: float = parameter(
        0.0, "cost of the depot's stock, in place of its cell", unit="money per quantity and day"
    )
    collection: bool = parameter(False, "whether stock rises, as in a bin, and vehicles take it away", kind="flag")
    unit: float | None = parameter(
        None,
        "methods deliver whole multiples of this; auto: 1, or less for small tanks",
        unit="quantity",
        above_low=True,
    )
    round_distances: bool = parameter(
        False, "whether distances are rounded to whole numbers, as benchmarks do", kind="flag"
    )
    last_period: int | None = parameter(
        None, "for benchmarks: a period after which no stock is needed; auto: none", kind="integer", low=1
    )

    def _idle_parameters(self) -> set[str]:
        idle = super()._idle_parameters() | {"last_period", "round_distances", "collection"}
        idle |= {"minimum", "use_from", "use_until", "time_cost"}  # each brings a rule that does not exist without it
        idle |= {"mean", "std"} | (set() if self.history else {"country"})
        idle |= {"stock"} if "stocks" in self.records else set()
        idle |= {"vehicles", "vehicle_capacity"} if "fleet" in self.records else set()
        for table in ("fleet", "tanks"):
            idle |= {
                name for name, cells in getattr(self.records.get(table), "columns", {}).items() if None not in cells
            }
        idle |= {"today"} if self.replay_from else set()
        idle |= {"stock"} if not np.isnan(self.tanks.read).all() else set()
        return idle | (set() if self.by_service_level.any() else {"service_level"})

    def _without_future(self) -> Self:
        records = {name: table for name, table in self.records.items() if name != "deliveries"}
        return replace(self, periods=None, given=self.given - {"periods"}, records=records)

    @cached_property
    def is_depot(self) -> np.ndarray:
        """Whether each site is a depot."""
        return np.arange(len(self.sites)) < self.sites.depots

    # The calendar.

    @cached_property
    def start(self) -> date:
        """The date of period 1."""
        if written := self.replay_from or self.today:
            return date.fromisoformat(written)
        return self.history.end if self.history else SOME_MONDAY

    @property
    def has_dates(self) -> bool:
        return bool(self.today or self.history)

    def date_of(self, period: int) -> date:
        return self.start + timedelta(period - 1)

    def period_of(self, period: int | None, written: str | None) -> int | None:
        """Return the period of a row, from its period or its date."""
        if written is None:
            return period
        if not self.has_dates:
            raise InputError(f"it has the date {written}, but today's is not known. Set today, or give periods.")
        by_date = (date.fromisoformat(written) - self.start).days + 1
        if period not in (None, by_date):
            raise InputError(
                f"period {period} is {self.date_of(period)}, but its date is {written}. Keep one of the two."
            )
        return by_date

    def day_name(self, period: int) -> str:
        """Return a period's name, as in Mon 2026-03-02. Without dates, as in day 1."""
        return day_in_words(self.date_of(period)) if self.has_dates else f"day {period}"

    @property
    def days_played(self) -> int:
        """The periods of the replay, or of each run of the simulation."""
        most = min(self.periods or math.inf, self.last_period or math.inf)
        if self.replay_from and self.history:
            return int(min(most, (self.history.end - self.start).days))
        return int(min(most, self.periods or SIMULATED_DAYS))

    @cached_property
    def calendar(self) -> Calendar:
        return read_calendar(self)

    @cached_property
    def _closures(self) -> Closures:
        return read_closures(self)

    @property
    def closed(self) -> np.ndarray:
        """Whether a site takes no delivery, by site and weekday. It takes none while all its depots are closed."""
        return self._closures.weekdays

    @property
    def closed_on_holidays(self) -> np.ndarray:
        """Whether each site takes no delivery on public holidays."""
        return self._closures.holidays

    @property
    def closed_dates(self) -> dict[date, np.ndarray]:
        """The sites that take no delivery, for each date that `closed_days` names."""
        return self._closures.dates

    def is_open(self, period: int, days: int = 1) -> np.ndarray:
        """Return whether deliveries are taken, by site and for so many days from `period` on."""
        return self._closures.is_open(self.date_of(period), days)

    # The stock.

    @cached_property
    def tanks(self) -> Tanks:
        return read_tanks(self)

    @cached_property
    def orders(self) -> tuple[Order, ...]:
        return read_orders(self)

    @property
    def depot_has_enough(self) -> bool:
        """Whether no depot can run short of anything."""
        return self.tanks.depots == 0

    def has_enough(self, depot: int) -> bool:
        return not self.tanks.of_site(depot)

    @property
    def depots_with_enough(self) -> list[str]:
        """Their names, where stocks go by site and not by product."""
        depots = () if self.tanks.has_products else range(self.sites.depots)
        return [self.sites.names[depot] for depot in filter(self.has_enough, depots)]

    def usable(self, stock: np.ndarray) -> np.ndarray:
        """Return by tank how much demand a stock meets before it is down to the minimum. In a bin, that is room."""
        return (self.tanks.capacity - stock if self.collection else stock) - self.tanks.minimum

    @cached_property
    def by_service_level(self) -> np.ndarray:
        """Whether `service_level` counts for each tank: where it has no shortage cost, or the user has set both."""
        return ~self.tanks.at_depot & (np.isnan(self.tanks.shortage_cost) | ("service_level" in self.given))

    @property
    def forecaster(self) -> Forecaster | None:
        """The user's own, if they gave one."""
        return self.functions.get("forecaster")

    def screened_before(self, day: date) -> History:
        """Return the history's demand as it looks on the morning of a `day`, with outages and the like unknown."""
        assert self.history is not None
        past = self.history.before(min(day, self.history.end))
        return screened(past, find_stretches(past, self.sites.names[: self.sites.depots]))

    def history_before(self, period: int) -> History:
        """Return what is known on that morning, with a row for each tank. Only a replay learns anything after today."""
        if self.history is None or period == 1 or not self.replay_from:
            return self.as_known._history_so_far
        return self.screened_before(self.date_of(period)).rows(self.tanks.keys)

    @cached_property
    def _history_so_far(self) -> History:
        if self.history is None:
            return History.of("", self.start, self.tanks.keys, np.zeros((len(self.tanks.keys), 0)))
        return self.screened_before(self.start).rows(self.tanks.keys)

    @cached_property
    def is_counted(self) -> bool:
        """Whether all stocks and all known demand are whole numbers, as where goods come in pieces."""
        use = self.history_before(1).use
        figures = np.concatenate([use[~np.isnan(use)], self.tanks.stock, self.tanks.capacity[self.tanks.depots :]])
        return not np.isnan(use).all() and not (figures % 1).any()

    @cached_property
    def lot(self) -> float:
        """The parameter `unit`, given or worked out."""
        sizes = [*self.tanks.capacity[self.tanks.depots :], *(each.capacity for each in self.vehicle_types)]
        smallest = min((size for size in sizes if size > 0), default=1)
        fine = 10.0 ** math.floor(math.log10(min(smallest / 100, 1)))
        return self.unit or (1.0 if self.is_counted and smallest >= 1 else fine)

    @cached_property
    def least_drop(self) -> np.ndarray:
        return frozen(np.where(self.is_depot, 0, self.column("minimum_drop")))

    # The roads and the clock.

    @cached_property
    def vehicle_types(self) -> tuple[VehicleType, ...]:
        return read_vehicle_types(self)

    @property
    def trucks(self) -> tuple[VehicleType, ...]:
        """Another name for `vehicle_types`."""
        return self.vehicle_types

    @property
    def usable_types(self) -> list[VehicleType]:
        """Those of which there is a vehicle."""
        return [each for each in self.vehicle_types if each.available > 0]

    @cached_property
    def allowed(self) -> dict[VehicleType, np.ndarray]:
        """Whether a type of vehicle may call at each site."""
        return read_allowed(self)

    def distance(self, start: SiteNumbers, end: SiteNumbers) -> np.ndarray:
        exact = super().distance(start, end)
        return np.floor(exact + 0.5) if self.round_distances else exact

    @cached_property
    def times(self) -> np.ndarray:
        return self.travel_times(self.speed)

    @cached_property
    def legs(self) -> np.ndarray:
        """The distance and the time from site to site, side by side, so that one read from memory fetches both."""
        return frozen(np.stack([self.distances, self.times], axis=2))

    @cached_property
    def legs_into(self) -> np.ndarray:
        """The transpose of `legs`, for reading all ways into one site from one row."""
        turned = self.legs.swapaxes(0, 1)
        return self.legs if np.array_equal(self.legs, turned) else frozen(turned.copy())

    @cached_property
    def nearest(self) -> np.ndarray:
        """All customers in the order of the way there and back, for each site. A customer is its own nearest."""
        apart = self.distances + self.distances.T
        np.fill_diagonal(apart, -1)
        depots = self.sites.depots
        return np.array([row[depots:].argsort(kind="stable") + depots for row in apart], np.int32)

    @cached_property
    def service(self) -> np.ndarray:
        """The time at a stop, by site."""
        return frozen(np.where(self.is_depot, 0, self.column("service_time")))

    @cached_property
    def has_use_hours(self) -> np.ndarray:
        """Whether each site's demand is spread over some hours. If not, it comes after all deliveries."""
        return ~self.is_depot & ~(np.isnan(self.column("use_from")) & np.isnan(self.column("use_until")))

    @cached_property
    def use_hours(self) -> tuple[np.ndarray, np.ndarray]:
        """The times at which each site's demand begins and ends.

        Where only one of the two is given, the other is midnight.
        """
        return np.nan_to_num(self.column("use_from")), _or_midnight(self.column("use_until"), MIDNIGHT)

    def share_used(self, site: SiteNumbers, time: Figures) -> np.ndarray:
        """Return the share of a day's demand that has come to a site by a time of day. Arrays broadcast."""
        begins, ends = (times[site] for times in self.use_hours)
        return np.clip((time - begins) / (ends - begins), 0, 1) * self.has_use_hours[site]

    @cached_property
    def has_clock(self) -> bool:
        """Whether times mean anything. With bare x and y they do not, and midnight is no limit."""
        columns = {"lat", "open", "close", "service_time"} & self.sites.columns.keys()
        parameters = {"speed", "shift", "service_time", "day_start", "reload_time", "time_cost"} & self.given
        fleet = self.records.get("fleet", ())
        in_fleet = any(row.get(name) is not None for row in fleet for name in ("shift", "start", "end", "time_cost"))
        return bool(columns or parameters or "times" in self.tables or in_fleet or self.has_use_hours.any())

    @cached_property
    def closes(self) -> np.ndarray:
        """The latest arrival, by site."""
        return frozen(_or_midnight(self.sites.or_blank("close"), MIDNIGHT if self.has_clock else math.inf))

    @cached_property
    def opens(self) -> np.ndarray:
        """The earliest arrival, by site. At the depot it is the start of the working day."""
        opens = self.sites.or_blank("open")
        for depot in range(self.sites.depots):
            if self.day_start is not None:
                opens[depot] = np.fmax(opens[depot], self.day_start)
            elif np.isnan(opens[depot]):
                # A site that closes in the morning gets the last three hours of its window.
                needed = np.fmax(opens, self.closes - 180) - self.times[depot]
                earliest = needed[~self.is_depot & (self.closes <= 660)].min(initial=USUAL_START)
                opens[depot] = max(0, earliest // 15 * 15)
        return frozen(np.nan_to_num(opens))


def _or_midnight(ends: np.ndarray, blank: float) -> np.ndarray:
    """Return times that end a part of the day, where 0 is the coming midnight. `blank` stands in for NaN."""
    return np.where(np.isnan(ends), blank, np.where(ends == 0, MIDNIGHT, ends))
