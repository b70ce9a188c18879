"""CBC, as bundled with PuLP. It runs as our own child process, so that a time limit can be enforced."""

import math
import re
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pulp

from irplab.algorithms.mip import children
from irplab.algorithms.mip.matrix import Answer, Matrix
from irplab.core.errors import SolverError
from irplab.core.run import Run

# CBC writes its solution only as it ends, and looks at the clock and at Ctrl-C only now and then. In seconds:
GRACE = 0.4  # an end this near the deadline was caused by it
MOST_OVERRUN = 5.0  # that it may take past the deadline
PATIENCE = 60.0  # after Ctrl-C


def executable() -> str:
    return pulp.PULP_CBC_CMD.pulp_cbc_path


def solve(
    problem: pulp.LpProblem, matrix: Matrix, start: np.ndarray | None, gap: float, deadline: float, run: Run
) -> Answer:
    # CBC works inside the folder and sees only bare file names: a space in a path would stop it.
    with TemporaryDirectory(prefix="irplab-") as name:
        folder = Path(name)
        columns, *_ = problem.writeMPS(str(folder / "model.mps"), rename=True)
        command = [executable(), "model.mps", "-ratioGap", str(gap), "-timeMode", "elapsed"]
        if start is not None and matrix.integer.any():
            lines = (f"{j} X{j:07} {value!r} 0\n" for j, value in enumerate(start.tolist()))
            (folder / "start.txt").write_text("Stopped on time - objective value 0\n" + "".join(lines))
            command += ["-mipStart", "start.txt"]
        seconds = deadline - time.perf_counter()
        if seconds <= 0:
            return Answer()
        # On a large model CBC needs seconds to wind down, and if it is killed first, its solution is lost.
        early = min(seconds / 4, 6e-5 * matrix.rows.nnz) if matrix.integer.any() else 0.0
        if math.isfinite(seconds):
            command += ["-seconds", f"{seconds - early:.3f}"]
        command += ["-solve", "-solution", "solution.txt", "-saveSolution", "solution.bin"]
        cut_short = _supervise(command, folder, deadline, run) or time.perf_counter() >= deadline - early - GRACE
        run.cut_short |= cut_short and run.time_limit - run.elapsed <= early + GRACE
        return _read(folder, matrix, len(columns), cut_short)


def _supervise(command: list[str], folder: Path, deadline: float, run: Run) -> bool:
    """Run CBC. At the deadline or on Ctrl-C ask it to stop, and wait for its solution. True if it was cut short."""
    overrun = GRACE + min(MOST_OVERRUN, (deadline - time.perf_counter()) / 5)
    with (folder / "log.txt").open("wb") as log:
        try:
            process = children.start(command, folder, log)
        except OSError as error:
            raise SolverError(f"It does not start here ({error.strerror}).") from error
        try:
            while not run.interrupted and (left := deadline - time.perf_counter()) > 0:
                if children.ends_within(process, min(left, 0.1)):
                    return run.interrupted or time.perf_counter() >= deadline - GRACE
                run.progress()
            children.interrupt(process)
            if not run.interrupted:
                children.ends_within(process, overrun)
                return True
            run.progress(note="CBC is writing its plan. Another Ctrl-C gives it up")
            if not children.ends_within(process, PATIENCE):
                run.warn(f"CBC did not stop within {PATIENCE:g} s, so any plan that it had found is lost.")
            return True
        finally:
            process.kill()
            process.wait()


def _read(folder: Path, matrix: Matrix, columns: int, cut_short: bool) -> Answer:
    log = (folder / "log.txt").read_text(errors="replace")
    rows = len(matrix.row_low)
    # The text file has 8 digits. The binary one has two counts, then doubles: the objective, and
    # values and duals for the rows and for the columns.
    binary = folder / "solution.bin"
    if not binary.exists() or binary.stat().st_size != 16 * (1 + rows + columns):
        if cut_short:
            return Answer(bound=_logged_bound(log))
        raise SolverError(f"It wrote no solution: {log.strip()[-200:]}")
    numbers = np.fromfile(binary, offset=16)
    duals, point = numbers[rows : 2 * rows], numbers[2 * rows : 2 * rows + columns]
    with (folder / "solution.txt").open() as text:
        verdict = text.readline().lower()

    if "infeasible" in verdict:
        # CBC also says so when time runs out during its preprocessing.
        return Answer() if cut_short else Answer(infeasible=True)
    if "unbounded" in verdict:
        return Answer(unbounded=True)
    is_linear = not matrix.integer.any()
    if verdict.startswith("optimal"):
        value = float(matrix.cost @ point)
        left_open = re.findall(r"Exiting as integer gap of (\S+)", log)
        if "within gap" in verdict or left_open:
            return Answer(point, value - max(map(float, left_open)) if left_open else _logged_bound(log))
        return Answer(point, value, duals if is_linear else None)
    # Stopped early. The file holds numbers even if no solution was found.
    found = not is_linear and "no integer solution" not in verdict and matrix.allows(matrix.rounded(point))
    return Answer(point if found else None, _logged_bound(log))


def _logged_bound(log: str) -> float | None:
    """Return the bound is only in the log, rounded. Lines about the small searches of its heuristics are not it."""
    final = re.findall(r"^Lower bound:\s+(\S+)", log, re.MULTILINE)
    if final:
        value = float(final[-1])
        return value - 5e-4 if abs(value) < 1e40 else None
    relaxed = re.findall(r"^Continuous objective value is (\S+)", log, re.MULTILINE)
    return float(relaxed[0]) - 1e-5 * abs(float(relaxed[0])) if relaxed else None
