"""The simulation, the rules, and the ways in which demand and stocks come in."""

import json
from datetime import datetime, timedelta

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import irplab

SITES = pd.DataFrame({"name": ["Depot", "A", "B"], "x": [0, 30, 30], "y": [0, 0, 40], "capacity": [None, 50, 50]})


def stores(**settings):
    sites = SITES.assign(
        mean=[None, 30, 0], std=0, stock=[None, 10, 0], open=[None, None, "09:00"], close=[1200, None, 700]
    )
    return irplab.load("intraday", sites, **{"profile": [1, 2], "periods": 1, "vehicle_capacity": 80} | settings)


def plan(*routes):
    keys = ("site", "arrival", "quantity", "subperiod")
    return {"routes": [{"period": 1, "stops": [dict(zip(keys, s, strict=False)) for s in stops]} for stops in routes]}


def test_the_subperiod_decides_what_is_cut_and_held():
    early, late = (irplab.evaluate(stores(), plan([("A", arrival, 50)])) for arrival in (100, 800))
    assert early.costs == pytest.approx({"transport": 60, "holding": 0.1 * (40 + 20), "shortage": 0})
    assert late.costs == pytest.approx({"transport": 60, "holding": 0.1 * (0 + 30), "shortage": 0})
    assert [result.details["sites"][0]["delivered"] for result in (early, late)] == [40, 50]
    assert irplab.evaluate(stores(), plan()).costs["shortage"] == pytest.approx(2 * 20)


def test_simulated_stock_costs_agree_with_equation_4_1():
    demand = [["site", "subperiod", "mean", "std"], ["A", 1, 10, 3], ["A", 2, 20, 6], ["A", 3, 15, 4]]
    problem = stores(demand=demand, holding_cost=0.6)
    amounts, chances, expected = np.arange(0, 60, 0.25), {10.0: 1.0}, 0
    for (_, _, mean, std), delivery in zip(demand[1:], (0, 30, 0), strict=True):
        demands, following = np.diff(norm.cdf(amounts + 0.125, mean, std), prepend=0), {}
        for stock, chance in chances.items():
            left = min(stock + delivery, 50) - amounts
            expected += chance * demands @ (0.6 / 3 * left.clip(0) + 2 * (-left).clip(0))
            for level, share in zip(left.clip(0), demands, strict=True):
                following[level] = following.get(level, 0) + chance * share
        chances = following
    result = irplab.evaluate(problem, plan([("A", 600, 30)]), samples=40_000)
    assert result.cost - 60 == pytest.approx(expected, abs=1.5 * result.half_width)
    assert result.half_width < 0.03 * expected


@pytest.mark.parametrize(
    ("routes", "words"),
    [
        ([[("A", 20, 5)]], "cannot before 30"),
        ([[("B", 500, 5)]], "outside the window from 540 to 700"),
        ([[("A", 590, 5), ("B", 600, 5)]], "cannot before 630"),
        ([[("A", 100, 50), ("B", 600, 50)]], "carries 100"),
        ([[("A", 100, 5)], [("A", 200, 5)]], "visited 2 times"),
        ([[("A", 100, 5)], [("B", 600, 5)], [("Depot", 100, 5)]], "3 routes"),
        ([[("A", 1190, 5)]], "after the depot closes"),
        ([[("A", 100, 5, 2)]], "not in subperiod 2"),
        ([[("A", 100, -5)]], "negative"),
    ],
)
def test_a_broken_rule_is_named(routes, words):
    result = irplab.evaluate(stores(), plan(*routes))
    assert (result.status, result.cost) == ("infeasible", None)
    assert words in result.warnings[0]


def test_all_policies_meet_the_same_demand():
    problem = irplab.generate("intraday", 4, 1, holding_cost=0, distance_cost=0, stock=0, replications=7)
    nothing, closed = (
        irplab.evaluate(problem, plan()),
        irplab.evaluate(problem, lambda stocks: {"routes": []}, samples=3),
    )
    assert closed.details["replications"] == nothing.details["replications"][:3]


def test_a_saved_policy_decides_as_before(tmp_path, cli, write):
    problem = irplab.load("intraday", "stores-12", replications=2)
    result, stocks = irplab.solve(problem, seed=3), dict.fromkeys(problem.sites.names[1:], 25)
    result.export(tmp_path / "out")
    table = write("site;stock\n" + "".join(f"{name};25\n" for name in stocks))
    said = cli("decide", tmp_path / "out/result.json", table, "--period", 2, "--json")
    assert json.loads(said.out) == {"period": 2} | result.plan(stocks, period=2)
    assert "subperiod" in cli("decide", tmp_path / "out/result.json", table).out
    assert "from 1 to 6" in cli("decide", tmp_path / "out/result.json", table, "--period", 7).err
    timetable = irplab.evaluate(problem, tmp_path / "out/plan.csv")
    assert timetable.plan == irplab.evaluate(problem, result.details).plan
    with pytest.raises(irplab.InputError, match="no stock for"):
        result.plan({problem.sites.names[1]: 5})


def test_a_profile_keeps_the_days_mean_and_variance():
    problem = irplab.load("intraday", SITES.assign(mean=24, std=5), profile=[1, 0, 3], subperiods=2, periods=1)
    assert problem.demand[1] == pytest.approx([6, 18])
    assert np.linalg.norm(problem.deviation[1]) == pytest.approx(5)


def sales():
    """Two weeks without Sundays. Mondays sell more, and B sells only in the evening."""
    days = [datetime(2026, 3, 2) + timedelta(n) for n in range(13) if n != 6]
    rows = [(day + timedelta(hours=7.5), "A", 8 if day.weekday() == 0 else 2) for day in days for _ in range(2)]
    rows += [(day + timedelta(hours=19), "B", 5 + n % 2) for n, day in enumerate(days)]
    return pd.DataFrame(rows, columns=["timestamp", "site", "quantity"])


def test_a_blank_quantity_makes_its_day_missing_and_a_date_may_have_spaces(write):
    days = ["14 Mar 2026 09:00,A,", "14 Mar 2026 15:00,A,9", "15 Mar 2026 09:00,A,4", "16 Mar 2026 09:00,A,6"]
    history = write("\n".join(["date,site,quantity", *days]), "sales.csv")
    problem = irplab.load("intraday", SITES.head(2), history=history, subperiods=2)
    assert problem.demand[1, :2].tolist() == [5, 0]


@pytest.mark.parametrize("form", ["frame", "%Y-%m-%dT%H:%M:%S+01:00", "%m/%d/%Y %I:%M %p", "two columns", "xlsx"])
def test_a_time_stamped_history_gives_the_demand_by_subperiod(form, tmp_path):
    history = sales()
    if form == "xlsx":
        history.to_excel(history := tmp_path / "sales.xlsx", index=False)
    elif form == "two columns":
        stamps = history.pop("timestamp")
        history = history.assign(date=stamps.dt.date, time=stamps.dt.time)
    elif form != "frame":
        history["timestamp"] = history["timestamp"].dt.strftime(form)
    problem = irplab.load("intraday", SITES, history=history, subperiods=4)
    assert problem.demand[1:, :4].tolist() == [[0, 6, 0, 0], [0, 0, 0, 5.5]]
    assert problem.deviation[2, 3] == pytest.approx(np.std([5, 6] * 6, ddof=1))
    problem.save(tmp_path / "saved.json")
    assert irplab.load("intraday", tmp_path / "saved.json") == problem


def test_a_history_follows_the_day_start_and_the_weekdays():
    problem = irplab.load("intraday", SITES, history=sales(), day_start="06:00", period_length="12:00", first_weekday=6)
    assert problem.by_day(problem.demand)[1, :, 0].tolist() == [4, 16, 4, 4, 4, 4]
    assert problem.demand[2, 4] == 6
    assert "outside the day" in problem.warnings[0]


def test_a_history_without_times_is_spread_by_the_profile():
    history = sales().assign(timestamp=lambda table: table["timestamp"].dt.date)
    problem = irplab.load("intraday", SITES, history=history, profile=[1, 2])
    assert problem.demand[1, :2] == pytest.approx([2, 4])
    assert "no times of day" in problem.warnings[0]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"profile": [0, 0]}, "no weight above 0"),
        ({"day_start": "12:00"}, "before the day_start"),
        ({"history": sales(), "demand": [["site", "mean"], ["A", 1]]}, "both give the demand"),
        (
            {"history": [["date", "site", "qty"], ["2026-01-01 09:00", "A", 1], ["2026-01-02", "A", 1]]},
            "row 3.*no time",
        ),
    ],
)
def test_bad_input_is_named(settings, words):
    with pytest.raises(irplab.InputError, match=words):
        stores(**settings)


def test_the_generator_follows_section_4_5_1():
    problem = irplab.generate("intraday", 40, 1, holding="high", variation=0.4)
    daily = problem.by_day(problem.demand)[1:].sum(axis=2)
    days, share = problem.storage[1:] / daily.max(axis=1), problem.opening[1:] / problem.storage[1:]
    assert 1.98 < days.min() < days.max() < 3.52
    assert 0.24 < share.min() < share.max() <= 1
    assert 0.3 <= problem.holding[1:].min() < problem.holding.max() <= 0.5
    assert (problem.slots, problem.fleet, 4 * problem.truck) == (30, 4, pytest.approx(3 * daily.sum(axis=0).max()))
    assert set(problem.demand[1:, :5].argmax(axis=1)) == {0, 2, 4}
    assert not problem.warnings
