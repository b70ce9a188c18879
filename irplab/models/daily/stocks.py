"""This morning's stocks by tank, as a user gives them."""

from collections.abc import Mapping
from dataclasses import replace
from os import PathLike

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Column
from irplab.core.reading import Reading
from irplab.core.records import Layout
from irplab.core.table import loose_key
from irplab.io.records import read_records
from irplab.io.sources import open_table
from irplab.io.stocks import read_stocks
from irplab.models.daily.problem import DailyProblem

_BY_PRODUCT = Layout(("site", "product"), (Column("stock", ""),), key=("site", "product"))


def read_tank_stocks(source: object, problem: DailyProblem, reading: Reading | None) -> np.ndarray:
    tanks, reading = problem.tanks, reading or Reading()
    names = tuple(map(tanks.name, range(len(tanks.keys))))
    if not tanks.has_products:
        capacity = np.append([np.inf] * problem.depot_has_enough, tanks.capacity)
        by_site = read_stocks(source, problem.sites, capacity, reading, with_depots=not problem.depot_has_enough)
        return np.minimum(by_site[tanks.site], tanks.capacity)
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        rows = read_records(open_table(source, "stocks", reading), "stocks", _BY_PRODUCT, problem.sites, reading)
        source = {(row["site"], row["product"]): row["stock"] for row in rows}
    if isinstance(source, Mapping):
        if not all(isinstance(key, tuple) and len(key) == 2 for key in source):
            raise InputError(f"With several products, give the stocks by site and product, as in {tanks.keys[-1]}.")
        products = {loose_key(product): product for _, product in tanks.keys}
        source = {f"{site}, {products.get(loose_key(kind), kind)}": stock for (site, kind), stock in source.items()}
    # Each tank is read as if it were a site.
    as_sites = replace(problem.sites, names=names, depots=0, columns={}, rows=(0,) * len(names))
    return np.minimum(read_stocks(source, as_sites, tanks.capacity, reading), tanks.capacity)
