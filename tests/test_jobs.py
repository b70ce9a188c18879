"""One search on several cores, and calls that were written for an earlier default."""

import os
import signal
import subprocess

import pytest

import irplab
from irplab.algorithms import team

CASES = {
    "classic": ({}, {"iterations": 300}),
    "consistent": ({}, {"iterations": 300}),
    "continuous": ({}, {"iterations": 300}),
    "daily": ({"periods": 2}, {"iterations": 100}),
}


@pytest.fixture
def children(monkeypatch):
    started, popen = [], subprocess.Popen

    def noting(command, **settings):
        child = popen(command, **settings)
        started.extend([child] if team.__name__ in " ".join(map(str, command)) else [])
        return child

    monkeypatch.setattr(subprocess, "Popen", noting)
    return started


@pytest.mark.parametrize("model", CASES)
def test_two_jobs_search_differently_but_repeat_and_leave_no_process(model, children):
    settings, options = CASES[model]
    problem = irplab.generate(model, 60, 1, **settings)
    one, two, again = (irplab.solve(problem, jobs=jobs, time_limit=1000, **options) for jobs in (1, 2, 2))
    assert two.status == "feasible"
    assert two.cost == again.cost
    assert two.cost != one.cost
    assert not [warning for warning in two.warnings if "ended early" in warning]
    assert all(child.poll() is not None for child in children)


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


def test_a_helper_that_dies_costs_no_plan(children, monkeypatch):
    meet, met = team.Team.meet, []

    def meeting(*arguments):
        met.append(1)
        if len(met) == 3:
            children[0].kill()
        return meet(*arguments)

    monkeypatch.setattr(team.Team, "meet", meeting)
    result = irplab.solve(irplab.generate("classic", 10, 1), jobs=2, iterations=200)
    assert result.status == "feasible"
    assert "went on with one core" in result.warnings[0]


def test_ctrl_c_keeps_the_plan_and_ends_the_helpers(children, monkeypatch):
    meet, met = team.Team.meet, []

    def meeting(*arguments):
        met.append(1)
        if len(met) == 3:
            os.kill(os.getpid(), signal.SIGINT)
        return meet(*arguments)

    monkeypatch.setattr(team.Team, "meet", meeting)
    result = irplab.solve(irplab.generate("classic", 10, 1), jobs=2, iterations=2000)
    assert (result.status, result.details["interrupted"], len(met)) == ("feasible", True, 3)
    assert children[0].poll() is not None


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
