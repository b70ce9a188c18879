"""HiGHS, in this process."""

import math
import time
from typing import Any

import highspy
import numpy as np

from irplab.algorithms.mip.matrix import Answer, Matrix
from irplab.core.errors import SolverError
from irplab.core.run import Run

_Status = highspy.HighsModelStatus


def solve(
    matrix: Matrix, start: np.ndarray | None, gap: float, deadline: float, run: Run, interior_point: bool
) -> Answer:
    highs = _loaded(matrix)
    if interior_point:
        highs.setOptionValue("mip_lp_solver" if matrix.integer.any() else "solver", "ipm")
    # The option `threads` is left alone: HiGHS stops solving if it changes within a process.
    highs.setOptionValue("mip_rel_gap", float(gap))
    highs.setOptionValue("time_limit", max(0.0, deadline - time.perf_counter()))
    if start is not None and matrix.integer.any():
        solution = highspy.HighsSolution()
        solution.col_value = start
        highs.setSolution(solution)

    def check_in(event: Any) -> None:
        run.progress()
        if run.interrupted or time.perf_counter() >= deadline:
            event.interrupt()

    # Python only notices Ctrl-C while Python code runs, which these callbacks see to.
    highs.cbMipInterrupt.subscribe(check_in)
    highs.cbSimplexInterrupt.subscribe(check_in)
    highs.cbIpmInterrupt.subscribe(check_in)
    highs.run()
    if highs.getModelStatus() == _Status.kUnboundedOrInfeasible:
        return _unbounded_or_infeasible(highs, matrix)
    return _read(highs, matrix)


def _loaded(matrix: Matrix) -> highspy.Highs:
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    columns, rows = np.arange(len(matrix.cost)), matrix.rows
    highs.addVars(len(columns), matrix.low, matrix.high)
    highs.changeColsCost(len(columns), columns, matrix.cost)
    highs.changeColsIntegrality(len(columns), columns, matrix.integer.astype(np.uint8))
    status = highs.addRows(
        len(matrix.row_low), matrix.row_low, matrix.row_high, rows.nnz, rows.indptr, rows.indices, rows.data
    )
    if status == highspy.HighsStatus.kError:
        raise SolverError("HiGHS refuses the constraints. Scale the quantities: some are too large.")
    return highs


def _unbounded_or_infeasible(highs: highspy.Highs, matrix: Matrix) -> Answer:
    """Tell an unbounded model from an infeasible one.

    Without an objective, only infeasibility is left as a way to fail.
    """
    count = len(matrix.cost)
    highs.changeColsCost(count, np.arange(count), np.zeros(count))
    highs.run()
    status = highs.getModelStatus()
    return Answer(infeasible=status == _Status.kInfeasible, unbounded=status == _Status.kOptimal)


def _read(highs: highspy.Highs, matrix: Matrix) -> Answer:
    status, info, solution = highs.getModelStatus(), highs.getInfo(), highs.getSolution()
    if status in (_Status.kInfeasible, _Status.kUnbounded):
        return Answer(infeasible=status == _Status.kInfeasible, unbounded=status == _Status.kUnbounded)
    if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
        raise SolverError(f"HiGHS ended with: {highs.modelStatusToString(status)}.")
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    point = np.array(solution.col_value) if found else None
    if matrix.integer.any():
        return Answer(point, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else None)
    if status == _Status.kOptimal:
        return Answer(point, info.objective_function_value, np.array(solution.row_dual))
    return Answer(point)
