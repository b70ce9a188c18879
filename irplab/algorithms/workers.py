"""Where work is done: in this process, on this machine's cores, or on a Dask cluster."""

import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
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
    """Yield each task's name and value, once each, as they end.

    `on_death` makes the value of one that kills its worker.

    If the scheduler is lost, a warning says so, and the tasks that were left are not named.
    """
    with _sigterm_as_ctrl_c():
        if scheduler is not None and tasks:
            yield from _on_cluster(tasks, scheduler, on_death)
        elif jobs > 1:
            yield from _on_cores(tasks, jobs, on_death)
        else:
            yield from ((name, task()) for name, task in tasks.items())


@contextmanager
def in_background(tasks: Sequence[Callable[[], object]]) -> Iterator[Iterator[Any]]:
    """Start each task on a core of its own, and give their values in order. At the end, any still at work is killed."""
    from joblib import delayed

    # With one job, joblib would do the task in this process, and only when its value is asked for.
    values = _pool(max(2, len(tasks)), "generator")(delayed(task)() for task in tasks)
    try:
        yield values
    finally:
        with warnings.catch_warnings(action="ignore"):  # that some were not waited for
            values.close()


def _pool(jobs: int, return_as: str) -> Any:
    from joblib import Parallel

    return Parallel(jobs, backend="loky", return_as=return_as, batch_size=1, max_nbytes=None)


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Treat SIGTERM as Ctrl-C.

    By default SIGTERM, which `kill` and SLURM send, would end this process and leave its workers running.
    """
    # Only the main thread may set a handler, and a program's own handler is not ours to replace.
    in_main_thread = threading.current_thread() is threading.main_thread()
    is_ours = in_main_thread and signal.getsignal(signal.SIGTERM) == signal.SIG_DFL
    if is_ours:
        signal.signal(signal.SIGTERM, _press_ctrl_c)
    try:
        yield
    finally:
        if is_ours:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _press_ctrl_c(number: int, frame: Any) -> None:
    handler = signal.getsignal(signal.SIGINT)  # a search that is under way has its own; a background job has none
    (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)


def _named(name: str, task: Callable[[], object]) -> tuple[str, Any]:
    return name, task()


def _on_cores(tasks: Tasks, jobs: int, on_death: Callable[[str], object]) -> Outcomes:
    from concurrent.futures.process import BrokenProcessPool

    from joblib import delayed

    left, one_by_one = dict(tasks), 0
    while left:
        names = list(left)[: 1 if one_by_one else None]
        parallel = _pool(jobs, "generator_unordered")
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
        from distributed.client import Client, ClosedClientError
    except ImportError:
        raise InputError("A scheduler needs Dask. Install irplab with its extra: pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {scheduler}: {error}") from None
    with client:
        # The scheduler hands a dead worker's task to another, and gives up on one that kills several.
        futures = {client.submit(task, pure=False): name for name, task in tasks.items()}
        try:
            for future in _as_they_end(client, list(futures), scheduler):
                value = _value_of(future, on_death)
                yield futures.pop(future), value
        except (OSError, CancelledError, ClosedClientError):
            message = f"The scheduler at {scheduler} was lost, and {len(futures)} runs were not done."
            warnings.warn(message, stacklevel=2)


def _value_of(future: Any, on_death: Callable[[str], object]) -> object:
    try:
        return future.result()
    except Exception as error:
        if future.status != "error":  # it is not this task that failed
            raise CancelledError from error
        return on_death(f"{type(error).__name__}: {error}")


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
