"""What one more visit would add to a day's routes, if any vehicle has the time and the room for it."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route
from irplab.models.daily.timetable import Stop, depot_stop, fits_in_shift, heads, stops_of, tails, visit_stop


class Gap(NamedTuple):
    """A place between two stops, or for a new trip."""

    vehicle: VehicleType
    head: Stop  # all that the vehicle does before it
    tail: Stop  # and after it
    room: float
    fixed_cost: float  # where the vehicle would otherwise stay at home


class SpareCapacity:
    """The gaps in one day's routes. The other visits keep their order, but may move within their windows."""

    def __init__(self, problem: DailyProblem, routes: Sequence[Route]) -> None:
        self.problem = problem
        self.gaps = [gap for route in routes for gap in self._gaps_in(route)]
        for vehicle in problem.vehicle_types:
            if sum(route.vehicle_type == vehicle for route in routes) < vehicle.available:
                depot = depot_stop(vehicle, reloads=False)
                self.gaps.append(Gap(vehicle, depot, depot, vehicle.capacity, vehicle.fixed_cost))

    def cheapest_visit(self, site: int, quantity: float) -> float:
        """Return the cost of bringing a quantity, or a full load if it is more. Infinite if no vehicle can."""
        problem, distances = self.problem, self.problem.distances
        visit = visit_stop(problem, site, (problem.opens[site], problem.closes[site]))

        def cost(gap: Gap) -> float:
            before, after = gap.head.site, gap.tail.site
            detour = distances[before, site] + distances[site, after] - distances[before, after]
            return gap.vehicle.distance_cost * detour + gap.fixed_cost + problem.stop_cost

        def has_room(gap: Gap) -> bool:
            return gap.room >= max(min(quantity, gap.vehicle.capacity), problem.least_drop[site]) * (1 - 1e-9)

        for gap in sorted(filter(has_room, self.gaps), key=cost):
            if fits_in_shift(problem, gap.vehicle, [gap.head, visit, gap.tail]):
                return max(float(cost(gap)), 0.0)
        return math.inf

    def _gaps_in(self, route: Route) -> Iterator[Gap]:
        problem, vehicle = self.problem, route.vehicle_type
        stops = stops_of(problem, route, [(problem.opens[v.site], problem.closes[v.site]) for v in route.visits])
        before, after = list(heads(problem, stops)), tails(problem, stops)
        rooms = [vehicle.capacity - trip.load for trip in route.trips for _ in pairwise(trip.path(vehicle.depot))]
        for place, room in enumerate(rooms):
            yield Gap(vehicle, before[place], after[place + 1], room, 0.0)
        if len(route.trips) < vehicle.max_trips:
            reload = depot_stop(vehicle, reloads=True)
            for place in (place for place, stop in enumerate(stops[:-1]) if problem.is_depot[stop.site]):
                yield Gap(vehicle, before[place], tails(problem, [reload, after[place + 1]])[0], vehicle.capacity, 0.0)
            *_, back = heads(problem, [before[-2], reload])
            yield Gap(vehicle, back, stops[-1], vehicle.capacity, 0.0)
