"""Algorithm 5, the thesis's sample average estimator. It picks the quantities with all demand known."""

from itertools import groupby

import numpy as np

from irplab.models.consistent.methods.alns import stocks, tours
from irplab.models.continuous.problem import ContinuousProblem
from irplab.routing.route import Route


class Hindsight:
    def __init__(self, problem: ContinuousProblem, routes: list[Route]) -> None:
        """The routes must keep the rules, and be in order of time."""
        self.data = tours.SearchData.of(problem)
        self.stops = tours.no_routes(self.data)
        for slot, same_day in groupby(routes, lambda route: route.slot):
            for vehicle, route in enumerate(same_day):
                place = tours.departure(self.data, slot, vehicle)
                for stop in route.stops:
                    place = tours.insert(self.data, self.stops, stop.site, place, stop.arrival, 0.0)
        # Last, since half a route may have pushed its stops around.
        for route in routes:
            for stop in route.stops:
                self.stops["time"][tours.visit(self.data, stop.site, route.slot)] = stop.arrival

    def shortfalls(self, demand: np.ndarray) -> np.ndarray:
        """Return the optimum of the second stage, 3.14 to 3.23, in units, by scenario."""
        return np.array([stocks.least_shortfall(self.data, self.stops, used) for used in stocks.cumulative(demand)])
