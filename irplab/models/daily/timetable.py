"""When a vehicle is where."""

import math
from collections.abc import Sequence

from irplab.models.daily.plan import by_vehicle, visits
from irplab.models.daily.problem import DailyProblem
from irplab.routing.route import Route


def with_arrivals(problem: DailyProblem, routes: Sequence[Route]) -> list[Route]:
    """One day's routes, vehicle by vehicle, with each arrival that is missing filled in.

    A vehicle drives on as soon as it can. But it starts later where that spares it a wait, which would eat its shift.
    """
    timed = []
    for of_vehicle in by_vehicle(routes):
        _, delay = _drive(problem, of_vehicle, problem.opens[0])
        timed += _drive(problem, of_vehicle, problem.opens[0] + delay)[0]
    return timed


def _drive(problem: DailyProblem, routes: Sequence[Route], time: float) -> tuple[list[Route], float]:
    """The routes with arrivals, and how much of their waiting a later start could save without being late anywhere."""
    timed, waited, leeway = [], 0.0, math.inf
    for route in routes:
        here, stops = 0, []
        for visit in visits(route):
            site, given = visit[0].site, visit[0].arrival
            soonest = time + problem.times[here, site]
            arrival, latest = (
                (max(soonest, problem.opens[site]), problem.closes[site]) if math.isnan(given) else (given,) * 2
            )
            waited += max(arrival - soonest, 0)
            leeway = min(leeway, waited + latest - arrival)
            stops += [stop._replace(arrival=float(arrival)) for stop in visit]
            here, time = site, arrival + problem.service[site]
        time += problem.times[here, 0] + problem.reload_time
        timed.append(route._replace(stops=stops))
    return timed, max(0.0, min(waited, leeway))


def leaves(problem: DailyProblem, route: Route) -> float:
    """When a route leaves the depot, so as to arrive at its first stop on time."""
    return float(route.stops[0].arrival - problem.times[0, route.stops[0].site])


def returns(problem: DailyProblem, route: Route) -> float:
    last = route.stops[-1]
    return float(last.arrival + problem.service[last.site] + problem.times[last.site, 0])


def clock(minutes: float) -> str:
    """As in 08:30."""
    whole = math.floor(minutes + 0.5)
    return f"{whole // 60:02d}:{whole % 60:02d}"
