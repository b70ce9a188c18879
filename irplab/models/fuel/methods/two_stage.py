"""What a method solves: a problem, or a part of it, with the demand as a table of outcomes."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import pdtrc

from irplab.models.fuel.problem import FuelProblem, Scenarios
from irplab.routing.route import Route
from irplab.routing.shortest import tour_length


@dataclass(frozen=True)
class TwoStageProgram:
    problem: FuelProblem
    stations: tuple[int, ...]
    available: tuple[int, ...]  # trucks of each type
    vehicles: int  # of all types together
    demand: np.ndarray  # by scenario and site
    weight: np.ndarray  # the probability of each of those

    @classmethod
    def of(cls, problem: FuelProblem) -> Self:
        stations = tuple(problem.sites.customers)
        vehicles = len(stations) if problem.vehicles is None else min(problem.vehicles, len(stations))
        available = tuple(vehicles if t.available is None else min(t.available, vehicles) for t in problem.trucks)
        outcomes = _poisson_outcomes(problem) if problem.scenarios is None else _outcomes(problem.scenarios)
        return cls(problem, stations, available, vehicles, *outcomes)

    def under(self, scenarios: Scenarios) -> Self:
        demand, weight = _outcomes(scenarios)
        return replace(self, demand=demand, weight=weight)

    @cached_property
    def largest(self) -> int:
        """The most compartments on any truck that can drive."""
        pairs = zip(self.problem.trucks, self.available, strict=True)
        return max((truck.compartments for truck, count in pairs if count), default=0)

    def recourse(self, deliveries: np.ndarray | int) -> np.ndarray:
        """Equation 22, by scenario and site: holding or shortage, weighted by its probability."""
        closing = self.problem.opening + deliveries - self.demand
        return self.weight * np.maximum(self.problem.holding * closing, -self.problem.shortage * closing)

    @cached_property
    def change(self) -> np.ndarray:
        """The change in the cost of loading and recourse, by type of truck, site and number of compartments.

        Infinite if they do not fit.
        """
        counts = np.arange(self.largest + 1)
        recourse = np.array([self.recourse(q).sum(axis=0) for q in counts.tolist()]).T
        change = recourse - recourse[:, :1] + self.problem.loading[:, None, None] * counts
        return np.where(counts <= self.problem.room[:, None], change, np.inf)

    @cached_property
    def idle_cost(self) -> float:
        """The cost if no truck drives."""
        return float(self.recourse(0)[:, self.stations].sum())

    def route_cost(self, route: Route) -> float:
        """Return what a route adds to the idle cost. A route that is worth driving has a negative one."""
        driving = self.problem.distance_cost * tour_length(self.problem.distances, route.tour)
        stops = sum(self.change[route.vehicle, site, int(q)] for site, q, *_ in route.stops)
        return float(self.problem.trucks[route.vehicle].fixed_cost + driving + stops)

    def cost(self, routes: Iterable[Route]) -> float:
        return self.idle_cost + sum(map(self.route_cost, routes))


def _outcomes(scenarios: Scenarios) -> tuple[np.ndarray, np.ndarray]:
    return scenarios.demand, np.broadcast_to(scenarios.probability[:, None], scenarios.demand.shape)


def _poisson_outcomes(problem: FuelProblem) -> tuple[np.ndarray, np.ndarray]:
    """Recourse is a sum over stations, so each may have outcomes of its own, and a few rows are exact.

    A demand up to the opening stock always leaves some, and one above the highest level is always short. The cost
    is linear in both ranges, so each counts as one outcome: its mean. Each whole demand between them has a row.
    """
    most = min(max(truck.compartments for truck in problem.trucks), problem.room.max())
    edges = np.floor(problem.opening) + np.arange(most + 1)[:, None]
    rate, ones, zeros = problem.rate, np.ones((1, len(problem.sites))), np.zeros((1, len(problem.sites)))
    above = np.vstack([ones, pdtrc(edges, rate), zeros])
    demand_above = rate * np.vstack([ones, np.where(edges > 0, pdtrc((edges - 1).clip(0), rate), 1), zeros])
    weight = -np.diff(above, axis=0)
    return -np.diff(demand_above, axis=0) / np.where(weight > 0, weight, 1), weight
