"""From a table of cells to validated sites."""

from collections.abc import Collection, Sequence
from datetime import date

import numpy as np

from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import Column
from irplab.core.reading import Reading, column_flag
from irplab.core.sites import Sites, frozen
from irplab.core.table import Cell, Table, label, name_key
from irplab.core.weekdays import CLOSED_DAYS, read_closed_days
from irplab.io.depots import depot_rows, if_depot, with_depot
from irplab.io.headers import Header
from irplab.io.margins import says_total
from irplab.io.numbers import NumberReader, is_blank, is_figure
from irplab.io.scales import warn_of_scales
from irplab.io.site_columns import could_name, place_site_columns


def read_sites(
    table: Table,
    columns: Sequence[Column],
    reading: Reading,
    *,
    has_distances: bool,
    later: Sequence[str] = (),
    given: Collection[str] = (),
) -> Sites:
    """The sites of a table, depots first, with a model's `columns`.

    `later` names columns that may be blank or absent, because another table will fill them. `given` names the
    parameters that the user set, which may replace a column.
    """
    needed = [c.name for c in columns if not (c.for_customers or c.for_depots or c.optional or c.name in later)]
    header, position = place_site_columns(table, columns, reading, needed, has_distances, given)
    depot = None if table.ours else reading.depot
    found = _Rows(header, depot)
    present = [*position, *(column for column in columns if column.name in header.columns)]
    values = found.numbers(present, needed, [] if has_distances else position, given)
    found.raise_faults()
    if any(np.isnan(values[column.name]).any() for column in position):
        reading.notes.append(f"{table.source}: some coordinates are blank, so maps are drawn from the distances.")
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
    )
    return with_depot(sites, depot, position, has_distances) if depot is not None and not sites.depots else sites


class _Rows:
    """Reads the rows column by column, and keeps each fault with its row."""

    def __init__(self, header: Header, depot: str | None) -> None:
        self.header, self.source = header, header.table.source
        self.names, self.rows = [label(cell) for cell in header.cells("name")], header.numbers()
        self.faults: list[tuple[int, str]] = []
        self.closed_dates: dict[str, tuple[date, ...]] = {}
        self.is_depot = depot_rows(header, self.names, depot) if self.names else np.zeros(0, bool)
        if self.is_depot.all():
            raise InputError(f"{self.source} needs a row for the depot and one for each customer, at least one.")
        self._check_names()

    def fault(self, site: int, message: str) -> None:
        name = f" ({self.names[site][:60]})" if self.names[site] else ""
        self.faults.append((site, f"{self.source}, row {self.rows[site]}{name}: {message}"))

    def raise_faults(self) -> None:
        raise_faults([message for _, message in sorted(self.faults, key=lambda fault: fault[0])])

    def _check_names(self) -> None:
        header = self.header
        remedy = "Give each site its own."
        if len(set(self.names)) < len(self.names) and (others := list(filter(could_name(header), header.unused))):
            remedy = f"Give each site its own, or take the names from another column: {header.flag('name', others[0])}"
        first: dict[str, int] = {}
        for site, name in enumerate(self.names):
            earlier = first.setdefault(name_key(name), site)
            if not name:
                self.fault(site, "the name is blank. Give the site a name, or remove the row.")
            elif earlier != site:
                self.fault(site, f"row {self.rows[earlier]} has the same name. {remedy}")
        if says_total(self.names[-1]) and not header.table.ours:
            header.reading.warnings.append(
                f"{self.source}, row {self.rows[-1]}: {self.names[-1]!r} was read as a site. Remove it if it is a sum."
            )

    def numbers(
        self, columns: Sequence[Column], needed: Sequence[str], position: Sequence[Column], given: Collection[str]
    ) -> dict[str, np.ndarray]:
        """Each column's values. Every row must fill those of `position`, and every customer the `needed` ones."""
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
                    hint = "" if self.is_depot[site] or column in position else if_depot(self.names[site])
                    self.fault(site, f"{column.name} is blank. Fill it in, or remove the row.{hint}")
        if {"stock", "capacity"} <= values.keys() - set(given):
            stock, capacity = values["stock"], values["capacity"]
            for site in np.flatnonzero(stock > capacity).tolist():
                self.fault(site, f"stock is {stock[site]:g}, above the capacity of {capacity[site]:g}. Correct either.")
        return values

    def _cells(self, column: Column, given: Collection[str]) -> list[Cell]:
        """Where a parameter replaces the customers' cells, words among them do no harm."""
        cells = self.header.cells(column.name)
        customers = cells[~self.is_depot]
        if column.for_customers in given and not any(map(is_blank, customers)) and not all(map(is_figure, customers)):
            self.header.reading.notes.append(
                f"{self.source}: the parameter {column.for_customers} replaces {self.header.title(column.name)!r}."
            )
            cells[~self.is_depot | ~np.array(list(map(is_figure, cells)))] = ""
        return cells.tolist()

    def _read(self, column: Column, cells: list[Cell], reader: NumberReader) -> np.ndarray:
        if column.name == CLOSED_DAYS:
            return np.array([self._closed_days(site, cell) for site, cell in enumerate(cells)])
        values, advice = np.full(len(cells), np.nan), ""
        if (stand_in := column.for_customers) and not any(map(is_figure, cells)):
            advice = f" Or set {stand_in} for all, or leave the column out with {column_flag('sites', column.name, '')}"
        for site, cell in enumerate(cells):
            try:
                values[site] = reader.read(column.from_clock(cell), column.low, column.high)
            except ValueError as cause:
                self.fault(site, f"{column.name} is {cause}{advice}")
            if column.whole and values[site] % 1 > 0:
                self.fault(site, f"{column.name} is {cell}, but must be a whole number. Correct it.")
        return values

    def _closed_days(self, site: int, cell: Cell) -> float:
        """Return the weekdays, and keep the dates."""
        try:
            weekdays, dates = (0, ()) if is_blank(cell) else read_closed_days(label(cell))
        except ValueError:
            advice = "Write weekdays by name and dates with the year first, as in Sat Sun 2026-12-25."
            self.fault(site, f"{CLOSED_DAYS} is {label(cell)[:40]!r}. {advice}")
            return np.nan
        if dates:
            self.closed_dates[self.names[site]] = dates
        return weekdays if weekdays or dates else np.nan
