"""Whatever a user names as a source, as plain tables and parameters."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from irplab.core.errors import InputError, listing, unknown
from irplab.io.datasets import datasets
from irplab.io.decoding import decode
from irplab.io.delimited import read_delimited
from irplab.io.documents import entry, looks_like_json, parse_json
from irplab.io.files import StrPath, read_bytes
from irplab.io.headers import find_header, split_title
from irplab.io.matrix import labelled
from irplab.io.records import as_table
from irplab.io.sites import site_aliases
from irplab.io.table import Reading, Table, cell_at, from_frame, label
from irplab.io.workbook import is_workbook, read_workbook

_SHEET_NAMES = dict.fromkeys(["params", "parameter", "settings"], "parameters")
_SHEET_NAMES |= dict.fromkeys(["distance", "distance matrix"], "distances")
_SHEET_NAMES |= {"stations": "sites", "locations": "sites", "sales history": "history"}


@dataclass
class Inputs:
    """A problem before validation."""

    sites: Table
    tables: dict[str, Table] = field(default_factory=dict)
    parameters: dict[str, Any] = field(default_factory=dict)
    defaults: dict[str, Any] = field(default_factory=dict)  # as they were when a problem was saved
    inherited: frozenset[str] = frozenset()  # tables of an earlier problem, which may have had more sites


Format = Callable[[str, str, Reading], Any]  # from a file's text and name to its content; None for another format


def open_source(source: Any, model: str, table_names: Sequence[str], reading: Reading, special: Format) -> Inputs:
    """A DataFrame, a sites table, a workbook, a saved problem or result, a dataset's name, or a `special` file."""
    if not isinstance(source, str | PathLike):
        return Inputs(open_table(source, "sites", reading))
    if isinstance(source, str) and Path(source).name == source and not Path(source).suffix and not _is_file(source):
        return _open_dataset(source, model, reading)
    content = open_file(source, reading, special)
    if isinstance(content, Inputs):
        return content
    if isinstance(content, Table):
        return Inputs(content)
    if isinstance(content, list):
        return _from_sheets(content, str(source), table_names, reading)
    return from_document(content, str(source), model, reading)


def open_table(source: Any, name: str, reading: Reading) -> Table:
    """One table, from a file, a DataFrame or an array. In a workbook: the only sheet, or the one so named."""
    if not isinstance(source, str | PathLike):
        return _from_memory(source, name)
    content = open_file(source, reading)
    if isinstance(content, dict):
        raise InputError(f"{source} is JSON, but the {name} table must be a CSV file or a workbook.")
    return pick_table(content, name, str(source))


def open_file(path: StrPath, reading: Reading, special: Format | None = None) -> Any:
    """By its content, whatever its name: a Table, a workbook's named sheets, a JSON dict, or what `special` gives."""
    data, source = read_bytes(path), Path(path).name
    if is_workbook(data):
        return [(_sheet_name(title), table) for title, table in read_workbook(data, source).items()]
    text = decode(data, source, reading)
    if special is not None and (content := special(text, source, reading)) is not None:
        return content
    return parse_json(text, source) if looks_like_json(text) else read_delimited(text, source)


def pick_table(content: Table | list[tuple[str, Table]], name: str, source: str) -> Table:
    if isinstance(content, Table):
        return content
    chosen = [table for title, table in content if title == name or len(content) == 1]
    if len(chosen) != 1:
        titles = f"the sheets {listing(title for title, _ in content)}" if content else "only empty sheets"
        raise InputError(f"{source} has {titles}. Exactly one must be named {name}.")
    return chosen[0]


def _is_file(name: str) -> bool:
    try:
        return Path(name).is_file()
    except OSError:
        return False


def _from_memory(source: Any, name: str) -> Table:
    import numpy as np
    import pandas as pd

    if isinstance(source, np.ndarray) and source.ndim == 2:
        source = source.tolist()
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
    return Inputs(replace(open_table(dataset.sites, "sites", reading), source=name), tables, dict(dataset.parameters))


def _sheet_name(title: str) -> str:
    words = split_title(title)[0]
    return _SHEET_NAMES.get(words, words)


def _from_sheets(sheets: list[tuple[str, Table]], source: str, names: Sequence[str], reading: Reading) -> Inputs:
    titles = [title for title, _ in sheets]
    tables = {name: pick_table(sheets, name, source) for name in [*names, "parameters"] if name in titles}
    others = [(title, table) for title, table in sheets if title not in tables]
    if "sites" not in titles:
        others = [pair for pair in others if find_header(pair[1], site_aliases([])) is not None] or others
    sites = pick_table(others, "sites", source) if others else pick_table([], "sites", source)
    used = [id(table) for table in (sites, *tables.values())]
    if ignored := [repr(title) for title, table in sheets if id(table) not in used]:
        reading.warnings.append(
            f"{source}: ignored the sheet {listing(ignored)}. Those read are sites, parameters, {listing(names)}."
        )
    parameters = _parameter_rows(tables.pop("parameters")) if "parameters" in tables else {}
    return Inputs(sites, tables, parameters)


def _parameter_rows(table: Table) -> dict[str, Any]:
    """A name and a value in each row, under an optional header. A blank value leaves the default."""
    header = find_header(table, {"parameter": ("name", "setting", "key"), "value": ()})
    rows = list(zip(table.numbers, table.rows, strict=True) if header is None else table.below(header))
    first = min((next(c for c, cell in enumerate(row) if cell != "") for _, row in rows), default=0)
    column = first + 1
    if header is not None:
        column = [split_title(cell)[0].replace(" ", "") for cell in table.rows[header]].index("value")
    parameters: dict[str, Any] = {}
    for number, row in rows:
        name = "_".join(split_title(cell_at(row, first))[0].split())
        if name in parameters:
            raise InputError(f"{table.source}, row {number}: {name} is given twice. Keep one.")
        if (value := cell_at(row, column)) != "":
            parameters[name] = value
    return parameters


def from_document(document: dict[str, Any], source: str, model: str, reading: Reading) -> Inputs:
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
    except (TypeError, ValueError, KeyError, AttributeError):
        raise InputError(f"{source}: its sites or tables are damaged. Use a file as irplab saves it.") from None
    reading.notes += map(str, entry(document, "reading", list, source, []))
    reading.warnings += map(str, entry(document, "warnings", list, source, []))
    parameters, defaults = (entry(document, key, dict, source, {}) for key in ("parameters", "defaults"))
    return Inputs(Table.of(source, [titles, *rows], first=0), tables, parameters, defaults)


def _saved_table(source: str, names: list[str], rows: list[Any]) -> Table:
    """A matrix is saved as lists, and records as objects."""
    if all(isinstance(row, dict) for row in rows):
        return as_table(source, ({title: _scalar(cell) for title, cell in row.items()} for row in rows))
    return labelled(source, names, [list(map(_scalar, row)) for row in rows])


def _scalar(value: Any) -> Any:
    if isinstance(value, list | dict):
        raise TypeError
    return value
