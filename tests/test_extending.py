"""A student's own method or model, and the paths that released notebooks import."""

import doctest
import importlib
import inspect
import json
import os
import pydoc
import re
import runpy
import shutil
import subprocess
import sys
from functools import partial, reduce

import numpy as np
import pytest
from helpers import ROOT

import irplab
from irplab import aliases, models

IMPORTS = [
    line.split()
    for path in sorted((ROOT / "tests/saved").rglob("imports*.txt"))
    for line in path.read_text().splitlines()
]


@pytest.fixture(autouse=True)
def forget_what_was_registered(monkeypatch):
    monkeypatch.setattr(models, "_registered", {})
    for name in ("classic", "fuel"):
        monkeypatch.setattr(models.get_model(name), "methods", models.get_model(name).methods)


@pytest.fixture
def shops():
    return irplab.load("classic", "classic-3")


def every_period(problem, share=1.0):
    """Each customer gets its demand."""
    stops = [{"site": problem.sites.names[i], "quantity": share * problem.demand[i, 0]} for i in (1, 2, 3)]
    return {"routes": [{"period": period, "stops": stops} for period in range(1, problem.periods + 1)]}


def test_a_function_is_checked_and_priced_like_any_method(shops):
    problem = shops.replace(capacity=200, vehicle_capacity=200)
    by_hand = irplab.evaluate(problem, every_period(problem))
    forms = [
        every_period,
        lambda p: by_hand.to_frame(),
        lambda p: by_hand,
        lambda p, run: irplab.Proposal(by_hand.plan),
    ]
    assert [irplab.solve(problem, form).cost for form in forms] == [by_hand.cost] * 4
    assert irplab.solve(problem, every_period).method == "every_period"
    assert irplab.solve(problem, every_period, share=0).status == "infeasible"
    assert irplab.solve(problem, partial(every_period, share=0)).status == "infeasible"
    assert irplab.solve(problem, lambda problem: None).status == "no_plan"
    assert irplab.sweep(problem, every_period, share=[0, 1], jobs=1)["status"].tolist() == ["infeasible", "feasible"]


def test_a_function_gets_the_clock_and_the_seed(shops):
    def looks(problem, run):
        return irplab.Proposal({"routes": []}, details={"seen": [run.seed, run.time_limit, np.int64(1)]})

    assert irplab.solve(shops, looks, seed=5, time_limit=7).details["seen"] == [5, 7, 1]
    with pytest.raises(irplab.InputError, match=r"must take \(problem\)"):
        irplab.solve(shops, lambda: None)


@pytest.mark.parametrize(("model", "idle"), [("dynamic", {}), ("intraday", {"routes": []})])
def test_a_function_may_return_a_policy(model, idle, tmp_path):
    problem = irplab.generate(model, customers=2)
    table = irplab.compare(problem, [lambda problem: lambda stocks: idle], jobs=1, store=tmp_path)
    assert table["cost"][0] == pytest.approx(irplab.evaluate(problem, lambda stocks: idle).cost)


def test_an_exception_keeps_its_traceback(shops):
    def slips(problem):
        return problem.demand[99]

    with pytest.raises(IndexError) as caught:
        irplab.solve(shops, slips)
    assert caught.traceback[-1].name == "slips"
    assert "return problem.demand[99]" in irplab.compare(shops, [slips], jobs=1)["warnings"][0]


def test_functions_of_one_name_stay_apart_and_are_never_taken_from_a_store(shops, tmp_path):
    problem = shops.replace(capacity=200, vehicle_capacity=200)
    first, second = (lambda p: every_period(p)), (lambda p: {"routes": []})
    table = irplab.compare(problem, [first, second], jobs=1, store=tmp_path)
    assert table[["method", "status"]].to_numpy().tolist() == [["<lambda>", "feasible"], ["<lambda> (2)", "infeasible"]]
    assert irplab.compare(problem, [second], jobs=1, store=tmp_path)["status"][0] == "infeasible"


def test_a_registered_method_is_known_by_its_name(shops, cli):
    for _ in range(2):
        irplab.register(every_period, "classic", name="mine")
    assert [method.name for method in shops.model.methods].count("mine") == 1
    assert "Each customer gets its demand" in cli("list", "classic").out
    assert cli("solve", "classic", "classic-3", "--method", "mine", "--option", "share=0").status == 3
    with pytest.raises(irplab.InputError, match="irplab's own names"):
        irplab.register(every_period, "classic", name="alns")


def test_the_example_runs_as_a_script_on_two_cores():
    script = ROOT / "examples/own_model.py"
    out = subprocess.check_output([sys.executable, script], text=True)
    assert "optimal" in out and "failed" not in out and len(script.read_text().splitlines()) <= 120


def test_a_model_needs_only_its_problem_and_referee(tmp_path):
    from irplab.teach.what_if import WhatIf

    runpy.run_path(str(ROOT / "examples/own_model.py"))
    problem = irplab.load("tour", irplab.template("tour", tmp_path / "tour.xlsx"), vehicle_capacity=40)
    best = irplab.solve(problem, "brute-force", time_limit=600)
    assert best.status == "optimal" and best.cost <= irplab.solve(problem).cost
    assert {path.name for path in best.export(tmp_path)} >= {"result.json", "plan.xlsx", "map.png", "report.html"}
    assert irplab.load_result(tmp_path / "result.json") == best
    assert best.to_frame()["site"].tolist() == [stop["site"] for stop in best.plan["routes"][0]["stops"]]
    assert irplab.evaluate(problem.replace(vehicle_capacity=1), best).status == "infeasible"
    assert WhatIf("tour").result.method == "greedy"
    with pytest.raises(irplab.InputError, match="needs problem_class and evaluate"):
        irplab.register(type("Bare", (irplab.Model,), {"name": "bare"}))


def test_an_installed_package_adds_its_model_through_an_entry_point(tmp_path):
    shutil.copy(ROOT / "examples/own_model.py", tmp_path)
    (about := tmp_path / "own-1.0.dist-info").mkdir()
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: own\nVersion: 1.0\n")
    (about / "entry_points.txt").write_text("[irplab]\nbroken = no_such_module\ntour = own_model\n")
    (tmp_path / "shops.csv").write_text("name,x,y,mean\nD,0,0,\nA,3,4,10\n")
    command = [sys.executable, "-m", "irplab", "solve", "tour", tmp_path / "shops.csv", "--json"]
    said = subprocess.run(command, env=os.environ | {"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
    assert json.loads(said.stdout)["cost"] == 10 and "The plug-in broken was left out" in said.stderr


def test_the_completer_and_help_know_the_parameters(shops):
    import jedi

    code = 'p = irplab.load("classic", "classic-3")\np.vehicle_c'
    for script in (
        jedi.Script(f"import irplab\n{code}", path=ROOT / "x.py"),
        jedi.Interpreter(code, [{"irplab": irplab}]),
    ):
        assert "vehicle_capacity" in [completion.name for completion in script.complete()]
    assert "in money per quantity and period, default 0.3" in pydoc.render_doc(type(shops))
    assert "most_removed : a whole number from 1 up, default 15" in pydoc.render_doc(shops.model.method("alns"))


def test_one_version(cli, capsys):
    with pytest.raises(SystemExit):
        cli("--version")
    assert capsys.readouterr().out == f"irplab {irplab.__version__}\n"


@pytest.mark.parametrize("name", [*irplab.__all__, "Problem.replace"])
def test_the_examples_in_docstrings(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    found = reduce(getattr, name.split("."), irplab)
    examples = doctest.DocTestParser().get_doctest(found.__doc__, {"irplab": irplab}, name, None, 0)
    assert examples.examples or inspect.isclass(found)
    assert doctest.DocTestRunner().run(examples).failed == 0


def imported(module, name):
    first, *rest = name.split(".")
    exec(f"from {module} import {first} as found", names := {})
    return reduce(getattr, rest, names["found"])


@pytest.mark.parametrize(("module", "name"), IMPORTS)
def test_what_released_notebooks_import_is_there_and_explains_its_parameters(module, name):
    found = imported(module, name)
    if callable(found) and "exercises" not in f"{module}.{name}":
        signature = inspect.signature(getattr(found, "py_func", found))
        if arguments := [each for each in signature.parameters if not each.startswith("_")]:
            section = inspect.getdoc(found).partition("Parameters\n---")[2]
            assert section and (found is irplab.Run or all(argument in section for argument in arguments))


@pytest.mark.parametrize("package", ["irplab.teach", *(f"irplab.models.{name}" for name in irplab.models.NAMES)])
def test_all_that_a_package_offers_is_there(package):
    module = importlib.import_module(package)
    found = {name: getattr(module, name) for name in module.__all__}
    assert not hasattr(module, "nothing") and found == {name: getattr(module, name) for name in found}


def test_an_old_path_gives_the_same_module():
    assert all(importlib.import_module(old) is importlib.import_module(new) for old, new in aliases.MOVED.items())


def test_the_method_in_the_manual(capsys):
    exec((ROOT / "docs/extending.md").read_text("utf-8").split("```python")[1].split("```")[0], {})
    assert re.search(r"every_period +feasible", capsys.readouterr().out)
