"""A plan as routes of site numbers, and as the dict that users see."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from irplab.core.inputs import LARGEST, Document, Parameter
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.plans import QUANTITY, number_of, read_each, value_of
from irplab.routing.route import Route, Stop

_SHAPE = '{"routes": [{"period": 1, "vehicle": 1, "stops": [{"site": "3", "arrival": 125, "quantity": 80}]}]}'
_ARRIVAL = Parameter("arrival", 0.0, "", low=-LARGEST, per_hour=60)
_VEHICLE = Parameter("vehicle", 1, "", "integer", low=1)


class Visit(NamedTuple):
    """A stop as its customer sees it. They sort by time, and ties by vehicle."""

    slot: int
    arrival: float
    vehicle: int
    quantity: float


def visits_by_site(routes: Iterable[Route]) -> dict[int, list[Visit]]:
    visits = defaultdict(list)
    for route in routes:
        for stop in route.stops:
            visits[stop.site].append(Visit(route.slot, stop.arrival, route.vehicle, stop.quantity))
    for each in visits.values():
        each.sort()
    return visits


def read_plan(problem: ConsistentProblem, plan: Document) -> list[Route]:
    """Return the routes that have stops, in order of time. Where demand is random, a missing quantity is NaN."""
    period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)
    subperiod = Parameter("subperiod", 1, "", "integer", low=1, high=problem.subperiods)
    counted: Counter[int] = Counter()

    def stop(entry: Document) -> Stop:
        site, arrival = number_of(entry, "site", problem.sites.index), value_of(entry, _ARRIVAL)
        left_open = problem.random_demand and entry.get("quantity") is None
        return Stop(site, math.nan if left_open else value_of(entry, QUANTITY), arrival)

    def route(entry: Document) -> Route:
        part = 1 if problem.subperiods == 1 and entry.get("subperiod") is None else value_of(entry, subperiod)
        slot = (value_of(entry, period) - 1) * problem.subperiods + part - 1
        counted[slot] += 1
        vehicle = counted[slot] if entry.get("vehicle") is None else value_of(entry, _VEHICLE)
        return Route(slot, vehicle - 1, read_each(entry, "stops", "stop", stop, _SHAPE))

    routes = read_each(plan, "routes", "Route", route, _SHAPE)
    return sorted((route for route in routes if route.stops), key=lambda route: route[:2])


def labels(problem: ConsistentProblem, route: Route) -> dict[str, int]:
    """Return a route's period, subperiod and vehicle, as plans count them."""
    period, subperiod = divmod(route.slot, problem.subperiods)
    return {"period": period + 1, "subperiod": subperiod + 1, "vehicle": route.vehicle + 1}


def as_plan(problem: ConsistentProblem, routes: Iterable[Route]) -> Document:
    def stop(site: int, quantity: float, arrival: float, *_: object) -> Document:
        known = None if math.isnan(quantity) else float(f"{quantity:.12g}") + 0.0
        return {"site": problem.sites.names[site], "arrival": float(f"{arrival:.12g}") + 0.0, "quantity": known}

    return {"routes": [labels(problem, route) | {"stops": [stop(*each) for each in route.stops]} for route in routes]}
