"""`irplab lab --nbgrader`: the notebooks' exercises as assignments that nbgrader hands out and marks."""

import json
import re
import secrets
from collections.abc import Iterator
from pathlib import Path

from irplab.core.inputs import Document
from irplab.io.datasets import bundled
from irplab.io.files import write_bytes
from irplab.teach.lab import copy_notebooks
from irplab.teach.marking import KEPT
from irplab.teach.project import RIVALS, instances

LESSONS = "lessons"
KEPT_INSTANCES = 5
_CONFIG = """c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "irplab"
c.ClearSolutions.code_stub = {"python": "# Put your answer above, and run the next cell to check it."}
c.ExecutePreprocessor.timeout = 600  # seconds for a cell. The first one that solves may have to compile
"""


def write_course(folder: Path) -> list[str]:
    """Write what is missing. Returns the names of the files that are there already, and differ."""
    changed = [f"{LESSONS}/{name}" for name in copy_notebooks(folder / LESSONS, solutions=False)]
    files = {f"source/{name}/{name}.ipynb": _notebook(cells) for name, cells in _assignments()}
    for name, content in (files | {"nbgrader_config.py": _CONFIG.encode()}).items():
        if not (folder / name).exists():
            write_bytes(folder / name, content)
        elif (folder / name).read_bytes() != content:
            changed.append(name)
    for model in (model for model in RIVALS if not (folder / KEPT / model).exists()):
        for name, problem in instances(model, KEPT_INSTANCES, seed=secrets.randbits(28)).items():
            problem.save(folder / KEPT / model / f"{name}.json")
    return changed


def _assignments() -> Iterator[tuple[str, list[Document]]]:
    for path in sorted(bundled("notebooks").glob("*.ipynb")):
        cells = json.loads(path.read_text("utf-8"))["cells"]
        install = [_given(_text(cell)) for cell in cells if _has(cell, "install")]
        if any(_has(cell, "exercise") for cell in cells):
            title = _text(cells[0]).partition("\n")[0]
            opening = _words(f"{title}\n\nThese exercises go with the lesson `{path.name}`. Each gives one point.")
            yield path.stem, [opening, *install, *_exercises(cells)]
    yield "own-instance", _own_instance(install)
    for model in RIVALS:
        yield f"project-{model}", _project(model, install)


def _exercises(cells: list[Document]) -> Iterator[Document]:
    """Yield a lesson's exercises as cells of an assignment.

    In a lesson, an exercise stands between its question and its solution, and its last line is its check.
    """
    setup = [_text(cell) for cell in cells if _has(cell, "setup")]
    yield from map(_given, setup)
    # Imported again, in case an answer has given one of these names to something else.
    checks = re.findall(r"^from irplab\.teach\.exercises\S* import .*\n", "\n".join(setup) + "\n", re.MULTILINE)
    for number, place in enumerate((place for place, cell in enumerate(cells) if _has(cell, "exercise")), 1):
        question, exercise, solution = map(_text, cells[place - 1 : place + 2])
        start, _, check = exercise.rpartition("\n")
        hint, _, solved = solution.partition("<details><summary>Solution")
        yield _words(question[question.index(f"**{number}.") :])
        yield _answer(f"answer-{number}", start, solved.split("```python\n")[1].split("```")[0])
        hidden = f"{''.join(checks)}feedback = {check}\nassert feedback.right, feedback.message"
        yield _check(f"check-{number}", check, hidden)
        yield _words(hint.strip())


def _own_instance(install: list[Document]) -> list[Document]:
    imports = "from irplab.teach import check_optimal_plan, own_instance"
    task = (
        "# A case of your own\n\nThree customers and three periods, under the rules of the lesson `01-classic.ipynb`. "
        "The figures come from your student id, so everyone has others. Find the cheapest plan. Its form is\n\n"
        '```python\n{"routes": [{"period": 1, "stops": [{"site": "C1", "quantity": 60}]}]}\n```'
    )
    show = "mine = own_instance(student)\nprint(mine.parameters)\nprint(mine.distances.round(1))\nmine.sites.to_frame()"
    hidden = (
        f"{imports}\nfrom irplab.teach import marked_student\n\n"
        "feedback = check_optimal_plan(plan, own_instance(marked_student(student)))\n"
        "assert feedback.right, feedback.message"
    )
    return [
        *(_words(task), *install, _given(f"import irplab\n{imports}")),
        *(_answer("id", 'student = "your id"', ""), _given(show)),
        _answer("answer", "plan = ...", 'plan = irplab.solve(mine, "mip").plan\n'),
        _check("check", "check_optimal_plan(plan, mine)", hidden),
    ]


def _project(model: str, install: list[Document]) -> list[Document]:
    task = (
        f"# The closing project: `{model}`\n\nThe lesson `13-project.ipynb` has the task, and a function to start "
        "from. Yours is marked on instances that you have not seen. It earns one point if all its plans keep the "
        f"rules, and one more if it beats `{RIVALS[model][1]}`. Put all that it needs into its cell."
    )
    run = "from irplab.teach import all_valid, beats_simple_rule, run_on_kept\n\n"
    run += f'runs = run_on_kept(my_method, "{model}")\nassert all_valid(runs), "A plan is missing, or breaks a rule."'
    return [
        *(_words(task), *install, _given("import irplab\nfrom irplab.teach import instances, rank")),
        _answer("method", "def my_method(problem):\n    return ...", f'my_method = "{RIVALS[model][0]}"\n'),
        _check("valid", f'rank(my_method, instances("{model}"))', run),
        _check(
            "better", "# The second point.", f'assert beats_simple_rule(runs, "{model}"), "The simple rule is cheaper."'
        ),
    ]


# Cells, in nbgrader's terms.


def _has(cell: Document, tag: str) -> bool:
    return tag in cell["metadata"].get("tags", [])


def _text(cell: Document) -> str:
    return "".join(cell["source"])


def _words(text: str) -> Document:
    return {"cell_type": "markdown", "metadata": {}, "source": text}


def _code(source: str, **role: object) -> Document:
    marks = {"schema_version": 3, "grade": False, "solution": False, "locked": True, "task": False} | role
    return {
        "cell_type": "code",
        "metadata": {"nbgrader": marks},
        "source": source,
        "outputs": [],
        "execution_count": None,
    }


def _given(source: str) -> Document:
    """Return a locked cell. If a student changes it, nbgrader puts it back."""
    return _code(source)


def _answer(name: str, start: str, solution: str) -> Document:
    source = f"{start.rstrip()}\n\n### BEGIN SOLUTION\n{solution}### END SOLUTION" if solution else start
    return _code(source, grade_id=name, solution=True, locked=False)


def _check(name: str, shown: str, hidden: str) -> Document:
    return _code(
        f"{shown}\n### BEGIN HIDDEN TESTS\n{hidden}\n### END HIDDEN TESTS", grade_id=name, grade=True, points=1
    )


def _notebook(cells: list[Document]) -> bytes:
    numbered = json.loads(json.dumps(cells))  # a copy, since assignments share some cells
    for number, cell in enumerate(numbered):
        cell["id"] = f"cell-{number}"
        if "nbgrader" in cell["metadata"]:
            cell["metadata"]["nbgrader"].setdefault("grade_id", f"given-{number}")
    kernel = {"kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"}}
    document = {"cells": numbered, "metadata": kernel, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(document, indent=1, ensure_ascii=False).encode()
