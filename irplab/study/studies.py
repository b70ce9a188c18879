"""`compare` and `sweep`: many solves, as one table."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing, suppress
from functools import partial
from typing import TYPE_CHECKING, Any

from irplab.core.errors import InputError
from irplab.core.problem import Problem
from irplab.core.run import progress_bar
from irplab.io.files import StrPath
from irplab.study.cases import Case, failure, list_cases
from irplab.study.store import Store
from irplab.study.table import slim, tidy
from irplab.study.workers import count_jobs, work

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


def compare(
    problem: Problem | Mapping[str, Problem],
    methods: Sequence[str] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    options: Mapping[str, Any] | None = None,
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: StrPath | None = None,
    stale: str | None = None,
) -> pd.DataFrame:
    """Solve a problem, or a dict of them by name, with several methods: by default all. A row is a run.

    The time limit is for each run, and `options` for each method that has them. Runs go to `jobs` processes,
    by default one a core, or to the Dask `scheduler`. With a folder as `store`, a study resumes where it stopped.
    Stored runs that other code made are reused with a warning, unless `stale` says "reuse" or "redo".
    """
    names, seeds = [methods] if isinstance(methods, str) else methods, [seed] if seeds is None else seeds
    cases = list_cases(problem, names, {}, seeds, options or {}, time_limit, solver)
    return _study("compare", cases, progress, jobs, scheduler, Store(store, stale))


def sweep(
    problem: Problem | Mapping[str, Problem],
    method: str | Sequence[str] | None = None,
    *,
    time_limit: float | None = None,
    seed: int = 0,
    solver: str | None = None,
    progress: bool | None = None,
    options: Mapping[str, Any] | None = None,
    seeds: Iterable[int] | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    store: StrPath | None = None,
    stale: str | None = None,
    **values: Iterable[Any],
) -> pd.DataFrame:
    """Solve for every combination of values, as in `sweep(problem, vehicle_capacity=[800, 1000])`.

    Values may be given for the problem's parameters and for a method's options. The rest is as for `compare`.
    """
    if not values:
        raise InputError("Name a parameter to sweep, as in sweep(problem, trip_cost=[50, 100]).")
    names = [method] if method is None or isinstance(method, str) else list(method)
    cases = list_cases(problem, names, values, [seed] if seeds is None else seeds, options or {}, time_limit, solver)
    return _study("sweep", cases, progress, jobs, scheduler, Store(store, stale))


def plot_study(table: pd.DataFrame) -> Figure:
    """A figure of what `compare` or `sweep` returned."""
    from irplab.study.plots import study_figure

    return study_figure(table)


def _study(
    label: str, cases: list[Case], progress: bool | None, jobs: int | None, scheduler: str | None, store: Store
) -> pd.DataFrame:
    """Ctrl-C ends the study, and the rows so far are returned."""
    distinct = {case.key: case for case in cases}
    records = {key: slim(record) for key in distinct if (record := store.get(key))}
    resumed, jobs = len(records), count_jobs(jobs, len(distinct) - len(records))
    if store.from_other_code and store.stale is None:
        warnings.warn(
            f"{store.from_other_code} of the {resumed} stored runs were made by another version of irplab, whose "
            'results may differ. They are reused. Set stale="redo" (--stale redo) to solve them anew, or "reuse".',
            stacklevel=3,
        )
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
    return table
