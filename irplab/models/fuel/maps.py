"""A result on the map: its routes, a site's stock over time, and its service."""

from irplab.core.maps import MapRoute, Service, StockCurve, share_met
from irplab.core.result import Result
from irplab.models.fuel.evaluate import delivered, expected
from irplab.models.fuel.plan import read_plan
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.maps import as_map_route, sawtooth


def map_routes(result: Result) -> list[MapRoute]:
    problem = result.problem_as(FuelProblem)
    return [
        as_map_route(route, "Tonight", vehicle=f"Truck {number} ({problem.trucks[route.vehicle].name})")
        for number, route in enumerate(read_plan(problem, result.plan), 1)
    ]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(FuelProblem)
    level = problem.opening + delivered(problem, read_plan(problem, result.plan))
    left, caption = expected(problem, level)[0], "in compartments, with what is left on average"
    return [sawtooth(problem.opening[site], level[[site]], left[[site]], problem.tank[site], caption)]


def service(result: Result) -> Service:
    problem = result.problem_as(FuelProblem)
    level = problem.opening + delivered(problem, read_plan(problem, result.plan))
    left, short = (figures[1:].sum() for figures in expected(problem, level))
    return share_met(short, level[1:].sum() - left + short)
