"""A guess at what an uploaded file holds. The page shows it, and the planner can correct it."""

import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from irplab.app.state import UNKNOWN
from irplab.core.errors import InputError
from irplab.core.names import Cell, label, loose_key
from irplab.io.columns.depots import role_of
from irplab.io.columns.titles import concepts, fit
from irplab.io.files import FileInMemory
from irplab.io.history.several_files import header_row
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.dates import read_dates, says_date
from irplab.io.tables.numbers import is_number, is_text
from irplab.io.tables.opening import open_file
from irplab.io.tables.sheets import Sheets
from irplab.io.tables.table import Table
from irplab.models import get_model, model_names
from irplab.models.loading import read_benchmark

WORK = "saved work"
SETTINGS_SHEETS = ("parameters", "columns")  # these go along with the sheet of sites
_ROWS = 30  # that are looked at for a file's shape
_OTHER_WORDS = {"order": "orders", "stock": "stocks", "trucks": "fleet", "vehicles": "fleet"}  # in a file's name


class Glance(NamedTuple):
    """What a file or a sheet shows without being read as anything."""

    kind: str  # sites, parameters, a table of any model, WORK or UNKNOWN
    fault: str = ""  # if it cannot be opened
    titles: tuple[Cell, ...] = ()
    names: frozenset[str] = frozenset()  # its cells that may be sites' names
    dates: Mapping[bool, frozenset[date]] = {}  # of a history, by whether the day comes first, if it can
    figures: int | None = None  # a hash of its other cells, unless so few differ that two days may agree
    model: str | None = None  # of a saved problem


def parts_of(upload: FileInMemory) -> list[FileInMemory]:
    """Return each sheet of a workbook that has several, and else the file itself."""
    with suppress(InputError):
        if isinstance(sheets := _opened(upload), Sheets) and len(sheets.by_title) > 1:
            titles = [title for title in sheets.by_title if title not in settings_sheets(upload)]
            return [replace(upload, sheets=(title,)) for title in titles] or [upload]
    return [upload]


@lru_cache(maxsize=16)
def settings_sheets(upload: FileInMemory) -> tuple[str, ...]:
    """Return those of the workbook that an upload is a sheet of."""
    sheets = _opened(replace(upload, sheets=()))
    return tuple(title for name in SETTINGS_SHEETS for title in sheets.called(name))


@lru_cache(maxsize=1)  # a workbook is looked at once for each of its sheets
def _opened(upload: FileInMemory, model: str | None = None) -> Any:
    return open_file(upload, Reading(), partial(read_benchmark, get_model(model)) if model else None)


@lru_cache(maxsize=256)
def glance(upload: FileInMemory, model: str) -> Glance:
    """Look at an upload. Only the `model` knows which benchmark formats it takes."""
    if upload.name.lower().endswith(".toml"):
        return Glance("parameters")
    try:
        content = _opened(replace(upload, sheets=()), None if upload.sheets else model)
    except InputError as error:
        if any(each.remedies for each in error.diagnostics):  # a setting may open it, such as its encoding
            return Glance(UNKNOWN)
        return Glance(UNKNOWN, error.worded("page"))
    if isinstance(content, Inputs):
        return Glance("sites", names=_names(content.sites))
    if isinstance(content, dict):
        return _of_document(content, upload.name)
    tables = {name for each in model_names() for name in get_model(each).tables}
    if isinstance(content, Sheets) and content.by_title:
        title = (*upload.sheets, *content.by_title)[0]
        called = [name for name in ("sites", *tables) if title in content.called(name)]
        return _of_table(content.by_title[title], [*called, *_named(title if upload.sheets else upload.name, tables)])
    if isinstance(content, Sheets) or len(content.rows) < 2:
        return Glance(UNKNOWN, f"{upload.name} has no rows under its titles.")
    return _of_table(content, _named(upload.name, tables))


def _of_document(document: dict[str, Any], source: str) -> Glance:
    if "scenarios" in document:
        return Glance(WORK)
    problem = document.get("problem", document)
    if isinstance(problem, dict) and problem.get("model") in model_names() and isinstance(problem.get("sites"), list):
        names = [loose_key(row.get("name")) for row in problem["sites"] if isinstance(row, dict)]
        return Glance("sites", names=frozenset(names), model=problem["model"])
    return Glance(UNKNOWN, f"{source} is JSON, but holds no problem, result or saved work of irplab's.")


def _named(name: str, tables: Collection[str]) -> list[str]:
    """Return the tables that the name of a file or a sheet speaks of, the last word first."""
    words = [_OTHER_WORDS.get(word, word) for word in re.findall("[a-z]+", Path(name).stem.lower())]
    return [word for word in reversed(words) if word in tables]


def _of_table(table: Table, named: list[str]) -> Glance:
    titles = tuple(table.rows[header_row(table)])
    kind = _kind(table, titles, named)
    if not _has_dates(table):
        return Glance(kind, "", titles, _names(table))
    dated = {cell for cell in set(table.rows.cells) if says_date(cell)}
    others = tuple(cell for cell in table.rows.cells if cell not in dated)
    figures = hash(others) if sum(map(is_number, set(others))) > 3 else None
    return Glance(kind, "", titles, _names(table), _dates(dated), figures)


def _kind(table: Table, titles: tuple[Cell, ...], named: list[str]) -> str:
    if _has_title(table, "lat", "x"):
        return "sites"
    words, has_dates = {word for title in titles[:50] for word in concepts(label(title))}, _has_dates(table)
    is_log = has_dates and len({cell for row in table.top(5000) for cell in row if says_date(cell)}) > 1
    # A file called tanks or stocks may as well be a log of their levels.
    if named := [name for name in named if not (name in ("stocks", "tanks") and is_log)]:
        return named[0]
    if has_dates and (is_log or not _has_title(table, "stock")):  # a list of stocks may say when it was counted
        return "orders" if words & {"order", "ordered"} and not words & {"demand", "delivered"} else "history"
    if _has_pairs(table):
        return "distances"
    if words & {"capacity", "payload"} and words & {"count", "vehicle", "plate"}:
        return "fleet"
    return "stocks" if _has_title(table, "stock", "levels") and not words & {"capacity", "size", "demand"} else UNKNOWN


def _has_title(table: Table, *names: str) -> bool:
    """Return whether a cell near the top is a title for one of these columns."""
    return any(fit(name, label(cell)) == "whole" for row in table.top(3) for cell in row[:50] for name in names)


def _has_dates(table: Table) -> bool:
    rows = table.top(_ROWS)
    dates = sum(says_date(cell) for row in rows for cell in row[:_ROWS])
    return _has_title(table, "date") or 2 * dates >= len(rows) > 0  # under that title, dates may be numbers


def _has_pairs(table: Table) -> bool:
    """The same names stand across the top and down the side, or its titles are from and to."""
    titles, *rows = [[label(cell).lower() for cell in row] for row in table.top(_ROWS)] or [[]]
    return {"from", "to"} <= set(titles) or (len(rows) > 1 and all(row[0] in titles for row in rows))


def _names(table: Table) -> frozenset[str]:
    """Return the texts under the titles, and the first column, where a site may go by a number."""
    rows = table.top(5000)[header_row(table) + 1 :]
    cells = {cell for row in rows for cell in row if isinstance(cell, str)}
    texts = {cell for cell in cells if is_text(cell) and role_of(cell) is None}
    firsts = {row[0] for row in rows if role_of(row[0]) is None}
    return frozenset(loose_key(cell) for cell in texts | firsts if not says_date(cell))


def _dates(cells: Collection[Cell]) -> dict[bool, frozenset[date]]:
    """Return them for each order of day and month that all of them allow."""
    found = {}
    for day_first in (True, False):
        days = read_dates(cells, "", Reading().with_settings({"day_first": day_first})).values()
        found[day_first] = frozenset(filter(None, days)) if all(days) else frozenset()
    return {day_first: days for day_first, days in found.items() if days}
