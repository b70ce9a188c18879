"""A wrong or ambiguous file gets a message with its place, cause and remedy."""

import io
import zipfile

import openpyxl
import pytest

import irplab
from irplab.core.inputs import Column
from irplab.io.columns.sites import read_sites
from irplab.io.files import LARGEST_FILE
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.io.tables.workbook import LARGEST_UNPACKED

HEAD = "name,lat,lon,mean,std,capacity\nPlant,53,6,300,30,900\n"


def message(path, **settings):
    with pytest.raises(irplab.InputError) as caught:
        irplab.load("cyclic", path, **settings)
    return str(caught.value)


def test_all_wrong_rows_are_listed_at_once(write):
    rows = ["A,53,6,-5,1,9", "B,120,6,5,1,9", "", "C,53,6,#N/A,1,9", "A,53,6,5,1,9", "D,53,6,5,,9", ",53,6,5,1,9"]
    assert message(write(HEAD + "\n".join(rows))).splitlines() == [
        "sites.csv, row 3 (A): mean is -5, but cannot be negative. Correct it.",
        "sites.csv, row 4 (B): lat is 120, but must lie between -90 and 90. Correct it.",
        "sites.csv, row 6 (C): mean is '#N/A', which is not a number. Type the number alone.",
        "sites.csv, row 7 (A): row 3 has the same name. Give each site its own.",
        "sites.csv, row 8 (D): std is blank. Fill it in, or remove the row.",
        "sites.csv, row 9: the name is blank. Give the site a name, or remove the row.",
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "is empty"),
        (HEAD, "one for each customer"),
        (HEAD + "Ring road, east,53,6,5,1,9", "row 3 (Ring road): 7 cells under a header of 6"),
        (HEAD + '"A,53,6,5,1,9\nB,53,6,5,1,9\n', "row 3: a quote"),
        (HEAD + "A,53,6,5,1,", "row 3 (A): capacity is blank"),
        (HEAD + "A,53,6,inf,1,9", "not a number"),
        (HEAD.replace("mean", "meen") + "A,53,6,5,1,9", 'use columns={"mean": "meen"}'),
        (HEAD.replace("capacity", "mean") + "A,53,6,5,1,9", "could be the column mean"),
        (HEAD.replace("mean,std", "mean (t),std (kg)") + "A,53,6,5,1,9", "units"),
        ("name,role,x,y,mean,std\nA,depot,0,0,1,0\nB,depot,0,0,1,0\nC,,1,1,1,0", "takes one"),
        ("name,role,x,y,mean,std\nA,depot,0,0,1,0\nB,shop,0,0,1,0", "Write depot or customer"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text nor a workbook"),
        (b"PK\x03\x04 cut off", "damaged"),
    ],
)
def test_a_fault_is_named(write, content, words):
    assert words in message(write(content))


def test_a_number_with_two_meanings_needs_an_answer(write):
    path = write("name;x;y;mean;std\nD;0;0;1.250;0\nA;1;1;5;0")
    assert "could mean 1.25 or 1250" in message(path)
    assert [irplab.load("cyclic", path, decimal=mark).supply.mean for mark in ("point", "comma")] == [1.25, 1250]


def test_stock_above_capacity():
    table = Table.of("s.csv", [["name", "x", "y", "capacity", "stock"], ["D", 0, 0, 9, 9], ["A", 1, 1, 5, 6]])
    with pytest.raises(irplab.InputError, match=r"row 3 \(A\): stock is 6, above the capacity of 5"):
        read_sites(table, [Column("capacity", ""), Column("stock", "")], Reading(), has_distances=False)


def workbook(**cells):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["name", "x", "y", "mean", "std"], ["D", 0, 0, 1, 0], ["A", 1, 1, 1, 0]]:
        book.active.append(row)
    for place, value in cells.items():
        book.active[place] = value
    book.save(data)
    return data.getvalue()


def test_an_error_cell_in_a_workbook(write):
    assert "row 3 (A): mean is the error #N/A in cell D3" in message(write(workbook(D3="#N/A"), "s.xlsx"))


def test_a_stray_cell_does_not_fill_the_memory(write):
    assert "stray cells" in message(write(workbook(XFD1000000=1), "s.xlsx"))


def test_a_file_past_the_size_limit(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(LARGEST_FILE + 1)
    assert "limit of 100 MB" in message(tmp_path / "huge.csv")


def test_what_irplab_saved_opens_whatever_its_size(tmp_path, monkeypatch):
    result = irplab.solve(irplab.load("classic", "classic-3"), "every-period")
    result.save(tmp_path / "result.json")
    result.problem.save(tmp_path / "problem.json")
    monkeypatch.setattr("irplab.io.files.LARGEST_FILE", 100)
    assert irplab.load_result(tmp_path / "result.json").cost == result.cost
    assert irplab.load("classic", tmp_path / "problem.json") == result.problem


def test_a_small_workbook_that_unpacks_past_the_limit(write):
    path = write(workbook(), "s.xlsx")
    with (
        zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/big.xml", "w") as part,
    ):
        for _ in range(LARGEST_UNPACKED // 10**6 + 1):
            part.write(bytes(10**6))
    assert "unpacks to more than" in message(path)


def test_a_row_of_totals_is_left_out(write):
    problem = irplab.load("cyclic", write(HEAD + "A,53,6,5,1,9\nTotal,53,6,305,31,909"))
    assert "Total" not in problem.sites.names
    assert any("is a sum" in note for note in problem.reading)
