"""Whatever a user names as a source, as plain tables and parameters."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from irplab.core.errors import InputError, unknown
from irplab.core.history import History
from irplab.core.inputs import Document, StrPath
from irplab.core.reading import Inputs, Reading
from irplab.core.records import ColumnRead
from irplab.core.table import Table, from_frame, label
from irplab.io.datasets import datasets
from irplab.io.decoding import decode
from irplab.io.delimited import read_delimited
from irplab.io.documents import entry, looks_like_json, parse_json
from irplab.io.files import read_bytes
from irplab.io.geojson import is_geojson, read_points
from irplab.io.matrix import labelled
from irplab.io.records import as_table
from irplab.io.sheets import Sheets, pick_table, split_workbook
from irplab.io.workbook import is_workbook, read_workbook

Format = Callable[[str, str, Reading], Any]  # from a file's text and name to its content; None for another format


def open_source(
    source: object,
    model: str,
    table_names: Sequence[str],
    reading: Reading,
    special: Format,
    other_sources: Iterable[object] = (),
) -> Inputs:
    """A DataFrame, a sites table, a workbook, a saved problem or result, a dataset's name, or a `special` file.

    `other_sources` are those of the further tables, which may be sheets of the same workbook.
    """
    if not isinstance(source, str | PathLike):
        return Inputs(open_table(source, "sites", reading))
    if isinstance(source, str) and Path(source).name == source and not Path(source).suffix and not _is_file(source):
        return _open_dataset(source, model, reading)
    content = open_file(source, reading, special)
    if isinstance(content, Inputs):
        return replace(content, own_data=False)
    if isinstance(content, Table):
        return Inputs(content)
    if isinstance(content, Sheets):
        named = [str(other).rpartition("#") for other in other_sources if isinstance(other, str | PathLike)]
        taken = [sheet for file, _, sheet in named if Path(file) == Path(source)]
        return Inputs(*split_workbook(content, str(source), table_names, reading, taken))
    return from_document(content, str(source), model, reading)


def open_table(source: object, name: str, reading: Reading) -> Table:
    """One table, from a file, a DataFrame or an array. In a workbook: the only sheet, or the one so named."""
    if isinstance(source, Table):
        return source
    if not isinstance(source, str | PathLike):
        return _from_memory(source, name)
    content = open_file(source, reading)
    if isinstance(content, dict):
        raise InputError(f"{source} is JSON, but the {name} table must be a CSV file or a workbook.")
    if isinstance(content, Sheets):
        return pick_table(content, name, str(source), reading.sheet if name == "sites" else None)
    return content


def open_file(path: StrPath, reading: Reading, special: Format | None = None) -> Any:
    """By its content, whatever its name: a Table, a workbook's Sheets, a JSON dict, or what `special` gives.

    FILE#SHEET is one sheet of a workbook.
    """
    file, _, sheet = str(path).rpartition("#")
    if _is_file(file) and not _is_file(str(path)) and isinstance(sheets := open_file(file, reading), Sheets):
        return pick_table(sheets, sheet, file, sheet)
    data, source = read_bytes(path), Path(path).name
    if is_workbook(data):
        return Sheets(read_workbook(data, source))
    text = decode(data, source, reading)
    if special is not None and (content := special(text, source, reading)) is not None:
        return content
    if not looks_like_json(text):
        return read_delimited(text, source)
    document = parse_json(text, source)
    return read_points(document, source) if is_geojson(document) else document


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


def _from_memory(source: object, name: str) -> Table:
    import numpy as np
    import pandas as pd

    if isinstance(source, np.ndarray) and source.ndim == 2:
        source = source.tolist()
    if name == "stocks" and isinstance(source, Mapping | pd.Series):  # by site, or by site and product
        rows = [[*(key if isinstance(key, tuple) else (key, "")), stock] for key, stock in source.items()]
        return Table.of("the stocks dict", [["site", "product", "stock"], *rows], separator=",")
    if isinstance(source, pd.DataFrame):
        return from_frame(source, f"the {name} DataFrame")
    if isinstance(source, list) and all(isinstance(row, list | tuple) for row in source):
        return Table.of(f"the {name} array", source, separator=",")
    raise InputError(f"The {name} table must be a file name or a DataFrame, not {type(source).__name__}.")


def _open_dataset(name: str, model: str, reading: Reading) -> Inputs:
    available = {key: dataset for key, dataset in datasets().items() if dataset.model == model}
    if name not in available:
        raise InputError(f"{name}: no such file. " + unknown("dataset", name, available))
    dataset = available[name]
    reading.notes.append(f"{name}: {dataset.description}")
    tables = {table: open_table(path, table, reading) for table, path in dataset.tables.items()}
    sites = replace(open_table(dataset.sites, "sites", reading), source=name)
    return Inputs(sites, tables, dict(dataset.parameters), own_data=False)


def from_document(document: Document, source: str, model: str, reading: Reading) -> Inputs:
    """A saved problem, or the problem of a saved result."""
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
        reading.columns_read += [ColumnRead(**column) for column in entry(document, "columns", list, source, [])]
        history = History.from_dict(document["history"]) if "history" in document else None
    except (TypeError, ValueError, LookupError, AttributeError, OverflowError):
        raise InputError(f"{source}: its sites or tables are damaged. Use a file as irplab saves it.") from None
    reading.notes += map(str, entry(document, "reading", list, source, []))
    reading.warnings += map(str, entry(document, "warnings", list, source, []))
    parameters, defaults = (entry(document, key, dict, source, {}) for key in ("parameters", "defaults"))
    sites = Table.of(source, [titles, *rows], first=0, ours=True)
    own_data = document.get("own_data") is True
    return Inputs(sites, tables, parameters, defaults, own_data=own_data, saved=True, history=history)


def _saved_table(source: str, names: list[str], rows: list[Any]) -> Table:
    """A matrix is saved as lists, and records as objects."""
    if all(isinstance(row, dict) for row in rows):
        return as_table(source, ({title: _scalar(cell) for title, cell in row.items()} for row in rows))
    return labelled(source, names, [list(map(_scalar, row)) for row in rows])


def _scalar(value: object) -> object:
    if isinstance(value, list | dict):
        raise TypeError
    return value
