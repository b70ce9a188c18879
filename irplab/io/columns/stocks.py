"""Today's stocks, as a policy is asked about them."""

from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

import numpy as np

from irplab.core.diagnostics import Diagnostic, in_row
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.names import name_key
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.headers import Header
from irplab.io.columns.site_columns import SITE_NAMES, holds_site_names
from irplab.io.columns.titles import plain_unit
from irplab.io.reading import Reading
from irplab.io.tables.edits import with_cells
from irplab.io.tables.numbers import CellError, NumberReader
from irplab.io.tables.opening import open_table
from irplab.io.tables.table import Table

STOCK_TITLES = ("stocks", "inventory", "level", "opening stock", "opening", "current stock", "on hand", "quantity")
_COLUMNS = {"site": ("name", *SITE_NAMES), "stock": STOCK_TITLES}


def read_stocks(
    source: Any,
    sites: Sites,
    capacity: np.ndarray,
    reading: Reading | None = None,
    with_depots: bool = True,
    may_overflow: bool = False,
    spared: Collection[str] = (),
) -> np.ndarray:
    """Read each site's stock from a table with `site` and `stock`, a dict by name, or a list in the sites' order.

    Without `with_depots`, a depot's stock may be left out, and counts as 0. Only where it `may_overflow`, as a bin
    does, can a stock be above the capacity. The sites that are `spared` need none.
    """
    reading, first = reading or Reading(), 0 if with_depots else sites.depots
    wanted, in_percent = sites.names[first:], False
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        table = open_stocks(source, sites, reading)
        header = _header(table, sites, reading)
        rows = header.numbers()
        names, cells = list(header.cells("site")), list(header.cells("stock"))
        if in_percent := plain_unit(header.unit("stock")) == "%":
            reading.note("percent", f"{table.source}: {header.title('stock')!r} is read as percent of the capacity.")
    else:
        if isinstance(source, Mapping) or hasattr(source, "to_dict"):
            names, cells = list(source.keys()), [source[name] for name in source.keys()]  # noqa: SIM118
        elif isinstance(source, list | tuple | np.ndarray) and len(source) in (len(sites), len(wanted)):
            names, cells = list(sites.names[-len(source) :]), list(source)
        else:
            raise InputError(f"Give the stocks as a dict by name, or as {len(wanted)} numbers: {listing(wanted)}.")
        table, rows = Table.of("stocks", [], separator=","), [0] * len(names)

    index = {name_key(name): site for site, name in enumerate(sites.names)}
    reader, stocks, faults = NumberReader(table, cells, reading), {}, []
    for row, name, cell in zip(rows, map(name_key, names), cells, strict=True):
        if (site := index.get(name)) is None and name not in sites.skipped:
            faults.append(in_row("unknown-site", unknown("site", name, sites.names), table.source, row, name, "site"))
        if site is None or site < first or sites.names[site] in spared:
            continue
        try:
            if site in stocks:
                raise CellError("repeated-row", "given twice. Keep one.")
            stocks[site] = np.nan
            stocks[site] = reader.read(cell)
            if np.isnan(stocks[site]):
                raise CellError("blank-cell", "blank. Fill it in.")
            if in_percent and np.isinf(capacity[site]):
                raise CellError("other-unit", "in percent, but there is no capacity. Give all stocks as quantities.")
            if in_percent:
                stocks[site] *= capacity[site] / 100
            if stocks[site] > capacity[site] * (1 + 1e-9) and not may_overflow:
                raise CellError(
                    "above-capacity", f"{stocks[site]:g}, above the capacity of {capacity[site]:g}. Correct it."
                )
        except CellError as cause:
            faults.append(cause.at(table.source, row, name, "stock"))
    if missing := [name for site, name in enumerate(wanted, first) if site not in stocks and name not in spared]:
        whom = "site, the depot too" if with_depots else "customer"
        text = f"{table.source}: no stock for {listing(missing)}. Give one for every {whom}."
        faults.append(Diagnostic.error("missing-site", text, sites=tuple(missing)))
    raise_faults(faults)
    return np.array([stocks.get(site, 0.0) for site in range(len(sites))])


def open_stocks(source: object, sites: Sites, reading: Reading) -> Table:
    """Return the table of stocks in a `source`, with the setting `cells` applied, and names for any sites' numbers."""
    from irplab.io.columns.shapes import by_site_name  # which needs this module's titles

    return by_site_name(
        with_cells({"stocks": open_table(source, "stocks", reading)}, reading)["stocks"], sites, reading
    )


def _header(table: Table, sites: Sites, reading: Reading) -> Header:
    header = Header(table, "stocks", _COLUMNS, reading)
    header.place_known(first_wins=list(_COLUMNS))
    header.guess_by_content("site", holds_site_names(header, sites))
    header.guess_by_words("stock", header.has_numbers)
    header.guess_by_words("stock", header.has_numbers, "levels")
    header.require(list(_COLUMNS), {"stock": header.has_numbers})
    header.drop_totals(["site"])
    header.finish()
    return header
