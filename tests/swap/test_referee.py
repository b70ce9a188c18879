import json

import pandas as pd
import pytest

import irplab

SITES = """name,role,x,y,mean,slots,price,daily_limit
S1,source,0,0,,2,5,200
S2,source,90,120,,1,7,
D1,station,90,0,240,,,
D2,station,0,30,24,,,
"""
TANKS = "name,site,stock\nT1,D1,150\nT2,D2,300\nT3,S1,300\nT4,S1,50\n"


def move(period, tank, source="S1", station="D1", return_to="S1"):
    return {"period": period, "tank": tank, "source": source, "station": station, "return_to": return_to}


def refill(period, tank, quantity):
    return {"period": period, "tank": tank, "quantity": quantity}


PLAN = {"moves": [move(1, "T3", return_to="S2"), move(2, "T1", "S2")], "refills": [refill(1, "T1", 50)]}


@pytest.fixture
def problem(write):
    return irplab.load("swap", write(SITES), tanks=write(TANKS, "tanks.csv"), periods=2)


def test_costs_as_worked_out_by_hand(problem):
    # Both swaps end at 12. T1 takes 30 back, gets 50, and then meets a demand of 120.
    result = irplab.evaluate(problem, PLAN)
    assert result.costs == pytest.approx({"transport": 2.5 * 420, "purchases": 7 * 50, "shortage": 30 * 40})
    assert result.to_frame()[["hour", "old_tank"]].values.tolist() == [["12:00", "T1"], ["", ""], ["12:00", "T3"]]
    assert "D1 > S2 (1) > D1 (2)" in str(result)


@pytest.mark.parametrize(
    ("changes", "moves", "refills", "words"),
    [
        ({}, [move(1, "T2")], [], "stands at D2"),
        ({}, [move(1, "T3"), move(1, "T1", station="D2")], [], "stands at D1"),
        ({}, [move(1, "T3"), move(1, "T3", station="D2")], [], "leaves twice"),
        ({}, [move(1, "T3"), move(1, "T4")], [], "a second tank"),
        ({}, [move(1, "T3", return_to="D2")], [], "from a source to a station"),
        ({"departure_hour": "18:31"}, [move(1, "T3")], [], "at hour 24.5, after midnight"),
        ({}, [move(1, "T3", return_to="S2"), move(1, "T4", station="D2", return_to="S2")], [], "has 1 slots"),
        ({}, [move(1, "T3")], [refill(1, "T3", 1)], "stands at the station D1"),
        ({}, [], [refill(1, "T3", 1)], "filled to 301"),
        ({}, [move(1, "T3")], [refill(1, "T1", 101), refill(1, "T4", 100)], "sells 201, above its daily_limit"),
        ({}, [], [refill(1, "T3", -10), refill(1, "T4", 10)], "negative"),
    ],
)
def test_each_broken_rule_is_named(problem, changes, moves, refills, words):
    result = irplab.evaluate(problem.replace(**changes), {"moves": moves, "refills": refills})
    assert result.status == "infeasible" and words in result.warnings[0]
    assert words in " ".join(str(result).split())


def test_demand_and_terms_may_vary(problem, write):
    demand = write("site,period,hour,mean\nD1,1,11:00,200\nD1,1,12:00,7\nD2,2,,48\n", "demand.csv")
    varied = problem.replace(demand=demand, prices=write("site,day,price,limit\nS2,1,1,\nS1,2,,0\n", "prices.csv"))
    assert varied.demand[2:].sum(axis=2).tolist() == [[207, 240], [24, 48]]
    assert (varied.prices.tolist(), varied.limits[0].tolist()) == ([[5, 5], [1, 7]], [200, 0])
    assert irplab.evaluate(varied, PLAN).costs["shortage"] == pytest.approx(30 * (50 + 70))
    assert problem.replace(profile=[0] * 23 + [2]).demand[2, 0, 22:].tolist() == [0, 240]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("T2,D2", "T2,D1", r"\(D1\): it has 2 tanks"),
        ("T4,S1,50", "T4,S2,50\nT5,S2,0", r"\(S2\): it has 2 tanks and 1 slots"),
        ("T4,S1,50", "T4,S1,301", "above the tank_capacity"),
        ("T4", "T3", "same name"),
    ],
)
def test_a_wrong_table_of_tanks_is_refused(problem, write, old, new, words):
    with pytest.raises(irplab.InputError, match=words):
        problem.replace(tanks=write(TANKS.replace(old, new), "tanks.csv"))


def test_other_input_that_does_not_fit_is_refused(problem, write):
    for changes, words in [
        ({"spare_tanks": 3}, "lists the tanks"),
        ({"profile": [1, 2]}, "Give 24"),
        ({"demand": pd.DataFrame({"site": ["S1"], "period": 1, "mean": 5})}, "'S1' is a source"),
        ({"demand": pd.DataFrame({"site": "D1", "period": 1, "hour": [None, 3], "mean": 5})}, "hour is blank"),
        ({"sites": write(SITES.replace(",1,7,", ",1,,"))}, r"\(S2\): price is blank"),
    ]:
        with pytest.raises(irplab.InputError, match=words):
            problem.replace(**changes)


def test_without_a_table_the_spare_tanks_are_dealt_to_the_slots(write):
    problem = irplab.load("swap", write(SITES), spare_tanks=3, stock=10)
    assert [(tank.site, tank.stock) for tank in problem.tanks] == [(2, 10), (3, 10), (0, 300), (1, 300), (0, 300)]
    with pytest.raises(irplab.InputError, match="have 3 slots"):
        problem.replace(spare_tanks=4)


def test_every_plan_file_reads_back(cli, tmp_path):
    source, out = tmp_path / "problem.json", tmp_path / "out"
    assert (
        cli("generate", "swap", "--customers", 4, "--set", "periods=4", "--set", "sources=2", "--out", source).status
        == 0
    )
    solved = json.loads(cli("solve", "swap", source, "--method", "two-step", "--json", "--out", out).out)
    assert solved["plan"]["refills"] and irplab.load_result(out / "result.json").cost == solved["cost"]
    for name in ("result.json", "plan.csv", "plan.xlsx"):
        again = json.loads(cli("evaluate", "swap", source, out / name, "--json").out)
        assert (again["plan"], again["cost"], again["status"]) == (solved["plan"], solved["cost"], "feasible")
