"""The step from one morning to the next, the timing of routes, orders, and the table of stocks."""

import copy
import math
from functools import reduce

import numpy as np
import pandas as pd
import pytest
import tiny
from daily_cases import METHODS, route, solve, two_shops

import irplab
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.models.daily.segments import DurationSegment, concatenate
from irplab.models.daily.state import first_state, step


def orders(*rows):
    return pd.DataFrame([dict(zip(("site", "quantity", "date", "until"), row, strict=False)) for row in rows])


def test_a_step_takes_events_in_time_order_and_changes_nothing():
    problem = two_shops(use_from="08:00", use_until="18:00", orders=orders(("A", 70, "2026-03-02", "2026-03-03")))
    state, demand = first_state(problem, np.zeros(2)), np.array([100.0, 0])
    # The later visit stands first. A has 15, and uses 10 an hour.
    visits = [Visit(1, (Delivery(0, 40),), 14 * 60), Visit(1, (Delivery(0, 20),), 10 * 60)]
    routes = [Route(number, problem.vehicle_types[0], (Trip((visit,)),)) for number, visit in enumerate(visits)]
    before = copy.deepcopy((state, routes, demand))
    tomorrow, day = step(problem, state, routes, demand)
    assert day.lost.tolist() == pytest.approx([5 + 20, 0]) and tomorrow.stock.tolist() == pytest.approx([0, 20])
    assert (tomorrow.period, [order.quantity for order in tomorrow.orders]) == (2, [10])
    np.testing.assert_equal((state, routes, demand), before)


@pytest.mark.parametrize("seed", tiny.seeds(30))
def test_segments_against_trying_every_start(seed):
    rng = np.random.default_rng(seed)
    opens = np.sort(rng.integers(0, 90, 5))
    stops = [DurationSegment(int(rng.integers(8)), int(time), int(time + rng.integers(50))) for time in opens]
    legs = rng.integers(1, 15, 5).tolist()  # before each stop

    def duration(start):
        time = start
        for place, stop in enumerate(stops):
            time = max(time + legs[place] * (place > 0), stop.earliest)
            if time > stop.latest:
                return math.inf
            time += stop.duration
        return time - start

    def joined(first, last):
        return reduce(lambda part, k: concatenate(part, legs[k], stops[k]), range(first + 1, last), stops[first])

    by_start = {start: duration(start) for start in range(stops[0].earliest, stops[0].latest + 1)}
    for cut in range(1, 5):
        whole = concatenate(joined(0, cut), legs[cut], joined(cut, 5))
        assert whole.duration == min(by_start.values())
        if whole.duration < math.inf:
            best = [start for start, minutes in by_start.items() if minutes == whole.duration]
            assert (whole.earliest, whole.latest) == (min(best), max(best))


@pytest.mark.parametrize("method", METHODS)
def test_an_order_is_delivered_to_a_site_that_needs_nothing(method):
    full = {"stock": [None, 50, 60], "capacity": [None, 500, 60]}
    result = solve(two_shops(cells=full, orders=orders(("A", 150, "2026-03-03"))), method)
    stops = [stop for each in result.details["replay"]["routes"] if each["period"] == 2 for stop in each["stops"]]
    assert result.status == "feasible" and sum(stop["quantity"] for stop in stops if stop["site"] == "A") >= 150


@pytest.mark.parametrize("method", METHODS)
def test_an_order_with_some_days_waits_for_an_open_one(method):
    cells = {"closed_days": ["", "Mon Wed", ""], "stock": [None, 50, 60]}
    result = solve(two_shops(cells=cells, orders=orders(("A", 80, "2026-03-02", "2026-03-04"))), method)
    days = {each["period"] for each in result.details["replay"]["routes"] if each["stops"][0]["site"] == "A"}
    assert (result.status, days) == ("feasible", {2})


def test_a_missed_order_breaks_a_rule():
    problem = two_shops(orders=orders(("A", 30, "2026-03-02", "2026-03-03")))
    in_parts = [route(("A", 20)), route(("A", 10), period=2)]
    assert irplab.evaluate(problem, {"routes": in_parts}).status == "feasible"
    assert "Period 2: 'A' has not got 10" in irplab.evaluate(problem, {"routes": in_parts[:1]}).warnings[0]


def test_an_order_that_cannot_be_met_is_named():
    result = solve(two_shops(shift=90, orders=orders(("B", 30, "2026-03-02"))))
    assert result.status == "infeasible" and "order of 30 for 'B'" in " ".join(result.warnings)


def test_a_function_is_told_the_open_orders():
    def policy(stocks, orders, period):
        return {"routes": [route((each["site"], each["quantity"])) for each in orders if each["last"] == period]}

    result = irplab.evaluate(two_shops(orders=orders(("B", 30, "2026-03-02", "2026-03-04"))), policy)
    assert [each["period"] for each in result.details["replay"]["routes"]] == [3]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("Depot", 5, "2026-03-02")], "takes no orders"),
        ([("A", 5)], "neither a date nor a period"),
        ([("A", 5, "2026-03-04", "2026-03-03")], "before its first day"),
    ],
)
def test_a_faulty_order_is_refused(rows, words):
    with pytest.raises(irplab.InputError, match=words):
        two_shops(orders=orders(*rows))


def test_the_table_of_stocks_overrules_the_sites(tmp_path):
    problem = two_shops(stocks=pd.DataFrame({"Shop": ["B", "A"], "Level (%)": [50, 10]}))
    irplab.evaluate(problem, {"routes": []}).save(tmp_path / "result.json")
    assert problem.tanks.stock.tolist() == [5, 30]
    assert irplab.load_result(tmp_path / "result.json").problem.tanks.stock.tolist() == [5, 30]
    with pytest.raises(irplab.InputError, match="'B'"):
        two_shops(stocks=pd.DataFrame({"site": ["A"], "stock": [5]}))


def test_the_stocks_may_be_a_column_on_the_sheet_of_the_history(cli, tmp_path):
    book, days = tmp_path / "book.xlsx", pd.date_range("2026-03-02", periods=14)
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame({"TID": [11, 12], "lat": 52.2, "lon": [5.1, 5.2]}).to_excel(
            writer, sheet_name="Sites", index=False
        )
        takings = pd.DataFrame({"TID": [11, 12], "opening": [400, 995]} | dict.fromkeys(days, 100))
        takings.to_excel(writer, sheet_name="Takings", index=False)
    tables = [f"--table={name}={book}#Takings" for name in ("history", "stocks")]
    settings = ["sheet=Sites", "depot=52.1,5.1", "capacity=1000", "collection=true", "shortage_cost=9", "periods=1"]
    flags = ["--column=name=TID", "--column=stocks.stock=opening", *(f"--set={each}" for each in settings)]
    outcome = cli("solve", "daily", book, *tables, *flags, "--out", tmp_path / "out")
    assert outcome.status == 0 and "ignored" not in outcome.out + outcome.err
    assert pd.read_csv(tmp_path / "out" / "plan.csv").set_index("site")["quantity"][12] == 995
