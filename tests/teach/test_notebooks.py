"""The notebooks as files, and their exercises. `make notebooks` executes them in full."""

import importlib.util
import json
import re
import subprocess
from functools import cache
from importlib.machinery import ModuleSpec

import pytest
from helpers import ROOT

from irplab.models import NAMES

NOTEBOOKS = sorted(path.name for path in (ROOT / "notebooks").glob("*.ipynb"))


def cells(notebook, tag=None):
    found = json.loads((ROOT / "notebooks" / notebook).read_text(encoding="utf-8"))["cells"]
    return found if tag is None else ["".join(c["source"]) for c in found if tag in c["metadata"].get("tags", [])]


@cache
def namespace(notebook):
    """An exercise may use only what the cells tagged `setup` define."""
    names = {}
    exec("\n".join(cells(notebook, "setup")), names)
    return names


def feedback(notebook, number, answer=""):
    """Run an exercise's cell, with `answer` put in just above the check on its last line."""
    start, _, check = cells(notebook, "exercise")[number - 1].rpartition("\n")
    names = dict(namespace(notebook))
    exec(f"{start}\n{answer}", names)
    return eval(check, names)


EXERCISES = [(name, number) for name in NOTEBOOKS for number in range(1, len(cells(name, "exercise")) + 1)]
WRONG = [
    ("00-start.ipynb", 1, "saving = 1", "too low"),
    ("00-start.ipynb", 2, "def best_interval(K, h, d, U): return 4", "does not fit"),
    ("00-start.ipynb", 2, "def best_interval(*_): return 1", "longer"),
    ("00-start.ipynb", 3, "cost = 150", "another one is cheaper"),
    ("02-consistent.ipynb", 1, "lost = 0", "too little"),
    ("02-consistent.ipynb", 2, "deliveries = plan((1, 1, 30))", "above its capacity"),
    ("02-consistent.ipynb", 2, "deliveries = plan((2, 2, 30))", "cheaper"),
    ("02-consistent.ipynb", 3, "def least_regular(a, p): return list(a)[-p:]", "further apart"),
    ("02-consistent.ipynb", 3, "def least_regular(a, p): return [max(t) for t in a.values()]", "no visit"),
    ("05-continuous.ipynb", 1, "chance = norm.sf(10, 7.5, 5 * 0.5**0.5)", "drawn once"),
    ("05-continuous.ipynb", 2, "hour = 1", "later"),
    ("05-continuous.ipynb", 2, "hour = 6", "cannot be there"),
    ("05-continuous.ipynb", 3, "def hand_over(room, on_board, _): return min(room, on_board)", "too little"),
    ("10-intraday.ipynb", 1, "expected = 0.2 / 5 * (20 - 40 * 5 / 12)", "Neither is 0"),
    ("10-intraday.ipynb", 2, "subperiod = 1", "too early"),
    ("10-intraday.ipynb", 3, "def my_policy(stock, period): return 1, 0", "shortage"),
    ("10-intraday.ipynb", 3, "def my_policy(stock, period): return 1, 5000", "vehicle_capacity"),
    ("12-daily.ipynb", 1, "cost = 1", "at its mean"),
    ("12-daily.ipynb", 2, "def stock_for(history, _): return history.quantile(0.95)", "the weekday matters"),
    ("12-daily.ipynb", 3, "", "most on shortage"),
    (
        "12-daily.ipynb",
        3,
        "def my_policy(_): return [{'stops': [{'site': 'Store 2', 'quantity': 999}]}]",
        "has room for",
    ),
    ("01-classic.ipynb", 1, "cost = 220", "transport alone"),
    ("01-classic.ipynb", 2, "plan = {'routes': []}", "runs out"),
    ("01-classic.ipynb", 2, "plan = irplab.solve(filling, 'every-period').plan", "cheaper"),
    ("01-classic.ipynb", 3, "def fewest_visits(*_): return 0", "too few"),
    ("01-classic.ipynb", 3, "def fewest_visits(*_): return 9", "cut off"),
    ("01-classic.ipynb", 4, "def worst(routes, distances): return [1, 2, 3]", "longer detours"),
    ("01-classic.ipynb", 4, "def worst(routes, distances): return [0]", "three different"),
    ("06-cyclic.ipynb", 1, "level = 1000", "safety stock"),
    ("06-cyclic.ipynb", 1, "level = 4 * (250 + norm.ppf(0.99) * 50)", "Variances add"),
    ("06-cyclic.ipynb", 1, "level = 'a lot'", "one number"),
    ("06-cyclic.ipynb", 2, "days = [1, 3, 5, 7]", "above all on purchasing"),
    ("06-cyclic.ipynb", 2, "days = [1]", "base stock"),
    ("06-cyclic.ipynb", 3, "def buy_up_to(day, position): return position", "Get below"),
    ("07-cyclic-case-study.ipynb", 1, "truck = 100", "no plan"),
    ("07-cyclic-case-study.ipynb", 1, "truck = 200", "smaller truck"),
    ("07-cyclic-case-study.ipynb", 2, "rent = 10", "too low"),
    ("07-cyclic-case-study.ipynb", 3, "def stagger(loads): return [0] * len(loads)", "Delaying row"),
    ("08-dynamic.ipynb", 1, "cost = problem.round_trip[1] + 24", "more than one vehicle"),
    ("08-dynamic.ipynb", 2, "rent = 1", "too low"),
    ("08-dynamic.ipynb", 3, "", "most on shortage"),
    ("08-dynamic.ipynb", 3, "def my_policy(stocks): return {'A': 8}", "Constraint 1"),
    ("09-dynamic-learning.ipynb", 1, "weight = 9", "That is δ"),
    ("09-dynamic-learning.ipynb", 2, "powers = [8, 9]", "Get within"),
    ("09-dynamic-learning.ipynb", 3, "def value(site, stock): return 0", "most on shortage"),
    ("04-fuel.ipynb", 1, "compartments = 3", "That is the mean"),
    ("04-fuel.ipynb", 1, "compartments = 9", "fewer"),
    ("04-fuel.ipynb", 2, "saving = 1", "too low"),
    ("04-fuel.ipynb", 3, "def cut(*_): return 0, 0", "does not touch"),
    ("04-fuel.ipynb", 3, "def cut(*_): return 2500, 0", "cut off"),
    ("04-fuel.ipynb", 4, "def load(gains, _): return [1] * len(gains)", "is possible"),
    ("03-swap.ipynb", 1, "lost = 0", "whole hour"),
    ("03-swap.ipynb", 2, "plan = {'moves': []}", "above all in shortage"),
    ("03-swap.ipynb", 2, "plan = {'moves': [move(1, 'T1')]}", "stands at"),
    ("03-swap.ipynb", 3, "def follow(*_): return {}", "No itinerary"),
    ("03-swap.ipynb", 3, "def follow(start, _): return {t: [p] for p, t in start.items()}", "should be"),
]


@pytest.mark.parametrize("notebook", NOTEBOOKS)
def test_a_notebook_has_three_exercises_no_outputs_and_working_links(notebook):
    exercises = cells(notebook, "exercise")
    if notebook not in ("11-what-if.ipynb", "13-project.ipynb"):  # one has no code to write, and one is all exercise
        assert len(cells(notebook, "solution")) == len(exercises) >= 3
        assert any("def " in cell for cell in exercises)
        assert cells(notebook, "setup")[0].startswith("FULL = False")
    opening = "".join(cells(notebook)[0]["source"])
    assert opening.startswith(f"# {int(notebook[:2])}. ")
    assert all(f"**{word}:**" in opening for word in ("Needs", "Teaches", "Takes"))
    assert not any(cell.get("outputs") for cell in cells(notebook))
    text = "".join(line for cell in cells(notebook) for line in cell["source"])
    assert set(re.findall(r"\]\((\S+\.ipynb)\)", text)) <= set(NOTEBOOKS)


@pytest.mark.parametrize(("notebook", "number"), EXERCISES)
def test_the_solution_passes_and_the_blank_does_not(notebook, number):
    (solution,) = re.findall(r"```python\n(.*?)```", cells(notebook, "solution")[number - 1], re.DOTALL)
    solved = feedback(notebook, number, solution)
    assert solved.right, solved.message
    assert not feedback(notebook, number).right


@pytest.mark.parametrize(("notebook", "number", "answer", "words"), WRONG)
def test_a_wrong_answer_hears_why(notebook, number, answer, words):
    said = feedback(notebook, number, answer)
    assert not said.right
    assert words in said.message


def test_every_exercise_is_tried_with_a_wrong_answer():
    assert {(notebook, number) for notebook, number, *_ in WRONG} == set(EXERCISES)


def test_every_notebook_starts_with_the_same_cell_which_installs_only_where_the_kit_is_missing(monkeypatch):
    firsts = {"".join(next(c["source"] for c in cells(name) if c["cell_type"] == "code")) for name in NOTEBOOKS}
    (install,), commands = firsts, []
    monkeypatch.setattr(subprocess, "check_call", commands.append)
    exec(install, {})
    assert commands == [] and cells(NOTEBOOKS[0], "install") == [install]
    for found in (None, ModuleSpec("irplab", None, is_package=True)):  # nothing, or a mere folder of that name
        monkeypatch.setattr(importlib.util, "find_spec", lambda name, found=found: found)
        exec(install, {"input": lambda question: " https://example.org/irplab "})
    assert [command[-1] for command in commands] == ["git+https://example.org/irplab"] * 2


@pytest.mark.parametrize("notebook", NOTEBOOKS)
def test_a_notebook_imports_only_what_the_packages_offer(notebook):
    allowed = {"irplab", "irplab.teach", *(f"irplab.models.{name}" for name in NAMES)}
    text = "\n".join("".join(cell["source"]) for cell in cells(notebook))
    assert not re.findall(r"import irplab\.|irplab\.(?:core|io|algorithms|report|routing|study|models\.\w+)\.\w", text)
    for module, in_brackets, on_one_line in re.findall(r"from (irplab\S*) import (?:\(([^)]*)\)|(.*))", text):
        names = {each.split()[0] for each in (in_brackets or on_one_line).split(",") if each.strip()}
        assert module in allowed and names <= set(importlib.import_module(module).__all__)
