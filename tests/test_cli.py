import json
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import EXAMPLE_PLAN, INPUTS, ROOT

import irplab

CLEAN = ["cyclic", INPUTS / "clean.csv", "--params", INPUTS / "params.toml"]
QUICK = ["--method", "step-by-step"]


def test_solve_prints_a_readable_plan(cli):
    status, out, _ = cli("solve", *CLEAN)
    assert status == 0
    assert all(words in out for words in ["joint: feasible", "purchasing", "Ring road, east", "Mandelân", "Mon"])


def test_json_is_all_that_reaches_standard_output():
    arguments = ["solve", "cyclic", "emmen", *QUICK, "--json"]
    done = subprocess.run([sys.executable, "-m", "irplab", *arguments], capture_output=True, text=True, check=True)
    result = json.loads(done.stdout)
    keys = "format model method status cost costs bound half_width seconds seed warnings plan problem"
    assert set(keys.split()) <= result.keys()
    assert result["cost"] == pytest.approx(sum(result["costs"].values()))
    assert "Warning" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["cyclik", "emmen"], "Did you mean 'cyclic'"),
        (["cyclic", "emen"], "Did you mean 'emmen'"),
        (["cyclic", "missing.csv"], "no such file"),
        ([*CLEAN, "--set", "service_level=95"], "write 0.95"),
        ([*CLEAN, "--set", "trip_costs=1"], "Did you mean 'trip_cost'"),
        ([*CLEAN, "--set", "sell_price=9"], "above buy_price"),
        ([*CLEAN, "--option", "rounds=none"], "whole number"),
        ([*CLEAN, "--table", "distance=x.csv"], "Did you mean 'distances'"),
        ([*CLEAN, "--time-limit", "soon"], "time_limit"),
    ],
)
def test_bad_input_exits_with_2(cli, arguments, words):
    status, out, err = cli("solve", *arguments, "--json")
    assert (status, out) == (2, "")
    assert words in err


def test_set_wins_over_the_parameter_file(cli):
    out = cli("solve", *CLEAN, *QUICK, "--set", "trip_cost=7", "--set", "closed_days=[]", "--json").out
    assert json.loads(out)["problem"]["parameters"]["trip_cost"] == 7


def test_evaluate_exits_with_3_for_a_broken_rule(cli, write):
    plan = write(json.dumps({"plan": EXAMPLE_PLAN}), "plan.json")
    status, out, _ = cli("evaluate", "cyclic", "cyclic-example", plan, "--samples", 200)
    assert status == 0
    assert "service level" in out
    status, _, err = cli("evaluate", "cyclic", "cyclic-example", plan, "--set", "closed_days=7")
    assert status == 3
    assert "closed" in err


def test_generate_writes_what_python_generates(cli, tmp_path):
    path = tmp_path / "p.json"
    assert cli("generate", "cyclic", "--customers", 4, "--seed", 3, "--set", "trip_cost=9", "--out", path).status == 0
    assert irplab.load("cyclic", path) == irplab.generate("cyclic", 4, 3, trip_cost=9)


@pytest.mark.parametrize("model", irplab.models.NAMES)
def test_list_shows_all_that_a_model_declares(cli, model):
    declared, out = irplab.models.get_model(model), cli("list", model).out
    assert all(each.name in out for each in [*declared.parameters, *declared.columns, *declared.methods])
    assert model in cli("list").out
    assert model in [each["name"] for each in json.loads(cli("list", "--json").out)["models"]]


@pytest.mark.parametrize("model", irplab.models.NAMES)
def test_the_template_is_the_example_and_replaces_nothing(cli, tmp_path, model):
    path = tmp_path / "start.xlsx"
    assert cli("template", model, "--out", path).status == 0
    assert irplab.load(model, path) == irplab.load(model, irplab.models.get_model(model).example)
    assert cli("template", model, "--out", path).status == 2


def test_out_never_writes_over_an_input(cli, write, tmp_path):
    source = write((INPUTS / "clean.csv").read_bytes(), "plan.csv")
    status, _, err = cli("solve", "cyclic", source, "--out", tmp_path)
    assert status == 2
    assert "write over" in err


def test_the_readme_shows_what_its_example_prints(cli):
    command, *shown = (ROOT / "README.md").read_text("utf-8").split("$ irplab ")[1].split("```")[0].splitlines()
    printed = cli(*command.split()).out.splitlines()
    # The days are not compared: the same plan a day later is as cheap, and rounding decides between the two.
    ours, theirs = ([float(cost) for cost in re.findall(r"\d+\.\d\d", lines[1])] for lines in (printed, shown))
    assert ours == pytest.approx(theirs, abs=0.1)
    assert printed[3] == shown[3]


def test_the_readme_turns_a_planners_export_into_a_week(cli, monkeypatch):
    monkeypatch.chdir(ROOT)
    lines = [line for line in Path("README.md").read_text("utf-8").splitlines() if "datasets/export/stations" in line]
    check, solve = (shlex.split(line)[1:] for line in lines)
    checked = cli(*check)
    assert (check[0], checked.status) == ("check", 0) and "'Reserve (L)' are not used" in checked.err

    result = json.loads(cli(*solve, "--json").out)
    assert (result["status"], result["warnings"]) == ("feasible", [])
    sites = {site["name"]: site for site in result["problem"]["sites"]}
    stops = [stop for route in result["plan"]["routes"] for stop in route["stops"]]
    assert len(sites) == 11 and sites["Beilen"]["mean"] == pytest.approx(1200, rel=0.1)
    assert len({stop["site"] for stop in stops}) == len(stops) >= 8  # no station twice in the week
    assert all(stop["quantity"] > 0.3 * sites[stop["site"]]["capacity"] for stop in stops)  # and no dribbles
