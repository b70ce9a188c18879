"""A sites table that has a row for each product of a site, as two tables: the sites and their tanks."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from irplab.core.diagnostics import in_row
from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import Column
from irplab.core.names import Cell, label, name_key
from irplab.core.records import Layout
from irplab.core.sites import DESCRIPTIONS
from irplab.io.columns.headers import Header
from irplab.io.columns.site_columns import place_site_columns
from irplab.io.columns.titles import fit
from irplab.io.reading import Reading
from irplab.io.tables.edits import with_rows
from irplab.io.tables.numbers import is_number, readings
from irplab.io.tables.table import Table, cell_at

SAME_PLACE = 0.0005  # degrees, which is about 50 m


def split_tanks(
    table: Table,
    columns: Sequence[Column],
    layout: Layout,
    reading: Reading,
    has_distances: bool,
    given: Collection[str],
    texts: Collection[str],
) -> tuple[Table, Table] | None:
    """Return the tables of sites and of tanks, or None unless names repeat and a column tells the products.

    `layout` is that of the tanks table.
    """
    told = reading.options.columns.get("sites.product", "")
    trial = Reading(reading.options.without_column("sites.product"))  # whose findings are not told
    try:
        header, _ = place_site_columns(table, columns, trial, [], has_distances, given, texts)
    except InputError:
        return None  # reading the sites will tell why
    if told:
        found = [column for column in header.unused if header.titles[column] == told]
    else:
        found = [column for column in header.unused if told is not None and fit("product", header.titles[column])]
    names = [name_key(cell) for cell in header.cells("name")]
    if len(found) != 1 or len(set(names)) == len(names):
        return None

    of_tank = {c.name: header.columns[c.name] for c in layout.numbers if c.name in header.columns}
    cells = [header.cells("name"), header.cells_at(found[0]), *map(header.cells, of_tank)]
    tanks = [(number, list(row)) for number, *row in zip(header.numbers(), *cells, strict=True)]
    tanks = [(number, row) for number, row in tanks if any(cell != "" for cell in row[1:])]
    reading.note(
        "row-for-each-tank", f"{table.source} has a row for each tank, with the product in {header.titles[found[0]]!r}."
    )
    titles = int(table.numbers[header.row]), ["site", "product", *of_tank]
    return _one_row_each(header, [*found, *of_tank.values()]), replace(with_rows(table, [titles, *tanks]), ours=True)


def _one_row_each(header: Header, emptied: Collection[int]) -> Table:
    """What belongs to the site may stand in any of its rows, but must not differ between them."""
    table, faults = header.table, []
    merged: dict[str, tuple[int, list[Cell]]] = {}
    for row, number, name in zip(header.body, header.numbers(), header.cells("name"), strict=True):
        cells = ["" if c in emptied else cell_at(table.rows[row], c) for c in range(len(header.titles))]
        first, kept = merged.setdefault(name_key(name), (number, cells))
        for ours, column in header.columns.items():
            if kept[column] == "":
                kept[column] = cells[column]
            elif cells[column] != "" and ours not in DESCRIPTIONS and not _agree(ours, cells[column], kept[column]):
                text = (
                    f"{ours} is {label(cells[column])}, but {label(kept[column])} in row {first}. "
                    "A site has one, whatever the product."
                )
                faults.append(in_row("conflicting-rows", text, table.source, number, label(name), ours))
    raise_faults(faults)
    return with_rows(table, [(int(table.numbers[header.row]), table.rows[header.row]), *merged.values()])


def _agree(name: str, one: Cell, other: Cell) -> bool:
    """Two readings of one position differ by some metres."""
    if name in ("lat", "lon") and is_number(one) and is_number(other):
        first, second = (min((v for v in readings(label(cell)) if v is not None), key=abs) for cell in (one, other))
        return abs(first - second) <= SAME_PLACE
    return name_key(one) == name_key(other)
