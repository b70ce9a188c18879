"""Site-by-site tables, such as distances: square, with or without labels, or as from/to/value rows."""

import math
import re
from collections.abc import Iterable

import numpy as np

from irplab.core.diagnostics import Diagnostic, in_row
from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import from_clock
from irplab.core.names import Cell, label, name_key
from irplab.core.sites import Sites, frozen
from irplab.core.text import listing
from irplab.io.columns.headers import Header
from irplab.io.columns.pairs import pairs_header
from irplab.io.columns.tanks import SAME_PLACE
from irplab.io.reading import Reading
from irplab.io.spreadsheets import unguarded
from irplab.io.tables.numbers import CellError, NumberReader, is_text
from irplab.io.tables.table import MOST_CELLS, Table, cell_at

Entry = tuple[int, int, int, Cell]  # the row in the file, from, to, and the cell


def read_matrix(table: Table, kind: str, sites: Sites, reading: Reading, per_hour: int = 60) -> np.ndarray:
    """Return the table of `distances` or `times`, as `kind` says, in the order of `sites` and from row to column.

    A time written as 00:25 is read in the unit of which an hour has `per_hour`.
    """
    if len(sites) ** 2 > MOST_CELLS:
        raise InputError(
            f"{table.source}: {len(sites):,} sites need more than the limit of {MOST_CELLS:,} cells. "
            "Use coordinates and the parameter detour."
        )
    index = {name_key(name): site for site, name in enumerate(sites.names)}
    if (header := pairs_header(table, kind, sites, reading, per_hour)) is not None:
        entries = _from_rows(header, index)
        _check_sites(header, sites, entries)
    else:
        entries = _from_square(table, sites, index, reading)
        reading.tell(*table.findings)
    if kind == "times":
        entries = [(row, start, end, from_clock(cell, per_hour)) for row, start, end, cell in entries]
    return _filled(table, sites, entries, reading)


def labelled(source: str, names: Iterable[str], matrix: list[list[Cell]]) -> Table:
    """Return a matrix as the table that `read_matrix` turns back into it."""
    names = list(names)
    return Table.of(source, [["", *names], *([name, *row] for name, row in zip(names, matrix, strict=True))], ours=True)


def _from_rows(header: Header, index: dict[str, int]) -> list[Entry]:
    cells = [header.cells(name).tolist() for name in ("from", "to")]
    keys = {cell: name_key(cell) for cell in {*cells[0], *cells[1]}}
    keys = {cell: key if key in index else unguarded(key) for cell, key in keys.items()}
    starts, ends = ([keys[cell] for cell in column] for column in cells)
    _note_others(header.table, (name for name in starts + ends if name not in index), header.reading)
    rows = zip(header.numbers(), starts, ends, header.cells("value"), strict=True)
    return [(row, index[start], index[end], cell) for row, start, end, cell in rows if start in index and end in index]


def _check_sites(header: Header, sites: Sites, entries: list[Entry]) -> None:
    """Name the sites that a table of pairs lacks. If `irplab roads` wrote it, its notes also tell who has moved."""
    source, notes = header.table.source, [column for column in header.unused if header.titles[column] == "note"]
    listed = {site for _, start, end, _ in entries for site in (start, end)}
    if missing := tuple(name for site, name in enumerate(sites.names) if site not in listed):
        advice = "Run irplab roads again" if notes else "Add them"
        text = f"{source} has no pairs for {listing(map(repr, missing))}. {advice}, or correct the name."
        raise InputError(Diagnostic.error("missing-pair", text, sites=missing))
    if not notes or "lat" not in sites.columns:
        return
    moved = []
    for name, note in zip(header.cells("from"), header.cells_at(notes[0]), strict=True):
        if note and name in sites.index and (then := re.match(r"from (-?\d+\.\d+) (-?\d+\.\d+) by ", str(note))):
            now = sites["lat"][sites.index[name]], sites["lon"][sites.index[name]]
            moved += [name] * (math.dist(now, list(map(float, then.groups()))) > SAME_PLACE)
    if moved:
        text = f"{source} was made for another position of {listing(map(repr, moved))}. Run irplab roads again."
        header.reading.warn("moved-site", text, sites=tuple(moved), table="distances")


def _from_square(table: Table, sites: Sites, index: dict[str, int], reading: Reading) -> list[Entry]:
    numbers, grid = _grid(table, index)
    in_order = dict(zip(sites.names, sites.rows, strict=True)) | (dict(sites.skipped) if len(grid) > len(sites) else {})
    count, width = len(in_order), len(grid[0]) if grid else 0
    bare = len(grid) == width == count and not any(is_text(cell) for cell in grid[0][1:])
    top, side = ([], []) if bare or not grid else (grid[0], [row[0] for row in grid])
    top_known, side_known = (sum(name_key(cell) in index for cell in line) for line in (top, side))
    # Names may be numbers, so a line of labels must also be a line too many.
    has_top = (top_known > 0 and len(grid) > len(sites)) or (top_known >= 2 and any(map(is_text, top[1:])))
    has_side = (side_known > 0 and width > len(sites)) or (side_known >= 2 and any(map(is_text, side[1:])))
    if has_top and has_side and top[-1] == "":  # R leaves out the corner
        top = ["", *top[:-1]]
    if not bare and not has_top and not has_side:
        # pandas numbers the rows and columns of a table without labels.
        counted = [str(site) for site in range(count)]
        skip_top, skip_side = (list(map(label, top[-count:])) == counted, list(map(label, side[-count:])) == counted)
        numbers, grid = numbers[skip_top:], [row[skip_side:] for row in grid[skip_top:]]
        if not grid or (len(grid), len(grid[0])) != (count, count):
            raise InputError(
                f"{table.source} has {len(grid)} rows of {width - skip_side} cells for {count} sites, and no labels "
                f"that match their names ({listing(sites.names, 3)}). Give a row and a column for each site, "
                "or the columns from, to and value."
            )

    numbers, grid = numbers[has_top:], [row[has_side:] for row in grid[has_top:]]
    if has_top or has_side:
        starts, ends = side[has_top:] if has_side else top, top[has_side:] if has_top else side
        if has_top != has_side:
            reading.warn(
                "matrix-labels", f"{table.source} has labels on one side only. The other is taken in their order."
            )
    else:
        starts = ends = sorted(in_order, key=in_order.__getitem__)
        reading.note("matrix-labels", f"{table.source} has no labels, so it was read in the order of {sites.source}.")
    if (len(starts), len(ends)) != (len(grid), len(grid[0]) if grid else 0):
        raise InputError(f"{table.source} is not square. Give a row and a column for each site.")
    rows, columns = (_sites_of(table, line, index, kind, reading) for line, kind in [(starts, "row"), (ends, "column")])
    return [(numbers[r], start, end, grid[r][c]) for r, start in rows for c, end in columns]


def _grid(table: Table, index: dict[str, int]) -> tuple[list[int], list[list[Cell]]]:
    """Return the rectangle, without titles around it and without empty columns."""

    def is_title(row: list[Cell]) -> bool:
        filled = [cell for cell in row if cell != ""]
        return len(filled) < len(index) and all(is_text(cell) and name_key(cell) not in index for cell in filled)

    kept = [(number, row) for number, row in zip(table.numbers.tolist(), table.rows, strict=True) if not is_title(row)]
    used = sorted({column for _, row in kept for column, cell in enumerate(row) if cell != ""})
    if len(kept) * len(used) > MOST_CELLS:
        raise InputError(f"{table.source} is not square. Give a row and a column for each site.")
    return [number for number, _ in kept], [[cell_at(row, column) for column in used] for _, row in kept]


def _sites_of(
    table: Table, labels: list[Cell], index: dict[str, int], kind: str, reading: Reading
) -> list[tuple[int, int]]:
    """Return the position and site of each label that names a site."""
    keys = [name_key(cell) for cell in labels]
    present = set(keys)
    others = [key for key in keys if key not in index]
    hint = f", or correct its label: {listing(map(repr, others), 5)} matches no site." if others else "."
    if missing := tuple(name for name in index if name not in present):
        text = f"{table.source} has no {kind} for {listing(map(repr, missing))}. Add it{hint}"
        raise InputError(Diagnostic.error("missing-site", text, sites=missing))
    if kind == "row":
        _note_others(table, others, reading)
    return [(position, index[key]) for position, key in enumerate(keys) if key in index]


def _note_others(table: Table, names: Iterable[str], reading: Reading) -> None:
    if others := list(dict.fromkeys(names)):
        reading.note("ignored-sites", f"{table.source}: ignored {listing(map(repr, others))}, not among the sites.")


def _filled(table: Table, sites: Sites, entries: list[Entry], reading: Reading) -> np.ndarray:
    names = sites.names
    entries = [entry for entry in entries if entry[1] != entry[2]]  # whatever the diagonal says, it is 0
    reader = NumberReader(table, (cell for *_, cell in entries), reading)
    values = np.full((len(sites), len(sites)), np.nan)
    rows = np.zeros(values.shape, dtype=int)
    faults = []
    for row, start, end, cell in entries:
        try:
            value = reader.read(cell)
            if rows[start, end] and value != values[start, end]:
                raise CellError("conflicting-rows", f"also given in row {rows[start, end]}, differently. Keep one.")
        except CellError as cause:
            value = 0.0  # reported here, so not again as a gap
            faults.append(cause.at(table.source, row, "", "value", f"from {names[start]!r} to {names[end]!r}"))
        values[start, end], rows[start, end] = value, row

    given = ~np.isnan(values)
    if not (given & given.T).any():
        values = np.where(given, values, values.T)
        reading.warn(
            "one-direction", f"{table.source} gives each pair in one direction. The way back is taken as equal."
        )
    np.fill_diagonal(values, 0)
    for start, end in np.argwhere(np.isnan(values)).tolist():
        if rows[start, end]:
            text = f"from {names[start]!r} to {names[end]!r} is blank. Fill it in."
            faults.append(in_row("blank-cell", text, table.source, rows[start, end], column="value"))
    if len(missing := np.argwhere(np.isnan(values) & (rows == 0))):
        pairs = listing(f"from {names[start]!r} to {names[end]!r}" for start, end in missing)
        faults.append(Diagnostic.error("missing-pair", f"{table.source}: {pairs} is missing. Fill it in."))
    raise_faults(faults)
    return frozen(values)
