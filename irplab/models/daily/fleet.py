"""The types of vehicle: from the table `fleet`, or one type from the parameters."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

from irplab.core.inputs import Column, Document
from irplab.core.records import Layout

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

_COLUMNS = (
    Column("capacity", "", low=1e-9),
    Column("count", "", high=10**6, whole=True, optional=True),
    Column("fixed_cost", "", optional=True),
    Column("shift", "", optional=True, per_hour=60),
)
FLEET = Layout(
    ("name",),
    _COLUMNS,
    key=("name",),
    aliases={
        "count": ("quantity", "qty", "vehicles", "number of vehicles", "how many"),
        "shift": ("max hours", "hours", "working hours", "shift hours", "hours per day"),
    },
)


class VehicleType(NamedTuple):
    """All that the rules and the costs need to know of a vehicle. A limit that does not exist is infinite."""

    name: str
    capacity: float  # on one trip, of all products together
    available: float  # how many there are
    fixed_cost: float  # of a day on which it drives
    shift: float  # the longest time from its first leaving to its last return
    distance_cost: float
    depot: int  # the site at which it starts, reloads and ends
    start: float  # its earliest leaving
    end: float  # its latest return
    reload_time: float  # between two trips
    max_trips: float  # in a day

    @property
    def hours(self) -> float:
        """The minutes that it can work on one day."""
        return min(self.shift, self.end - self.start)


def read_vehicle_types(problem: DailyProblem) -> tuple[VehicleType, ...]:
    """Return a type for each row of the fleet. A parameter stands in for each figure that a row lacks."""

    def first_given(*values: float | None) -> float:
        return next((value for value in values if value is not None), math.inf)

    uniform: Document = {"name": "truck", "capacity": problem.vehicle_capacity, "count": problem.vehicles}
    depot = 0  # the model has one, and depots come first among the sites
    return tuple(
        VehicleType(
            name=row["name"],
            capacity=first_given(row["capacity"]),
            available=first_given(row.get("count")),
            fixed_cost=first_given(row.get("fixed_cost"), problem.fixed_cost),
            shift=first_given(row.get("shift"), problem.shift),
            distance_cost=problem.distance_cost,
            depot=depot,
            start=float(problem.opens[depot]),
            end=float(problem.closes[depot]),
            reload_time=problem.reload_time,
            max_trips=first_given(problem.max_routes),
        )
        for row in problem.records.get("fleet") or [uniform]
    )
