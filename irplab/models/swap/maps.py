"""A result on the map: its routes, a site's stock over time, and its service."""

import math

import numpy as np

from irplab.core.maps import MapRoute, Service, StockCurve, share_met
from irplab.core.result import Result
from irplab.models.swap.evaluate import Replay
from irplab.models.swap.problem import HOURS, SwapProblem


def map_routes(result: Result) -> list[MapRoute]:
    """A move takes a tank to a station, and the station's old one to a source."""
    problem = result.problem_as(SwapProblem)
    return [
        MapRoute(f"Day {day + 1}", f"Tank {problem.tanks[tank].name}", [source, station, return_to], [math.nan])
        for day, tank, source, station, return_to in sorted(Replay(problem, result.plan).moves)
    ]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(SwapProblem)
    times = (np.arange(problem.periods * HOURS)[:, None] + [0, 1]).ravel() / HOURS
    return [StockCurve(times, Replay(problem, result.plan).level[site].ravel(), problem.tank_capacity, "as planned")]


def service(result: Result) -> Service:
    problem = result.problem_as(SwapProblem)
    level, demand = Replay(problem, result.plan).level, problem.demand[problem.stations].sum()
    return share_met(demand - (level[..., 0] - level[..., 1]).sum(), demand)
