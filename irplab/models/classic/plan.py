"""A plan as routes of site numbers, and as the dict that users see."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from irplab.core.inputs import Parameter
from irplab.core.plans import QUANTITY, number_of, read_each, value_of
from irplab.models.classic.problem import ClassicProblem

_SHAPE = '{"routes": [{"period": 1, "stops": [{"site": "3", "quantity": 81}]}]}'


class Route(NamedTuple):
    period: int  # counted from 1
    stops: list[tuple[int, float]]  # site and quantity, in driving order

    @property
    def tour(self) -> list[int]:
        return [site for site, _ in self.stops]

    @property
    def load(self) -> float:
        return sum(quantity for _, quantity in self.stops)


def read_plan(problem: ClassicProblem, plan: Any) -> list[Route]:
    """The routes that have stops, by period."""
    period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)

    def stop(entry: Any) -> tuple[int, float]:
        return number_of(entry, "site", problem.sites.index), value_of(entry, QUANTITY)

    def route(entry: Any) -> Route:
        return Route(value_of(entry, period), read_each(entry, "stops", "stop", stop, _SHAPE))

    routes = read_each(plan, "routes", "Route", route, _SHAPE)
    return sorted((route for route in routes if route.stops), key=lambda route: route.period)


def as_plan(problem: ClassicProblem, routes: Iterable[Route]) -> dict[str, Any]:
    def stop(site: int, quantity: float) -> dict[str, Any]:
        return {"site": problem.sites.names[site], "quantity": int(quantity) if quantity % 1 == 0 else float(quantity)}

    return {"routes": [{"period": r.period, "stops": [stop(*each) for each in r.stops]} for r in routes]}
