import asyncio
import base64
import html
import io
import json
import re
import shlex
import sys
from datetime import datetime

import pandas as pd
import pytest
from helpers import INPUTS, ROOT
from irplab.teach.what_if import WhatIf
from page_steps import PAGE

import irplab
from irplab.app import scenarios
from irplab.app.saving import read_work
from irplab.cli import main
from irplab.core.text import money
from irplab.models import NAMES, get_model

pytestmark = pytest.mark.slow  # each builds a whole page


@pytest.fixture
def form():
    return WhatIf("fuel")


def send(form, files):
    """As the browser does, in the form of the release of ipywidgets at hand."""
    if isinstance(form.upload.value, dict):
        form.upload.set_trait("value", {name: {"metadata": {}, "content": content} for name, content in files.items()})
        return
    about = {"type": "", "size": 0, "last_modified": datetime.now()}
    form.upload.value = tuple(about | {"name": name, "content": memoryview(content)} for name, content in files.items())


def upload(form, name, content, holds="sites"):
    form.holds.value = holds
    send(form, {name: content})


def download(form, name):
    return base64.b64decode(re.search(rf'download="{name}" href="[^,]*,([^"]*)"', form.downloads.value)[1])


def test_every_model_gets_a_control_for_each_parameter_and_option(form):
    for name in (name for name in NAMES if name != "fuel"):
        form.model.value, model = name, get_model(name)
        assert list(form.parameters.controls) == [p.name for p in model.parameters]
        assert list(form.options.controls)[1:] == [option.name for option in model.methods[0].options]
        assert (form.data.value, form.result, form.downloads.value) == (model.example, None, "")
        assert "Ready" in form.message.value


def test_a_change_is_set_beside_the_baseline_and_downloaded(form):
    form.pin()
    form.parameters.controls["vehicles"].value = "3"
    form.solve()
    assert f"({form.result.cost / form.baseline.cost - 1:+.1%})" in form.changes.value
    assert all(words in form.changes.value for words in ("above the baseline", "vehicles", "only in"))
    assert json.loads(download(form, "result.json"))["problem"]["parameters"]["vehicles"] == 3
    assert download(form, "plan.xlsx").startswith(b"PK")


def test_uploads_are_used_and_a_bad_one_is_explained(form):
    form.model.value = "cyclic"
    upload(form, "../mine.csv", b"name,x,y,mean,std\nD,0,0,5,1\n<b>A,1,1,-5,1\n")
    assert "mine.csv, row 3 (&lt;b&gt;A): mean is -5" in form.message.value
    upload(form, "mine.csv", (INPUTS / "no-coordinates.csv").read_bytes())
    upload(form, "roads.csv", (INPUTS / "roads.csv").read_bytes(), "distances")
    form.options.controls["rounds"].value = "1"
    form.solve()
    assert (form.result.problem.sites.source, list(form.result.problem.tables)) == ("mine.csv", ["distances"])


@pytest.mark.parametrize(("value", "words"), [("many", "must be a number"), ("10", "Raise vehicle_capacity")])
def test_a_bad_or_infeasible_setting_is_explained_and_leaves_no_old_plan_on_show(value, words):
    form = WhatIf()
    form.pin()
    form.parameters.controls["vehicle_capacity"].value = value
    form.solve()
    assert words in form.message.value
    assert (form.summary.value, form.downloads.value, form.figure.layout.display) == ("", "", "none")
    assert form.baseline is not None
    assert not any(button.disabled for button in form.buttons)


def test_a_default_that_the_table_overrules_is_not_shown_as_in_force(form):
    form.model.value = "cyclic"
    upload(form, "mine.csv", (INPUTS / "dutch-excel.csv").read_bytes())
    shown = [form.parameters.controls[name].placeholder for name in ("capacity", "cycle_length")]
    assert shown == ["as in the data", "7"]


def upload_all(form, **files):
    send(form, {f"{name}.csv": text.encode() for name, text in files.items()})


def edit(form, row, column, text):
    form.sites._entered(None, {"key": form.sites.grid.table["rows"][row]["key"], "column": column, "text": text}, None)


def saved_work(form):
    form.save.click()
    return base64.b64decode(re.search('base64,([^"]*)', form.saved.value)[1])


def is_stale(widget):
    return any(name.startswith("irplab-stale") for name in widget._dom_classes)


async def until(condition):
    while not condition():
        await asyncio.sleep(0.02)


def marks(form, row):
    return {column: kind for column, (kind, _) in form.sites.grid.table["rows"][row]["marks"].items()}


def control(view, name):
    found = [view] if name in view._dom_classes else []
    return next(iter(found or filter(None, (control(child, name) for child in getattr(view, "children", ())))), None)


SITES = "name,x,y,mean,capacity,stock\nD,0,0,,,\nA,10,0,2,5,0\nB,0,10,1,5,0\nC,10,10,2,5,1\n"
ROADS = "from,to,distance\n" + "".join(f"{a},{b},7\n" for a in "DABC" for b in "DABC" if a != b)


@pytest.mark.parametrize("name", NAMES)
def test_each_model_leads_with_three_to_five_of_its_own_parameters(name):
    model = get_model(name)
    assert 3 <= len(model.key_parameters) <= 5
    assert set(model.key_parameters) <= {p.name for p in model.parameters}


def test_only_what_was_never_set_is_marked_as_assumed(form):
    def assumed():
        return {name for name, mark in form.parameters._marks.items() if mark.value}

    assert assumed() == set(form.result.problem.defaults) and "loading_cost" not in assumed()
    form.parameters.controls["speed"].value = "2"
    assert assumed() == set(form.result.problem.defaults) - {"speed"}


def test_edits_give_the_problem_that_an_edited_file_would(form):
    upload_all(form, mine=SITES)
    edit(form, 1, "mean", "3")
    form.sites._entered(None, {"key": "B", "closed": True}, None)
    form.sites.move(3, 12.5, -4.0)
    form.sites.add()
    assert marks(form, 4)["mean"] == "wrong"
    for column, text in {"name": "E", "x": "1", "y": "2", "mean": "1", "capacity": "4", "stock": "0"}.items():
        edit(form, 4, column, text)
    form.solve()
    by_hand = pd.read_csv(
        io.StringIO("name,x,y,mean,capacity,stock\nD,0,0,,,\nA,10,0,3,5,0\nC,12.5,-4,2,5,1\nE,1,2,1,4,0")
    )
    assert form.result.problem == irplab.load("fuel", by_hand)


@pytest.mark.parametrize(
    ("column", "text", "wrong"),
    [("mean", "-1", "mean"), ("x", "east", "x"), ("stock", "9", "stock"), ("name", "A", "name"), ("mean", "", "mean")],
)
def test_a_wrong_cell_is_marked_where_it_is_also_below_a_closed_site(form, column, text, wrong):
    upload_all(form, mine=SITES)
    form.sites._entered(None, {"key": "B", "closed": True}, None)
    edit(form, 3, column, text)
    assert [marks(form, row) for row in range(4)] == [{}, {}, {}, {wrong: "wrong"}]
    assert text in form.sites.grid.table["rows"][3]["cells"]


def test_an_edit_that_the_model_would_not_use_is_pointed_out(form):
    upload_all(form, mine=SITES, roads=ROADS)
    form.parameters.controls["capacity"].value = "6"
    for column in ("x", "capacity", "mean"):
        edit(form, 1, column, "4")
    assert marks(form, 1) == {"x": "idle", "capacity": "idle", "mean": "edited"}
    edit(form, 2, "name", "Bee")
    assert marks(form, 2) == {"name": "wrong"}


def test_a_column_is_placed_by_its_dropdown_and_the_command_does_the_same(form, tmp_path, monkeypatch, capsys):
    text = SITES.replace("x,y", "qq,zz's")
    upload_all(form, **{"my sites": text})
    assert "which column is" in form.message.value
    for name, title in [("x", "qq"), ("y", "zz's")]:
        control(form.columns.view, f"irplab-column-sites-{name}").value = title
    form.parameters.controls["shortage_cost"].value = "700"
    form.solve()
    (tmp_path / "my sites.csv").write_text(text)
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(html.unescape(re.search("<pre>(.*)</pre>", form.command.value)[1]))[1:]) == 0
    assert irplab.load_result("plan/result.json").problem == form.result.problem


def test_a_remedy_is_a_button_that_answers_its_warning(form):
    folder = INPUTS / "reading" / "levels"
    form.model.value = "cyclic"
    upload_all(form, sites=(folder / "sites.csv").read_text(), history=(folder / "levels.csv").read_text())
    assert "set history kind to levels" in form.review.value
    control(form._warnings.view, "irplab-remedy").click()
    assert "--set history_kind=levels" in form.command.value and not control(form._warnings.view, "irplab-remedy")


def test_a_remedy_places_a_column(form):
    upload_all(form, mine=SITES.replace("capacity", "Zed"))
    control(form._warnings.view, "irplab-remedy").click()
    assert "--column capacity=Zed" in form.command.value


def test_a_bad_upload_loses_neither_the_earlier_file_nor_its_edits(form):
    upload_all(form, mine=SITES)
    edit(form, 1, "mean", "3")
    upload_all(form, other="nothing,here\n1,2")
    assert control(form._warnings.view, "irplab-holds").value == "not known"
    form.solve()
    assert form.result.problem.sites["mean"][1] == 3


def test_scenarios_are_named_compared_and_open_again(form):
    form.parameters.controls["vehicles"].value = "3"
    form.solve()
    form.solve()  # a repeat gets no column
    form.name.value, form.options.controls["time_limit"].value = "Mine", "20"
    form.solve()
    table = form._comparison.table.value
    assert re.findall("<th>(.+?)</th>", table.replace("<th></th>", "")) == ["fuel-10", "vehicles 3", "Mine"]
    assert f"({form.result.cost / form.baseline.cost - 1:+.1%})" in table
    saved, other = saved_work(form), WhatIf("fuel")
    upload(other, "scenarios.json", saved, holds="")
    assert (other._comparison.table.value, other.result) == (table, form.result)
    other.parameters.controls["speed"].value = "2"
    other.solve()
    assert other.result.problem == form.result.problem.replace(speed=2)


@pytest.mark.parametrize(
    "content", ['{"scenarios": 3}', '{"scenarios": []}', '{"scenarios": [1]}', '{"scenarios": [{"result": {}}]}']
)
def test_a_damaged_file_of_scenarios_is_refused(form, content):
    upload(form, "s.json", content.encode(), holds="")
    assert "s.json" in form.message.value and "went wrong" not in form.message.value
    assert form.result is not None


def test_a_curve_has_each_values_cost_or_the_reason_for_none(form):
    curve = form._curve
    curve.parameter.value = "max_duration"
    curve.values.value = "240, 120"
    curve.button.click()
    for value in (120, 240):
        assert f"{irplab.solve(form.result.problem.replace(max_duration=value)).cost:,.0f}" in curve.table.value
    curve.values.value = "1,5 2"
    curve.button.click()
    assert "decimal point" in form.message.value and form.result is not None and is_stale(curve.found)


@pytest.mark.parametrize(
    ("data", "first_day", "rule"), [("bakery", "2019-04-27", "top-up"), ("merchant", "2026-12-10", "actual")]
)
def test_a_replay_gives_the_saving_over_three_seeds(form, data, first_day, rule):
    form.model.value = "daily"
    form.data.value, form._replay.first_day.value = data, first_day
    form._replay.button.click()
    table = irplab.compare(
        irplab.load("daily", data, replay_from=first_day), [rule, "patterns"], seeds=range(3), jobs=1
    )
    assert table["in_words"].iloc[-1] in html.unescape(form._replay.text.value)
    assert all(
        text in html.unescape(form._replay.text.value) for text in form._store.state.replay.pair[0].result.warnings
    )
    assert not is_stale(form._replay.found)
    form._replay.first_day.value = ""
    assert is_stale(form._replay.found)


def test_a_difference_between_random_searches_rests_on_three_seeds_and_is_saved(form, tmp_path):
    form.model.value = "classic"
    form.options.controls["iterations"].value = "300"
    form.solve()
    form.parameters.controls["vehicles"].value = "1"
    form.solve()
    runs = irplab.sweep(
        form.baseline.problem, vehicles=[form.baseline.problem.vehicles, 1], iterations=[300], seeds=range(3), jobs=1
    )
    assert runs["verdict"].iloc[-1] == "no difference" and runs["difference"].any()
    assert "No real difference" in form.answer.value and money(runs["mean_half_width"].iloc[-1]) in form.answer.value
    (tmp_path / "s.json").write_bytes(saved_work(form))
    assert [
        len(each.outcomes) for each in read_work(tmp_path / "s.json").scenarios if each.result.model == "classic"
    ] == [3, 3]
    form.parameters.controls["periods"].value = "2"
    form.solve()
    assert "Not comparable" in form.answer.value


def test_with_a_kernel_a_solve_leaves_the_page_free_and_stops_with_its_plan():
    async def session(form):
        form.options.controls["rounds"].value, form.options.controls["time_limit"].value = "100000", "3000"
        form.name.value = "Long"
        form.buttons[0].click()
        await until(lambda: "Best so far" in form._status.label.value)
        assert form.buttons[0].disabled
        form._status.stop.click()
        await until(lambda: "Stopped" in form.message.value and form.downloads.value)

    asyncio.run(asyncio.wait_for(session(form := WhatIf()), 300))
    assert form.result.details["interrupted"] and form.result.status == "feasible"


def test_files_uploaded_onto_an_opened_scenario_count(form):
    upload_all(form, mine=SITES)
    form.parameters.controls["speed"].value = "2"
    form.solve()
    form._act(scenarios.open_scenario, form._store.state.shown_key)
    upload_all(form, roads=ROADS)
    form.solve()
    assert (form.result.problem.speed, form.result.problem.distances[0, 1]) == (2, 7)
    assert "/" not in form._store.state.shown.name + form.result.problem.sites.source


def test_what_is_said_of_a_file_holds_for_its_correction_but_not_for_other_sites(form):
    upload_all(form, mine=SITES)
    control(form.columns.others, "irplab-column-sites-stock").value = ""
    edit(form, 1, "mean", "3")
    form.solve()
    first = form.result
    upload_all(form, mine=SITES.replace("C,10,10", "C,20,10"))
    form.solve()
    sites = form.result.problem.sites
    assert ("stock" in sites.columns, sites["mean"][1], sites["x"][3], form.baseline) == (False, 3, 20, first)
    upload_all(form, other=re.sub("(?m)^([A-C])", r"Other \1", SITES))
    form.solve()
    assert ("stock" in form.result.problem.sites.columns, form.baseline) == (True, form.result)


def test_a_curve_and_a_cost_for_other_entries_are_faded(form):
    form._curve.values.value = "6 7"
    form._curve.button.click()
    outcomes = (form._plan.front, form.map.view, form._plan.view, form._plan.by_site, form._curve.found)
    assert not any(map(is_stale, outcomes))
    form.parameters.controls["speed"].value = "2"
    assert all(map(is_stale, outcomes))
    form.solve()
    assert list(map(is_stale, outcomes)) == [False] * 4 + [True]
    form.undo.click()
    assert not any(map(is_stale, outcomes)) and form.result is form.baseline
    assert form.parameters.controls["speed"].value == "" and len(form._store.state.scenarios) == 2


def test_a_new_site_gets_its_rows_of_the_uploaded_tables(form):
    form.model.value = "daily"
    sales = "date,site,quantity\n" + "".join(f"2026-03-{day:02},{s},2\n" for day in range(1, 21) for s in "ABC")
    upload_all(form, mine="name,capacity,stock\nD,,\nA,9,0\nB,9,0\n", roads=ROADS, sales=sales)
    form.sites.add()
    for column, text in {"name": "C", "capacity": "9", "stock": "0"}.items():
        edit(form, 3, column, text)
    problem = form._jobs.found()[0].problem
    assert (problem.distances[0, 3], problem.model.site_figures(problem)["demand"][3]) == (7, pytest.approx(2))


def test_the_method_and_the_data_are_still_there_after_another_model(form):
    form.model.value = "cyclic"
    form.method.value, form.data.value = "step-by-step", "cyclic-example"
    form.model.value = "fuel"
    form.model.value = "cyclic"
    assert (form.method.value, form.data.value) == ("step-by-step", "cyclic-example")


def test_the_names_of_the_releases_are_still_there(form):
    upload_all(form, mine=SITES)
    names = "model data holds method kind upload question message template downloads changes summary figure name answer"
    names += " tabs view review command front data_view settings_view table"
    assert all(getattr(form, name).model_id for name in names.split())
    assert form.files["sites"].read_text() == SITES and form.reading.controls and form.map.leaflet and form.maps


def test_settings_are_in_words(form):
    def texts(widget):
        own = [getattr(widget, "placeholder", ""), widget.value if type(widget).__name__ == "Label" else ""]
        return own + [text for child in getattr(widget, "children", ()) for text in texts(child)]

    for name in NAMES:
        form.model.value = name
        assert not [text for text in texts(form.settings_view) + texts(form.reading.view) if "_" in text or "[" in text]


def test_an_edit_of_rows_that_are_out_of_date_changes_no_other_site(form):
    before, key = form._store.state.entries, "Store 3"
    form.sites._entered(None, {"key": key, "column": "mean", "text": "1"}, None)
    assert form._store.state.entries == before


def test_an_order_and_an_ill_driver_are_entered_in_their_panel(form):
    form.model.value = "daily"
    send(form, {name: (PAGE / name).read_bytes() for name in ("book.xlsx", "trucks.csv")})
    form.reading.controls["depot"].value, form.parameters.controls["periods"].value = "52.99,6.56", "2"
    form._orders.tank.value, form._orders.quantity.value = ("Beilen", None), "70"
    form._orders.add.click()
    control(form._orders.view, "irplab-available").value = "0"
    form.solve()
    plan = form.result.to_frame()
    assert set(plan["type"]) == {"truck"} and plan.query("site == 'Beilen'")["quantity"].sum() >= 70


def test_with_a_kernel_an_example_shows_a_first_plan_and_a_solve_outlasts_other_steps():
    async def session(form):
        form.model.value = "cyclic"
        await until(lambda: form.result)
        assert "first plan" in form.message.value
        await until(lambda: form.downloads.value)
        assert (form.message.value, len(form._store.state.scenarios)) == ("", 2)
        plain, form.parameters.controls["trip_cost"].value = form.result, "50"
        form.buttons[0].click()
        form._act(scenarios.open_scenario, form._store.state.scenarios[0].key)
        await until(lambda: "under Compare" in form.message.value and not form.buttons[0].disabled)
        assert form.model.value == "fuel" and form._store.state.scenarios[-1].result.problem.trip_cost == 50
        form.model.value = "cyclic"
        assert form.baseline is plain and form.result.problem.trip_cost == 50  # at once, and so not solved again

    asyncio.run(asyncio.wait_for(session(WhatIf("fuel")), 300))


def test_on_colab_nothing_is_left_to_another_thread(form, monkeypatch):
    async def session():
        form.parameters.controls["vehicles"].value = "3"
        form.buttons[0].click()
        assert form.result.problem.vehicles == 3 and form.downloads.value and not form.buttons[0].disabled
        form.model.value = "cyclic"
        assert form.result.model == "cyclic"

    monkeypatch.setitem(sys.modules, "google.colab", object())
    asyncio.run(session())


def test_all_scenarios_of_an_earlier_release_are_listed_and_none_is_solved_again(form):
    models = ("classic", "consistent", "cyclic", "fuel", "swap")
    results = [json.loads((ROOT / f"tests/saved/format-1/{name}-result.json").read_text("utf-8")) for name in models]
    saved = [
        {"name": f"Case {number}", "baseline": number in range(5, 10), "options": {}, "result": results[number % 5]}
        for number in range(19)
    ]
    upload(form, "scenarios.json", json.dumps({"format": 1, "scenarios": saved}).encode(), holds="")
    lines = [line for line in form._comparison._list.children if "irplab-scenario" in line._dom_classes]
    assert len(lines) == 19 and form._store.state.shown.name == "Case 18"
    for number, name in enumerate(models):
        form.model.value = name
        state = form._store.state
        assert form.result.cost == pytest.approx(results[number]["cost"]) and not is_stale(form._plan.front)
        assert (state.compared[0].name, len(state.scenarios)) == (f"Case {number + 5}", 19)
