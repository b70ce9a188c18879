"""A plan of the dynamic model: a rule from today's stocks to today's action."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from irplab.core.errors import InputError, unknown
from irplab.core.inputs import LARGEST, PERIOD, Document
from irplab.core.user_policy import UserPolicy
from irplab.io.columns.stocks import read_stocks
from irplab.models.dynamic.grid import Grid, build_grid, decision_effort
from irplab.models.dynamic.problem import DUST, DynamicProblem

Choice = Callable[[np.ndarray], np.ndarray]  # from rows of stocks to rows of actions, in units


class Policy(ABC):
    """Call it with today's stocks. It returns a quantity by site: deliveries, and for the depot what to sell."""

    kind: str
    effort = 1.0  # roughly the microseconds of a decision

    def __init__(self, problem: DynamicProblem) -> None:
        self.problem = problem

    def __call__(self, stocks: object, period: int = 1) -> dict[str, float]:
        """`stocks` is a dict by name, a list in the order of the sites, or a table with `site` and `stock`."""
        problem = self.problem
        given = read_stocks(stocks, problem.sites, problem.storage, with_depots=not problem.depot_has_enough)
        # Between two units, the supplier rounds down and a customer up, so that the action surely fits.
        state = np.array([problem.units(given[0]), *-problem.units(-given[1:])]).clip(0, problem.levels)
        action = self.actions(state[None], PERIOD.check(period))[0]
        return dict(zip(problem.sites.names, self.quantities(action), strict=True))

    @abstractmethod
    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        """Return an action for each row of stocks, in units."""

    def phases(self) -> list[list[Choice]] | None:
        """Return the equally likely ways to choose in each period of the policy's cycle, for an exact evaluation.

        None if unknown.
        """
        return [[lambda stocks: self.actions(stocks, 1)]]

    @abstractmethod
    def data(self) -> Document:
        """Return what defines it, ready for JSON."""

    def to_dict(self) -> Document:
        return {"policy": self.kind, "unit": self.problem.unit, **self.data()}

    @cached_property
    def grid(self) -> Grid:
        return build_grid(self.problem)

    def quantities(self, units: np.ndarray) -> list[float]:
        return [float(f"{count * self.problem.unit:.12g}") for count in units]

    def by_site(self, rows: Iterable[ArrayLike]) -> Document:
        return {name: np.asarray(row).tolist() for name, row in zip(self.problem.sites.names, rows, strict=True)}

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Policy) and self.to_dict() == other.to_dict())

    def __repr__(self) -> str:
        return f"<{self.kind} policy: call it with today's stocks>"


class Table(Policy):
    """An action for every state."""

    kind = "table"
    effort = 0.1

    def __init__(self, problem: DynamicProblem, table: np.ndarray) -> None:
        super().__init__(problem)
        self.table = table

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        return self.table[np.ravel_multi_index(tuple(stocks.T), self.problem.levels + 1)]

    def data(self) -> Document:
        # An action fits the same ranges as a state, so it is saved as one number too.
        numbers = np.ravel_multi_index(tuple(self.table.T), self.problem.levels + 1)
        return {"levels": self.by_site(self.problem.levels), "actions": np.asarray(numbers).tolist()}


class Greedy(Policy):
    """The policy that takes the action with the least cost plus value after it.

    Parameters
    ----------
    problem
        Of the dynamic model.
    values
        By site and post-decision stock, in units. The value of a state is their sum over the sites.
    """

    kind = "values"

    def __init__(self, problem: DynamicProblem, values: np.ndarray) -> None:
        super().__init__(problem)
        self.values, self.effort = values, decision_effort(self.grid)

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        from irplab.models.dynamic.methods.best_action.program import best_actions

        return best_actions(self.grid, self.values, np.ascontiguousarray(stocks))

    def data(self) -> Document:
        return {"values": self._saved(self.values)}

    def _saved(self, values: np.ndarray) -> Document:
        """Return the values by site, without the padding beyond its highest stock."""
        return self.by_site(row[: top + 1] for row, top in zip(values, self.problem.levels, strict=True))


class ByTotal(Greedy):
    """A greedy policy in which the sum of all stocks picks one of several `tables` of values.

    `values` is the middle one.

    The tables are spread evenly from the total `lowest` to the total `highest`, in units.
    """

    kind = "values-by-total"

    def __init__(self, problem: DynamicProblem, tables: np.ndarray, lowest: float, highest: float) -> None:
        super().__init__(problem, tables[len(tables) // 2])
        self.tables, self.lowest, self.highest = tables, float(lowest), float(highest)
        totals = np.arange(problem.levels.sum() + 1)
        self.table_at = np.interp(totals, [lowest, highest], [0, len(tables) - 1]).round().astype(np.int64)

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        from irplab.models.dynamic.methods.best_action.program import best_actions

        actions, chosen = np.zeros_like(stocks), self.table_at[stocks.sum(axis=1)]
        for table in np.unique(chosen):
            actions[chosen == table] = best_actions(self.grid, self.tables[table], stocks[chosen == table])
        return actions

    def data(self) -> Document:
        tables = [self._saved(table) for table in self.tables]
        return super().data() | {"tables": tables, "totals": [self.lowest, self.highest]}


class Function(UserPolicy, Policy):
    """A user's own `policy(stocks)` or `policy(stocks, period)`. It must keep nothing from call to call."""

    effort = 200.0

    def __init__(self, problem: DynamicProblem, function: Callable[..., object]) -> None:
        Policy.__init__(self, problem)
        UserPolicy.__init__(self, function, offered=["period"])
        self.rounded = False

    def actions(self, stocks: np.ndarray, period: int) -> np.ndarray:
        names, unit = self.problem.sites.names, self.problem.unit
        rows = (stocks * (int(unit) if unit.is_integer() else unit)).tolist()
        if self.problem.depot_has_enough:
            rows = [[math.inf, *row[1:]] for row in rows]
        answers = (self.ask(dict(zip(names, row, strict=True)), period=lambda: period) for row in rows)
        given = np.array([self._quantities(answer) for answer in answers])
        whole = self.problem.units(given)
        self.rounded |= bool((given / unit - whole > 1000 * DUST).any())
        return whole

    def _quantities(self, answer: object) -> list[float]:
        sites = self.problem.sites
        if not isinstance(answer, Mapping):
            raise InputError(f"A policy must return a dict from site names to quantities, but gave {answer!r}.")
        row = [0.0] * len(sites)
        for name, quantity in answer.items():
            if name not in sites.index:
                raise InputError(f"In the policy's answer: {unknown('site', name, sites.names)}")
            if not isinstance(quantity, Real) or not abs(float(quantity)) <= LARGEST:
                raise InputError(f"The policy gave {quantity!r} for {name}. It must give a number.")
            row[sites.index[name]] = float(quantity)
        return row

    def phases(self) -> list[list[Choice]] | None:
        """Return its one way to choose, or None if it may depend on the period, or proves to be random."""
        some = np.random.default_rng(0).integers(0, self.problem.levels + 1, (500, len(self.problem.sites)))
        if self.takes_period or not np.array_equal(self.actions(some, 1), self.actions(some, 1)):
            return None
        return super().phases()

    def data(self) -> Document:
        return self.to_dict()
