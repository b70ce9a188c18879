"""A result on the map: its routes, a site's stock over time, and its service."""

import numpy as np

from irplab.core.maps import MapRoute, Service, StockCurve, share_met
from irplab.core.result import Result
from irplab.models.swap.evaluate import Replay
from irplab.models.swap.problem import HOURS, SwapProblem


def map_routes(result: Result) -> list[MapRoute]:
    """A move is two routes: a tank goes to a station, and the one that stood there goes on to a source."""
    problem = result.problem_as(SwapProblem)
    replay, routes = Replay(problem, result.plan), []
    for move, (old_tank, brought, _) in sorted(replay.swapped.items()):
        day, hour = f"Day {move.day + 1}", f"{problem.swap_hour[move.source, move.station]:02}:00"
        new, old = (f"Tank {problem.tanks[tank].name}" for tank in (move.tank, old_tank))
        routes.append(MapRoute(day, new, [move.source, move.station], [brought], [hour]))
        routes.append(MapRoute(day, old, [move.station, move.return_to], []))
    return routes


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(SwapProblem)
    times = (np.arange(problem.periods * HOURS)[:, None] + [0, 1]).ravel() / HOURS
    return [StockCurve(times, Replay(problem, result.plan).level[site].ravel(), problem.tank_capacity, "as planned")]


def service(result: Result) -> Service:
    problem = result.problem_as(SwapProblem)
    level, demand = Replay(problem, result.plan).level, problem.demand[problem.stations].sum()
    return share_met(demand - (level[..., 0] - level[..., 1]).sum(), demand)
