"""Small files as planners keep them, each with its right result."""

from datetime import date

import pytest
from daily_cases import solve
from helpers import INPUTS

import irplab

DEPOT = {"depot": "52.1,5.1"}
SALES = {"history": "sales.csv"}
NOTES = {"history": "notes.csv", "history_kind": "deliveries"}
LEVELS = {"history": "levels.csv", "history_kind": "levels"}
BINS = {"history": "emptied.csv", "history_kind": "deliveries", "collection": True}


@pytest.fixture
def load(monkeypatch):
    def in_folder(folder, sites="sites.csv", model="daily", **settings):
        monkeypatch.chdir(INPUTS / "daily" / folder)
        return irplab.load(model, sites, **{"vehicle_capacity": 9000} | settings)

    return in_folder


def figure(problem, name, site="Alder"):
    return problem.model.site_figures(problem)[name][problem.sites.index[site]]


def found(problem, code):
    (finding,) = (each for each in problem.diagnostics if each.code == code)
    return finding


HISTORIES = [
    ("reopened", SALES, 100, "stopped"),
    ("gauge-stuck", LEVELS, 100, "stopped"),
    ("gauge-dip", LEVELS, 100, "gauge-jump"),
    ("old-outage", SALES, 600, "outage"),
    ("rows-stop", SALES, 100, "silent-site"),
    ("silent-customer", NOTES, 300, "silent-site"),
    ("pause-then-restart", NOTES, 1000, "pause"),
    ("blank-invoice", NOTES, 300, "blank-cell"),
    ("overlap", SALES, 100, "repeated-row"),
    ("part-day", SALES, 100, "unfinished-day"),
    ("weekly", SALES, 100, "missing-days"),
    ("returns", SALES, 100, "returns"),
]


@pytest.mark.parametrize("model", ["daily", "classic", "cyclic"])
@pytest.mark.parametrize(("folder", "settings", "demand", "code"), HISTORIES)
def test_every_model_finds_the_true_demand_and_says_what_it_decided(load, model, folder, settings, demand, code):
    problem = load(folder, model=model, **settings)
    assert figure(problem, "demand") == pytest.approx(demand, rel=0.04)
    assert found(problem, code).severity == ("note" if code in ("returns", "outage") else "warning")


@pytest.mark.parametrize(("folder", "settings", "demand", "code"), [*HISTORIES, ("utc-stamps", SALES, 0, "time-zone")])
def test_each_remedy_ends_its_warning(load, folder, settings, demand, code):
    for remedy in (each for each in found(load(folder, **settings), code).remedies if each.is_complete):
        after = load(folder, **settings | remedy.settings)
        assert found(load(folder, **settings), code) not in after.diagnostics
        assert code == "missing-days" or not [d for d in after.diagnostics if (d.code, d.severity) == (code, "warning")]


@pytest.mark.parametrize(
    ("folder", "settings", "demand"),
    [
        ("reopened", SALES | {"outages": "keep"}, 88),
        ("overlap", SALES | {"copies": "keep"}, 117),
        ("gauge-dip", LEVELS | {"jumps": "keep"}, 129),
    ],
)
def test_a_decision_can_be_overruled(load, folder, settings, demand):
    assert figure(load(folder, model="cyclic", **settings), "demand") == pytest.approx(demand, rel=0.02)


def test_an_empty_shop_that_sold_nothing_is_served(load):
    routes = solve(load("reopened", **SALES, periods=2)).details["today"]["routes"]
    assert "Alder" in {stop["site"] for route in routes for stop in route["stops"]}


def test_an_old_outage_leaves_no_spread(load):
    assert figure(load("old-outage", **SALES), "std") == pytest.approx(90, rel=0.1)


@pytest.mark.parametrize("model", ["daily", "classic"])
def test_stocks_are_estimated_and_said_to_be(load, model):
    stuck, filled = load("gauge-stuck", model=model, **LEVELS), load("stock-from-last-delivery", model=model, **NOTES)
    assert figure(stuck, "stock") == pytest.approx(1550, abs=30) and "2026-04-06" in found(stuck, "old-reading").text
    assert [figure(filled, "stock", site) for site in ("Alder", "Birch")] == pytest.approx([2900, 1100])
    assert found(filled, "estimated-stock").severity == "warning"


def test_a_silent_site_is_named_with_its_last_date(load):
    assert "'Birch' has no row after 2025-06-30" in found(load("silent-customer", **NOTES), "silent-site").text


def test_which_day_is_today(load):
    assert load("part-day", **SALES).start == date(2026, 4, 20)
    assert load("part-day", **SALES, last_day="keep").start == date(2026, 4, 21)
    guessed, told = load("utc-stamps", **SALES), load("utc-stamps", **SALES, time_zone="Europe/Amsterdam")
    assert guessed.start == date(2026, 4, 18) and guessed.history == told.history and not told.warnings


@pytest.mark.parametrize(
    ("folder", "settings", "site", "demand"),
    [
        ("percent-cells", BINS, "Alder", 60),
        ("percent-cells", BINS, "Birch", 24),
        ("level-words", BINS | {"cells": {"low": 60, "half": 120, "full": 240}}, "Alder", 43.3),
        ("level-words", BINS | {"cells": "low=25%; half=50%; full=100%"}, "Alder", 43.3),
        ("product-codes", NOTES | {"tanks": "tanks.csv", "cells": {"E10": "petrol", "E5": "petrol"}}, "Alder", 500),
        ("id-and-name", SALES | DEPOT, "Birch", 100),
        ("float-ids", SALES | DEPOT, "8802.0", 100),
        ("tank-column", LEVELS | DEPOT | {"columns": {"name": "Tank"}}, "Pit south", 400),
        ("one-rate-for-all", DEPOT | {"capacity": 100, "mean": 20}, "Birch", 20),
        ("same-names", DEPOT, "Mill Lane (2)", 25),
        ("gps-jitter", DEPOT, "Alder", 30),
        ("wide-forecast", {"demand": "forecast.csv"}, "Alder", 570),
    ],
)
def test_other_shapes_of_a_file(load, folder, settings, site, demand):
    assert figure(load(folder, **settings), "demand", site) == pytest.approx(
        demand, rel=0.1 * ("words" in folder) + 1e-6
    )


def test_words_in_place_of_figures_are_one_fault_with_a_remedy(load):
    with pytest.raises(irplab.InputError, match=r'cells={"low": VALUE, "half": VALUE, "full": VALUE}') as error:
        load("level-words", **BINS)
    assert len(error.value.diagnostics) == 1


def test_twin_tanks_are_one(load):
    tanks = load("twin-tanks", tanks="tanks.csv").tanks
    assert (tanks.keys[0], tanks.capacity[0], tanks.stock[0], tanks.mean[0]) == (("Alder", "red"), 10_000, 1900, 500)


def test_a_total_is_offered_before_its_parts(load):
    with pytest.raises(irplab.InputError) as error:
        load("total-not-offered", **SALES)
    assert error.value.diagnostics[0].remedies[0].settings == {"columns.history.quantity": "Total amount sold"}


def test_stocks_beside_the_dates(load):
    problem = load("two-sheets", "book.xlsx", history="book.xlsx#Takings", capacity=1000, **DEPOT)
    assert problem.tanks.stock.tolist() == [400, 700] and "ignored" not in " ".join(problem.warnings)


def test_positions(load):
    assert load("position-in-one-cell", **DEPOT).sites["lon"][1:].tolist() == [5.2, 5.25]
    assert load("geojson-crs", "sites.geojson").distances[0, 1:] == pytest.approx([12.08, 16.45], abs=0.01)
    assert load("vrplib-rounding", "tiny.vrp", "classic").round_distances


def test_a_fleet_has_its_limits_or_a_warning(load):
    types = load("fleet-unread", **SALES, fleet="fleet.csv").vehicle_types
    assert [(each.available, each.shift) for each in types] == [(2, 480), (1, 570)]
    assert "no limit" in found(load("fleet-unread", **SALES, fleet="plates.csv"), "unlimited-fleet").text
