"""The inputs of the classic model."""

from functools import cached_property

import numpy as np

from irplab.core.inputs import Column, parameter
from irplab.core.problem import Problem
from irplab.core.records import MOST_PERIODS, PERIOD_COLUMN, Layout
from irplab.core.sites import SiteNumbers, frozen
from irplab.routing.documents import RoutePlan

COLUMNS = (
    Column("mean", "demand per period; on the depot's row, production, or blank if it has enough", "quantity"),
    Column("capacity", "a customer's maximum stock. The depot has none", "quantity", for_customers="capacity"),
    Column("stock", "opening stock", "quantity", for_customers="stock", for_depots="depot_stock"),
    Column(
        "holding_cost",
        "cost of closing stock",
        "money per quantity and period",
        for_customers="holding_cost",
        for_depots="depot_holding_cost",
    ),
    Column("minimum", "lowest closing stock allowed; blank is 0", "quantity", for_customers="minimum", optional=True),
)
DEMAND = Layout(("site",), (PERIOD_COLUMN, Column("mean", "")), key=("site", "period"), replaces=("mean",))
_HOLDING = "money per quantity and period"


class ClassicProblem(Problem[RoutePlan]):
    """Site 0 is the depot. Plans count periods from 1, and arrays from 0."""

    periods: int = parameter(
        3, "periods to plan; if not set, a demand table decides", symbol="T", kind="integer", low=1, high=MOST_PERIODS
    )
    vehicles: int = parameter(
        1, "number of vehicles; each drives at most one route a period", symbol="K", kind="integer", low=1, high=1000
    )
    vehicle_capacity: float | None = parameter(
        None, "what a vehicle takes; if not set, 1.5 periods of all demand", symbol="Q", unit="quantity", above_low=True
    )
    policy: str = parameter(
        "maximum-level",
        "whether a visit brings any quantity that fits, or fills the customer",
        kind="text",
        choices=("maximum-level", "order-up-to"),
    )
    charge_opening_stock: bool = parameter(False, "whether the opening stock costs holding too", kind="flag")
    ship_same_period: bool = parameter(True, "whether a period's production can leave in it", kind="flag")
    distance_cost: float = parameter(1.0, "cost of driving", unit="money per distance")
    round_distances: bool = parameter(False, "whether distances are rounded to whole numbers", kind="flag")
    capacity: float | None = parameter(None, "every customer's, in place of the column", symbol="U", unit="quantity")
    stock: float = parameter(0.0, "every customer's opening stock, in place of the column", unit="quantity")
    minimum: float = parameter(0.0, "every customer's, in place of the column", symbol="L", unit="quantity")
    holding_cost: float = parameter(0.3, "every customer's, in place of the column", symbol="h", unit=_HOLDING)
    depot_stock: float = parameter(0.0, "the depot's opening stock, in place of its cell", unit="quantity")
    depot_holding_cost: float = parameter(
        0.3, "cost of the depot's stock, in place of its cell", symbol="h0", unit=_HOLDING
    )

    def distance(self, start: SiteNumbers, end: SiteNumbers) -> np.ndarray:
        exact = super().distance(start, end)
        return np.floor(exact + 0.5) if self.round_distances else exact

    @cached_property
    def depot_has_enough(self) -> bool:
        produces = "demand" in self.records and self.sites.names[0] in self.records["demand"]["site"]
        return super().depot_has_enough and not produces

    @cached_property
    def _flows(self) -> np.ndarray:
        """Supply and demand by site and period. The demand table goes before `mean`. NaN where neither says."""
        flows = np.repeat(self.column("mean")[:, None], self.periods, axis=1)
        for row in self.records.get("demand", ()):
            if row["period"] <= self.periods:
                flows[self.sites.index[row["site"]], row["period"] - 1] = row["mean"]
        return frozen(flows)

    @property
    def production(self) -> np.ndarray:
        """The depot's production, by period."""
        return np.zeros(self.periods) if self.depot_has_enough else self._flows[0]

    @cached_property
    def demand(self) -> np.ndarray:
        """The demand by site and period. The depot has none."""
        return frozen(np.vstack([np.zeros(self.periods), self._flows[1:]]))

    @cached_property
    def truck(self) -> float:
        """What a vehicle takes. The default is that of Archetti and others."""
        return self.vehicle_capacity or float(np.ceil(1.5 * self.demand.sum() / self.periods)) or 1.0

    @property
    def order_up_to(self) -> bool:
        return self.policy == "order-up-to"

    @cached_property
    def opening(self) -> np.ndarray:
        """The opening stock, by site. A depot that has enough starts with all that the customers could take."""
        stock = self.column("stock")
        if not self.depot_has_enough:
            return stock
        most = min(self.highest[1:].sum() + self.demand.sum(), self.periods * self.vehicles * self.truck)
        return frozen(np.append(2 * most, stock[1:]))

    @cached_property
    def lowest(self) -> np.ndarray:
        """The lowest closing stock allowed, by site."""
        return self._free_at_depot(np.nan_to_num(self.column("minimum")))

    @cached_property
    def highest(self) -> np.ndarray:
        """The highest stock allowed, by site. The depot has no limit."""
        return frozen(np.append(np.inf, self.column("capacity")[1:]))

    @cached_property
    def holding(self) -> np.ndarray:
        """The cost of a unit of closing stock, by site."""
        return self._free_at_depot(self.column("holding_cost"))

    def _free_at_depot(self, values: np.ndarray) -> np.ndarray:
        return frozen(np.append(0, values[1:]) if self.depot_has_enough else values)
