"""Right results at extreme values, on odd road tables, and for plans that break a rule in an unusual way."""

import json
import re
import shlex

import pandas as pd
import pytest
from helpers import INPUTS

import irplab
from irplab.core.errors import TooLargeError
from irplab.models import NAMES, get_model

FOLDER = INPUTS / "solving"
TANKS = {"periods": 3, "vehicles": 2, "vehicle_capacity": 45, "shortage_cost": 8, "consistency_cost": 0.1}
VIA = {"distances": FOLDER / "via.distances.csv", "periods": 2, "shortage_cost": 50, "vehicle_capacity": 100}


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    return lambda line, *more: cli(*shlex.split(line), *more)


@pytest.mark.parametrize("capacity", [1e11, 1e12])
def test_tanks_without_a_limit(capacity):
    def solved(model):
        problem = irplab.load(model, FOLDER / "unlimited-tanks.csv", capacity=capacity, **TANKS)
        return irplab.solve(problem, iterations=3000 if model == "consistent" else 500, time_limit=300)

    fixed, random = solved("consistent"), solved("continuous")
    assert (fixed.status, random.status) == ("feasible", "feasible")
    assert fixed.cost <= 111.485 and random.cost <= 140


@pytest.mark.parametrize("name", ["Birch  Lane", "Birch\u00a0Lane", "Birch\nLane", "Cafe\u0301", "=Birch", "007"])
def test_a_plan_with_odd_names_reads_back(name, tmp_path):
    sites = pd.read_csv(FOLDER / "swap-name.csv").assign(name=[f"{name} yard", name])
    problem = irplab.load("swap", sites, periods=2)
    irplab.solve(problem, "greedy").export(tmp_path)
    for file in ("plan.csv", "plan.xlsx"):
        again = irplab.evaluate(problem, tmp_path / file)
        assert (again.status, again.cost) == ("feasible", pytest.approx(208.45, abs=0.005))


@pytest.mark.parametrize("problem", ["classic two-shops.csv", "intraday two-shops-random.csv"])
@pytest.mark.parametrize(
    ("plan", "words"), [("one-truck-twice.json", "vehicle 1 drives 2 routes"), ("no-such-truck.csv", "no vehicle 7")]
)
def test_trucks_are_not_renumbered(run, problem, plan, words):
    said = run(f"evaluate {problem} {plan} --set periods=1 --set vehicles=2 --set vehicle_capacity=20 --json")
    assert said.status == 3 and words in json.loads(said.out)["warnings"][0]


@pytest.mark.parametrize("model", ["classic", "consistent", "intraday"])
def test_one_truck_with_two_first_stops_drives_two_routes(model):
    problem = irplab.load(model, FOLDER / "two-shops-random.csv", periods=1, vehicles=2, vehicle_capacity=40)
    plan = pd.DataFrame({"site": ["Ash", "Birch"], "arrival": [100, 400]}).assign(period=1, stop=1, quantity=20)
    assert "drives 2 routes" in irplab.evaluate(problem, plan.assign(vehicle=1)).warnings[0]
    swapped = irplab.evaluate(problem, plan.assign(vehicle=[2, 1]))
    assert swapped.status == "feasible"
    assert dict(swapped.to_frame()[["site", "vehicle"]].to_numpy()) == {"Ash": 2, "Birch": 1}


@pytest.mark.parametrize("method", ["lookahead", "order-up-to", "decomposition"])
def test_a_site_behind_another_is_served_each_morning(method):
    problem = irplab.load("intraday", FOLDER / "via.csv", replications=3, **VIA)
    by_hand, result = irplab.evaluate(problem, FOLDER / "via.plan.csv"), irplab.solve(problem, method)
    assert (
        by_hand.cost == pytest.approx(42.47, abs=0.005) and result.cost < (1.1 if method == "lookahead" else 2) * 42.47
    )
    assert not any("no truck can get there" in warning for warning in result.warnings)
    only_birch = result.plan({"Ash": 30, "Birch": 0})["routes"][0]["stops"]
    assert [stop["site"] for stop in only_birch] == ["Ash", "Birch"]


@pytest.mark.parametrize(("model", "method"), [("consistent", "alns"), ("continuous", "fixed-sample")])
def test_a_site_behind_one_that_needs_nothing(model, method):
    sites = pd.read_csv(FOLDER / "via.csv").assign(mean=[None, 0, 15], std=[None, 0, 1])
    result = irplab.solve(irplab.load(model, sites, **VIA), method, iterations=300, time_limit=300)
    assert not any("no truck can get there" in warning for warning in result.warnings)
    # The first 15 minutes of Birch's sales are lost whatever the plan.
    assert result.cost == pytest.approx(25 + 50 * 15 * 15 / 1440, rel=0.02)


def test_two_trucks_fill_one_tank():
    settings = {"periods": 2, "vehicles": 2, "vehicle_capacity": 8, "policy": "order-up-to", "period_length": 200}
    problem = irplab.load("consistent", FOLDER / "split-fill.csv", **settings)
    assert [irplab.solve(problem, seed=seed, time_limit=10).cost for seed in range(3)] == pytest.approx([46] * 3)


def test_solutions_with_comments_and_in_a_row(write):
    problem, text = irplab.load("classic", FOLDER / "two-shops.csv", periods=1), (FOLDER / "no-comment.txt").read_text()
    assert irplab.evaluate(problem, FOLDER / "comment-first.txt").cost == pytest.approx(51.87, abs=0.005)
    both = irplab.evaluate(problem, write(f"Day 1\nRoute 1: 0 - 1 ( 20 ) - 0\n21\n0\n6\n27\nmy cpu\n1.0\n{text}"))
    assert (both.status, both.cost) == ("feasible", pytest.approx(51.87, abs=0.005))
    assert "2 solutions. The last counts" in both.warnings[0]


@pytest.mark.parametrize("name", NAMES)
def test_a_generator_blames_no_parameter_of_its_own(name):
    try:
        assert len(irplab.generate(name, customers=2000).sites.customers) == 2000
    except irplab.InputError as error:
        assert re.search("customers|stations", str(error)) and "vehicles is" not in str(error)


@pytest.mark.parametrize("name", ["consistent", "continuous", "fuel", "intraday", "swap"])
def test_demand_far_beyond_the_fleet_is_told(name):
    problem = irplab.load(name, get_model(name).example)
    assert not any("cannot be served" in warning for warning in problem.warnings)
    sites = problem.sites.to_frame().assign(mean=100 * problem.model.site_figures(problem)["demand"])
    busy = irplab.load(name, sites.assign(std=0), **{key: problem.parameters[key] for key in problem.given})
    (warning,) = (warning for warning in busy.warnings if "cannot be served" in warning)
    assert int(re.search(r"At least (\d+)%", warning)[1]) >= 85 and "capacity" in warning


def test_the_share_that_cannot_be_served():
    sites = pd.DataFrame({"name": ["D", "A", "B", "C"], "x": range(4), "y": 0, "mean": [None, 50, 50, 100]})
    problem = irplab.load("consistent", sites, capacity=500, vehicles=1, vehicle_capacity=150, periods=2)
    assert (
        "At least 25%" in problem.warnings[0] and "(vehicles=1, vehicle_capacity=150) allows 300" in problem.warnings[0]
    )


@pytest.mark.parametrize("name", ["classic", "consistent", "continuous", "cyclic", "fuel", "intraday", "swap"])
def test_the_size_is_checked_before_anything_else(name, monkeypatch):
    sites = pd.DataFrame({"name": range(3001), "x": range(3001), "y": 0, "mean": 1, "std": 0, "capacity": 9})
    problem = irplab.load(name, sites, **{"periods": 20} if name == "swap" else {})
    monkeypatch.setattr(type(problem.model), "obstacles", lambda *_: pytest.fail("looked for obstacles"))
    with pytest.raises(TooLargeError):
        irplab.solve(problem)


def test_a_site_whose_name_stands_out_is_no_row_of_totals():
    sites = pd.DataFrame({"name": ["0", "101", "102", "Mill"], "x": range(4), "y": 0, "mean": [None, 1, 2, 3]})
    plan = pd.DataFrame({"period": [1, 2, 3], "vehicle": 1, "site": ["101", "102", "Mill"], "quantity": [1, 2, 3]})
    result = irplab.evaluate(irplab.load("classic", sites, capacity=9), plan)
    assert result.to_frame()["site"].tolist() == ["101", "102", "Mill"]
