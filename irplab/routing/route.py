"""A route and its stops, as the referees and the methods of all models pass them around."""

import math
from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from irplab.core.problem import Problem


class Stop(NamedTuple):
    site: int
    quantity: float  # NaN where the plan leaves it to the driver
    arrival: float = 0.0  # in the models with a clock
    subperiod: int = 0  # where one route runs through several
    product: str | None = None  # where there are several


class Route(NamedTuple):
    """A drive from the depot along its stops and back. Everything counts from 0 here, and from 1 in what users see."""

    slot: int  # the period; or, where each subperiod has its own routes, the subperiod through the whole horizon
    vehicle: int  # in `fuel`, the type of truck
    stops: Sequence[Stop]
    kind: int = 0  # in `daily`, the vehicle's row in the fleet

    @property
    def tour(self) -> list[int]:
        return [stop.site for stop in self.stops]

    @property
    def load(self) -> float:
        return sum(stop.quantity for stop in self.stops if not math.isnan(stop.quantity))

    def length(self, problem: Problem) -> float:
        return problem.tour_length(self.tour)


def by_slot(routes: Iterable[Route]) -> dict[int, list[Route]]:
    """Group the routes by slot, in order of time. The routes of one slot keep their order."""
    ordered = sorted(routes, key=lambda route: route.slot)
    return {slot: list(same) for slot, same in groupby(ordered, lambda route: route.slot)}
