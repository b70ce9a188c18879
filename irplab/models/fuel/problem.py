"""The inputs of the fuel model. Defaults are those of the paper's section 5.1."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from irplab.core.inputs import Column, parameter
from irplab.core.problem import Problem
from irplab.core.records import Layout
from irplab.core.sites import frozen
from irplab.routing.documents import RoutePlan

_EACH = "money per compartment"
COLUMNS = (
    Column("mean", "mean of the Poisson demand", "quantity", for_customers="mean", customers_only=True),
    Column("capacity", "size of the station's tank", "quantity", for_customers="capacity"),
    Column("stock", "opening stock", "quantity", for_customers="stock"),
    Column(
        "holding_cost", "cost of a compartment that is left at the end of the day", _EACH, for_customers="holding_cost"
    ),
    Column("shortage_cost", "cost of a compartment of unmet demand", _EACH, for_customers="shortage_cost"),
    Column("service_time", "time at a stop", "minutes", for_customers="service_time", per_hour=60),
)
SCENARIOS = Layout(
    ("scenario", "site"), (Column("demand", ""), Column("probability", "", high=1, optional=True)), ("scenario", "site")
)
_TRUCK = (
    Column("compartments", "", low=1, high=60, whole=True),
    Column("fixed_cost", ""),
    Column("count", "", high=10**6, whole=True, optional=True),
    Column("loading_cost", "", optional=True),
)
FLEET = Layout(("name",), _TRUCK, key=("name",))


class Truck(NamedTuple):
    """A type of vehicle."""

    name: str
    compartments: int  # Q
    fixed_cost: float  # f
    available: int | None = None  # None is unlimited


class Scenarios(NamedTuple):
    demand: np.ndarray  # by scenario and site, in compartments
    probability: np.ndarray


class FuelProblem(Problem[RoutePlan]):
    """Site 0 is the depot. The properties give quantities in compartments, by site, and 0 for the depot."""

    loading_cost: float = parameter(
        10.0, "cost of filling a compartment, unless the fleet says", symbol="c", unit=_EACH
    )
    max_duration: float = parameter(
        180.0, "longest route, with its stops and the way back", symbol="E", unit="minutes", per_hour=60
    )
    vehicles: int | None = parameter(None, "the most trucks of all types together", symbol="K", kind="integer")
    distance_cost: float = parameter(1.0, "cost of driving", unit="money per distance")
    speed: float = parameter(
        1.0, "how fast a vehicle drives, unless there is a table of times", unit="distance per minute", above_low=True
    )
    compartment_size: float = parameter(
        1.0, "what a compartment holds, in your data's unit. Costs and plans stay in compartments", above_low=True
    )
    scenario_count: int | None = parameter(
        None,
        "how many scenarios to draw; if not set, Poisson demand is taken exactly",
        kind="integer",
        low=1,
        high=10_000,
    )
    scenario_seed: int = parameter(0, "seed for drawing the scenarios", kind="integer", high=2**32 - 1)
    customers: int | None = parameter(
        None, "how many stations to keep, from the top of the table", kind="integer", low=1
    )
    mean: float | None = parameter(None, "every station's; if not set, 2 compartments", symbol="λ", unit="quantity")
    capacity: float | None = parameter(None, "every station's; if not set, 5 compartments", symbol="R", unit="quantity")
    stock: float = parameter(0.0, "every station's, in place of the column", symbol="I", unit="quantity")
    holding_cost: float = parameter(40.0, "every station's, in place of the column", symbol="h", unit=_EACH)
    shortage_cost: float = parameter(
        1000.0, "cost of a lost sale at every station, in place of the column", symbol="r", unit=_EACH
    )
    service_time: float = parameter(
        30.0, "every station's, in place of the column", symbol="u", unit="minutes", per_hour=60
    )

    def _idle_parameters(self) -> set[str]:
        idle = super()._idle_parameters() | {"customers"}
        idle |= {"mean", "scenario_count"} if "scenarios" in self.records else set()
        own_loading = "fleet" in self.records and None not in self.records["fleet"]["loading_cost"]
        idle |= {"loading_cost"} if own_loading else set()
        return idle | ({"scenario_seed"} if self.scenario_count is None else set())

    def _stations(self, name: str, unit: float = 1.0, default: float = np.nan) -> np.ndarray:
        return frozen(np.append(0, np.nan_to_num(self.column(name)[1:] / unit, nan=default)))

    @cached_property
    def opening(self) -> np.ndarray:
        return self._stations("stock", self.compartment_size)

    @cached_property
    def tank(self) -> np.ndarray:
        return self._stations("capacity", self.compartment_size, default=5)

    @cached_property
    def room(self) -> np.ndarray:
        """The whole compartments that fit."""
        return np.floor(np.minimum(self.tank - self.opening, 10**6) + 1e-9).astype(int)

    @cached_property
    def holding(self) -> np.ndarray:
        return self._stations("holding_cost")

    @cached_property
    def shortage(self) -> np.ndarray:
        return self._stations("shortage_cost")

    @cached_property
    def service(self) -> np.ndarray:
        return self._stations("service_time")

    @cached_property
    def times(self) -> np.ndarray:
        return self.travel_times(self.speed)

    @cached_property
    def trucks(self) -> tuple[Truck, ...]:
        if "fleet" not in self.records:
            return Truck("small", 2, 100.0), Truck("large", 4, 200.0)
        fleet = self.records["fleet"]
        return tuple(map(Truck, fleet["name"], fleet["compartments"], fleet["fixed_cost"], fleet["count"]))

    @cached_property
    def loading(self) -> np.ndarray:
        """The cost of filling a compartment, by type of truck: c."""
        own = self.records["fleet"]["loading_cost"] if "fleet" in self.records else [None] * len(self.trucks)
        return frozen([self.loading_cost if cost is None else float(cost) for cost in own])

    @cached_property
    def rate(self) -> np.ndarray:
        """The mean of the Poisson demand. With a table of scenarios and no `mean`, it is that of the table."""
        if "scenarios" in self.records and np.isnan(self.column("mean")[1:]).all():
            assert self.scenarios is not None
            return frozen(self.scenarios.probability @ self.scenarios.demand)
        return self._stations("mean", self.compartment_size, default=2)

    @cached_property
    def scenarios(self) -> Scenarios | None:
        """The demand scenarios, or None where Poisson demand is taken exactly."""
        if "scenarios" not in self.records:
            return None if self.scenario_count is None else self.draw(self.scenario_count, self.scenario_seed)
        table = self.records["scenarios"]
        number = {name: s for s, name in enumerate(dict.fromkeys(table["scenario"]))}
        demand, probability = np.zeros((len(number), len(self.sites))), np.ones(len(number))
        for row in table:
            demand[number[row["scenario"]], self.sites.index[row["site"]]] = row["demand"] / self.compartment_size
            if row.get("probability") is not None:
                probability[number[row["scenario"]]] = row["probability"]
        return Scenarios(frozen(demand), frozen(probability / probability.sum()))

    def draw(self, count: int, seed: int | list[int]) -> Scenarios:
        """Equally likely scenarios of independent Poisson demand."""
        demand = np.random.default_rng(seed).poisson(self.rate, (count, len(self.sites)))
        return Scenarios(frozen(demand), frozen(np.full(count, 1 / count)))
