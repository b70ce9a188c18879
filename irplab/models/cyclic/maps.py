"""A result on the map: its routes, a site's stock over time, and its service."""

import numpy as np

from irplab.core.maps import MapRoute, Service, StockCurve
from irplab.core.result import Result
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.routing.maps import sawtooth


def map_routes(result: Result) -> list[MapRoute]:
    """A cluster's route stands once for each of its days, with the mean quantities."""
    problem = result.problem_as(CyclicProblem)
    clusters = read_plan(problem, result.plan)
    driven = [(trip, number) for number, cluster in enumerate(clusters) for trip in trips(problem, cluster)]
    return [
        MapRoute(
            problem.day_name(trip.day) if problem.cycle_length == 7 else f"Day {trip.day}",
            f"Route {number + 1}",
            [0, *clusters[number].tour, 0],
            trip.quantities.mean.tolist(),
        )
        for trip, number in sorted(driven, key=lambda pair: pair[0].day)
    ]


def stock_curves(result: Result, site: int) -> list[StockCurve]:
    problem = result.problem_as(CyclicProblem)
    cluster = next((each for each in read_plan(problem, result.plan) if site in each.tour and each.days), None)
    if cluster is None:
        return []
    targets = {trip.day: trip.base_stocks[list(cluster.tour).index(site)] for trip in trips(problem, cluster)}
    stock, mornings, use = 0.0, [], problem.demand.mean[site]
    for day in 2 * list(range(1, problem.cycle_length + 1)):  # the first cycle only leads up to the second
        mornings.append(targets.get(day, stock))
        stock = mornings[-1] - use
    filled = np.array(mornings[problem.cycle_length :])
    return [sawtooth(stock, filled, filled - use, problem.tank[site], "through a cycle, under the mean demand")]


def service(result: Result) -> Service:
    """Each delivery fills up to exactly that chance. Demand that is not met waits, so none is lost."""
    return Service(result.problem_as(CyclicProblem).service_level, "of the deliveries last until the next")
