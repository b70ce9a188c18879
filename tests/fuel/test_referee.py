import json

import pandas as pd
import pytest

import irplab

SITES = "name,x,y,mean,capacity,stock\nDepot,0,0,,,\nA,0,30,2,5,1\nB,40,30,1,2.5,0\n"
SCENARIOS = "scenario,site,demand,probability\nwet,A,1,0.25\nwet,B,0,\ndry,A,4,0.75\ndry,B,2,0.75\n"


def route(vehicle, **quantities):
    return {"vehicle": vehicle, "stops": [{"site": site, "quantity": q} for site, q in quantities.items()]}


PLAN = {"routes": [route("large", A=2, B=2)]}


@pytest.fixture
def problem(write):
    return irplab.load("fuel", write(SITES), scenarios=write(SCENARIOS, "scenarios.csv"))


def test_costs_as_worked_out_by_hand(problem):
    costs = {"vehicles": 200, "loading": 40, "transport": 120, "holding": 0.25 * 40 * 4, "shortage": 0.75 * 1000}
    result = irplab.evaluate(problem, PLAN)
    assert (result.status, result.costs, result.half_width) == ("feasible", pytest.approx(costs), None)
    assert irplab.evaluate(problem, {"routes": []}).cost == pytest.approx(0.75 * 5000)


ONE_SMALL = pd.DataFrame({"name": ["small"], "compartments": [2], "fixed_cost": [1], "count": [1]})


@pytest.mark.parametrize(
    ("changes", "routes", "words"),
    [
        ({}, [route("small", A=2, B=1)], "delivers 3 compartments, but a 'small' truck has 2"),
        ({}, [route("large", B=3)], "room for 2"),
        ({}, [route("large", A=1.5)], "whole compartments"),
        ({}, [route("large", A=-1)], "whole compartments"),
        ({}, [route("small", A=1), route("small", A=1)], "'A' is visited 2 times"),
        ({}, [route("small", Depot=1)], "is a stop"),
        ({"max_duration": "2:59"}, PLAN["routes"], "takes 180, above the max_duration of 179"),
        ({"speed": 0.5, "service_time": 0}, PLAN["routes"], "takes 240"),
        ({"times": [[0, 1, 1], [1, 0, 1], [170, 1, 0]]}, PLAN["routes"], "takes 232"),
        ({"vehicles": 1}, [route("small", A=1), route("large", B=1)], "2 routes, but vehicles is 1"),
        ({"fleet": ONE_SMALL}, [route("small", A=1), route("small", B=1)], "the fleet has 1"),
    ],
)
def test_each_broken_rule_is_named(problem, changes, routes, words):
    result = irplab.evaluate(problem.replace(**changes), {"routes": routes})
    assert result.status == "infeasible" and words in result.warnings[0]


def test_an_unknown_truck_is_bad_input(problem):
    with pytest.raises(irplab.InputError, match=r"Route 1: Unknown vehicle 'Large'. Did you mean 'large'"):
        irplab.evaluate(problem, {"routes": [route("Large", A=1)]})


def test_fresh_scenarios_cover_the_exact_poisson_cost(write):
    exact = irplab.load("fuel", write(SITES), stock=0.5)
    few = exact.replace(scenario_count=2)
    truth = irplab.evaluate(exact, PLAN).cost
    fresh = [irplab.evaluate(few, PLAN, samples=4000, seed=seed) for seed in range(40)]
    assert sum(abs(result.cost - truth) <= result.half_width for result in fresh) >= 34
    assert fresh[0].half_width < 0.05 * truth
    assert fresh[0].details["planned_cost"] == pytest.approx(irplab.evaluate(few, PLAN).cost)


def test_litres_give_the_same_plan_as_compartments(problem):
    sites, scenarios = problem.sites.to_frame(), problem.records["scenarios"].to_frame()
    sites[["mean", "capacity", "stock"]] *= 5000
    litres = problem.replace(sites=sites, scenarios=scenarios.assign(demand=scenarios["demand"] * 5000))
    assert "set compartment_size" in litres.warnings[0]
    ours, theirs = irplab.solve(litres.replace(compartment_size=5000)), irplab.solve(problem)
    assert (ours.plan, ours.cost, ours.warnings) == (theirs.plan, pytest.approx(theirs.cost), theirs.warnings)
    assert ours.to_frame()["volume"].tolist() == (5000 * theirs.to_frame()["quantity"]).tolist()


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("wet,B,0,\n", "", "scenario wet has no demand for B"),
        ("wet,B,0,", "wet,B,0,0.3", "row 3: scenario wet has the probability 0.25"),
        ("0.25", "0.5", "add up to 1.25"),
        ("0.25", "", "scenario wet has no probability"),
        ("wet,B,0,", "wet,B,0,\nwet,Depot,3,", "'Depot' is the depot"),
        ("wet,B", "wet,A", "same scenario and site"),
    ],
)
def test_a_wrong_scenario_table_is_refused(problem, write, old, new, words):
    with pytest.raises(irplab.InputError, match=words):
        problem.replace(scenarios=write(SCENARIOS.replace(old, new), "scenarios.csv"))


def test_a_station_out_of_reach_gets_a_warning_and_no_truck(problem):
    result = irplab.solve(problem.replace(max_duration=100))
    assert "'B' and back takes longer" in result.warnings[0] and "raise it to 130" in result.warnings[0]
    assert result.to_frame()["site"].tolist() == ["A"]


SOLOMON = """X1\n\nVEHICLE\nNUMBER     CAPACITY\n  25         200\n\nCUSTOMER
CUST NO.   XCOORD.   YCOORD.    DEMAND   READY TIME   DUE DATE   SERVICE TIME\n
    0   5   5    0   0   230    0\n    1   8   9   10   1   171   10\n    2   5   7    7   5    60   10\n"""


def test_a_solomon_file_gives_positions_and_the_paper_the_rest(write):
    problem = irplab.load("fuel", write(SOLOMON, "x.txt"), customers=1)
    assert (problem.sites.names, problem.distances[0, 1]) == (("0", "1"), 5)
    assert (problem.rate[1], problem.room[1], problem.service[1]) == (2, 5, 30)
    with pytest.raises(irplab.InputError, match=r"customers is 3, but x.txt has 2"):
        irplab.load("fuel", write(SOLOMON, "x.txt"), customers=3)
    with pytest.raises(irplab.InputError, match="line 12: 6 fields"):
        irplab.load("fuel", write(SOLOMON[:-5], "x.txt"))


def test_every_plan_file_reads_back(cli, problem, tmp_path):
    source, out = tmp_path / "problem.json", tmp_path / "out"
    problem.replace(fleet=ONE_SMALL.assign(count=None), customers=2).save(source)
    solved = json.loads(cli("solve", "fuel", source, "--method", "benders-multi", "--json", "--out", out).out)
    assert (out / "benders.png").exists() and irplab.load_result(out / "result.json").cost == solved["cost"]
    for name in ("result.json", "plan.csv", "plan.xlsx"):
        again = json.loads(cli("evaluate", "fuel", source, out / name, "--json").out)
        assert (again["plan"], again["cost"]) == (solved["plan"], solved["cost"])
