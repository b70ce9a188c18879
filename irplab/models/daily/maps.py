"""A result on the map: its routes, a site's stock over time, and its service."""

import numpy as np

from irplab.core.maps import MapRoute, Service, StockCurve
from irplab.core.result import Result
from irplab.models.daily.demand import forecast
from irplab.models.daily.evaluate import recorded_flows
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.rules import delivered
from irplab.models.daily.tables import driven
from irplab.models.daily.timetable import clock
from irplab.routing.maps import as_map_route, sawtooth
from irplab.routing.route import by_slot


def map_routes(result: Result) -> list[MapRoute]:
    """Today's, or all of a replay."""
    problem = result.problem_as(DailyProblem)
    return [as_map_route(route, problem.day_name(route.slot + 1), clock) for route in driven(result)]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    """One for each of the site's tanks."""
    problem, by_day = result.problem_as(DailyProblem), by_slot(driven(result))
    if problem.replay_from:
        flows, caption = recorded_flows(problem)[0], "as replayed"
    else:
        flows, caption = forecast(problem, 1, 7).mean, "as forecast, if nobody comes after today"
    tanks, sign = problem.tanks, -1 if problem.collection else 1
    moved = np.column_stack([delivered(problem, by_day.get(day, [])) for day in range(flows.shape[1])])
    curves = []
    for tank in np.flatnonzero(tanks.site == site):
        filled, closing = [], [tanks.stock[tank]]
        for brought, used in zip(moved[tank], flows[tank], strict=True):
            filled.append(closing[-1] + sign * brought)
            closing.append(np.clip(filled[-1] - sign * used, 0, tanks.capacity[tank]))
        about = caption if tanks.keys[tank][1] is None else f"of {tanks.keys[tank][1]}, {caption}"
        curves.append(sawtooth(closing[0], np.array(filled), np.array(closing[1:]), tanks.capacity[tank], about))
    return curves


def service(result: Result) -> Service:
    share = result.details["figures"]["fill_rate"]
    return Service(share, "of what comes in fits") if result.problem_as(DailyProblem).collection else Service(share)
