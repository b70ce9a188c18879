"""Which column of a history is which.

A history is long, with a row for each record, or wide, with a column for each site or for each date.
"""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.names import Cell, loose_key, name_key
from irplab.core.records import How
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.header_row import Aliases, header_by_shape, header_by_titles
from irplab.io.columns.headers import Header
from irplab.io.columns.history_quantity import check_unit_column, place_quantity_by_content, place_quantity_by_title
from irplab.io.columns.history_series import place_product, place_tank
from irplab.io.columns.margins import says_total
from irplab.io.columns.site_columns import SITE_NAMES
from irplab.io.columns.titles import concepts
from irplab.io.reading import Reading
from irplab.io.tables.dates import is_date, read_minutes, says_date
from irplab.io.tables.numbers import is_number, is_text
from irplab.io.tables.table import Distinct, Table

_SALES = ("qty", "demand", "sales", "sold", "quantity sold", "amount", "volume", "consumption")

FindSite = Callable[[Cell], int | None]


class Cells(NamedTuple):
    """A history in long form, whichever form it had. From `rows` to `tank`, a field has an entry for each record."""

    table: Table
    rows: np.ndarray  # their numbers in the file
    site: Distinct
    date: Distinct
    quantity: Distinct
    time: Distinct | None
    product: Distinct | None
    tank: Distinct | None
    titles: Mapping[str, str]  # by our name for the column. A wide history has none for the quantity
    units: frozenset[str]  # of the quantities
    guessed: Mapping[str, str]  # the columns that were placed by their cells alone, as a user would name them
    beside_capacity: bool  # whether the file has a column for the tank's size, as logs of levels do


def _described(header: Header, rows: np.ndarray, **columns: Any) -> Cells:
    return Cells(
        table=header.table,
        rows=rows,
        site=columns["site"],
        date=columns["date"],
        quantity=columns["quantity"],
        time=columns.get("time"),
        product=columns.get("product"),
        tank=columns.get("tank"),
        titles={name: header.title(name) for name in header.columns},
        units=frozenset(header.unit(name) for name in header.columns if name.startswith("quantity")),
        guessed={name: header.called(at) for name, at in header.columns.items() if header.how[name] == How.CONTENT},
        beside_capacity=any("capacity" in concepts(header.titles[column]) for column in header.unused),
    )


def site_finder(sites: Sites) -> FindSite:
    """Return a function from a cell to a site's number.

    Another system may write a name in capitals, which is fine if it is unique.
    """
    exact = {name_key(name): site for site, name in enumerate(sites.names)}
    loose: dict[str, int | None] = {}
    for site, name in enumerate(sites.names):
        loose[_loosely(name)] = None if _loosely(name) in loose else site
    return lambda cell: exact.get(name_key(cell), loose.get(_loosely(cell)))


def _loosely(cell: Cell) -> str:
    """A spreadsheet makes 007 into 7, and pandas 7 into 7.0."""
    key = re.sub(r"(?<=\d)\.0$", "", loose_key(cell))
    return key.lstrip("0") or "0" if key.isdecimal() else key


def read_cells(table: Table, sites: Sites, reading: Reading) -> Cells:
    """Return a history's cells in long form."""
    kind, find = reading.options.history_kind or "sales", site_finder(sites)
    aliases = history_aliases(kind)
    row = header_by_titles(table, aliases, reading.options.titles_for("history").values())
    row = header_by_shape(table, set(map(name_key, sites.names))) if row is None else row
    row = _row_of_site_titles(table, find, row)
    header = Header(table, "history", aliases, reading, row)
    header.place_known(first_wins=["date", "site", "time"])
    place_date(header)
    _check_titled_site(header, sites, find)
    _release_sites(header, find)

    by_site = {c: name for c in header.unused if (name := _site_in_title(header.titles[c], find)) is not None}
    by_date = {c: cell for c in header.unused if says_date(cell := table.rows[header.row][c])}
    if by_site and "site" not in header.columns:
        by_site |= {c: header.titles[c] for c in header.unused if name_key(header.titles[c]) in sites.skipped}
        return _wide(header, "site", by_site, find)
    if len(by_date) >= 2 and "date" not in header.columns:
        return _wide(header, "date", by_date, find)
    return _long(header, kind, sites, find)


def _row_of_site_titles(table: Table, find: FindSite, row: int | None) -> int | None:
    """A wide history may have a row such as "Sales" above the row with the sites' names."""
    if row is None or row + 1 >= len(table.rows):
        return row
    under = table.rows[row + 1]
    has_sites = sum(is_text(cell) and find(cell) is not None for cell in under) >= 2
    return row + 1 if has_sites and not any(is_number(cell) or is_date(cell) for cell in under) else row


def history_aliases(kind: str) -> Aliases:
    """Return the usual titles of the columns, in a history of this `kind`."""
    return {
        "date": ("day", "sale date", "sales date", "timestamp", "date time"),
        "site": ("name", *SITE_NAMES),
        "quantity": _SALES if kind == "sales" else (),
        "time": ("hour",),
        "product": (),
        "tank": (),
    }


def _long(header: Header, kind: str, sites: Sites, find: FindSite) -> Cells:
    place_quantity_by_title(header, kind)
    _place_site(header, find)
    place_quantity_by_content(header)
    holds = {"date": header.mostly(is_date), "site": header.mostly(is_text), "quantity": header.has_numbers}
    why, remedies = "", []
    if header.is_open("site"):
        shared = [c.title for c in header.reading.columns_read if c.table == "sites" and c.title in header.titles]
        why = f"No column has the names of {sites.source}, such as {sites.names[-1]!r}."
        when = "If the history knows the sites by another column of that table"
        remedies.append(Remedy.columns(when, "sites", name=shared[0] if len(shared) == 1 else None))
    header.require(["date", "site", "quantity"], holds, *remedies, why=why)
    header.drop_totals(["date", "site"], sites.names)
    check_unit_column(header)
    place_product(header, ["site", "date"])
    place_tank(header, kind)
    header.finish()
    found = {name: Distinct.of(header.cells(name)) for name in header.columns}
    if kind == "levels" and "product" in found and "tank" not in found:
        found |= _tanks_as_written(header, found)
    return _described(header, header.table.numbers[header.body], **found)


def _tanks_as_written(header: Header, found: Mapping[str, Distinct]) -> dict[str, Distinct]:
    """Return the products as written as the column tank, if the setting `cells` has given two tanks one product."""
    if header.table.as_written is None:
        return {}
    written = Distinct.of(header.table.as_written.column(header.columns["product"], header.body))

    def count(products: Distinct) -> int:
        return np.unique([found["site"].codes, found["date"].codes, products.codes], axis=1).shape[1]

    return {"tank": written} if count(written) > count(found["product"]) else {}


def _wide(header: Header, across: str, titles: dict[int, Cell], find: FindSite) -> Cells:
    """`across` is what the `titles` of the columns of figures are: site or date."""
    down = "date" if across == "site" else "site"
    for name in {"quantity", "tank"} & header.columns.keys():
        header.release(name)
    for column in titles:
        header.place(f"quantity {column + 1}", [column], How.TITLE_IS_SITE if across == "site" else How.TITLE_IS_DATE)
    if down == "site":
        _place_site(header, find)
    header.require([down], {"date": header.mostly(is_date), "site": header.mostly(is_text)})
    header.drop_totals([down])
    place_product(header, [down])
    header.finish(briefly=f"has a column for each {across}")
    _check_wide_titles(header, across, titles, find)

    def repeated(name: str) -> Distinct | None:
        if name not in header.columns:
            return None
        once = Distinct.of(header.cells(name))
        return Distinct(once.cells, np.repeat(once.codes, len(titles)))

    quantity = Distinct.of(np.column_stack([header.cells_at(column) for column in titles]).ravel())
    from_titles = Distinct(list(titles.values()), np.tile(np.arange(len(titles)), len(header.body)))
    site, date = repeated("site") or from_titles, repeated("date") or from_titles
    rows = np.repeat(header.table.numbers[header.body], len(titles))
    time, product = repeated("time"), repeated("product")
    return _described(header, rows, site=site, date=date, quantity=quantity, time=time, product=product)


def _check_wide_titles(header: Header, across: str, titles: dict[int, Cell], find: FindSite) -> None:
    keys = [find(title) if across == "site" else title for title in titles.values()]
    counts = Counter(key for key in keys if key is not None)
    if twice := [header.titles[column] for column, key in zip(titles, keys, strict=True) if counts[key] > 1]:
        text = f"{header.where}: {listing(map(repr, twice))} are the same {across}. Keep one column of it."
        raise InputError(Diagnostic.error("repeated-column", text))
    others = [header.titles[column] for column in header.unused if header.has_numbers(column)]
    # The same sheet may have given the stocks.
    read = [c.title for c in header.reading.columns_read if c.source == header.table.source and c.name]
    if others := [repr(title) for title in others if not says_total(title) and title not in read]:
        header.reading.warn(
            "ignored-column", f"{header.table.source}: ignored {listing(others)}, not among the {across}s."
        )


def _site_in_title(title: str, find: FindSite) -> str | None:
    """Return the site's name, where a title is one, perhaps with a unit after it."""
    without_unit = title.rpartition("(" if title.endswith(")") else "[")[0].strip()
    return next((name for name in (title, without_unit) if name and find(name) is not None), None)


def place_date(header: Header) -> None:
    """Place the columns of the date and of the time of day."""
    dated = header.mostly(says_date)
    misnamed = header.how.get("date") == How.TITLE and not header.mostly(is_date)(header.columns["date"])
    if misnamed and any(map(dated, header.unused)):  # Day may hold Monday, beside another column with the date
        header.release("date")
    if header.is_open("date") and "time" in header.columns and header.mostly(is_date)(header.columns["time"]):
        header.place("date", [header.columns["time"]], header.how["time"])
        header.release("time")
    header.guess_by_words("date", header.mostly(is_date))
    header.guess_by_content("date", dated)
    header.guess_by_content("time", header.mostly(_is_time_alone))


def _is_time_alone(cell: Cell) -> bool:
    return not is_number(cell) and not is_date(cell) and read_minutes(cell) is not None


def _sites_named(header: Header, column: int, find: FindSite) -> int:
    return len(set(map(find, set(header.cells_at(column)))) - {None})


def _check_titled_site(header: Header, sites: Sites, find: FindSite) -> None:
    """Location may be the shopping centre, and Machine the site. The cells know better than the title."""
    if header.how.get("site") != How.TITLE:
        return
    named = _sites_named(header, header.columns["site"], find)
    if 2 * named < len(sites.customers):
        labels = [c for c in header.unused if header.mostly(is_text)(c) or concepts(header.titles[c]) & {"id", "site"}]
        in_titles = named == 0 and any(find(header.titles[column]) is not None for column in header.unused)
        if in_titles or any(_sites_named(header, column, find) > named for column in labels):
            header.release("site")


def _release_sites(header: Header, find: FindSite) -> None:
    """Each tank or product may be a site of its own, and then its column has the sites."""
    has_names = header.mostly(lambda cell: is_text(cell) and find(cell) is not None)
    for name in ("tank", "product"):
        if header.is_open("site") and header.how.get(name) == How.TITLE and has_names(header.columns[name]):
            header.release(name)


def _place_site(header: Header, find: FindSite) -> None:
    """Place the column that names the most sites.

    Where sites are numbered, a column of figures may name some by chance.
    """
    if not header.is_open("site"):
        return
    named = {column: _sites_named(header, column, find) for column in header.unused}
    best = [column for column, count in named.items() if count == max(named.values()) > 0]
    for telling in (header.mostly(lambda cell: find(cell) is not None), header.is_titled):
        best = list(filter(telling, best)) or best
    if len(best) > 1 and all(np.array_equal(header.cells_at(best[0]), header.cells_at(other)) for other in best):
        best = best[:1]
    header.place("site", best, How.SITE_NAMES)
