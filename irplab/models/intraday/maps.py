"""A result on the map: its routes, a site's stock over time, and its service."""

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.maps import MapRoute, Service, StockCurve, share_met
from irplab.core.result import Result
from irplab.models.intraday.evaluate import simulate
from irplab.models.intraday.policy import Timetable
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.maps import as_map_route, sawtooth


def map_routes(result: Result) -> list[MapRoute]:
    """Return what the policy does if demand is at its mean."""
    problem = result.problem_as(IntradayProblem)
    days = Timetable(problem, result.details).days
    return [as_map_route(route, f"Day {day + 1}", problem.clock) for day, routes in days.items() for route in routes]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(IntradayProblem)
    week = simulate(Timetable(problem, result.details), problem.demand)
    opening, closing = problem.opening[site], week.stocks[site]
    filled = np.append(opening, closing[:-1]) + week.delivered[site]
    return [sawtooth(opening, filled, closing, problem.storage[site], "under the mean demand", problem.subperiods)]


def service(result: Result) -> Service:
    """Demand under 0 counts as none."""
    problem = result.problem_as(IntradayProblem)
    demand = Normal(problem.demand, problem.deviation).expected_above(0).sum()
    return share_met(sum(site["lost"] for site in result.details["sites"]), demand)
