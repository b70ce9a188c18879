"""Saying what a file means, and what is guessed or asked for where nobody does."""

import json
import re
import shlex
import zipfile

import openpyxl
import pandas as pd
import pytest
from helpers import INPUTS

import irplab
from irplab.io.datasets import datasets

ODD = "Foo,Bar,Baz,Qux,Zed\nYard,0,0,30,1\nAlder,3,4,10,50\nBirch,5,1,12,60\n"
COLUMNS = {"x": "Bar", "y": "Baz", "mean": "Qux", "capacity": "Zed"}
ROWS = [line.split(",") for line in ODD.splitlines()]
PLAIN = [["name", "x", "y", "mean"], ["Yard", 0, 0, 30], ["Alder", 3, 4, 10], ["Birch", 5, 1, 12]]
MODELS = ["classic", "consistent", "continuous", "cyclic", "dynamic", "fuel", "intraday"]


def figures(problem):
    return [problem.sites.names, *(problem.sites[name][1:].tolist() for name in ("x", "y", "mean", "capacity"))]


RIGHT = [("Yard", "Alder", "Birch"), [3, 5], [4, 1], [10, 12], [50, 60]]


@pytest.fixture
def book(tmp_path):
    def save(**sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_columns_can_be_named_in_every_place(write, book, cli):
    pairs = list(COLUMNS.items())
    toml = "[columns]\n" + "".join(f'{name} = "{title}"\n' for name, title in pairs)
    assert figures(irplab.load("classic", write(ODD), columns=COLUMNS)) == RIGHT
    assert figures(irplab.load("classic", write(ODD), write(toml, "params.toml"))) == RIGHT
    assert figures(irplab.load("classic", book(sites=ROWS, columns=pairs))) == RIGHT
    assert (
        figures(irplab.load("classic", book(sites=ROWS, parameters=[(f"columns.{n}", t) for n, t in pairs]))) == RIGHT
    )
    flags = [part for name, title in pairs for part in ("--column", f"{name}={title}")]
    saved = write(cli("check", "classic", write(ODD), *flags, "--json").out, "problem.json")
    assert figures(irplab.load("classic", saved)) == RIGHT


def test_the_other_settings_can_stand_in_a_file(write, book):
    levels = [["date", "site", "quantity"], *([f"2026-03-0{d}", "Alder", 50 - 4 * d] for d in (1, 2, 3))]
    settings = {"history_kind": "levels", "depot": "1,1", "sheet": "north", "capacity": 99}
    toml = write("".join(f'{name} = "{value}"\n' for name, value in settings.items()), "params.toml")
    sheets = {"south": PLAIN[:3], "north": PLAIN, "history": levels}
    for problem in (
        irplab.load("classic", book(**sheets), toml),
        irplab.load("classic", book(**sheets, parameters=list(settings.items()))),
    ):
        assert problem.sites.names == ("Depot", "Yard", "Alder", "Birch")
        assert problem.sites["mean"][1:].tolist() == [30, 4, 12]


def test_an_empty_title_means_no_such_column(write):
    sites = write("name,x,y,mean,capacity\nYard,0,0,30,\nAlder,3,4,10,2\n")
    problem = irplab.load("classic", sites, columns={"capacity": None}, capacity=50)
    assert "capacity" not in problem.sites.columns and not problem.warnings


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"maen": "Qux"}, "mean"), ({"mean": "Quxx"}, "Qux'?"), ("Qux", "must give a title for each name")],
)
def test_a_slip_in_columns_is_an_error(write, columns, message):
    with pytest.raises(irplab.InputError, match=message):
        irplab.load("classic", write(ODD), columns=columns)


def test_the_flags_in_an_error_can_be_pasted(write, cli):
    sites = write("Shop,Lat,Lon,Winter Demand,Summer Demand,Tank\nYard,50,8,,,\nAlder,50.1,8,10,20,99\n")
    status, _, err = cli("check", "classic", sites)
    flags = re.findall(r'--column \S+="[^"]*"', err)
    assert status == 2 and len(flags) == 2
    assert json.loads(cli("check", "classic", sites, *shlex.split(flags[1]), "--json").out)["sites"][1]["mean"] == 20


@pytest.mark.parametrize(
    "titles",
    [
        "Filiale,Breitengrad,Längengrad,Tagesverbrauch,Tankgröße",
        "Nom du magasin,Latitude GPS,Longitude GPS,Consommation moyenne,Capacité cuve",
        "Název,Zeměpisná šířka,Zeměpisná délka,Denní spotřeba,Kapacita nádrže",
        "İstasyon,Enlem,Boylam,Günlük Satış,Tank Kapasitesi",
        "atm_name,geo_lat,geo_lng,avgWithdrawals,maxCapacity",
        "Pump Name,Pump Latitude,Pump Longitude,Pump Usage (L/day),Pump Capacity (L)",
    ],
)
def test_titles_in_other_words(write, titles):
    sites = irplab.load("classic", write(f"{titles}\nYard,50,8,,\nAlder,51,9,10,70\n")).sites
    assert [sites[name][1] for name in ("lat", "lon", "mean", "capacity")] == [51, 9, 10, 70]


@pytest.mark.parametrize("model", MODELS)
def test_numbers_that_go_unused_beside_a_default(write, model):
    sites = write("name,x,y,mean,std,Zed\nDepot,0,0,,,\nAlder,3,4,2,0.5,7\n")
    try:
        told = " ".join(irplab.load(model, sites).warnings)
    except irplab.InputError as error:  # where capacity has no default
        told = str(error)
    assert "capacity" in told and 'columns={"capacity": "Zed"}' in told
    assert not any("'Zed'" in w for w in irplab.load(model, sites, columns={"capacity": "Zed"}).warnings)


def test_margins_and_wide_digits(write):
    rows = "Yard,0,0,,\nAlder,３,４,１０,５０\nBirch,5,1,12,60\n"
    text = f"name,x,y,mean,capacity\n,km,km,L/day,L\n{rows}Total,,,22,110\n"
    problem = irplab.load("classic", write(text))
    assert figures(problem) == RIGHT
    assert "units" in problem.reading[0] and "sum of the others" in problem.reading[1]


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Plzeň", "České Budějovice", "Třebíč"]),
        ("cp1250", ["Přerov", "Brno"]),
        ("cp1250", ["Kroměříž", "Brno"]),
        ("cp1250", ["Łódź", "Gdańsk", "Częstochowa"]),
        ("cp1254", ["Eskişehir", "Muğla", "Diyarbakır"]),
        ("cp1254", ["İzmir", "Çorum"]),
        ("cp1252", ["Besançon", "Orléans", "Sète"]),
        ("cp1252", ["Tromsø", "Århus", "Køge"]),
        ("cp1252", ["A Coruña", "São Paulo", "Düsseldorf"]),
        ("cp1251", ["Новосибирск", "Екатеринбург", "Нижний Новгород"]),
        ("cp932", ["さいたま北の店", "東京ガソリンスタンド", "大阪みなみ店"]),
    ],
)
def test_names_in_their_windows_code_page(write, encoding, names):
    text = "name,x,y,mean\nDepot,0,0,\n" + "".join(f"{name},1,{row},5\n" for row, name in enumerate(names))
    assert list(irplab.load("classic", write(text.encode(encoding)), capacity=9).sites.names[1:]) == names


@pytest.mark.parametrize("content", ["#N/A", "#REF!", "=1+1"])
@pytest.mark.parametrize("sheet", ["sites", "distances", "history", "demand", "parameters"])
def test_a_broken_cell_in_any_sheet(book, sheet, content):
    sheets = {
        "sites": [["name", "mean", "capacity"], ["Yard", 30, None], ["Alder", 10, 50]],
        "distances": [["", "Yard", "Alder"], ["Alder", 5, 0], ["Yard", 0, 5]],
        "history": [["date", "site", "quantity"], ["2026-03-01", "Alder", 4], ["2026-03-02", "Alder", 6]],
        "demand": [["site", "period", "mean"], ["Alder", 1, 4], ["Alder", 2, 4]],
        "parameters": [["name", "value"], ["periods", 2], ["vehicles", 2]],
    }
    sheets[sheet][2][-1] = content
    with pytest.raises(irplab.InputError, match=rf"{re.escape(content)} in cell [BC]3"):
        irplab.load("classic", book(**sheets))


def test_a_broken_cell_that_nothing_reads_does_no_harm(book):
    rows = [[*row, "#N/A" if number else "remark"] for number, row in enumerate(PLAIN)]
    assert irplab.load("classic", book(sites=rows), capacity=50).sites["mean"].tolist() == [30, 10, 12]


def test_a_broken_cell_in_an_ods_file(tmp_path):
    def cell(value):
        if value == 12:
            marks = 'table:formula="of:=1/0" office:value-type="string" office:string-value=""'
            return f'<table:table-cell {marks} calcext:value-type="error"><text:p>#DIV/0!</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    spaces = [f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")]
    spaces.append('xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"')
    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in PLAIN)
    body = f'<office:spreadsheet><table:table table:name="sites">{rows}</table:table></office:spreadsheet>'
    with zipfile.ZipFile(tmp_path / "sites.ods", "w") as ods:
        ods.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        ods.writestr("META-INF/manifest.xml", "<manifest/>")
        tag = "office:document-content"
        ods.writestr("content.xml", f"<{tag} {' '.join(spaces)}><office:body>{body}</office:body></{tag}>")
    with pytest.raises(irplab.InputError, match="#DIV/0! in cell D4"):
        irplab.load("classic", tmp_path / "sites.ods")


@pytest.mark.parametrize("model", MODELS)
def test_vrplib_in_every_model(model):
    extra = {"history": pd.DataFrame({"date": ["2026-03-01", "2026-03-02"], "2": [1, 3], "3": [1, 3]})}
    problem = irplab.load(model, INPUTS / "reading/formats/tiny.vrp", **extra)
    assert problem.sites.names == ("1", "2", "3") and problem.distances[0, 1] == 5


# What is shown before solving.


@pytest.mark.parametrize("name", sorted(datasets()))
def test_check_shows_every_dataset(cli, name):
    problem = irplab.load(datasets()[name].model, name)
    status, out, err = cli("check", datasets()[name].model, name)
    assert status == 0 and "default" not in err
    for shown in (out, problem._repr_html_()):
        assert "cover" in shown and all(default in shown for default in problem.defaults)


def test_check_tells_columns_cover_and_defaults(write, cli):
    sites = write("Shop,x,y,Usage,Tank Size,Colour,open\nDepot,0,0,,,,\n<b>A</b>,3,4,10,45,red,08:00\n")
    lines = [line.split() for line in cli("check", "consistent", sites).out.splitlines()]
    assert ["sites.csv", "Usage", "mean"] in [line[:3] for line in lines]
    assert ["sites.csv", "Colour", "unused", "holds", "text"] in lines
    customer = next(line for line in lines if line[:1] == ["<b>A</b>"])
    assert {"10", "45", "4.5", "480"} <= set(customer)
    assert ["vehicle_capacity", "2000"] in [line[:2] for line in lines]
    assert "&lt;b&gt;A" in irplab.load("consistent", sites)._repr_html_()


def test_a_saved_problem_remembers_how_it_was_read(write, tmp_path):
    problem = irplab.load("classic", write(ODD), columns=COLUMNS)
    problem.save(tmp_path / "problem.json")
    assert irplab.load("classic", tmp_path / "problem.json").summary() == problem.summary()


@pytest.mark.parametrize(
    ("titles", "cells", "words"),
    [
        ("Delivery from,Delivery until", "08:00,11:00", "the times in 'Delivery from', 'Delivery until' are not used"),
        ("Time window,Colour", "08:00-11:00,red", "the times in 'Time window' are not used"),
        ("Current level,Colour", "45%,red", "the numbers in 'Current level' are not used"),
        ("stock,Colour", "0.45,red", "If it holds shares"),
        ("Service time (h),open", "0.5,08:00", "'Service time (h)' is not in minutes"),
        ("open,close", "0800,1200", "0800 in 'open' is read as the number 800"),
    ],
)
def test_figures_that_would_be_lost_or_misread_are_told(write, titles, cells, words):
    sites = write(f"name,x,y,mean,capacity,{titles}\nDepot,0,0,,,,\nA,1,1,10,100,{cells}\n")
    assert words in " ".join(irplab.load("consistent", sites).warnings)


def test_degrees_under_x_and_y(write):
    sites = write("name,X,Y,mean,capacity\nDepot,4.8952,52.3702,,\nA,5.1214,52.0907,10,100\n")
    assert 'columns={"lon": "X", "lat": "Y"}' in irplab.load("classic", sites).warnings[0]
    assert irplab.load("classic", sites, columns={"lon": "X", "lat": "Y"}).distances[0, 1] == pytest.approx(34.7, 0.01)


def test_a_station_called_total_stays(write):
    sites = write("name,x,y,mean,capacity\nDepot,0,0,,\nNorth,1,2,10,100\nSouth,3,4,20,100\nTotal,5,6,25,150\n")
    assert irplab.load("classic", sites).sites.names[-1] == "Total"


def test_a_depot_in_the_last_row_gets_the_right_advice(write):
    with pytest.raises(irplab.InputError, match='use depot="Depot"'):
        irplab.load("classic", write("name,x,y,mean,capacity\nA,1,2,10,100\nB,3,4,20,100\nDepot,0,0,,\n"))


def test_a_parameters_name_and_unit_in_a_workbook(book):
    assert irplab.load("swap", book(sites=PLAIN, parameters=[("swap_hours", 0.75)])).swap_hours == 0.75
    problem = irplab.load("fuel", book(sites=PLAIN, parameters=[("Max duration (h)", 8)]))
    assert "'Max duration (h)' is not in minutes" in problem.warnings[0]


@pytest.mark.parametrize(("text", "minutes"), [("9:00 AM", 540), ("12:30 pm", 750), ("12 AM", 0), ("8h30", 510)])
def test_times_of_day(write, text, minutes):
    sites = write(f"name,x,y,mean,capacity,open\nDepot,0,0,,,\nA,1,1,10,100,{text}\n")
    assert irplab.load("consistent", sites).sites["open"][1] == minutes
