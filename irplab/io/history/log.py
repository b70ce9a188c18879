"""A history's records as arrays of numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from irplab.core.errors import MOST_FAULTS, InputError, listing, raise_faults, unknown
from irplab.core.reading import Reading, column_flag
from irplab.core.sites import Sites
from irplab.core.table import Table, label, loose_key
from irplab.io.dates import read_dates, read_minutes
from irplab.io.headers import Header
from irplab.io.history.columns import Cells, read_cells, site_finder
from irplab.io.history.use import in_time_order
from irplab.io.numbers import NumberReader, is_blank
from irplab.io.titles import concepts

RECORD = np.dtype(
    [
        ("row", np.int32),  # in the file
        ("site", np.int32),
        ("series", np.int32),  # tells one site's products and tanks apart
        ("product", np.int32),  # its place in `Log.products`
        ("day", np.int32),  # as `date.toordinal` counts them
        ("minute", np.float32),  # NaN if the record has no time of day
        ("quantity", np.float64),  # NaN if it is blank
    ]
)


@dataclass(frozen=True)
class Log:
    """The records of the known sites, in the order of the file."""

    source: str
    records: np.ndarray
    days: range  # from the first date of the file to the last
    title: str  # of the column with the quantities
    unit: str
    beside_capacity: bool  # whether the file has a column for the tank's size, as logs of levels do
    without_product: frozenset[int]  # sites that have records of other products only
    products: tuple[str, ...] = ()  # as the file writes them, if it has such a column

    @cached_property
    def by_site(self) -> dict[int, np.ndarray]:
        return split(self.records, "site")

    def of_customers(self, sites: Sites) -> Log:
        return replace(self, records=self.records[self.records["site"] >= sites.depots])


def split(records: np.ndarray, field: str) -> dict[int, np.ndarray]:
    """The records for each value of a field, still in their order."""
    if (np.diff(records[field]) < 0).any():
        records = records.take(np.argsort(records[field], kind="stable"))
    parts = np.split(records, np.flatnonzero(np.diff(records[field])) + 1)
    return {int(part[field][0]): part for part in parts if len(part)}


def tanks_of(records: np.ndarray) -> list[np.ndarray]:
    """One site's readings, tank by tank and in time order."""
    return [readings for readings in map(in_time_order, split(records, "series").values()) if len(readings)]


def _only_among(values: np.ndarray, these: np.ndarray, others: np.ndarray) -> np.ndarray:
    """The values that occur at `these` and never at `others`. The first are few, so this beats `np.setdiff1d`."""
    found = np.unique(values[these])
    return found[~np.isin(found, values[others])] if len(found) else found


def read_log(table: Table, sites: Sites, reading: Reading, with_times: bool = False, apart: bool = False) -> Log:
    """Read and check a history.

    Its times of day are read if it holds levels, or if `with_times` asks for them. `apart` says that its products
    will not be added up.
    """
    with_times = with_times or reading.history_kind == "levels"
    cells = read_cells(table, sites, reading, with_times)
    header, find = cells.header, site_finder(sites)
    records = np.zeros(len(cells.rows), RECORD)
    records["row"] = cells.rows
    records["site"] = cells.site.by_row((-1 if (s := find(cell)) is None else s for cell in cells.site.cells), int)
    dates = read_dates(cells.date.cells, table.source, reading)
    records["day"] = cells.date.by_row((day.toordinal() if day else 0 for day in dates.values()), int)
    records["minute"] = _minutes(cells) if with_times else np.nan
    records["quantity"], causes = _quantities(cells, reading)
    for labels in filter(None, (cells.product, cells.tank)):
        records["series"] = records["series"] * len(labels.cells) + labels.codes
    records["product"] = cells.product.codes if cells.product else 0
    if reading.history_kind == "levels" and not (apart and cells.product) and _is_one_tank(header, records):
        records["series"], cells = 0, cells._replace(product=None, tank=None)

    blank, is_wide = cells.quantity.where(is_blank), "quantity" not in header.columns
    unnamed, known = cells.site.where(lambda cell: cell == ""), records["site"] >= 0
    filled = ~blank if is_wide else ~(blank & unnamed)  # a blank in a grid is like a day without a row
    kept = filled & known
    if not apart or reading.product is not None:
        kept = kept & _of_product(cells, kept, reading)
    _check(cells, records, (kept & ((records["day"] == 0) | (np.isnan(records["quantity"]) & ~blank))), causes, sites)
    raise_faults(
        [
            f"{table.source}, row {row}: the site is blank. Fill it in, or remove the row."
            for row in np.unique(cells.rows[filled & unnamed]).tolist()
        ]
    )
    _tell_of_skipped(cells, records[kept & blank], _only_among(cells.rows, ~filled, filled), sites)
    if others := [repr(label(cell)) for cell in cells.site.cells if cell != "" and find(cell) is None]:
        reading.warnings.append(f"{table.source}: ignored {listing(others)}, not among the sites of {sites.source}.")
    if not (kept & ~blank).any():
        raise InputError(f"{table.source} has no quantity for any site of {sites.source}. Check its names and rows.")

    dated = records["day"][~blank & (records["day"] > 0)]
    units = {header.unit(name) for name in header.columns if name.startswith("quantity")}
    reading.depot_in_history = bool((kept & ~blank & (records["site"] < sites.depots)).any())
    return Log(
        source=table.source,
        records=records if kept.all() else records[kept],
        days=range(dated.min(), dated.max() + 1),
        title="" if is_wide else header.title("quantity"),
        unit=units.pop() if len(units) == 1 else "",
        beside_capacity=any("capacity" in concepts(header.titles[column]) for column in header.unused),
        without_product=frozenset(_only_among(records["site"], filled & known & ~kept, kept).tolist()),
        products=tuple(map(label, cells.product.cells)) if cells.product else (),
    )


def _is_one_tank(header: Header, records: np.ndarray) -> bool:
    """Where a column was only guessed to tell tanks apart. It may as well tell the shifts that read one tank.

    The readings of two tanks, taken as those of one, jump up and down far more than each does alone.
    """
    present = [name for name in ("product", "tank") if name in header.columns]
    if len(present) != 1 or header.how[present[0]] != "guessed from what it holds" or header.reading.product:
        return False

    def travel(readings: np.ndarray) -> float:
        return float(abs(np.diff(in_time_order(readings)["quantity"])).sum())

    by_site = split(records, "site").values()
    one = sum(map(travel, by_site)) <= sum(travel(tank) for site in by_site for tank in split(site, "series").values())
    if one or present == ["tank"]:
        reading = "the readings of one tank" if one else "different tanks, whose use is added up"
        header.reading.warnings.append(
            f"{header.table.source}: a site's rows that differ in {header.title(present[0])!r} are taken as {reading}. "
            f"Say which with {header.flag('tank', header.columns[present[0]])}, or for one tank with "
            f"{column_flag('history', present[0], '')}"
        )
    return one


def _minutes(cells: Cells) -> np.ndarray:
    times = cells.time or cells.date
    found = (read_minutes(cell, alone=cells.time is not None) for cell in times.cells)
    return times.by_row((math.nan if minute is None else minute for minute in found), float)


def _quantities(cells: Cells, reading: Reading) -> tuple[np.ndarray, dict[int, str]]:
    """Each record's quantity, and what is wrong with those distinct cells that give none."""
    reader = NumberReader(cells.header.table, cells.quantity.cells, reading)
    in_percent = any(cells.header.unit(name) == "%" for name in cells.header.columns)
    values, causes = [], {}
    for code, cell in enumerate(cells.quantity.cells):
        try:
            values.append(reader.read(cell.rstrip("% ") if in_percent and isinstance(cell, str) else cell))
        except ValueError as cause:
            values.append(math.nan)
            causes[code] = str(cause)
    return cells.quantity.by_row(values, float), causes


def _of_product(cells: Cells, known: np.ndarray, reading: Reading) -> np.ndarray:
    """Which records count. Without the setting `product`, all do."""
    if cells.product is None:
        return known
    header, source = cells.header, cells.header.table.source
    present = [label(cells.product.cells[code]) for code in np.unique(cells.product.codes[known])]
    if reading.product is not None:
        if loose_key(reading.product) not in map(loose_key, present):
            raise InputError(f"{source}, {header.title('product')!r}: {unknown('product', reading.product, present)}")
        return cells.product.where(lambda cell: loose_key(cell) == loose_key(reading.product))
    if len(set(map(loose_key, present))) > 1:
        reading.warnings.append(
            f"{source}: {listing(map(repr, present), 5)} in {header.title('product')!r} are added up. To plan for one, "
            f'set product="{present[0]}". If the sum is right, say so with {column_flag("history", "product", "")}'
        )
    return known


def _check(cells: Cells, records: np.ndarray, wrong: np.ndarray, causes: dict[int, str], sites: Sites) -> None:
    faults = []
    for record in np.flatnonzero(wrong)[:MOST_FAULTS].tolist():
        place = f"{cells.header.table.source}, row {cells.rows[record]} ({sites.names[records['site'][record]]})"
        if cause := causes.get(cells.quantity.codes[record]):
            faults.append(f"{place}: quantity is {cause}")
        else:
            written = label(cells.date.cells[cells.date.codes[record]])[:40]
            faults.append(f"{place}: {written!r} is not a date. Write it as in 2026-03-31.")
    raise_faults(faults + [""] * (int(wrong.sum()) - len(faults)))  # those past the limit are only counted


def _tell_of_skipped(cells: Cells, blanks: np.ndarray, empty_rows: np.ndarray, sites: Sites) -> None:
    source, reading = cells.header.table.source, cells.header.reading
    if len(empty_rows):
        reading.notes.append(f"{source}: skipped row {listing(empty_rows.tolist())}, with a date and nothing else.")
    if len(blanks):
        places = (f"row {row} ({sites.names[site]})" for row, site in blanks[["row", "site"]].tolist())
        reading.warnings.append(
            f"{source}: the quantity is blank in {listing(places)}. It counts as missing, not as zero."
        )
