"""The inputs of the dynamic model. Defaults are those of the paper's large instances (its Appendix 9)."""

import math
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.inputs import Column, parameter
from irplab.core.problem import Problem

if TYPE_CHECKING:
    from irplab.models.dynamic.policy import Policy  # noqa: F401

COLUMNS = (
    Column("mean", "demand per period; on the depot's row, supply, or blank if it has enough", "quantity"),
    Column("std", "standard deviation of that demand or supply", "quantity"),
    Column("capacity", "size of the storage", "quantity", for_customers="capacity", for_depots="depot_capacity"),
    Column(
        "holding_cost",
        "cost of holding a unit for a period",
        for_customers="holding_cost",
        for_depots="depot_holding_cost",
    ),
    Column("shortage_cost", "cost of a unit of lost sales", for_customers="shortage_cost"),
)
DUST = 1e-9  # 0.3 holds three units of 0.1


class DynamicProblem(Problem["Policy"]):
    """Site 0 is the supplier. Arrays go by site."""

    vehicles: int = parameter(
        4, "number of vehicles; each makes at most one trip a period", symbol="q", kind="integer", high=200
    )
    vehicle_capacity: float | None = parameter(
        None,
        "what a vehicle takes; auto: the fleet takes twice the demand",
        symbol="C",
        unit="quantity",
        above_low=True,
    )
    trip_cost: float = parameter(15.0, "fixed cost of a trip", symbol="W", unit="money")
    distance_cost: float = parameter(1.5, "cost of driving, there and back", symbol="w", unit="money per distance")
    shortage_cost: float = parameter(30.0, "cost of a lost sale", symbol="ℓ", unit="money per quantity")
    sell_price: float = parameter(2.5, "price of selling from the depot", symbol="ρ", unit="money per quantity")
    holding_cost: float = parameter(
        0.2, "at every customer, in place of the column", symbol="hc", unit="money per quantity and period"
    )
    depot_holding_cost: float = parameter(
        0.1, "cost of the depot's stock, in place of its cell", symbol="hs", unit="money per quantity and period"
    )
    capacity: float | None = parameter(
        None, "at every customer, in place of the column; auto: 10 times its mean", symbol="U", unit="quantity"
    )
    depot_capacity: float | None = parameter(
        None, "the depot's storage, in place of its cell; auto: 2.5 times its mean", symbol="U0", unit="quantity"
    )
    unit: float = parameter(1.0, "all quantities are whole multiples of this", unit="quantity", above_low=True)
    lump_tails: bool = parameter(
        False,
        "whether the chance beyond a distribution's cuts goes to its ends, and not to all values",
        kind="flag",
        added_later=True,
    )
    replay_from: str | None = parameter(
        None, "learn from the history before this day, and play out the rest", kind="date"
    )

    def _idle_parameters(self) -> set[str]:
        return super()._idle_parameters() | ({"sell_price"} if self.depot_has_enough else set())

    @cached_property
    def storage(self) -> np.ndarray:
        """A depot that has enough keeps no stock to count, so its storage is 0 here."""
        given, periods = self.column("capacity"), np.where(np.arange(len(self.sites)) == 0, 2.5, 10)
        storage = np.where(np.isnan(given), periods * self.sites["mean"], given)
        return np.append(0, storage[1:]) if self.depot_has_enough else storage

    @cached_property
    def ample(self) -> int:
        """The units that a depot which has enough could ever ship in a period. 0 for any other depot."""
        carried = self.units(np.array(self.vehicles * self.truckload))
        return int(min(self.levels[1:].sum(), carried + self.vehicles)) if self.depot_has_enough else 0

    @cached_property
    def truckload(self) -> float:
        """The vehicle capacity, given or worked out."""
        return self.vehicle_capacity or 2 * float(self.sites["mean"][1:].sum()) / max(self.vehicles, 1) or self.unit

    @cached_property
    def round_trip(self) -> np.ndarray:
        """The paper's W + 2 w d."""
        sites = np.arange(len(self.sites))
        return (self.trip_cost + self.distance_cost * (self.distance(0, sites) + self.distance(sites, 0))) * (sites > 0)

    @cached_property
    def chances(self) -> list[np.ndarray]:
        """The chance that a period's supply or demand is 0, 1, 2, ... units."""
        mean, std = np.nan_to_num(self.sites["mean"]), np.where(self.sites["mean"] >= 0, self.sites["std"], 0)
        flows = zip(mean / self.unit, std / self.unit, strict=True)
        tops = self.units(self.storage).tolist()
        return [discretised(Normal(*flow), top, self.lump_tails) for flow, top in zip(flows, tops, strict=True)]

    @cached_property
    def levels(self) -> np.ndarray:
        """The highest stock, in units. A customer without demand gets none, since it could never use it up."""
        has_use = [site == 0 or chances[1:].any() for site, chances in enumerate(self.chances)]
        return self.units(self.storage) * has_use

    @property
    def states(self) -> int:
        return math.prod((self.levels + 1).tolist())

    def units(self, quantity: np.ndarray) -> np.ndarray:
        """Return the whole units in a quantity."""
        return np.floor(quantity / self.unit + DUST).astype(np.int64)

    def outcomes(self, draws: np.ndarray) -> np.ndarray:
        """Supply and demand in units, for uniform draws whose last axis goes by site."""
        found = [np.searchsorted(np.cumsum(p)[:-1], draws[..., site], "right") for site, p in enumerate(self.chances)]
        return np.stack(found, axis=-1).astype(np.int64)


def discretised(flow: Normal, most: int, lump_tails: bool = False) -> np.ndarray:
    """Return the normal's mass around each whole number within three deviations, from 0 to `most`, summing to 1."""
    if flow.std < 1 / 3:  # too narrow for that: the two neighbours share the mean
        below = math.floor(flow.mean + DUST)
        share = max(0.0, round(flow.mean - below, 8))
        return np.trim_zeros(np.bincount(np.minimum([below, below + 1], most), [1 - share, share]), "b")
    whole = np.arange(min(most, math.floor(flow.mean + 3 * flow.std + DUST)) + 1)
    inside = whole >= flow.mean - 3 * flow.std - DUST
    mass = (flow.chance_above(whole - 0.5) - flow.chance_above(whole + 0.5)) * inside
    if lump_tails:
        lowest = inside.argmax()
        mass[lowest] += 1 - flow.chance_above(lowest - 0.5)
        mass[-1] += flow.chance_above(whole[-1] + 0.5)
    return mass / mass.sum()
