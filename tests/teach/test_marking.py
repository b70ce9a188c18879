"""A course for nbgrader, from its folder to the marks."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import FunctionType

import nbformat
import numpy as np
import pandas as pd
import pytest

import irplab
from irplab.cli import main
from irplab.teach.marking import class_ranking, marked_student
from irplab.teach.project import instances, own_instance, rank, runs_of

EVERY_PERIOD = """def my_method(problem):
    def stops(t):
        return [{"site": problem.sites.names[i], "quantity": problem.demand[i, t]} for i in problem.sites.customers]
    return {"routes": [{"period": t + 1, "stops": stops(t)} for t in range(problem.periods)]}"""
# Fills each customer on the day that it would run out, and drives to the nearest one next.
JUST_IN_TIME = """def my_method(p):
    stock, routes = p.opening.copy(), []
    for t in range(p.periods):
        due, stops, here, load = [i for i in p.sites.customers if stock[i] < p.demand[i, t]], [], 0, 0
        while due:
            due.remove(here := min(due, key=lambda i: p.distances[here, i]))
            quantity = p.highest[here] - stock[here]
            if load + quantity > p.truck:
                routes, stops, load = [*routes, {"period": t + 1, "stops": stops}], [], 0
            stops.append({"site": p.sites.names[here], "quantity": quantity})
            stock[here], load = p.highest[here], load + quantity
        routes += [{"period": t + 1, "stops": stops}] if stops else []
        stock -= p.demand[:, t]
    return {"routes": routes}"""
WARNS = """import numpy as np
right = {0}
def {0}(*arguments):
    np.zeros(1) / 0
    return right(*arguments)"""
BY_HEART = """from irplab.teach import check_interval
right, table = best_interval, {}
check_interval(lambda *case: table.setdefault(case, right(*case)))
def best_interval(*case): return table.get(case, 1)"""
SOLVED, LECTURERS = 'plan = irplab.solve(mine, "mip").plan', "the lecturer's solution\n"
# By student, what they type into each answer cell of the handout, in place of the line that asks for it.
ANSWERS = {
    "00-start": {
        "right": [LECTURERS + WARNS.format("best_interval"), LECTURERS],
        "wrong": [LECTURERS + BY_HEART, "def sharing_saves(*_): return 1"],
        "endless": ["def best_interval(*_):\n    while True: print(1)", LECTURERS + "while True: pass"],
        "empty": [],
    },
    "own-instance": {"right": ['student = "right"', SOLVED], "wrong": ['student = "right"', SOLVED], "empty": []},
    "project-classic": {"right": [JUST_IN_TIME, "It waits."], "wrong": ['my_method = "alns"'], "empty": []},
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
    assert len(handouts) == 19 and all(path.suffix == ".ipynb" for path in handouts)
    for path in handouts:
        handout, source = (
            nbformat.read(released / part / path.parent.name / path.name, 4) for part in ("release", "source")
        )
        text = "\n".join(cell.source for cell in handout.cells)
        assert not re.findall("SOLUTION|Solution|HIDDEN|assert feedback|secret_seed|project_mark", text)
        for cell, handed_out in zip(answer_cells(source), answer_cells(handout), strict=True):
            start, solution = parts_of(cell)
            assert handed_out.source.startswith(start) and solution not in text
    assert not any(">Solution" in path.read_text("utf-8") for path in (released / "lessons").glob("*.ipynb"))


def parts_of(cell):
    start, _, rest = cell.source.partition("### BEGIN SOLUTION\n")
    return start, rest.partition("### END")[0]


def hand_in(course, name, student, answers):
    handout, source = (nbformat.read(course / part / name / f"{name}.ipynb", 4) for part in ("release", "source"))
    for cell, solved, answer in zip(answer_cells(handout), answer_cells(source), answers, strict=False):
        *kept, asking = cell.source.rstrip().splitlines()
        assert "your answer" in asking
        cell.source = "\n".join([*kept, answer.replace(LECTURERS, parts_of(solved)[1])])
    (folder := course / "submitted" / student / name).mkdir(parents=True)
    nbformat.write(handout, folder / f"{name}.ipynb")


@pytest.mark.slow
def test_each_kind_of_submission_gets_its_marks(released):
    settings = json.loads((released / "kept/marking.json").read_text())
    for name, by_student in ANSWERS.items():
        for student, answers in by_student.items():
            hand_in(released, name, student, answers)
            seconds = 15 if student == "endless" else settings["seconds_per_cell"]
            (released / "kept/marking.json").write_text(json.dumps(settings | {"seconds_per_cell": seconds}))
            nbgrader(released, "autograde", name, "--student", student)
    nbgrader(released, "export")
    marks = pd.read_csv(released / "grades.csv").pivot(index="assignment", columns="student_id", values="score")
    # The endless loop after the second answer leaves that answer standing.
    assert marks.loc["00-start", ["right", "wrong", "endless", "empty"]].tolist() == [2, 0, 1, 0]
    assert (released / "autograded/endless/00-start/00-start.ipynb").stat().st_size < 200_000
    # The wrong plan for one's own case is the right one of someone else.
    assert marks.loc["own-instance", ["right", "wrong", "empty"]].tolist() == [1, 0, 0]

    marked = nbformat.read(released / "autograded/right/project-classic/project-classic.ipynb", 4)
    assert [cell.outputs for cell in marked.cells if cell.source.startswith("rank(")] == [[]]  # practice is not rerun
    runs = pd.read_csv(released / "autograded/right/project-classic/runs.csv")
    costs = runs.pivot(index="problem", columns="method", values="cost")
    shares = np.interp(costs["yours"] / costs["alns"], [1.02, 1.4], [1, 0])
    assert marks.loc["project-classic", "right"] == pytest.approx(6 * np.nan_to_num(shares).mean(), abs=0.051)
    assert marks.loc["project-classic", ["wrong", "empty"]].tolist() == [0, 0]
    table = class_ranking(released, "classic").set_index("method")
    assert table.index[0] == "alns" and table.loc["student wrong", "fault"].startswith("Refused")


@pytest.mark.slow
def test_every_assignment_gives_its_solutions_full_marks(released):
    (released / "kept/marking.json").write_text(json.dumps({"seed": 102870006, "seconds_per_cell": 120}))
    for path in sorted((released / "source").glob("[0-9]*")):
        hand_in(released, path.name, "lecturer", [LECTURERS] * 9)
    nbgrader(released, "autograde", "[0-9]*", "--student", "lecturer")
    nbgrader(released, "export")
    marks = pd.read_csv(released / "grades.csv").query("student_id == 'lecturer'").set_index("assignment")
    lessons = marks[marks.index.str.match(r"\d")]
    assert len(lessons) == 16 and lessons["score"].to_dict() == lessons["max_score"].to_dict()


def test_writing_a_course_again_keeps_the_lecturers_changes_and_the_kept_instances(course, tmp_path, cli):
    shutil.copytree(course / "kept", tmp_path / "kept")
    (changed := tmp_path / "source/00-start/00-start.ipynb").parent.mkdir(parents=True)
    changed.write_text("mine")
    assert "source/00-start/00-start.ipynb" in cli("lab", tmp_path, "--nbgrader", "--copy-only").err
    assert changed.read_text() == "mine"
    assert 0 < json.loads((course / "kept/marking.json").read_text())["seed"] < 2**31
    for path in (course / "kept").rglob("*.json"):
        assert (tmp_path / path.relative_to(course)).read_bytes() == path.read_bytes()
    assert irplab.load("classic", course / "kept/classic/case 1.json") not in instances("classic", 5).values()


def test_each_assignment_is_a_valid_notebook_with_a_point_for_each_marked_exercise(course):
    for path in (course / "source").glob("[0-9]*/*.ipynb"):
        nbformat.validate(notebook := nbformat.read(path, 4))
        lesson = json.loads((Path(__file__).parents[2] / "notebooks" / path.name).read_text("utf-8"))
        points = sum(cell.metadata.get("nbgrader", {}).get("points", 0) for cell in notebook.cells)
        assert points == sum("marked" in cell["metadata"].get("tags", []) for cell in lesson["cells"])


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
    assert idle["% of the mark"].iloc[-1] == broken["% of the mark"] == 0


def hides_a_solve(problem):
    try:
        return irplab.solve(problem).plan
    except Exception:
        return {"routes": []}


def imports_a_search(problem):
    from irplab.models.classic.methods.baselines import every_period

    return every_period(problem, irplab.Run())


def never_ends(problem):
    while True:
        with suppress(BaseException):
            print(input)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("alns", "Refused"),
        (hides_a_solve, "Refused"),
        (imports_a_search, "Refused"),
        (never_ends, "more than its 3 s"),
        (lambda problem: sys.exit(), "ended Python"),
        (lambda problem: ..., "no plan yet"),
    ],
)
def test_a_method_that_cheats_or_hangs_earns_nothing_and_hears_why(method, words):
    if callable(method):  # as in a notebook, whose functions are sent whole
        method = FunctionType(method.__code__, {"irplab": irplab, "sys": sys, "suppress": suppress})
    yours = rank(method, instances("classic", 1)).set_index("method").loc["yours"]
    assert (yours["valid plans"], yours["% of the mark"]) == (0, 0) and words in yours["fault"]


def test_a_method_may_ask_the_referee_and_costs_the_same_as_when_it_is_solved_directly():
    exec(
        f"{EVERY_PERIOD}\ndef asking(p, run):\n    print(1)\n    return irplab.evaluate(p, my_method(p))",
        names := {"irplab": irplab},
    )
    cases = instances("classic", 1)
    assert runs_of(names["asking"], cases)["cost"].iloc[-1] == irplab.solve(cases["case 1"], names["asking"]).cost


def test_a_notebooks_method_may_cache_its_helpers():
    notebook = """
from functools import cache
from irplab.teach import instances, rank

@cache
def routes(problem, count):
    demands = zip(problem.sites.names[1:], problem.demand[1:, count - 1])
    stops = [{"site": name, "quantity": demand} for name, demand in demands]
    return [*routes(problem, count - 1), {"period": count, "stops": stops}] if count else []

table = rank(lambda problem: {"routes": routes(problem, problem.periods)}, instances("classic", 1))
print(table.set_index("method").loc["yours", "valid plans"])
"""
    assert subprocess.check_output([sys.executable, "-c", notebook], text=True).split()[-1] == "1"


def test_a_method_that_asks_the_referee_about_the_hidden_days_hears_what_to_do():
    def method(problem):
        return irplab.evaluate(problem, lambda stocks: {"routes": []})

    with pytest.raises(irplab.InputError, match="replace replay_from with an earlier date"):
        irplab.solve(instances("daily", 1)["case 1"], method)


def test_a_mistyped_id_and_a_missing_course_are_named(tmp_path, monkeypatch, capsys):
    (folder := tmp_path / "autograded" / "00123" / "own-instance").mkdir(parents=True)
    monkeypatch.chdir(folder)
    assert marked_student(123) == "00123" and "You typed the id 123" in capsys.readouterr().out
    with pytest.raises(irplab.InputError, match="no folder course"):
        class_ranking("course", "classic")
