"""Each model's default method: `python benchmarks/sizes.py [sizes] [compiling]`. Run it alone."""

import os
import sys
from collections.abc import Iterator
from tempfile import TemporaryDirectory
from typing import Any
from unittest.mock import patch

from measure import in_fresh_process, table, timed, use_one_core

import irplab
from irplab.core.errors import TooLargeError
from irplab.models import get_model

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


def warming_up(model: str) -> float:
    """What the first solve takes longer than the same solve again."""
    problem = irplab.load(model, get_model(model).example)
    first, second = (timed(irplab.solve, problem, time_limit=2, progress=False)[1] for _ in range(2))
    return max(0.0, first - second)


def compiling() -> Iterator[list[Any]]:
    for model in USUAL:
        with TemporaryDirectory() as empty:
            # As the command sets JAX's cache up.
            caches = {"NUMBA_CACHE_DIR": empty, "JAX_COMPILATION_CACHE_DIR": empty}
            with patch.dict(os.environ, caches, JAX_PERSISTENT_CACHE_MIN_COMPILE_TIME_SECS="0.1"):
                seconds = [in_fresh_process(warming_up, model)[0] for _ in range(2)]
        yield [model, *(f"{each:.1f}" for each in seconds)]


PARTS = {
    "sizes": (sizes, ["Model", "Customers", "Status", "Search s", "Whole run s", "Peak MB"]),
    "compiling": (compiling, ["Model", "The first time ever, s", "In each later process, s"]),
}

if __name__ == "__main__":
    use_one_core()
    for name in sys.argv[1:] or PARTS:
        rows, header = PARTS[name]
        table(name, header, rows())
