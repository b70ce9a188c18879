"""Where work is done: in this process, on this machine's cores, or on a Dask cluster."""

import sys
import time
from collections.abc import Callable, Generator, Iterator, Mapping
from typing import Any

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter

JOBS = Parameter("jobs", None, "processes; if not set, one for each core", "integer", low=1, high=1024)
Tasks = Mapping[str, Callable[[], object]]
Outcomes = Generator[tuple[str, Any], None, None]
_DIED = "The process died while it worked on this, perhaps for lack of memory."


def count_jobs(jobs: int | None, tasks: int) -> int:
    from joblib import cpu_count  # it knows a container's limit

    return min(JOBS.check(jobs) or cpu_count(), tasks)


def work(tasks: Tasks, jobs: int, scheduler: str | None, on_death: Callable[[str], object]) -> Outcomes:
    """Each task's name and value, once each, as they end. `on_death` makes the value of one that kills its worker."""
    if scheduler is not None and tasks:
        return _on_cluster(tasks, scheduler, on_death)
    return _on_cores(tasks, jobs, on_death) if jobs > 1 else ((name, task()) for name, task in tasks.items())


def _named(name: str, task: Callable[[], object]) -> tuple[str, Any]:
    return name, task()


def _on_cores(tasks: Tasks, jobs: int, on_death: Callable[[str], object]) -> Outcomes:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import Parallel, delayed

    left, one_by_one = dict(tasks), 0
    while left:
        names = list(left)[: 1 if one_by_one else None]
        parallel = Parallel(jobs, backend="loky", return_as="generator_unordered", batch_size=1, max_nbytes=None)
        try:
            for name, value in parallel(delayed(_named)(name, left[name]) for name in names):
                del left[name]
                yield name, value
            one_by_one = max(0, one_by_one - 1)
        except BrokenProcessPool:
            # A death ends the whole pool. To find its cause, those that were under way go again one by one.
            if one_by_one:
                del left[names[0]]
                yield names[0], on_death(_DIED)
            one_by_one = 0 if one_by_one else jobs


def _on_cluster(tasks: Tasks, scheduler: str, on_death: Callable[[str], object]) -> Outcomes:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A scheduler needs Dask. Install irplab with its extra: pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        # The scheduler hands a dead worker's task to another, and gives up on one that kills several.
        futures = {client.submit(task, pure=False): name for name, task in tasks.items()}
        for future in _as_they_end(client, list(futures), scheduler):
            try:
                value = future.result()
            except Exception as error:
                value = on_death(f"{type(error).__name__}: {error}")
            yield futures.pop(future), value


def _as_they_end(client: Any, futures: list[object], scheduler: str) -> Iterator[Any]:
    """Workers may be late, as under SLURM, or all gone. That is no error, but whoever waits should know."""
    from distributed import as_completed

    ended, told, next_look = as_completed(futures, loop=client.loop), False, 0.0
    while not ended.is_empty():
        yield from ended.next_batch(block=False)
        if time.monotonic() > next_look:
            deserted, next_look = not client.nthreads(), time.monotonic() + 2
            if deserted and not told:
                print(
                    f"Waiting for a worker: the scheduler at {scheduler} has none. Start one with: dask worker "
                    f"{scheduler}. Ctrl-C ends the study, and keeps the rows so far.",
                    file=sys.stderr,
                    flush=True,
                )
            told = deserted
        time.sleep(0.02)
