"""A saved problem has its tables within it. Before new files can extend or replace some, they must come apart."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

import numpy as np

from irplab.app.reading import read
from irplab.app.state import Entries, File
from irplab.core.inputs import shown
from irplab.core.problem import Problem
from irplab.core.records import How
from irplab.io.files import FileInMemory
from irplab.io.spreadsheets import csv_bytes


def unpacked(entries: Entries, with_sites: bool) -> Entries:
    """Return the entries with the saved problem's history as a file.

    Unless it stays in use `with_sites`, its other tables become files too, and its parameters are typed.
    """
    problem = read(entries).data
    if problem is None:
        return entries
    tables = dict(_history(problem)) | ({} if with_sites else dict(_other_tables(problem)))
    files = [File(_csv(f"saved {name}.csv", rows), name) for name, rows in tables.items()]
    files = [file for file in files if not entries.data.holding(file.holds)]
    meanings = dict(problem.history.settings) if problem.history else {}
    if not with_sites:
        told = [column for column in problem.columns_read if column.table == "sites" and column.how == How.TOLD]
        meanings |= {f"columns.sites.{column.name}": column.title for column in told if column.name}
        given = {name: shown(getattr(problem, name)) for name in problem.given}
        entries = entries.with_parameters(given | dict(entries.settings.parameters))
    return entries.with_data(files=(*entries.data.files, *files), meanings=meanings | dict(entries.data.meanings))


def _csv(name: str, rows: Iterable[Sequence[object]]) -> FileInMemory:
    return FileInMemory(name, csv_bytes([list(row) for row in rows]))


def _history(problem: Problem) -> Iterator[tuple[str, list[list[object]]]]:
    """Yield it under the titles that its file had, so that a new file of the same export extends it."""
    if (history := problem.history) is None:
        return
    delivered = np.where(history.delivered > 0, history.delivered, np.nan)
    figures = {"sales": history.use, "levels": history.levels, "deliveries": delivered}[history.kind]
    names = ["date", "site", "quantity", *["product"] * any(product for _, product in history.series)]
    titles = {column.name: column.title for column in problem.columns_read if column.table == "history"}
    rows: list[list[object]] = [[titles.get(name, name) for name in names]]
    for day, series in np.argwhere(~np.isnan(figures.T)).tolist():
        site, product = history.series[series]
        row: list[object] = [str(history.first + timedelta(day)), site, shown(float(figures[series, day])), product]
        rows.append(row[: len(names)])
    yield "history", rows


def _other_tables(problem: Problem) -> Iterator[tuple[str, list[list[object]]]]:
    names = problem.sites.names
    for name, matrix in problem.tables.items():
        yield name, [["", *names], *([site, *row] for site, row in zip(names, matrix.tolist(), strict=True))]
    for name, records in problem.records.items():
        if name not in ("stocks", "tanks"):  # a new file of sites has these
            yield name, [list(records.columns), *(list(row.values()) for row in records)]
