"""Compiling ahead of the first solve. Each model gets a process: `python -m irplab.cli.ahead MODEL`."""

import os
import re
import subprocess
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import AbstractContextManager
from subprocess import DEVNULL, PIPE
from typing import NamedTuple

from irplab.io.datasets import bundled
from irplab.models import get_model, model_names
from irplab.models.api import solve
from irplab.models.problems import generate, load


def warm_up(name: str) -> None:
    """Solve briefly with each method that has something to compile."""
    model = get_model(name)
    of_problem = {"customers", *(each.name for each in (*model.parameters, *model.generator_options))}
    for settings in model.warm_ups:
        given = {key: value for key, value in settings.items() if key in of_problem}
        problem = generate(name, **given) if "customers" in given else load(name, model.example, **given)
        solve(problem, progress=False, **{key: value for key, value in settings.items() if key not in given})


def in_course_order() -> list[str]:
    """Return the models that have something to compile, as the notebooks come to them. Others go last."""
    course = "".join(path.read_text("utf-8") for path in sorted(bundled("notebooks").glob("*.ipynb")))
    used = [*re.findall(r"""(?:load|generate)\(\\"([\w-]+)""", course), *model_names()]
    return sorted((name for name in model_names() if get_model(name).warm_ups), key=used.index)


class Compiled(NamedTuple):
    model: str
    seconds: float
    error: str


class Compilers(AbstractContextManager["Compilers"]):
    """Compiles the models in their order, `jobs` at a time. Leaving the `with` block ends whatever is still at work."""

    def __init__(self, models: Sequence[str], jobs: int, portable: bool = False, yielding: bool = False) -> None:
        self._environment = os.environ | ({"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""} if portable else {})
        self._yielding = yielding  # whether they give way to all other work
        self._children: list[subprocess.Popen[str]] = []
        self._lock, self._ended, self._threads = threading.Lock(), False, ThreadPoolExecutor(jobs)
        self._futures = [self._threads.submit(self._compile, model) for model in models]

    def as_they_end(self) -> Iterator[Compiled]:
        return (future.result() for future in as_completed(self._futures))

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._ended = True
            for child in self._children:
                child.kill()  # a kernel's file appears whole or not at all, so nothing is left half done
        self._threads.shutdown()

    def _compile(self, model: str) -> Compiled:
        # With -P, a file in the working folder cannot stand in for a module.
        command = [sys.executable, "-P", "-m", __name__, model, *(["--yielding"] if self._yielding else [])]
        started = time.perf_counter()
        with self._lock:
            if self._ended:
                return Compiled(model, 0.0, "It was not started.")
            child = subprocess.Popen(
                command, env=self._environment, stdin=DEVNULL, stdout=DEVNULL, stderr=PIPE, text=True, errors="replace"
            )
            self._children.append(child)
        said = child.communicate()[1].strip() or f"Its process ended with the status {child.returncode}."
        return Compiled(model, time.perf_counter() - started, said if child.returncode else "")


def compiling_in_background() -> Compilers:
    """Return compilers for a `with` block around a server.

    One process keeps ahead of a reader, and leaves the memory to them.
    """
    return Compilers(in_course_order(), jobs=1, yielding=True)


if __name__ == "__main__":
    if "--yielding" in sys.argv and hasattr(os, "nice"):
        os.nice(10)
    warm_up(sys.argv[1])
