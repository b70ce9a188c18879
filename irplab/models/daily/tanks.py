"""Where stock is kept: a tank at each customer, or one for each of its products, and those of a depot with a supply."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from irplab.core.errors import InputError, unknown
from irplab.core.history import Key, plain_key
from irplab.core.inputs import Column, Document
from irplab.core.names import loose_key
from irplab.core.records import STOCK_IN_PERCENT, Layout
from irplab.core.sites import frozen
from irplab.core.text import listing
from irplab.forecasting.fit import fit
from irplab.io.columns.stocks import STOCK_TITLES
from irplab.io.history.opening_stock import last_known_stock

if TYPE_CHECKING:
    from irplab.models.daily.problem import DailyProblem

# Blank cells are judged in `checks`, tank by tank.
TANK_COLUMNS = (
    Column(
        "mean",
        "demand per day, where there is no history; on the depot's row, supply",
        "quantity",
        for_customers="mean",
        optional=True,
    ),
    Column("std", "standard deviation of that demand or supply", "quantity", for_customers="std", optional=True),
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
    Column(
        "minimum", "a safety stock, which the methods take as empty", "quantity", for_customers="minimum", optional=True
    ),
)
STOCKS = Layout(
    ("site",),
    (Column("stock", "", optional=True),),
    key=("site", "product"),
    optional_labels=("product",),
    aliases={"stock": STOCK_TITLES},
    takes_percent=True,
    sums_twins=True,
)
_STOCK = next(column for column in TANK_COLUMNS if column.name == "stock")
_COSTS = ("holding_cost", "shortage_cost")  # a tank takes these from its site, if it has none of its own


@dataclass(frozen=True, eq=False)
class Tanks:
    """Arrays by tank, in the order of the sites. NaN is a figure that nobody gave."""

    keys: tuple[Key, ...]  # the site's name and the product
    site: np.ndarray
    depots: int  # how many of them are at depots
    source: np.ndarray  # by depot and tank, the depot's tank that it is filled from; -1 where that depot has enough
    read: np.ndarray  # the days since its stock was read or filled, where that comes from the history
    blanks: dict[str, np.ndarray]  # by column, where a default stands in for a cell that was left blank
    in_stocks_table: np.ndarray  # whether its stock comes from there
    stock_unknown: np.ndarray  # whether neither a table nor the history tells it
    orders_only: np.ndarray  # whether it has orders and no other demand. It then keeps no stock
    mean: np.ndarray
    std: np.ndarray
    capacity: np.ndarray
    stock: np.ndarray
    holding_cost: np.ndarray
    shortage_cost: np.ndarray
    minimum: np.ndarray

    @cached_property
    def at_depot(self) -> np.ndarray:
        return np.arange(len(self.keys)) < self.depots

    @property
    def customers(self) -> range:
        return range(self.depots, len(self.keys))

    @cached_property
    def has_products(self) -> bool:
        return any(product is not None for _, product in self.keys)

    @cached_property
    def product_number(self) -> np.ndarray:
        """What each tank holds, counted from 0."""
        numbers: dict[str | None, int] = {}
        return np.array([numbers.setdefault(product, len(numbers)) for _, product in self.keys], int)

    @property
    def products(self) -> int:
        """How many there are."""
        return int(self.product_number.max(initial=0)) + 1

    def name(self, tank: int) -> str:
        site, product = self.keys[tank]
        return site if product is None else f"{site}, {product}"

    def product(self, tank: int) -> str | None:
        """Return what a tank holds, or None where the problem names no products."""
        return self.keys[tank][1]

    def of_site(self, site: int) -> range:
        """Return a site's tanks."""
        return range(*np.searchsorted(self.site, [site, site + 1]))

    def find(self, site: int, product: object) -> int:
        """Return a site's tank for a product, which may be None where the site has only one."""
        own = self.of_site(site)
        if not self.has_products or (product is None and len(own) == 1):
            return own[0]
        name, products = self.keys[own[0]][0], [str(self.product(tank)) for tank in own]
        if product is None:
            raise InputError(f"product is missing. {name} has {listing(products)}.")
        if (wanted := loose_key(product)) not in map(loose_key, products):
            raise InputError(f"at {name}: {unknown('product', product, products)}")
        return own[list(map(loose_key, products)).index(wanted)]


def read_tanks(problem: DailyProblem) -> Tanks:
    rows = sorted(_rows(problem), key=lambda row: problem.sites.index[row["site"]])
    keys = tuple((row["site"], row["product"]) for row in rows)
    site = np.array([problem.sites.index[name] for name, _ in keys], int)
    at_depot = problem.is_depot[site]

    def cells(name: str, rows: list[Document] = rows) -> np.ndarray:
        return np.array([row.get(name) for row in rows], float)

    values, blanks = {}, {}
    for column in TANK_COLUMNS:
        values[column.name], blanks[column.name] = _filled(problem, column, cells(column.name), at_depot)
    values["capacity"][at_depot & np.isnan(values["capacity"])] = np.inf
    values["minimum"] = np.where(at_depot, 0, values["minimum"])

    def stocks_in(rows: list[Document]) -> np.ndarray:
        return np.fmax(cells("stock", rows), cells(STOCK_IN_PERCENT, rows) / 100 * values["capacity"])

    listed = stocks_in(_rows_by_tank(problem, "stocks", keys))
    stock, read = _from_history(problem, keys, np.where(np.isnan(listed), stocks_in(rows), listed), values["capacity"])
    is_unknown = np.isnan(stock)
    stock, blanks["stock"] = _filled(problem, _STOCK, stock, at_depot)
    blanks["stock"] &= not np.isnan(stocks_in(rows)[~at_depot]).all()  # without the column, no cell was forgotten
    is_listed, orders_only = ~np.isnan(listed), _orders_only(problem, keys, values["mean"])
    # A reading may be a little off, and a bin may overflow.
    may_exceed = np.where(is_listed, problem.collection, ~np.isnan(read))
    stock = np.where(is_listed, listed, stock)
    values["stock"] = np.where(may_exceed, np.fmin(stock, values["capacity"]), stock)
    read[is_listed], blanks["stock"][is_listed] = np.nan, False
    for name in ("stock", "capacity", "minimum", "holding_cost"):
        values[name][orders_only], blanks[name][orders_only] = 0, False

    supplied = {key: tank for tank, key in enumerate(keys) if at_depot[tank]}
    depots = problem.sites.names[: problem.sites.depots]
    source = np.array([[supplied.get((depot, product), -1) for _, product in keys] for depot in depots], int)
    figures = {name: frozen(by_tank) for name, by_tank in values.items()}
    return Tanks(
        keys, site, len(supplied), source, read, blanks, is_listed, is_unknown & ~orders_only, orders_only, **figures
    )


def _rows_by_tank(problem: DailyProblem, table: str, keys: tuple[Key, ...]) -> list[Document]:
    """Return a row of the table for each tank, or an empty one. A site with one tank need not name its product."""
    rows = list(problem.records.get(table, ()))
    named = {plain_key(row["site"], row.get("product")): row for row in rows}
    tanks_at, any_row = Counter(site for site, _ in keys), {row["site"]: row for row in rows}
    return [
        named.get(plain_key(site, product))
        or (any_row.get(site) if product is None else named.get(plain_key(site, None)) if tanks_at[site] == 1 else None)
        or {}
        for site, product in keys
    ]


def _orders_only(problem: DailyProblem, keys: tuple[Key, ...], mean: np.ndarray) -> np.ndarray:
    recorded = {plain_key(*key) for key in (problem.history.series if problem.history else ())}
    ordered, forecast = (_rows_by_tank(problem, table, keys) for table in ("orders", "demand"))
    return ~(mean > 0) & [
        bool(ordered[tank]) and not forecast[tank] and plain_key(*key) not in recorded for tank, key in enumerate(keys)
    ]


def _rows(problem: DailyProblem) -> Iterator[Document]:
    """Yield a row for each tank. A depot has one only for what it has a supply of."""
    sites = {row["name"]: row | {"site": row["name"], "product": None} for row in problem.sites.to_records()}
    rows = list(problem.records.get("tanks") or sites.values())
    forecast = {plain_key(row["site"], row.get("product")) for row in problem.records.get("demand", ())}
    recorded = {plain_key(*key) for key in (problem.history.series if problem.history else ())}
    spelling: dict[str, str | None] = {}
    for row in rows:
        key = plain_key(row["site"], row["product"])
        has_supply = (row.get("mean") is not None or key in forecast or key in recorded) and not problem.collection
        if not problem.is_depot[problem.sites.index[row["site"]]] or has_supply:
            costs = {name: sites[row["site"]].get(name) for name in _COSTS if row.get(name) is None}
            yield row | costs | {"product": spelling.setdefault(key[1], row["product"])}


def _from_history(
    problem: DailyProblem, keys: tuple[Key, ...], stock: np.ndarray, capacity: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A blank stock is the last one that the history shows, less the use that is expected since.

    Also returns the age of those figures in days.
    """
    if (
        problem.history is None
        or "stock" in problem.given
        or (problem.history.kind == "sales" and np.isnan(problem.history.levels).all())
    ):
        return stock, np.full(len(keys), np.nan)
    history = problem.screened_before(problem.start).rows(keys)
    last, age = last_known_stock(history, np.zeros(len(keys)) if problem.collection else capacity)
    age = np.where(np.isnan(stock), age + (problem.start - history.end).days, np.nan)
    if (age > 0).any():
        days = int(min(np.nanmax(age), 3650))
        use = np.nan_to_num(fit(history, problem.calendar).mean(problem.start - timedelta(days), days))
        since = (use * (np.arange(days, 0, -1) <= age[:, None])).sum(axis=1)
        since = np.where(capacity >= 100, since.round(), since)  # so that goods in pieces stay whole
        last = last + since if problem.collection else (last - since).clip(0)
    return np.where(np.isnan(age), stock, last), age


def _filled(
    problem: DailyProblem, column: Column, cells: np.ndarray, at_depot: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Fill a column as `Problem.column` does.

    Also returns the blanks that stand among figures and got a mere default.
    """
    values, forgotten = cells.copy(), np.zeros(len(cells), bool)
    for stand_in, rows in [(column.for_depots, at_depot), (column.for_customers, ~at_depot)]:
        if stand_in:
            blank, given = rows & np.isnan(cells), stand_in in problem.given
            values[rows if given and not blank.any() else blank] = getattr(problem, stand_in)
            forgotten |= blank & (not given and not np.isnan(cells[rows]).all())
    return values, forgotten
