import os
import signal
import time
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from helpers import EXAMPLE_PLAN, load
from hypothesis import settings

import irplab
from irplab.algorithms.mip import cbc, highs, wrapper
from irplab.cli import main
from irplab.core import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


# Under nohup, or in a background job, Python starts deaf to Ctrl-C, and so would the processes that tests start.
signal.signal(signal.SIGINT, signal.default_int_handler)

# Which test is the first to compile depends on the cache, so none may hear of it.
run._SAID_COMPILING.set()


# IRPLAB_SLOWER=10 makes the clock of every search run ten times as fast, as on a busy machine. No test may mind.
if slower := os.environ.get("IRPLAB_SLOWER"):
    fast_clock = SimpleNamespace(perf_counter=lambda: float(slower) * time.perf_counter())
    for module in (run, cbc, highs, wrapper):
        module.time = fast_clock
    start = run.Run.__init__
    run.Run.__init__ = lambda self, *given, **named: start(self, *given, _started=fast_clock.perf_counter(), **named)


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    def command(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return command


@pytest.fixture(scope="session")
def example():
    return irplab.load("cyclic", "cyclic-example")


@pytest.fixture(scope="session")
def example_result(example):
    return irplab.evaluate(example, EXAMPLE_PLAN)


@pytest.fixture(scope="session")
def clean_result():
    return irplab.solve(load(), "step-by-step")


@pytest.fixture
def write(tmp_path):
    def write_file(content, name="sites.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
