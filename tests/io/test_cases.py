"""Small files as planners keep them, each with its right result. Their kinds of fault have tests of their own."""

import json
import shlex

import pytest
from helpers import INPUTS

import irplab


@pytest.fixture
def run(cli, monkeypatch):
    """The JSON of a command that is run among the files."""
    monkeypatch.chdir(INPUTS / "reading")

    def as_json(line):
        status, out, err = cli(*shlex.split(line), "--json")
        assert status == 0, err
        return json.loads(out)

    return as_json


def by_name(problem, column="mean"):
    return {site["name"]: site.get(column) for site in problem["sites"]}


def warned(document, *parts):
    return any(all(part in warning for part in parts) for warning in document["warnings"])


def stops(result):
    return [stop for route in result["plan"]["routes"] for stop in route["stops"]]


@pytest.mark.parametrize("times", ["--table times=times/roads.csv", "--table times=times/times-renamed.csv", ""])
def test_one_table_of_pairs_gives_distances_and_times(run, times):
    result = run(f"solve fuel times/sites.csv --table distances=times/roads.csv {times}")
    assert result["cost"] == pytest.approx(2458.15, abs=0.005)
    assert [stop["site"] for stop in stops(result)] == ["Alder"]
    assert result["problem"]["tables"]["times"][0] == [0, 70, 95]


def test_levels(run):
    line = "check cyclic levels/sites.csv --table history=levels/levels.csv"
    assert warned(run(line), "looks like levels", "--set history_kind=levels (100 a day)", "738 a day")
    told = run(f"{line} --set history_kind=levels")
    assert (by_name(told)["Quarry"], told["warnings"]) == (100, [])


def test_deliveries(run):
    line = "check cyclic deliveries/sites.csv --table history=deliveries/invoices.csv"
    assert warned(
        run(line), "a row for each week", "missing_days=unknown (700 a day)", "history_kind=deliveries (100 a day)"
    )
    told = run(f"{line} --set history_kind=deliveries")
    assert (by_name(told)["Mill"], told["warnings"]) == (100, [])


def test_no_depot_row(run):
    line = "cyclic no-depot/stations.csv --table history=no-depot/sales.csv"
    assert warned(run(f"check {line}"), "(Alder): it is taken as the depot", "--set depot=")
    result = run(f"solve {line} --set depot=50.02,8.05 --method step-by-step")
    assert {site for cluster in result["plan"]["clusters"] for site in cluster["sites"]} == {"Alder", "Birch", "Cedar"}
    assert (by_name(result["problem"], "lat")["Depot"], result["costs"]["purchasing"]) == (50.02, 0)


def test_fuel_says_which_demand_it_assumed(run):
    assert warned(run("solve fuel no-depot/stations.csv"), "demand", "mean")


@pytest.mark.parametrize("file", ["sites.csv", "renamed.csv"])
def test_full_tanks_get_nothing(run, file):
    result = run(f"solve classic stock-ignored/{file} --option iterations=200")
    assert result["plan"]["routes"] == []
    assert (by_name(result["problem"], "stock")["Alder"], by_name(result["problem"], "minimum")["Birch"]) == (95, 20)


def test_a_stop_without_a_delivery_is_marked():
    folder = INPUTS / "reading" / "empty-stop"
    problem = irplab.load("classic", folder / "sites.csv", distances=folder / "km.csv", periods=1)
    route = {"period": 1, "stops": [{"site": "Near", "quantity": 0}, {"site": "Far", "quantity": 50}]}
    result = irplab.evaluate(problem, {"routes": [route]})
    assert "Near (driven past)" in result.summary()
    assert result.to_frame()["note"].tolist() == ["driven past", ""]


def test_foreign_titles(run):
    problem = run("check classic titles/stations.csv --set capacity=200")
    assert by_name(problem) == {"Yard": 100, "Alder": 40, "Birch": 30}
    assert (by_name(problem, "lat")["Birch"], by_name(problem, "lon")["Birch"]) == (50.05, 8.2)
    pairs = run("check classic titles/sites.csv --table distances=titles/pairs.csv")
    assert pairs["tables"]["distances"] == [[0, 500, 700], [500, 0, 300], [700, 300, 0]]
    machines = run("check classic titles/machines.csv --table history=titles/sales.csv")
    assert by_name(machines) == {"Yard": 30, "M1": 4.5, "M2": 6.5}


@pytest.mark.parametrize("line", ["classic --option iterations=50", "cyclic --option rounds=1"])
def test_a_depot_that_has_enough(run, line):
    model, options = line.split(" ", 1)
    result = run(f"solve {model} no-supply/sites.csv {options}")
    assert result["status"] == "feasible"
    assert not any(cost for part, cost in result["costs"].items() if "depot" in part or part == "purchasing")


def test_columns_of_words_do_not_block_a_file(run):
    assert run("solve classic clash/capacity.csv --set capacity=50 --option iterations=50")["status"] == "feasible"
    result = run("solve classic clash/type.csv --option iterations=50")
    assert result["status"] == "feasible"
    assert any("'type' names no depot" in note for note in result["problem"]["reading"])


def test_odd_days(run):
    line = "check cyclic history/sites.csv --table history=history/odd.csv"
    problem = run(line)
    assert warned(problem, "'Old' has 2500", "lifts its mean", "outliers=skip")
    assert warned(problem, "'New' uses nothing until", "late_start=keep") and by_name(problem)["New"] == 90
    assert by_name(run(f"{line} --set late_start=keep"))["New"] == 9
    told = run(f"{line} --set outliers=skip --set late_start=skip")
    assert (by_name(told)["New"], by_name(told, "std")["Old"]) == (90, pytest.approx(4, abs=0.5))
    assert not warned(told, "odd.csv")


def test_wide_and_future_and_products(run):
    line = "check cyclic history/sites.csv --table history=history"
    assert by_name(run(f"{line}/wide.csv")) == pytest.approx({"Vault": 150, "Old": 50, "New": 67 / 3})
    future = run(f"{line}/future.csv")
    assert by_name(future)["Old"] == 52.5
    assert any("with a date and nothing else" in note for note in future["reading"])
    assert warned(run(f"{line}/products.csv"), "'diesel', 'petrol'", "added up", "product=")
    assert by_name(run(f"{line}/products.csv --set product=diesel")) == {"Vault": 150, "Old": 52, "New": 11}


def test_other_formats(run, cli):
    points = run("check fuel formats/sites.geojson")
    assert (by_name(points, "lat")["Alder"], by_name(points, "lon")["Alder"]) == (50.1, 8.1)
    assert run("solve classic formats/tiny.vrp --method mip")["cost"] == 16
    status, _, err = cli("check", "classic", "formats/two-sheets.xlsx")
    assert status == 2 and "sheet=" in err


def test_costs_that_were_never_set(run):
    line = "solve intraday gas.csv --set vehicle_capacity=6000 --set replications=2 --set periods=2"
    assert warned(run(line), "Defaults that you never set decide this plan", "holding_cost")


# Workbooks.


def workbook(model, name):
    return irplab.load(model, INPUTS / "workbooks" / f"{name}.xlsx")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("error-in-parameter", "shortage_cost is the error #DIV/0! in cell B2"),
        ("formula-without-value", r"the formula =2\*100 in cell B2, which was never calculated"),
        ("error-in-fleet", "count is the error #N/A in cell D2"),
    ],
)
def test_a_broken_cell_is_named(name, message):
    with pytest.raises(irplab.InputError, match=message):
        workbook("fuel", name)


def test_times_in_workbooks():
    merged = workbook("consistent", "merged-window").sites
    assert (merged["open"][1:].tolist(), merged["close"][1:].tolist()) == ([480, 480], [720, 720])
    assert 1440 in workbook("consistent", "closes-at-midnight").sites["close"]
    assert pytest.approx(925.7, abs=0.05) in workbook("consistent", "computed-times").sites["close"].tolist()
    assert workbook("fuel", "clock-times").times[0, 1] == 25


def test_a_hidden_sheet_is_not_used_unseen():
    assert any("hidden" in warning for warning in workbook("fuel", "hidden-parameters").warnings)
