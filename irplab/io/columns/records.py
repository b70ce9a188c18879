"""From a table of cells to validated records."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Column, Document
from irplab.core.names import Cell, label, loose_key, name_key
from irplab.core.records import STOCK_IN_PERCENT, How, Layout, Records
from irplab.core.sites import Sites
from irplab.io.columns.headers import Header
from irplab.io.columns.shapes import in_long_form
from irplab.io.columns.site_columns import OTHER_NAMES, SITE_NAMES, holds_site_names
from irplab.io.columns.titles import concepts, plain_unit, squeezed, time_units
from irplab.io.reading import Reading
from irplab.io.spreadsheets import unguarded
from irplab.io.tables.dates import is_date, read_dates, says_date
from irplab.io.tables.numbers import CellError, NumberReader, is_blank, is_figure, is_number, list_parts
from irplab.io.tables.table import Table

_OTHER_NAMES = {
    "site": ("name", *SITE_NAMES),
    "period": ("day", "week", "t"),
    "mean": (*OTHER_NAMES["mean"], "quantity", "qty"),
    "stock": OTHER_NAMES["stock"],
    "vehicle": ("route", "truck", "tour"),
    "name": ("tank", "vehicle", "truck", "type", "id"),
    "demand": ("quantity", "qty", "sales", "mean"),
    "probability": ("prob", "p", "chance"),
    "hour": ("time", "hour of day"),
    "daily_limit": OTHER_NAMES["daily_limit"],
    "subperiod": ("sub period", "shift"),
    "std": OTHER_NAMES["std"],
    "minimum": OTHER_NAMES["minimum"],
    "open": OTHER_NAMES["open"],
    "close": OTHER_NAMES["close"],
    "count": ("number", "available"),
    "capacity": (*OTHER_NAMES["capacity"], "vehicle capacity", "truck capacity", "payload", "size"),
    "fixed_cost": ("fixed", "cost per day", "daily cost", "day rate"),
    "shift": ("shift length", "max shift", "max duration", "working time"),
    "product": ("fuel", "grade", "sku", "item", "article", "stream", "waste stream"),
    "stop": ("order", "sequence"),
    "quantity": ("qty", "delivery", "delivered", "amount"),
}
_DATES = ("date", "until")


def read_records(
    table: Table,
    kind: str,
    layout: Layout,
    sites: Sites,
    reading: Reading,
    skip_others: bool = False,
    skipped: list[str] | None = None,
) -> Records:
    """`kind` is the table's name.

    With `skip_others`, the rows of unknown sites are left out, and are no faults. Their names are added to `skipped`.
    """
    names = [*layout.labels, *layout.optional_labels, *(column.name for column in layout.numbers)]
    table = in_long_form(table, reading) if kind == "demand" else table
    header = _header(table, kind, names, layout, sites, reading)
    numbers = [column for column in layout.numbers if column.name in header.columns]

    present = [name for name in names if name in header.columns]
    cells = {name: list(header.cells(name)) for name in present}
    cells |= {name: _joined_parts(header, name) for name in layout.lists if f"{name} 2" in header.columns}
    listed = [part for name in layout.lists for cell in cells.get(name, ()) for part in list_parts(cell)]
    reader = NumberReader(table, [*(cell for column in numbers for cell in cells[column.name]), *listed], reading)
    site_names = {name_key(name): name for name in sites.names}
    dates = read_dates((cell for name in _DATES for cell in cells.get(name, ())), table.source, reading)
    factors = {column.name: _to_minutes(header, column) for column in numbers}
    kept: dict[tuple[object, ...], tuple[int, Document]] = {}
    faults = []
    for position, row in enumerate(header.numbers()):
        try:
            record: Document = {name: _label(name, cells[name][position], table) for name in layout.labels}
            for name in (name for name in layout.optional_labels if name in cells):
                record[name] = _label(name, cells[name][position], table) if cells[name][position] != "" else None
            for name in filter(record.get, _DATES):
                if (day := dates[cells[name][position]]) is None:
                    raise _fault("not-a-date", name, f"{record[name][:40]!r} is not a date. Write it as in 2026-03-31.")
                record[name] = day.isoformat()
            if record.get("site") is not None:
                if record["site"] in sites.skipped:
                    continue
                if skip_others and {record["site"], record["site"].removesuffix(".0")}.isdisjoint(site_names):
                    if skipped is not None:
                        skipped.append(record["site"])
                    continue
                record["site"] = _site(record["site"], site_names)
            if (depot := record.get("depot")) is not None:
                if depot in sites.skipped or (depot not in site_names and skip_others):
                    continue
                record["depot"] = _depot(depot, sites)
            for name in filter(record.get, layout.lists):
                record[name] = _list(name, cells[name][position], reader)
            record |= {c.name: _number(c, cells[c.name][position], reader, factors[c.name]) for c in numbers}
            key = tuple(record.get(name) for name in layout.key) if layout.key else (row,)
            if key in kept and layout.sums_twins and _may_be_twins(header, kept[key][0], row):
                text = f"it is a second tank beside row {kept[key][0]}, and the two are planned as one."
                reading.note("twin-tanks", text, source=table.source, rows=(row,))
                row, record = kept[key][0], _as_one_tank(kept[key][1], record, header)
            elif key in kept:
                same = " and ".join(name for name in layout.key if name in record)
                advice = "Keep one, with a count, or give each its own name." if "count" in names else "Keep one."
                raise _fault("repeated-row", None, f"row {kept[key][0]} has the same {same}. {advice}")
            kept[key] = row, record
        except InputError as error:
            faults.append(replace(error.diagnostics[0], source=table.source, rows=(row,)))
    raise_faults(faults)
    if not kept and layout.key:
        whose = f" for the sites of {sites.source}" * ("site" in names)
        raise _fault("no-rows", None, f"{table.source} has no rows{whose}. Fill it in, or leave it out.")
    columns = {name: tuple(record[name] for _, record in kept.values()) for name in present}
    for name in columns.keys() & {"vehicle", "type", "route"}:  # else Van and van would split one route in two
        spelling: dict[str, Cell] = {}
        columns[name] = tuple(cell and spelling.setdefault(loose_key(cell), cell) for cell in columns[name])
    for name in ("stock", "minimum", "quantity"):
        if name in columns and plain_unit(header.unit(name)) == "%":
            if name != "stock" or not layout.takes_percent:
                text = f"{header.where}: {header.title(name)!r} is in percent. Give it as a quantity."
                raise _fault("other-unit", name, text)
            columns[STOCK_IN_PERCENT] = columns.pop(name)
    return Records(columns, table.source, tuple(row for row, _ in kept.values()))


def as_table(source: str, records: Iterable[Document]) -> Table:
    """Return records as the table that `read_records` turns back into them."""
    records = list(records)
    titles = list(dict.fromkeys(title for record in records for title in record))
    return Table.of(source, [titles, *([record.get(title) for title in titles] for record in records)], ours=True)


def _header(table: Table, kind: str, names: list[str], layout: Layout, sites: Sites, reading: Reading) -> Header:
    claimed = {title for titles in layout.aliases.values() for title in titles}  # a table's own meaning comes first
    usual = {name: [title for title in _OTHER_NAMES.get(name, ()) if title not in claimed] for name in names}
    others = {name: (*usual[name], *layout.aliases.get(name, ())) for name in names}
    aliases = {name: [other for other in others[name] if other not in names] for name in names}
    header = Header(table, kind, aliases, reading)
    header.place_known(first_wins=["site", *(["name"] if kind == "fleet" else [])])
    if "compartments" in layout.lists and header.is_open("compartments"):
        _place_compartments(header)
    holds_dates = header.mostly(says_date)
    if "date" in names and "period" in header.columns and header.is_open("date"):
        position = header.columns["period"]
        if holds_dates(position):
            header.release("period")
            header.place("date", [position], How.DATES)
    if "date" in names:
        header.guess_by_words("date", header.mostly(is_date))
    # Else a column of dates would be dropped, and all rows be today's.
    if "date" in names and "period" not in header.columns:
        header.guess_by_content("date", holds_dates)
        header.require([name for name in header.rivals if name == "date"])
    if "site" in names:
        header.guess_by_content("site", holds_site_names(header, sites))
    for column in layout.numbers:
        header.guess_by_words(column.name, header.has_numbers)
    if "depot" in header.columns:
        _release_other_depot(header, sites)
    if kind == "stocks":
        header.guess_by_words("stock", header.has_numbers, "levels")
    needed = [*layout.labels, *(column.name for column in layout.numbers if not column.optional)]
    figures = {column.name: header.mostly(is_figure) for column in layout.numbers}
    header.require(needed, figures)
    header.drop_totals(needed, sites.names)
    if kind == "tanks":
        _point_to_sites(header, names)
    header.warn_of_look_alikes(names, figures)
    header.finish()
    return header


def _place_compartments(header: Header) -> None:
    """Each may have a column of its own, as Comp 1, Comp 2 and Comp 3."""
    numbered = re.compile(r"(comp|compartment|chamber|pot|kammer|vak)\d+")
    for number, column in enumerate((c for c in header.unused if numbered.fullmatch(squeezed(header.titles[c]))), 1):
        header.place("compartments" if number == 1 else f"compartments {number}", [column], How.TITLE)


def _joined_parts(header: Header, name: str) -> list[Cell]:
    """Return the cells of several columns as one list for each row. A 0 stands for none."""
    columns = [header.cells(own) for own in header.columns if own.startswith(name)]
    rows = ([label(cell) for cell in row if not is_blank(cell)] for row in zip(*columns, strict=True))
    return [" ".join(re.sub(r"\s", "", cell) for cell in row if cell != "0") for row in rows]


def _point_to_sites(header: Header, names: list[str]) -> None:
    """Warn of a column that counts for a whole site. It must not be taken for a misspelt one of a tank."""
    for name in (name for name in ("minimum_drop", "service_time", "open", "close") if name not in names):
        titles = set(map(squeezed, (name, *OTHER_NAMES[name])))
        for column in (column for column in header.unused if squeezed(header.titles[column]) in titles):
            text = f"{header.table.source}: {header.titles[column]!r} is ignored here. Give {name} in the sites table."
            header.reading.warn("ignored-column", text, column=name)
            header.explained.add(column)


def _release_other_depot(header: Header, sites: Sites) -> None:
    """With one depot there is nothing to choose, so another name for it need not stop the reading."""
    cells, known = set(map(loose_key, header.cells("depot"))) - {""}, map(loose_key, [*sites.names, *sites.skipped])
    if sites.depots == 1 and len(cells) == 1 and cells.isdisjoint(known) and not header.table.ours:
        text = (
            f"{header.table.source}: {header.title('depot')!r} names no site, and is taken to mean {sites.names[0]!r}."
        )
        header.reading.warn("unknown-depot", text, column="depot")
        header.release("depot")
        header.told["depot"] = None


def _to_minutes(header: Header, column: Column) -> float:
    """Return the factor for a column whose title speaks of hours, where the model counts in minutes."""
    title, source = header.title(column.name), header.table.source
    in_hours = time_units(title, header.unit(column.name).rpartition("/")[2].removeprefix("per ").strip()) == {1}
    if column.name == "time_cost" and (in_hours or "hourly" in title.lower()):
        header.reading.note("other-unit", f"{source}: {title!r} is read as the cost of an hour.")
        return 1 / 60
    if column.name == "distance_cost" and re.search(r"\bmi(les?)?\b", title.lower()):
        text = f"{source}: {title!r} is not converted. Give the distances in miles too, or the cost of a kilometre."
        header.reading.warn("other-unit", text, column=column.name)
    if column.per_hour == 60 and in_hours:
        header.reading.note("other-unit", f"{source}: {title!r} is read as hours.")
        return 60
    return 1


def _may_be_twins(header: Header, first: int, second: int) -> bool:
    """Return whether two rows with one key are two tanks. A repeated row is not, nor is a stock that was corrected."""
    rows = header.table.as_written or header.table.rows
    one, other = (rows[int(np.searchsorted(header.table.numbers, row))] for row in (first, second))
    differs = {column for column, pair in enumerate(zip(one, other, strict=False)) if pair[0] != pair[1]}
    numbering = {column for column in header.unused if concepts(header.titles[column]) & {"tank", "id"}}
    telling = numbering | {header.columns.get(name) for name in ("product", "capacity")}
    has_sizes = "capacity" in header.columns or "stock" not in header.columns or plain_unit(header.unit("stock")) != "%"
    return bool(differs & telling) and has_sizes


def _as_one_tank(one: Document, other: Document, header: Header) -> Document:
    """Return the sum of two tanks' rows. A cost, or a stock in percent, is their mean by capacity."""
    found, sizes = dict(one), [row.get("capacity") or 1 for row in (one, other)]
    for name in (name for name in one if name not in ("site", "product")):
        if one[name] is None or other[name] is None:  # half a stock is no stock, but a tank may lack a minimum
            found[name] = None if name in ("stock", "capacity") else one[name] or other[name]
        elif name.endswith("cost") or plain_unit(header.unit(name)) == "%":
            found[name] = float(np.average([one[name], other[name]], weights=sizes))
        else:
            found[name] = math.hypot(one[name], other[name]) if name == "std" else one[name] + other[name]
    return found


def _fault(code: str, column: str | None, text: str, *remedies: Remedy) -> InputError:
    return InputError(Diagnostic.error(code, text, *remedies, column=column))


def _label(name: str, cell: Cell, table: Table) -> str:
    if cell == "":
        raise _fault("blank-cell", name, f"{name} is blank. Fill it in, or remove the row.")
    return name_key(unguarded(label(cell)) if table.separator else cell)


def _site(name: str, site_names: dict[str, str]) -> str:
    found = site_names.get(name) or site_names.get(name.removesuffix(".0"))  # pandas may have made 7 into 7.0
    if found is None:
        raise _fault("unknown-site", "site", unknown("site", name, site_names))
    return found


def _depot(name: str, sites: Sites) -> str:
    depots = {loose_key(depot): depot for depot in sites.names[: sites.depots]}
    if loose_key(name) in depots:
        return depots[loose_key(name)]
    if loose_key(name) in map(loose_key, sites.names):
        text = f"{name!r} is a customer in {sites.source}. If it is a depot, give it that role in a column role."
        raise _fault("unknown-depot", "depot", text)
    raise _fault("unknown-depot", "depot", unknown("depot", name, depots.values()))


def _list(name: str, cell: Cell, reader: NumberReader) -> str | None:
    """Return the numbers in one spelling."""
    try:
        values = [reader.read(part) for part in list_parts(cell)]
    except CellError as cause:
        if cause.code == "unclear-number":
            raise _fault(cause.code, name, f"{name} has {cause}", *cause.remedies) from None
        values = [0]
    if not all(value > 0 for value in values):
        text = f"{name} is {label(cell)[:40]!r}. Write numbers above 0 with spaces between them, as in 12000 8000 8000."
        raise _fault("not-a-number", name, text)
    return " ".join(f"{value:.12g}" for value in values) or None


def _number(column: Column, cell: Cell, reader: NumberReader, factor: float) -> float | None:
    try:
        value = reader.read(column.from_clock(cell), column.low, column.high)
        value *= factor if is_number(cell) else 1
    except CellError as cause:
        raise _fault(cause.code, column.name, f"{column.name} is {cause}", *cause.remedies) from None
    if math.isnan(value):
        if column.optional:
            return None
        raise _fault("blank-cell", column.name, f"{column.name} is blank. Fill it in, or remove the row.")
    if column.whole and not value.is_integer():
        raise _fault("not-whole", column.name, f"{column.name} is {value:g}, but must be a whole number. Correct it.")
    return int(value) if column.whole else value
