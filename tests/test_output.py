"""What `--out` leaves in a folder: one result's files, exact figures, typed cells, sound lines and a report."""

import html
import json
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from datetime import date, time
from itertools import pairwise
from time import sleep

import numpy as np
import pandas as pd
import pytest
from daily_cases import route, two_shops
from helpers import INPUTS
from python_calamine import CalamineWorkbook

import irplab
from irplab.models import NAMES
from irplab.report.geojson import cut_at_180, routes_geojson
from irplab.report.positions import positions

CASES = INPUTS / "daily"


@pytest.fixture
def few_figures(monkeypatch):
    monkeypatch.setattr(type(two_shops().model), "plots_of", lambda *_: ("routes",))


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def case(name, **settings):
    problem = irplab.load("daily", CASES / name / "sites.csv", periods=1, shortage_cost=9, **settings)
    return irplab.solve(problem, iterations=50)


def sheets_of(path):
    book = CalamineWorkbook.from_path(path)
    rows = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(own[0], row, strict=True)) for row in own[1:]] for name, own in rows.items()}


def test_a_folder_holds_one_results_files_and_the_users_own(tmp_path, few_figures):
    good = case("stale-out", vehicle_capacity=9000)
    bad = irplab.evaluate(good.problem.replace(vehicle_capacity=1000), CASES / "stale-out" / "edited.csv")
    own = {"notes.txt", "forecast.png"}  # the second is a name that irplab uses, but it did not write this one
    for name in own:
        (tmp_path / name).write_text("mine")
    good.export(tmp_path)
    bad.export(tmp_path)
    assert names_in(tmp_path) == {"result.json", "report.html", *own}
    assert "cannot be used" in (tmp_path / "report.html").read_text("utf-8")

    good.export(tmp_path)
    (tmp_path / "plan.csv").write_text("edited by hand")
    with pytest.warns(UserWarning, match="keeps plan.csv of an earlier result"):
        bad.export(tmp_path)
    assert names_in(tmp_path) == {"result.json", "report.html", "plan.csv", *own}

    good.export(tmp_path / "old")
    (tmp_path / "old" / "report.html").write_text("as an earlier release wrote it, without a list of files")
    bad.export(tmp_path / "old")
    assert names_in(tmp_path / "old") == {"result.json", "report.html"}


def test_two_writers_at_once_do_not_mix_their_files(tmp_path, monkeypatch):
    from irplab.report import export

    def slowly(path, data):
        sleep(0.02)
        return write(path, data)

    write, results = export.write_bytes, [irplab.evaluate(two_shops(), {"routes": [route(("A", q))]}) for q in (1, 2)]
    monkeypatch.setattr(export, "write_bytes", slowly)
    names = [["a", "b", "c"], ["c", "b", "a"]]  # in opposite orders, so that each would write over some of the other's
    monkeypatch.setattr(export, "_further_files", lambda r: dict.fromkeys(names[r is results[1]], str(r.cost).encode()))
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda result: result.export(tmp_path), results))
    assert {(tmp_path / name).read_text() for name in "abc"} == {str(irplab.load_result(tmp_path / "result.json").cost)}


def test_a_drivers_sheet_has_the_figures_as_they_are_in_cells_of_their_types(tmp_path, few_figures):
    result = case("driver-digits", vehicle_capacity=3000000, today="2026-03-02")
    result.export(tmp_path)
    sheets = sheets_of(tmp_path / "plan.xlsx")
    alder = next(row for row in sheets["driver 1"] if row["site"] == "Alder")
    assert (alder["lat"], alder["lon"], alder["day"]) == (37.7912345, -122.4014987, date(2026, 3, 2))
    assert alder["quantity"] == result.to_frame().set_index("site")["quantity"]["Alder"] > 10**5
    assert isinstance(alder["time"], time) and isinstance(sheets["outcome"][0]["fill rate"], float)
    assert sum(row["cost"] for row in sheets["costs by site"]) == pytest.approx(result.cost)
    assert irplab.evaluate(result.problem, tmp_path / "plan.xlsx").cost == pytest.approx(result.cost)


def test_lines_are_cut_at_the_date_line_and_maps_stay_with_the_sites():
    result = case("date-line", vehicle_capacity=9000)
    line, *points = json.loads(routes_geojson(result))["features"]
    parts = line["geometry"]["coordinates"]
    assert line["geometry"]["type"] == "MultiLineString" and len(parts) == 3
    assert all(np.ptp(part, axis=0).max() < 1 and np.abs(part).max() <= 180 for part in parts)
    assert all(abs(a[-1][0]) == 180 and b[0] == [-a[-1][0], a[-1][1]] for a, b in pairwise(parts))
    assert [point["geometry"]["coordinates"][0] for point in points] == [179.9, -179.95, 179.97]
    assert sum(point["properties"].get("cost", 0) for point in points) == pytest.approx(result.cost)
    assert np.ptp(positions(result.problem)[:, 0]) < 1
    assert result.map().leaflet.center[1] == pytest.approx(180, abs=0.5)
    assert cut_at_180(np.array([[-0.1, 51], [0.1, 52]])) == [[[-0.1, 51], [0.1, 52]]]


def test_a_report_opens_with_the_answer_and_ends_with_the_assumptions(tmp_path, few_figures):
    case("stale-out", vehicle_capacity=9000).export(tmp_path)
    page = html.unescape((tmp_path / "report.html").read_text("utf-8"))
    assert re.search(r"</h1>\s*<div class=\"answer\"><p>Today, 1 vehicle brings [\d,]+ to 2 of 2 customers", page)
    headings = re.findall("<h2>(.*?)</h2>", page)
    assert headings[:3] == ["The routes", "What needs attention", "What each customer costs"]
    assert headings[-1] == "Assumptions" and "=auto" not in page and "as many as needed" in page


def test_no_sheet_has_the_name_that_excel_reserves(tmp_path):
    assert "sales history" in CalamineWorkbook.from_path(irplab.template("daily", tmp_path / "t.xlsx")).sheet_names


def office(folder, kind, *files):
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    subprocess.run(
        ["soffice", profile, "--headless", "--convert-to", kind, "--outdir", folder / "opened", *files],
        check=True,
        capture_output=True,
    )
    return [folder / "opened" / f"{file.stem}.{kind}" for file in files]


@pytest.mark.slow
@pytest.mark.skipif(not (shutil.which("soffice") and shutil.which("pdftotext")), reason="needs LibreOffice and Poppler")
def test_libreoffice_opens_the_workbooks_and_prints_a_drivers_day_on_one_page(tmp_path, cli, few_figures):
    names = [f"Shop {number}" for number in range(60)]
    sites = pd.DataFrame(
        {
            "name": ["Depot", *names],
            "lat": 52 + np.arange(61) / 999,
            "lon": 5.1234567,
            "address": "A long street in the town",
        }
    )
    problem = irplab.load("daily", sites, capacity=9, mean=1, periods=1, today="2026-03-02")
    today = irplab.evaluate(problem, {"routes": [route(*((name, 5) for name in names))]})
    replay = irplab.evaluate(two_shops(), {"routes": [route(("A", 5), period=period) for period in (1, 2, 3)]})
    books = [irplab.template(name, tmp_path / f"{name}.xlsx") for name in NAMES]
    for name, result in [("today", today), ("replay", replay)]:
        result.export(tmp_path / name)
        books.append((tmp_path / name / "plan.xlsx").rename(tmp_path / f"{name}.xlsx"))
    cli("sweep", "swap", "swap-6", "--method", "greedy", "--vary", "distance_cost=1,2", "--jobs", 1, "--out", tmp_path)
    books.append(tmp_path / "study.xlsx")

    opened = dict(zip((book.stem for book in books), office(tmp_path, "xlsx", *books), strict=True))
    for book in books:
        assert CalamineWorkbook.from_path(opened[book.stem]).sheet_names == CalamineWorkbook.from_path(book).sheet_names
    assert all(irplab.load(name, opened[name]) == irplab.load(name, tmp_path / f"{name}.xlsx") for name in NAMES)
    assert irplab.evaluate(problem, opened["today"]).cost == pytest.approx(today.cost)

    for printed, days in zip(
        office(tmp_path, "pdf", tmp_path / "today.xlsx", tmp_path / "replay.xlsx"), (1, 3), strict=True
    ):
        text = subprocess.run(["pdftotext", "-layout", printed, "-"], check=True, capture_output=True, text=True).stdout
        drivers = [page for page in text.split("\f") if page.lstrip().startswith("driver 1")]
        assert len(drivers) == days and "###" not in text
        assert "Mon 2026-03-02" in drivers[0] and "08:00" in drivers[0]
