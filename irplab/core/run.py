"""One run of a method: its clock, seed and solver, Ctrl-C, and the progress bar."""

import html
import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

Listener = Callable[[str, float], None]  # is told what is being done, and the share that is done
_LISTENER: ContextVar[Listener | None] = ContextVar("listener", default=None)
_INTERRUPTIBLE = ContextVar("interruptible", default=True)
_STOP_BUTTON: ContextVar["StopButton | None"] = ContextVar("stop button", default=None)
_QUIET = ContextVar("quiet", default=False)
_SAID_COMPILING = threading.Event()
COMPILING = (
    "Compiling the search, which can take up to a minute. It is kept for all later runs. "
    "`irplab compile` does this ahead for all models."
)


@dataclass
class Run:
    """One run of a method. The method asks `run.over` between steps, and then returns its best plan so far.

    `run.elapsed` and `run.remaining` are in seconds, `run.warn(text)` adds a warning to the result, and
    `run.progress(share)` moves the bar.

    Parameters
    ----------
    time_limit
        In seconds.
    seed
        For the method's random numbers.
    solver
        "cbc" or "highs", for its MIPs.
    """

    time_limit: float = math.inf
    seed: int = 0
    solver: str = "cbc"
    interrupted: bool = False
    cut_short: bool = False  # a solver had to stop a little before the limit
    warnings: list[str] = field(default_factory=list)
    _started: float = field(default_factory=time.perf_counter, repr=False)
    _deadline: float = field(default=math.inf, repr=False)
    _bar: Any = field(default=None, repr=False)

    @property
    def elapsed(self) -> float:
        return time.perf_counter() - self._started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupted else max(0.0, min(self.time_limit, self._deadline) - self.elapsed)

    @property
    def over(self) -> bool:
        return self.remaining <= 0

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def progress(self, done: float = 0.0, note: str | None = None) -> None:
        """Move the bar to the share of the work done, or of the time used if that is further."""
        if self._bar is not None:
            if note is not None:
                self._bar.set_postfix_str(note, refresh=False)
            share = min(1.0, max(done, self.elapsed / self.time_limit, self._bar.n))
            self._bar.update(share - self._bar.n)

    @contextmanager
    def compiling(self) -> Iterator[None]:
        """Stop the clock: a time limit covers model building and search, not compiling."""
        before = time.perf_counter()
        yield
        self._started += time.perf_counter() - before

    @contextmanager
    def part(self, share: float) -> Iterator[None]:
        """Let the run be over once this share of its remaining time is used, within the `with` block."""
        before = self._deadline
        self._deadline = self.elapsed + share * self.remaining
        try:
            yield
        finally:
            self._deadline = before

    @contextmanager
    def watched(self, label: str, progress: bool | None, catch_ctrl_c: bool = True) -> Iterator[None]:
        """Show a progress bar, and let the first Ctrl-C end the search in good order."""
        self._bar, quiet = progress_bar(label, 1.0, progress), _QUIET.set(progress is False)
        if (button := _STOP_BUTTON.get()) is not None:
            button.connect(self)
        # Only the main thread may set a handler, and a program's own handler is not ours to replace.
        catch = (
            catch_ctrl_c
            and _INTERRUPTIBLE.get()
            and threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if catch:
            signal.signal(signal.SIGINT, self._interrupt)
        try:
            yield
        finally:
            _QUIET.reset(quiet)
            if catch:
                signal.signal(signal.SIGINT, signal.default_int_handler)
            self._bar.close()
            self._bar = None

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True


class StopButton:
    """Ends the runs of another thread in good order, as Ctrl-C does those of the main thread."""

    def __init__(self) -> None:
        self.pressed, self._runs = False, list[Run]()

    def press(self) -> None:
        self.pressed = True
        for run in self._runs:
            run.interrupted = True

    def connect(self, run: Run) -> None:
        self._runs.append(run)
        if self.pressed:
            run.interrupted = True

    @contextmanager
    def in_reach(self) -> Iterator[None]:
        """Each run that this thread starts within it is connected."""
        before = _STOP_BUTTON.set(self)
        try:
            yield
        finally:
            _STOP_BUTTON.reset(before)


@contextmanager
def reporting_to(listener: Listener, interruptible: bool = True) -> Iterator[None]:
    """Send progress to the listener, and to no bar. Unless `interruptible`, Ctrl-C raises at once."""
    before = _LISTENER.set(listener), _INTERRUPTIBLE.set(interruptible)
    try:
        yield
    finally:
        _LISTENER.reset(before[0])
        _INTERRUPTIBLE.reset(before[1])


def say_compiling() -> None:
    """Explain the wait, once in a process. With `progress=False`, nothing is said."""
    if (listener := _LISTENER.get()) is not None:
        listener("Compiling, only this once", 0.0)
    elif not _QUIET.get() and not _SAID_COMPILING.is_set():
        _SAID_COMPILING.set()
        say(COMPILING)


def say(text: str, show: bool | None = None) -> None:
    """Tell what is going on, unless `show` is False."""
    if show is not False:
        # A notebook shows the error stream in red, as if something had gone wrong.
        print(text, file=sys.stdout if "ipykernel" in sys.modules else sys.stderr, flush=True)


def progress_bar(label: str, total: float, show: bool | None) -> Any:
    """Return a bar that appears after a second. With `show=None`, only in a terminal or a notebook."""
    from tqdm import tqdm

    if (listener := _LISTENER.get()) is not None:
        return _Relay(listener, label, total)
    if "ipykernel" in sys.modules and show is not False and (bar := _NotebookBar()).has_notebook:
        return _Relay(bar.move, label, total, on_close=bar.clear)
    if show is None:
        show = sys.stderr is not None and sys.stderr.isatty()
    layout = "{desc} {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
    return tqdm(desc=label, total=total, disable=not show, delay=1, leave=False, miniters=0, bar_format=layout)


@dataclass
class _Relay(AbstractContextManager["_Relay"]):
    """A stand-in for a tqdm bar, which tells a listener."""

    listener: Listener
    label: str
    total: float
    n: float = 0.0
    on_close: Callable[[], None] = lambda: None

    def update(self, step: float = 1) -> None:
        self.n += step
        self.listener(self.label, self.n / self.total)

    def set_postfix_str(self, note: str, refresh: bool) -> None:
        self.label = f"{self.label.partition(':')[0]}: {note}"

    def close(self) -> None:
        self.on_close()

    def __exit__(self, *_: object) -> None:
        self.close()


class _NotebookBar:
    """A bar in plain HTML. A widget would leave an error in its place when the saved notebook is opened again."""

    def __init__(self) -> None:
        from IPython import get_ipython

        self.has_notebook = hasattr(get_ipython(), "kernel")
        self._output: Any = None
        self._started = time.monotonic()
        self._due = self._started + 1

    def move(self, label: str, done: float) -> None:
        from IPython.display import display

        if (now := time.monotonic()) >= self._due:
            self._due = now + 0.2  # Jupyter drops messages that come too fast
            text = f"{done:.0%}, {now - self._started:.0f} s, {html.escape(label)}"
            bar = {"text/html": f'<progress value="{done:.3f}"></progress> {text}'}
            if self._output is None:
                self._output = display(bar, raw=True, display_id=True)
            else:
                self._output.update(bar, raw=True)

    def clear(self) -> None:
        if self._output is not None:
            self._output.update({}, raw=True)
