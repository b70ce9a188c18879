"""One search on several cores.

Each member of a team is a process that runs the whole method, with other random choices. At fixed shares of the
budget they meet, and all go on from the cheapest plan that any of them has. The meetings do not depend on who is
quicker, so a search with a count of iterations still repeats exactly.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

from irplab.core.method import Search
from irplab.core.run import Run


class _Line(NamedTuple):
    """To another member."""

    incoming: IO[bytes]
    outgoing: IO[bytes]

    def send(self, message: object) -> None:
        pickle.dump(message, self.outgoing)
        self.outgoing.flush()

    def receive(self) -> Any:
        return pickle.load(self.incoming)


_GONE = (OSError, EOFError, pickle.UnpicklingError)


@dataclass
class Team:
    """As one member sees it. Member 0 leads: it has a line to each of the others, and they have one to it."""

    member: int = 0
    lines: Sequence[_Line] = ()

    def meet(self, own: Any, choose: Callable[[list[Any]], Any], run: Run) -> Any:
        """Wait for all members. Each brings something of its `own`, and all get what the leader chooses from that."""
        if self.member:
            self.lines[0].send(own)
            return self.lines[0].receive()
        try:
            chosen = choose([own, *(line.receive() for line in self.lines)])
            for line in self.lines:
                line.send(chosen)
        except _GONE:
            run.warn("A process of the search ended early, perhaps for lack of memory. It went on with one core.")
            self.lines = ()
            return own
        return chosen


_TEAM: ContextVar[Team | None] = ContextVar("team", default=None)


def current_team() -> Team:
    """Outside a method with several `jobs`, a team of one."""
    return _TEAM.get() or Team()


def on_several_cores(method: Search) -> Search:
    """The same method with the option `jobs`. It must call `alns.search` once."""

    def with_jobs(problem: object, run: Run, jobs: int, **options: object) -> object:
        with _helpers(jobs - 1) as lines:
            with run.compiling(), suppress(*_GONE):  # the first meeting tells of a helper that is gone
                for member, line in enumerate(lines, 1):
                    line.send((member, method, problem, (run.time_limit, run.seed, run.solver), options))
            before = _TEAM.set(Team(0, lines))
            try:
                return method(problem, run, **options)
            finally:
                _TEAM.reset(before)

    return with_jobs


@contextmanager
def _helpers(count: int) -> Iterator[list[_Line]]:
    # Not `multiprocessing`, which would run the user's script again in each process.
    command = [sys.executable, "-P", "-c", f"from {__name__} import _help; _help()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
    children: list[subprocess.Popen[bytes]] = []
    try:
        for _ in range(count):
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            # In a session of its own it does not get Ctrl-C, which is the leader's to handle.
            children.append(subprocess.Popen(command, env=environment, start_new_session=True, **pipes))
        yield [_Line(child.stdout, child.stdin) for child in children if child.stdout and child.stdin]
    finally:
        for child in children:
            with suppress(OSError), child:
                child.kill()


def _help() -> None:
    """A helper's whole life. If the leader is gone, the next meeting ends it."""
    line = _Line(sys.stdin.buffer, os.fdopen(os.dup(1), "wb"))
    os.dup2(2, 1)  # whatever a solver prints must not get into the line
    member, method, problem, settings, options = line.receive()
    _TEAM.set(Team(member, [line]))
    method(problem, Run(*settings), **options)
