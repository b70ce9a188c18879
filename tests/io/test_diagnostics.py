"""Findings are data, one for each fault, and their remedies help."""

import json
import pickle
import shlex
from itertools import product

import pandas as pd
import pytest
from helpers import INPUTS

import irplab
from irplab import Diagnostic, InputError, Remedy

SITES = "name,x,y,mean,std\nDepot,0,0,,\n"


def findings(model, source, **settings):
    try:
        return irplab.load(model, source, **settings).diagnostics
    except InputError as error:
        return error.diagnostics


def test_an_error_has_its_place(write):
    (found,) = findings("cyclic", write(f"{SITES}A,1,1,5,1\nB,2,2,many,1\n"))
    assert (found.code, found.severity, found.source, found.table) == ("not-a-number", "error", "sites.csv", "sites")
    assert (found.rows, found.column, found.sites) == ((4,), "mean", ("B",))


@pytest.mark.parametrize("cell", ["", "-{}", "about {}"])
def test_one_fault_in_many_rows_is_one_finding(write, cell):
    path = write(SITES + "".join(f"S{n},{n},1,{cell.format(n) if n % 2 else 5},1\n" for n in range(1, 600)))
    (found,) = findings("cyclic", path)
    assert found.rows == tuple(range(3, 602, 2)) and len(found.sites) == 300
    assert len(str(found)) < 400


def test_one_fault_in_all_rows_of_a_history_is_one_finding(write):
    history = pd.DataFrame({"date": pd.date_range("2026-01-01", periods=900), "site": "A", "quantity": -1.0})
    history["quantity"] -= pd.Series(range(900))
    (found,) = findings("cyclic", write(f"{SITES}A,1,1,,\n"), history=history)
    assert (found.code, found.table, len(found.rows)) == ("out-of-range", "history", 900)


def test_each_user_is_told_in_their_own_terms():
    remedy = Remedy("If so", {"columns.history.site": "Shop No", "day_first": True}, {"history": None})
    found = Diagnostic.warning("any", "It is odd.", remedy)
    assert str(found) == 'It is odd. If so, use columns={"history.site": "Shop No"}, day_first=True, history=FILE.'
    assert found.worded("terminal").endswith(
        '--column history.site="Shop No" --set day_first=true --table history=FILE'
    )
    assert found.worded("page").endswith("take 'Shop No' as site and set day first to true and upload the history.")


@pytest.mark.parametrize("title", ["Q 1", 'in "bags"', "$ a `day`", "it's", "a\\b!"])
def test_a_remedy_can_be_pasted(title):
    remedy = Remedy.columns("", "sites", mean=title)
    assert shlex.split(remedy.worded("terminal")) == ["--column", f"mean={title}"]
    assert eval(f"dict({remedy.worded('python')})") == {"columns": {"mean": title}}


def test_findings_outlast_saving_and_take_the_wording_of_whoever_opens_them(cli, tmp_path):
    folder = INPUTS / "reading" / "levels"
    problem = irplab.load("cyclic", folder / "sites.csv", history=folder / "levels.csv")
    result = irplab.solve(problem, "step-by-step")
    assert result.warnings == list(map(str, result.diagnostics)) and "--" not in " ".join(result.warnings)
    result.save(tmp_path / "result.json")
    again = irplab.load_result(tmp_path / "result.json")
    assert (again.diagnostics, again.problem.diagnostics) == (result.diagnostics, problem.diagnostics)
    assert "--set history_kind=levels" in cli("check", "cyclic", tmp_path / "result.json").err
    swept = cli("sweep", "cyclic", tmp_path / "result.json", "--method", "step-by-step", "--vary", "trip_cost=1,2")
    assert "--set history_kind=levels" in swept.err


def test_damaged_findings_are_refused(write):
    document = irplab.load("cyclic", "emmen").to_dict() | {"diagnostics": [{"code": 1}]}
    with pytest.raises(InputError, match="diagnostics are damaged"):
        irplab.load("cyclic", write(json.dumps(document), "problem.json"))


def test_an_error_keeps_its_findings_on_the_way_from_another_process():
    error = InputError(Diagnostic.error("any", "Wrong.", Remedy.setting("", decimal="comma")), "So is this.")
    again = pickle.loads(pickle.dumps(error))
    assert (again.diagnostics, str(again)) == (error.diagnostics, str(error))


def test_a_column_of_words_is_not_offered_for_figures(write):
    found = findings("classic", write("name,x,y,mean,capacity,stocks\nDepot,0,0,,,\nA,1,1,5,9,low\nB,2,1,5,9,high\n"))
    assert [each.remedies for each in found if each.code == "ignored-column"] == [()]


def loads_with_remedies():
    """Every sample file as the sites, alone and with each of its neighbours as the history."""
    for model, sites in product(("cyclic", "daily"), sorted(INPUTS.glob("reading/*/*.csv"))):
        for history in [None, *(path for path in sorted(sites.parent.glob("*.csv")) if path != sites)]:
            yield model, sites, {"history": history}


def test_every_remedy_that_is_offered_for_a_sample_file_answers_its_finding():
    tried = set()
    for model, sites, given in loads_with_remedies():
        for found in findings(model, sites, **given):
            for remedy in (each for each in found.remedies if each.is_complete):
                after = findings(model, sites, **given | remedy.tables | remedy.settings)
                assert found not in after, (sites, given, remedy)
                if found.severity != "error":
                    assert not [each for each in after if each.severity == "error"], (sites, given, remedy)
                tried.add(found.code)
    assert len(tried) >= 6


@pytest.mark.parametrize("cell", ["#DIV/0!", "1/2 full", "(closed)"])
def test_a_first_record_without_a_number_is_not_taken_for_units(write, cell):
    sites = write("name,x,y,mean,capacity\nDepot,0,0,,\nA,1,1,5,100\nB,2,2,5,100\n")
    orders = write(f"site,quantity\nA,{cell}\nB,50\n", "orders.csv")
    (found,) = findings("daily", sites, orders=orders)
    assert (found.code, found.rows, found.column) == ("not-a-number", (2,), "quantity")
