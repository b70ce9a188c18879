"""A plan of the daily model: a rule from this morning's stocks to today's routes."""

from __future__ import annotations

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.inputs import Document, Parameter
from irplab.core.reading import Reading
from irplab.core.run import Run
from irplab.models.daily.plan import read_routes, route_entries
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.stocks import read_tank_stocks
from irplab.models.daily.timetable import with_arrivals
from irplab.routing.route import Route, by_slot

_PERIOD = Parameter("period", 1, "", "integer", low=1, high=36_500)


class Morning(NamedTuple):
    """All that a policy may know."""

    problem: DailyProblem  # without the days of a replay
    period: int
    stock: np.ndarray  # by tank. The depot's includes today's supply
    history: History  # of the days before, by tank
    simulated: bool = False  # a later day of a simulation, of which there are many, and which nobody will drive


class Decision(NamedTuple):
    routes: list[Route]
    next_visits: Mapping[int, int] = MappingProxyType({})  # by site, the period in which it expects to come


class Policy(ABC):
    """Call it with this morning's stocks. It returns that day's routes, and remembers nothing."""

    kind: str

    def __init__(self, problem: DailyProblem) -> None:
        self.problem = problem

    def __call__(self, stocks: object, period: int = 1, reading: Reading | None = None) -> Document:
        """The routes of one day.

        Parameters
        ----------
        stocks
            A dict by name, a list in the customers' order, or a table with `site` and `stock`. With several products,
            the dict goes by (site, product) and the table has `product` too. A depot's includes that day's supply.
        period
            The day, with 1 for today. It tells the weekday.
        """
        problem, period = self.problem, _PERIOD.check(period)
        stock = read_tank_stocks(stocks, problem, reading)
        decision = self.decide(Morning(problem.as_known, period, stock, problem.history_before(period)), Run())
        return {"routes": route_entries(problem, with_arrivals(problem, decision.routes))}

    @abstractmethod
    def decide(self, morning: Morning, run: Run) -> Decision:
        """`run` tells of Ctrl-C, and takes warnings."""

    @abstractmethod
    def to_dict(self) -> Document: ...

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Policy) and self.to_dict() == other.to_dict())

    def __repr__(self) -> str:
        return f"<{self.kind} policy: call it with this morning's stocks>"


class Timetable(Policy):
    """Routes that are fixed in advance, whatever the stocks."""

    kind = "timetable"

    def __init__(self, problem: DailyProblem, plan: object) -> None:
        super().__init__(problem)
        self.days = by_slot(read_routes(problem, plan))

    def decide(self, morning: Morning, run: Run) -> Decision:
        return Decision(self.days.get(morning.period - 1, []))

    def to_dict(self) -> Document:
        return {"routes": [entry for routes in self.days.values() for entry in route_entries(self.problem, routes)]}


class Function(Policy):
    """A user's own `policy(stocks)`, `policy(stocks, period)` or `policy(stocks, period, history)`.

    `stocks` is a dict by name, `history` a DataFrame of the days before, and the answer a dict with `routes`.
    """

    kind = "function"

    def __init__(self, problem: DailyProblem, function: Callable[..., object]) -> None:
        super().__init__(problem)
        self.function = function
        arguments = list(inspect.signature(function).parameters.values())[1:]
        self.wants = [
            argument.name if argument.name in ("period", "history") else ("period", "history")[min(place, 1)]
            for place, argument in enumerate(arguments)
            if argument.name in ("period", "history")
            or (argument.default is argument.empty and argument.kind is argument.POSITIONAL_OR_KEYWORD)
        ]

    def decide(self, morning: Morning, run: Run) -> Decision:
        problem = self.problem
        names = [site if product is None else (site, product) for site, product in problem.tanks.keys]
        stocks = dict(zip(names, morning.stock.tolist(), strict=True))
        if problem.depot_has_enough and not problem.tanks.has_products:
            stocks = {problem.sites.names[0]: math.inf} | stocks
        others = [morning.period if name == "period" else morning.history.to_frame() for name in self.wants]
        answer = self.function(stocks, *others)
        try:
            return Decision(read_routes(problem, answer, morning.period))
        except InputError as error:
            raise InputError(f"In the policy's answer for period {morning.period}: {error}") from None

    def to_dict(self) -> Document:
        raise InputError("A policy that is a Python function cannot be saved. Keep the function's code instead.")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Function) and self.function == other.function
