"""What a user waits for beside the search, here and in an earlier release: `python benchmarks/starting.py`."""

import compileall
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from measure import BASELINE, release, table, timed, use_one_core

TINY = {
    "classic": "classic-3",
    "consistent": "bars-8 --time-limit 1",
    "continuous": "bars-8-random --time-limit 1",
    "cyclic": "cyclic-example",
    "intraday": "stores-12 --set replications=2",
    "dynamic": "emmen-daily --time-limit 2",
}
LATER = {"cyclic": "emmen", "dynamic": "emmen-daily --time-limit 2", "classic": "classic-3"}


def solve(package: Path, cache: Path, model: str, arguments: str) -> tuple[float, float]:
    """The seconds of the whole command, and of its search."""
    folders = {"NUMBA_CACHE_DIR": str(cache), "XDG_CACHE_HOME": str(cache), "PYTHONPATH": str(package)}
    command = [sys.executable, "-m", "irplab", "solve", model, *arguments.split(), "--json"]
    done, seconds = timed(
        subprocess.run, command, cwd=package, env=os.environ | folders, capture_output=True, check=True
    )
    return seconds, json.loads(done.stdout)["seconds"]


def outside_search(package: Path, cache: Path, model: str) -> float:
    return min(whole - search for whole, search in (solve(package, cache, model, LATER[model]) for _ in range(4)))


def with_ratio(name: str, now: float, then: float) -> list[Any]:
    return [name, f"{now:.1f}", f"{then:.1f}", f"{now / then:.2f}"]


def first(packages: list[Path], caches: Path) -> Iterator[list[Any]]:
    found = []
    for model, arguments in TINY.items():
        turns = []
        for _ in range(2):  # the machine's speed drifts, so the two sides take turns
            shutil.rmtree(caches / model, ignore_errors=True)
            turns.append([solve(package, caches / model / package.name, model, arguments)[0] for package in packages])
        found.append(list(map(min, *turns)))
        yield with_ratio(model, *found[-1])
    yield with_ratio("Together", *map(sum, zip(*found, strict=True)))


def later(packages: list[Path], caches: Path) -> Iterator[list[Any]]:
    for model in LATER:
        yield with_ratio(
            model, *(outside_search(package, caches / model / package.name, model) for package in packages)
        )
    bare = [
        sys.executable,
        "-c",
        "import gc, os; gc.disable(); import jax, numba, scipy.special; jax.devices(); os._exit(0)",
    ]
    yield [
        "Only importing JAX, numba and SciPy",
        f"{min(timed(subprocess.run, bare)[1] for _ in range(4)):.1f}",
        "",
        "",
    ]


if __name__ == "__main__":
    use_one_core()
    with TemporaryDirectory() as away, release(BASELINE):
        packages = [Path(away, "now"), Path(sys.path[0])]
        for folder in ("irplab", "datasets"):
            shutil.copytree(Path(__file__).parents[1] / folder, packages[0] / folder)
        for package in packages:  # as pip does
            compileall.compile_dir(package / "irplab", quiet=1)
        for part in (first, later):
            table(part.__name__, ["Model", "Seconds", BASELINE, "Ratio"], part(packages, Path(away, "caches")))
