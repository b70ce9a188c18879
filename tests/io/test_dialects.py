"""However a table is saved, it reads back equal. Whatever else a file holds, the error is our own."""

import csv
import io
from contextlib import suppress

import pandas as pd
import pytest
from helpers import INPUTS, load
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import irplab
from irplab.io.spreadsheets import xlsx_bytes

MANY = settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
TITLES = {
    "name": ["name", "NAME", "Station"],
    "lat": ["lat", "Latitude", "Latitude (°)"],
    "lon": ["lon", "Lng", "LONGITUDE"],
    "mean": ["mean", "Demand (kg/day)", "mean_demand"],
    "std": ["std", "Std. dev.", "StandardDeviation"],
    "capacity": ["capacity", "Tank size [kg]", " Capacity "],
}
NAMES = ["007", "7", "1e3", "NA", "null", "=North", "a, b", "a; b", 'the "Yard"', "two\nlines", "Mandelân", "#1", "1,5"]
quantities = st.integers(0, 10**8).map(lambda cents: cents / 100)
degrees = st.integers(-8900, 8900).map(lambda hundredths: hundredths / 100)


@st.composite
def records(draw):
    names = draw(st.lists(st.sampled_from(NAMES), min_size=2, max_size=6, unique=True))
    columns = {"lat": degrees, "lon": degrees, "mean": quantities, "std": quantities, "capacity": quantities}
    return [{"name": name} | draw(st.fixed_dictionaries(columns)) for name in names]


@st.composite
def saved(draw, rows):
    def pick(*options):
        return draw(st.sampled_from(options))

    separator, order = pick(",", ";", "\t"), draw(st.permutations(list(TITLES)))
    layout, marks = pick("{:.2f}", "{:,.2f}"), str.maketrans(",.", pick(",.", ".,", " ,", "'."))
    grid = [[pick(*TITLES[key]) for key in order]]
    grid += [[row[key] if key == "name" else layout.format(row[key]).translate(marks) for key in order] for row in rows]
    if draw(st.booleans()):  # an empty column, or a saved pandas index
        grid = [[pick("", str(number - 1)) if number else "", *row] for number, row in enumerate(grid)]
    grid.insert(draw(st.integers(0, len(grid))), [""] * len(grid[0]))
    text, end = io.StringIO(), pick("\n", "\r\n", "\r")
    text.write(pick("", f"sep={separator}{end}") + pick("", f"Stations, March 2026{end}"))
    quoting = pick(csv.QUOTE_MINIMAL, csv.QUOTE_ALL) if end != "\r" else csv.QUOTE_ALL
    csv.writer(text, delimiter=separator, lineterminator=end, quoting=quoting).writerows(grid)
    return text.getvalue().encode(pick("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"))


@MANY
@given(rows=records(), data=st.data())
def test_a_table_in_any_dialect_reads_back_equal(write, rows, data):
    read = irplab.load("cyclic", write(data.draw(saved(rows)))).sites.to_records()
    assert [{key: record[key] for key in TITLES} for record in read] == rows


def clean_frame():
    return pd.read_csv(INPUTS / "clean.csv", dtype={"name": str})


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_a_workbook_with_several_sheets(tmp_path, suffix):
    sites = clean_frame().drop(columns=["lat", "lon"]).replace("=North", "North")  # pandas would write a formula
    history, path = pd.read_csv(INPUTS / "history.csv", dtype=str), tmp_path / f"all.{suffix}"
    expected = load(sites, distances=load().distances.round(1), history=INPUTS / "history.csv")
    names = expected.sites.names
    parameters = pd.Series({name: getattr(expected, name) for name in expected.given}, name="Value")
    with pd.ExcelWriter(path) as book:
        pd.DataFrame(expected.distances, names, names).to_excel(book, sheet_name="Distances (km)")
        sites.to_excel(book, sheet_name="Sheet1", startrow=2, startcol=1)
        parameters.rename_axis("Parameter").to_excel(book, sheet_name="Parameters")
        history.to_excel(book, sheet_name="History", index=False)
    assert irplab.load("cyclic", path) == expected


@pytest.mark.parametrize("change", [lambda f: f, lambda f: f.set_index("name"), lambda f: f.convert_dtypes()])
def test_a_dataframe(change):
    assert load(change(clean_frame())) == load()


def test_aligned_columns_of_text(write):
    rows = [clean_frame().columns, *clean_frame().to_numpy()]
    assert load(write("\n".join("".join(f"{cell!s:18}" for cell in row) for row in rows), "sites.txt")) == load()


@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Łódź Północ"), ("cp1251", "Москва Северная")])
def test_another_code_page_is_named_and_can_be_set(write, encoding, name):
    path = write(f"name,x,y,mean,std\nD,0,0,1,0\n{name},1,1,1,0\n".encode(encoding))
    guessed = irplab.load("cyclic", path)
    assert "use encoding=" in " ".join(guessed.reading + guessed.warnings)
    assert irplab.load("cyclic", path, encoding=encoding).sites.names[1] == name


SAMPLES = {
    "sites": [(INPUTS / name).read_bytes() for name in ("clean.csv", "dutch-excel.csv", "depot-last.csv")],
    "distances": [(INPUTS / name).read_bytes() for name in ("roads.csv", "roads-bare.csv")],
    "history": [(INPUTS / "history.csv").read_bytes()],
    "params": [(INPUTS / "params.toml").read_bytes()],
}
SAMPLES["sites"] += [path.read_bytes() for path in sorted(INPUTS.parent.glob("saved/*/cyclic*.json"))]
SAMPLES["sites"].append(xlsx_bytes({"sites": [list(clean_frame()), *clean_frame().to_numpy().tolist()]}))


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    pieces = st.binary(max_size=4) | st.sampled_from([b'"', b",", b"\n", b"-", b"1e999", b"9" * 400, b"null", b"[]"])
    for _ in range(draw(st.integers(1, 4))):
        at = draw(st.integers(0, len(data)))
        data = data[:at] + draw(pieces) + data[at + draw(st.sampled_from([0, 1, 3, 40])) :]
    return data


@pytest.mark.parametrize("role", SAMPLES)
@MANY
@given(data=st.data())
def test_any_bytes_give_a_problem_or_our_own_error(write, role, data):
    path = write(data.draw(st.binary(max_size=200) | damaged(SAMPLES[role])))
    source, others = (path, {}) if role == "sites" else (INPUTS / "clean.csv", {role: path})
    with suppress(irplab.InputError):
        problem = irplab.load("cyclic", source, **others)
        assert all(isinstance(warning, str) for warning in problem.warnings)
        assert (problem.distances >= 0).all()
