"""A forecast without a plan: from a history alone, or from a problem of the daily model."""

from __future__ import annotations

import warnings
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from irplab.core.diagnostics import Diagnostic, as_diagnostics, merged
from irplab.core.errors import InputError
from irplab.core.inputs import LARGEST, Document, Parameter, StrPath
from irplab.core.problem import Problem
from irplab.core.records import MOST_PERIODS, STOCK_IN_PERCENT
from irplab.core.weekdays import CLOSED_DAYS
from irplab.io.columns.history_names import series_in
from irplab.io.datasets import datasets
from irplab.io.reading import Reading
from irplab.io.tables.documents import read_toml
from irplab.io.tables.edits import with_cells
from irplab.io.tables.opening import is_file, open_table
from irplab.io.tables.table import Table
from irplab.models import get_model, loading

if TYPE_CHECKING:
    import pandas as pd

    from irplab.models.daily import DailyProblem

_DAYS = Parameter("days", 7, "", "integer", low=1, high=MOST_PERIODS)
_CLOSED = Parameter(CLOSED_DAYS, "none", "", "weekdays")
_DEPOT = "(no depot)"


def forecast(
    source: object, days: int = 7, total: bool = False, params: StrPath | None = None, **settings: object
) -> pd.DataFrame:
    """Forecast each site's demand, with its uncertainty. It needs no positions.

    Parameters
    ----------
    source
        A history, as a file or a DataFrame. Or a problem of the model `daily`, or a dataset's name.
    days
        How many, from today on. Today is the day after the history, unless you set `today`.
    total
        Whether each row is for the sum from today up to its date, in place of that day alone.
    params
        A TOML file of settings.
    **settings
        As for `load`, such as `country="DE-BY"`, `history_kind="deliveries"`, `events=` and `forecaster=`.

    Returns
    -------
    pandas.DataFrame
        With `site`, `product` where there are several, `date`, `mean`, `std`, and the quantiles `q50`, `q80`, `q95`
        and `q99`. If you pass `stocks`, `due` is the last day on which a delivery is in time. What is doubtful comes
        as Python warnings, and as text in `attrs["warnings"]`.

    Examples
    --------
    >>> table = irplab.forecast("bakery", days=2)
    >>> list(table.columns), len(table)
    (['site', 'date', 'mean', 'std', 'q50', 'q80', 'q95', 'q99'], 40)
    """
    problem = problem_to_forecast(source, params, settings)
    table = forecast_of(problem, days, total, with_due=settings.get("stocks") is not None)
    table.attrs["warnings"] = [each.worded() for each in findings_of(problem) if each.severity == "warning"]
    for text in table.attrs["warnings"]:
        warnings.warn(text, stacklevel=2)
    return table


def forecast_of(problem: DailyProblem, days: object, total: bool, with_due: bool) -> pd.DataFrame:
    """Return the table of `forecast`."""
    from irplab.models.daily.forecast_table import forecast_table

    return forecast_table(problem, _DAYS.check(days), total, with_due)


def findings_of(problem: DailyProblem) -> list[Diagnostic]:
    """Return those of a problem's findings that bear on its forecast."""
    from irplab.models.daily.demand_doubts import demand_doubts

    return [*problem.findings, *merged(as_diagnostics(demand_doubts(problem), "doubt", "warning"))]


def problem_to_forecast(source: object, params: StrPath | None, settings: Document) -> DailyProblem:
    """Return the `source` of `forecast` as a problem. For a history alone, all its sites stand in one place."""
    from irplab.models.daily import DailyProblem

    if isinstance(source, Problem):
        settings = (read_toml(params) if params else {}) | settings
        problem = source.replace(**settings) if settings else source
    elif _is_saved_problem(source):
        problem = loading.load(get_model("daily"), source, params, settings)
    else:
        problem = _of_history(source, params, settings)
    if not isinstance(problem, DailyProblem):
        raise InputError(f"A forecast takes a history or a problem of the model daily, not of {problem.model.name}.")
    return problem


def _is_saved_problem(source: object) -> bool:
    is_dataset = isinstance(source, str) and source in datasets() and not is_file(source)
    return is_dataset or (isinstance(source, str | PathLike) and Path(source).suffix.lower() == ".json")


def _of_history(source: object, params: StrPath | None, settings: Document) -> Problem:
    from_file = read_toml(params) if params else {}
    given, reading = from_file | settings, Reading().with_settings(settings).with_settings(from_file)
    # Here a column without a table's name can only be the history's.
    titles = {key.replace("sites.", "history.", 1): title for key, title in reading.options.columns.items()}
    reading = replace(reading, options=replace(reading.options, columns=titles))
    written = open_table(source, "history", reading)
    history, series = series_in(with_cells({"history": written}, Reading(reading.options))["history"], reading)
    history = written if history.rows.lengths.sum() == written.rows.lengths.sum() else history
    # Without vehicles, closed days can only be the sites'.
    closed = _CLOSED.check(given.get(CLOSED_DAYS, "none"))
    rows: list[list[object]] = [["name", "role", "x", "y", CLOSED_DAYS], [_DEPOT, "depot", 0, 0, ""]]
    rows += [[name, "customer", 0, 0, closed] for name in dict.fromkeys(site for site, _ in series)]
    tables: Document = {"history": history}
    if any(product for _, product in series) and settings.get("tanks") is None:
        tables["tanks"] = Table.of(history.source, [["site", "product"], *map(list, series)], ours=True)
    others = {name: value for name, value in settings.items() if name.partition(".")[0] != "columns"}
    sites = Table.of(history.source, rows, ours=True)
    problem = loading.load(get_model("daily"), sites, params, others | tables, True, reading, {"capacity": LARGEST})
    if "capacity" not in problem.given and STOCK_IN_PERCENT in getattr(problem.records.get("stocks"), "columns", ()):
        raise InputError(f"{problem.records['stocks'].source} is in percent. Give quantities, or set capacity.")
    return problem
