"""The inputs of the cyclic model. Defaults are the paper's base system (Table 3)."""

from collections.abc import Iterable
from functools import cached_property
from typing import TypedDict

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.errors import InputError
from irplab.core.inputs import Column, Document, Figures, parameter
from irplab.core.problem import Problem
from irplab.core.result import Result

COLUMNS = (
    Column("mean", "demand per day; on the depot's row, supply, or blank if it has enough", "quantity"),
    Column("std", "standard deviation of that demand or supply", "quantity"),
    Column("capacity", "size of the tank", "quantity", for_customers="capacity", for_depots="depot_capacity"),
)
_PROBABILITY: Document = {"low": 0.5, "high": 1, "below_high": True}


class ClusterEntry(TypedDict):
    sites: list[str]
    days: list[int]
    distance: float
    base_stocks: dict[str, list[float]]
    costs: dict[str, float]


class CyclicPlan(TypedDict):
    """A plan as a result has it. A typed plan needs only each cluster's sites and days."""

    clusters: list[ClusterEntry]
    purchasing: list[dict[str, float]]  # day, s and S


class CyclicProblem(Problem[CyclicPlan]):
    """Site 0 is the producer. Days count from 1, and day 1 of a week is Monday."""

    cycle_length: int = parameter(7, "days after which the plan repeats", symbol="T", kind="integer", low=1, high=31)
    closed_days: tuple[int, ...] = parameter((), "days on which no truck drives", kind="integers", low=1, high=31)
    trip_cost: float = parameter(100.0, "fixed cost of a trip", symbol="W", unit="money")
    distance_cost: float = parameter(20.0, "cost of driving", symbol="w", unit="money per distance")
    emergency_cost: float = parameter(
        10.0, "cost of sending what the truck cannot take", symbol="e", unit="money per quantity"
    )
    vehicle_capacity: float = parameter(1000.0, "what a truck takes", symbol="Q", unit="quantity", above_low=True)
    holding_cost: float = parameter(0.05, "cost of a customer's stock", symbol="h", unit="money per quantity and day")
    service_level: float = parameter(0.95, "chance that a delivery lasts until the next", symbol="α", **_PROBABILITY)
    vehicle_service_level: float = parameter(
        0.9, "chance that a trip's load fits the truck", symbol="γ", **_PROBABILITY
    )
    capacity: float = parameter(1000.0, "every customer's tank, in place of the column", symbol="U", unit="quantity")
    depot_capacity: float = parameter(
        4500.0, "the producer's storage, in place of its cell", symbol="C", unit="quantity"
    )
    order_cost: float = parameter(3000.0, "fixed cost of buying on the market", symbol="K1", unit="money")
    stockout_cost: float = parameter(
        15000.0, "further cost if the producer is already short", symbol="K2", unit="money"
    )
    buy_price: float = parameter(25.0, "price of buying on the market", symbol="b1", unit="money per quantity")
    sell_price: float = parameter(2.0, "price of selling a surplus", symbol="b2", unit="money per quantity")
    step: float | None = parameter(None, "spacing of the producer's stock grid", unit="quantity", above_low=True)
    supply_factor: float = parameter(1.0, "multiplies the supply's mean and std", symbol="ms", high=1000)
    supply_std_factor: float = parameter(1.0, "multiplies the supply's std", symbol="mp", high=1000)
    demand_std_factor: float = parameter(1.0, "multiplies every customer's std", symbol="md", high=1000)
    replay_from: str | None = parameter(
        None, "learn from the history before this day, and play out the rest", kind="date"
    )

    def _idle_parameters(self) -> set[str]:
        market = {
            "order_cost",
            "stockout_cost",
            "buy_price",
            "sell_price",
            "step",
            "supply_factor",
            "supply_std_factor",
        }
        return super()._idle_parameters() | (market if self.depot_has_enough else set())

    @cached_property
    def supply(self) -> Normal:
        """What the producer makes in a day. Nothing, if it has enough anyway."""
        if self.depot_has_enough:
            return Normal(0.0, 0.0)
        mean, std = self.sites["mean"][0], self.sites["std"][0] * self.supply_std_factor
        return Normal(float(mean * self.supply_factor), float(std * self.supply_factor))

    @cached_property
    def demand(self) -> Normal:
        """A day's demand, by site number. The producer has none."""
        is_customer = np.arange(len(self.sites)) > 0
        mean, std = (np.where(is_customer, self.sites[name], 0) for name in ("mean", "std"))
        return Normal(mean, std * self.demand_std_factor)

    @cached_property
    def tank(self) -> np.ndarray:
        """Storage by site number."""
        tank = self.column("capacity")
        return np.append(0, tank[1:]) if self.depot_has_enough else tank

    @cached_property
    def served(self) -> tuple[int, ...]:
        """The customers who have any demand. No truck needs to visit the others."""
        return tuple(np.flatnonzero(self.demand.mean + self.demand.std).tolist())

    @property
    def open_days(self) -> tuple[int, ...]:
        return tuple(day for day in range(1, self.cycle_length + 1) if day not in self.closed_days)

    def demand_of(self, sites: Iterable[int]) -> Normal:
        return Normal(self.demand.mean[list(sites)], self.demand.std[list(sites)])

    def day_name(self, day: int) -> str:
        return ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")[day - 1] if self.cycle_length == 7 else str(day)


def base_stock(demand: Normal, days: int | np.ndarray, service_level: float) -> Figures:
    """Stock that covers `days` of demand with probability `service_level` (the paper's α)."""
    return demand.total_over(days).quantile(service_level)


def cyclic_problem(result: Result) -> CyclicProblem:
    """Return the problem of a result that has a priced cyclic plan."""
    if not (isinstance(result, Result) and isinstance(result.problem, CyclicProblem) and result.costs):
        raise InputError("This needs a result of solve or evaluate for a cyclic problem, with a complete plan.")
    return result.problem
