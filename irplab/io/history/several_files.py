"""A history that comes in several files, as when each morning brings yesterday's sales.

They are read as one table, so that a short file gets its order of day and month, and its decimal mark, from the others.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic, Finding
from irplab.core.errors import InputError, raise_faults
from irplab.core.names import Cell, loose_key
from irplab.core.text import listing
from irplab.io.columns.header_row import find_header, shifted_rows
from irplab.io.columns.history import history_aliases
from irplab.io.reading import Reading
from irplab.io.tables.dates import says_date
from irplab.io.tables.table import Rows, Table

Title = tuple[str, int]  # in a plain spelling, and how often it stood before


def header_row(table: Table) -> int:
    """Return where a history's titles stand."""
    return find_header(table, history_aliases("sales")) or 0


def can_extend(earlier: Sequence[Cell], later: Sequence[Cell]) -> bool:
    """Return whether two rows of titles are of one kind of export. One may have more columns, or other dates."""
    old, new = ({loose_key(cell) for cell in row if cell != "" and not says_date(cell)} for row in (earlier, later))
    return old <= new or new <= old


def stacked(tables: Sequence[Table]) -> Table:
    """Return the rows of all `tables` under one header. Their numbers run on from file to file."""
    if len(tables) == 1:
        return tables[0]
    for empty in (table for table in tables if not len(table.rows)):
        raise InputError(Diagnostic.error("no-rows", f"{empty.source} is empty. Leave it out."))
    tops = list(map(header_row, tables))
    headers = [table.rows[top] for table, top in zip(tables, tops, strict=True)]
    titles: dict[Title, Cell] = {}
    for table, header in zip(tables, headers, strict=True):
        if not can_extend(headers[0], header):
            text = (
                f"{table.source} cannot extend {tables[0].source}, whose columns are {listing(headers[0])}. "
                "Give both the same titles."
            )
            raise InputError(Diagnostic.error("other-columns", text))
        titles |= {key: cell for key, cell in zip(_keys(header), header, strict=True) if key not in titles}

    cells, numbers, parts = [np.array([list(titles.values())], object)], [np.array([0])], []
    for table, top, header in zip(tables, tops, headers, strict=True):
        body, before = np.arange(top + 1, len(table.rows)), int(np.concatenate(numbers).max())
        # Cells past the header would be cut off, and nobody would hear that a row is shifted.
        raise_faults(shifted_rows(table, top, body[table.rows.lengths[body] > len(header)]))
        place = {key: column for column, key in enumerate(_keys(header))}
        # A column that the file lacks lies past its last, and so is blank.
        cells.append(np.column_stack([table.rows.column(place.get(key, len(header)), body) for key in titles]))
        numbers.append(table.numbers[body] + before)
        parts.append((table.source, before))
    numbers[0] = tables[0].numbers[tops[:1]]
    grid = np.vstack(cells)
    others = tables[1].source if len(tables) == 2 else f"{len(tables) - 1} more files"
    return Table(
        f"{tables[0].source} + {others}",
        Rows(grid.ravel(), np.full(len(grid), len(titles))),
        np.concatenate(numbers),
        # A comma shows that 1.234 has a decimal point, but only in its own file.
        next((table.separator for table in tables if table.separator != ","), ","),
        findings=tuple(each for table in tables for each in table.findings),
        parts=tuple(parts),
    )


def _keys(header: Sequence[Cell]) -> list[Title]:
    plain = list(map(loose_key, header))
    return [(title, plain[:column].count(title)) for column, title in enumerate(plain)]


def overruled(table: Table, records: np.ndarray, minutes: np.ndarray, reading: Reading) -> np.ndarray:
    """Return which `records` a later file gives anew: for the same tank, day and time of day."""
    part = _part_of(table, records["row"])
    keys = np.column_stack([records["site"], records["series"], records["day"], np.nan_to_num(minutes, nan=-1)])
    same = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    latest = np.zeros(len(records), int)
    np.maximum.at(latest, same, part)
    if (found := (part < latest[same]) & (records["day"] > 0)).any():
        text = (
            f"{table.source}: {found.sum():,} of the figures stand in a later file too, which is the one that counts."
        )
        reading.note("later-file", text)
    return found


def _part_of(table: Table, rows: Sequence[int] | np.ndarray) -> np.ndarray:
    return np.searchsorted([before for _, before in table.parts], rows) - 1


@contextmanager
def told_by_file(table: Table, reading: Reading) -> Iterator[None]:
    """Give the findings of a `with` block the rows that they have in each file, and not in the stacked `table`."""

    def by_file(finding: Finding) -> list[Finding]:
        if isinstance(finding, str) or not (table.parts and finding.source == table.source and any(finding.rows)):
            return [finding]
        rows = np.array([row for row in finding.rows if row])
        part = _part_of(table, rows)
        return [
            replace(finding, source=source, rows=tuple((rows[part == number] - before).tolist()))
            for number, (source, before) in enumerate(table.parts)
            if number in part
        ]

    try:
        yield
    except InputError as error:
        raise InputError(*(own for each in error.diagnostics for own in by_file(each))) from None
    for findings in (reading.notes, reading.warnings):
        findings[:] = [own for each in findings for own in by_file(each)]
