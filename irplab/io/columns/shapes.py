"""Tables that hold what we need in another shape, brought into the usual one."""

import re

import numpy as np

from irplab.core.names import Cell, label, loose_key
from irplab.core.sites import Sites
from irplab.io.columns.stocks import STOCK_TITLES
from irplab.io.columns.titles import concepts, fit, squeezed
from irplab.io.reading import Reading
from irplab.io.tables.dates import says_date
from irplab.io.tables.edits import with_column_changed, with_rows
from irplab.io.tables.numbers import is_blank
from irplab.io.tables.table import Table, cell_at

_PAIR = re.compile(r"(point)? ?[(\[]?\s*(-?\d{1,3}\.\d+)\s*[,; ]\s*(-?\d{1,3}\.\d+)\s*[)\]]?")
_TOP = 30  # rows, among which a header stands


def with_position_split(table: Table, reading: Reading) -> Table:
    """Return a sites table with the columns lat and lon, if it has them only in one cell, as in "52.15, 5.20"."""
    top = table.top(_TOP)
    first = next(((r, c) for r, row in enumerate(top) for c, cell in enumerate(row) if r and _position(cell)), None)
    if table.ours or first is None:
        return table
    column = first[1]
    header = next((row for row in reversed(range(first[0])) if cell_at(top[row], column) != ""), 0)
    title, others = label(cell_at(top[header], column)), top[header][:column] + top[header][column + 1 :]
    told = reading.options.titles_for("sites").keys()
    if told & {"lat", "x"} or any(fit(axis, label(other)) for axis in ("lat", "x") for other in others):
        return table
    is_point = str(top[first[0]][column]).lower().startswith("point")
    titles = ["lon", "lat"] if is_point or re.match(r"\W*(lon|lng)", title.lower()) else ["lat", "lon"]
    titles = ["x", "y"] if squeezed(title) == "xy" else titles
    reading.note("columns", f"{table.source}: {title!r} is read as {titles[0]} and then {titles[1]}.")

    def split(row: int, cells: list[Cell]) -> list[Cell]:
        cell = cell_at(cells, column)
        pair = titles if row == header else _position(cell) or [cell, cell]
        return cells if row < header else [*cells[:column], *pair, *cells[column + 1 :]]

    return with_rows(table, ((table.numbers[row], split(row, cells)) for row, cells in enumerate(table.rows)))


def _position(cell: Cell) -> list[Cell] | None:
    found = _PAIR.fullmatch(cell.lower()) if isinstance(cell, str) else None
    return found and [float(found[2]), float(found[3])]


def in_long_form(table: Table, reading: Reading) -> Table:
    """Return a demand table with a row for each site and period, if it has a column for each period or date."""
    if table.ours or len(table.rows) < 2:
        return table
    titles = table.rows[0]
    periods = [c for c, cell in enumerate(titles) if re.fullmatch(r"(day|period|week)? ?\d{1,3}", label(cell).lower())]
    across = periods or [c for c, cell in enumerate(titles) if says_date(cell)]
    labels = [column for column in range(len(titles)) if column not in across]
    if len(across) < 2 or not labels or across[0] < labels[0]:
        return table
    kind = "period" if periods else "date"
    reading.note("columns", f"{table.source} has a column for each {kind}, with the mean.")
    rows = [(table.numbers[0], [*(titles[column] for column in labels), kind, "mean"])]
    for row in range(1, len(table.rows)):
        cells = table.rows[row]
        for column in (column for column in across if not is_blank(cell_at(cells, column))):
            when = re.sub(r"\D", "", label(titles[column])) if periods else titles[column]
            rows.append((table.numbers[row], [*(cell_at(cells, c) for c in labels), when, cells[column]]))
    return with_rows(table, rows)


def by_site_name(table: Table, sites: Sites, reading: Reading) -> Table:
    """Return a table with the sites' names, if it knows them only by another column of theirs, such as a number."""
    if table.ours or not sites.ids or len(table.rows) < 2:
        return table
    sample = np.unique(np.linspace(0, len(table.rows) - 1, 200).astype(int))
    columns = [table.rows.column(column, sample) for column in range(min(table.rows.lengths.max(), 50))]
    if set(map(loose_key, sites.names[sites.depots :])) & {loose_key(cell) for cells in columns for cell in cells}:
        return table
    for title, names in sites.ids.items():
        for column, cells in enumerate(columns):
            above = [label(cell_at(row, column)) for row in table.top(3)]
            is_label = any(own == title or concepts(own) & {"id", "site"} for own in above)
            if is_label and 2 * sum(loose_key(cell) in names for cell in cells) >= len(cells):
                reading.note("columns", f"{table.source} knows the sites by {title!r} of {sites.source}.")
                distinct = set(table.rows.column(column, np.arange(len(table.rows))))
                return with_column_changed(table, column, {c: names.get(loose_key(c), c) for c in distinct})
    return table


def stock_beside_dates(table: Table) -> str | None:
    """Return the title of a column of stocks, in a history that has a column for each date."""
    for titles in table.top(3):
        if sum(map(says_date, titles)) >= 2:
            known = set(map(squeezed, ("stock", *STOCK_TITLES))) - {"quantity"}
            return next((cell for cell in titles if isinstance(cell, str) and squeezed(cell) in known), None)
    return None
