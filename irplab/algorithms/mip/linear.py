"""A small linear program, stated row by row and handed straight to HiGHS.

For a search that solves thousands of them: building PuLP's expressions would take longer than solving.
"""

import math

import highspy
import numpy as np


class LinearProgram:
    """Minimises. A variable is its number, and a row is a dict from variables to coefficients."""

    def __init__(self) -> None:
        self._columns: list[tuple[float, float, float, bool]] = []
        self._limits: list[tuple[float, float]] = []
        self._starts: list[int] = []
        self._variables: list[int] = []
        self._coefficients: list[float] = []

    def variable(self, low: float = 0.0, high: float = math.inf, cost: float = 0.0, whole: bool = False) -> int:
        self._columns.append((low, high, cost, whole))
        return len(self._columns) - 1

    def row(self, terms: dict[int, float], low: float = -math.inf, high: float = math.inf) -> None:
        self._limits.append((low, high))
        self._starts.append(len(self._variables))
        self._variables += terms
        self._coefficients += terms.values()

    def solve(self, time_limit: float = math.inf) -> list[float] | None:
        """Return the optimal values, by variable. None if there are none, or time runs out."""
        if not self._columns:
            return []
        highs = highspy.Highs()
        low, high, cost, whole = np.array(self._columns).T
        for option, value in [("output_flag", False), ("time_limit", float(time_limit)), ("mip_rel_gap", 0.0)]:
            highs.setOptionValue(option, value)
        count, numbers = len(cost), np.arange(len(cost))
        highs.addVars(count, low, high)
        highs.changeColsCost(count, numbers, cost)
        if whole.any():
            highs.changeColsIntegrality(count, numbers, whole.astype(np.uint8))
        entries = np.array(self._starts), np.array(self._variables), np.array(self._coefficients, float)
        highs.addRows(len(self._limits), *np.reshape(self._limits, (-1, 2)).T, len(self._variables), *entries)
        highs.run()
        return highs.getSolution().col_value if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
