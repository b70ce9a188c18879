"""A result on the map: its routes, a site's stock over time, and its service."""

from irplab.core.maps import MapRoute, Service, StockCurve
from irplab.core.result import Result
from irplab.models.classic.evaluate import replay
from irplab.models.classic.plan import read_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.maps import as_map_route, sawtooth


def map_routes(result: Result) -> list[MapRoute]:
    routes = read_plan(result.problem_as(ClassicProblem), result.plan)
    return [as_map_route(route, f"Period {route.slot + 1}") for route in routes]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(ClassicProblem)
    opening, filled, closing = (level[:, site] for level in replay(problem, read_plan(problem, result.plan)))
    return [sawtooth(opening[0], filled, closing, problem.highest[site], "as planned")]


def service(result: Result) -> Service | None:
    """A plan in which anyone runs out breaks the rules."""
    return None if result.status == "infeasible" else Service(1.0)
