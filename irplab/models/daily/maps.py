"""A result on the map: its routes, a site's stock over time, and its service."""

import numpy as np

from irplab.core.maps import MapRoute, Service, StockCurve
from irplab.core.result import Result
from irplab.models.daily.demand import forecast, recorded_flows
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route
from irplab.models.daily.tables import all_trips, driven
from irplab.models.daily.timetable import clock


def map_routes(result: Result) -> list[MapRoute]:
    """Return today's trips, or all of a replay."""
    problem = result.problem_as(DailyProblem)
    return [
        MapRoute(
            problem.day_name(period),
            f"Vehicle {route.vehicle + 1}",
            trip.path(route.vehicle_type.depot),
            [visit.quantity for visit in trip.visits],
            [clock(visit.arrival) for visit in trip.visits],
        )
        for period, route, _, trip in all_trips(result)
    ]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    """Return a curve for each of the site's tanks."""
    problem, by_period = result.problem_as(DailyProblem), driven(result)
    if problem.replay_from:
        flows, caption = recorded_flows(problem)[0][:, : result.details["periods"]], "as replayed"
    else:
        flows, caption = forecast(problem, 1, 7).mean, "as forecast, if nobody comes after today"
    curves = []
    for tank in problem.tanks.of_site(site):
        about = caption if (product := problem.tanks.product(tank)) is None else f"of {product}, {caption}"
        times, levels = np.transpose(_corners(problem, tank, flows[tank], by_period))
        curves.append(StockCurve(times, levels, float(problem.tanks.capacity[tank]), about))
    return curves


def _corners(
    problem: DailyProblem, tank: int, demands: np.ndarray, by_period: dict[int, list[Route]]
) -> list[tuple[float, float]]:
    """Return the points of a tank's curve. Within a day, time runs with the share of its demand that has come."""
    tanks, sign = problem.tanks, -1 if problem.collection else 1
    corners = [(0.0, float(tanks.stock[tank]))]

    def go_to(time: float, change: float) -> None:
        corners.append((time, float(np.clip(corners[-1][1] + sign * change, 0, tanks.capacity[tank]))))

    for day, demand in enumerate(demands):
        visits = [v for route in by_period.get(day + 1, []) for v in route.visits if v.site == tanks.site[tank]]
        for visit in sorted(visits, key=lambda visit: visit.arrival):
            time = day + float(problem.share_used(visit.site, visit.arrival))
            go_to(time, -demand * (time - corners[-1][0]))
            go_to(time, sum(delivery.quantity for delivery in visit.deliveries if delivery.tank == tank))
        go_to(day + 1, -demand * (day + 1 - corners[-1][0]))
    return corners


def service(result: Result) -> Service:
    share = result.details["figures"]["fill_rate"]
    return Service(share, "of what comes in fits") if result.problem_as(DailyProblem).collection else Service(share)
