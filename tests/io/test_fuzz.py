"""Whatever a file holds, reading it gives a problem or an InputError: no other exception, and no hang."""

import faulthandler
import io
import json
from contextlib import contextmanager, suppress
from datetime import datetime, time

import pytest
import xlsxwriter
from helpers import INPUTS, ROOT
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from tiny import THOROUGH

import irplab
from irplab.models import NAMES

fuzzing = settings(max_examples=60 * THOROUGH, suppress_health_check=list(HealthCheck))
WORDS = [
    *["", " ", "-", "n/a", "nan", "inf", "-1", "0", "1", "2.5", "1,234", "1e308", "1e-320", "9" * 40, "４", "²", "45%"],
    *["08:00", "25:61", "2026-03-01", "03/04/2026", "9999-12-31", "0001-01-01", "2026-03-01 14:30", "45000.5"],
    *[
        "Total",
        "Depot",
        "A",
        "B",
        "name",
        "mean",
        "date",
        "site",
        "role",
        "depot",
        "lat",
        "(kg)",
        "(%)",
        '"',
        "#",
        "\n",
    ],
]
cells = st.sampled_from(WORDS) | st.text(max_size=6)
SITES = "name,x,y,mean,std,capacity,stock,open\nDepot,0,0,,,,,\nA,3,4,2,1,9,1,08:00\nB,5,1,3,1,9,2,\n"
TABLES = {
    "sites": SITES,
    "history": "date,site,quantity\n" + "".join(f"2026-03-0{d} 06:00,{s},{9 - d}\n" for d in (1, 2, 3) for s in "AB"),
    "history ": "date,A,B\n2026-03-01,5,6\n2026-03-02,4,5\n2026-03-03,3,1\n",
    "distances": ",Depot,A,B\nDepot,0,1,2\nA,1,0,3\nB,2,3,0\n",
    "distances ": "from,to,km,minutes\nDepot,A,1,1\nDepot,B,2,2\nA,B,3,3\n",
    "demand": "site,period,mean,std\nA,1,2,1\nB,1,3,1\nA,2,2,1\nB,2,1,1\n",
    "windows": "site,period,open,close\nA,1,08:00,11:00\nB,,60,90\n",
    "fleet": "name,compartments,fixed_cost,count\nsmall,2,100,\nlarge,4,200,1\n",
    "scenarios": "scenario,site,demand,probability\nwet,A,1,0.5\nwet,B,2,\ndry,A,3,0.5\ndry,B,1,\n",
    "tanks": "name,site,stock\nT1,A,5\nT2,B,5\nT3,Depot,9\n",
}
SETTINGS = [{}, {}, {"history_kind": "levels"}, {"history_kind": "deliveries"}, {"missing_days": "zero"}]
SETTINGS += [{"depot": "1,2"}, {"depot": "B"}, {"product": "A"}, {"outliers": "skip", "late_start": "skip"}]


@contextmanager
def only_input_errors():
    faulthandler.dump_traceback_later(300, exit=True)  # a hang ends the tests, and shows where it was
    try:
        with suppress(irplab.InputError):
            yield
    finally:
        faulthandler.cancel_dump_traceback_later()


def read(model, source, **keywords):
    """A problem that loads must also show and save itself."""
    with only_input_errors():
        problem = irplab.load(model, source, **keywords)
        assert problem.summary() and json.dumps(problem.to_dict(), allow_nan=False)


@st.composite
def damaged_rows(draw, text):
    rows = [line.split(",") for line in text.splitlines()]
    for _ in range(draw(st.integers(1, 4))):
        row = draw(st.sampled_from(rows))
        column = draw(st.integers(0, max(0, len(row) - 1)))
        match draw(st.integers(0, 7)):
            case 0:
                rows.insert(draw(st.integers(0, len(rows))), draw(st.just(list(row)) | st.lists(cells, max_size=5)))
            case 1:
                rows = [other for other in rows if other is not row] or [[]]
            case 2:
                rows = [other[:column] + other[column + 1 :] for other in rows]
            case 3:
                cell = draw(cells)
                rows[1:] = [[*other[:column], cell, *other[column + 1 :]] for other in rows[1:]]
            case _:
                row[column : column + 1] = [draw(cells)]
    return rows


@st.composite
def damaged_bytes(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(data)))
        patch = draw(st.binary(max_size=4) | st.sampled_from(WORDS).map(str.encode))
        data = data[:start] + patch + data[start + draw(st.sampled_from([0, 1, 3, 20, 10**6])) :]
    return data


def as_text(rows, separator=","):
    return "\n".join(separator.join(row) for row in rows).encode(errors="surrogatepass")


@pytest.mark.parametrize("table", TABLES)
@fuzzing
@given(st.data())
def test_tables(write, table, data):
    name = table.strip()
    model = data.draw(st.sampled_from([m for m in NAMES if name in ("sites", *irplab.models.get_model(m).tables)]))
    file = write(as_text(data.draw(damaged_rows(TABLES[table])), data.draw(st.sampled_from(",,;\t "))), "table.csv")
    files = {"source": file} if name == "sites" else {"source": write(SITES), name: file}
    read(model, **files, **data.draw(st.sampled_from(SETTINGS)))


@fuzzing
@given(st.data())
def test_workbooks(write, data):
    typed = st.sampled_from([1.5, -3, 1e300, True, datetime(2026, 3, 1), time(8), "=1/0"])
    content, sheets = io.BytesIO(), {"sites": SITES, "parameters": "name,value\ndetour,1\ncolumns.mean,mean"}
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # or no example would repeat
        for name, text in (sheets | {"history": TABLES["history"]}).items():
            sheet = book.add_worksheet(name)
            rows = [line.split(",") for line in text.splitlines()]
            for number, row in enumerate(data.draw(st.just(rows) | damaged_rows(text))):
                sheet.write_row(number, 0, row)
            if data.draw(st.booleans()):
                sheet.write(data.draw(st.integers(0, 4)), data.draw(st.integers(0, 7)), data.draw(typed))
    whole = content.getvalue()
    read(data.draw(st.sampled_from(NAMES)), write(data.draw(st.just(whole) | damaged_bytes(whole)), "book.xlsx"))


FORMATS = {
    "vrplib": (INPUTS / "reading/formats/tiny.vrp").read_bytes(),
    "geojson": (INPUTS / "reading/formats/sites.geojson").read_bytes(),
    "archetti": b"3 2 100 1\n0 0 0 50 20 0.3\n1 3 4 10 30 0 10 0.2\n2 5 1 10 30 0 10 0.2\n",
    "cordeau": b"5 1 2 2\n500 200\n500 200\n0 0 0 0 0 0 0 0 1000\n1 3 4 5 6 1 2 1 2 10 500\n2 5 1 5 6 2 1 3 10 500\n",
    "solomon": b"C1\nVEHICLE\nNUMBER CAPACITY\n2 200\nCUSTOMER\nCUST NO. XCOORD.\n0 0 0 0 0 99 0\n1 3 4 1 0 9 9\n",
    "csv": SITES.encode(),
}


@pytest.mark.parametrize("kind", FORMATS)
@fuzzing
@given(st.data())
def test_other_formats(write, kind, data):
    model = {"archetti": "classic", "cordeau": "consistent", "solomon": "fuel"}.get(kind)
    read(model or data.draw(st.sampled_from(NAMES)), write(data.draw(damaged_bytes(FORMATS[kind])), "file"))


@st.composite
def damaged_json(draw, value):
    odd = st.sampled_from([None, True, -1, 0, 1.5, 1e300, 10**30, "", "x", [], {}, [[]], [None], {"x": 1}, [{}]])
    if not isinstance(value, dict | list) or not value or draw(st.integers(0, 7)) == 7:
        return draw(odd)
    value = value.copy()
    key = draw(st.sampled_from(list(value) if isinstance(value, dict) else range(len(value))))
    if draw(st.integers(0, 7)) == 7:
        del value[key]
    else:
        value[key] = draw(damaged_json(value[key]))
    return value


@pytest.mark.parametrize("model", NAMES)
@settings(fuzzing, max_examples=25 * THOROUGH)
@given(st.data())
def test_saved_problems_and_plans(write, model, data):
    name = "dynamic-s-S" if model == "dynamic" else f"{model}-result"
    original = ROOT / "tests/saved/format-1" / f"{name}.json"
    saved, part = json.loads(original.read_text("utf-8")), data.draw(st.sampled_from(["problem", "plan"]))
    file = write(json.dumps(saved | {part: data.draw(damaged_json(saved[part]))}), "saved.json")
    read(model, file)
    with only_input_errors():
        result = irplab.load_result(file)
        if part == "plan" and model in ("classic", "consistent", "fuel", "swap"):  # whose referees are quick
            irplab.evaluate(result.problem, file)


@fuzzing
@given(st.data())
def test_plan_tables_and_solutions(write, data):
    model = data.draw(st.sampled_from(["classic", "consistent", "intraday", "swap", "fuel"]))
    table = {
        "swap": "period,action,tank,source,station,return_to,quantity\n1,move,T3,Depot,A,Depot,\n1,refill,T1,,,,2\n",
        "fuel": "route,vehicle,stop,site,quantity\n1,small,1,A,1\n1,small,2,B,1\n",
    }.get(model, "period,vehicle,stop,site,arrival,quantity\n1,1,1,A,480,2\n1,1,2,B,500,3\n")
    solution = b"Day 1\nRoute 1: 0 - 1 ( 2 ) - 2 ( 3 ) - 0\n14\n1\n0\n15\ncpu\n1\n"
    content = data.draw(damaged_rows(table).map(as_text) | damaged_bytes(solution))
    problem = irplab.load(model, write(SITES))
    with only_input_errors():
        assert irplab.evaluate(problem, write(content, "plan.csv")).status in ("feasible", "infeasible")
