"""The daily routing: from today's orders to routes, on the shared ALNS loop."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple, Self

import numpy as np

from irplab.algorithms.alns import Iterations, search
from irplab.algorithms.random_numbers import seed_operators
from irplab.algorithms.thesis_alns import Rewards, WhenStalled
from irplab.core.run import Run
from irplab.models.intraday.decision import Decision
from irplab.models.intraday.methods.dispatch import operators, tours
from irplab.models.intraday.methods.dispatch.tours import Day
from irplab.models.intraday.methods.outlook import Outlook
from irplab.routing.route import Route, Stop

DESTROY = {
    "worst": operators.worst,
    "random": operators.at_random,
    "vehicle": operators.vehicle,
    "close": operators.close,
    "farthest": operators.farthest,
}
REPAIR = {  # how it chooses, and whether it shuffles the customers
    "best": (operators.BEST, False),
    "best-shuffled": (operators.BEST, True),
    "random": (operators.RANDOM, False),
    "random-shuffled": (operators.RANDOM, True),
    "related": (operators.RELATED, False),
}
STALL = 30  # iterations without a gain, after which a worse plan is accepted


@dataclass
class Draft:
    tour: np.ndarray
    cost: float
    feasible = True  # a broken rule costs infinitely much

    def copy(self) -> Self:
        return type(self)(self.tour.copy(), self.cost)


def first_tour(day: Day, vehicles: int) -> np.ndarray:
    """It serves the sites that have a load."""
    tour = np.concatenate([np.zeros(vehicles + 1, np.int64), np.flatnonzero(day.loads)])
    operators.cheapest_insertion(day, tour)
    return tour


def escorted_tour(day: Day, vehicles: int, ways: list[list[int]]) -> np.ndarray:
    """Ours: the same, but it starts from `ways`, the routes to sites that can be reached only by way of others."""
    routes: list[list[int]] = []
    for way in sorted(ways, key=len, reverse=True):
        if len(routes) < vehicles and not any(set(way) & set(route) for route in routes):
            day.loads[way] *= min(1.0, (1 - 1e-12) * day.truck / day.loads[way].sum())
            routes.append(way)
    driven = [site for route in routes for site in (0, *route)] + [0] * (vehicles - len(routes) + 1)
    tour = np.array(driven + [site for site in np.flatnonzero(day.loads).tolist() if site not in driven], np.int64)
    operators.insert_all(day, tour, operators.RELATED, False)
    return tour


def improve(day: Day, tour: np.ndarray, iterations: int, seed: int, local_search: bool) -> np.ndarray:
    start, count = Draft(tour.copy(), 0.0), int(np.count_nonzero(tour))
    start.cost = tours.polish(day, start.tour, local_search)
    iterations = min(iterations, count**3 - 1)  # a few stops have few orders
    if iterations <= 0:
        return start.tour
    seed_operators(seed)
    sizes = iter(np.random.default_rng(seed).integers(1, min(10, 1 + count // 2) + 1, iterations).tolist())

    def destroying(operator: Callable[..., None]) -> Callable[[Draft], None]:
        return lambda draft: operator(day, draft.tour, next(sizes))

    def repairing(rule: int, shuffle: bool) -> Callable[[Draft, None], None]:
        return lambda draft, _: operators.insert_all(day, draft.tour, rule, shuffle)

    def finish(draft: Draft, highest: float) -> None:
        draft.cost = tours.polish(day, draft.tour, local_search)

    return search(
        start,
        {name: destroying(operator) for name, operator in DESTROY.items()},
        {name: repairing(*how) for name, how in REPAIR.items()},
        finish,
        accept=WhenStalled(STALL / iterations),
        stop=Iterations(iterations),
        choice=Rewards(),
        run=Run(seed=seed),
    ).best.tour


class Dispatch(NamedTuple):
    """A day's routes, with what follows from them by site."""

    tour: np.ndarray
    arrivals: np.ndarray
    parts: np.ndarray
    quantities: np.ndarray  # 0 without a visit
    detours: np.ndarray
    transport: float


class Router:
    def __init__(self, outlook: Outlook, seed: int, local_search: bool) -> None:
        compile_kernels()
        problem = outlook.problem
        self.outlook, self.seed, self.local_search = outlook, seed, local_search
        self.sites, self.hours = np.arange(len(problem.sites)), np.array(problem.hours)
        cost = problem.distance_cost * problem.distances
        scale = float(cost.max()) or 1.0
        self._fixed = cost, np.array(problem.legs), float(problem.truck), 10 * scale, 1e-9 * scale

    def day(self, period: int, loads: np.ndarray, closes: np.ndarray) -> Day:
        cost, legs, truck, penalty, least_gain = self._fixed
        return Day(cost, legs, self.hours[0, period], closes, loads, truck, penalty, least_gain)

    def dispatch(
        self,
        period: int,
        orders: np.ndarray,
        iterations: int,
        deadlines: np.ndarray | None = None,
        start: np.ndarray | None = None,
    ) -> Dispatch:
        """`orders` has a quantity by site and subperiod. The routes decide which applies, and keep room for the most.

        A customer who cannot be served by its deadline gets its whole window back. `start` is a tour to begin with.
        """
        problem, closes = self.outlook.problem, self.hours[1, period]
        orders = np.minimum(orders, problem.truck)
        loads = (orders * self.outlook.allowed[period]).max(axis=1)
        day = self.day(period, loads, closes.copy() if deadlines is None else np.minimum(closes, deadlines))
        if ways := [way for site, way in problem.ways[period].tours.items() if loads[site]]:
            day.closes[:], deadlines = closes, None  # the ways were found for the whole windows
            start = escorted_tour(day, problem.fleet, ways)
        if start is None or tours.price(day, start) == np.inf:
            start = first_tour(day, problem.fleet)
        tour = improve(day, start, iterations, self.seed, self.local_search)
        if tour[-1] and deadlines is not None:
            waiting = tour[tours.end_of(tour) + 1 :]
            day.closes[waiting] = closes[waiting]
            operators.insert_all(day, tour, operators.RELATED, False)
            tour = improve(day, tour, iterations, self.seed, self.local_search)
        arrivals, detours, transport = tours.timetable(day, tour)
        parts = self.outlook.part_at(arrivals)
        quantities = np.minimum(orders[self.sites, parts], loads) * (arrivals >= 0)
        return Dispatch(tour, arrivals, parts, quantities, detours, transport)

    def decision(self, dispatch: Dispatch) -> Decision:
        routes: list[list[Stop]] = []
        for site in dispatch.tour[: tours.end_of(dispatch.tour)].tolist():
            if site == 0:
                routes.append([])
                continue
            arrival, quantity = float(dispatch.arrivals[site]), float(dispatch.quantities[site])
            routes[-1].append(Stop(site, quantity, arrival, self.outlook.problem.subperiod_at(arrival)))
        return [Route(0, vehicle, stops) for vehicle, stops in enumerate(filter(None, routes))]


@cache
def compile_kernels() -> None:
    day = Day(np.zeros((2, 2)), np.zeros((2, 2)), np.zeros(2), np.ones(2), np.arange(2.0), 1.0, 1.0, 1e-9)
    tour = first_tour(day, 1)
    seed_operators(0)
    for operator in DESTROY.values():
        operator(day, tour, 1)
    operators.insert_all(day, tour, operators.BEST, False)
    tours.polish(day, tour, True)
    tours.price(day, tour)
    tours.timetable(day, tour)
    tours.end_of(tour)
