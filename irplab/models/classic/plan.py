"""A plan as routes of site numbers, and as the dict that users see."""

from collections.abc import Iterable

from irplab.core.inputs import Document, Parameter
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.plans import ANY_VEHICLE, read_each, read_stop, stop_entries, value_of, vehicle_of, with_vehicles
from irplab.routing.route import Route, by_slot

_SHAPE = '{"routes": [{"period": 1, "stops": [{"site": "3", "quantity": 81}]}]}'


def read_plan(problem: ClassicProblem, plan: Document) -> list[Route]:
    """Return the routes that have stops, by period, each with a vehicle."""
    period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)

    def route(entry: Document) -> Route:
        stops = read_each(entry, "stops", "stop", lambda stop: read_stop(stop, problem.sites), _SHAPE)
        return Route(value_of(entry, period) - 1, vehicle_of(entry), stops)

    return with_vehicles(read_each(plan, "routes", "Route", route, _SHAPE))


def as_plan(problem: ClassicProblem, routes: Iterable[Route]) -> Document:
    """Return the routes as users see them.

    Unless a route says otherwise, a period's first is that of vehicle 1, and so on.
    """
    entries = []
    for same_period in by_slot(routes).values():
        for position, route in enumerate(same_period):
            vehicle = {} if route.vehicle in (ANY_VEHICLE, position) else {"vehicle": route.vehicle + 1}
            entries.append({"period": route.slot + 1, **vehicle, "stops": stop_entries(route, problem.sites)})
    return {"routes": entries}
