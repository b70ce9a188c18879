"""Each model's default method: `python benchmarks/sizes.py`. Run it alone."""

from collections.abc import Iterator
from typing import Any

from measure import in_fresh_process, table, use_one_core

import irplab
from irplab.core.errors import TooLargeError

USUAL = {"classic": 50, "consistent": 20, "swap": 14, "fuel": 30, "continuous": 20, "cyclic": 15, "dynamic": 9}
USUAL |= {"intraday": 12, "daily": 100}


def solve(model: str, customers: int) -> tuple[str, float]:
    try:
        result = irplab.solve(irplab.generate(model, customers, seed=1), progress=False)
    except TooLargeError:
        return "refused", 0.0
    return result.status, result.seconds


def sizes() -> Iterator[list[Any]]:
    for model, usual in USUAL.items():
        for customers in (usual, 10 * usual):
            (status, search), whole, megabytes = in_fresh_process(solve, model, customers)
            yield [model, customers, status, f"{search:.1f}", f"{whole:.1f}", f"{megabytes:.0f}"]


if __name__ == "__main__":
    use_one_core()
    table("sizes", ["Model", "Customers", "Status", "Search s", "Whole run s", "Peak MB"], sizes())
