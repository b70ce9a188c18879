import shutil
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import nbformat
import pytest
from helpers import ROOT
from served import lab_server

import irplab
from irplab.report.figures import new_figure
from irplab.teach import lab
from irplab.teach.widgets import DayPicker, Explorer, slider


def test_lab_updates_its_copies_but_never_a_changed_one(tmp_path, monkeypatch):
    shipped, folder = shutil.copytree(ROOT / "notebooks", tmp_path / "shipped"), tmp_path / "mine"
    monkeypatch.setattr(lab, "bundled", lambda _: shipped)
    first, second, *_ = sorted(path.name for path in shipped.glob("*.ipynb"))
    assert lab.copy_notebooks(folder) == []
    (folder / first).write_text("my work")
    for name in (first, second):
        (shipped / name).write_text("a new release")
    assert lab.copy_notebooks(folder) == [first]
    assert [(folder / name).read_text() for name in (first, second)] == ["my work", "a new release"]


def test_lab_removes_only_untouched_copies_of_notebooks_that_are_gone(tmp_path, monkeypatch):
    shipped, folder = shutil.copytree(ROOT / "notebooks", tmp_path / "shipped"), tmp_path / "mine"
    monkeypatch.setattr(lab, "bundled", lambda _: shipped)
    lab.copy_notebooks(folder)
    for name in ("00-start.ipynb", "own.ipynb"):
        (folder / name).write_text("my work")
    for path in shipped.glob("*.ipynb"):
        path.unlink()
    lab.copy_notebooks(folder)
    assert {path.name for path in folder.glob("*.ipynb")} == {"00-start.ipynb", "own.ipynb"}


def test_without_solutions_the_hints_and_exercises_stay(cli, tmp_path):
    assert (
        cli("lab", tmp_path, "--copy-only").status == cli("lab", tmp_path, "--no-solutions", "--copy-only").status == 0
    )
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        whole, graded = (each.read_text(encoding="utf-8") for each in (path, tmp_path / path.name))
        nbformat.validate(nbformat.reads(graded, 4))
        assert "Solution" not in graded
        assert graded.count("Hint") == graded.count('"exercise"') == whole.count("Solution")


def test_a_button_shows_the_progress_of_its_solve(example):
    seen = []
    explorer = Explorer(lambda: irplab.solve(example, rounds=2).plot(), button="Solve", opening=(None, ""))
    explorer.progress.label.observe(lambda change: seen.append((change.new, explorer.buttons[0].disabled)), "value")
    explorer.buttons[0].click()
    assert any(label.startswith("joint") and busy for label, busy in seen)
    assert (explorer.progress.view.layout.visibility, explorer.buttons[0].disabled) == ("hidden", False)


def test_lab_listens_on_localhost_and_needs_its_token(tmp_path):
    with lab_server(tmp_path) as info:
        assert info["hostname"] == "127.0.0.1"
        contents, opener = f"{info['url']}api/contents", build_opener(ProxyHandler({}))
        with pytest.raises(HTTPError, match="403"):
            opener.open(contents, timeout=60)
        assert b".ipynb" in opener.open(f"{contents}?token={info['token']}", timeout=60).read()


def test_an_explorer_redraws_and_explains_a_bad_setting(example):
    def draw(price, days):
        figure, axes = new_figure(size=(2, 2))
        axes.plot([0, example.replace(sell_price=price).sell_price])
        return figure, f"<{days}>"

    price, days = slider(example, "sell_price", 0, 20, 1), DayPicker("days", "ABC", [1])
    explorer = Explorer(draw, price=price, days=days)
    first = explorer.image.value
    assert "image/png" in explorer._repr_mimebundle_()
    price.value, days.buttons[2].value = 5, True
    assert explorer.image.value != first
    assert "&lt;[1, 3]&gt;" in explorer.caption.value
    price.value = 20
    assert "above buy_price" in explorer.caption.value
