"""The past as a policy: each day's recorded deliveries, on their recorded routes or else on those of our search."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from irplab.core.errors import InputError, in_file
from irplab.core.inputs import JOBS, Document
from irplab.core.names import loose_key
from irplab.core.run import Run
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.methods.given_quantities import Router
from irplab.models.daily.methods.planner import Budget, Effort
from irplab.models.daily.past.deliveries import check_past, recorded_quantities, recorded_routes
from irplab.models.daily.plan import read_routes
from irplab.models.daily.policy import Decision, Morning, Policy
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route


def actual(problem: DailyProblem, run: Run, iterations: int | None) -> Policy:
    """Return the policy of the method `actual`. It finds the deliveries in the problem that the referee gives it."""
    return Actual(problem, Effort(iterations, run.time_limit, run.seed))


class Actual(Policy):
    """The policy of the method `actual`. It does what was done, whatever the stocks."""

    kind = "actual"
    has_happened = True

    def __init__(self, problem: DailyProblem, effort: Effort) -> None:
        super().__init__(problem)
        self.effort = effort

    def decide(self, morning: Morning, run: Run) -> Decision:
        period, (quantities, routes, router) = morning.state.period, _record(self.problem)
        if period > quantities.shape[1]:
            raise InputError(f"The recorded deliveries end with period {quantities.shape[1]}.")
        if period in routes:
            with in_file(f"{self.problem.records['deliveries'].source}, {self.problem.date_of(period)}"):
                return Decision(_as_recorded(self.problem, routes[period]))
        budget = Budget(self.effort, (self.effort.seed, period), None, run, run.elapsed, self.effort.time_limit)
        return Decision(router.routes(morning, quantities[:, period - 1], budget))

    def to_dict(self) -> Document:
        effort = self.effort._replace(time_limit=min(self.effort.time_limit, 1e9))._asdict()
        return {"policy": self.kind} | {name: value for name, value in effort.items() if name != JOBS.name}


class _Record(NamedTuple):
    quantities: np.ndarray
    routes: dict[int, list[list[Document]]]
    router: Router


@lru_cache(maxsize=1)  # each morning asks for the same
def _record(problem: DailyProblem) -> _Record:
    check_past(problem)
    return _Record(recorded_quantities(problem), recorded_routes(problem), Router(problem))


def _as_recorded(problem: DailyProblem, routes: list[list[Document]]) -> list[Route]:
    """Return a day's routes. Arrivals only give the order, since real driving times differ from the model's."""
    entries = []
    for rows in routes:
        name = rows[0].get("vehicle")
        own = [other for other in routes if other[0].get("vehicle") == name] if name else [rows]
        vehicle = _vehicle_type(problem, own)
        labels = {"vehicle": name and f"called {name}", "type": vehicle.name}
        labels["depot"] = problem.sites.names[vehicle.depot]
        for trip in [rows] if rows[0].get("route") else _with_reloads(rows, vehicle.capacity):
            stops = [{key: row.get(key) for key in ("site", "product", "quantity")} for row in trip]
            entries.append(labels | {"stops": stops})
    return read_routes(problem, entries, 1).get(1, [])


def _vehicle_type(problem: DailyProblem, routes: list[list[Document]]) -> VehicleType:
    """Return the type that a vehicle's rows name. Where they leave a choice, the smallest that holds its loads."""
    types = problem.usable_types or list(problem.vehicle_types)
    for column in ("type", "vehicle", "depot"):
        named = {loose_key(row[column]) for rows in routes for row in rows if row.get(column)}
        names = [problem.sites.names[each.depot] if column == "depot" else each.name for each in types]
        types = [each for each, name in zip(types, names, strict=True) if loose_key(name) in named] or types
    load = max(sum(row["quantity"] for row in rows) for rows in routes)
    site = problem.sites.index[routes[0][0]["site"]]
    return min(
        types, key=lambda each: (max(load - each.capacity, 0), each.capacity, problem.distances[each.depot, site])
    )


def _with_reloads(rows: list[Document], capacity: float) -> Iterator[list[Document]]:
    """Yield the trips of a vehicle's day. Without route numbers, it is taken to have reloaded when it had to."""
    trip: list[Document] = []
    for row in rows:
        if trip and sum(each["quantity"] for each in [*trip, row]) > capacity * (1 + 1e-9):
            yield trip
            trip = []
        trip.append(row)
    yield trip
