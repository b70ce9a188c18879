"""A plan as routes of site numbers, and as the dict that users see."""

from collections.abc import Iterable

from irplab.core.inputs import Document
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.plans import number_of, read_each, read_stop, stop_entries
from irplab.routing.route import Route, Stop

_SHAPE = '{"routes": [{"vehicle": "large", "stops": [{"site": "7", "quantity": 2}]}]}'


def trip(kind: int, tour: Iterable[int], quantities: Iterable[float]) -> Route:
    """Return a truck of the type `problem.trucks[kind]`, with so many compartments for each stop.

    It can be a dict's key.
    """
    return Route(0, kind, tuple(map(Stop, tour, quantities)))


def read_plan(problem: FuelProblem, plan: Document) -> list[Route]:
    """Return the routes that have stops."""
    trucks = {truck.name: number for number, truck in enumerate(problem.trucks)}

    def route(entry: Document) -> Route:
        stops = read_each(entry, "stops", "stop", lambda stop: read_stop(stop, problem.sites), _SHAPE)
        return Route(0, number_of(entry, "vehicle", trucks), stops)

    return [route for route in read_each(plan, "routes", "Route", route, _SHAPE) if route.stops]


def as_plan(problem: FuelProblem, routes: Iterable[Route]) -> Document:
    return {
        "routes": [{"vehicle": problem.trucks[r.vehicle].name, "stops": stop_entries(r, problem.sites)} for r in routes]
    }
