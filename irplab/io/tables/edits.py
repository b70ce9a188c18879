"""Tables whose cells are changed before any column is placed."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from irplab.core.names import Cell, loose_key
from irplab.core.text import listing
from irplab.io.reading import Reading
from irplab.io.tables.table import Distinct, Rows, Table


def with_cells(tables: Mapping[str, Table], reading: Reading) -> dict[str, Table]:
    """Return the user's `tables`, with each cell that the setting `cells` names read as it says."""
    meanings, found, changed = {loose_key(old): new for old, new in reading.options.cells.items()}, set(), dict(tables)
    for name, table in ((name, table) for name, table in tables.items() if meanings and not table.ours):
        distinct = Distinct.of(table.rows.cells)
        keys = list(map(loose_key, distinct.cells))
        found |= meanings.keys() & keys
        cells = distinct.by_row(map(meanings.get, keys, distinct.cells), object)
        changed[name] = replace(table, rows=Rows(cells, table.rows.lengths), as_written=table.as_written or table.rows)
    if unused := [repr(old) for old in reading.options.cells if loose_key(old) not in found]:
        reading.warn("unused-setting", f"cells names {listing(unused)}, but no cell holds just that.")
    return changed


def with_rows(table: Table, rows: Iterable[tuple[int, Sequence[Cell]]]) -> Table:
    """Return the `table` with other `rows`, each of which comes with its number in the file."""
    numbers, cells = zip(*rows, strict=True)
    made = Table.numbered(table.source, cells, numbers)
    return replace(table, rows=made.rows, numbers=made.numbers, as_written=None)


def with_column_changed(table: Table, column: int, changes: Mapping[Cell, Cell]) -> Table:
    """Return the `table` with some cells of one `column` replaced, as `changes` say."""
    cells, places = table.rows.cells.copy(), table.rows.starts[table.rows.lengths > column] + column
    cells[places] = np.fromiter((changes.get(cell, cell) for cell in cells[places]), object, len(places))
    return replace(table, rows=Rows(cells, table.rows.lengths))
