"""The method `actual`: the recorded deliveries, the stocks that fit them, and the limits that they break."""

import json
from collections import Counter
from functools import cache
from itertools import permutations, product

import numpy as np
import pandas as pd
import pytest
from daily_cases import START, history, random_case, second_opinion, solve, two_shops, with_fleet_rules
from helpers import INPUTS

import irplab
from irplab.study.cases import list_cases

FOLDER = INPUTS / "daily" / "real-deliveries"


def notes(*rows, titles=("site", "quantity")):
    """Each row starts with its period."""
    dates = [(START + pd.Timedelta(days=row[0] - 1)).date().isoformat() for row in rows]
    return pd.DataFrame([row[1:] for row in rows], columns=titles).assign(date=dates)


def delivered(result):
    totals = Counter()
    for route in result.details["replay"]["routes"]:
        for stop in route["stops"]:
            totals[route["period"], stop["site"], stop.get("product")] += stop["quantity"]
    return {key: quantity for key, quantity in totals.items() if quantity}


def actual(problem):
    result = irplab.solve(problem, "actual", time_limit=600)
    assert result.status == "feasible"
    return result


def broken(result):
    return " ".join(each["text"] for each in result.details["broken_limits"])


def test_notes_beside_sales_are_routed_and_priced_as_by_hand():
    result = actual(two_shops(deliveries=notes((1, "A", 20), (1, "B", 30), (3, "B", 10), (-3, "A", 99), (9, "A", 99))))
    assert delivered(result) == {(1, "A", None): 20, (1, "B", None): 30, (3, "B", None): 10}
    # A closes with 25, 15 and 5, and B with 30, 10 and 0.
    assert result.costs == pytest.approx({"transport": 220, "fixed": 0, "stop_fees": 0, "holding": 8.5, "shortage": 0})
    assert not result.details["broken_limits"]
    assert "routed by our search" in " ".join(result.warnings)


def test_the_commands_on_a_file_of_delivery_notes(cli, monkeypatch):
    monkeypatch.chdir(FOLDER)
    flags = "--table history=notes.csv --set history_kind=deliveries --column history.quantity=Dropped --json"
    flags = f"{flags} --set replay_from=2025-04-28 --set periods=28 --set vehicle_capacity=3000".split()
    said = cli("evaluate", "daily", "sites.csv", "notes.csv", *flags, "--column", "plan.quantity=Dropped")
    assert said.status == 3 and "load of 4200" in said.err and "method actual" in said.err
    result = json.loads(cli("solve", "daily", "sites.csv", *flags, "--method", "actual").out)
    problem = irplab.load("daily", "sites.csv", mean=1)
    assert result["cost"] == pytest.approx(4 * (problem.tour_length([1]) + problem.tour_length([2])))
    assert result["details"]["replay"]["fill_rate"] == 1


@pytest.mark.parametrize("seed", range(6))
def test_a_days_routes_are_as_short_as_brute_force_finds(seed):
    rng, names = np.random.default_rng(seed), list("ABCDEF")
    sites = pd.DataFrame(rng.integers(0, 99, (7, 2)), columns=["x", "y"]).assign(name=["Depot", *names])
    loads = rng.integers(10, 60, 6)
    settings = {"history": history(dict.fromkeys(names, [1] * 15), past=14), "replay_from": START, "capacity": 999}
    rows = notes(*((1, name, load) for name, load in zip(names, loads, strict=True)))
    problem = irplab.load("daily", sites, deliveries=rows, vehicle_capacity=100, **settings)

    @cache
    def best(group):
        """A trip with the first of them, and the best for the rest."""
        trips = [trip for size in range(1, len(group) + 1) for trip in permutations(group, size) if group[0] in trip]
        costs = (
            problem.tour_length(trip) + best(tuple(site for site in group if site not in trip))
            for trip in trips
            if sum(loads[site - 1] for site in trip) <= 100
        )
        return min(costs, default=0)

    assert actual(problem).cost == pytest.approx(best((1, 2, 3, 4, 5, 6)))


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_that_kept_the_rules_replays_to_its_own_cost_and_is_routed_anew_with_the_same_deliveries(seed):
    case = with_fleet_rules(random_case(seed), seed) if seed % 2 else random_case(seed)
    first = solve(irplab.load("daily", **case), "reorder-point", iterations=50)
    table = first.to_frame().drop(columns=["period", "time"])
    again = actual(first.problem.replace(deliveries=table.filter(["date", "site", "product", "quantity"])))
    assert delivered(again) == pytest.approx(delivered(first))
    assert again.by_site()["delivered"].tolist() == pytest.approx(first.by_site()["delivered"].tolist())
    if not again.details["broken_limits"] and (again.problem.tanks.stock == first.problem.tanks.stock).all():
        assert again.cost == pytest.approx(second_opinion(case, again.details["replay"]["routes"])[0])
    if (table["quantity"] > 0).all():
        kept = actual(first.problem.replace(deliveries=table))
        assert [kept.costs[part] for part in ("transport", "fixed", "stop_fees")] == pytest.approx(
            [first.costs[part] for part in ("transport", "fixed", "stop_fees")]
        )


@pytest.mark.parametrize("seed", range(10))
def test_any_record_is_delivered_in_full_whatever_the_rules(seed):
    case, rng = with_fleet_rules(random_case(seed), seed), np.random.default_rng(seed)
    tanks = case["tanks"][~case["tanks"]["site"].isin(["Depot", "Yard"])]
    rows = [
        (period, tank.site, tank.product, tank.capacity * rng.uniform(0.01, 3))
        for period, tank in product(range(1, 7), tanks.itertuples())
        if period == 1 or rng.random() < 0.5
    ]
    result = actual(irplab.load("daily", **case, deliveries=notes(*rows, titles=("site", "product", "quantity"))))
    assert delivered(result) == pytest.approx({row[:3]: row[3] for row in rows})
    assert result.by_site()["cost"].sum() <= result.cost * (1 + 1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"closed_days": "Mon"}, "no vehicle drives on Mon"),
        ({"vehicles": 1, "shift": 110}, "2 vehicles of the type 'truck' drive, but there are 1"),
        ({"shift": 70}, "its shift is 70"),
        ({"minimum_drop": 25}, "less than its minimum_drop"),
        ({"cells": {"capacity": [None, 50, 20], "stock": [None, 15, 0]}}, "more than fits its capacity of 20"),
        ({"minimum": 12}, "falls below its minimum of 12"),
    ],
)
def test_a_limit_that_the_past_breaks_is_reported_and_stops_nothing(changes, words):
    result = actual(two_shops(deliveries=notes((1, "A", 20), (1, "B", 50)), **changes))
    assert delivered(result) == {(1, "A", None): 20, (1, "B", None): 50}
    assert words in broken(result) and words in " ".join(result.warnings)
    assert result.details["replay"]["fill_rate"] == 1


def test_stocks_move_no_further_than_they_must_and_every_method_starts_from_them(tmp_path):
    problem = two_shops(deliveries=notes((1, "A", 45), (3, "B", 40)))  # A has no room for that, and B cannot wait
    result = actual(problem)
    assert result.problem.tanks.stock.tolist() == [5, 40] and result.costs["shortage"] == 0
    assert "5 at 'A' (not 15), 40 at 'B' (not 20)" in " ".join(result.warnings)
    assert actual(result.problem).problem is result.problem
    table = irplab.compare(
        problem, options={"iterations": 50, "risk": 0.1, "prize": 1, "early": 0}, store=tmp_path, jobs=1
    )
    assert table["method"].tolist() == ["actual", "patterns", "top-up", "reorder-point"]
    runs = [irplab.load_result(path) for path in (tmp_path / "runs").iterdir()]
    assert [run.problem.tanks.stock.tolist() for run in runs] == [[5, 40]] * 4
    small = list_cases(problem, ["actual", "patterns"], {"demand_factor": [0.5, 1.2]}, [0], {}, None, None)
    assert all(each.method.prepare(each.problem) is each.problem for each in small)


@pytest.mark.parametrize("collection", [False, True])
@pytest.mark.parametrize("kind", ["deliveries", "levels"])
def test_a_history_of_deliveries_or_of_levels_gives_the_visits_that_made_it(kind, collection):
    days = np.arange(-28, 15)  # A uses 10 a day and is served every fourth day, and B uses 20 and every third
    since = {"A": (days - 1) % 4 + 1, "B": (days - 2) % 3 + 1}  # the days of use that a morning's tank lacks
    used = {"A": 10 * since["A"], "B": 20 * since["B"]}
    sizes, drops = {"A": 50, "B": 80}, {"A": 40, "B": 60}
    figures = {
        site: np.where(own == drops[site], own, np.nan)
        if kind == "deliveries"
        else own
        if collection
        else sizes[site] - own
        for site, own in used.items()
    }
    sites = pd.DataFrame({"name": ["Depot", "A", "B"], "x": [0, 30, 30], "y": [0, 0, 40], "capacity": [None, 50, 80]})
    settings = {"history_kind": kind, "collection": collection, "replay_from": START, "periods": 12}
    result = actual(irplab.load("daily", sites, history=history(figures, past=28).dropna(), **settings))
    visits = {(day, "A", None): 40 for day in (1, 5, 9)} | {(day, "B", None): 60 for day in (2, 5, 8, 11)}
    assert delivered(result) == pytest.approx(visits)
    assert result.problem.usable(result.problem.tanks.stock).tolist() == pytest.approx([10, 40])
    assert not result.details["broken_limits"]


def test_recorded_routes_are_kept_even_where_they_are_bad():
    rows = notes(
        (1, "B", 30, "red", 1),
        (1, "A", 20, "blue", 1),
        (2, "A", 5, None, None),
        (2, "B", 10, None, None),
        titles=("site", "quantity", "Truck", "Trip"),
    )
    result = actual(two_shops(deliveries=rows))
    assert result.costs["transport"] == 160 + 120
    assert "the days without recorded routes" in " ".join(result.details["caveats"])
    one_truck = notes((1, "B", 40, "red"), (1, "A", 30, "red"), titles=("site", "quantity", "vehicle"))
    assert actual(two_shops(deliveries=one_truck)).costs["transport"] == 120
    assert actual(two_shops(deliveries=one_truck, vehicle_capacity=50)).costs["transport"] == 160  # it had to reload


def test_a_history_of_deliveries_may_have_the_routes_itself():
    rows = pd.read_csv(FOLDER / "notes.csv").assign(Truck=lambda rows: rows["site"].str[0])
    settings = {"history_kind": "deliveries", "replay_from": "2025-04-28", "columns": {"history.quantity": "Dropped"}}
    apart, together = (
        actual(irplab.load("daily", FOLDER / "sites.csv", history=h, **settings))
        for h in (rows, rows.drop(columns="Truck"))
    )
    assert len(apart.details["replay"]["routes"]) == 2 * len(together.details["replay"]["routes"])


def test_credit_notes_former_customers_and_other_products():
    rows = [(1, "A", "oil", 30), (2, "A", "oil", -10), (1, "A", "gas", 7), (1, "Gone", "oil", 9), (2, "B", "oil", 40)]
    sales = history({("A", "oil"): [10] * 17, ("B", "oil"): [20] * 17}, past=14)
    problem = two_shops(deliveries=notes(*rows, titles=("site", "product", "quantity")), history=sales, product="oil")
    assert delivered(actual(problem)) == {(1, "A", None): 20, (2, "B", None): 40}
    assert "ignored 'Gone'" in " ".join(problem.warnings)


def test_missing_notes_are_no_lost_sales_and_are_said_to_be_missing():
    result = actual(two_shops(deliveries=notes((1, "A", 20)), cells={"capacity": [None, 50, 30]}))  # B sold 60
    assert result.costs["shortage"] == 0 and result.by_site()["fill_rate"].tolist() == [1, 1]
    assert "'B' lacks 10" in broken(result) and "The last is of 2026-03-02" in result.details["caveats"][0]


def test_a_customer_that_has_left_uses_no_more_than_its_tank_held():
    rows = pd.read_csv(FOLDER / "notes.csv").query("site == 'Alder' or date < '2025-04-01'")
    sites = pd.read_csv(FOLDER / "sites.csv").assign(capacity=[None, 9000, 3000]).drop(columns="stock")
    settings = {"history_kind": "deliveries", "replay_from": "2025-04-28", "columns": {"history.quantity": "Dropped"}}
    result = actual(irplab.load("daily", sites, history=rows, shortage_cost=1, **settings))
    assert result.by_site()["demand"][1] == pytest.approx(3000) and not result.details["broken_limits"]
    assert "The records of 'Birch' end too early" in " ".join(result.warnings)
    assert actual(result.problem).cost == result.cost


@pytest.mark.parametrize(
    "titles", [("Truck plate", "Trip no"), ("Kennzeichen", "Tour"), ("Vehicle ID", "Route No"), ("W", "R")]
)
def test_a_historys_routes_under_usual_titles_beside_odd_rows(titles):
    rows = pd.read_csv(FOLDER / "plain.csv").assign(**{titles[0]: "AB 12", titles[1]: [1, 2] * 4})
    odd = pd.DataFrame({"date": "2025-05-07", "site": ["Yard", "Alder"], "quantity": [9000, -100]})
    told = {"history.vehicle": "W", "history.route": "R"} if titles == ("W", "R") else {}
    settings = {"history_kind": "deliveries", "replay_from": "2025-05-05", "columns": told, "mean": 300}
    problem = irplab.load("daily", FOLDER / "sites.csv", history=pd.concat([rows, odd]), **settings)
    assert sum(problem.records["deliveries"]["quantity"]) == problem.history.delivered.sum() == 8 * 2100 - 100
    assert [len(route["stops"]) for route in actual(problem).details["replay"]["routes"]] == [1] * 6


def test_a_note_that_stands_twice_is_named():
    rows = pd.read_csv(FOLDER / "plain.csv")
    twice = pd.concat([rows, rows[4:5]])
    as_history = irplab.load("daily", FOLDER / "sites.csv", history=twice, history_kind="deliveries")
    for problem in (as_history, irplab.load("daily", FOLDER / "sites.csv", deliveries=twice, mean=300)):
        assert [each.rows for each in problem.diagnostics if each.code == "repeated-row"] == [(6, 10)]


def test_no_other_method_sees_the_record_and_a_saved_problem_keeps_it(tmp_path):
    problem = two_shops(deliveries=notes((1, "A", 20), (2, "B", 40)))
    assert "deliveries" not in problem.as_known.records
    for each in (problem, irplab.load("daily", "merchant", periods=3)):
        each.save(tmp_path / "saved.json")
        assert actual(irplab.load("daily", tmp_path / "saved.json")).cost == actual(each).cost


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({}, "deliveries=FILE"),
        ({"deliveries": notes((1, "A", 5)), "replay_from": None}, "needs a day to start from"),
        ({"deliveries": notes((-5, "A", 5))}, "No delivery is recorded from 2026-03-02 to 2026-03-04"),
    ],
)
def test_without_a_record_it_says_what_is_missing_and_compare_leaves_it_out(changes, words):
    problem = two_shops(**changes)
    with pytest.raises(irplab.InputError, match=words):
        irplab.solve(problem, "actual")
    assert problem.model.methods_to_compare(problem)[0].name == "patterns"


def test_a_sheet_called_deliveries_is_read_but_its_faults_stop_nothing(tmp_path):
    problem, book = two_shops(), tmp_path / "book.xlsx"
    for rows, is_read in [(notes((1, "A", 20)), True), (pd.DataFrame({"remark": ["none yet"]}), False)]:
        with pd.ExcelWriter(book, engine="xlsxwriter") as writer:
            problem.sites.to_frame().to_excel(writer, sheet_name="Sites", index=False)
            rows.to_excel(writer, sheet_name="Deliveries", index=False)
        loaded = irplab.load("daily", book, mean=10)
        assert ("deliveries" in loaded.records) == is_read != ("not taken as" in " ".join(loaded.warnings))
