"""A plan as routes of site numbers, and as the dict that users see."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from irplab.core.plans import QUANTITY, number_of, read_each, value_of
from irplab.models.fuel.problem import FuelProblem

_SHAPE = '{"routes": [{"vehicle": "large", "stops": [{"site": "7", "quantity": 2}]}]}'


class Route(NamedTuple):
    truck: int  # its position in `problem.trucks`
    tour: tuple[int, ...]
    quantities: tuple[float, ...]  # compartments for each stop


def read_plan(problem: FuelProblem, plan: Any) -> list[Route]:
    """The routes that have stops."""
    trucks = {truck.name: number for number, truck in enumerate(problem.trucks)}

    def stop(entry: Any) -> tuple[int, float]:
        return number_of(entry, "site", problem.sites.index), value_of(entry, QUANTITY)

    def route(entry: Any) -> Route:
        stops = read_each(entry, "stops", "stop", stop, _SHAPE)
        return Route(number_of(entry, "vehicle", trucks), tuple(i for i, _ in stops), tuple(q for _, q in stops))

    return [route for route in read_each(plan, "routes", "Route", route, _SHAPE) if route.tour]


def as_plan(problem: FuelProblem, routes: Iterable[Route]) -> dict[str, Any]:
    def stops(route: Route) -> list[dict[str, Any]]:
        pairs = zip(route.tour, route.quantities, strict=True)
        return [{"site": problem.sites.names[i], "quantity": q if q % 1 else int(q)} for i, q in pairs]

    return {"routes": [{"vehicle": problem.trucks[route.truck].name, "stops": stops(route)} for route in routes]}
