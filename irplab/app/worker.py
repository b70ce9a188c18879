"""Slow work in a thread, so that the page goes on answering."""

import asyncio
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from irplab.core.run import StopButton


class Job:
    """What a piece of work gets to tell the page with, and to hear of a stop."""

    def __init__(self, loop: asyncio.AbstractEventLoop | None, failed: Callable[[Exception], None]) -> None:
        self.stop, self.dropped, self._loop, self._failed = StopButton(), False, loop, failed

    def post(self, action: Callable[..., object], *arguments: object) -> None:
        """Have the page's own thread do this, unless a newer job has taken over by then."""

        def act() -> None:
            try:
                if not self.dropped:
                    action(*arguments)
            except Exception as error:  # it would go to a log that nobody sees
                self._failed(error)

        if self._loop is None:
            act()
        else:
            with suppress(RuntimeError):  # the kernel is ending
                self._loop.call_soon_threadsafe(act)


Work = Callable[[Job], None]


class Worker:
    """Does one job at a time. A new one stops the last, whose findings are then dropped."""

    def __init__(self, failed: Callable[[Exception], None], beside: "Worker | None" = None) -> None:
        """It never works at the same time as the worker `beside` it."""
        self._failed, self.job = failed, Job(None, failed)
        self._turn: threading.RLock = beside._turn if beside else threading.RLock()
        self.task: object = None

    def want(self, task: object, work: Work, wait: bool = False) -> None:
        """Start the work, unless this `task` is the one that is under way or was done last."""
        if task != self.task:
            self.start(work, wait, task)

    def start(self, work: Work, wait: bool = False, task: object = None) -> None:
        """Start the work in the background. With `wait`, or where there is none, it is done before this returns."""
        self.drop()
        loop = running_loop() if has_background() and not wait else None
        self.job, self.task = Job(loop, self._failed), task
        if loop is None:
            self._do(work, self.job)
        else:
            threading.Thread(target=self._do, args=(work, self.job), daemon=True).start()

    def drop(self) -> None:
        self.job.dropped, self.task = True, None
        self.job.stop.press()

    def _do(self, work: Work, job: Job) -> None:
        with self._turn, job.stop.in_reach():
            try:
                if not job.dropped:
                    work(job)
            except Exception as error:
                job.post(self._failed, error)


def running_loop() -> asyncio.AbstractEventLoop | None:
    """Return the kernel's event loop. A script has none."""
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None


def has_background() -> bool:
    """Return whether work can go on beside the page. Colab would never show what it finds (colabtools 3373)."""
    return running_loop() is not None and "google.colab" not in sys.modules
