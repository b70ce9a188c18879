"""Stating a MIP, and turning a solver's answer into a solution that can be trusted."""

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pulp

from irplab.algorithms.mip import cbc, highs
from irplab.algorithms.mip.matrix import Answer, Matrix
from irplab.core.errors import InputError, SolverError, unknown
from irplab.core.result import Status
from irplab.core.run import Run

# PuLP has no types, so these two names are for the reader.
Variable = Any
Expression = Any  # a variable, a linear sum of them, or a plain number


@dataclass(frozen=True)
class Solution:
    """`optimal` means that the bound meets the objective. A stop at a gap or a time limit is `feasible`."""

    status: Status
    objective: float | None = None
    bound: float | None = None  # proven: below when minimising, above when maximising
    _values: dict[str, float] = field(default_factory=dict, repr=False)
    _duals: np.ndarray | None = field(default=None, repr=False)

    def __getitem__(self, variable: Variable) -> float:
        if self.objective is None:
            raise SolverError(f"There is no solution to read: the status is {self.status}.")
        return self._values[variable.name]

    def dual(self, constraint: int) -> float:
        """Return how the objective changes per unit of right-hand side, for the number that `add` returned."""
        if self._duals is None:
            raise SolverError("Only a linear program that was solved to optimality has duals.")
        return float(self._duals[constraint])


class Mip:
    """A mixed-integer program: make variables, `add` constraints, set the objective, and `solve`.

    Variables and constraints are numbered, never named: a user's text in a name can break CBC.

    Parameters
    ----------
    interior_point
        Whether HiGHS solves the first relaxation that way, which suits some large models.
    """

    def __init__(self, interior_point: bool = False) -> None:
        self._interior_point = interior_point
        self._problem = pulp.LpProblem("mip", pulp.LpMinimize)
        self._variables: list[Variable] = []
        self._constraints: list[pulp.LpConstraint] = []
        self._objective = pulp.LpAffineExpression()
        self._sign = 1  # solvers always minimise, since they disagree on signs when they maximise

    def continuous(self, low: float | None = 0, high: float | None = None) -> Variable:
        return self._variable(low, high, "Continuous")

    def integer(self, low: float | None = 0, high: float | None = None) -> Variable:
        return self._variable(low, high, "Integer")

    def binary(self, allowed: bool = True) -> Variable:
        # PuLP's own "Binary" would override an upper bound of 0.
        return self.integer(0, int(allowed))

    def _variable(self, low: float | None, high: float | None, kind: str) -> Variable:
        # Padded, because PuLP orders its columns by name.
        self._variables.append(self._problem.add_variable(f"x{len(self._variables):08}", low, high, kind))
        return self._variables[-1]

    def add(self, constraint: pulp.LpConstraint) -> int:
        """Add a constraint, and return its number."""
        self._problem.addConstraint(constraint, f"c{len(self._constraints):08}")
        self._constraints.append(constraint)
        return len(self._constraints) - 1

    def minimise(self, objective: Expression) -> None:
        self._objective, self._sign = pulp.LpAffineExpression(objective), 1

    def maximise(self, objective: Expression) -> None:
        self._objective, self._sign = -pulp.LpAffineExpression(objective), -1

    def solve(
        self,
        run: Run | None = None,
        *,
        time_limit: float = math.inf,
        gap: float = 0.0,
        start: Mapping[Variable, float] | None = None,
    ) -> Solution:
        """Solve with the run's solver, within `time_limit` and the time that the run has left.

        `start` is a feasible point, with 0 for variables left out. The solution is never worse than it.
        """
        run = run or Run()
        deadline = time.perf_counter() + min(time_limit, run.remaining)
        matrix = Matrix.of(self._variables, self._constraints, self._objective)
        first = None if start is None else np.array([start.get(v, 0.0) for v in self._variables], dtype=float)
        if first is not None and not matrix.allows(first):
            first = None
        answer = self._ask(matrix, first, gap, deadline, run)
        return self._solution(matrix, answer, first)

    def _ask(self, matrix: Matrix, start: np.ndarray | None, gap: float, deadline: float, run: Run) -> Answer:
        if run.solver not in ("cbc", "highs"):
            raise InputError(unknown("solver", run.solver, ["cbc", "highs"]))
        if not self._variables:
            return Answer(matrix.cost, 0.0) if matrix.allows(matrix.cost) else Answer(infeasible=True)
        if time.perf_counter() >= deadline:
            return Answer()
        if run.solver == "cbc":
            # Every variable goes into the objective, if only at 0, so that the file has a column for each.
            costs = zip(self._variables, matrix.cost.tolist(), strict=True)
            self._problem.setObjective(pulp.LpAffineExpression(costs))
            try:
                return _checked(matrix, cbc.solve(self._problem, matrix, start, gap, deadline, run), start)
            except SolverError as error:
                run.warn(f"CBC failed, so HiGHS took over. {error}")
        return _checked(matrix, highs.solve(matrix, start, gap, deadline, run, self._interior_point), start)

    def _solution(self, matrix: Matrix, answer: Answer, start: np.ndarray | None) -> Solution:
        if answer.unbounded:
            raise SolverError("The model is unbounded: some variable needs a limit.")
        if answer.infeasible:
            return Solution("infeasible")

        def reported(value: float | None) -> float | None:
            # Both solvers leave the objective's constant out.
            return None if value is None else self._sign * float(value + self._objective.constant)

        points = [matrix.rounded(point) for point in (answer.point, start) if point is not None]
        if not points:
            return Solution("no_plan", bound=reported(answer.bound))
        best = min(points, key=lambda point: matrix.cost @ point)
        objective = float(matrix.cost @ best)
        bound = None if answer.bound is None else min(answer.bound, objective)
        proven = bound is not None and objective - bound <= 1e-6 + 1e-7 * abs(objective)
        values = {v.name: value for v, value in zip(self._variables, best.tolist(), strict=True)}
        duals = None if answer.duals is None else self._sign * answer.duals
        return Solution("optimal" if proven else "feasible", reported(objective), reported(bound), values, duals)


def _checked(matrix: Matrix, answer: Answer, start: np.ndarray | None) -> Answer:
    if answer.point is not None and not matrix.allows(matrix.rounded(answer.point)):
        raise SolverError("The solver's point breaks a constraint. Scale the quantities and tighten any big-M.")
    if answer.infeasible and start is not None:
        raise SolverError("The solver calls the model infeasible, though its start is feasible.")
    return answer
