"""The notebooks as files, and their exercises. `make notebooks` executes them in full."""

import json
import re
from functools import cache

import pytest
from helpers import ROOT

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
    ("classic-1-model.ipynb", 1, "cost = 220", "transport alone"),
    ("classic-1-model.ipynb", 2, "plan = {'routes': []}", "runs out"),
    ("classic-1-model.ipynb", 2, "plan = irplab.solve(filling, 'every-period').plan", "cheaper"),
    ("classic-1-model.ipynb", 3, "def fewest_visits(*_): return 0", "too few"),
    ("classic-1-model.ipynb", 3, "def fewest_visits(*_): return 9", "cut off"),
    ("classic-1-model.ipynb", 4, "def worst(routes, distances): return [1, 2, 3]", "longer detours"),
    ("classic-1-model.ipynb", 4, "def worst(routes, distances): return [0]", "three different"),
    ("cyclic-1-model.ipynb", 1, "level = 1000", "safety stock"),
    ("cyclic-1-model.ipynb", 1, "level = 4 * (250 + norm.ppf(0.99) * 50)", "Variances add"),
    ("cyclic-1-model.ipynb", 1, "level = 'a lot'", "one number"),
    ("cyclic-1-model.ipynb", 2, "days = [1, 3, 5, 7]", "above all on purchasing"),
    ("cyclic-1-model.ipynb", 2, "days = [1]", "base stock"),
    ("cyclic-1-model.ipynb", 3, "def buy_up_to(day, position): return position", "Get below"),
    ("cyclic-2-case-study.ipynb", 1, "truck = 100", "no plan"),
    ("cyclic-2-case-study.ipynb", 1, "truck = 200", "smaller truck"),
    ("cyclic-2-case-study.ipynb", 2, "rent = 10", "too low"),
    ("cyclic-2-case-study.ipynb", 3, "def stagger(loads): return [0] * len(loads)", "Delaying row"),
    ("dynamic-1-mdp.ipynb", 1, "cost = problem.round_trip[1] + 24", "more than one vehicle"),
    ("dynamic-1-mdp.ipynb", 2, "rent = 1", "too low"),
    ("dynamic-1-mdp.ipynb", 3, "", "most on shortage"),
    ("dynamic-1-mdp.ipynb", 3, "def my_policy(stocks): return {'A': 8}", "Constraint 1"),
    ("dynamic-2-learning.ipynb", 1, "weight = 9", "That is δ"),
    ("dynamic-2-learning.ipynb", 2, "powers = [8, 9]", "Get within"),
    ("dynamic-2-learning.ipynb", 3, "def value(site, stock): return 0", "most on shortage"),
    ("fuel-1-two-stages.ipynb", 1, "compartments = 3", "That is the mean"),
    ("fuel-1-two-stages.ipynb", 1, "compartments = 9", "fewer"),
    ("fuel-1-two-stages.ipynb", 2, "saving = 1", "too low"),
    ("fuel-1-two-stages.ipynb", 3, "def cut(*_): return 0, 0", "does not touch"),
    ("fuel-1-two-stages.ipynb", 3, "def cut(*_): return 2500, 0", "cut off"),
    ("fuel-1-two-stages.ipynb", 4, "def load(gains, _): return [1] * len(gains)", "is possible"),
    ("swap-1-tanks.ipynb", 1, "lost = 0", "whole hour"),
    ("swap-1-tanks.ipynb", 2, "plan = {'moves': []}", "above all in shortage"),
    ("swap-1-tanks.ipynb", 2, "plan = {'moves': [move(1, 'T1')]}", "stands at"),
    ("swap-1-tanks.ipynb", 3, "def follow(*_): return {}", "No itinerary"),
    ("swap-1-tanks.ipynb", 3, "def follow(start, _): return {t: [p] for p, t in start.items()}", "should be"),
]


@pytest.mark.parametrize("notebook", NOTEBOOKS)
def test_a_notebook_has_three_exercises_no_outputs_and_working_links(notebook):
    assert len(cells(notebook, "solution")) == len(cells(notebook, "exercise")) >= 3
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
