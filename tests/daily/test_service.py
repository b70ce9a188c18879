"""The service that was asked for is given, or a warning names the site and the true cause."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import tiny
from daily_cases import METHODS, history, random_case, solve, two_shops

import irplab


def case(name, **settings):
    return irplab.load(
        "daily", Path(__file__).parent / "cases" / f"{name}.csv", **{"vehicle_capacity": 9000} | settings
    )


def today(result):
    """Today's stops."""
    return [stop for each in result.details["today"]["routes"] for stop in each["stops"]]


def served(result):
    return {stop["site"] for stop in today(result)}


def warning(result, words):
    (found,) = (each for each in result.warnings if words in each)
    return found


@pytest.mark.parametrize("method", METHODS)
def test_a_small_site_beside_a_large_one_is_served(method):
    assert served(solve(case("given-up", vehicle_capacity=8000), method)) == {"Alder", "Birch"}


@pytest.mark.parametrize("method", METHODS)
def test_a_van_below_the_minimum_drop_stops_no_truck(method):
    fleet = pd.DataFrame({"name": ["van", "truck"], "capacity": [450, 2000], "count": 1, "fixed_cost": [20, 200]})
    both, alone = (
        solve(case("minimum-drop-van", vehicle_capacity=None, fleet=each, shortage_cost=5), method)
        for each in (fleet, fleet[1:])
    )
    assert both.cost == pytest.approx(alone.cost) and both.details["figures"]["fill_rate"] > 0.97


@pytest.mark.parametrize("method", METHODS)
def test_a_first_trip_needs_no_reload(method):
    problem = case("reload-strands-site", shift="08:00", vehicle_capacity=400, shortage_cost=100, periods=7)
    slow, quick = (solve(problem.replace(reload_time=minutes), method) for minutes in (60, 45))
    assert slow.cost == pytest.approx(quick.cost, rel=0.02) and slow.details["figures"]["fill_rate"] > 0.99


def test_a_site_that_is_left_dry_is_named_with_what_a_visit_costs():
    problem = case("no-drive-but-due", fixed_cost=300, shortage_cost=0.5)
    result = solve(problem)
    trip = 300 + problem.tour_length([problem.sites.index["Alder"]])
    assert served(result) == set() and "needs to drive" not in result.summary()
    assert "'Alder' (risk 8" in (said := warning(result, "Not served today")) and f"a visit costs {trip:.0f}" in said
    assert "raise shortage_cost" in said


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"shift": 90}, "No vehicle can reach it"),
        ({"cells": {"closed_days": ["", "", "Mon-Wed"]}}, "days without deliveries"),
        ({"cells": {"capacity": [None, 50, 8], "stock": [None, 15, 0]}}, "Even when it is full"),
        ({"cells": {"mean": [10, None, None], "shortage_cost": [None, 500, 99]}}, "The depot has too little"),
        ({"vehicles": 1, "shift": 110, "cells": {"capacity": [None, 10, 60], "stock": 0}}, "No vehicle has time"),
        ({"history": history({"A": [10] * 17, "B": [20] * 14 + [300] * 3}, past=14), "periods": 1}, "far above"),
        ({"use_from": "06:00", "use_until": "09:00", "cells": {"stock": [None, 15, 0]}}, "before the vehicle comes"),
        ({"shortage_cost": 0.01}, "A vehicle could serve it"),
    ],
)
def test_each_cause_of_a_shortage_is_told_from_the_others(changes, cause):
    result = solve(two_shops(**{"shortage_cost": 99, "outliers": "keep"} | changes))
    assert cause in warning(result, "Below a fill rate")


@pytest.mark.parametrize("method", METHODS)
def test_a_tank_below_its_minimum_is_filled_today(method):
    assert served(solve(case("safety-stock", holding_cost=0.001), method)) == {"Alder"}


@pytest.mark.parametrize("method", METHODS)
def test_a_holiday_is_prepared_for(method):
    problem = case("holiday", today="2025-12-24", periods=3)
    assert served(solve(problem.replace(closed_days="2025-12-25"), method)) == {"Alder"}
    assert served(solve(problem, method)) == set()


@pytest.mark.parametrize(("name", "earliest"), [("midnight", 18 * 60), ("all-day", 0)])
def test_a_window_may_close_at_midnight(name, earliest):
    (stop,) = (stop for stop in today(solve(case(name, shortage_cost=9, periods=1))) if stop["site"] == "Alder")
    assert earliest <= stop["arrival"] <= 24 * 60


def test_a_shop_that_is_dry_until_the_afternoon():
    problem = case("dry-by-noon", periods=1)
    assert "'Alder' (at 15:00)" in warning(solve(problem), "use_from")
    with_hours = solve(problem.replace(use_from="08:00", use_until="17:00"))
    assert with_hours.details["figures"]["fill_rate"] == pytest.approx(2 / 9)


def test_a_busy_bin_is_emptied_twice_a_day():
    problem = case("busy-bin", collection=True, periods=3)
    assert "use_from" in " ".join(solve(problem).warnings)
    with_hours = solve(problem.replace(use_from="08:00", use_until="20:00"))
    assert len(today(with_hours)) == 2 and with_hours.details["figures"]["fill_rate"] > 0.95


@pytest.mark.parametrize("method", METHODS)
def test_who_runs_dry_first_is_visited_first(method):
    """Either way round is as long. The second stop comes after 90 minutes, in which 15 are sold."""
    sites = pd.DataFrame({"name": ["D", "A", "B"], "x": [0, 30, 30], "y": [0, 25, -25], "mean": [None, 100, 100]})
    settings = {"capacity": 300, "vehicles": 1, "shortage_cost": 9, "use_from": "08:00", "use_until": "18:00"}
    for stocks, first in [([None, 7, 30], "A"), ([None, 30, 7], "B")]:
        result = solve(irplab.load("daily", sites.assign(stock=stocks, std=0), periods=1, **settings), method)
        assert today(result)[0]["site"] == first and result.costs["shortage"] == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("level", [0.9, 0.98])
def test_the_level_is_met_where_a_vehicles_day_is_expensive(level):
    aim = {"shortage_cost": None, "service_level": level, "fixed_cost": 3000, "vehicles": None}
    result = solve(irplab.generate("daily", 25, seed=4, replay_days=70, plain=True, **aim))
    assert level - 0.01 <= result.details["replay"]["fill_rate"] <= level + 0.03


def test_a_saved_policy_keeps_its_tuned_prices(tmp_path):
    result = solve(irplab.generate("daily", 8, seed=1, plain=True, shortage_cost=None, periods=2))
    result.save(tmp_path / "result.json")
    prices = json.loads((tmp_path / "result.json").read_text())["plan"]["prices"]
    assert len(prices["shortage"]) == 8 and len(set(prices["shortage"].values())) > 1
    stocks = dict.fromkeys(result.problem.sites.names[1:], 20)
    assert irplab.load_result(tmp_path / "result.json").plan(stocks, period=2) == result.plan(stocks, period=2)


def test_top_up_takes_a_neighbour_along_but_does_not_drive_for_it():
    sites = pd.DataFrame(
        {"name": ["D", "Due", "Near", "Far"], "x": [0, 30, 31, -60], "y": 0, "mean": [None] + [10] * 3}
    )
    problem = irplab.load("daily", sites.assign(stock=[None, 5, 40, 40], std=0), capacity=100, shortage_cost=99)
    assert served(solve(problem, "top-up")) == {"Due", "Near"}
    assert served(solve(problem.replace(stock=40), "top-up")) == set()


def with_room(seed):
    """A random mix of the rules, on one day, with vehicles and supply to spare. Each unit lost is expensive."""
    case = random_case(seed) | {"periods": 1}
    tanks = case["tanks"][case["tanks"]["site"] != "Depot"]
    tanks = tanks.assign(shortage_cost=tanks["shortage_cost"] * 10, stock=tanks["stock"] / 4)
    if case["collection"]:
        tanks = tanks.assign(stock=tanks["capacity"] - tanks["stock"])
    steady = case["history"].assign(quantity=case["history"].groupby(["site", "product"])["quantity"].transform("mean"))
    return case | {"tanks": tanks, "history": steady, "fleet": case["fleet"].assign(count=20)}


def worth_a_trip_of_its_own(case, problem, name):
    """By the referee alone: whether some vehicle, driving for this site only, clearly lowers today's cost."""
    own = case["tanks"][case["tanks"]["site"] == name]
    room = (own["stock"] if case["collection"] else own["capacity"] - own["stock"]).to_numpy()
    idle = irplab.evaluate(problem, {"routes": []}).cost
    for vehicle in case["fleet"].itertuples():
        quantities = room * min(1, vehicle.capacity / room.sum()) * 0.999
        stops = [{"site": name, "product": p, "quantity": q} for p, q in zip(own["product"], quantities, strict=True)]
        tried = irplab.evaluate(problem, {"routes": [{"period": 1, "type": vehicle.name, "stops": stops}]})
        if tried.cost is not None and idle - tried.cost > 0.5 * (tried.costs["transport"] + tried.costs["fixed"]):
            return True
    return False


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", tiny.seeds(15))
def test_a_site_whose_loss_costs_more_than_its_trip_is_served(seed, method):
    problem = irplab.load("daily", **(case := with_room(seed)))
    due = {name for name in problem.sites.names[1:] if worth_a_trip_of_its_own(case, problem, name)}
    assert due <= served(solve(problem, method))


@pytest.mark.parametrize("seed", tiny.seeds(12))
def test_another_type_of_vehicle_never_makes_a_plan_much_worse(seed):
    case = random_case(seed)
    # Later demand is steady, so that luck does not decide.
    case["history"]["quantity"] = case["history"].groupby(["site", "product"])["quantity"].transform("mean")

    def cost(fleet):
        return solve(irplab.load("daily", **case | {"fleet": fleet}, last_period=6), iterations=1000).cost

    assert cost(case["fleet"]) <= 1.15 * np.min([cost(case["fleet"][k : k + 1]) for k in range(2)])
