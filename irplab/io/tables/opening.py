"""From a file, a DataFrame or an array to tables of cells."""

from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from irplab.core.errors import InputError
from irplab.core.inputs import StrPath
from irplab.io.files import FileInMemory, read_bytes
from irplab.io.reading import Reading
from irplab.io.tables.decoding import decode
from irplab.io.tables.delimited import read_delimited
from irplab.io.tables.documents import looks_like_json, parse_json
from irplab.io.tables.geojson import is_geojson, read_points
from irplab.io.tables.sheets import Sheets, pick_table
from irplab.io.tables.table import Table, from_frame
from irplab.io.tables.workbook import is_workbook, read_workbook

Format = Callable[[str, str, Reading], Any]  # from a file's text and name to its content; None for another format


def open_table(source: object, name: str, reading: Reading) -> Table:
    """Open one table, from a file, a DataFrame or an array. In a workbook: the only sheet, or the one so named."""
    if isinstance(source, Table):
        return source
    if not isinstance(source, str | PathLike):
        return _from_memory(source, name)
    content = open_file(source, reading)
    if isinstance(content, dict):
        raise InputError(f"{source} is JSON, but the {name} table must be a CSV file or a workbook.")
    if isinstance(content, Sheets):
        return pick_table(content, name, str(source), reading.options.sheet if name == "sites" else None)
    return content


def open_file(path: StrPath, reading: Reading, special: Format | None = None) -> Any:
    """Open a file by its content, whatever its name. It gives a Table, Sheets, a JSON dict, or what `special` gives.

    FILE#SHEET is one sheet of a workbook.
    """
    file, _, sheet = str(path).rpartition("#")
    names_sheet = not isinstance(path, FileInMemory) and is_file(file) and not is_file(str(path))
    if names_sheet and isinstance(sheets := open_file(file, reading), Sheets):
        return pick_table(sheets, sheet, file, sheet)
    data, source = read_bytes(path), Path(path).name
    if is_workbook(data):
        only = path.sheets if isinstance(path, FileInMemory) else ()
        return Sheets(
            {title: table for title, table in read_workbook(data, source).items() if title in only or not only}
        )
    text = decode(data, source, reading)
    if special is not None and (content := special(text, source, reading)) is not None:
        return content
    if not looks_like_json(text):
        return read_delimited(text, source)
    document = parse_json(text, source)
    return read_points(document, source) if is_geojson(document) else document


def is_file(name: str) -> bool:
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
