"""Slow work in a thread, so that the page goes on answering."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress

from irplab.core.run import StopButton


class Job:
    """What a piece of work gets to tell the page with, and to hear of a stop."""

    def __init__(self, loop: asyncio.AbstractEventLoop | None, failed: Callable[[Exception], None]) -> None:
        self.awaited = loop is None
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


class Worker:
    """Does one job at a time. A new one stops the last, whose findings are then dropped."""

    def __init__(self, failed: Callable[[Exception], None], beside: "Worker | None" = None) -> None:
        """It never works at the same time as the worker `beside` it."""
        self._failed, self.job = failed, Job(None, failed)
        self._turn: threading.RLock = beside._turn if beside else threading.RLock()

    def start(self, work: Callable[[Job], None], wait: bool = False) -> None:
        """Start the work in the background.

        With `wait`, or outside a notebook and the app, the work is done before this returns.
        """
        self.drop()
        loop = None if wait else running_loop()
        self.job = Job(loop, self._failed)
        if loop is None:
            self._do(work, self.job)
        else:
            threading.Thread(target=self._do, args=(work, self.job), daemon=True).start()

    def drop(self) -> None:
        self.job.dropped = True
        self.job.stop.press()

    def _do(self, work: Callable[[Job], None], job: Job) -> None:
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
