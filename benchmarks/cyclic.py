"""The cyclic model's speed and quality: `python benchmarks/cyclic.py [large] [mdp] [methods]`. Run it alone."""

import statistics
import sys
from collections.abc import Iterator
from typing import Any

from measure import in_fresh_process, table, timed, use_one_core

import irplab
from irplab.models.cyclic.methods.costs import daily_loads
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.producer.purchasing import level_count, solve_purchasing

SEEDS = {10: (1, 2, 3, 4, 5), 15: (1, 2, 3, 4, 5), 20: (1, 2)}  # by number of customers


def solve_large(customers: int) -> float:
    return irplab.solve(irplab.generate("cyclic", customers, seed=1), progress=False).cost


def large() -> Iterator[list[Any]]:
    for customers in (100, 300):
        cost, seconds, megabytes = in_fresh_process(solve_large, customers)
        yield [customers, f"{cost:.0f}", f"{seconds:.1f}", f"{megabytes:.0f}"]


def mdp() -> Iterator[list[Any]]:
    for customers in SEEDS:
        problem = irplab.generate("cyclic", customers, seed=1, step=1)
        plan = irplab.solve(problem, progress=False).plan  # which also compiles
        loads = daily_loads(problem, read_plan(problem, plan))
        runs = [timed(solve_purchasing, problem, loads) for _ in range(20)]
        yield [customers, level_count(problem, 1), runs[0][0].sweeps, f"{statistics.median(s for _, s in runs):.3f}"]


def methods() -> Iterator[list[Any]]:
    irplab.solve(irplab.generate("cyclic", 3), progress=False)  # compile
    for customers in SEEDS:
        for seed in SEEDS[customers]:
            problem = irplab.generate("cyclic", customers, seed)
            (joint, joint_time), (line, line_time), (blind, _) = (
                timed(irplab.solve, problem, method, progress=False)
                for method in ("joint", "line-search", "step-by-step")
            )
            trace = line.details["trace"]
            yield [
                *(customers, seed, f"{line.cost:.0f}"),
                *(f"{result.cost / line.cost - 1:+.2%}" for result in (blind, joint)),
                f"{sum(trial['proven'] for trial in trace)} of {len(trace)}",
                *(f"{line_time:.0f}", f"{joint_time:.1f}", f"{line_time / joint_time:.0f}"),
            ]


PARTS = {
    "large": (large, ["Customers", "Cost", "Seconds", "Peak MB"]),
    "mdp": (mdp, ["Customers", "Stock levels", "Sweeps", "Median seconds"]),
    "methods": (
        methods,
        [
            *("Customers", "Seed", "line-search cost", "step-by-step", "joint", "MIPs proven"),
            *("line-search s", "joint s", "Times faster"),
        ],
    ),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
