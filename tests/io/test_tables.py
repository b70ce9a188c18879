"""Distance tables and histories."""

import numpy as np
import pandas as pd
import pytest

import irplab

SITES = pd.DataFrame({"name": ["D", "1", "2"], "mean": [9, 4, 5], "std": 0})
ROADS = [[0, 1, 2], [3, 0, 4], [5, 6, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0,1,2\n3,0,4\n5,6,0",
        ",D,1,2\nD,0,1,2\n1,3,0,4\n2,5,6,0",
        "Road km\n\nfrom/to;2;D;1\n1;4,0;3;-\n2;;5;6\nD;2;0;1",
        "D,1,2\n0,1,2\n3,0,4\n5,6,0",
        "D,0,1,2\n1,3,0,4\n2,5,6,0",
        ",D,X,1,2\nD,0,9,1,2\nX,9,0,9,9\n1,3,9,0,4\n2,5,9,6,0",
        "from,to,value\n2,1,6\nD,1,1\nD,2,2\n1,D,3\n1,2,4\n2,D,5",
        "Travel time (min),Destination,Origin\n6,1,2\n1,1,D\n2,2,D\n3,D,1\n4,2,1\n5,D,2",
    ],
)
def test_every_layout_gives_the_same_matrix(write, text):
    assert irplab.load("cyclic", SITES, distances=write(text, "roads.csv")).distances.tolist() == ROADS


@pytest.mark.parametrize("table", [ROADS, np.array(ROADS), pd.DataFrame(ROADS, SITES["name"], SITES["name"])])
def test_a_matrix_from_python(table):
    assert irplab.load("cyclic", SITES, distances=table).distances.tolist() == ROADS


def test_a_triangle_is_mirrored_with_a_warning(write):
    problem = irplab.load("cyclic", SITES, distances=write("from,to,km\nD,1,1\nD,2,2\n1,2,4"))
    assert problem.distances.tolist() == [[0, 1, 2], [1, 0, 4], [2, 4, 0]]
    assert "one direction" in problem.warnings[0]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,1\n1,0", "for 3 sites"),
        (",0,1,2\n0,0,1,2\n1,3,0,4\n2,5,6,0", "'0' matches no site"),
        ("0,1,2\n3,0,-4\n5,6,0", "row 2: from '1' to '2' is -4"),
        ("from,to,km\nD,1,1\n1,D,1\nD,2,2\n2,D,2\n1,2,4", "from '2' to '1' is missing"),
        ("from,to,km\nD,1,1\nD,1,7\nD,2,2\n1,2,4", "also given in row 2"),
    ],
)
def test_a_wrong_matrix(write, text, words):
    with pytest.raises(irplab.InputError, match=words):
        irplab.load("cyclic", SITES, distances=write(text))


def with_history(rows, sites=SITES, **settings):
    history = pd.DataFrame(rows, columns=["Date", "Station", "Sales (kg)"])
    return irplab.load("cyclic", sites, distances=ROADS, history=history, **settings)


@pytest.mark.parametrize(
    "date",
    [
        *("2026-03-14", "14/03/2026", "3/14/26", "14.3.2026", "14 Mar 2026", "March 14th, 2026", "20260314"),
        *("2026-03-14T08:30:00", "Sat 14-03-2026 8:30", 46095, pd.Timestamp("2026-03-14 17:00")),
    ],
)
def test_rows_of_one_day_add_up_however_the_date_is_spelt(date):
    problem = with_history([(date, "1", 10), ("2026-03-14", "1", 20), ("2026-03-15", "1", 50)])
    assert (problem.demand.mean[1], problem.demand.std[1]) == pytest.approx((40, np.std([30, 50], ddof=1)))


def test_day_and_month_that_cannot_be_told_apart():
    rows = [("01/02/2026", "1", 10), ("2026-02-01", "1", 20), ("2026-02-02", "1", 60)]
    with pytest.raises(irplab.InputError, match="day_first"):
        with_history(rows)
    assert [with_history(rows, day_first=answer).demand.mean[1] for answer in (True, False)] == [45, 30]


def test_a_blank_is_missing_and_a_zero_counts():
    problem = with_history([("2026-01-01", "1", 10), ("2026-01-02", "1", None), ("2026-01-03", "1", 0)])
    assert problem.demand.mean[1] == 5


def test_a_history_stands_in_for_both_columns():
    rows = [(f"2026-01-0{day}", name, day) for day in (1, 3) for name in SITES["name"]]
    sites = SITES[["name"]].assign(capacity=50)
    assert with_history(rows, sites).supply.mean == 2
    with pytest.raises(irplab.InputError, match=r"\(2\).*fewer than two days"):
        with_history(rows[:-1], sites)


def test_all_wrong_history_rows_are_listed():
    with pytest.raises(irplab.InputError, match=r"row 2 \(1\): 'soon' is not a date.*\n.*row 3 \(2\): quantity is -1"):
        with_history([("soon", "1", 1), ("2026-01-01", "2", -1)])


def test_a_history_that_matches_no_site():
    with pytest.raises(irplab.InputError, match="no quantity for any site"):
        with_history([("2026-01-01", "elsewhere", 1)])


def test_labels_on_one_side_warn(write):
    assert "one side" in irplab.load("cyclic", SITES, distances=write("D,1,2\n0,1,2\n3,0,4\n5,6,0")).warnings[0]
