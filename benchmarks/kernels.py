"""The compiled searches beside the first release's, for a fixed amount of work: `python benchmarks/kernels.py`."""

from collections.abc import Iterator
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
RUNS = 6  # the first one compiles


def cost_and_seconds(model: str) -> tuple[float, float]:
    import irplab

    customers, method, options = CASES[model]
    problem = irplab.generate(model, customers=customers, seed=1)
    runs = [timed(irplab.solve, problem, method, time_limit=1000, **options) for _ in range(RUNS)]
    return runs[0][0].cost, min(seconds for _, seconds in runs)


def rows() -> Iterator[list[Any]]:
    for model in CASES:
        (cost, seconds), _, _ = in_fresh_process(cost_and_seconds, model)
        with release(BASELINE):
            (old_cost, old_seconds), _, _ = in_fresh_process(cost_and_seconds, model)
        yield [model, CASES[model][0], f"{cost - old_cost:.2f}", f"{seconds:.2f}", f"{seconds / old_seconds:.2f}"]


if __name__ == "__main__":
    use_one_core()
    table("kernels", ["Model", "Customers", "Cost difference", "Seconds", f"Ratio to {BASELINE}"], rows())
