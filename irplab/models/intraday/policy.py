"""A plan of the intraday model: a rule from this morning's stocks to today's routes."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from irplab.core.inputs import Document, Parameter
from irplab.core.user_policy import UserPolicy
from irplab.io.columns.stocks import read_stocks
from irplab.io.reading import Reading
from irplab.models.intraday.decision import SHAPE, Decision, as_routes, read_decision, read_route
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.plans import read_each, value_of, with_vehicles
from irplab.routing.route import by_slot


class Policy(ABC):
    """It sees the stocks and the period, and remembers nothing. So it cannot know of demand to come."""

    kind: str

    def __init__(self, problem: IntradayProblem) -> None:
        self.problem = problem
        self._period = Parameter("period", 1, "", "integer", low=1, high=problem.periods)

    def __call__(self, stocks: object, period: int = 1, reading: Reading | None = None) -> Document:
        """`stocks` is a dict by name, a list in the customers' order, or a table with `site` and `stock`."""
        problem, day = self.problem, self._period.check(period) - 1
        given = read_stocks(stocks, problem.sites, problem.storage, reading, with_depots=False)
        return {"routes": as_routes(problem, self.decide(np.minimum(given, problem.storage), day), day)}

    @abstractmethod
    def decide(self, stocks: np.ndarray, period: int) -> Decision:
        """Stocks go by site, and the period counts from 0."""

    @abstractmethod
    def to_dict(self) -> Document: ...

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Policy) and self.to_dict() == other.to_dict())

    def __repr__(self) -> str:
        return f"<{self.kind} policy: call it with today's stocks>"


class Timetable(Policy):
    """Routes that are fixed in advance, whatever the stocks."""

    kind = "timetable"

    def __init__(self, problem: IntradayProblem, plan: object) -> None:
        super().__init__(problem)
        routes = read_each(
            plan, "routes", "Route", lambda r: read_route(problem, r, value_of(r, self._period) - 1), SHAPE
        )
        self.days = by_slot(with_vehicles(routes))

    def decide(self, stocks: np.ndarray, period: int) -> Decision:
        return self.days.get(period, [])

    def to_dict(self) -> Document:
        return {"routes": [r for period, day in self.days.items() for r in as_routes(self.problem, day, period)]}


class Function(UserPolicy, Policy):
    """A user's own `policy(stocks, period)` or `policy(stocks)`, which returns a dict with `routes`."""

    def __init__(self, problem: IntradayProblem, function: Callable[..., object]) -> None:
        Policy.__init__(self, problem)
        UserPolicy.__init__(self, function, offered=["period"])

    def decide(self, stocks: np.ndarray, period: int) -> Decision:
        named = dict(zip(self.problem.sites.names[1:], stocks[1:].tolist(), strict=True))
        return read_decision(self.problem, self.ask(named, period=lambda: period + 1))
