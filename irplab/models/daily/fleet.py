"""The types of vehicle: from the table `fleet`, or one type from the parameters."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.core.inputs import Column, Document
from irplab.core.names import loose_key
from irplab.core.records import Layout

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

MOST_COMPARTMENTS = 12
_COLUMNS = (
    Column("capacity", "", low=1e-9, optional=True),  # compartments may stand in for it
    Column("count", "", high=10**6, whole=True, optional=True),
    *(Column(name, "", optional=True) for name in ("fixed_cost", "distance_cost", "time_cost")),
    *(Column(name, "", optional=True, per_hour=60) for name in ("shift", "start", "end")),
)
FLEET = Layout(
    ("name",),
    _COLUMNS,
    key=("name", "depot"),
    optional_labels=("depot", "compartments"),
    lists=("compartments",),
    aliases={
        "name": (
            "vehicle type",
            "truck type",
            "number plate",
            "licence plate",
            "license plate",
            "plate",
            "registration",
        ),
        "count": ("quantity", "qty", "vehicles", "number of vehicles", "how many"),
        "shift": ("max hours", "hours", "working hours", "shift hours", "hours per day"),
        "start": ("start time", "shift start", "earliest start", "from", "available from"),
        "end": ("end time", "shift end", "latest return", "to", "until", "available until"),
        "depot": ("base", "home", "home depot", "start depot", "terminal", "yard"),
        "compartments": ("compartment", "compartment sizes", "chambers", "pots"),
    },
)


class VehicleType(NamedTuple):
    """All that the rules and the costs need to know of a vehicle. A limit that does not exist is infinite."""

    name: str  # several depots may have a type of that name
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
    time_cost: float = 0.0  # of each minute of its shift
    compartments: tuple[float, ...] = ()  # their sizes. Without any, products mix freely

    @property
    def hours(self) -> float:
        """The minutes that it can work on one day."""
        return max(min(self.shift, self.end - self.start), 0.0)

    @property
    def hurries(self) -> bool:
        """Whether it may leave early and wait on the way, to be sooner where a delivery counts from its arrival."""
        return self.time_cost == 0


def read_vehicle_types(problem: DailyProblem) -> tuple[VehicleType, ...]:
    """Return a type for each row of the fleet and its depot. A parameter stands in for each figure that a row lacks."""
    uniform: Document = {"name": "truck", "capacity": problem.vehicle_capacity, "count": problem.vehicles}
    rows = list(problem.records.get("fleet") or [uniform])
    placed = {(row["name"], row.get("depot")) for row in rows}
    return tuple(
        _vehicle_type(problem, row, depot)
        for row in rows
        for depot in _depots_of(problem, row)
        if row.get("depot") or (row["name"], problem.sites.names[depot]) not in placed
    )


def _depots_of(problem: DailyProblem, row: Document) -> range:
    """Without a depot, vehicles that are counted stand at the first. Of the others, each depot has enough."""
    if row.get("depot"):
        return range(depot := problem.sites.index[row["depot"]], depot + 1)
    return range(problem.sites.depots if row.get("count") is None else 1)


def _vehicle_type(problem: DailyProblem, row: Document, depot: int) -> VehicleType:
    def first_given(*values: float | None) -> float:
        return next((value for value in values if value is not None), math.inf)

    sizes = compartment_sizes(row)
    # A type's own hours replace the usual day, but not the hours that are given for its depot.
    opens, closes = (problem.sites.or_blank(name)[depot] for name in ("open", "close"))
    own_end = None if row.get("end") is None or (closes >= 0 and row["end"] > problem.closes[depot]) else row["end"]
    return VehicleType(
        name=row["name"],
        capacity=min(first_given(row.get("capacity")), sum(sizes) or math.inf),
        available=first_given(row.get("count")),
        fixed_cost=first_given(row.get("fixed_cost"), problem.fixed_cost),
        shift=first_given(row.get("shift"), problem.shift),
        distance_cost=first_given(row.get("distance_cost"), problem.distance_cost),
        depot=depot,
        start=float(np.fmax(first_given(row.get("start"), problem.opens[depot]), opens)),
        end=float(own_end or problem.closes[depot]),
        reload_time=problem.reload_time,
        max_trips=first_given(problem.max_routes),
        time_cost=first_given(row.get("time_cost"), problem.time_cost),
        compartments=sizes,
    )


def compartment_sizes(row: Document) -> tuple[float, ...]:
    """Return those of a row of the fleet."""
    sizes = tuple(map(float, (row.get("compartments") or "").split()))
    return (row["capacity"] / sizes[0],) * int(sizes[0]) if counts_compartments(row) else sizes


def counts_compartments(row: Document) -> bool:
    """Return whether a row's cell says how many compartments there are, and not how large."""
    cell = row.get("compartments") or ""
    return cell.isdecimal() and int(cell) <= MOST_COMPARTMENTS and int(cell) < (row.get("capacity") or 0)


def read_allowed(problem: DailyProblem) -> dict[VehicleType, np.ndarray]:
    """Return for each type whether it may call at each site. Without a fleet there are no types to tell apart."""
    sites, known = problem.sites, {loose_key(each.name) for each in problem.vehicle_types}
    allowed = {each: np.ones(len(sites), bool) for each in problem.vehicle_types}
    for site in sites.customers if "fleet" in problem.records else ():
        if names := set(allowed_names(sites.text("allowed", site), known)):
            for vehicle, by_site in allowed.items():
                by_site[site] = loose_key(vehicle.name) in names
    return allowed


def allowed_names(cell: str, known: Collection[str]) -> Iterator[str]:
    """Yield the types that a cell names, as `loose_key` spells them. A `known` name may have spaces and commas."""
    rest = loose_key(cell)
    if rest in ("all", "any", "-") and rest not in known:
        return
    while rest := rest.lstrip(" ,;/|+"):
        fitting = [name for name in known if re.match(rf"{re.escape(name)}($|[ ,;/|+])", rest)]
        yield (name := max(fitting, key=len, default=re.split("[,;/|+]", rest)[0].strip()))
        rest = rest[len(name) :]
