"""A planner's files: what they are taken to mean, and what is said where they are wrong."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, random_case, two_shops

import irplab
from irplab.core.weekdays import read_weekdays, weekdays_text
from irplab.models.daily.demand import forecast


@pytest.mark.parametrize(
    ("text", "days"),
    [
        *((text, "Sat Sun") for text in ("Sat Sun", "saturday, SUNDAY", "Sa/So", "za zo", "Weekends", "Sat. & Sun.")),
        *((text, "Mon Fri Sat Sun") for text in ("Fri-Mon", "Fri – Mon", "Fridays to Mondays")),
        *[("miércoles", "Wed"), ("Tu Th", "Tue Thu"), ("none", "")],
    ],
)
def test_weekdays(text, days):
    assert weekdays_text(read_weekdays(text)) == days


@pytest.mark.parametrize("text", ["6 7", "ma", "S", "yes", "Sat afternoon", 7])
def test_unclear_weekdays_are_refused(text):
    with pytest.raises(irplab.InputError, match=r"\(A\): closed_days is .* as in Sat Sun"):
        two_shops(cells={"closed_days": [None, text, None]})


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"replay_from": "02/03/2026"}, "must be a date, as in 2026-03-31"),
        ({"replay_from": "2027-01-01"}, "runs from 2026-02-16 to 2026-03-04"),
        ({"replay_from": "2026-02-16"}, "tells nothing of the days before 2026-02-16"),
        ({"history": None}, "no history to play out"),
        ({"history": None, "replay_from": None}, "gives no demand"),
        ({"demand": pd.DataFrame({"site": ["A"], "mean": 1})}, "neither a period nor a date"),
        (
            {
                "tanks": pd.DataFrame({"site": ["A", "B"], "product": "oil", "capacity": 9}),
                "cells": {"mean": [5, None, None]},
            },
            "the depot's mean does not say of which product",
        ),
        ({"today": "2026-03-03"}, "Leave today out"),
        ({"cells": {"stock": [None, 5, None]}}, r"\(B\): stock is blank"),
        ({"cells": {"capacity": [None, 50, None]}}, r"\(B\): capacity is blank"),
        ({"capacity": 18}, r"\(B\): stock is 20, above the capacity of 18"),
        (
            {"cells": {"open": [None, "22:00", None], "close": [None, "6:00", None]}},
            r"\(A\): open is 22:00, after close",
        ),
        ({"tanks": pd.DataFrame({"site": ["A"], "product": "oil", "capacity": 9})}, r"\(B\): .* has no tank"),
        ({"tanks": pd.DataFrame({"site": ["A", "B"], "product": ["oil", "gas"], "capacity": 9})}, "does not say which"),
        ({"demand": pd.DataFrame({"site": ["A"], "period": 1, "mean": 1, "product": "oil"})}, "no tank for 'oil'"),
    ],
)
def test_faults(changes, words):
    with pytest.raises(irplab.InputError, match=words):
        two_shops(**changes)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"shift": 8}, "For hours, write 08:00"),
        ({"cells": {"close": [None, 17, 12]}}, "Write times as in 17:00"),
        ({"minimum_drop": 55}, "(A): its minimum_drop of 55 is above its capacity of 50"),
        ({"cells": {"close": [None, "08:10", None]}, "day_start": "08:00"}, "Set an earlier day_start"),
        ({"cells": {"closed_days": ["Sun", "Mon-Sat", ""]}}, "(A): it is closed whenever vehicles drive"),
        ({"history": history({"A": [0] * 17, "B": [1] * 17}, past=14)}, "no demand at all for 'A'"),
        (
            {"history": None, "replay_from": None, "demand": pd.DataFrame({"site": ["A"], "period": 2, "mean": 5})},
            "lacks period 1, 3, 4, 5, 6, 7 for 'A'",
        ),
        ({"vehicles": 0}, "There is no vehicle"),
        ({"vehicle_capacity": None}, None),
        ({"vehicles": 1, "max_routes": 1, "vehicle_capacity": 20}, "carries at most 20 a day, but the sites use 30"),
        ({"capacity": 19, "stock": 0}, "more than the capacity of 'B'"),
        ({"cells": {"mean": [1, None, None], "stock": [0, 1, 1]}}, "under half the demand"),
        ({"cells": {"Delivery days": ["", "Mon", "Tue"]}}, "give a column closed_days"),
        ({"history": None, "replay_from": None, "cells": {"mean": [None, 1, 2]}}, "counts as certain"),
        ({"replay_from": None, "today": "2026-06-01"}, "ends 88 days before"),
    ],
)
def test_doubts(changes, words):
    warnings = two_shops(**changes).warnings
    assert any(words in warning for warning in warnings) if words else not warnings


def test_hours_for_minutes_get_one_warning():
    assert len(two_shops(shift=8).warnings) == 1


def test_the_day_starts_as_early_as_a_window_needs():
    assert two_shops(cells={"open": [None, "05:00", 0], "close": [None, "07:00", "24:00"]}).opens[0] == 270
    assert two_shops(cells={"open": [None, 0, 0]}).opens[0] == 480


def test_a_closed_day_without_a_row_sold_nothing():
    sales = history({"A": [10] * 28, "B": [20] * 28}, past=28)
    sales = sales[(pd.to_datetime(sales["date"]).dt.day_of_week < 6) | (sales["site"] == "B")]
    problem = two_shops(history=sales, replay_from=None, cells={"closed_days": ["", "Sun", ""]})
    assert forecast(problem).mean[0] == pytest.approx([10] * 6 + [0]) and not problem.warnings


def test_days_that_a_replay_lacks_are_told():
    problem = two_shops(history=history({"A": [10] * 17, "B": [20] * 15}, past=14))
    result = irplab.evaluate(problem, {"routes": []})
    assert "lacks 2 days of the replay, for 'B'" in result.warnings[0] and result.costs["shortage"] == pytest.approx(
        9 * (15 + 40)
    )


def test_levels_give_the_demand_and_that_mornings_stock():
    levels = history({"A": [50, 40, 30, 20] * 4, "B": [60, 55, 50, 45, 40, 35, 30, 25] * 2}, past=10)
    problem = two_shops(history=levels, history_kind="levels", cells={"stock": None})
    assert problem.tanks.stock.tolist() == [30, 50] and forecast(problem).mean[:, 0] == pytest.approx([10, 5])
    today = problem.replace(replay_from=None)
    assert today.tanks.stock.tolist() == [20, 25] and today.start == date(2026, 3, 7)


def test_levels_of_bins_rise():
    levels = history({"A": [0, 10, 20, 30] * 4, "B": [5, 10, 15, 20, 25, 30, 35, 40] * 2}, past=16)
    problem = two_shops(history=levels, history_kind="levels", collection=True, replay_from=None, cells={"stock": None})
    assert problem.tanks.stock.tolist() == [30, 40] and forecast(problem).mean[:, 0] == pytest.approx([10, 5])


def test_a_delivery_is_not_known_before_it_is_made():
    loads = history({"A": [40] * 9 + [400] * 4, "B": [40] * 13}, past=10)
    problem = two_shops(history=loads[loads.index % 13 % 4 == 0], history_kind="deliveries")
    assert forecast(problem).mean[:, 0] == pytest.approx([10, 10])
    assert "spread evenly" in " ".join(irplab.evaluate(problem, {"routes": []}).warnings)


def test_a_row_for_each_tank(write):
    sites = write(
        "Station;X;Y;Fuel;Tank size;Stock;Closed\nDepot;0;0;;;;\n"
        "A;3;4;Diesel;50,5;10;Sun\nA;;;petrol;30;1,5;\nB;6;8;diesel;70;0;\n"
    )
    sales = history(
        {("A", "DIESEL"): [5] * 9, ("A", "Petrol"): [2] * 9, ("B", "diesel"): [7] * 9, ("B", "LPG"): [1] * 9}
    )
    problem = irplab.load("daily", sites, history=sales, vehicle_capacity=99)
    assert problem.tanks.keys == (("A", "Diesel"), ("A", "petrol"), ("B", "Diesel"))
    assert (problem.tanks.capacity.tolist(), problem.tanks.stock.tolist()) == ([50.5, 30, 70], [10, 1.5, 0])
    assert forecast(problem).mean[:, 0] == pytest.approx([5, 2, 7]) and problem.closed[1, 6]
    assert problem.warnings == ("the history DataFrame: ignored 'lpg' at 'B', for which there is no tank.",)
    with pytest.raises(irplab.InputError, match=r"row 4 \(A\): x is 9, but 3 in row 3"):
        irplab.load("daily", write(sites.read_text().replace("A;;;", "A;9;;")), history=sales)


@pytest.mark.parametrize("seed", range(4))
def test_a_problem_is_saved_whole(seed, tmp_path):
    problem = irplab.load("daily", **random_case(seed))
    problem.save(tmp_path / "problem.json")
    again = irplab.load("daily", tmp_path / "problem.json")
    assert again == problem == problem.replace(sites=problem.sites.to_frame()) != problem.as_known
    assert np.array_equal(forecast(again).quantiles, forecast(problem).quantiles)


@pytest.mark.parametrize("damage", [{"first": "soon"}, {"series": [{"site": "A"}]}, {"series": []}, {"series": 3}])
def test_a_damaged_history_is_refused(damage, write):
    document = two_shops().to_dict()
    with pytest.raises(irplab.InputError, match="damaged"):
        irplab.load("daily", write(json.dumps(document | {"history": document["history"] | damage}), "problem.json"))


def test_from_two_files_to_todays_routes(cli, write):
    sites = write("name,lat,lon,capacity,stock\nDepot,52,6,,\nA,52.1,6,50,2\nB,52,6.2,200,190\n")
    sales = write(history({"A": [9, 12, 10] * 7, "B": [20, 25, 18] * 7}, START, 21).to_csv(index=False), "sales.csv")
    said = cli("solve", "daily", sites, "--table", f"history={sales}", "--set", "periods=2")
    assert said.status == 0 and "Routes: Mon 2026-03-02" in said.out and "08:11 A (48)" in said.out
    assert "Other sites" in said.out and "You never set vehicle_capacity" in said.err
