"""The policies, against a second referee, brute force and exact value iteration."""

import json
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
import pandas as pd
import pytest
import tiny
from daily_cases import METHODS, START, history, random_case, second_opinion, solve, two_shops
from daily_exact import SmallCase
from scipy.stats import binom

import irplab
from irplab.models.daily.methods.patterns import prices


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", tiny.seeds(25))
def test_every_mix_of_rules_is_kept(seed, method):
    case = random_case(seed)
    result = solve(irplab.load("daily", **case), method)
    assert result.status == "feasible", result.warnings
    replay = json.loads(json.dumps(result.details["replay"]))
    assert second_opinion(case, replay["routes"]) == pytest.approx((result.cost, replay["fill_rate"]))


@pytest.mark.parametrize("method", METHODS)
def test_later_demand_changes_no_earlier_decision(method):
    sales = pd.DataFrame(np.random.default_rng(0).poisson(20, (40, 5)), columns=list("ABCDE"))
    sites = pd.DataFrame({"name": ["Depot", *sales], "x": [0, 9, 30, -5, 2, 14], "y": [0, 7, 3, 20, -9, -8]})
    other = sales.astype(float)
    other[34:] = other[34:] * 7.5  # from period 7 on
    routes = []
    for figures in (sales, other, sales[:34]):
        settings = {"history": history(figures.to_dict("list"), past=28), "replay_from": START, "outliers": "skip"}
        problem = irplab.load("daily", sites, capacity=90, stock=40, vehicle_capacity=150, **settings)
        routes.append(solve(problem, method).details["replay"]["routes"])
    before, after, shorter = routes
    assert [r for r in before if r["period"] <= 7] == [r for r in after if r["period"] <= 7] and before != after
    # Nor does it matter when the history ends, so nothing is saved by running the tanks down.
    assert [r for r in before if r["period"] <= 6] == shorter != []


def test_only_a_known_end_runs_the_tanks_down():
    problem = two_shops(cells={"stock": [None, 0, 0]}, periods=1, holding_cost=0.01)
    going_on, ending = (solve(each).details["figures"] for each in (problem, problem.replace(last_period=1)))
    assert going_on["closing_stock"] >= 50 and ending["closing_stock"] <= 5 and ending["fill_rate"] == 1


@pytest.mark.parametrize("trust", [1.0, 0.7])
def test_pattern_prices_against_a_plain_recursion(trust):
    """Over every whole stock, and with any level at each visit."""
    demands, chances, top = np.arange(21.0), binom.pmf(range(21), 20, 0.4), 30

    @cache
    def plain(stock, pattern, day):
        if day == 4:
            return 0
        levels = range(int(stock), top + 1) if pattern >> day & 1 else [stock]
        return min(after(level, pattern, day) for level in levels)

    def after(level, pattern, day):
        left = np.maximum(level - demands, 0)
        # Visits cost nothing here, so a tank that orders for itself has one every day.
        later = [trust * plain(each, pattern, day + 1) + (1 - trust) * plain(each, 0b1111, day + 1) for each in left]
        costs = 0.3 * left + 4 * np.maximum(demands - level, 0) + later
        return chances @ costs

    by_day = np.tile(demands, (4, 1)), np.tile(chances, (4, 1)), np.ones(4, bool), np.zeros(4)
    visit_costs = np.zeros(1), np.full(1, np.inf)
    tank, points = prices.Tank(9.0, float(top), 0.0, 0.3, 4.0, 0.0, 30.0, 0, *visit_costs, *by_day), prices.POINTS
    found = prices.Prices(np.zeros((1, 16)), np.zeros((1, 16, 4)), np.zeros((1, 8, points)))
    prices.price_patterns(
        tank, prices.grid(np.array(30.0), np.array(8.0)), np.zeros(points), np.array([30.0]), trust, found
    )
    assert found.costs[0] == pytest.approx([plain(9, pattern, 0) for pattern in range(16)], rel=0.04)


@pytest.mark.parametrize("seed", tiny.seeds(4))
def test_todays_routes_are_the_shortest(seed):
    """Each site must get exactly 10, and a vehicle takes 30."""
    points = np.random.default_rng(seed).integers(0, 100, (7, 2))
    sites = pd.DataFrame({"name": list("DABCEFG"), "x": points[:, 0], "y": points[:, 1], "mean": [None] + [10] * 6})
    problem = irplab.load("daily", sites, capacity=10, vehicle_capacity=30, shortage_cost=1000, periods=1)
    shortest = min(
        sum(problem.tour_length(order[a:b]) for a, b in pairwise(cuts))
        for order, cuts in product(permutations(range(1, 7)), [(0, 3, 6), (0, 2, 4, 6), (0, 1, 3, 6)])
    )
    assert [solve(problem, method).cost for method in METHODS] == pytest.approx([shortest] * len(METHODS))


def test_what_a_full_vehicle_leaves_over_is_not_worth_a_stop():
    """A takes 99 of the 100, as its shortage is dearer. B lies on the way, and sells 50 a day."""
    sites = pd.DataFrame({"name": ["Depot", "A", "B"], "x": [0, 10, 5], "y": 0, "mean": [None, 99, 50], "std": 0})
    sites = sites.assign(capacity=[None, 99, 100], stock=0, shortage_cost=[None, 1000, 900])
    problem = irplab.load("daily", sites, vehicles=1, vehicle_capacity=100, max_routes=1, periods=1)
    for method in METHODS:
        assert solve(problem, method).to_frame()[["site", "quantity"]].to_numpy().tolist() == [["A", 99]]


def test_it_comes_within_two_percent_of_value_iteration():
    case = SmallCase(0, customers=2)
    assert case.optimum() <= case.cost_of(solve(case.problem(), iterations=200).plan) <= 1.02 * case.optimum()


@pytest.mark.slow
def test_looking_ahead_saves_where_the_rules_are_many():
    problem = irplab.generate("daily", 15, seed=11, replay_days=28)
    table = irplab.compare(problem, jobs=1, time_limit=600, options={"iterations": 1500}).set_index("method")
    cost = table["cost_with_stock"]
    assert cost["patterns"] < cost["top-up"] < cost["reorder-point"]
    assert table["difference"].tolist() == pytest.approx(cost - cost["patterns"])
    assert table[["distance", "stops", "fill_rate", "closing_stock"]].notna().all(axis=None)


def test_the_reorder_point_looks_past_closed_days_and_fills_up():
    problem = two_shops(cells={"stock": [None, 25, 45], "closed_days": ["", "Tue Wed", ""]})
    (only,) = solve(problem, "reorder-point").details["today"]["routes"]
    assert [(stop["site"], stop["quantity"]) for stop in only["stops"]] == [("A", 25)]


def test_a_site_that_needs_several_loads_a_day_gets_them():
    result = solve(two_shops(vehicle_capacity=8, shortage_cost=100, cells={"stock": [None, 0, 0]}))
    assert result.details["replay"]["fill_rate"] == 1


def test_a_site_out_of_reach_stops_no_other():
    result = solve(two_shops(shift=90, shortage_cost=100))
    assert {stop["site"] for each in result.details["replay"]["routes"] for stop in each["stops"]} == {"A"}
    assert any(
        "(B): no vehicle can reach it in a shift" in each and "Lengthen shift" in each for each in result.warnings
    )


def test_a_new_site_is_served_once_it_has_sold():
    sales = history({"A": [10] * 20}, past=14)
    problem = two_shops(history=pd.concat([sales, history({"B": [20] * 6})]), shortage_cost=100)
    result = solve(problem)
    assert "demand of 'B', which so gets nothing until some is known" in result.warnings[0]
    assert result.details["replay"]["fill_rate"] == 1


@pytest.mark.parametrize("level", [0.9, 0.98, 0.995])
def test_a_service_level_is_reached_and_not_overdone(level):
    problem = irplab.generate("daily", 12, seed=3, replay_days=70, plain=True, shortage_cost=None, service_level=level)
    result = solve(problem, horizon=4)
    assert 0.1 * (1 - level) <= 1 - result.details["replay"]["fill_rate"] <= 1.25 * (1 - level)
    assert result.costs["shortage"] == 0


@pytest.mark.parametrize("factor", [1e-4, 1e5])
def test_the_plan_does_not_depend_on_the_unit(factor):
    def cost(scale):
        sites = pd.DataFrame({"name": list("DABC"), "x": [0, 9, 30, -5], "y": [0, 7, 3, 20], "mean": [None, 5, 9, 14]})
        sites = sites.assign(mean=scale * sites["mean"], std=0.3 * scale * sites["mean"])
        amounts = {"capacity": 50 * scale, "vehicle_capacity": 90 * scale, "unit": scale / 10}
        problem = irplab.load("daily", sites, shortage_cost=9 / scale, holding_cost=0.1 / scale, periods=5, **amounts)
        return solve(problem, iterations=4000).cost

    assert cost(factor) == pytest.approx(cost(1), rel=0.02)


def test_a_saved_policy_decides_as_the_one_that_was_found(cli, write, tmp_path):
    result = solve(two_shops(replay_from=None, cells={"closed_days": ["", "", "Sat"]}, periods=2, shortage_cost=99))
    result.save(tmp_path / "result.json")
    stocks = write("Shop,On hand\nA,0\nB,0\n")
    for period, served in [(1, {"A", "B"}), (3, {"A"})]:  # today is a Thursday
        decision = json.loads(cli("decide", tmp_path / "result.json", stocks, "--period", period, "--json").out)
        assert decision["routes"] == result.plan({"A": 0, "B": 0}, period=period)["routes"]
        assert {stop["site"] for each in decision["routes"] for stop in each["stops"]} == served
    assert "08:30 A (" in cli("decide", tmp_path / "result.json", stocks, "--period", 3).out
    assert result.plan([15, 20])["routes"] == result.details["today"]["routes"]


def test_stocks_by_product():
    case = next(case for case in map(random_case, range(50)) if case["tanks"]["product"].nunique() > 1)
    result, tanks = solve(irplab.load("daily", **case, periods=1)), case["tanks"]
    tanks = tanks.assign(stock=np.minimum(tanks["stock"] + tanks["mean"].astype(float).fillna(0), tanks["capacity"]))
    by_pair = tanks.set_index(["site", "product"])["stock"].to_dict()
    assert result.plan(tanks[["site", "product", "stock"]]) == result.plan(by_pair)
    assert result.plan(by_pair)["routes"] == result.details["today"]["routes"]
    with pytest.raises(irplab.InputError, match="by site and product"):
        result.plan({"S0": 1})


def test_each_driver_gets_a_sheet(tmp_path, monkeypatch):
    problem = two_shops(replay_from=None, vehicle_capacity=60, stock=0, shortage_cost=99, periods=2)
    monkeypatch.setattr(type(problem.model), "plots_of", lambda *_: ())
    result = solve(problem)
    result.export(tmp_path)
    sheets = pd.read_excel(tmp_path / "plan.xlsx", sheet_name=None, engine="calamine")
    for vehicle, stops in result.to_frame().groupby("vehicle"):
        sheet = sheets[f"driver {vehicle}"]
        assert sheet["site"].tolist() == ["Depot", *stops["site"], "Depot"]
        assert sheet["quantity"][0] == stops["quantity"].sum() and str(sheet["time"][0]) == "08:00:00"


def test_a_capacity_that_stands_for_no_limit_does_no_harm():
    problem = irplab.generate("daily", 8, seed=5, replay_days=28, plain=True, holding_cost=0.05)
    ample, endless = (solve(problem.replace(capacity=size), iterations=1000).cost for size in (1500, 1e9))
    assert endless < 1.05 * ample
