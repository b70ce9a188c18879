import ctypes
import itertools
import sys
import tempfile
import threading
from types import SimpleNamespace

import numpy as np
import pytest
from pulp import lpSum
from scipy.optimize import linprog

from irplab import SolverError
from irplab.algorithms.mip import Mip, cbc, children
from irplab.core.run import Run


@pytest.fixture(params=["cbc", "highs"])
def run(request):
    run = Run(solver=request.param)
    yield run
    assert run.warnings == []  # or HiGHS could pass a test for CBC


def knapsack(seed, items):
    rng = np.random.default_rng(seed)
    weights = rng.integers(20, 100, (3, items))
    values = weights.mean(axis=0) + rng.uniform(0, 10, items)
    mip = Mip()
    x = [mip.binary() for _ in values]
    for row in weights:
        mip.add(lpSum(int(w) * v for w, v in zip(row, x, strict=True)) <= int(row.sum() // 2))
    mip.maximise(lpSum(float(c) * v for c, v in zip(values, x, strict=True)) + 1000)
    return mip, x, weights, values


def market_split(slack):
    """Cornuéjols and Dawande's small, very hard MIP. No solver finishes it, or finds a point without slack."""
    weights = np.random.default_rng(0).integers(0, 100, (7, 60))
    mip = Mip()
    x = [mip.binary() for _ in range(60)]
    gaps = [(mip.continuous(high=slack), mip.continuous(high=slack)) for _ in weights]
    for row, (over, under) in zip(weights, gaps, strict=True):
        mip.add(lpSum(int(w) * v for w, v in zip(row, x, strict=True)) - over + under == int(row.sum() // 2))
    mip.minimise(lpSum(over + under for over, under in gaps) + 50)
    return mip, {under: int(row.sum() // 2) for row, (_, under) in zip(weights, gaps, strict=True)}


@pytest.mark.parametrize("seed", range(3))
def test_a_knapsack_agrees_with_brute_force(run, seed):
    mip, x, weights, values = knapsack(seed, 12)
    points = np.array(list(itertools.product([0, 1], repeat=12)))
    best = 1000 + (points @ values)[(points @ weights.T <= weights.sum(axis=1) // 2).all(axis=1)].max()
    solution = mip.solve(run)
    assert solution.status == "optimal"
    assert (solution.objective, solution.bound) == pytest.approx((best, best))
    assert {solution[v] for v in x} == {0, 1}


def test_a_stop_at_a_gap_is_no_proof(run):
    mip, *_ = knapsack(1, 30)
    best = mip.solve(run).objective
    rough = mip.solve(run, gap=0.2)
    assert rough.status == "feasible"
    assert rough.objective <= best + 1e-6 <= rough.bound + 2e-6


def test_a_stop_at_the_time_limit_is_no_proof(run):
    for seconds in (2**n for n in range(10)):  # as long as this machine needs for a first plan and bound
        solution = market_split(slack=None)[0].solve(run, time_limit=seconds)
        if solution.status != "no_plan" and solution.bound is not None and solution.bound > 0:
            break
    assert solution.status == "feasible"
    assert 49.99 <= solution.bound < solution.objective


def test_without_an_incumbent_there_are_no_values(run):
    mip, start = market_split(slack=0)
    solution = mip.solve(run, time_limit=0.5)
    assert (solution.status, solution.objective) == ("no_plan", None)
    with pytest.raises(SolverError, match="no solution"):
        solution[next(iter(start))]


def test_without_time_the_start_is_returned(run):
    mip, start = market_split(slack=None)
    solution = mip.solve(run, time_limit=0, start=start)
    assert (solution.status, solution.objective, solution.bound) == ("feasible", 50 + sum(start.values()), None)


def test_an_interrupt_ends_a_solve_that_has_no_time_limit(run):
    mip, start = market_split(slack=None)
    threading.Timer(0.7, lambda: setattr(run, "interrupted", True)).start()
    solution = mip.solve(run, start=start)
    assert solution.status == "feasible"
    assert solution.objective <= 50 + sum(start.values())


@pytest.mark.parametrize("kind", ["integer", "continuous"])
def test_infeasible(run, kind):
    mip = Mip()
    x, y = getattr(mip, kind)(high=3), getattr(mip, kind)(high=3)
    mip.add(x + y >= 7)
    mip.minimise(x)
    assert mip.solve(run).status == "infeasible"


def test_unbounded(run):
    mip = Mip()
    x, y = mip.continuous(), mip.continuous()
    mip.add(x - y <= 1)
    mip.maximise(x)
    with pytest.raises(SolverError, match="unbounded"):
        mip.solve(run)


@pytest.mark.parametrize("sign", [1, -1])
def test_duals_agree_with_scipy(run, sign):
    rng = np.random.default_rng(0)
    rows, limits, gains = rng.uniform(1, 5, (4, 6)), rng.uniform(10, 20, 4), rng.uniform(1, 3, 6)
    mip = Mip()
    x = np.array([mip.continuous() for _ in gains])
    numbers = [mip.add(lpSum(row * x) <= limit) for row, limit in zip(rows, limits, strict=True)]
    (mip.minimise if sign == 1 else mip.maximise)(lpSum(-sign * gains * x))
    solution, expected = mip.solve(run), linprog(-gains, rows, limits)
    assert solution.objective == pytest.approx(sign * expected.fun, rel=1e-10)
    assert [solution.dual(n) for n in numbers] == pytest.approx(sign * expected.ineqlin.marginals)


def test_unused_and_forbidden_variables_are_zero(run):
    mip = Mip()
    unused, forbidden, free = mip.continuous(), mip.binary(allowed=False), mip.binary()
    mip.add(forbidden + free <= 2)
    mip.maximise(5 * forbidden + free)
    solution = mip.solve(run)
    assert [solution[v] for v in (unused, forbidden, free)] == [0, 0, 1]


def test_a_big_m_never_gives_a_wrong_point(run):
    mip = Mip()
    flow, used = mip.continuous(low=1), mip.binary()
    mip.add(flow <= 1e8 * used)
    mip.minimise(1000 * used + flow)
    solution = mip.solve(Run(solver=run.solver))
    assert (solution[used], solution.objective) == (1, pytest.approx(1001))


def test_a_space_in_the_temporary_folder(run, tmp_path, monkeypatch):
    (tmp_path / "my files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "my files"))
    assert knapsack(0, 8)[0].solve(run).status == "optimal"
    assert list((tmp_path / "my files").iterdir()) == []


def test_highs_takes_over_where_cbc_does_not_start(monkeypatch, tmp_path):
    monkeypatch.setattr(cbc, "executable", lambda: str(tmp_path / "missing"))
    run = Run()
    assert knapsack(0, 8)[0].solve(run).status == "optimal"
    assert "HiGHS took over" in run.warnings[0]


SLOW_CBC = """#!{python}
import os, signal, sys, time
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
open({ready!r}, "w").close()
signal.sigwait([signal.SIGINT])
time.sleep(1)
os.execv({real!r}, [{real!r}, *sys.argv[1:]])
"""


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a script")
def test_cbc_gets_time_to_write_its_plan_after_ctrl_c(tmp_path, monkeypatch):
    """The stand-in waits for Ctrl-C, and only a second later lets the real CBC write a plan."""
    script, ready = tmp_path / "cbc", tmp_path / "ready"
    script.write_text(SLOW_CBC.format(python=sys.executable, ready=str(ready), real=cbc.executable()))
    script.chmod(0o755)
    monkeypatch.setattr(cbc, "executable", lambda: str(script))
    monkeypatch.setattr(Run, "progress", lambda run, *_, **__: setattr(run, "interrupted", ready.exists()))
    run = Run()
    assert knapsack(0, 8)[0].solve(run).objective > 1000
    assert run.interrupted and run.warnings == []


def test_on_windows_ctrl_c_is_pressed_on_the_solvers_own_console(monkeypatch):
    """Against a stand-in for Windows, which records the calls."""
    calls = []

    class Windows:
        def __getattr__(self, name):
            return lambda *arguments: calls.append((name, *arguments)) or 1

    def run_helper(command, creationflags):
        monkeypatch.setattr(sys, "argv", ["-c", command[-1]])
        exec(command[-2], {})

    monkeypatch.setattr(ctypes, "windll", SimpleNamespace(kernel32=Windows()), raising=False)
    monkeypatch.setattr(children, "sys", SimpleNamespace(platform="win32", executable="python"))
    monkeypatch.setattr(children.subprocess, "run", run_helper)
    children.interrupt(SimpleNamespace(pid=42))
    deaf, press = ("SetConsoleCtrlHandler", None, True), ("GenerateConsoleCtrlEvent", 0, 0)
    assert calls == [("FreeConsole",), ("AttachConsole", 42), deaf, press]
