import csv
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from matplotlib.text import Text

import irplab
from irplab.report.figures import png

NAMES = ["$a_1$ plant", "=North", "<b>", "007", "$\\broken{$", "'@home"]


@pytest.fixture(scope="module")
def result():
    sites = pd.DataFrame({"name": NAMES, "x": range(6), "y": [0, 3, 1, 4, 2, 5], "mean": [750] + [150] * 5, "std": 20})
    return irplab.solve(irplab.load("cyclic", sites), "grid-search", eta1=[0], eta2=[0])


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.export(tmp_path_factory.mktemp("out") / "new")[0].parent


def test_every_file_is_written(folder):
    figures = {f"{kind}.png" for kind in ("routes", "calendar", "stocks", "policy", "eta")}
    assert {path.name for path in folder.iterdir()} == {"result.json", "plan.csv", "plan.xlsx", "report.html", *figures}


@pytest.mark.parametrize("name", ["result.json", "plan.csv", "plan.xlsx"])
def test_a_written_plan_reads_back(result, folder, name):
    assert irplab.evaluate(result.problem, folder / name).plan == result.plan


def test_a_planners_own_table(example, example_result, write):
    rows = [f"{day};A;{site}" for day in ("Mon", "Thursday", "Sa") for site in "12"]
    path = write("\n".join(["Weekday;Truck;Station", *rows, *(f"{day};A;3" for day in (2, 3, 5, 7))]), "ours.csv")
    assert irplab.evaluate(example, path).costs == example_result.costs
    with pytest.raises(irplab.InputError, match=r"row 2 .*day is '8'.*\n.*row 3: Unknown site '9'"):
        irplab.evaluate(example, write("day,cluster,site\n8,A,1\n1,A,9"))


def test_a_name_is_no_formula(folder):
    cells = [cell for sheet in openpyxl.load_workbook(folder / "plan.xlsx") for row in sheet for cell in row]
    assert not any(cell.data_type == "f" for cell in cells)
    assert set(NAMES[1:]) <= {cell.value for cell in cells}
    rows = csv.reader((folder / "plan.csv").read_text("utf-8-sig").splitlines())
    assert not any(cell.startswith(("=", "@", "+")) for row in rows for cell in row)


def test_a_name_is_no_markup_and_the_report_stands_alone(result, folder):
    report = (folder / "report.html").read_text("utf-8")
    for page in (report, result._repr_html_()):
        assert "&lt;b&gt;" in page
        assert page.count("<b>") == page.count("</b>")
        assert "$a_1$" not in page
    assert set(re.findall(r'(?:src|href)="([^,"]*)', report)) == {"data:image/png;base64"}


@pytest.mark.parametrize("kind", ["routes", "stocks"])
def test_a_name_is_no_maths(result, kind):
    figure = result.plot(kind)
    png(figure)  # the broken formula would raise here
    assert r"\$a_1\$ plant" in [text.get_text() for text in figure.findobj(Text)]


def test_a_failed_write_leaves_the_old_file(result, write, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = write("old", "result.json")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(irplab.InputError, match="No space left"):
        result.save(path)
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("result.json", "old")]


def test_an_infeasible_result_still_gets_its_report(example, tmp_path):
    written = irplab.solve(example.replace(capacity=10)).export(tmp_path)
    assert [Path(path).name for path in written] == ["result.json", "report.html"]
    assert "Raise capacity" in written[1].read_text("utf-8")
