"""A MIP as arrays, and a solver's raw answer. The two solvers meet the wrapper here."""

from dataclasses import dataclass

import numpy as np
import pulp
from scipy.sparse import csr_array


@dataclass(frozen=True)
class Matrix:
    """Minimise cost·x, subject to row_low ≤ rows·x ≤ row_high and low ≤ x ≤ high."""

    cost: np.ndarray
    low: np.ndarray
    high: np.ndarray
    integer: np.ndarray
    rows: csr_array
    row_low: np.ndarray
    row_high: np.ndarray

    @classmethod
    def of(
        cls, variables: list[pulp.LpVariable], constraints: list[pulp.LpConstraint], objective: pulp.LpAffineExpression
    ) -> "Matrix":
        column = {variable.name: position for position, variable in enumerate(variables)}
        entries = [(column[v.name], a) for constraint in constraints for v, a in constraint.items()]
        table = np.array(entries, dtype=float).reshape(-1, 2)
        starts = np.cumsum([0, *(len(constraint.keys()) for constraint in constraints)])
        return cls(
            cost=np.array([objective.get(v, 0.0) for v in variables], dtype=float),
            low=_limits([v.lowBound for v in variables], -np.inf),
            high=_limits([v.upBound for v in variables], np.inf),
            integer=np.array([v.cat == "Integer" for v in variables], dtype=bool),
            rows=csr_array((table[:, 1], table[:, 0].astype(int), starts), (len(constraints), len(variables))),
            row_low=_limits([c.getLb() for c in constraints], -np.inf),
            row_high=_limits([c.getUb() for c in constraints], np.inf),
        )

    def rounded(self, point: np.ndarray) -> np.ndarray:
        """Solvers return binaries such as 0.9999991."""
        return np.where(self.integer, np.round(point), point) + 0.0

    def allows(self, point: np.ndarray) -> bool:
        """Return whether a point keeps every limit, to a tolerance that grows with the terms of each row."""
        activity = self.rows @ point
        slack = 1e-5 * (1 + abs(self.rows) @ np.abs(point))
        rows_hold = (self.row_low - slack <= activity) & (activity <= self.row_high + slack)
        margin = 1e-5 * (1 + np.abs(point))
        return bool(rows_hold.all() and ((self.low - margin <= point) & (point <= self.high + margin)).all())


def _limits(values: list[float | None], missing: float) -> np.ndarray:
    return np.array([missing if value is None else value for value in values], dtype=float)


@dataclass(frozen=True)
class Answer:
    """What a solver says, before the wrapper checks it."""

    point: np.ndarray | None = None
    bound: float | None = None
    duals: np.ndarray | None = None
    infeasible: bool = False
    unbounded: bool = False
