from typing import NamedTuple

import pytest
from helpers import EXAMPLE_PLAN, load
from hypothesis import settings

import irplab
from irplab.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        return Outcome(main([str(argument) for argument in arguments]), *capsys.readouterr())

    return run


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
