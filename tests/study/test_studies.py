import json
import os
import signal
from functools import partial

import numpy as np
import pytest
from scipy.stats import ttest_rel

import irplab
from irplab.algorithms import workers
from irplab.report.figures import png
from irplab.study import cases

QUICK = {"options": {"iterations": 50}, "jobs": 1}


@pytest.fixture(scope="module")
def shops():
    return irplab.load("classic", "classic-12")


def test_a_study_has_a_row_for_each_problem_value_method_and_seed(shops):
    problems, methods = {"all": shops, "short": shops.replace(periods=3)}, ["alns", "alns:iterations=0"]
    table = irplab.sweep(problems, methods, vehicles=[2, 3], seeds=[4, 5], **QUICK)
    assert len(table.drop_duplicates(["problem", "vehicles", "method", "seed"])) == len(table) == 16
    assert table["cost"][5] == irplab.solve(shops.replace(vehicles=3), iterations=50, seed=5).cost
    assert table["difference"][15] == table["cost"][15] - table["cost"][9]
    assert table["difference_half_width"].isna().all()


def test_an_infeasible_plan_never_looks_best(shops):
    table = irplab.compare(shops, ["every-period", lambda problem: {"routes": []}], jobs=1)
    assert table.sort_values("cost")["status"].tolist() == ["feasible", "infeasible"]
    assert table.loc[1, ["cost", "transport", "difference"]].isna().all()
    assert "infeasible, so its cost of" in table["warnings"][1]
    assert png(irplab.plot_study(table))


def test_an_option_can_be_swept_and_plotted(shops):
    table = irplab.sweep(shops, iterations=[0, 300], jobs=1)
    assert table["cost"][1] < table["cost"][0]
    assert irplab.plot_study(table).axes[0].get_xlabel() == "iterations"
    assert png(irplab.plot_study(irplab.compare(shops, ["alns", "every-period"], **QUICK)))


@pytest.mark.parametrize("model", ["intraday", "dynamic"])
def test_a_difference_has_the_interval_of_a_paired_t_test(model):
    problem = irplab.generate(model, 6, seed=1)
    methods = ["order-up-to", "chance"] if model == "intraday" else ["s-S", "power-of-two"]
    row = irplab.compare(problem, methods, jobs=1).iloc[1]
    first, second = (irplab.solve(problem, method).details["replications"] for method in methods)
    interval = row["difference"] + np.array([-1, 1]) * row["difference_half_width"]
    assert interval == pytest.approx(tuple(ttest_rel(second, first).confidence_interval()))


def test_the_cores_give_the_same_numbers(shops):
    one, two = (irplab.compare(shops, "alns", seeds=range(4), **QUICK | {"jobs": jobs}) for jobs in (1, 2))
    assert one.drop(columns="seconds").equals(two.drop(columns="seconds"))
    assert one["cost"].nunique() > 1


def test_a_failed_run_is_a_row_and_is_tried_again(shops, tmp_path, monkeypatch):
    def failing(problem, method, seed, **settings):
        return irplab.solve(problem, method, seed=seed, **settings) if seed else [][0]

    with monkeypatch.context() as patch:
        patch.setattr(cases, "solve", failing)
        table = irplab.compare(shops, "alns", seeds=[0, 1], store=tmp_path, **QUICK)
    assert list(table["status"]) == ["failed", "feasible"]
    assert "IndexError" in table["warnings"][0]
    again = irplab.compare(shops, "alns", seeds=[0, 1], store=tmp_path, **QUICK)
    assert (again.attrs["resumed"], list(again["status"])) == (1, ["feasible"] * 2)


def test_a_store_serves_only_the_same_work_and_holds_whole_results(shops, tmp_path):
    first = irplab.compare(shops, "alns", store=tmp_path, **QUICK)
    (saved,) = tmp_path.glob("runs/*.json")
    assert irplab.load_result(saved).cost == first["cost"][0]
    assert irplab.compare(shops.replace(vehicles=3), "alns", store=tmp_path, **QUICK).attrs["resumed"] == 0
    assert irplab.compare(shops, "alns:iterations=51", store=tmp_path, jobs=1).attrs["resumed"] == 0
    assert irplab.compare(shops, "alns", store=tmp_path, **QUICK).equals(first)
    saved.write_text("{")
    assert irplab.compare(shops, "alns", store=tmp_path, **QUICK)["cost"][0] == first["cost"][0]


def test_ctrl_c_keeps_the_rows_so_far_and_stores_no_half_run(shops, tmp_path, monkeypatch):
    from irplab.core.run import Run

    def progress(run, *_, **__):
        if run.seed == 1 and not run.interrupted:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr(Run, "progress", progress)
    table = irplab.compare(shops, "alns", seeds=range(3), store=tmp_path, **QUICK)
    assert (list(table["seed"]), table.attrs["interrupted"], len(list(tmp_path.glob("runs/*")))) == ([0, 1], True, 1)


def test_a_task_that_kills_its_process_takes_no_other_with_it():
    tasks = {str(n): partial(os._exit, 1) if n == 2 else partial(abs, -n) for n in range(6)}
    found = sorted(workers.work(tasks, 2, None, lambda reason: "died"))
    assert found == [(str(n), "died" if n == 2 else n) for n in range(6)]


def test_the_commands_print_and_write_the_table(cli, tmp_path):
    common = ["classic", "classic-3", "--option", "iterations=20", "--jobs", 1]
    said = cli("sweep", *common, "--vary", "vehicle_capacity=10,100", "--seeds", "1-2", "--json", "--out", tmp_path)
    rows = json.loads(said.out)
    assert [(row["vehicle_capacity"], row["seed"], row["cost"] is None) for row in rows] == [
        (10, 1, True),
        (10, 2, True),
        (100, 1, False),
        (100, 2, False),
    ]
    assert {path.name for path in tmp_path.iterdir()} == {"runs", "study.csv", "study.xlsx", "study.png", "report.html"}
    assert "every-period" in cli("compare", *common, "--method", "alns,every-period").out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["sweep"], "--vary"),
        (["sweep", "--vary", "vehicle=1,2"], "Did you mean 'vehicles'"),
        (["sweep", "--vary", "vehicles=1,x"], "whole number"),
        (["compare", "--method", "alns:iteration=5"], "Did you mean 'iterations'"),
        (["compare", "--option", "iteration=5"], "Did you mean 'iterations'"),
        (["compare", "--seeds", "3-1"], "seed is '3-1'"),
        (["compare", "--jobs", "0"], "jobs is '0'"),
    ],
)
def test_a_wrong_study_is_refused_before_it_starts(cli, arguments, words):
    said = cli(arguments[0], "classic", "classic-3", *arguments[1:])
    assert (said.status, said.out) == (2, "")
    assert words in said.err
