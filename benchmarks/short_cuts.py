"""What each short cut into numba saves, with only that one turned off: `python benchmarks/short_cuts.py`."""

import os
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from kernels import cost_and_seconds
from measure import in_fresh_process, table, use_one_core
from starting import TINY, solve

MODELS = ("classic", "consistent", "continuous", "cyclic")
SHORT_CUTS = ("pipelines", "references")
PACKAGE = Path(__file__).parents[1]


def seconds(model: str, turned_off: str) -> tuple[float, float]:
    """Those of a first solve, and of a search with a fixed amount of work."""
    with TemporaryDirectory() as cache:
        os.environ.update(IRPLAB_PLAIN_NUMBA=turned_off, NUMBA_CACHE_DIR=cache)
        first, _ = solve(PACKAGE, Path(cache), model, TINY[model])
        (_, search), _, _ = in_fresh_process(cost_and_seconds, str(PACKAGE), model)
    return first, search


def rows() -> Iterator[list[Any]]:
    for model in MODELS:
        turns = [[seconds(model, name) for name in ("", *SHORT_CUTS)] for _ in range(2)]  # the machine's speed drifts
        (first, search), *without = np.min(turns, axis=0)
        yield [model, f"{first:.1f}", *(f"{1 - first / one:.0%}, {1 - search / other:.0%}" for one, other in without)]


if __name__ == "__main__":
    use_one_core()
    table("Time saved, of the first solve and of the search", ["Model", "First solve s", *SHORT_CUTS], rows())
