"""A plan of the daily model: a rule from this morning's stocks to today's routes."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.inputs import Document, Parameter
from irplab.core.run import Run
from irplab.core.text import listing
from irplab.core.user_policy import UserPolicy
from irplab.io.reading import Reading
from irplab.models.daily.demand import chance_of_running_out, forecast, learnt
from irplab.models.daily.orders import Order
from irplab.models.daily.plan import read_routes, route_entries
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route, deliveries
from irplab.models.daily.state import State, first_state, step
from irplab.models.daily.stocks import read_tank_stocks
from irplab.models.daily.timetable import with_arrivals

_PERIOD = Parameter("period", 1, "", "integer", low=1, high=36_500)


class Morning(NamedTuple):
    """All that a policy may know."""

    problem: DailyProblem  # without the days of a replay, and without its end
    state: State
    history: History  # of the days before, by tank
    simulated: bool = False  # a later day of a simulation, of which there are many, and which nobody will drive
    in_tuning: bool = False  # such a day that a method plays to find its own settings


class Decision(NamedTuple):
    """A policy's answer."""

    routes: list[Route]
    next_visits: Mapping[int, int] = MappingProxyType({})  # by site, the period in which it expects to come


def this_morning(problem: DailyProblem) -> Morning:
    """Return the morning of period 1, with the supply that is expected for it."""
    known = problem.as_known
    supply = forecast(known, 1, 1).mean[:, 0] if known.tanks.depots else known.tanks.stock * 0
    return Morning(known, first_state(known, supply), known.history_before(1))


class Policy(ABC):
    """Call it with this morning's stocks. It returns that day's routes, and remembers nothing."""

    kind: str
    has_happened = False  # then the referee cuts no delivery, and only reports a rule that is broken

    def __init__(self, problem: DailyProblem) -> None:
        self.problem = problem

    def __call__(self, stocks: object, period: int = 1, reading: Reading | None = None) -> Document:
        """Return the routes of one day.

        Parameters
        ----------
        stocks
            A dict by name, a list in the customers' order, or a table with `site` and `stock`. With several products,
            the dict goes by (site, product) and the table has `product` too. A depot's includes that day's supply.
        period
            The day, with 1 for today. It tells the weekday.
        """
        problem, period, reading = self.problem, _PERIOD.check(period), reading or Reading()
        state = State(period, read_tank_stocks(stocks, problem, reading), self._open_orders(period, reading))
        morning = Morning(problem.as_known, state, problem.history_before(period))
        decision = self.decide(morning, Run())
        _warn_of_risks(morning, decision, reading)
        return {"routes": route_entries(problem, {period: [with_arrivals(problem, r) for r in decision.routes]})}

    def _open_orders(self, period: int, reading: Reading) -> tuple[Order, ...]:
        """Return the orders of a morning. Those that period 1's routes deliver count as done."""
        problem, orders = self.problem, self.problem.orders
        if period > 1 and any(order.first <= 1 and order.last >= period for order in orders):
            today = this_morning(problem)
            routes = [with_arrivals(problem, route) for route in self.decide(today, Run()).routes]
            orders = step(problem, today.state, routes, 0 * today.state.stock)[0].orders
        orders = tuple(order for order in orders if order.last >= period)
        if period > 2 and (unsure := [order.in_words(problem) for order in orders if order.first < period]):
            reading.warn(
                "open-orders",
                f"Taken as still open: {listing(unsure)}. If one was delivered since, solve again without it.",
            )
        return orders

    @abstractmethod
    def decide(self, morning: Morning, run: Run) -> Decision:
        """`run` tells of Ctrl-C, and takes warnings."""

    @abstractmethod
    def to_dict(self) -> Document: ...

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Policy) and self.to_dict() == other.to_dict())

    def __repr__(self) -> str:
        return f"<{self.kind} policy: call it with this morning's stocks>"


def _warn_of_risks(morning: Morning, decision: Decision, reading: Reading) -> None:
    """Name the tanks that get nothing, and are likely to run out on that very day."""
    problem, state = morning.problem, morning.state
    tanks, served = problem.tanks, {each.tank for each in deliveries(decision.routes) if each.quantity > 0}
    today = learnt(problem, morning.history).forecast(state.period, 1)
    risk = chance_of_running_out(today, problem.usable(state.stock).clip(0))[:, 0]
    if dry := [f"{tanks.name(t)!r} (risk {risk[t]:.0%})" for t in tanks.customers if risk[t] > 0.5 and t not in served]:
        reading.warn(
            "not-served",
            f"Not served on {problem.day_name(state.period)}, and likely to run out: {listing(dry)}. For the cause, "
            "solve again with these stocks as the table stocks.",
        )


class Timetable(Policy):
    """Routes that are fixed in advance, whatever the stocks."""

    kind = "timetable"

    def __init__(self, problem: DailyProblem, plan: object) -> None:
        super().__init__(problem)
        self.days = read_routes(problem, plan)

    def decide(self, morning: Morning, run: Run) -> Decision:
        return Decision(self.days.get(morning.state.period, []))

    def to_dict(self) -> Document:
        return {"routes": route_entries(self.problem, self.days)}


class Function(UserPolicy, Policy):
    """A user's own `policy(stocks)`, `policy(stocks, period)` or `policy(stocks, period, history)`.

    `stocks` is a dict by name, `history` a DataFrame of the days before, and the answer a dict with `routes`. An
    argument called `orders` gets those that are still open.
    """

    def __init__(self, problem: DailyProblem, function: Callable[..., object]) -> None:
        Policy.__init__(self, problem)
        UserPolicy.__init__(self, function, offered=["period", "history", "orders"])

    def decide(self, morning: Morning, run: Run) -> Decision:
        problem, period = self.problem, morning.state.period
        names = [site if product is None else (site, product) for site, product in problem.tanks.keys]
        stocks = dict(zip(names, morning.state.stock.tolist(), strict=True))
        stocks = dict.fromkeys(problem.depots_with_enough, math.inf) | stocks
        answer = self.ask(
            stocks,
            period=lambda: period,
            history=morning.history.to_frame,
            orders=lambda: [order.to_dict(problem) for order in morning.state.orders],
        )
        try:
            return Decision(read_routes(problem, answer, period).get(period, []))
        except InputError as error:
            raise InputError(f"In the policy's answer for period {period}: {error}") from None
