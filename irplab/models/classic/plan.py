"""A plan as routes of site numbers, and as the dict that users see."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any, NamedTuple

from irplab.core.inputs import Parameter
from irplab.core.plans import QUANTITY, number_of, numbered_vehicles, read_each, value_of, vehicle_of
from irplab.models.classic.problem import ClassicProblem

_SHAPE = '{"routes": [{"period": 1, "stops": [{"site": "3", "quantity": 81}]}]}'


class Route(NamedTuple):
    period: int  # counted from 1
    stops: list[tuple[int, float]]  # site and quantity, in driving order
    vehicle: int | None = None  # counted from 1; None for any that is free

    @property
    def tour(self) -> list[int]:
        return [site for site, _ in self.stops]

    @property
    def load(self) -> float:
        return sum(quantity for _, quantity in self.stops)


def read_plan(problem: ClassicProblem, plan: Any) -> list[Route]:
    """The routes that have stops, by period, each with a vehicle."""
    period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)

    def stop(entry: Any) -> tuple[int, float]:
        return number_of(entry, "site", problem.sites.index), value_of(entry, QUANTITY)

    def route(entry: Any) -> Route:
        return Route(value_of(entry, period), read_each(entry, "stops", "stop", stop, _SHAPE), vehicle_of(entry))

    routes = read_each(plan, "routes", "Route", route, _SHAPE)
    numbered = []
    for same_period in by_period(route for route in routes if route.stops).values():
        vehicles = numbered_vehicles([route.vehicle for route in same_period])
        numbered += [route._replace(vehicle=vehicle) for route, vehicle in zip(same_period, vehicles, strict=True)]
    return numbered


def by_period(routes: Iterable[Route]) -> dict[int, list[Route]]:
    ordered = sorted(routes, key=lambda route: route.period)
    return {period: list(same) for period, same in groupby(ordered, lambda route: route.period)}


def as_plan(problem: ClassicProblem, routes: Iterable[Route]) -> dict[str, Any]:
    def stop(site: int, quantity: float) -> dict[str, Any]:
        return {"site": problem.sites.names[site], "quantity": int(quantity) if quantity % 1 == 0 else float(quantity)}

    def entry(position: int, route: Route) -> dict[str, Any]:
        """Unless a route says otherwise, a period's first is that of vehicle 1, and so on."""
        vehicle = {} if route.vehicle in (None, position) else {"vehicle": route.vehicle}
        return {"period": route.period, **vehicle, "stops": [stop(*each) for each in route.stops]}

    return {
        "routes": [entry(*each) for same_period in by_period(routes).values() for each in enumerate(same_period, 1)]
    }
