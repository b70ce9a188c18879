"""The files in `tests/inputs`, each against the right result that came with it."""

import json

import pytest
from helpers import INPUTS, load

NAMES = {"Mandelân", "007", "Ring road, east", "A-1", "A 1", "=North"}


@pytest.fixture
def solve(cli):
    def run(name, table=None, kind="distances"):
        extra = ["--table", f"{kind}={INPUTS / table}"] if table else []
        flags = ["--params", INPUTS / "params.toml", "--method", "step-by-step", "--json"]
        return cli("solve", "cyclic", INPUTS / name, *flags, *extra)

    return run


@pytest.mark.parametrize(
    ("name", "table", "tactical"),
    [
        ("clean.csv", None, 4512.00),
        ("dutch-excel.csv", None, 4512.00),
        ("depot-last.csv", None, 4512.00),
        ("no-coordinates.csv", "roads.csv", 5240.66),
        ("no-coordinates.csv", "roads-bare.csv", 5240.66),
    ],
)
def test_the_tactical_cost_and_the_names(solve, name, table, tactical):
    result = json.loads(solve(name, table).out)
    assert result["cost"] - result["costs"]["purchasing"] == pytest.approx(tactical, abs=0.005)
    assert {site for cluster in result["plan"]["clusters"] for site in cluster["sites"]} == NAMES


@pytest.mark.parametrize(
    ("name", "table", "status", "words"),
    [
        ("far-away.csv", None, 0, ["A-1", "Check its position"]),
        ("small-tank.csv", None, 3, ["007", "437"]),
        ("no-coordinates.csv", None, 2, ["lat and lon", "distances"]),
        ("no-coordinates.csv", "roads-blank.csv", 2, ["007", "A-1"]),
    ],
)
def test_the_message_and_the_exit_status(solve, name, table, status, words):
    outcome = solve(name, table)
    assert outcome.status == status
    assert all(word in outcome.err for word in words)


def test_the_history():
    problem = load(history=INPUTS / "history.csv")
    sites = problem.sites.to_frame().set_index("name")[["mean", "std"]]
    assert list(sites.loc["007"]) == pytest.approx([350, 26.46], abs=0.005)
    assert list(sites.loc["A-1"]) == pytest.approx([120, 28.28], abs=0.005)
    assert list(sites.loc["=North"]) == [200, 40]
    assert all(word in " ".join(problem.warnings) for word in ["blank", "B-9"])


def test_the_result_says_how_headers_were_read(solve):
    reading = " ".join(json.loads(solve("depot-last.csv").out)["problem"]["reading"])
    assert "'Latitude' as lat" in reading
