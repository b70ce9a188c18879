"""What the hidden checks of an nbgrader course call, and the ranking of a whole class.

nbgrader marks a notebook in the folder COURSE/autograded/STUDENT/ASSIGNMENT.
"""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath
from irplab.models.problems import load
from irplab.teach.project import RIVALS, YOURS, ranking, runs_of

KEPT = "kept"  # the folder of the project's secret instances
_RUNS = "runs.csv"


def marked_student(typed: object) -> object:
    """Return the id of the student whose work is being marked, whatever they typed.

    Parameters
    ----------
    typed
        The id in the notebook, which counts where nothing is being marked.
    """
    here = Path.cwd()
    return here.parent.name if here.parent.parent.name == "autograded" else typed


def run_on_kept(method: Callable[..., object], model: str) -> pd.DataFrame:
    """Return the runs on the secret instances. They are also saved beside the notebook, for `class_ranking`.

    Parameters
    ----------
    method
        The student's function.
    model
        The project's model.
    """
    folders = [parent / KEPT / model for parent in Path.cwd().parents if (parent / KEPT / model).is_dir()]
    if not folders:
        raise InputError(f"There is no folder {KEPT}/{model} above this notebook. Mark it within the course's folder.")
    runs = runs_of(method, {path.stem: load(model, path) for path in sorted(folders[0].glob("*.json"))})
    if Path.cwd().parent.parent.name == "autograded":
        runs.to_csv(_RUNS, index=False)
    print(ranking(runs).to_string())
    return runs


def all_valid(runs: pd.DataFrame) -> bool:
    """Return whether the student's method kept the rules on every instance.

    Parameters
    ----------
    runs
        From `run_on_kept`.
    """
    return bool(runs.loc[runs["method"] == YOURS, "cost"].notna().all())


def beats_simple_rule(runs: pd.DataFrame, model: str) -> bool:
    """Return whether the student's method ranks above the model's simple rule.

    Parameters
    ----------
    runs
        From `run_on_kept`.
    model
        The project's model.
    """
    order = list(ranking(runs)["method"])
    return all_valid(runs) and order.index(YOURS) < order.index(RIVALS[model][1])


def class_ranking(course: StrPath, model: str) -> pd.DataFrame:
    """Return all students whose project has been marked, beside the kit's methods. The best comes first.

    Parameters
    ----------
    course
        The folder that `irplab lab --nbgrader` wrote.
    model
        "classic" or "daily".
    """
    paths = sorted(Path(course).glob(f"autograded/*/project-{model}/{_RUNS}"))
    if not paths:
        raise InputError(f"{course} has no marked project. Run nbgrader autograde project-{model} there first.")
    tables = [pd.read_csv(path).replace({"method": {YOURS: f"student {path.parents[1].name}"}}) for path in paths]
    return ranking(pd.concat(tables, ignore_index=True).drop_duplicates(["method", "problem"]))
