"""`irplab reproduce`: runs each model's experiments from `claims/`, and has them judged."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterator
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.algorithms.workers import count_jobs, work
from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.core.run import progress_bar, reporting_to
from irplab.models import NAMES, get_model
from irplab.study.origin import ORIGIN
from irplab.study.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from irplab.study.claims.experiment import Experiment, Scale
    from irplab.study.claims.tables import Row, Table

FROM_PAPERS = tuple(name for name in NAMES if name != "daily")


class _Task(NamedTuple):
    """One case of one experiment."""

    model: str
    experiment: Experiment
    case: Document

    @property
    def key(self) -> str:
        what: list[object] = [self.model, self.experiment.measure.__name__, self.case]
        what += [self.experiment.version] if self.experiment.version > 1 else []  # released stores have none
        return hashlib.sha256(json.dumps(what, sort_keys=True).encode()).hexdigest()[:24]

    def run(self) -> Document:
        """Return its figures, or why there are none."""
        try:
            with reporting_to(lambda *_: None, interruptible=False):  # half a search must not pass for a finding
                figures = self.experiment.measure(**self.case)
        except Exception as error:
            return {"failure": f"{type(error).__name__}: {error}"}
        plain = {name: np.asarray(each, float).tolist() for name, each in figures.items()}
        return {"model": self.model, "case": self.case, "figures": plain, "irplab": ORIGIN}


class Reproduction(NamedTuple):
    """The judged rows, and each model's published tables and figures."""

    rows: list[Document]
    tables: dict[str, list[Table]]
    size: str
    resumed: int  # how many runs were in the store
    interrupted: bool


def claims_of(model: str) -> ModuleType:
    if get_model(model).name not in FROM_PAPERS:
        raise InputError(f"The model {model} comes from no paper of the kit, so it has no claims to reproduce.")
    return import_module(f"irplab.study.claims.{model}")


def reproduce(
    model: str | None = None,
    *,
    full: bool = False,
    large: bool = False,
    benchmarks: StrPath | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool | None = None,
    store: StrPath | None = None,
    stale: str | None = None,
) -> pd.DataFrame:
    """Recompute what the texts claim about their models. The table has a row for each claim, with its verdict.

    Beside `published` and `ours`, a row has `runs`, the number of independent instances, and the 95% `interval` over
    those. A row that differs has a `cause`, which is "tested" if one switch mends its whole table, and else "unknown".
    `method` and `instances` say what was run.

    Parameters
    ----------
    model
        Its name. By default all, which takes some minutes.
    full
        Whether to take the papers' own sizes, which takes days.
    large
        Whether to take the sizes of the manual's page, about 90 minutes on two cores.
    benchmarks
        The folder with the public instances. Without it, the claims that need them are "not-comparable".
    jobs, scheduler, progress, store, stale
        As for `compare`.

    Examples
    --------
    >>> list(irplab.reproduce("classic", jobs=1).columns)[:9]
    ['model', 'claim', 'published', 'ours', 'verdict', 'note', 'runs', 'interval', 'cause']
    """
    import pandas as pd

    found = run_and_judge(model, full, large, benchmarks, jobs, scheduler, progress, store, stale)
    table = pd.DataFrame(found.rows, dtype=object)
    table.attrs = {"size": found.size, "resumed": found.resumed, "interrupted": found.interrupted}
    return table


def run_and_judge(
    model: str | None,
    full: bool,
    large: bool,
    benchmarks: StrPath | None,
    jobs: int | None,
    scheduler: str | None,
    progress: bool | None,
    store: StrPath | None,
    stale: str | None,
) -> Reproduction:
    """Do the work of `reproduce`, whose arguments these are."""
    from irplab.study.claims.coverage import TABLES
    from irplab.study.claims.experiment import Scale
    from irplab.study.claims.tables import tables_of, with_cause

    if benchmarks is not None and not Path(benchmarks).is_dir():
        raise InputError(f"{benchmarks} is no folder. Name the one with the benchmark files, or leave it out.")
    if full and large:
        raise InputError("full and large are two sizes. Choose one.")
    scale = Scale("full" if full else "large" if large else "quick", Path(benchmarks).resolve() if benchmarks else None)
    modules = {name: claims_of(name) for name in ([model] if model else FROM_PAPERS)}
    tasks = [
        _Task(name, experiment, case)
        for name, module in modules.items()
        for experiment in module.EXPERIMENTS
        if experiment.needs is None or scale.file(experiment.needs)
        for case in experiment.cases(scale)
    ]
    records, resumed = _run(tasks, Store(store, stale, whole=("figures",)), jobs, scheduler, progress)
    claims, tables = [], {}
    for name, module in modules.items():
        rows: list[Row] = []
        for each in module.EXPERIMENTS:
            rows += _judged(
                each, scale, [(task.case, records.get(task.key)) for task in tasks if task.experiment is each]
            )
        tables[name] = tables_of(rows, list(TABLES[name]))
        claims += [{"model": name} | with_cause(row, tables[name]).columns() for row in rows]
    return Reproduction(claims, tables, scale.size, resumed, any(task.key not in records for task in tasks))


def _run(
    tasks: list[_Task], store: Store, jobs: int | None, scheduler: str | None, progress: bool | None
) -> tuple[dict[str, Document], int]:
    """Return each task's record by its key, and how many of those were in the store."""
    records = {task.key: record for task in tasks if (record := store.get(task.key))}
    resumed, left = len(records), {task.key: task.run for task in tasks if task.key not in records}
    store.warn_if_stale(resumed)
    with (
        progress_bar("reproduce", len(left), progress) as bar,
        suppress(KeyboardInterrupt),
        closing(work(left, count_jobs(jobs, len(left)), scheduler, lambda why: {"failure": why})) as outcomes,
    ):
        for key, record in outcomes:
            records[key] = record
            store.put(key, record)
            bar.update()
    return records, resumed


def _judged(experiment: Experiment, scale: Scale, ended: list[tuple[Document, Document | None]]) -> Iterator[Row]:
    """Yield an experiment's rows.

    If a run is missing, no row is judged: the instances that did end would be no fair sample.
    """
    from irplab.study.claims.experiment import Runs
    from irplab.study.claims.tables import rows_of
    from irplab.study.claims.verdicts import NOT_RUN

    done = [case | record["figures"] for case, record in ended if record and "figures" in record]
    why = ""
    if experiment.needs and not scale.file(experiment.needs):
        why = f"It needs {experiment.needs} in the folder that --benchmarks names."
    elif len(done) < len(ended):
        failures = [record["failure"] for _, record in ended if record and "failure" in record]
        done, why = [], f"The experiment did not finish. {failures[0] if failures else 'It was interrupted.'}"
    for row in rows_of(experiment, Runs(done)):
        note = f"{why} {row.claim.note.removeprefix(NOT_RUN)}".strip() if why else row.claim.note
        yield row._replace(claim=row.claim._replace(note=note))
