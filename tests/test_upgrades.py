"""After an upgrade, new code runs, and what the last release saved still opens."""

import json
import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

import irplab

SAVED = ROOT / "tests/saved/format-1"
CALL = """
import numpy as np
from irplab.models.intraday.methods.dispatch import operators
from irplab.models.intraday.methods.dispatch import tours
cost = np.array([[0, 5, 9], [5, 0, 1], [9, 1, 0.0]])
day = tours.Day(cost, cost, np.zeros(3), np.full(3, 99.0), np.array([0, 1, 1.0]), 9.0, 99.0, 1e-9)
tour = np.array([0, 0, 1, 2])
operators.cheapest_insertion(day, tour)
print(tours.end_of(tour), sum(operators.cheapest_insertion.stats.cache_hits.values()))
"""


def test_a_kernel_is_compiled_anew_if_one_that_it_calls_changes_or_its_cache_is_damaged(tmp_path):
    copy = shutil.copytree(ROOT / "irplab", tmp_path / "irplab", ignore=shutil.ignore_patterns("__pycache__"))
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}

    def run():
        return subprocess.check_output([sys.executable, "-c", CALL], cwd=tmp_path, env=environment, text=True).split()

    def edit(file, old, new):
        text = (copy / file).read_text("utf-8")
        assert old in text
        (copy / file).write_text(text.replace(old, new), "utf-8")

    assert run() == ["3", "0"]
    edit("core/errors.py", "Did you mean", "Do you mean")  # which no kernel uses
    assert run() == ["3", "1"]
    edit("models/intraday/methods/dispatch/tours.py", "load > day.truck", "load > 0")  # in another file than its caller
    assert run() == ["1", "0"]
    (cached,) = copy.glob("**/operators.cheapest_insertion-*.nbc")
    content = cached.read_bytes()
    cached.write_bytes(content[:2000] + bytes(500) + content[2500:])  # as after a crash of the disk
    assert run() == ["1", "0"]


def test_a_kernels_fingerprint_covers_constants_of_other_files(monkeypatch):
    from irplab.algorithms.kernel_cache import fingerprint
    from irplab.models.consistent.methods.alns import timing, tours

    before = fingerprint.__wrapped__(timing.__name__)
    monkeypatch.setattr(tours, "ABSENT", -2)
    assert fingerprint.__wrapped__(timing.__name__) != before


@pytest.fixture
def old_study(tmp_path):
    store = shutil.copytree(SAVED / "study", tmp_path / "study")
    problem = irplab.load("classic", "classic-3")
    return lambda **more: irplab.compare(problem, "mip:warm_start=false", seeds=range(3), store=store, jobs=1, **more)


def test_a_store_of_the_last_release_opens_and_says_so(old_study):
    with pytest.warns(UserWarning, match="2 of the 2 stored runs were made by another version"):
        table = old_study()
    assert (table.attrs["resumed"], table.attrs["stale"], table["cost"].tolist()) == (2, 2, pytest.approx([279] * 3))
    with pytest.warns(UserWarning, match="2 of the 3"):
        old_study()


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_user_chooses_what_becomes_of_stale_runs(old_study, tmp_path):
    assert old_study(stale="reuse").attrs["resumed"] == 2
    assert old_study(stale="redo").attrs == {"resumed": 1, "stale": 2, "interrupted": False}
    assert old_study().attrs == {"resumed": 3, "stale": 0, "interrupted": False}
    run = next(tmp_path.glob("study/runs/*.json"))
    assert json.loads(run.read_text())["irplab"].keys() == {"version", "code"}
    assert irplab.load_result(run).cost == pytest.approx(279)


@pytest.mark.parametrize(
    ("file", "dataset", "cost"),
    [
        ("classic.csv", "classic-3", 279),
        ("classic.xlsx", "classic-3", 279),
        ("cyclic.csv", "cyclic-example", 4286.83),
        ("swap.csv", "swap-6", 10068.48),
    ],
)
def test_plan_tables_of_the_last_release(file, dataset, cost):
    result = irplab.evaluate(irplab.load(file.partition(".")[0], dataset), SAVED / "plans" / file)
    assert (result.status, result.cost) == ("feasible", pytest.approx(cost, rel=1e-4))
