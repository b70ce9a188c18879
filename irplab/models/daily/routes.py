"""One day's driving. A vehicle's route is one or more trips from its depot, and a trip is a row of visits.

Users see each trip as a route of its own, with its vehicle's number. `plan.py` converts between the two.
"""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from irplab.core.problem import Problem
from irplab.models.daily.fleet import VehicleType


class Delivery(NamedTuple):
    """What a visit brings to one tank or, in a collection, takes from it."""

    tank: int
    quantity: float


class Visit(NamedTuple):
    """A stop at a site, with a delivery for each product."""

    site: int
    deliveries: tuple[Delivery, ...]
    arrival: float = math.nan  # in minutes after midnight; NaN until the route is scheduled

    @property
    def quantity(self) -> float:
        return sum(delivery.quantity for delivery in self.deliveries)


class Trip(NamedTuple):
    """A drive from the depot along some visits, and back."""

    visits: tuple[Visit, ...]

    @property
    def load(self) -> float:
        """The load of all products together."""
        return sum(visit.quantity for visit in self.visits)

    def path(self, depot: int) -> list[int]:
        """Return the sites in driving order, with the depot at both ends."""
        return [depot, *(visit.site for visit in self.visits), depot]

    def distance(self, problem: Problem, depot: int) -> float:
        """Return the length of its path."""
        path = self.path(depot)
        return float(problem.distance(path[:-1], path[1:]).sum())


class Route(NamedTuple):
    """All that one vehicle drives on one day."""

    vehicle: int  # counted from 0, through the whole fleet
    vehicle_type: VehicleType
    trips: tuple[Trip, ...]  # in driving order

    @property
    def visits(self) -> list[Visit]:
        return [visit for trip in self.trips for visit in trip.visits]

    def distance(self, problem: Problem) -> float:
        """Return the length of all its trips."""
        return sum(trip.distance(problem, self.vehicle_type.depot) for trip in self.trips)

    def with_visits(self, visits: Iterable[Visit]) -> "Route":
        """Return the route with these in the places of its own `visits`."""
        others = iter(visits)
        return self._replace(trips=tuple(Trip(tuple(next(others) for _ in trip.visits)) for trip in self.trips))

    def with_quantities(self, quantity_of: Callable[[Delivery], float]) -> "Route":
        """Return the route with another quantity for each delivery."""
        return self.with_visits(
            visit._replace(deliveries=tuple(Delivery(each.tank, quantity_of(each)) for each in visit.deliveries))
            for visit in self.visits
        )


def deliveries(routes: Iterable[Route]) -> list[Delivery]:
    """Return those of all visits."""
    return [delivery for route in routes for visit in route.visits for delivery in visit.deliveries]
