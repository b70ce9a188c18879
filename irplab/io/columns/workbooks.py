"""A workbook that holds a whole problem: which sheet has the sites, and the sheets that hold settings."""

import re
from collections.abc import Iterator, Sequence

from irplab.core.diagnostics import in_row
from irplab.core.errors import InputError, in_file, raise_faults
from irplab.core.inputs import Document
from irplab.core.names import Cell, label, loose_key
from irplab.core.text import listing
from irplab.io.columns.header_row import Aliases, header_by_titles
from irplab.io.columns.site_columns import site_aliases
from irplab.io.columns.titles import split_title, squeezed
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.numbers import is_number
from irplab.io.tables.sheets import Sheets, pick_table
from irplab.io.tables.table import BrokenCell, Table, cell_at


def split_workbook(
    sheets: Sheets, source: str, names: Sequence[str], reading: Reading, taken: Sequence[str] = ()
) -> Inputs:
    """Return the sites, the further tables among `names`, and the settings.

    `taken` are the titles of sheets that the user named as tables.
    """
    tables = {
        name: pick_table(sheets, name, source) for name in [*names, "parameters", "columns"] if sheets.called(name)
    }
    if set(map(loose_key, sheets.called("deliveries"))) & set(map(loose_key, taken)):  # such as the history
        tables.pop("deliveries", None)
    used = [*tables.values(), *(pick_table(sheets, title, source, title) for title in taken)]
    settings, written = _parameter_rows(tables.pop("parameters"), reading) if "parameters" in tables else ({}, {})
    titles = dict(_column_rows(tables.pop("columns"), reading)) if "columns" in tables else {}
    in_front = {f"columns.{name}": title for name, title in titles.items()}  # what stands first wins
    settings = in_front | settings | in_front
    with in_file(source):
        reading = reading.with_settings(settings)

    if reading.options.sheet is not None:
        sites = pick_table(sheets, "sites", source, reading.options.sheet)
    else:
        others = {title: table for title, table in sheets.by_title.items() if table not in used}
        if not sheets.called("sites"):
            told = reading.options.titles_for("sites").values()
            titled = {
                t: table for t, table in others.items() if header_by_titles(table, site_aliases([]), told) is not None
            }
            others = titled or others
        # The sites themselves may stand on a sheet that is called Stocks or Deliveries.
        possible = [*(sheets.called("stocks") or sheets.called("deliveries")), *taken]
        others = others or {title: sheets.by_title[title] for title in possible}
        sites = pick_table(Sheets(others), "sites", source)
    tables = {name: table for name, table in tables.items() if table is not sites}
    if ignored := [repr(title) for title, table in sheets.by_title.items() if table not in (sites, *used)]:
        tell = reading.warn if reading.options.sheet is None else reading.note
        tell(
            "ignored-sheet",
            f"{source}: ignored the sheet {listing(ignored)}. Those read are sites, parameters, {listing(names)}.",
        )
    return Inputs(sites, tables, settings, unasked=frozenset(tables.keys() & {"deliveries"}), parameter_titles=written)


def _parameter_rows(table: Table, reading: Reading) -> tuple[Document, dict[str, str]]:
    """Return the settings, and the titles of those that may have a unit.

    A blank value leaves the default. A row such as columns.lat says which column is which.
    """
    parameters, written = dict[str, Cell](), {}
    for number, key, value in _pairs(table, {"parameter": ("name", "setting", "key"), "value": ()}, reading):
        about_column = label(key).lower().startswith("columns.")
        as_it_is = about_column or re.fullmatch(r"[a-z0-9_]+", label(key).lower())  # swap_hours has no unit to drop
        name = label(key).lower() if as_it_is else "_".join(split_title(key)[0].split())
        if is_number(value) and not as_it_is:
            written[name] = label(key)
        if name in parameters:
            raise InputError(in_row("repeated-row", f"{name} is given twice. Keep one.", table.source, number))
        if value != "" or about_column:
            parameters[name] = value
    return parameters, written


def _column_rows(table: Table, reading: Reading) -> Iterator[tuple[str, Cell]]:
    """Our name for a column, and its title. A blank title means that there is no such column."""
    for _, name, title in _pairs(table, {"column": ("parameter", "setting", "key"), "title": ("value",)}, reading):
        yield label(name).lower(), title


def _pairs(table: Table, titles: Aliases, reading: Reading) -> list[tuple[int, Cell, Cell]]:
    """Return the number, name and value of each row, under an optional header with these two `titles`."""
    header = header_by_titles(table, titles)
    rows = range(len(table.rows)) if header is None else table.below(header).tolist()
    first = min((next(c for c, cell in enumerate(table.rows[row]) if cell != "") for row in rows), default=0)
    second = first + 1
    if header is not None:
        name, others = list(titles.items())[1]
        second = next(c for c, cell in enumerate(table.rows[header]) if squeezed(cell) in (name, *others))
    pairs = [(int(table.numbers[r]), cell_at(table.rows[r], first), cell_at(table.rows[r], second)) for r in rows]
    raise_faults(
        [
            in_row("broken-cell", f"{'the name' if cell is name else name} is {cell.fault}", table.source, number)
            for number, name, value in pairs
            for cell in (name, value)
            if isinstance(cell, BrokenCell)
        ]
    )
    reading.tell(*table.findings)
    return pairs
