"""What the benchmarks share: timing, peak memory and tables."""

import multiprocessing
import os
import platform
import resource
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

BASELINE = "f0f14b5"  # an earlier release
_CORES = sorted(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else range(os.cpu_count() or 1)


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[Any, float]:
    started = time.perf_counter()
    return work(*arguments, **keywords), time.perf_counter() - started


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The result, the seconds with all imports and compiling, and the peak memory in MB."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        (result, megabytes), seconds = timed(lambda: pool.submit(_with_peak_memory, work, *arguments).result())
    return result, seconds, megabytes


@contextmanager
def release(commit: str) -> Iterator[None]:
    """Within this block, a fresh process imports irplab as it was at a commit of this repository."""
    archive = subprocess.run(["git", "archive", commit], cwd=Path(__file__).parents[1], capture_output=True, check=True)
    with TemporaryDirectory() as folder:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        sys.path.insert(0, folder)
        try:
            yield
        finally:
            sys.path.remove(folder)


def _with_peak_memory(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    result = work(*arguments)
    if sys.platform == "darwin":
        return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    # On Linux, getrusage would include the peak of the parent.
    return result, int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]) / 2**10


def on_all_cores(work: Callable[..., Any], cases: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
    """For costs, which do not depend on the clock. Each worker keeps to a core of its own."""
    context = multiprocessing.get_context("spawn")
    cores = context.Queue()
    for core in _CORES:
        cores.put(core)
    with ProcessPoolExecutor(len(_CORES), context, _take_core, (cores,)) as pool:
        yield from pool.map(work, *zip(*cases, strict=True))


def _take_core(cores: Any) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {cores.get()})


def use_one_core() -> None:
    """As on Binder. Child processes inherit it."""
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    print(f"Python {platform.python_version()} on {platform.machine()}, one core")


def median_and_range(shares: Iterable[float]) -> str:
    """In percent."""
    percent = sorted(100 * share for share in shares)
    return f"{statistics.median(percent):.1f}" + f" ({percent[0]:.1f} to {percent[-1]:.1f})" * (len(percent) > 1)


def table(title: str, header: list[str], rows: Iterable[list[Any]]) -> None:
    """Print Markdown, each row as soon as it is measured."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
