"""The fuel model: `python benchmarks/fuel.py R101.txt [paper] [benders] [large]`. Run it alone."""

import sys
from collections.abc import Iterator
from itertools import product
from typing import Any

import pandas as pd
from measure import in_fresh_process, on_all_cores, table, use_one_core

import irplab

LIMIT = 10  # seconds for each of the paper's methods


def paper_row(r101: str, customers: int, scenarios: int) -> list[Any]:
    problem = irplab.load("fuel", r101, customers=customers, scenario_count=scenarios, scenario_seed=scenarios)
    exact = irplab.solve(problem, progress=False)
    others = [
        irplab.solve(problem, method, time_limit=LIMIT, progress=False, **options)
        for method, options in [("mip", {"formulation": "paper"}), ("mip", {}), ("two-phase", {"master_time_limit": 1})]
    ]
    gaps = [f"{other.cost / exact.cost - 1:+.1%}{'*' * (other.status == 'optimal')}" for other in others]
    return [f"{customers}-{scenarios}", f"{exact.cost:.0f}", exact.status, f"{exact.seconds:.2f}", *gaps]


def paper(r101: str) -> Iterator[list[Any]]:
    yield from on_all_cores(paper_row, product([r101], range(10, 60, 10), range(2, 6)))


def benders_row(r101: str, scenarios: int) -> list[Any]:
    problem = irplab.load("fuel", r101, customers=8, scenario_count=scenarios, scenario_seed=scenarios)
    optimum, cells = irplab.solve(problem, progress=False).cost, []
    for limit, method in product((None, 0.3), ("benders-multi", "benders-single")):
        result = irplab.solve(problem, method, time_limit=40, progress=False, master_time_limit=limit)
        cells.append(f"{result.cost / optimum - 1:+.1%}, {len(result.details['trace'])}, {result.seconds:.0f} s")
    return [f"8-{scenarios}", *cells]


def benders(r101: str) -> Iterator[list[Any]]:
    yield from on_all_cores(benders_row, product([r101], range(2, 6)))


def solve_large(scenarios: int | None, compartments: int, shift: int) -> tuple[float, float]:
    sizes = [compartments // 2, compartments]
    fleet = pd.DataFrame({"name": ["small", "large"], "compartments": sizes, "fixed_cost": [100, 200]})
    problem = irplab.generate("fuel", 200, seed=1, scenario_count=scenarios, fleet=fleet, max_duration=shift)
    result = irplab.solve(problem, progress=False)
    return result.cost, result.bound


def large(_: str) -> Iterator[list[Any]]:
    for case in [(2, 4, 180), (5, 4, 180), (None, 4, 180), (5, 8, 300), (5, 16, 480)]:
        (cost, bound), seconds, megabytes = in_fresh_process(solve_large, *case)
        yield [case[0] or "exact", *case[1:], f"{cost / bound - 1:.2%}", f"{seconds:.1f}", f"{megabytes:.0f}"]


PARTS = {
    "paper": (paper, ["Instance", "routes", "Status", "Seconds", "mip, by truck", "mip", "two-phase"]),
    "benders": (benders, ["Instance", "Multi-cut", "Single-cut", "Multi-cut, accelerated", "Single-cut, accelerated"]),
    "large": (large, ["Scenarios", "Compartments", "Shift", "Above the bound", "Whole run s", "Peak MB"]),
}

if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    irplab.solve(irplab.load("fuel", "fuel-10"), progress=False)  # compile
    use_one_core()
    for name in sys.argv[2:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows(sys.argv[1]))
