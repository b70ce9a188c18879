"""The rules of the daily model, on cases that can be checked by hand."""

import signal
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, route, two_shops
from helpers import BENCHMARKS

import irplab

BOTH = route(("A", 30), ("B", 40))
FLEET = pd.DataFrame(
    {"name": ["van", "lorry"], "capacity": [40, 90], "count": 1, "fixed_cost": [7, 11], "shift": ["3:00", 400]}
)


def test_a_replay_by_hand():
    result = irplab.evaluate(two_shops(stop_cost=2, fixed_cost=25), {"routes": [route(("A", 30), ("B", 30))]})
    # A closes with 35, 25 and 15; B with 30, 10 and 0, and loses 10.
    assert result.costs == pytest.approx(
        {"transport": 120, "fixed": 25, "stop_fees": 4, "holding": 11.5, "shortage": 90}
    )
    replay = result.details["replay"]
    assert (replay["cost"], replay["costs"], replay["fill_rate"]) == (result.cost, result.costs, pytest.approx(8 / 9))
    stops = [{"site": "A", "quantity": 30, "arrival": 510}, {"site": "B", "quantity": 30, "arrival": 550}]
    assert replay["routes"] == [{"period": 1, "vehicle": 1, "type": "truck", "stops": stops}]
    # The stock has fallen by 20, and delivering 60 has cost 149.
    valued = result.cost + 20 * 149 / 60
    assert result.details["figures"] == pytest.approx(
        {"distance": 120, "stops": 2, "fill_rate": 8 / 9, "closing_stock": 15, "cost_with_stock": valued}
    )


@pytest.mark.parametrize(
    ("changes", "routes", "words"),
    [
        ({}, [route(("A", 36))], "'A' gets 36, but has room for 35"),
        ({}, [route(("A", 20)), route(("A", 20))], "'A' gets 40"),
        ({}, [route(("A", -1))], "is negative"),
        ({}, [route(("A", 1), ("Depot", 0), ("B", 1))], "is the depot"),
        ({}, [route(("A", 1), period=4)], "period 4, but 3 are played"),
        ({"vehicle_capacity": 69}, [BOTH], "load of 70 is above its capacity of 69"),
        ({"vehicles": 1}, [route(("A", 1), vehicle=1), route(("B", 1), vehicle=2)], "2 vehicles"),
        ({"vehicles": 1, "max_routes": 1}, [route(("A", 1)), route(("B", 1))], "drives 2 routes"),
        ({"shift": 119}, [BOTH], "works for 120 minutes"),
        ({"shift": 130, "service_time": 6}, [BOTH], "works for 132 minutes"),
        ({"shift": 165, "reload_time": 6, "vehicles": 1}, [route(("A", 1)), route(("B", 1))], "works for 166"),
        ({"shift": 200, "cells": {"close": [None, 520, None], "open": [None, None, 700]}}, [BOTH], "works for 260"),
        ({"cells": {"close": [None, None, "09:00"]}, "day_start": 480}, [BOTH], "at 09:10, which closes at 09:00"),
        ({"cells": {"open": [None, "09:00", None]}}, [route(("A", 1, "08:45"))], "which opens at 09:00"),
        ({"cells": {"close": ["09:59", None, None]}}, [BOTH], "back at 10:00"),
        ({}, [route(("A", 1, 0))], "at 08:30 at the earliest"),
        ({}, [route(("A", 1, 510), vehicle=1), route(("B", 1, 560), vehicle=1)], "at 09:50 at the earliest"),
        ({"cells": {"closed_days": [None, "Tue", None]}}, [route(("A", 1), period=2)], "'A' is closed on Tue"),
        ({"closed_days": "Sun-Mon"}, [BOTH], "no vehicle drives on Mon"),
        ({"minimum_drop": 35}, [BOTH], "less than its minimum_drop of 35"),
        ({"cells": {"mean": [40, None, None], "stock": [29, 15, 20]}}, [BOTH], "holds only 69"),
        ({"collection": True}, [route(("A", 16))], "16 is taken from 'A', which holds only 15"),
        ({"fleet": FLEET}, [BOTH | {"type": "van"}], "capacity of 40"),
        ({"fleet": FLEET}, [route(("A", 1), type="van", vehicle=v) for v in (1, 2)], "the type 'van'"),
        ({"fleet": FLEET}, [route(("A", 1), type=t, vehicle=1) for t in FLEET["name"]], "both a 'van' and a 'lorry'"),
        ({"vehicles": 2}, [route(("A", 1), vehicle=7)], "no vehicle 7, since the fleet has 2"),
        ({"replay_from": None}, [route(("A", 5000), period=2)], "load of 5000 is above its capacity of 100"),
        ({"closed_days": "2026-03-03"}, [route(("A", 1), period=2)], "no vehicle drives on Tue 2026-03-03"),
    ],
)
def test_each_rule(changes, routes, words):
    result = irplab.evaluate(two_shops(**changes), {"routes": routes})
    assert result.status == "infeasible" and words in result.warnings[0]


def test_a_vehicle_is_paid_once_a_day_and_starts_late_to_spare_its_shift():
    problem = two_shops(fleet=FLEET, cells={"open": [None, None, "14:00"]})
    routes = [route(("A", 30), vehicle=1), route(("B", 40), vehicle=1), route(("B", 5), vehicle=2, period=2)]
    result = irplab.evaluate(problem, {"routes": routes})
    assert (result.status, result.costs["fixed"]) == ("feasible", 7 + 11)
    assert result.to_frame()[["type", "time"]].to_numpy().tolist() == [
        ["van", "12:40"],
        ["van", "14:00"],
        ["lorry", "14:00"],
    ]


def test_a_depot_with_its_own_stock():
    cells = {"mean": [40, None, None], "stock": [30, 15, 20], "holding_cost": [1, 0, 0], "capacity": [75, 50, 60]}
    problem = two_shops(cells=cells).replace(holding_cost=0)
    assert irplab.evaluate(problem, {"routes": [BOTH]}).costs["holding"] == 0 + 40 + 75


def test_bins_fill_and_overflow():
    result = irplab.evaluate(two_shops(collection=True), {"routes": [route(("A", 25), period=2)]})
    # A closes with 25, 10 and 20; B with 40, 60 and 60, and 20 does not fit.
    assert (result.costs["holding"], result.costs["shortage"]) == pytest.approx((21.5, 180))


def test_a_function_sees_only_the_past():
    seen = []

    def policy(stocks, period, history):
        seen.append((period, stocks["A"], history.index[-1], history["A"].iloc[-1]))
        return {"routes": [route(("A", 50 - stocks["A"]))] * (stocks["A"] < 10)}

    def method(problem):
        assert problem.history.end == START.date()
        return policy

    problem = two_shops(history=history({"A": [10] * 14 + [7, 8, 9], "B": [20] * 17}, past=14))
    assert irplab.solve(problem, method).costs["transport"] == 60
    days = pd.date_range(START - pd.Timedelta(days=1), periods=3)
    assert seen == list(zip([1, 2, 3], [15, 8, 42], days, [10, 7, 8], strict=True))


def test_a_simulation_agrees_with_the_loss_of_a_gamma_demand():
    from scipy.stats import gamma

    sites = pd.DataFrame({"name": ["D", "A"], "x": [0, 1], "y": 0, "mean": [None, 20], "std": 10, "stock": [None, 25]})
    problem = irplab.load("daily", sites, capacity=99, shortage_cost=1, periods=1)
    result = irplab.evaluate(problem, lambda stocks: {"routes": []}, samples=2000)
    demand = gamma(4, scale=5)
    assert result.cost == pytest.approx(demand.expect(lambda d: d - 25, lb=25), abs=result.half_width)
    assert result.details["today"]["others"][0]["risk"] == pytest.approx(demand.sf(25), abs=0.01)


def test_who_is_due_when():
    problem = two_shops(
        replay_from=None, today=START, cells={"stock": [None, 45, 25], "closed_days": ["", "Thu Fri", "Tue"]}
    )
    others = irplab.evaluate(problem, lambda stocks: [], samples=2).details["today"]["others"]
    # B runs out on Tuesday, when it is closed. A would on Friday, and its last chance is Wednesday.
    assert [(row["site"], row["risk"], row["due"]) for row in others] == [("B", 1, 1), ("A", 0, 3)]


def test_fixed_routes_in_a_simulation_are_carried_on():
    problem = two_shops(replay_from=None, periods=6, shortage_cost=99)
    result = irplab.evaluate(problem, {"routes": [BOTH, route(("A", 50), period=2)]}, samples=2)
    assert result.details["figures"]["fill_rate"] == 1
    assert "was cut" in result.warnings[0] and "planned by the method patterns" in result.warnings[1]


@pytest.mark.skipif(not (BENCHMARKS / "coelho2014").is_dir(), reason="the public benchmarks are absent")
def test_coelhos_plans_replay_to_the_cent():
    folder = BENCHMARKS / "coelho2014"
    published = pd.read_csv(folder / "results.csv").set_index("instance")["hgs_dsirp"]
    for name, plan in pd.read_csv(folder / "plans.csv").groupby("instance"):
        result = irplab.evaluate(irplab.load("daily", folder / "standard" / f"{name}.dat"), plan)
        assert (result.status, result.cost) == ("feasible", pytest.approx(published[name], abs=0.005)), name


def test_a_file_like_coelhos(write):
    past = " ".join(["4"] * 50)
    text = f"1 2 10\n0 0 0 3 5 6 0.5\n7 3 4.4 2 {past} 4 9 12 1 20\n"
    problem = irplab.load("daily", write(text, "any.dat"))
    result = irplab.evaluate(problem, {"routes": [route(("7", 8))]})
    assert result.costs == {"transport": 10, "fixed": 0, "stop_fees": 0, "holding": 6 + 3, "shortage": 60}
    assert problem.last_period == 2 and np.shape(problem.as_known.history.use) == (1, 50)
    with pytest.raises(irplab.InputError, match="line 3: a file of Coelho's with 2 periods has 59 numbers"):
        irplab.load("daily", write(text.replace(" 9 ", " "), "any.dat"))


def test_a_plan_table_may_go_by_date_and_by_the_vehicles_names():
    rows = pd.DataFrame(
        {"Date": ["2 Mar 2026", "4 Mar 2026"], "vehicle": ["Van", "lorry"], "site": "A", "quantity": 20}
    )
    problem = two_shops(fleet=FLEET)
    driven = irplab.evaluate(problem, rows).details["replay"]["routes"]
    assert [(each["period"], each["type"]) for each in driven] == [(1, "van"), (3, "lorry")]
    with pytest.raises(irplab.InputError, match="row 3: period 2 is 2026-03-03, but its date is 2026-03-04"):
        irplab.evaluate(problem, rows.assign(period=[1, 2]))
    with pytest.raises(irplab.InputError, match="but the plan starts on 2026-03-03"):
        irplab.evaluate(problem.replace(replay_from="2026-03-03"), rows)


def test_routes_under_one_name_share_a_shift():
    routes = [route(("A", 1), vehicle="red"), route(("B", 1), vehicle="red"), route(("B", 1), vehicle=1)]
    assert "vehicle 2: it works for 160" in irplab.evaluate(two_shops(shift=150), {"routes": routes}).warnings[0]


def test_arrivals_may_be_rounded_as_they_are_printed():
    problem = two_shops(speed=0.79)  # A is reached at 08:37.97, and B at 09:28.6
    assert irplab.evaluate(problem, {"routes": [route(("A", 1, "08:38"), ("B", 1, "09:29"))]}).status == "feasible"
    problem = two_shops(speed=0.8)  # at 08:37.5, and at 09:27.5
    assert irplab.evaluate(problem, {"routes": [route(("A", 1, "08:37"), ("B", 1, "09:27"))]}).status == "feasible"
    assert irplab.evaluate(problem, {"routes": [route(("A", 1, "08:36"))]}).status == "infeasible"


@pytest.mark.parametrize("order", list(permutations("ABC")))
def test_routes_without_vehicles_are_packed_into_the_shifts(order):
    sites = pd.DataFrame({"name": list("DABC"), "x": [0, 45, 20, -20], "y": 0, "mean": [None, 1, 1, 1]})
    problem = irplab.load("daily", sites, capacity=9, vehicles=2, shift=100, periods=1, shortage_cost=1)
    assert irplab.evaluate(problem, {"routes": [route((name, 5)) for name in order]}, samples=2).status == "feasible"


def test_the_spelling_of_a_type_does_not_split_a_route():
    rows = pd.DataFrame({"vehicle": 1, "type": ["Van", "van"], "route": 1, "site": ["A", "B"], "quantity": 30})
    assert "load of 60 is above" in irplab.evaluate(two_shops(fleet=FLEET), rows).warnings[0]


def test_a_plans_date_is_read_under_any_usual_title():
    rows = pd.DataFrame({"Delivery day": ["2026-03-03"], "site": "A", "quantity": 30})
    assert [each["period"] for each in irplab.evaluate(two_shops(), rows).details["replay"]["routes"]] == [2]


@pytest.mark.parametrize("periods", [None, 2])
def test_a_method_cannot_tell_when_a_replay_ends(periods):
    def seen_by_a_method(days):
        seen = []
        sales = history({"A": [10] * (14 + days), "B": [20] * (14 + days)}, past=14)
        problem = two_shops(history=sales, periods=periods and days - 1)
        irplab.solve(problem, lambda problem: seen.append(problem) or {"routes": []})
        return seen[0].periods, seen[0].reading, seen[0].days_played, seen[0].to_dict()

    assert seen_by_a_method(3) == seen_by_a_method(9)


def test_running_the_tanks_down_gains_nothing():
    def filling(last_fill):
        routes = [route(("A", 35), ("B", 40)), route(("A", last_fill), ("B", 2 * last_fill), period=3)]
        return irplab.evaluate(two_shops(holding_cost=0), {"routes": routes}).details["replay"]

    full, low = filling(20), filling(1)
    assert low["cost"] == full["cost"] and low["cost_with_stock"] > full["cost_with_stock"]


def test_an_interrupted_replay_reports_the_days_that_it_played():
    def policy(stocks, period):
        if period == 3:
            signal.raise_signal(signal.SIGINT)
        return {"routes": [route(("A", 5))]}

    result = irplab.evaluate(two_shops(), policy)
    assert (result.details["replay"]["periods"], result.costs["transport"]) == (2, 120)
    assert "after 2 of 3 days" in " ".join(result.warnings) and "in 2 days" in result.summary()
