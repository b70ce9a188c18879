"""Which vehicles can serve a site, on a trip for it alone."""

from typing import NamedTuple

import numpy as np

from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem


class DirectTrips(NamedTuple):
    """A trip to each site and back, for one type of vehicle. The arrays go by site."""

    distance: np.ndarray
    duration: np.ndarray  # with the time at the stop
    earliest: np.ndarray  # arrival
    latest: np.ndarray  # arrival that keeps the window and the end of the day
    in_time: np.ndarray  # whether the clock allows the trip
    possible: np.ndarray  # and the site allows the vehicle too
    cost: np.ndarray  # with the stop's fee, but without the vehicle's fixed cost


def direct_trips(problem: DailyProblem, vehicle: VehicleType) -> DirectTrips:
    """Return the trips of one type to all sites."""
    depot, sites = vehicle.depot, np.arange(len(problem.sites))
    there, back = problem.times[depot], problem.service + problem.times[:, depot]
    earliest, latest = np.maximum(vehicle.start + there, problem.opens), np.minimum(problem.closes, vehicle.end - back)
    in_time = (earliest <= latest + 1e-9) & (there + back <= vehicle.shift + 1e-9)
    distance = problem.distance(depot, sites) + problem.distance(sites, depot)
    cost = vehicle.distance_cost * distance + vehicle.time_cost * (there + back) + problem.stop_cost
    return DirectTrips(distance, there + back, earliest, latest, in_time, in_time & problem.allowed[vehicle], cost)


def can_serve(problem: DailyProblem) -> np.ndarray:
    """Return by type and site whether there is such a vehicle, which can make the trip and holds the minimum drop."""
    return np.array(
        [
            direct_trips(problem, each).possible & (each.capacity >= problem.least_drop) & (each.available > 0)
            for each in problem.vehicle_types
        ]
    )
