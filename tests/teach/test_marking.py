"""A course for nbgrader, from its folder to the marks."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

import irplab
from irplab.cli import main
from irplab.teach.marking import class_ranking
from irplab.teach.project import instances, own_instance, rank

EVERY_PERIOD = """def my_method(problem):
    def stops(t):
        return [{"site": problem.sites.names[i], "quantity": problem.demand[i, t]} for i in problem.sites.customers]
    return {"routes": [{"period": t + 1, "stops": stops(t)} for t in range(problem.periods)]}"""
SOLVED = 'plan = irplab.solve(mine, "mip").plan'
# By student, what they write into the answer cells.
ANSWERS = {
    "00-start": {
        "right": None,
        "wrong": [
            "plan = irplab.solve(problem, rounds=1)\nsaving = 1",
            "def best_interval(*_): return 1",
            "cost = 150",
        ],
        "empty": [],
    },
    "own-instance": {"right": ['student = "right"', SOLVED], "wrong": ['student = "right"', SOLVED], "empty": []},
    "project-classic": {
        "right": ["def my_method(p): return irplab.solve(p, iterations=3000).plan"],
        "wrong": [EVERY_PERIOD],
        "empty": [],
    },
}


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert main(["lab", str(folder), "--nbgrader", "--copy-only"]) == 0
    return folder


def nbgrader(course, *words):
    own = {name: str(course / f".{name}") for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR")}
    own["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"  # as in an activated environment
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *words], cwd=course, env=os.environ | own, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr


def answer_cells(notebook):
    return [cell for cell in notebook.cells if cell.metadata.get("nbgrader", {}).get("solution")]


@pytest.fixture(scope="module")
def released(course):
    nbgrader(course, "generate_assignment", "*")
    return course


@pytest.mark.slow
def test_handouts_have_no_solution_no_hidden_check_and_no_kept_instance(released):
    handouts = sorted((released / "release").rglob("*.*"))
    assert len(handouts) == 15 and all(path.suffix == ".ipynb" for path in handouts)
    for path in handouts:
        handout, source = (
            nbformat.read(released / part / path.parent.name / path.name, 4) for part in ("release", "source")
        )
        text = "\n".join(cell.source for cell in handout.cells)
        assert not any(word in text for word in ("SOLUTION", "Solution", "HIDDEN", "assert", "run_on_kept"))
        for cell in answer_cells(source):
            solution = cell.source.partition("### BEGIN SOLUTION\n")[2].partition("###")[0].strip()
            assert not solution or solution not in text
    assert not any("Solution" in path.read_text("utf-8") for path in (released / "lessons").glob("*.ipynb"))


@pytest.mark.slow
def test_a_right_a_wrong_and_an_empty_submission_get_their_marks(released):
    for name, by_student in ANSWERS.items():
        for student, answers in by_student.items():
            notebook = nbformat.read(released / "release" / name / f"{name}.ipynb", 4)
            if answers is None:
                answers = [
                    cell.source for cell in answer_cells(nbformat.read(released / "source" / name / f"{name}.ipynb", 4))
                ]
            for cell, answer in zip(answer_cells(notebook), answers, strict=False):
                cell.source = answer
            (folder := released / "submitted" / student / name).mkdir(parents=True)
            nbformat.write(notebook, folder / f"{name}.ipynb")
        nbgrader(released, "autograde", name)
    nbgrader(released, "export")
    marks = pd.read_csv(released / "grades.csv").pivot(index="student_id", columns="assignment", values="score")
    # The wrong plan for one's own case is the right one of someone else. The wrong method is valid, but dear.
    assert marks.loc[["right", "wrong", "empty"], list(ANSWERS)].to_numpy().tolist() == [
        [3, 1, 2],
        [0, 0, 1],
        [0, 0, 0],
    ]
    order = list(class_ranking(released, "classic")["method"])
    assert (set(order[:2]), order[2:]) == (
        {"alns", "student right"},
        ["customer-managed", "student wrong", "student empty"],
    )


def test_writing_a_course_again_keeps_the_lecturers_changes_and_the_kept_instances(course, tmp_path, cli):
    shutil.copytree(course / "kept", tmp_path / "kept")
    (changed := tmp_path / "source/00-start/00-start.ipynb").parent.mkdir(parents=True)
    changed.write_text("mine")
    assert "source/00-start/00-start.ipynb" in cli("lab", tmp_path, "--nbgrader", "--copy-only").err
    assert changed.read_text() == "mine"
    for path in (course / "kept").rglob("*.json"):
        assert (tmp_path / path.relative_to(course)).read_bytes() == path.read_bytes()
    assert irplab.load("classic", course / "kept/classic/case 1.json") not in instances("classic", 5).values()


def test_each_assignment_is_a_valid_notebook_with_a_point_for_each_exercise(course):
    for path in (course / "source").glob("[0-9]*/*.ipynb"):
        nbformat.validate(notebook := nbformat.read(path, 4))
        lesson = json.loads((Path(__file__).parents[2] / "notebooks" / path.name).read_text("utf-8"))
        points = sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in notebook.cells)
        assert points == sum("exercise" in cell["metadata"].get("tags", []) for cell in lesson["cells"])


def test_an_id_gives_its_own_case_and_always_the_same():
    assert own_instance(" S1 ") == own_instance("s1") != own_instance("s2")
    assert own_instance(17) == own_instance("17")
    assert own_instance("s1").sites["mean"][1:].tolist() == [31, 39, 56]  # or handouts would change under a class
    assert all(irplab.solve(own_instance(number), "mip", warm_start=False).status == "optimal" for number in range(8))


def test_a_policy_is_ranked_and_one_that_fails_hears_why():
    cases = {name: problem.replace(periods=7) for name, problem in instances("daily", 1).items()}
    idle = rank(lambda problem: lambda stocks: {"routes": []}, cases)
    assert (idle["method"].iloc[-1], list(idle["valid plans"])) == ("yours", [1, 1, 1])
    broken = rank(lambda problem: 1 / 0, cases).iloc[-1]
    assert (broken["method"], broken["valid plans"]) == ("yours", 0) and "ZeroDivisionError" in broken["fault"]
