"""This morning's stocks by tank, as a user gives them."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike

import numpy as np

from irplab.core.errors import InputError, in_file
from irplab.core.names import loose_key
from irplab.core.records import STOCK_IN_PERCENT, Records
from irplab.io.columns.records import read_records
from irplab.io.columns.stocks import open_stocks, read_stocks
from irplab.io.reading import Reading
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.tanks import STOCKS


def read_tank_stocks(source: object, problem: DailyProblem, reading: Reading) -> np.ndarray:
    """Return them by tank. A bin may overflow, and then counts as full."""
    tanks, may_overflow = problem.tanks, problem.collection
    if tanks.has_products and (isinstance(source, str | PathLike) or hasattr(source, "columns")):
        source = _from_table(source, problem, reading)
    if tanks.has_products and isinstance(source, Mapping):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in source):
            raise InputError(f"With several products, give the stocks by site and product, as in {tanks.keys[-1]}.")
        products = {loose_key(product): product for _, product in tanks.keys}
        source = {f"{site}, {products.get(loose_key(kind), kind)}": stock for (site, kind), stock in source.items()}
    # Each tank is read as if it were a site. A depot that has enough may be listed too, but need not be.
    extra = problem.depots_with_enough
    if extra and isinstance(source, list | tuple | np.ndarray) and len(source) == len(problem.sites):
        source = dict(zip(problem.sites.names, source, strict=True))
    names = (*extra, *map(tanks.name, range(len(tanks.keys))))
    as_sites = replace(problem.sites, names=names, depots=len(extra), columns={}, rows=(0,) * len(names))
    capacity = np.append([np.inf] * len(extra), np.where(tanks.orders_only, np.inf, tanks.capacity))
    spared = [tanks.name(tank) for tank in np.flatnonzero(tanks.orders_only).tolist()]
    stock = read_stocks(source, as_sites, capacity, reading, not extra, may_overflow, spared)
    return np.minimum(stock[len(extra) :], tanks.capacity)


def with_stocks(problem: DailyProblem, stock: np.ndarray) -> DailyProblem:
    """Return the problem with these stocks by tank, as its table `stocks`. A depot keeps what it has."""
    tanks = problem.tanks
    listed = np.flatnonzero(~tanks.at_depot | tanks.in_stocks_table).tolist()
    columns = {"site": tuple(tanks.keys[tank][0] for tank in listed), "stock": tuple(stock[listed].tolist())}
    columns |= {"product": tuple(map(tanks.product, listed))} if tanks.has_products else {}
    table = Records(columns, "the opening stocks", tuple(range(2, len(listed) + 2)))
    return replace(problem, records={**problem.records, "stocks": table}, given=problem.given - {"stock"}, stock=0.0)


def _from_table(source: object, problem: DailyProblem, reading: Reading) -> dict[tuple[str, str | None], object]:
    tanks, stocks = problem.tanks, dict[tuple[str, str | None], object]()
    table = read_records(open_stocks(source, problem.sites, reading), "stocks", STOCKS, problem.sites, reading)
    for record, row in enumerate(table):
        if tanks.of_site(site := problem.sites.index[row["site"]]):  # a depot that has enough has no tank
            with in_file(table.where(record)):
                tank = tanks.find(site, row.get("product"))
            percent = row.get(STOCK_IN_PERCENT)
            stock = row.get("stock") if percent is None else percent / 100 * tanks.capacity[tank]
            stocks[tanks.keys[tank]] = "" if stock is None else stock
    return stocks
