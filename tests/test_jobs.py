"""One search on several cores, and calls that were written for an earlier default."""

import os
import signal
import time
from functools import partial

import psutil
import pytest

import irplab
from irplab.algorithms.multistart import on_several_cores

CASES = {
    "classic": ({}, {"iterations": 30}),
    "consistent": ({}, {"iterations": 300}),
    "continuous": ({}, {"iterations": 300}),
    "daily": ({"periods": 2}, {"iterations": 100}),
}


@pytest.mark.parametrize("model", ["classic", "consistent"])
def test_two_jobs_give_the_better_of_two_seeds(model):
    settings, options = CASES[model]
    solve = partial(irplab.solve, irplab.generate(model, 60, 1, **settings), time_limit=1000, **options)
    alone = [[solve(seed=each).cost for each in (seed, seed + 1000)] for seed in range(4)]
    assert [solve(seed=seed, jobs=2).cost for seed in range(4)] == list(map(min, alone))
    assert any(second < first for first, second in alone)


@pytest.mark.parametrize("model", ["continuous", "daily"])
def test_two_jobs_search_differently_but_repeat(model):
    settings, options = CASES[model]
    solve = partial(irplab.solve, irplab.generate(model, 60, 1, **settings), time_limit=1000, **options)
    seed = next(seed for seed in range(8) if solve(seed=seed, jobs=2).cost != solve(seed=seed).cost)
    two, again = solve(seed=seed, jobs=2), solve(seed=seed, jobs=2)
    assert (two.status, two.cost) == ("feasible", again.cost)


def test_daily_runs_a_chain_for_each_job_but_one_on_a_simulated_day(monkeypatch):
    from irplab.models.daily.methods.search.driver import _Annealer

    go_on, counts = _Annealer._go_on, set()
    monkeypatch.setattr(
        _Annealer,
        "_go_on",
        lambda own, chains, *rest: counts.add((own.budget.short is not None, len(chains))) or go_on(own, chains, *rest),
    )
    irplab.solve(irplab.generate("daily", 10, 1, periods=2), jobs=3)
    assert counts == {(False, 3), (True, 1)}


def solved_while(elsewhere, here=lambda: None):
    """Solve with two jobs, where the search in the other process does `elsewhere`, and that in this one `here`."""

    def search(problem, run):
        elsewhere() if run.seed else here()
        return irplab.Proposal({"routes": []})

    several = on_several_cores(search)
    return irplab.solve(irplab.load("fuel", "fuel-10"), lambda problem, run: several(problem, run, jobs=2))


def test_a_process_that_dies_costs_no_plan():
    result = solved_while(lambda: os._exit(1))
    assert result.status == "feasible" and "ended early" in result.warnings[0]


def test_ctrl_c_keeps_the_plan_and_ends_the_other_processes(tmp_path):
    def work_for_ever():
        (tmp_path / str(os.getpid())).touch()
        time.sleep(3600)

    def press_ctrl_c():
        while not any(tmp_path.iterdir()):
            time.sleep(0.01)
        signal.raise_signal(signal.SIGINT)

    result = solved_while(work_for_ever, press_ctrl_c)
    assert (result.status, result.details["interrupted"]) == ("feasible", True)
    assert not psutil.pid_exists(int(next(tmp_path.iterdir()).name))


def test_a_daily_policy_keeps_its_jobs_only_where_they_are_set():
    problem = irplab.generate("daily", 5, 1, periods=1)
    assert "jobs" not in irplab.solve(problem).plan.to_dict()
    saved = irplab.solve(problem, jobs=2).plan.to_dict()
    assert irplab.evaluate(problem, saved).plan.to_dict() == saved | {"jobs": 2}


@pytest.mark.parametrize(
    ("model", "options", "method"),
    [
        ("continuous", [], "fixed-sample"),
        ("continuous", ["solutions", "iterations"], "multi-solution-alns"),
        ("continuous", ["threshold"], "multi-solution-alns"),
        ("intraday", [], "prizes"),
        ("intraday", ["horizon"], "lookahead"),
        ("intraday", ["iterations"], "lookahead"),
        ("dynamic", ["tighten_bound"], "price"),
    ],
)
def test_an_option_of_an_earlier_default_brings_that_method(model, options, method):
    problem = irplab.generate(model, 3, 1)
    assert problem.model.method_for(problem, None, options).name == method
