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
    in_time: np.ndarray  # whether the trip is possible


def direct_trips(problem: DailyProblem, vehicle: VehicleType) -> DirectTrips:
    """Return the trips of one type to all sites."""
    depot, sites = vehicle.depot, np.arange(len(problem.sites))
    there, back = problem.times[depot], problem.service + problem.times[:, depot]
    earliest, latest = np.maximum(vehicle.start + there, problem.opens), np.minimum(problem.closes, vehicle.end - back)
    in_time = (earliest <= latest + 1e-9) & (there + back <= vehicle.shift + 1e-9)
    distance = problem.distance(depot, sites) + problem.distance(sites, depot)
    return DirectTrips(distance, there + back, earliest, latest, in_time)


def can_serve(problem: DailyProblem) -> np.ndarray:
    """Return by type and site whether there is such a vehicle, which gets there in time and holds the minimum drop."""
    return np.array(
        [
            direct_trips(problem, each).in_time & (each.capacity >= problem.least_drop) & (each.available > 0)
            for each in problem.vehicle_types
        ]
    )
