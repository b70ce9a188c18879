"""A planner's second step and second day, on the state alone."""

import json
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT
from page_steps import (
    FRIDAY,
    PAGE,
    THURSDAY,
    file,
    fresh,
    holds,
    problem,
    quick,
    reopened,
    shops,
    solved,
    stocks,
    tanks,
    told,
    type_stock,
    upload,
    written,
)

import irplab
from irplab.app import actions, days, scenarios, solving
from irplab.app.edited import site_rows
from irplab.app.file_kinds import glance
from irplab.app.findings import asks_for_depot
from irplab.app.keeping import KeptWork
from irplab.app.morning import usual_vehicles
from irplab.app.reading import read
from irplab.app.receiving import assign
from irplab.app.saving import read_work, work_bytes
from irplab.app.scenarios import keep
from irplab.app.state import UNKNOWN, UNUSED
from irplab.core.run import StopButton
from irplab.io.files import FileInMemory

SAVED = Path(__file__).parents[1] / "saved"
NEXT_MORNING = {"Assen Centrum": 500, "Roden": 20, "Smilde": 290}


def served(state):
    return {stop["site"] for route in state.shown.result.details["today"]["routes"] for stop in route["stops"]}


def results_only(state):
    """As a release saved it that kept no files."""
    saved = json.loads(work_bytes(state))["scenarios"]
    kept = [{key: each[key] for key in ("name", "baseline", "options", "result")} for each in saved]
    return written("scenarios.json", json.dumps({"format": 1, "scenarios": kept}))


@pytest.fixture(scope="module")
def thursday():
    return solved(shops())


# The date.


@pytest.mark.parametrize("saved", [lambda state: FileInMemory("w.json", work_bytes(state)), results_only])
def test_stocks_that_are_typed_on_a_new_day_get_that_days_routes(thursday, saved):
    state = upload(fresh(), saved(thursday), today=FRIDAY)
    assert problem(state).start == THURSDAY and state.is_current(state.shown)
    state = solved(type_stock(type_stock(state, "Smilde", "0", FRIDAY), "Vries", "0", FRIDAY))
    assert "Smilde" in served(solved(type_stock(thursday, "Smilde", "0")))
    assert state.shown.result.problem.start == FRIDAY and "Smilde" not in served(state)  # it is closed on Fridays
    assert state.compared == [state.shown]
    assert set(told(state)["old-stock"].sites) == stocks(state).keys() - {"Smilde", "Vries"}


def test_a_saved_date_can_be_unset():
    state = upload(fresh(), results_only(solved(actions.set_parameter(shops(), "today", "2026-12-28"))))
    assert problem(state).start == date(2026, 12, 28)
    assert problem(actions.set_parameter(state, "today", "")).start == THURSDAY


def test_a_what_if_on_the_same_day_or_for_tomorrow_keeps_its_date():
    assert problem(type_stock(upload(shops(), "stocks.csv"), "Roden", "1")).start == THURSDAY
    evening = upload(replace(shops(), stocks_entered=date(2026, 12, 23)), "sales_yesterday.csv", "stocks.csv")
    assert problem(evening).start == FRIDAY


def test_just_the_stocks_move_the_date_and_a_history_that_catches_up_frees_it():
    state = upload(shops(), "stocks.csv", today=FRIDAY)
    assert problem(state).start == FRIDAY and NEXT_MORNING.items() <= stocks(state).items()
    more = (PAGE / "sales_yesterday.csv").read_text().replace("12-24", "12-25")
    state = upload(state, "sales_yesterday.csv", written("more.csv", more), today=date(2026, 12, 26))
    assert problem(state).start == date(2026, 12, 26) and problem(state).today is None


def test_new_sales_beside_old_stocks_are_pointed_out():
    state = upload(shops(), "sales_yesterday.csv", today=FRIDAY)
    assert told(state)["old-stock"].text.startswith("All stocks are still those of Thu 2026-12-24")
    assert "old-stock" not in told(upload(state, "stocks.csv", today=FRIDAY))
    assert "old-stock" in told(reopened(state)) and "old-stock" not in told(days.confirm_stocks(state, FRIDAY))
    assert "Roden" not in told(type_stock(state, "Roden", "60", FRIDAY))["old-stock"].sites


def test_stocks_of_today_beside_an_older_history_are_not_old():
    state = replace(shops(), stocks_entered=FRIDAY)
    assert "old-stock" not in told(actions.set_parameter(state, "today", str(FRIDAY)))
    assert "old-stock" in told(actions.set_parameter(state, "today", "2026-12-26"))


# Stocks.


def test_the_last_readings_are_there_to_type_over():
    state = tanks()
    before = stocks(state)
    assert {key: row["stock"] for key, row in site_rows(problem(state), state.entries.data.edits).items()} == {
        "Depot": None
    } | before
    assert before["Garage Oost"] == 2590
    state = actions.add_site(type_stock(state, "Farm Aa", "100", date(2026, 12, 23)), {"lat": "53", "lon": "6.6"})
    state = actions.type_cells(state, 1, {"capacity": "900", "stock": "50", "mean": "30"}, date(2026, 12, 23))
    assert stocks(state) == before | {"Farm Aa": 100, "New site 1": 50}


@pytest.mark.parametrize("newer", [file("shops_next_morning.csv", "shops.csv"), "shops_next_morning.csv", "stocks.csv"])
def test_newer_stocks_win_over_typed_ones_but_other_edits_stay(newer):
    state = actions.type_cells(type_stock(shops(), "Assen Centrum", "5"), "Norg", {"capacity": "333"}, THURSDAY)
    state = upload(actions.close_site(state, "Beilen", True), newer)
    assert NEXT_MORNING.items() <= stocks(state).items() and "Beilen" not in stocks(state)
    assert 333 in problem(state).tanks.capacity and "you had typed" in state.notice.text


def test_a_correction_that_leaves_the_stocks_alone_keeps_the_typed_ones():
    state = actions.type_cells(type_stock(shops(), "Roden", "5"), "Beilen", {"capacity": "444"}, THURSDAY)
    state = upload(state, written("shops.csv", (PAGE / "shops.csv").read_text().replace("6.515,500", "6.515,555")))
    assert stocks(state)["Roden"] == 5 and 555 in problem(state).tanks.capacity


def test_a_list_of_stocks_can_be_typed_over_and_gives_way_to_newer_sites():
    state = type_stock(upload(shops(), "stocks.csv"), "Roden", "7")
    assert (stocks(state)["Roden"], stocks(state)["Assen Centrum"]) == (7, 500)
    assert read(type_stock(state, "Norg", "9999").entries).wrong.keys() == {("Norg", "stock")}
    state = upload(state, written("shops.csv", (PAGE / "shops.csv").read_text().replace("600,90", "600,91")))
    assert (stocks(state)["Roden"], stocks(state)["Assen Centrum"]) == (60, 91)


def test_each_product_has_its_own_stock_to_type():
    state = actions.pick_example(fresh(), "liechtenstein")
    before = problem(state).model.morning(problem(state)).stocks
    site, product = tank = list(before)[-1]
    edited = problem(actions.type_cells(state, site, {f"stock of {product}": "12"}, THURSDAY))
    assert edited.model.morning(edited).stocks == before | {tank: 12}
    wrong = actions.type_cells(state, site, {f"stock of {product}": "lots"}, THURSDAY)
    assert read(wrong.entries).wrong.keys() == {(site, f"stock of {product}")}


def merchants_tanks():
    files = [FileInMemory(path.name, path.read_bytes()) for path in sorted(ROOT.glob("datasets/liechtenstein*.csv"))]
    return upload(fresh(), *files), pd.read_csv(ROOT / "datasets/liechtenstein.tanks.csv")


def test_new_stocks_in_a_table_of_tanks_win_and_move_the_date():
    state, rows = merchants_tanks()
    state = upload(state, written("st.csv", rows[["site", "product"]].assign(stock=500).to_csv(index=False)))
    state = upload(state, written("liechtenstein.tanks.csv", rows.assign(stock=600).to_csv(index=False)), today=FRIDAY)
    assert set(stocks(state).values()) == {600} and problem(state).start == FRIDAY


@pytest.mark.parametrize("row", ["", "Vries,", "Vries,9999"])
def test_a_gap_in_a_list_of_stocks_can_be_filled_in_the_table(row):
    state = upload(shops(), written("stocks.csv", (PAGE / "stocks.csv").read_text().replace("Vries,400", row)))
    assert read(state.entries).wrong.keys() == {("Vries", "stock")}
    whole = stocks(upload(shops(), "stocks.csv"))
    assert stocks(type_stock(state, "Vries", "3")) == whole | {"Vries": 3}
    assert stocks(actions.close_site(state, "Vries", True)).items() < whole.items()


def test_a_gap_among_several_products_is_not_filled_from_older_stocks():
    state, rows = merchants_tanks()
    state = upload(state, written("st.csv", rows[["site", "product"]][:-1].assign(stock=500).to_csv(index=False)))
    assert (rows["site"].iloc[-1], f"stock of {rows['product'].iloc[-1]}") in read(state.entries).wrong


def test_a_list_of_stocks_may_say_when_it_was_counted():
    counted = pd.read_csv(PAGE / "stocks.csv").assign(Date="2026-12-24").to_csv(index=False)
    assert NEXT_MORNING.items() <= stocks(upload(shops(), written("counted.csv", counted))).items()


def test_a_typed_stock_outlasts_older_readings_and_those_of_other_sites():
    state = upload(type_stock(tanks(), "Farm Aa", "2900", FRIDAY), "levels_longer.csv", today=FRIDAY)
    assert (problem(state).start, stocks(state)["Farm Aa"]) == (FRIDAY, 2900)
    reading = written("one.csv", "Reading Time,Customer,Level (l)\n2026-12-25 06:00,Farm Bos,77\n")
    assert {"Farm Aa": 2900, "Farm Bos": 77}.items() <= stocks(upload(state, reading, today=FRIDAY)).items()


# The history.


def test_delivery_notes_extend_a_history_of_deliveries_whatever_their_name():
    files = [FileInMemory(path.name, path.read_bytes()) for path in sorted(ROOT.glob("datasets/merchant*.csv"))]
    state = actions.set_meanings(upload(fresh(), *files), {"history_kind": "deliveries"})
    notes = pd.read_csv(ROOT / "datasets/merchant.history.csv").tail(1).assign(date="2027-01-02")
    assert problem(upload(state, written("deliveries.csv", notes.to_csv(index=False)))).start == date(2027, 1, 3)


@pytest.mark.parametrize("wrong", ["2026-12-25", "2027-01-30"])
def test_an_export_whose_date_is_corrected_counts_once(wrong):
    mistyped = written("export.csv", (PAGE / "sales_yesterday.csv").read_text().replace("2026-12-24", wrong))
    state = upload(shops(), mistyped)
    assert "after today" in state.notice.text
    state = upload(state, file("sales_yesterday.csv", "export.csv"))
    assert problem(state).history == problem(upload(shops(), "sales_longer.csv")).history


def test_two_exports_of_one_name_for_different_sites_both_count():
    rows = pd.read_csv(PAGE / "sales_yesterday.csv")
    state = upload(
        upload(shops(), written("y.csv", rows[:5].to_csv(index=False))), written("y.csv", rows[5:].to_csv(index=False))
    )
    assert problem(state).history == problem(upload(shops(), "sales_longer.csv")).history


def test_a_short_file_has_the_month_first_if_the_history_has():
    state = upload(fresh(), "shops.csv", written("s.csv", "date,site,sold\n12/31/2026,Roden,4\n01/02/2027,Roden,5\n"))
    assert "runs to 2027-01-03." in upload(state, written("t.csv", "date,site,sold\n01/03/2027,Roden,4\n")).notice.text


@pytest.mark.parametrize("reopen", [reopened, lambda state: upload(fresh(), results_only(state))])
def test_levels_stay_levels_and_new_readings_replace_typed_stocks(reopen):
    state = upload(type_stock(reopen(solved(tanks())), "Kas Flora", "9", date(2026, 12, 23)), "levels_longer.csv")
    assert (problem(state).history.kind, problem(state).start, stocks(state)["Kas Flora"]) == ("levels", THURSDAY, 7029)


@pytest.mark.parametrize(
    "newer", ["sales_yesterday.csv", file("sales_yesterday.csv", "sales.csv"), "sales_longer.csv"], ids=str
)
@pytest.mark.parametrize("reopen", [lambda state: state, lambda state: upload(fresh(), results_only(state))])
def test_new_sales_extend_the_history(thursday, newer, reopen):
    whole = irplab.load(
        "daily", PAGE / "shops.csv", history=PAGE / "sales_longer.csv", depot="52.99,6.56", capacity=999
    ).history
    state = upload(reopen(thursday), newer)
    assert problem(state).history == whole
    assert problem(upload(state, newer)).history == whole  # a second upload doubles nothing


def test_new_sites_keep_what_a_saved_problem_had_within_it(thursday):
    state = upload(upload(fresh(), results_only(thursday)), "shops_next_morning.csv")
    now = problem(actions.set_meanings(state, {"depot": "52.99,6.56"}))
    assert (now.history, now.vehicle_capacity) == (problem(thursday).history, 9000)


def test_a_corrected_history_replaces_its_namesake():
    wrong = written("sales.csv", (PAGE / "sales.csv").read_text().replace("2026-10-05,Roden", "2062-10-05,Roden"))
    state = upload(upload(upload(shops(), wrong), "sales.csv"))
    assert [each.upload for each in state.entries.data.holding("history")] == [file("sales.csv")]


def test_a_history_with_other_columns_displaces_nothing_until_it_is_chosen():
    state = upload(tanks(), other := written("x.csv", "date,site,sold\n2026-12-24,Farm Aa,5\n2026-12-25,Farm Aa,6\n"))
    assert problem(state).history.kind == "levels" and "cannot extend" in told(state)["unknown-file"].text
    state = assign(state, state.entries.data.files[-1], "history", THURSDAY)
    assert (holds(state)["levels.csv"], problem(state).history.kind) == (UNUSED, "sales") and other.name in holds(state)


# What a file holds.


@pytest.mark.parametrize(
    ("new", "kind"),
    [
        ("sales_broken.csv", UNKNOWN),
        (file("sales_broken.csv", "sales.csv"), UNKNOWN),
        ("stocks.csv", "stocks"),
        ("trucks.csv", "fleet"),
        (file("trucks.csv", "a.csv"), "fleet"),
        (file("stocks.csv", "a.csv"), "stocks"),
        (written("a.csv", "this,that\n1,2\n"), UNKNOWN),
        (written("a.json", "{}"), UNKNOWN),
        (FileInMemory("a.xlsx", bytes(range(256))), UNKNOWN),
    ],
    ids=str,
)
def test_no_file_takes_the_place_of_another_kind(new, kind):
    before, after = shops(), upload(shops(), new)
    assert after.entries.data.files[:2] == before.entries.data.files and after.entries.data.files[2].holds == kind
    assert problem(after).history == problem(before).history
    assert (kind == UNKNOWN) == ("unknown-file" in told(after)) == (after.entries.in_use() == before.entries.in_use())


def test_a_mended_file_takes_the_place_of_the_broken_one():
    state = upload(upload(fresh(), "shops.csv"), "sales_broken.csv")
    assert "row 100" in told(state)["unknown-file"].text
    assert holds(upload(state, file("sales.csv", "sales_broken.csv"))) == {
        "shops.csv": "sites",
        "sales_broken.csv": "history",
    }


@pytest.mark.parametrize(
    ("name", "text", "kind"),
    [
        ("history.csv", "name,x,y,opened\nA,1,2,2020-01-01\nB,1,2,2020-01-01\n", "sites"),
        ("a.csv", "Tag;Kunde;Menge\n01.03.2026;A;5\n02.03.2026;A;6\n", "history"),
        ("a.csv", "site,2026-03-01,2026-03-02,2026-03-03\nA,1,2,3\n", "history"),
        ("a.csv", "Datum;Kunde;Menge\n46082;A;5\n46083;A;6\n", "history"),
        ("tanks.csv", "date,site,level\n2026-03-01,A,5\n2026-03-02,A,4\n", "history"),
        ("a.csv", "date,site,ordered\n2026-03-01,A,5\n", "orders"),
        ("a.csv", "from,to,distance\nA,B,7\nB,A,7\n", "distances"),
        ("a.csv", ",D,A\nD,0,1\nA,1,0\n", "distances"),
        ("Our fleet.csv", "name,capacity\nsmall,5\n", "fleet"),
        ("a.toml", "vehicles = 2", "parameters"),
        ("a.csv", "", UNKNOWN),
    ],
)
def test_what_a_file_holds_is_guessed(name, text, kind):
    assert glance(written(name, text), "daily").kind == kind


def test_each_sheet_of_a_workbook_holds_something_of_its_own():
    state = quick(upload(fresh(), "book.xlsx"))
    assert holds(state) == {"book.xlsx, sheet Shops": "sites", "book.xlsx, sheet Sales": "history"}
    assert problem(upload(state, "sales_yesterday.csv")).history == problem(upload(shops(), "sales_longer.csv")).history
    assert read(assign(state, state.entries.data.files[1], UNUSED, THURSDAY).entries).problem is None


@pytest.mark.parametrize("model", ["daily", "fuel", "intraday", "swap"])
def test_a_template_is_read_as_by_load(model, tmp_path):
    path = irplab.template(model, tmp_path / "mine.xlsx")
    assert problem(upload(fresh(model), FileInMemory(path.name, path.read_bytes()))) == irplab.load(model, path)


def test_other_sites_inherit_nothing():
    state = upload(actions.add_site(upload(shops(), "trucks.csv"), {}), "tanks.csv")
    assert [name for name, kind in holds(state).items() if kind != UNUSED] == ["trucks.csv", "tanks.csv"]
    assert not state.entries.data.edits and not state.entries.data.meanings


@pytest.mark.parametrize("role", ["", ",customer"])
def test_a_lacking_depot_is_the_first_question(role):
    rows = [f"name,lat,lon,capacity,stock,mean{role and ',role'}", *(f"{n},52,{n},90,9,5{role}" for n in (5, 6, 7))]
    state = upload(fresh(), written("a.csv", "\n".join(rows)))
    found = read(state.entries)
    assert asks_for_depot(question := next(iter(told(state).values()))) and (found.data or found.customers_only)
    assert len(problem(actions.apply_remedy(state, question.remedies[0], "52,5.5")).sites.customers) == 3


# Orders, and a driver who is ill.


def test_an_order_is_delivered_or_said_not_to_be():
    state = actions.add_order(shops(), {"site": "Beilen", "date": str(THURSDAY), "quantity": "80"}, THURSDAY)
    assert "Beilen" in served(solved(state)) - served(solved(shops()))
    assert told(actions.close_site(state, "Beilen", True))["order-left-out"].sites == ("Beilen",)


def test_a_vehicle_is_away_for_one_date_only():
    state = upload(shops(), "trucks.csv")
    _, truck = usual_vehicles(problem(state))
    state = actions.set_vehicles(state, truck, "0", THURSDAY)
    assert {route["type"] for route in solved(state).shown.result.details["today"]["routes"]} == {"van"}
    assert "other-fleet" in told(state)
    assert [each.available for each in problem(upload(state, "sales_yesterday.csv")).vehicle_types] == [1, 1]


def test_a_sick_call_and_an_order_before_the_mornings_upload_are_for_that_morning():
    state = actions.set_vehicles(shops(), (str(THURSDAY), "", ""), "1", FRIDAY)
    state = actions.add_order(state, {"site": "Beilen", "quantity": "80"}, FRIDAY)
    now = problem(upload(state, "sales_yesterday.csv", "stocks.csv", today=FRIDAY))
    assert (now.start, now.vehicles, [order.first for order in now.orders]) == (FRIDAY, 1, [1])


def test_a_curve_over_the_vehicles_is_not_overruled_by_a_sick_call():
    state = actions.set_vehicles(shops(), (str(THURSDAY), "", ""), "0", THURSDAY)
    curve = next(solving.curves(state.entries, "vehicles", "1 2", StopButton(), lambda *_: None))
    assert curve.points[0].outcomes[0].service > 0.9


def test_a_replay_starts_from_the_readings_of_its_own_first_day():
    state = actions.set_parameter(type_stock(tanks(), "Farm Aa", "1"), "today", "2026-12-24")
    replay = next(solving.replays(state.entries, "2026-12-20", StopButton(), lambda *_: None))
    then = irplab.load(
        "daily",
        PAGE / "tanks.csv",
        history=PAGE / "levels.csv",
        history_kind="levels",
        depot="53,6",
        today="2026-12-20",
    )
    assert np.array_equal(replay.pair[1].result.problem.tanks.stock, then.tanks.stock)


# Scenarios.


def test_an_example_that_is_picked_again_is_plain():
    plain = solved(fresh("fuel"))
    site = problem(plain).sites.names[1]
    state = solved(actions.type_cells(plain, site, {"mean": "1"}, THURSDAY))
    state = actions.pick_example(scenarios.open_scenario(state, state.shown_key), "fuel-10")
    assert state.entries == plain.entries and state.shown is state.compared[0] is plain.shown


def test_a_look_at_an_earlier_day_loses_no_later_one(thursday):
    friday = actions.close_site(solved(upload(thursday, "sales_yesterday.csv", today=FRIDAY)), "Norg", True)
    state = reopened(scenarios.open_scenario(friday, thursday.shown_key))
    assert problem(state).start == THURSDAY and "left-behind" in told(state)
    assert scenarios.go_back(state).entries == friday.entries
    more = written("more.csv", (PAGE / "sales_yesterday.csv").read_text().replace("12-24", "12-25"))
    assert upload(state, more).entries == upload(friday, more).entries


def test_a_solve_that_ends_takes_the_place_of_one_that_was_stopped():
    whole = solved(fresh("fuel")).shown
    stopped = replace(whole, result=replace(whole.result, details=whole.result.details | {"interrupted": True}))
    for first, second in [(stopped, whole), (whole, stopped)]:
        state = keep(keep(fresh("fuel"), first), replace(second, name=""))
        assert [each.result for each in state.scenarios] == [whole.result]


def test_scenarios_of_format_1_open_as_they_were_saved():
    state = upload(fresh(), FileInMemory("s.json", (SAVED / "scenarios-1.json").read_bytes()))
    assert [each.name for each in state.compared] == ["fuel-10", "Three trucks"] and state.shown is state.compared[1]
    assert state.entries.settings.own_options == {"time_limit": "20"} and problem(state) == state.shown.result.problem
    back = actions.pick_model(actions.pick_model(state, "swap"), "fuel")
    assert back.shown is state.shown and back.is_current(back.shown)


def test_saved_work_opens_with_its_files_and_edits():
    state = read_work(SAVED / "work-1.json")
    assert holds(state) == {"tanks.csv": "sites", "levels.csv": "history", "trucks.csv": "fleet"}
    assert (stocks(state)["Farm Aa"], "Hotel Dijk" in stocks(state), len(problem(state).orders)) == (100, False, 1)
    assert state.is_current(state.shown) and problem(state) == state.shown.result.problem
    assert len(state.compared) == 2 and state.curve.points and state.replay.pair


def test_opening_work_loses_no_scenario_that_is_here(thursday):
    here = solved(actions.set_parameter(fresh("fuel"), "vehicles", "3"))
    state = upload(upload(here, saved := FileInMemory("w.json", work_bytes(thursday))), saved)
    assert [each.entries for each in state.scenarios] == [thursday.shown.entries, here.shown.entries]


@pytest.mark.parametrize(
    "damage",
    [
        lambda d: d.update(scenarios=3),
        lambda d: d.update(scenarios=[1]),
        lambda d: d["scenarios"][0].update(result={}),
        lambda d: d["scenarios"][0].update(seeds=[{"cost": 1}]),
        lambda d: d["work"].pop("entries"),
        lambda d: d["work"].update(files=dict.fromkeys(d["work"]["files"], "AAAA")),
        lambda d: d["work"]["entries"]["data"].update(files=[]),
    ],
)
def test_damaged_work_is_refused_and_changes_nothing(thursday, damage):
    damage(document := json.loads(work_bytes(thursday)))
    state = upload(before := tanks(), written("w.json", json.dumps(document)))
    assert state.notice.is_error and "w.json" in state.notice.text and state.entries == before.entries


# The file that is kept.


def test_kept_work_comes_back_and_can_be_removed(thursday, tmp_path):
    kept = KeptWork(path := tmp_path / "work.json")
    kept.keep(solved(fresh("fuel")))
    assert not path.exists()  # there is nothing of the planner's in an example
    kept.keep(thursday)
    assert KeptWork(path).opened(fresh()).entries == thursday.entries
    kept.keep(actions.start_afresh(thursday))
    assert not path.exists()


def test_kept_work_is_never_written_over_unseen(thursday, tmp_path):
    one, other = KeptWork(path := tmp_path / "work.json"), KeptWork(path)
    one.keep(thursday)
    with pytest.raises(irplab.InputError, match="Another page"):
        other.keep(tanks())
    path.write_text("my own notes")
    (third := KeptWork(path)).opened(fresh())
    with pytest.raises(irplab.InputError, match="Nothing is kept"):
        third.keep(thursday)
    assert path.read_text() == "my own notes"
