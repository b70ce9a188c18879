"""Which row of a table is its header. A title or notes may stand above it."""

from collections.abc import Container, Iterable, Mapping, Sequence

import numpy as np

from irplab.core.diagnostics import Diagnostic, in_row
from irplab.core.names import Cell, label, name_key
from irplab.io.columns.titles import fit, squeezed
from irplab.io.tables.numbers import is_number
from irplab.io.tables.table import Table

Aliases = Mapping[str, Sequence[str]]  # our name for a column, and its usual other names
_ROWS, _COLUMNS = 30, 500  # that are looked at


def find_header(table: Table, aliases: Aliases, told: Iterable[str | None] = ()) -> int | None:
    """Find the header's row by its titles, or else by its shape. `told` are titles that the user named."""
    row = header_by_titles(table, aliases, told)
    return header_by_shape(table) if row is None else row


def header_by_titles(table: Table, aliases: Aliases, told: Iterable[str | None] = ()) -> int | None:
    """Return the row near the top with the most known titles, if it has two."""
    meanings = {squeezed(other): name for name, others in aliases.items() for other in (*others, name)}
    meanings |= {squeezed(title): title for title in told if title and squeezed(title)}

    def meaning(cell: Cell) -> str | None:
        if not isinstance(cell, str) or is_number(cell):
            return None
        return meanings.get(squeezed(cell)) or next((name for name in aliases if fit(name, cell) == "whole"), None)

    known = [len(set(map(meaning, row[:_COLUMNS])) - {None}) for row in table.top(_ROWS)]
    return known.index(max(known)) if max(known, default=0) >= 2 else None


def header_by_shape(table: Table, names: Container[str] = ()) -> int | None:
    """Return the first row that is about as full as any, if it has no numbers other than the sites' `names`."""
    filled = [[cell for cell in row[:_COLUMNS] if cell != ""] for row in table.top(_ROWS)]
    widest = max(map(len, filled), default=0)
    for row, cells in enumerate(filled):
        if len(cells) >= max(2, 0.6 * widest):
            return None if any(is_number(cell) and name_key(cell) not in names for cell in cells) else row
    return None


def shifted_rows(table: Table, header: int, body: np.ndarray) -> list[Diagnostic]:
    """An unquoted separator in a cell moves the cells after it into the wrong columns."""
    width, faults = table.rows.lengths[header], []
    aligned = table.separator == " "  # there, a blank cell shifts the others too
    lengths = table.rows.lengths[body]
    for row in body[lengths != width if aligned else lengths > width].tolist():
        cells = table.rows[row]
        if aligned or any(cell != "" for cell in cells[width:]):
            text = (
                f"{len(cells)} cells under a header of {width}. Put quotes around a cell that holds the separator, "
                "and give every column a title."
            )
            faults.append(in_row("shifted-row", text, table.source, table.numbers[row], label(cells[0])[:40]))
    return faults
