"""Where stock is kept: a tank at each customer, or one for each of its products, and those of a depot with a supply."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from irplab.core.history import Key, plain_key
from irplab.core.inputs import Column, Document
from irplab.core.sites import frozen

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

# Blank cells are judged in `checks`, tank by tank.
TANK_COLUMNS = (
    Column("mean", "demand per day, where there is no history; on the depot's row, supply", "quantity", optional=True),
    Column("std", "standard deviation of that demand or supply", "quantity", optional=True),
    Column("capacity", "size of the storage", "quantity", for_customers="capacity", optional=True),
    Column("stock", "this morning's stock", "quantity", for_customers="stock", for_depots="depot_stock", optional=True),
    Column(
        "holding_cost",
        "cost of a unit that is left in stock at the end of a day",
        for_customers="holding_cost",
        for_depots="depot_holding_cost",
        optional=True,
    ),
    Column("shortage_cost", "cost of a unit of lost demand", for_customers="shortage_cost", optional=True),
)
_COSTS = ("holding_cost", "shortage_cost")  # a tank takes these from its site, if it has none of its own


class Tanks(NamedTuple):
    """Arrays by tank, in the order of the sites. NaN is a figure that nobody gave."""

    keys: tuple[Key, ...]  # the site's name and the product
    site: np.ndarray
    depots: int  # how many of them are the depot's
    source: np.ndarray  # the depot's tank that it is filled from; -1 where the depot has enough
    read: np.ndarray  # the days since its stock was read, where that comes from a history of levels
    blanks: dict[str, np.ndarray]  # by column, where a default stands in for a cell that was left blank
    mean: np.ndarray
    std: np.ndarray
    capacity: np.ndarray
    stock: np.ndarray
    holding_cost: np.ndarray
    shortage_cost: np.ndarray

    @property
    def customers(self) -> range:
        return range(self.depots, len(self.keys))

    @property
    def has_products(self) -> bool:
        return any(product is not None for _, product in self.keys)

    def name(self, tank: int) -> str:
        site, product = self.keys[tank]
        return site if product is None else f"{site}, {product}"


def read_tanks(problem: DailyProblem) -> Tanks:
    rows = sorted(_rows(problem), key=lambda row: problem.sites.index[row["site"]])
    keys = tuple((row["site"], row["product"]) for row in rows)
    site = np.array([problem.sites.index[name] for name, _ in keys], int)
    cells = {column.name: np.array([row.get(column.name) for row in rows], float) for column in TANK_COLUMNS}
    cells["stock"], read = _with_readings(problem, keys, cells["stock"])
    values, blanks = {}, {}
    for column in TANK_COLUMNS:
        values[column.name], blanks[column.name] = _filled(problem, column, cells[column.name], site == 0)
    values["capacity"][(site == 0) & np.isnan(values["capacity"])] = np.inf
    values["stock"] = np.where(np.isnan(read), values["stock"], np.fmin(values["stock"], values["capacity"]))
    at_depot = {product: tank for tank, (_, product) in enumerate(keys) if site[tank] == 0}
    source = np.array([at_depot.get(product, -1) for _, product in keys], int)
    return Tanks(keys, site, len(at_depot), source, read, blanks, **{n: frozen(v) for n, v in values.items()})


def _rows(problem: DailyProblem) -> Iterator[Document]:
    """A row for each tank. The depot has one only for what it has a supply of."""
    sites = {row["name"]: row | {"site": row["name"], "product": None} for row in problem.sites.to_records()}
    rows = list(problem.records.get("tanks") or sites.values())
    forecast = {plain_key(row["site"], row.get("product")) for row in problem.records.get("demand", ())}
    recorded = {plain_key(*key) for key in (problem.history.series if problem.history else ())}
    spelling: dict[str, str | None] = {}
    for row in rows:
        key = plain_key(row["site"], row["product"])
        has_supply = (row.get("mean") is not None or key in forecast or key in recorded) and not problem.collection
        if row["site"] != problem.sites.names[0] or has_supply:
            costs = {name: sites[row["site"]].get(name) for name in _COSTS if row.get(name) is None}
            yield row | costs | {"product": spelling.setdefault(key[1], row["product"])}


def _with_readings(problem: DailyProblem, keys: tuple[Key, ...], stock: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A blank stock is the last level that was read up to this morning. Also returns the age of those readings."""
    if problem.history is None or "stock" in problem.given:
        return stock, np.full(len(keys), np.nan)
    history = problem.history
    latest_first = history.before(min(problem.start, history.end)).rows(keys).levels[:, ::-1]
    age = np.argmax(~np.isnan(latest_first), axis=1)
    levels = latest_first[np.arange(len(keys)), age]
    is_read = np.isnan(stock) & ~np.isnan(levels)
    return np.where(is_read, levels, stock), np.where(is_read, age + max(0, (problem.start - history.end).days), np.nan)


def _filled(
    problem: DailyProblem, column: Column, cells: np.ndarray, at_depot: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """As `Problem.column` fills a column. Also returns the blanks that stand among figures and got a mere default."""
    values, forgotten = cells.copy(), np.zeros(len(cells), bool)
    for stand_in, rows in [(column.for_depots, at_depot), (column.for_customers, ~at_depot)]:
        if stand_in:
            blank, given = rows & np.isnan(cells), stand_in in problem.given
            values[rows if given and not blank.any() else blank] = getattr(problem, stand_in)
            forgotten |= blank & (not given and not np.isnan(cells[rows]).all())
    return values, forgotten
