"""What one more visit would add to a day's routes, if any vehicle has the time and the room for it."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from irplab.models.daily.compartments import fits_compartments
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.models.daily.timetable import Stop, depot_stop, fits_in_shift, heads, stops_of, tails, visit_stop

NEW_TRIP = Trip(())


class Gap(NamedTuple):
    """A place between two stops, or for a new trip."""

    vehicle: VehicleType
    head: Stop  # all that the vehicle does before it
    tail: Stop  # and after it
    trip: Trip  # that the visit would join
    fixed_cost: float  # where the vehicle would otherwise stay at home


class SpareCapacity:
    """The gaps in one day's routes. The other visits keep their order, but may move within their windows."""

    def __init__(self, problem: DailyProblem, period: int, routes: Sequence[Route]) -> None:
        self.problem, is_open = problem, problem.is_open(period)[:, 0]
        self.gaps = [gap for route in routes for gap in self._gaps_in(route)]
        for vehicle in problem.vehicle_types:
            if sum(route.vehicle_type == vehicle for route in routes) < vehicle.available and is_open[vehicle.depot]:
                depot = depot_stop(vehicle, reloads=False)
                self.gaps.append(Gap(vehicle, depot, depot, NEW_TRIP, vehicle.fixed_cost))

    def cheapest_visit(self, tank: int, quantity: float, types: Container[VehicleType]) -> float:
        """Return the cost of bringing a quantity, or a full load if it is more. Infinite if none of the `types` can."""
        problem, site = self.problem, int(self.problem.tanks.site[tank])
        visit = visit_stop(problem, site, (problem.opens[site], problem.closes[site]))

        def cost(gap: Gap) -> float:
            before, after = gap.head.site, gap.tail.site
            detour, minutes = problem.legs[before, site] + problem.legs[site, after] - problem.legs[before, after]
            driving = gap.vehicle.distance_cost * detour + gap.vehicle.time_cost * (minutes + problem.service[site])
            return driving + gap.fixed_cost + problem.stop_cost

        def has_room(gap: Gap) -> bool:
            drop = max(min(quantity, gap.vehicle.capacity), problem.least_drop[site]) * (1 - 1e-9)
            longer = Trip((*gap.trip.visits, Visit(site, (Delivery(tank, drop),))))
            return longer.load <= gap.vehicle.capacity and fits_compartments(problem.tanks, gap.vehicle, longer)

        for gap in sorted((gap for gap in self.gaps if gap.vehicle in types), key=cost):
            if has_room(gap) and fits_in_shift(problem, gap.vehicle, [gap.head, visit, gap.tail]):
                return max(float(cost(gap)), 0.0)
        return math.inf

    def _gaps_in(self, route: Route) -> Iterator[Gap]:
        problem, vehicle = self.problem, route.vehicle_type
        stops = stops_of(problem, route, [(problem.opens[v.site], problem.closes[v.site]) for v in route.visits])
        before, after = list(heads(problem, stops)), tails(problem, stops)
        by_leg = [trip for trip in route.trips for _ in pairwise(trip.path(vehicle.depot))]
        for place, trip in enumerate(by_leg):
            yield Gap(vehicle, before[place], after[place + 1], trip, 0.0)
        if len(route.trips) < vehicle.max_trips:
            reload = depot_stop(vehicle, reloads=True)
            for place in (place for place, stop in enumerate(stops[:-1]) if problem.is_depot[stop.site]):
                yield Gap(vehicle, before[place], tails(problem, [reload, after[place + 1]])[0], NEW_TRIP, 0.0)
            *_, back = heads(problem, [before[-2], reload])
            yield Gap(vehicle, back, stops[-1], NEW_TRIP, 0.0)
