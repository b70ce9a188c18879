"""Each site's mean and deviation per day, from records of what was sold."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from irplab.core.errors import InputError, listing, raise_faults
from irplab.core.inputs import Column
from irplab.core.sites import Sites, frozen
from irplab.io.dates import read_dates
from irplab.io.headers import Header, read_header
from irplab.io.numbers import NumberReader
from irplab.io.sites import SITE_NAMES
from irplab.io.table import Reading, Table, label, name_key

COLUMNS = {
    "date": ("day", "sale date", "sales date", "timestamp", "date time", "time"),
    "site": ("name", *SITE_NAMES),
    "quantity": ("qty", "demand", "sales", "sold", "quantity sold", "amount", "volume", "consumption"),
}


def apply_history(table: Table, sites: Sites, columns: Sequence[Column], reading: Reading) -> Sites:
    """Take `mean`, and `std` if that is among `columns`, from the history, for each site with two days or more."""
    header = read_header(table, COLUMNS, reading, first_wins=["date", "site"])
    header.require(list(COLUMNS))
    totals: dict[int, dict[date, float]] = defaultdict(lambda: defaultdict(float))
    for _, site, day, quantity in read_sales(header, sites, reading):
        if not math.isnan(quantity):
            totals[site][day] += quantity
    mean, std = (np.array(sites.columns.get(name, np.full(len(sites), np.nan))) for name in ("mean", "std"))
    used = [site for site in sorted(totals) if len(totals[site]) >= 2]
    for site in used:
        days = list(totals[site].values())
        mean[site], std[site] = np.mean(days), np.std(days, ddof=1)
    found = {name: cells for name, cells in [("mean", mean), ("std", std)] if name in (c.name for c in columns)}
    first = sites.depots if any(c.customers_only for c in columns if c.name == "mean") else 0
    raise_faults(
        [
            f"{sites.where(site)}: {table.source} has fewer than two days for this site. "
            f"Add records, or fill in its {' and '.join(found)}."
            for site in range(first, len(sites))
            if any(np.isnan(cells[site]) for cells in found.values())
        ]
    )

    def named(chosen: list[int]) -> str:
        return listing(repr(sites.names[site]) for site in chosen)

    if used:
        reading.notes.append(f"{table.source} gave the {' and '.join(found)} of {named(used)}.")
    elif not totals:
        raise InputError(f"{table.source} has no quantity for any site of {sites.source}. Check its names and rows.")
    if single := [site for site in totals if len(totals[site]) == 1]:
        reading.warnings.append(f"{table.source} has only one day for {named(single)}, so {sites.source} is used.")
    if gaps := [site for site in used if (max(totals[site]) - min(totals[site])).days >= len(totals[site])]:
        reading.warnings.append(
            f"{table.source} skips days for {named(gaps)}. They count as missing: add a 0 where nothing was sold."
        )
    return replace(sites, columns={**sites.columns, **{name: frozen(cells) for name, cells in found.items()}})


def read_sales(header: Header, sites: Sites, reading: Reading) -> Iterator[tuple[int, int, date, float]]:
    """Each record's row, site, date and quantity, with NaN for a blank. Faults are raised together, after the last."""
    table = header.table
    dates, names, quantities = (list(header.cells(name)) for name in COLUMNS)
    days = read_dates(dates, table.source, reading)
    reader = NumberReader(table, quantities, reading)
    index = {name_key(name): site for site, name in enumerate(sites.names)}
    site_of = {cell: index.get(name_key(cell)) for cell in dict.fromkeys(names)}

    faults, blanks = [], []
    for row, when, name, cell in zip(header.numbers(), dates, names, quantities, strict=True):
        site, day = site_of[name], days[when]
        if name == "":
            faults.append(f"{table.source}, row {row}: the site is {table.blank}. Fill it in, or remove the row.")
        if site is None:
            continue
        try:
            quantity = reader.read(cell)
        except ValueError as cause:
            faults.append(f"{table.source}, row {row} ({sites.names[site]}): quantity is {cause}")
            continue
        if day is None:
            faults.append(
                f"{table.source}, row {row} ({sites.names[site]}): {label(when)[:40]!r} is not a date. "
                "Write it as in 2026-03-31."
            )
            continue
        if math.isnan(quantity):
            blanks.append(f"row {row} ({sites.names[site]})")
        yield row, site, day, quantity
    raise_faults(faults)

    if blanks:
        reading.warnings.append(
            f"{table.source}: the quantity is {table.blank} in {listing(blanks)}. It counts as missing, not as zero."
        )
    if others := [repr(label(cell)) for cell, site in site_of.items() if site is None]:
        reading.warnings.append(f"{table.source}: ignored {listing(others)}, not among the sites of {sites.source}.")
