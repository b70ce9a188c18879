"""The state of a morning, and the step from one morning to the next.

The referee's replays and simulations take this step, and so does the tuning of the methods.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from irplab.models.daily.orders import Order
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Visit
from irplab.models.daily.timetable import working_time


class State(NamedTuple):
    """All that one day leaves to the next."""

    period: int
    stock: np.ndarray  # by tank. A depot's includes the day's supply
    orders: tuple[Order, ...]  # that are still open, the most urgent first

    def ordered(self, tank: int) -> float:
        """Return how much of a tank's orders may be delivered today."""
        return sum(order.quantity for order in self.orders if order.tank == tank and order.first <= self.period)


class Day(NamedTuple):
    """What happened on one day. Arrays go by tank."""

    morning: State
    routes: list[Route]  # with the quantities that were really delivered
    refused: np.ndarray  # what was brought, but did not fit
    demand: np.ndarray
    lost: np.ndarray
    lost_before_arrival: np.ndarray
    closing: np.ndarray
    missed: list[Order]  # what is left of those whose last day it was
    distance: float
    stops: int
    costs: dict[str, float]


def first_state(problem: DailyProblem, supply: np.ndarray) -> State:
    """Return the state of period 1. `supply` goes by tank, and only that of a depot counts."""
    tanks = problem.tanks
    # A depot's figure in the table `stocks` has today's supply in it already.
    stock = _supplied(problem, tanks.stock, np.where(tanks.in_stocks_table, 0, supply))
    return State(1, stock, tuple(order for order in problem.orders if order.last >= 1))


def step(
    problem: DailyProblem,
    state: State,
    routes: Sequence[Route],
    demand: np.ndarray,
    supply: np.ndarray | float = 0.0,
    *,
    has_happened: bool = False,
) -> tuple[State, Day]:
    """Play one day, and return the next morning's state with what happened. Nothing that is passed in changes.

    The routes have their arrivals. A driver takes back what does not fit; whether that breaks a rule is for the
    referee to say. `demand` is today's and `supply` is tomorrow morning's, both by tank. What `has_happened` is
    unloaded whether it fits or not.
    """
    tanks = _TanksThroughTheDay(problem, state, np.where(problem.tanks.at_depot, 0.0, demand), has_happened)
    visits = [route.visits for route in routes]
    arrivals = [(visit.arrival, r, v) for r, of_route in enumerate(visits) for v, visit in enumerate(of_route)]
    for _, r, v in sorted(arrivals):
        visits[r][v] = tanks.receive(visits[r][v], routes[r].vehicle_type.depot)
    lost_before_arrival = tanks.lost.copy()
    tanks.use(slice(None), 1.0)

    driven = list(map(Route.with_visits, routes, visits))
    distances = [route.distance(problem) for route in routes]
    costs = {
        "transport": sum(r.vehicle_type.distance_cost * length for r, length in zip(routes, distances, strict=True)),
        "time": sum(r.vehicle_type.time_cost * working_time(problem, r) for r in routes if r.vehicle_type.time_cost),
        "fixed": sum(route.vehicle_type.fixed_cost for route in routes),
        "stop_fees": problem.stop_cost * len(arrivals),
        "holding": float(problem.tanks.holding_cost @ tanks.stock),
        "shortage": float(np.nan_to_num(problem.tanks.shortage_cost) @ tanks.lost),
    }
    if not any(each.time_cost for each in problem.vehicle_types):
        del costs["time"]
    missed = [order for order in tanks.orders if order.last <= state.period]
    outcome = tanks.refused, tanks.demand, tanks.lost, lost_before_arrival, tanks.stock, missed
    still_open = tuple(order for order in tanks.orders if order.last > state.period)
    tomorrow = State(state.period + 1, _supplied(problem, tanks.stock, supply), still_open)
    return tomorrow, Day(state, driven, *outcome, sum(distances), len(arrivals), costs)


def _supplied(problem: DailyProblem, stock: np.ndarray, supply: np.ndarray | float) -> np.ndarray:
    return np.where(problem.tanks.at_depot, np.minimum(stock + supply, problem.tanks.capacity), stock)


class _TanksThroughTheDay:
    """A working copy of the state, which the day's events change one by one."""

    def __init__(self, problem: DailyProblem, state: State, demand: np.ndarray, has_happened: bool) -> None:
        self.problem, self.period, self.demand, self.has_happened = problem, state.period, demand, has_happened
        self.stock, self.orders = state.stock.astype(float), list(state.orders)
        self.used, self.lost, self.refused = np.zeros((3, len(demand)))  # `used` is a share of the day's demand

    def use(self, tank: int | slice, share: float) -> None:
        """Meet or lose the demand that comes until this share of the day's has passed."""
        wanted = (share - self.used[tank]) * self.demand[tank]
        capacity, stock, collection = self.problem.tanks.capacity[tank], self.stock[tank], self.problem.collection
        met = np.minimum(wanted, capacity - stock if collection else stock)
        self.stock[tank] = np.minimum(stock + met, capacity) if collection else stock - met
        self.lost[tank] += wanted - met
        self.used[tank] = share

    def receive(self, visit: Visit, depot: int) -> Visit:
        """Unload what fits of a load from that depot, and return the visit with those quantities."""
        if self.problem.has_use_hours[visit.site]:
            for delivery in visit.deliveries:
                self.use(delivery.tank, float(self.problem.share_used(visit.site, visit.arrival)))
        if self.has_happened:
            return visit._replace(deliveries=tuple(self._unload_all(delivery, depot) for delivery in visit.deliveries))
        before = self.stock.copy(), list(self.orders)
        made = visit._replace(deliveries=tuple(self._unload(delivery, depot) for delivery in visit.deliveries))
        if made.quantity < min(visit.quantity, self.problem.least_drop[visit.site]) and self.orders == before[1]:
            self.stock = before[0]  # what fits is below the minimum drop, so the driver unloads nothing
            return visit._replace(deliveries=tuple(Delivery(each.tank, 0.0) for each in visit.deliveries))
        return made

    def _unload(self, delivery: Delivery, depot: int) -> Delivery:
        tanks, (tank, brought) = self.problem.tanks, delivery
        capacity, stock, source = tanks.capacity[tank], self.stock[tank], tanks.source[depot, tank]
        # An order is taken even if it does not fit. The rest is used at once.
        ordered = State(self.period, self.stock, tuple(self.orders)).ordered(tank) if self.orders else 0.0
        quantity = _within(brought, max(stock if self.problem.collection else capacity - stock, ordered), capacity)
        self.refused[tank] += brought - quantity
        if source >= 0:
            quantity = _within(quantity, self.stock[source], tanks.stock[source] + self.stock[source])
            self.stock[source] = max(self.stock[source] - quantity, 0.0)
        self.stock[tank] = max(stock - quantity, 0.0) if self.problem.collection else min(stock + quantity, capacity)
        if ordered:
            self._count_towards_orders(tank, quantity)
        return Delivery(tank, quantity)

    def _unload_all(self, delivery: Delivery, depot: int) -> Delivery:
        """The stock may pass the capacity, which is evidently larger than stated. `refused` tells by how much."""
        tanks, (tank, quantity) = self.problem.tanks, delivery
        capacity, stock, source = tanks.capacity[tank], self.stock[tank], tanks.source[depot, tank]
        if source >= 0:
            self.stock[source] = max(self.stock[source] - quantity, 0.0)
        if not tanks.orders_only[tank]:
            room = stock if self.problem.collection else capacity - stock
            self.refused[tank] = max(self.refused[tank], quantity - _within(quantity, room, capacity))
            self.stock[tank] = max(stock - quantity, 0.0) if self.problem.collection else stock + quantity
        self._count_towards_orders(tank, quantity)
        return delivery

    def _count_towards_orders(self, tank: int, quantity: float) -> None:
        for place, order in enumerate(self.orders):
            if order.tank == tank and order.first <= self.period:
                met = _within(order.quantity, quantity, order.quantity)
                self.orders[place], quantity = order._replace(quantity=order.quantity - met), max(quantity - met, 0.0)
        self.orders = [order for order in self.orders if order.quantity > 0]


def _within(quantity: float, limit: float, scale: float) -> float:
    """Return the quantity cut to the limit, unless it is over by no more than rounding at that scale."""
    dust = 1e-9 * (abs(quantity) + (scale if math.isfinite(scale) else 0))
    return quantity if quantity <= limit + dust else float(limit)
