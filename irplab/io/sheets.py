"""Which sheet of a workbook is which, and the sheets that hold settings."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from irplab.core.errors import InputError, in_file, listing, raise_faults, unknown
from irplab.core.inputs import Document
from irplab.core.reading import Reading
from irplab.core.table import BrokenCell, Cell, Table, cell_at, label, loose_key
from irplab.io.header_row import Aliases, header_by_titles
from irplab.io.numbers import is_number
from irplab.io.site_columns import site_aliases
from irplab.io.titles import split_title, squeezed

_SHEET_NAMES = dict.fromkeys(["params", "parameter", "settings"], "parameters")
_SHEET_NAMES |= dict.fromkeys(["distance", "distance matrix"], "distances")
_SHEET_NAMES |= {"stations": "sites", "locations": "sites", "sales history": "history"}


class Sheets(NamedTuple):
    by_title: Mapping[str, Table]

    def called(self, name: str) -> list[str]:
        """The titles that mean one of our names for a table."""
        words = {title: split_title(title)[0] for title in self.by_title}
        return [title for title in self.by_title if _SHEET_NAMES.get(words[title], words[title]) == name]


def pick_table(sheets: Sheets, name: str, source: str, title: str | None = None) -> Table:
    """The sheet with the `title` that the user gave. Without one: the only sheet, or the one that `name` fits."""
    titles = list(sheets.by_title)
    if not titles:
        raise InputError(f"{source} has only empty sheets. Exactly one must be named {name}.")
    if title is not None:
        chosen = [own for own in titles if loose_key(own) == loose_key(title)]
        if not chosen:
            raise InputError(f"{source}: {unknown('sheet', title, titles)}")
    else:
        chosen = titles if len(titles) == 1 else sheets.called(name)
    if len(chosen) != 1:
        first = (chosen or titles)[0]
        remedy = f'set sheet="{first}"' if name == "sites" else f'write "{source}#{first}"'
        raise InputError(
            f"{source} has the sheets {listing(titles)}. Exactly one must be named {name}, or say which: {remedy}."
        )
    return sheets.by_title[chosen[0]]


def split_workbook(
    sheets: Sheets, source: str, names: Sequence[str], reading: Reading, taken: Sequence[str] = ()
) -> tuple[Table, dict[str, Table], Document]:
    """The sites, the further tables among `names`, and the parameters. Settings about reading go to `reading`.

    `taken` are the titles of sheets that the user named as tables.
    """
    tables = {
        name: pick_table(sheets, name, source) for name in [*names, "parameters", "columns"] if sheets.called(name)
    }
    used = [*tables.values(), *(pick_table(sheets, title, source, title) for title in taken)]
    settings = _parameter_rows(tables.pop("parameters"), reading) if "parameters" in tables else {}
    titles = dict(_column_rows(tables.pop("columns"), reading)) if "columns" in tables else {}
    with in_file(source):
        reading.take({"columns": titles})
        parameters = reading.take(settings)

    if reading.sheet is not None:
        sites = pick_table(sheets, "sites", source, reading.sheet)
    else:
        others = {title: table for title, table in sheets.by_title.items() if table not in used}
        if not sheets.called("sites"):
            told = reading.titles_for("sites").values()
            titled = {
                t: table for t, table in others.items() if header_by_titles(table, site_aliases([]), told) is not None
            }
            others = titled or others
        # The sites themselves may stand on a sheet that is called Stocks.
        others = others or {title: sheets.by_title[title] for title in [*sheets.called("stocks"), *taken]}
        sites = pick_table(Sheets(others), "sites", source)
    tables = {name: table for name, table in tables.items() if table is not sites}
    if ignored := [repr(title) for title, table in sheets.by_title.items() if table not in (sites, *used)]:
        tell = reading.warnings if reading.sheet is None else reading.notes
        tell.append(
            f"{source}: ignored the sheet {listing(ignored)}. Those read are sites, parameters, {listing(names)}."
        )
    return sites, tables, parameters


def _parameter_rows(table: Table, reading: Reading) -> Document:
    """A blank value leaves the default. A row such as columns.lat says which column is which."""
    parameters: Document = {}
    for number, key, value in _pairs(table, {"parameter": ("name", "setting", "key"), "value": ()}, reading):
        about_column = label(key).lower().startswith("columns.")
        as_it_is = about_column or re.fullmatch(r"[a-z0-9_]+", label(key).lower())  # swap_hours has no unit to drop
        name = label(key).lower() if as_it_is else "_".join(split_title(key)[0].split())
        if is_number(value) and not as_it_is:
            reading.parameter_titles[name] = label(key)
        if name in parameters:
            raise InputError(f"{table.source}, row {number}: {name} is given twice. Keep one.")
        if value != "" or about_column:
            parameters[name] = value
    return parameters


def _column_rows(table: Table, reading: Reading) -> Iterator[tuple[str, Cell]]:
    """Our name for a column, and its title. A blank title means that there is no such column."""
    for _, name, title in _pairs(table, {"column": ("parameter", "setting", "key"), "title": ("value",)}, reading):
        yield label(name).lower(), title


def _pairs(table: Table, titles: Aliases, reading: Reading) -> list[tuple[int, Cell, Cell]]:
    """The number, name and value of each row, under an optional header with these two `titles`."""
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
            f"{table.source}, row {number}: {'the name' if cell is name else name} is {cell.fault}"
            for number, name, value in pairs
            for cell in (name, value)
            if isinstance(cell, BrokenCell)
        ]
    )
    reading.warnings += table.warnings
    return pairs
