"""The classic model on the public instances: `python benchmarks/classic.py FOLDER [gaps] [memory] [methods]`.

FOLDER holds archetti2007/ and dimacs/, as docs/classic.md describes. Run it alone.
A plan that beats the best known one is written to build/new-best/, as a DIMACS solution that others can verify.
"""

import csv
import statistics
import sys
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from measure import in_fresh_process, on_all_cores, table, timed, use_one_core

import irplab

NEW_BEST = Path(__file__).parents[1] / "build" / "new-best"


def known(folder: Path) -> dict[Path, float]:
    values = {}
    for row in csv.DictReader((folder / "archetti2007" / "optima.csv").read_text().splitlines()):
        values[folder / "archetti2007" / row["set"] / f"{row['instance']}.dat"] = float(row["order_up_to_value"])
    for row in csv.DictReader((folder / "dimacs" / "best_known_2025.csv").read_text().splitlines()):
        values[folder / "dimacs" / "instances" / f"{row['instance']}.dat"] = float(row["best_known"])
    return values


def sample(folder: Path, series: int) -> Iterator[tuple[str, Path, float]]:
    """The set, file and time limit. Every size and horizon occurs; holding costs and fleets take turns."""
    dimacs = folder / "dimacs" / "instances"
    for turn, (periods, size) in enumerate(product((3, 6), range(5, 55, 5)), series):
        high, vehicles = turn % 2, 2 + (turn // 2 + series) % 4
        if periods == 3 or size <= 30:
            kind = f"{'high' if high else 'low'}cost_H{periods}"
            yield "Archetti", folder / "archetti2007" / kind / f"abs{series}n{size}.dat", 10
        yield "DIMACS small", dimacs / f"S_abs{series}n{size}_{vehicles}_{'LH'[high]}{periods}.dat", 10
    for turn, (size, holding) in enumerate(product((50, 100, 200), "LH"), series):
        yield "DIMACS large", dimacs / f"L_abs{series}n{size}_{2 + turn % 4}_{holding}.dat", 60


def margin(best: float) -> float:
    """What rounding may hide: a value of the table has six digits, or ends at the cent."""
    return max(0.005, 0.5 * 10 ** (len(str(int(best))) - 6)) + 1e-9


def solve(path: Path, seconds: float, best: float) -> tuple[float, float]:
    result = irplab.solve(irplab.load("classic", path), time_limit=seconds, progress=False)
    assert result.status == "feasible", path
    if result.cost < best - margin(best):
        NEW_BEST.mkdir(parents=True, exist_ok=True)
        (NEW_BEST / f"out_{path.stem}.txt").write_text(result.problem.model.plan_texts(result)["dimacs.txt"])
    return result.cost, result.seconds


def gaps(folder: Path) -> Iterator[list[Any]]:
    best = known(folder)
    for name, series in product(("Archetti", "DIMACS small", "DIMACS large"), ((1, 2), (3,))):
        cases = [(path, limit, best[path]) for n in series for group, path, limit in sample(folder, n) if group == name]
        costs, seconds = zip(*on_all_cores(solve, cases), strict=True)
        pairs = [(cost, value) for cost, (*_, value) in zip(costs, cases, strict=True)]
        gap = [cost / value - 1 for cost, value in pairs]
        equal = sum(abs(cost - value) <= margin(value) for cost, value in pairs)
        yield [
            *(name, ", ".join(f"abs{number}" for number in series), len(cases)),
            *(f"{figure:+.2%}" for figure in (statistics.mean(gap), max(gap), min(gap))),
            *(equal, sum(cost < value - margin(value) for cost, value in pairs), f"{max(seconds):.1f}"),
        ]


def solve_random(customers: int, periods: int, method: str) -> tuple[float, float]:
    vehicles = max(2, customers // 40)
    settings = {"periods": periods, "vehicles": vehicles, "vehicle_capacity": round(82 * customers / vehicles)}
    result = irplab.solve(irplab.generate("classic", customers, **settings), method, progress=False)
    return result.cost, result.details.get("iterations", 0) / result.seconds


def memory(folder: Path) -> Iterator[list[Any]]:
    for customers, periods in [(50, 6), (200, 6), (200, 30), (1000, 6)]:
        (cost, pace), seconds, megabytes = in_fresh_process(solve_random, customers, periods, "alns")
        baseline, _ = solve_random(customers, periods, "customer-managed")
        yield [customers, periods, f"{pace:,.0f}", f"{baseline / cost - 1:+.1%}", f"{seconds:.1f}", f"{megabytes:.0f}"]


def methods(folder: Path) -> Iterator[list[Any]]:
    best = known(folder)
    for name in ("S_abs3n5_2_L6", "S_abs3n10_2_L3", "S_abs3n20_2_L3"):
        path = folder / "dimacs" / "instances" / f"{name}.dat"
        problem = irplab.load("classic", path)
        costs = [irplab.solve(problem, method).cost for method in ("alns", "customer-managed", "every-period")]
        mip, seconds = timed(irplab.solve, problem, "mip", time_limit=30)
        yield [name, *(f"{cost / best[path] - 1:+.1%}" for cost in (*costs, mip.cost, mip.bound)), f"{seconds:.0f}"]


PARTS = {
    "gaps": (gaps, ["Set", "Series", "Instances", "Mean gap", "Worst", "Best", "Equal", "Below", "Longest s"]),
    "memory": (memory, ["Customers", "Periods", "Iterations a second", "customer-managed", "Whole run s", "Peak MB"]),
    "methods": (methods, ["Instance", "alns", "customer-managed", "every-period", "mip", "Its bound", "mip s"]),
}

if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    irplab.solve(irplab.load("classic", "classic-3"), progress=False)  # compile
    use_one_core()
    for name in sys.argv[2:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows(Path(sys.argv[1])))
