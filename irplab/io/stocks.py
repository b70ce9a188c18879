"""Today's stocks, as a policy is asked about them."""

from collections.abc import Collection, Mapping
from os import PathLike
from typing import Any

import numpy as np

from irplab.core.errors import InputError, listing, raise_faults, unknown
from irplab.core.reading import Reading
from irplab.core.sites import Sites
from irplab.core.table import Table, name_key
from irplab.io.headers import Header
from irplab.io.numbers import NumberReader
from irplab.io.site_columns import SITE_NAMES, holds_site_names
from irplab.io.sources import open_table
from irplab.io.titles import plain_unit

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
    """By site, from a file or DataFrame with `site` and `stock`, a dict by name, or a list in the sites' order.

    Without `with_depots`, a depot's stock may be left out, and counts as 0. Only where it `may_overflow`, as a bin
    does, can a stock be above the capacity. The sites that are `spared` need none.
    """
    reading, first = reading or Reading(), 0 if with_depots else sites.depots
    wanted, in_percent = sites.names[first:], False
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        table = open_table(source, "stocks", reading)
        header = _header(table, sites, reading)
        places = [f"{table.source}, row {number}" for number in header.numbers()]
        names, cells = list(header.cells("site")), list(header.cells("stock"))
        if in_percent := plain_unit(header.unit("stock")) == "%":
            reading.notes.append(f"{table.source}: {header.title('stock')!r} is read as percent of the capacity.")
    else:
        if isinstance(source, Mapping) or hasattr(source, "to_dict"):
            names, cells = list(source.keys()), [source[name] for name in source.keys()]  # noqa: SIM118
        elif isinstance(source, list | tuple | np.ndarray) and len(source) in (len(sites), len(wanted)):
            names, cells = list(sites.names[-len(source) :]), list(source)
        else:
            raise InputError(f"Give the stocks as a dict by name, or as {len(wanted)} numbers: {listing(wanted)}.")
        table, places = Table.of("stocks", [], separator=","), ["stocks"] * len(names)

    index = {name_key(name): site for site, name in enumerate(sites.names)}
    reader, stocks, faults = NumberReader(table, cells, reading), {}, []
    for place, name, cell in zip(places, map(name_key, names), cells, strict=True):
        if (site := index.get(name)) is None:
            faults.append(f"{place}: {unknown('site', name, sites.names)}")
        if site is None or site < first or sites.names[site] in spared:
            continue
        try:
            if site in stocks:
                raise ValueError("given twice. Keep one.")
            stocks[site] = np.nan
            stocks[site] = reader.read(cell)
            if np.isnan(stocks[site]):
                raise ValueError("blank. Fill it in.")
            if in_percent and np.isinf(capacity[site]):
                raise ValueError("in percent, but there is no capacity. Give all stocks as quantities.")
            if in_percent:
                stocks[site] *= capacity[site] / 100
            if stocks[site] > capacity[site] * (1 + 1e-9) and not may_overflow:
                raise ValueError(f"{stocks[site]:g}, above the capacity of {capacity[site]:g}. Correct it.")
        except ValueError as cause:
            faults.append(f"{place} ({name}): stock is {cause}")
    if missing := [name for site, name in enumerate(wanted, first) if site not in stocks and name not in spared]:
        whom = "site, the depot too" if with_depots else "customer"
        faults.append(f"{table.source}: no stock for {listing(missing)}. Give one for every {whom}.")
    raise_faults(faults)
    return np.array([stocks.get(site, 0.0) for site in range(len(sites))])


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
