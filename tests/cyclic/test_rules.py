"""What the referee refuses, and cases at the edge of the model."""

import re

import pandas as pd
import pytest
from helpers import EXAMPLE_PLAN, load, tactical

import irplab

DAILY = list(range(1, 8))


def plan_of(*clusters):
    return {"clusters": [{"sites": list(sites), "days": days} for sites, days in clusters]}


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (plan_of(("12", DAILY)), "3 is in no cluster"),
        (plan_of(("12", DAILY), ("23", DAILY)), "2 is listed 2 times"),
        (plan_of(("12", DAILY), ("3", [])), "no delivery day"),
        (plan_of(("12", DAILY), ("3", [1, 1, 3, 5, 7])), "a day twice"),
        (plan_of(("12", DAILY), (["3", "Producer"], DAILY)), "is the depot"),
        (plan_of(("12", DAILY), ("3", [1, 4, 6])), r"3 needs a base stock of 1714 on day 1 \(Mon\)"),
        (plan_of(("123", [1, 3, 5, 7])), "Cluster 1 needs a truck of"),
    ],
)
def test_a_broken_rule_is_named(example, plan, words):
    result = irplab.evaluate(example, plan)
    assert result.status == "infeasible"
    assert re.search(words, " ".join(result.warnings))


def test_a_trip_on_a_closed_day(example):
    result = irplab.evaluate(example.replace(closed_days=[7]), EXAMPLE_PLAN)
    assert result.status == "infeasible"
    assert "day 7 (Sun), which is closed" in result.warnings[0]


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        ({}, "no list of clusters"),
        ({"clusters": [{"sites": ["1"]}]}, "needs a list of sites and a list of days"),
        (plan_of((["Produser"], [1])), "Did you mean 'Producer'"),
        (plan_of(("1", [0])), "from 1 to 7"),
    ],
)
def test_a_malformed_plan_is_bad_input(example, plan, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.evaluate(example, plan)


@pytest.mark.parametrize("name", ["capacity", "vehicle_capacity"])
@pytest.mark.parametrize("closed", [[], [6, 7]])
def test_the_value_that_an_infeasible_problem_asks_for_will_do(name, closed):
    problem = load(**{"capacity": 5000, "vehicle_capacity": 5000, name: 200, "closed_days": closed})
    result = irplab.solve(problem)
    assert result.status == "infeasible"
    needed = max(map(float, re.findall(rf"Raise {name} to (\d+)", " ".join(result.warnings))))
    assert irplab.solve(problem.replace(**{name: needed}), "step-by-step").status == "feasible"
    assert irplab.solve(problem.replace(**{name: needed - 1}), "step-by-step").status == "infeasible"


def sites(*customers, supply=(100, 10, 500)):
    rows = [("D", 0, 0, *supply), *customers]
    return pd.DataFrame(rows, columns=["name", "x", "y", "mean", "std", "capacity"])


@pytest.fixture(params=["joint", "step-by-step", "line-search"])
def method(request):
    return request.param


def test_one_certain_customer_by_hand(method):
    # One trip a week: 100 + 20 × 10 to drive, and 0.05 for a stock that falls from 700 to 0 in 7 days.
    problem = irplab.load("cyclic", sites(("A", 3, 4, 100, 0, 1000), supply=(100, 0, 1000)))
    expected = {"transport": 300, "holding": 0.05 * 350 * 7, "emergency": 0, "purchasing": 0}
    assert irplab.solve(problem, method).costs == pytest.approx(expected, abs=0.2)


def test_two_sites_at_one_point_share_a_truck(method):
    problem = irplab.load("cyclic", sites(("A", 3, 4, 50, 5, 1000), ("B", 3, 4, 50, 5, 1000)))
    (cluster,) = irplab.solve(problem, method).plan["clusters"]
    assert (sorted(cluster["sites"]), cluster["distance"]) == (["A", "B"], 10)


def test_a_customer_without_demand_costs_nothing(method):
    a, idle = ("A", 3, 4, 100, 10, 1000), ("Idle", 5, 5, 0, 0, 100)
    both, alone = (irplab.solve(irplab.load("cyclic", sites(*rows)), method) for rows in ([a, idle], [a]))
    assert both.cost == pytest.approx(alone.cost)
    assert both.plan["clusters"][-1]["sites"] == ["Idle"]
    assert both.plan["clusters"][-1]["days"] == []


def test_no_demand_at_all_sells_the_supply(method):
    result = irplab.solve(irplab.load("cyclic", sites(("Idle", 5, 5, 0, 0, 100))), method)
    assert result.cost == pytest.approx(-7 * 100 * 2, rel=1e-3)


@pytest.mark.parametrize("method", ["joint", "step-by-step"])
@pytest.mark.parametrize("per_kg", [1000, 0.001])
def test_grams_and_tonnes_give_the_same_plan(method, per_kg):
    kg = load()
    frame = kg.sites.to_frame()
    frame[["mean", "std", "capacity"]] *= per_kg
    prices = {
        name: getattr(kg, name) / per_kg for name in ("holding_cost", "emergency_cost", "buy_price", "sell_price")
    }
    other = kg.replace(sites=frame, vehicle_capacity=kg.vehicle_capacity * per_kg, **prices)
    ours, theirs = irplab.solve(kg, method), irplab.solve(other, method)
    assert tactical(theirs) == pytest.approx(tactical(ours))
    assert theirs.cost == pytest.approx(ours.cost, rel=1e-4)


def test_an_often_negative_supply_warns():
    assert any("Emmen plant" in w and "negative 2%" in w for w in irplab.load("cyclic", "emmen").warnings)
