"""The compiled searches beside an earlier release's, for a fixed amount of work: `python benchmarks/kernels.py`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from measure import BASELINE, in_fresh_process, release, table, timed, use_one_core

CASES = {  # customers, method and options
    "classic": (40, "alns", {"iterations": 20_000}),
    "consistent": (25, "alns", {"iterations": 10_000}),
    "cyclic": (40, "joint", {"rounds": 2, "moves": 400_000}),
    "intraday": (60, "order-up-to", {}),
    "continuous": (15, "fixed-sample", {"iterations": 5000}),
    "dynamic": (9, "crl", {"periods": 20_000}),
}
PROCESSES, RUNS = 3, 3  # the machine's speed drifts, so the two sides take turns


def cost_and_seconds(package: str, model: str) -> tuple[float, float]:
    sys.path.insert(0, package)
    import irplab

    customers, method, options = CASES[model]
    problem = irplab.generate(model, customers=customers, seed=1)
    runs = [timed(irplab.solve, problem, method, time_limit=1000, **options) for _ in range(RUNS)]
    return runs[0][0].cost, min(seconds for _, seconds in runs)  # the first may have to compile


def rows(packages: list[str]) -> Iterator[list[Any]]:
    for model in CASES:
        turns = [[in_fresh_process(cost_and_seconds, each, model)[0] for each in packages] for _ in range(PROCESSES)]
        (cost, seconds), (old_cost, old_seconds) = map(min, zip(*turns, strict=True))
        yield [model, CASES[model][0], f"{cost - old_cost:.2f}", f"{seconds:.2f}", f"{seconds / old_seconds:.2f}"]


if __name__ == "__main__":
    use_one_core()
    with release(BASELINE):
        header = ["Model", "Customers", "Cost difference", "Seconds", f"Ratio to {BASELINE}"]
        table("kernels", header, rows([str(Path(__file__).parents[1]), sys.path[0]]))
