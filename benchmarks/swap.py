"""The swap model: `python benchmarks/swap.py [methods] [improve]`. Run it alone."""

import statistics
import sys
from collections.abc import Iterator
from typing import Any

from measure import in_fresh_process, on_all_cores, table, use_one_core

import irplab

METHODS = ("greedy", "mip", "two-step", "improve")
SIZES = {"small": (4, 1, 5, 5), "medium": (14, 2, 7, 10), "large": (35, 5, 7, 20)}  # stations, sources, days, seconds
SEEDS = (2, 3, 4, 5)
LONG = ((2, "highs"), (3, "highs"), (4, "highs"), (2, "cbc"))


def solve_all(size: str, seed: int) -> tuple[list[float], float]:
    stations, sources, days, seconds = SIZES[size]
    problem = irplab.generate("swap", stations, seed, sources=sources, periods=days)
    found = irplab.compare(problem, METHODS, time_limit=seconds, solver="highs", progress=False)
    assert found["status"].isin(["optimal", "feasible"]).all()
    return list(found["cost"]), found["bound"].max()


def methods() -> Iterator[list[Any]]:
    for size, shape in SIZES.items():
        costs, bounds = zip(*on_all_cores(solve_all, [(size, seed) for seed in SEEDS]), strict=True)
        by_method = dict(zip(METHODS, zip(*costs, strict=True), strict=True))
        gaps = [statistics.mean(c / b - 1 for c, b in zip(each, bounds, strict=True)) for each in by_method.values()]
        against = [f(by_method["two-step"]) / f(by_method["mip"]) - 1 for f in (statistics.mean, statistics.median)]
        yield [*shape, *(f"{gap:+.1%}" for gap in gaps + against)]


def solve_large(stations: int, days: int, seed: int, solver: str) -> tuple[float, float]:
    result = irplab.solve(irplab.generate("swap", stations, seed, periods=days), time_limit=60, solver=solver)
    return result.cost, result.bound


def measure_large(*case: Any) -> list[Any]:
    (cost, bound), seconds, megabytes = in_fresh_process(solve_large, *case)
    return [*case, f"{cost / bound - 1:.1%}" if bound else "no bound", f"{seconds:.0f}", f"{megabytes:.0f}"]


def improve() -> Iterator[list[Any]]:
    cases = [(35, 7, 2, "highs"), (35, 7, 2, "cbc")]
    yield from on_all_cores(
        measure_large, [*cases, *((50, 14, *run) for run in LONG), (140, 7, 3, "highs"), (140, 14, 3, "highs")]
    )


PARTS = {
    "methods": (methods, ["Stations", "Sources", "Days", "Seconds", *METHODS, "two-step against mip: mean", "Median"]),
    "improve": (improve, ["Stations", "Days", "Seed", "Solver", "Above its bound", "Whole run s", "Peak MB"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
