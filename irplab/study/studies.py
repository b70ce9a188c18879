"""`compare` and `sweep`: many solves, as one table."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import closing, suppress
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from irplab.algorithms.workers import count_jobs, work
from irplab.core.errors import InputError
from irplab.core.inputs import Document, StrPath
from irplab.core.method import MethodLike
from irplab.core.problem import Problem
from irplab.core.run import progress_bar
from irplab.io.files import check_folder, write_bytes
from irplab.study.cases import Record, StudyRun, failure, list_cases
from irplab.study.store import Store
from irplab.study.table import slim, tidy

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def compare(
    problem: Problem | Mapping[str, Problem],
    methods: MethodLike | Iterable[MethodLike] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    options: Document | None = None,
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: StrPath | None = None,
    stale: str | None = None,
    report: StrPath | None = None,
) -> pd.DataFrame:
    """Solve a problem with several methods. The table has a row for each run.

    Parameters
    ----------
    problem
        From `load` or `generate`, or a dict of several by name.
    methods
        Names, or your own functions as `solve` takes them. By default, all of the model's, with `actual` first
        where there are recorded deliveries. The first is the baseline. A run that raises an error
        gets the status "failed", with the reason in `warnings`: for a function of yours, the whole traceback.
    time_limit, solver
        For each run, as in `solve`.
    seed, seeds
        One seed, or several for a run each.
    progress
        Whether to show a bar. By default, only in a terminal or a notebook.
    options
        For each method that has them. A name such as "lcrl:horizon=2" sets one for a single method.
    jobs
        How many processes; by default, one for each core.
    scheduler
        The address of a Dask cluster to run on instead.
    store
        A folder that keeps each run, so that the study resumes where it stopped. Your own functions always run anew.
    stale
        "reuse" or "redo" the stored runs that another version made. By default they are reused, with a warning.
    report
        An HTML file to write, with the answer in words, a map, the sites by cost and the assumptions.

    Examples
    --------
    >>> def stay_at_home(problem):
    ...     return {"moves": []}
    >>> table = irplab.compare(irplab.load("swap", "swap-6"), ["greedy", stay_at_home], jobs=1)
    >>> list(table["method"])
    ['greedy', 'stay_at_home']
    """
    names, seeds = None if methods is None else _several(methods), [seed] if seeds is None else seeds
    cases = list_cases(problem, names, {}, seeds, options or {}, time_limit, solver)
    return _reported("compare", cases, progress, jobs, scheduler, store, stale, report)


def sweep(
    problem: Problem | Mapping[str, Problem],
    method: MethodLike | Iterable[MethodLike] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    options: Document | None = None,
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: StrPath | None = None,
    stale: str | None = None,
    report: StrPath | None = None,
    **values: Iterable[object],
) -> pd.DataFrame:
    """Solve the problem once for each combination of values. The table has a row for each run.

    Parameters
    ----------
    problem
        From `load` or `generate`, or a dict of several by name.
    method
        A method's name or your own function, or a list of those. By default, the model's best.
    time_limit, solver
        For each run, as in `solve`.
    seed, seeds
        One seed, or several for a run each.
    progress
        Whether to show a bar. By default, only in a terminal or a notebook.
    options
        For each method that has them. A name such as "lcrl:horizon=2" sets one for a single method.
    jobs
        How many processes; by default, one for each core.
    scheduler
        The address of a Dask cluster to run on instead.
    store
        A folder that keeps each run, so that the study resumes where it stopped. Your own functions always run anew.
    stale
        "reuse" or "redo" the stored runs that another version made. By default they are reused, with a warning.
    report
        An HTML file to write, with the answer in words, a map, the sites by cost and the assumptions.
    **values
        For each parameter or option to vary, the values to try. A column of the customers, or `demand`, is scaled
        by adding `_factor` to its name, as in capacity_factor=[1, 1.5].

    Examples
    --------
    >>> table = irplab.sweep(irplab.load("swap", "swap-6"), "greedy", distance_cost=[1, 2], jobs=1)
    >>> list(table["distance_cost"])
    [1, 2]
    """
    if not values:
        raise InputError("Name a parameter to sweep, as in sweep(problem, trip_cost=[50, 100]).")
    names = _several(method)
    cases = list_cases(problem, names, values, [seed] if seeds is None else seeds, options or {}, time_limit, solver)
    return _reported("sweep", cases, progress, jobs, scheduler, store, stale, report)


def plot_study(table: pd.DataFrame) -> Figure:
    """Return a figure of a study's costs.

    Parameters
    ----------
    table
        What `compare` or `sweep` returned, or some of its rows.

    Examples
    --------
    >>> table = irplab.sweep(irplab.load("swap", "swap-6"), "greedy", distance_cost=[1, 2], jobs=1)
    >>> irplab.plot_study(table).axes[0].get_xlabel()
    'distance_cost'
    """
    from irplab.study.plots import study_figure

    return study_figure(table)


def _several(methods: MethodLike | Iterable[MethodLike] | None) -> list[MethodLike | None]:
    return [methods] if isinstance(methods, str) or not isinstance(methods, Iterable) else list(methods)


def _reported(
    label: str,
    cases: list[StudyRun],
    progress: bool | None,
    jobs: int | None,
    scheduler: str | None,
    folder: StrPath | None,
    stale: str | None,
    report: StrPath | None,
) -> pd.DataFrame:
    if report is None:
        return run_study(label, cases, progress, jobs, scheduler, Store(folder, stale))[0]
    from irplab.study.report import study_report

    if Path(report).suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{report}: a report is a web page, so its name must end in .html.")
    check_folder(Path(report).parent)
    with TemporaryDirectory() as spare:  # the report needs one run in full, and the table keeps none
        store = Store(spare if folder is None else folder, stale)
        table, records = run_study(label, cases, progress, jobs, scheduler, store)
        if len(table):
            write_bytes(report, study_report(table, cases, records, store).encode())
    return table


def run_study(
    label: str, cases: list[StudyRun], progress: bool | None, jobs: int | None, scheduler: str | None, store: Store
) -> tuple[pd.DataFrame, dict[str, Record]]:
    """Return the table of these `cases`, and their slim records. After Ctrl-C, those so far."""
    distinct = {case.key: case for case in cases}
    records = {key: slim(record) for key, case in distinct.items() if case.resumable and (record := store.get(key))}
    resumed, jobs = len(records), count_jobs(jobs, len(distinct) - len(records))
    store.warn_if_stale(resumed)
    shown = progress if jobs == 1 and scheduler is None else False
    tasks = {key: partial(case.solve, shown) for key, case in distinct.items() if key not in records}
    interrupted = False
    with (
        progress_bar(label, len(tasks), progress) as bar,
        suppress(KeyboardInterrupt),
        closing(work(tasks, jobs, scheduler, failure)) as outcomes,
    ):
        for key, record in outcomes:
            records[key] = slim(record)
            if interrupted := record.get("details", {}).get("interrupted", False):
                break  # its plan is not what the whole run would give, so it is not stored
            store.put(key, record)
            bar.update()
    table = tidy(cases, records)
    interrupted = interrupted or len(records) < len(distinct)
    table.attrs = {"resumed": resumed, "stale": store.from_other_code, "interrupted": interrupted}
    if caveats := [caveat for record in records.values() for caveat in record["details"].get("caveats", ())]:
        table.attrs["caveats"] = list(dict.fromkeys(caveats))
    return table, records
