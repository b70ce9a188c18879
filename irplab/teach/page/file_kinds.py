"""A guess at what an uploaded file holds. The page shows it, and the reader can correct it."""

import re
from collections.abc import Collection
from pathlib import Path

from irplab.core.errors import InputError
from irplab.core.names import label
from irplab.io.columns.titles import fit
from irplab.io.reading import Reading
from irplab.io.tables.dates import says_date
from irplab.io.tables.opening import open_file
from irplab.io.tables.sheets import Sheets
from irplab.io.tables.table import Table

SCENARIOS = "scenarios file"  # a model may have a table called scenarios
_ROWS = 30  # that are looked at


def guess_kind(path: Path, tables: Collection[str]) -> str:
    """ "sites", "parameters", SCENARIOS, or one of a model's `tables`."""
    if path.suffix.lower() == ".toml":
        return "parameters"
    try:
        content = open_file(path, Reading())
    except InputError:  # reading it as the sites will say what is wrong
        return "sites"
    if isinstance(content, dict):
        return SCENARIOS if "scenarios" in content else "sites"
    if isinstance(content, Sheets) and len(content.by_title) == 1:
        (content,) = content.by_title.values()
    if not isinstance(content, Table) or _has_title(content, "lat", "x"):
        return "sites"
    named = [word for word in re.findall("[a-z]+", path.stem.lower()) if word in tables]
    guess = named[-1] if named else "history" if _has_dates(content) else "distances" if _has_pairs(content) else ""
    return guess if guess in tables else "sites"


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
