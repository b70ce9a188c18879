"""A history's records as arrays of numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy, in_row
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import LARGEST
from irplab.core.names import Cell, label, loose_key, name_key
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.history import Cells, site_finder
from irplab.io.history.several_files import overruled
from irplab.io.history.stamps import in_local_time
from irplab.io.history.use import in_time_order
from irplab.io.reading import Reading
from irplab.io.tables.dates import read_dates, read_minutes
from irplab.io.tables.numbers import CellError, NumberReader, is_blank, is_number

RECORD = np.dtype(
    [
        ("row", np.int32),  # in the file
        ("site", np.int32),
        ("series", np.int32),  # tells one site's products and tanks apart
        ("product", np.int32),  # its place in `Log.products`
        ("day", np.int32),  # as `date.toordinal` counts them
        ("stamp", np.int32),  # the same for records with the same date and time, as written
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
    has_depot: bool  # whether the file has figures for a depot
    products: tuple[str, ...] = ()  # as the file writes them, if it has such a column
    times: Sequence[Cell] = ()  # by `stamp`, the cell that has the time of day if any does

    @cached_property
    def by_site(self) -> dict[int, np.ndarray]:
        return split(self.records, "site")

    def latest(self, records: np.ndarray) -> float:
        """Return the last time of day among some `records`, in minutes. Without times, 0."""
        return max((read_minutes(self.times[stamp]) or 0 for stamp in np.unique(records["stamp"])), default=0)

    def of_customers(self, sites: Sites) -> Log:
        return replace(self, records=self.records[self.records["site"] >= sites.depots])


def split(records: np.ndarray, field: str) -> dict[int, np.ndarray]:
    """Return the records for each value of a field, still in their order."""
    if (np.diff(records[field]) < 0).any():
        records = records.take(np.argsort(records[field], kind="stable"))
    parts = np.split(records, np.flatnonzero(np.diff(records[field])) + 1)
    return {int(part[field][0]): part for part in parts if len(part)}


def tanks_of(records: np.ndarray) -> list[np.ndarray]:
    """Return one site's readings, tank by tank and in time order."""
    return [readings for readings in map(in_time_order, split(records, "series").values()) if len(readings)]


def _only_among(values: np.ndarray, these: np.ndarray, others: np.ndarray) -> np.ndarray:
    """Return the values that occur at `these` and never at `others`.

    The first are few, so this beats `np.setdiff1d`.
    """
    found = np.unique(values[these])
    return found[~np.isin(found, values[others])] if len(found) else found


def read_log(cells: Cells, sites: Sites, reading: Reading, with_times: bool, apart: bool) -> Log:
    """Turn a history's cells into numbers, and check them.

    `with_times` says whether times of day are read, and `apart` that its products will not be added up.
    """
    table, find = cells.table, site_finder(sites)
    records = np.zeros(len(cells.rows), RECORD)
    records["row"] = cells.rows
    records["site"] = cells.site.by_row((-1 if (s := find(cell)) is None else s for cell in cells.site.cells), int)
    cells = cells._replace(date=cells.date._replace(cells=in_local_time(cells.date.cells, table.source, reading)))
    dates = read_dates(cells.date.cells, table.source, reading)
    records["day"] = cells.date.by_row((day.toordinal() if (day := dates[c]) else 0 for c in cells.date.cells), int)
    records["stamp"] = (cells.time or cells.date).codes
    records["minute"] = _minutes(cells) if with_times else np.nan
    records["quantity"], causes = _quantities(cells, reading)
    for labels in filter(None, (cells.product, cells.tank)):
        records["series"] = records["series"] * len(labels.cells) + labels.codes
    records["product"] = cells.product.codes if cells.product else 0
    if (
        reading.options.history_kind == "levels"
        and not (apart and cells.product)
        and _is_one_tank(cells, records, reading)
    ):
        records["series"], cells = 0, cells._replace(product=None, tank=None)

    blank, is_wide = cells.quantity.where(is_blank), "quantity" not in cells.titles
    unnamed, known = cells.site.where(lambda cell: cell == ""), records["site"] >= 0
    filled = ~blank if is_wide else ~(blank & unnamed)  # a blank in a grid is like a day without a row
    kept = filled & known
    if table.parts:
        kept[kept & ~blank] = ~overruled(table, records[kept & ~blank], _minutes(cells)[kept & ~blank], reading)
    if not apart or reading.options.product is not None:
        kept = kept & _of_product(cells, kept, reading)
    _check(cells, records, (kept & ((records["day"] == 0) | (np.isnan(records["quantity"]) & ~blank))), causes, sites)
    if rows := tuple(np.unique(cells.rows[filled & unnamed]).tolist()):
        text = "the site is blank. Fill it in, or remove the row."
        raise InputError(Diagnostic.error("blank-cell", text, source=table.source, rows=rows, column="site"))
    _tell_of_skipped(cells, records[kept & blank], _only_among(cells.rows, ~filled, filled), sites, reading)
    if others := [
        repr(label(cell))
        for cell in cells.site.cells
        if cell != "" and find(cell) is None and name_key(cell) not in sites.skipped
    ]:
        reading.warn(
            "ignored-sites", f"{table.source}: ignored {listing(others)}, not among the sites of {sites.source}."
        )
    if not (kept & ~blank).any():
        text = f"{table.source} has no quantity for any site of {sites.source}. Check its names and rows."
        raise InputError(Diagnostic.error("no-rows", text))

    dated = records["day"][~blank & (records["day"] > 0)]
    return Log(
        source=table.source,
        records=records if kept.all() else records[kept],
        days=range(dated.min(), dated.max() + 1),
        title=cells.titles.get("quantity", ""),
        unit="%" if _in_percent(cells) else next(iter(cells.units)) if len(cells.units) == 1 else "",
        beside_capacity=cells.beside_capacity,
        has_depot=bool((kept & ~blank & (records["site"] < sites.depots)).any()),
        without_product=frozenset(_only_among(records["site"], filled & known & ~kept, kept).tolist()),
        products=tuple(map(label, cells.product.cells)) if cells.product else (),
        times=(cells.time or cells.date).cells,
    )


def _is_one_tank(cells: Cells, records: np.ndarray, reading: Reading) -> bool:
    """Decide whether a column that was only guessed to tell tanks apart tells the shifts that read one tank.

    The readings of two tanks, taken as those of one, jump up and down far more than each does alone.
    """
    present = [name for name in ("product", "tank") if name in cells.titles]
    if len(present) != 1 or present[0] not in cells.guessed or reading.options.product:
        return False

    def travel(readings: np.ndarray) -> float:
        return float(abs(np.diff(in_time_order(readings)["quantity"])).sum())

    by_site = split(records, "site").values()
    one = sum(map(travel, by_site)) <= sum(travel(tank) for site in by_site for tank in split(site, "series").values())
    if one or present == ["tank"]:
        taken_as = "the readings of one tank" if one else "different tanks, whose use is added up"
        reading.warn(
            "guessed-tanks",
            f"{cells.table.source}: a site's rows that differ in {cells.titles[present[0]]!r} are taken as {taken_as}.",
            Remedy.columns("If they are different tanks", "history", tank=cells.guessed[present[0]]),
            Remedy.columns("If they are one", "history", **{present[0]: ""}),
        )
    return one


def _minutes(cells: Cells) -> np.ndarray:
    times = cells.time or cells.date
    found = (read_minutes(cell, alone=cells.time is not None) for cell in times.cells)
    return times.by_row((math.nan if minute is None else minute for minute in found), float)


def _quantities(cells: Cells, reading: Reading) -> tuple[np.ndarray, dict[int, CellError]]:
    """Return each record's quantity, and what is wrong with those distinct cells that give none."""
    reader = NumberReader(cells.table, cells.quantity.cells, reading)
    in_percent, low = _in_percent(cells), -LARGEST if _may_have_returns(cells, reading) else 0
    values, causes = [], {}
    for code, cell in enumerate(cells.quantity.cells):
        try:
            values.append(reader.read(cell.rstrip("% ") if in_percent and isinstance(cell, str) else cell, low))
        except CellError as cause:
            values.append(math.nan)
            causes[code] = cause
    words = {code: cell for code in causes if isinstance(cell := cells.quantity.cells[code], str) and cell.isalpha()}
    if words:
        meanings = Remedy("To give each a figure", {f"cells.{word}": None for word in list(words.values())[:5]})
        text = f"the word {listing(map(repr, words.values()), 5)}, which is not a number."
        causes |= dict.fromkeys(words, CellError("not-a-number", text, meanings))
    return cells.quantity.by_row(values, float), causes


def _in_percent(cells: Cells) -> bool:
    """Return whether the title says so, or all cells that have more than 0 do."""
    others = (c for c in cells.quantity.cells if not (str(c).endswith("%") or c in (0, "0") or is_blank(c)))
    has_sign = not any(map(is_number, others)) and any(str(cell).endswith("%") for cell in cells.quantity.cells)
    return "%" in cells.units or has_sign


def _may_have_returns(cells: Cells, reading: Reading) -> bool:
    """Return whether negative figures are few. If they are many, they are withdrawals, or something else again."""
    negative = cells.quantity.where(
        lambda cell: cell.startswith(("-", "−")) if isinstance(cell, str) else is_number(cell) and cell < 0
    )
    blank = cells.quantity.where(is_blank) if negative.any() else negative
    return reading.options.history_kind != "levels" and 4 * (negative & ~blank).sum() <= len(negative)


def _of_product(cells: Cells, known: np.ndarray, reading: Reading) -> np.ndarray:
    """Return which records count. Without the setting `product`, all do."""
    if cells.product is None:
        return known
    source, title = cells.table.source, cells.titles["product"]
    present = [label(cells.product.cells[code]) for code in np.unique(cells.product.codes[known])]
    if reading.options.product is not None:
        if loose_key(reading.options.product) not in map(loose_key, present):
            text = f"{source}, {title!r}: {unknown('product', reading.options.product, present)}"
            raise InputError(Diagnostic.error("unknown-product", text, column="product"))
        return cells.product.where(lambda cell: loose_key(cell) == loose_key(reading.options.product))
    if len(set(map(loose_key, present))) > 1:
        reading.warn(
            "products-added-up",
            f"{source}: {listing(map(repr, present), 5)} in {title!r} are added up.",
            Remedy.setting("To plan for one", product=present[0]),
            Remedy.columns("If the sum is right", "history", product=""),
        )
    return known


def _check(cells: Cells, records: np.ndarray, wrong: np.ndarray, causes: dict[int, CellError], sites: Sites) -> None:
    """Raise an error for the `wrong` records. Of a million, each distinct cell is looked at only once."""
    source, faults = cells.table.source, []
    unread = wrong & np.isin(cells.quantity.codes, list(causes))
    for column, chosen in [(cells.quantity, np.flatnonzero(unread)), (cells.date, np.flatnonzero(wrong & ~unread))]:
        chosen = chosen[np.argsort(column.codes[chosen], kind="stable")]
        for same in filter(len, np.split(chosen, np.flatnonzero(np.diff(column.codes[chosen])) + 1)):
            code = column.codes[same[0]]
            if column is cells.quantity:
                fault = causes[code].at(source, 0, "", "quantity")
            else:
                text = f"{label(column.cells[code])[:40]!r} is not a date. Write it as in 2026-03-31."
                fault = in_row("not-a-date", text, source, 0, column="date")
            faults.append(replace(fault, **_place(records[same], sites)))
    raise_faults(sorted(faults, key=lambda fault: fault.rows[0]))


def _place(records: np.ndarray, sites: Sites) -> dict[str, Any]:
    """Return the rows and the sites of some records, for a finding."""
    rows, numbers = (dict.fromkeys(records[field].tolist()) for field in ("row", "site"))
    return {"rows": tuple(rows), "sites": tuple(sites.names[site] for site in numbers)}


def _tell_of_skipped(cells: Cells, blanks: np.ndarray, empty_rows: np.ndarray, sites: Sites, reading: Reading) -> None:
    source = cells.table.source
    if len(empty_rows):
        reading.note(
            "empty-rows", "skipped, with a date and nothing else.", source=source, rows=tuple(empty_rows.tolist())
        )
    if len(blanks):
        text = "the quantity is blank. It counts as missing, not as zero."
        reading.warn("blank-cell", text, source=source, column="quantity", **_place(blanks, sites))
