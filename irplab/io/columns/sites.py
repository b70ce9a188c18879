"""From a table of cells to validated sites."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy, in_row
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Column
from irplab.core.names import Cell, label, loose_key, name_key
from irplab.core.sites import Sites, frozen
from irplab.core.text import listing
from irplab.core.weekdays import CLOSED_DAYS, read_closed_days
from irplab.io.columns.depots import depot_rows, if_depot, with_depot
from irplab.io.columns.headers import Header
from irplab.io.columns.margins import says_total
from irplab.io.columns.scales import warn_of_scales
from irplab.io.columns.site_columns import could_name, place_site_columns
from irplab.io.columns.titles import concepts
from irplab.io.reading import Reading
from irplab.io.tables.numbers import CellError, NumberReader, is_blank, is_figure
from irplab.io.tables.table import Table


def read_sites(
    table: Table,
    columns: Sequence[Column],
    reading: Reading,
    *,
    has_distances: bool,
    later: Sequence[str] = (),
    given: Collection[str] = (),
    alone: bool = False,
    texts: Collection[str] = (),
) -> Sites:
    """Return the sites of a table, depots first, with a model's `columns`.

    `later` names columns that may be blank or absent, because another table will fill them. `given` names the
    parameters that the user set, which may replace a column. If the table is `alone`, no other uses its names.
    `texts` are the model's columns of text.
    """
    needed = [c.name for c in columns if not (c.for_customers or c.for_depots or c.optional or c.name in later)]
    header, position = place_site_columns(table, columns, reading, needed, has_distances, given, texts)
    depot = None if table.ours else reading.options.depot
    ids = _ids(header)  # of the sites that are skipped too, so that their rows in other tables are known
    skipped = _skip(header, reading)
    found = _Rows(header, depot, alone)
    present = [*position, *(column for column in columns if column.name in header.columns)]
    values = found.numbers(present, needed, [] if has_distances else position, given)
    found.raise_faults()
    if any(np.isnan(values[column.name]).any() for column in position):
        reading.note(
            "blank-coordinates", f"{table.source}: some coordinates are blank, so maps are drawn from the distances."
        )
        values = {name: cells for name, cells in values.items() if name not in {c.name for c in position}}
        position = ()

    if not table.ours:
        warn_of_scales(header, present, values)

    order = np.argsort(~found.is_depot, kind="stable")
    sites = Sites(
        names=tuple(found.names[site] for site in order),
        depots=int(found.is_depot.sum()),
        columns={name: frozen(cells[order]) for name, cells in values.items()},
        source=table.source,
        rows=tuple(found.rows[site] for site in order),
        closed_dates=found.closed_dates,
        skipped=skipped,
        ids=ids,
        texts={name: _texts(header, name, found.names) for name in texts if name in header.columns},
    )
    return with_depot(sites, depot, position, has_distances) if depot is not None and not sites.depots else sites


def _skip(header: Header, reading: Reading) -> dict[str, int]:
    """Take the rows of the sites in the setting `skip` out, and return their names and numbers."""
    if not reading.options.skip:
        return {}
    names = [name_key(cell) for cell in header.cells("name")]
    known, parts, wanted = {loose_key(name) for name in names}, reading.options.skip.split(","), set()
    while parts:  # a name may have a comma in it
        count = next((n for n in range(min(len(parts), 5), 0, -1) if loose_key(",".join(parts[:n])) in known), 0)
        if not count and parts[0].strip():
            raise InputError(Diagnostic.error("unknown-site", f"skip: {unknown('site', parts[0].strip(), names)}"))
        wanted.add(loose_key(",".join(parts[:count])))
        parts = parts[count or 1 :]
    gone = np.array([bool(name) and loose_key(name) in wanted for name in names], bool)
    if gone[0] and "role" not in header.columns and reading.options.depot is None:
        text = f"skip: {names[0]!r} is the first row, and so the depot."
        raise InputError(Diagnostic.error("bad-value", text, Remedy.setting("If it is a customer", depot=None)))
    skipped = {name: row for name, row, is_gone in zip(names, header.numbers(), gone, strict=True) if is_gone}
    header.body = header.body[~gone]
    reading.note("skipped-sites", f"Left out, as skip says: {listing(map(repr, skipped))}.")
    return skipped


def _texts(header: Header, column: str, names: Sequence[str]) -> dict[str, str]:
    """Return a column's filled cells by the sites' names, each on one line."""
    return {name: name_key(cell) for name, cell in zip(names, header.cells(column), strict=True) if cell != ""}


def _ids(header: Header) -> dict[str, dict[str, str]]:
    """Return the other columns that tell the sites apart too, each with the name for every cell."""
    names = list(map(label, header.cells("name")))
    found, labels = {}, [column for name, column in header.columns.items() if name == "label"]
    for column in [*header.unused, *labels] if not header.table.ours else ():
        keys = [loose_key(cell) for cell in header.cells_at(column)]
        by_key = {key: name for key, name in zip(keys, names, strict=True) if key}
        if concepts(header.titles[column]) & {"id", "name"} and len(by_key) == len(keys) - keys.count(""):
            found[header.titles[column]] = by_key
    return found


class _Rows:
    """Reads the rows column by column, and keeps each fault with its row."""

    def __init__(self, header: Header, depot: str | None, alone: bool) -> None:
        self.header, self.source = header, header.table.source
        self.names, self.rows = [label(cell) for cell in header.cells("name")], header.numbers()
        self.faults: list[Diagnostic] = []
        self.closed_dates: dict[str, tuple[date, ...]] = {}
        self.is_depot = depot_rows(header, self.names, depot) if self.names else np.zeros(0, bool)
        if self.is_depot.all():
            text = f"{self.source} needs a row for the depot and one for each customer, at least one."
            raise InputError(Diagnostic.error("no-customers", text))
        if alone and not header.table.ours:
            self._number_namesakes()
        self._check_names()

    def fault(self, site: int, column: str, code: str, text: str, *remedies: Remedy) -> None:
        found = in_row(code, text, self.source, self.rows[site], self.names[site], column)
        self.faults.append(replace(found, remedies=remedies))

    def raise_faults(self) -> None:
        raise_faults(sorted(self.faults, key=lambda fault: fault.rows))

    def _number_namesakes(self) -> None:
        """Two bins in one street may have one name. Two rows with one position too are more likely a mistake."""
        axes = [self.header.cells(axis) for axis in ("lat", "lon", "x", "y") if axis in self.header.columns]
        places: dict[str, list[object]] = {}
        for site, name in enumerate(self.names):
            earlier, place = places.setdefault(name_key(name), []), [cells[site] for cells in axes]
            if name and earlier and place not in earlier:
                self.names[site] = f"{name} ({len(earlier) + 1})"
                text = f"an earlier row has that name too, so this site is called {self.names[site]!r}."
                self.header.reading.note("same-name", text, source=self.source, rows=(self.rows[site],), column="name")
            earlier.append(place)

    def _check_names(self) -> None:
        header = self.header
        remedies = []
        if len(set(self.names)) < len(self.names) and (others := list(filter(could_name(header), header.unused))):
            remedies = [header.remedy("To take the names from another column", name=others[0])]
        first: dict[str, int] = {}
        for site, name in enumerate(self.names):
            earlier = first.setdefault(name_key(name), site)
            if not name:
                self.fault(site, "name", "blank-cell", "the name is blank. Give the site a name, or remove the row.")
            elif earlier != site:
                text = f"row {self.rows[earlier]} has the same name. Give each site its own."
                self.fault(site, "name", "repeated-row", text, *remedies)
        if says_total(self.names[-1]) and not header.table.ours:
            header.reading.warn(
                "totals-row",
                f"{self.source}, row {self.rows[-1]}: {self.names[-1]!r} was read as a site. Remove it if it is a sum.",
            )

    def numbers(
        self, columns: Sequence[Column], needed: Sequence[str], position: Sequence[Column], given: Collection[str]
    ) -> dict[str, np.ndarray]:
        """Return each column's values.

        Every row must fill those of `position`, and every customer the `needed` ones.
        """
        cells = {column.name: self._cells(column, given) for column in columns}
        # Coordinates are often pasted from a map, points and all, into a sheet with decimal commas.
        pasted = self.header.table.separator == ";"
        telling = (
            cell
            for name, column in cells.items()
            for cell in column
            if name != CLOSED_DAYS and (name not in ("lat", "lon") or "," in str(cell) or not pasted)
        )
        reader = NumberReader(self.header.table, telling, self.header.reading)
        values = {column.name: self._read(column, cells[column.name], reader) for column in columns}
        # A depot whose mean is blank has enough, and needs no other figure.
        excused = self.is_depot & np.isnan(values.get("mean", np.nan))
        for column in columns:
            for site in np.flatnonzero(list(map(is_blank, cells[column.name]))).tolist():
                spared = excused[site] or (column.customers_only and self.is_depot[site])
                if column in position or (column.name in needed and not spared):
                    remedies = [] if self.is_depot[site] or column in position else if_depot(self.names[site])
                    text = f"{column.name} is blank. Fill it in, or remove the row."
                    self.fault(site, column.name, "blank-cell", text, *remedies)
        if {"stock", "capacity"} <= values.keys() - set(given):
            stock, capacity = values["stock"], values["capacity"]
            for site in np.flatnonzero(stock > capacity).tolist():
                text = f"stock is {stock[site]:g}, above the capacity of {capacity[site]:g}. Correct either."
                self.fault(site, "stock", "above-capacity", text)
        return values

    def _cells(self, column: Column, given: Collection[str]) -> list[Cell]:
        """Return a column's cells. Where a parameter replaces the customers' cells, words among them do no harm."""
        cells = self.header.cells(column.name)
        customers = cells[~self.is_depot]
        if column.for_customers in given and not any(map(is_blank, customers)) and not all(map(is_figure, customers)):
            self.header.reading.note(
                "replaced-column",
                f"{self.source}: the parameter {column.for_customers} replaces {self.header.title(column.name)!r}.",
            )
            cells[~self.is_depot | ~np.array(list(map(is_figure, cells)))] = ""
        return cells.tolist()

    def _read(self, column: Column, cells: list[Cell], reader: NumberReader) -> np.ndarray:
        if column.name == CLOSED_DAYS:
            return np.array([self._closed_days(site, cell) for site, cell in enumerate(cells)])
        values, remedies = np.full(len(cells), np.nan), []
        if (stand_in := column.for_customers) and not any(map(is_figure, cells)):
            remedies.append(Remedy("For one value at all sites", {stand_in: None}))
            remedies.append(Remedy.columns("To leave the column out", "sites", **{column.name: ""}))
        for site, cell in enumerate(cells):
            try:
                values[site] = reader.read(column.from_clock(cell), column.low, column.high)
            except CellError as cause:
                self.fault(site, column.name, cause.code, f"{column.name} is {cause}", *cause.remedies, *remedies)
            if column.whole and values[site] % 1 > 0:
                text = f"{column.name} is {cell}, but must be a whole number. Correct it."
                self.fault(site, column.name, "not-whole", text)
        return values

    def _closed_days(self, site: int, cell: Cell) -> float:
        """Return the weekdays, and keep the dates."""
        try:
            weekdays, dates = (0, ()) if is_blank(cell) else read_closed_days(label(cell))
        except ValueError:
            advice = "Write weekdays by name and dates with the year first, as in Sat Sun 2026-12-25."
            self.fault(site, CLOSED_DAYS, "not-a-day", f"{CLOSED_DAYS} is {label(cell)[:40]!r}. {advice}")
            return np.nan
        if dates:
            self.closed_dates[self.names[site]] = dates
        return weekdays if weekdays or dates else np.nan
