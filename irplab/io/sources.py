"""Whatever a user names as a source, as plain tables and parameters."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from irplab.core.diagnostics import Diagnostic, as_diagnostics
from irplab.core.errors import InputError, unknown
from irplab.core.history import History
from irplab.core.inputs import Document
from irplab.core.names import label
from irplab.core.records import ColumnRead
from irplab.io.columns.matrix import labelled
from irplab.io.columns.records import as_table
from irplab.io.columns.workbooks import split_workbook
from irplab.io.datasets import datasets
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.documents import entry
from irplab.io.tables.opening import Format, is_file, open_file, open_table
from irplab.io.tables.sheets import Sheets
from irplab.io.tables.table import Table


def open_source(
    source: object,
    model: str,
    table_names: Sequence[str],
    reading: Reading,
    special: Format,
    other_sources: Iterable[object] = (),
) -> Inputs:
    """Open a DataFrame, a sites table, a workbook, a saved problem or result, a dataset's name, or a `special` file.

    `other_sources` are those of the further tables, which may be sheets of the same workbook.
    """
    if not isinstance(source, str | PathLike):
        return Inputs(open_table(source, "sites", reading))
    if isinstance(source, str) and Path(source).name == source and not Path(source).suffix and not is_file(source):
        return _open_dataset(source, model, reading)
    content = open_file(source, reading, special)
    if isinstance(content, Inputs):
        return replace(content, own_data=False)
    if isinstance(content, Table):
        return Inputs(content)
    if isinstance(content, Sheets):
        named = [str(other).rpartition("#") for other in other_sources if isinstance(other, str | PathLike)]
        taken = [sheet for file, _, sheet in named if Path(file) == Path(source)]
        return split_workbook(content, str(source), table_names, reading, taken)
    return from_document(content, str(source), model, reading)


def _open_dataset(name: str, model: str, reading: Reading) -> Inputs:
    available = {key: dataset for key, dataset in datasets().items() if dataset.model == model}
    if name not in available:
        raise InputError(f"{name}: no such file. " + unknown("dataset", name, available))
    dataset = available[name]
    reading.note("dataset", f"{name}: {dataset.description}")
    tables = {table: open_table(path, table, reading) for table, path in dataset.tables.items()}
    sites = replace(open_table(dataset.sites, "sites", reading), source=name)
    return Inputs(sites, tables, dict(dataset.parameters), own_data=False)


def from_document(document: Document, source: str, model: str, reading: Reading) -> Inputs:
    """Read a saved problem, or the problem of a saved result."""
    document = entry(document, "problem", dict, source, document)
    if (saved_for := entry(document, "model", str, source)) != model:
        raise InputError(f"{source} holds a problem of the model {saved_for!r}, not {model!r}.")
    records = entry(document, "sites", list, source)
    tables = entry(document, "tables", dict, source, {})
    try:
        titles = list(dict.fromkeys(title for record in records for title in record))
        rows = [[_scalar(record.get(title)) for title in titles] for record in records]
        names = [label(record["name"]) for record in records]
        tables = {name: _saved_table(f"{source}, {name}", names, table) for name, table in tables.items()}
        reading.columns_read.extend(ColumnRead(**column) for column in entry(document, "columns", list, source, []))
        history = History.from_dict(document["history"]) if "history" in document else None
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        raise InputError(f"{source}: its sites or tables are damaged. Use a file as irplab saves it.") from None
    reading.tell(*saved_diagnostics(document, source))
    parameters, defaults = (entry(document, key, dict, source, {}) for key in ("parameters", "defaults"))
    sites = Table.of(source, [titles, *rows], first=0, ours=True)
    skipped = dict.fromkeys(map(str, entry(document, "skipped", list, source, [])), 0)
    own_data = document.get("own_data") is True
    return Inputs(sites, tables, parameters, defaults, own_data=own_data, saved=True, history=history, skipped=skipped)


def saved_diagnostics(document: Document, source: str) -> list[Diagnostic]:
    """Return the findings of a saved problem or result. Earlier releases saved only their words."""
    if "diagnostics" in document:
        try:
            return list(map(Diagnostic.from_dict, document["diagnostics"]))
        except (TypeError, ValueError, LookupError, OverflowError):
            raise InputError(f"{source}: its diagnostics are damaged. Use a file as irplab saves it.") from None
    notes, warnings = (map(str, entry(document, key, list, source, [])) for key in ("reading", "warnings"))
    return as_diagnostics(notes, "saved", "note") + as_diagnostics(warnings, "saved", "warning")


def _saved_table(source: str, names: list[str], rows: list[Any]) -> Table:
    """A matrix is saved as lists, and records as objects."""
    if all(isinstance(row, dict) for row in rows):
        return as_table(source, ({title: _scalar(cell) for title, cell in row.items()} for row in rows))
    return labelled(source, names, [list(map(_scalar, row)) for row in rows])


def _scalar(value: object) -> object:
    if isinstance(value, list | dict):
        raise TypeError
    return value
