"""A problem with the edits applied. `data` is always the problem as it was read."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from irplab.app.edits import Cell, Edits, Key, is_stock, stock_column
from irplab.app.morning import fleet_changes, order_changes
from irplab.core.diagnostics import Diagnostic
from irplab.core.history import plain_key
from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.core.records import STOCK_IN_PERCENT
from irplab.io.tables.table import Table

Marks = dict[Cell, str]  # a message for each of some cells
POSITION = ("x", "y", "lat", "lon")


def editable_columns(data: Problem) -> list[str]:
    """Return those that it has, this morning's stocks, the demand of a new site, and `allowed` beside a fleet."""
    texts = [*data.sites.texts, *(["allowed"] if "allowed" in data.model.texts and "fleet" in data.records else [])]
    demand = [column.name for column in data.model.columns if column.name in ("mean", "std")]
    stocks = [column for _, column in stocks_in_force(data)]
    own = ["name", *data.sites.described(0), *data.sites.columns]
    return list(dict.fromkeys([*own, *stocks, *demand, *texts]))


def stocks_in_force(data: Problem) -> dict[Cell, float]:
    """Return this morning's, whether they come from the sites, another table or the history."""
    morning = data.model.morning(data)
    return {(site, stock_column(p)): stock for (site, p), stock in morning.stocks.items()} if morning else {}


def site_rows(data: Problem, edits: Edits) -> dict[Key, Document]:
    """Return all sites as the planner sees them, the closed ones too."""
    return _rows(data, edits, stocks_in_force(data))


def _rows(data: Problem, edits: Edits, stocks: dict[Cell, float]) -> dict[Key, Document]:
    columns, cells = editable_columns(data), {**stocks, **edits.cells}
    own: dict[Key, Document] = {record["name"]: record for record in data.sites.to_records()}
    own |= {number: {"role": "depot" if number in edits.depots else "customer"} for number in edits.added}
    return {
        key: {"role": record["role"]} | {name: cells.get((key, name), record.get(name)) for name in columns}
        for key, record in own.items()
    }


def applied(data: Problem, edits: Edits, tables: Document) -> Problem:
    """Return it checked like any file, with the `tables` read anew. A message counts the `site_rows` from 1."""
    names = {key: str(row["name"]) for key, row in _rows(data, edits, {}).items() if key not in edits.closed}
    changes = _site_changes(data, edits) | order_changes(data, edits, set(names.values())) | fleet_changes(data, edits)
    if not changes:
        return data
    edited = data.replace(**changes, **tables)
    doubts = [each for each in edited.findings if each.severity == "warning" and each not in data.findings]
    return replace(edited, findings=(*data.findings, *doubts), columns_read=data.columns_read)


def _site_changes(data: Problem, edits: Edits) -> Document:
    """Return the table of sites, and the one with the stocks if that is another."""
    rows, columns = _rows(data, edits, {}), editable_columns(data)
    typed = {column for (key, column), text in edits.cells.items() if key in rows and column in columns}
    if not (typed or edits.closed & rows.keys()):
        return {}
    kept = {number: (key, row) for number, (key, row) in enumerate(rows.items(), 1) if key not in edits.closed}
    of_stocks = next((name for name in ("stocks", "tanks") if name in data.records and stocks_in_force(data)), None)
    filled = {column for (_, column), text in edits.cells.items() if text.strip()}
    own = {"name", *data.sites.columns, *data.sites.texts} | {c for c in filled if not (of_stocks and is_stock(c))}
    titles = ["role", *(column for column in columns if column in own)]
    cells = {number: {title: row[title] for title in titles} for number, (_, row) in kept.items()}
    if of_stocks and "stock" in titles:  # the table overrules that column, and takes what is typed
        for number, stock in enumerate(data.sites["stock"].tolist(), 1):
            cells.get(number, {})["stock"] = stock
    changes = {"sites": _table(data, list(cells.items()))}
    if of_stocks and any(map(is_stock, typed)):
        changes[of_stocks] = _table(data, _stock_rows(data, edits, of_stocks, kept))
    return changes


def _stock_rows(
    data: Problem, edits: Edits, table: str, kept: dict[int, tuple[Key, Document]]
) -> list[tuple[int, Document]]:
    """Return the table stocks or tanks with the typed stocks. Each row has the number of its site."""
    morning = data.model.morning(data)
    assert morning is not None
    listed = {plain_key(row["site"], row.get("product")): row for row in data.records[table]}
    products, found = dict.fromkeys(product for _, product in morning.stocks), []
    for number, (key, site) in kept.items():
        for product in products:
            tank, typed = (str(key), product), edits.cells.get((key, stock_column(product)))
            row = dict(listed.get(plain_key(*tank), {}))
            if not (row or typed or tank in morning.stocks):
                continue
            # A blank in the table of tanks stays one, so that the stock is still known to be an estimate.
            is_given = row.pop(STOCK_IN_PERCENT, None) is not None or table == "stocks"
            untyped = morning.stocks.get(tank) if is_given else row.get("stock")
            stock = untyped if typed is None else typed
            found.append((number, row | {"site": site["name"], "product": product, "stock": stock}))
    return found


def _table(data: Problem, rows: Sequence[tuple[int, Document]]) -> Table:
    titles = list(dict.fromkeys(title for _, row in rows for title in row)) or ["role", "name"]
    cells: list[list[Any]] = [titles, *([row.get(title) for title in titles] for _, row in rows)]
    return Table.numbered(_source(data), cells, [0, *(number for number, _ in rows)], ours=True)


def _source(data: Problem) -> str:
    return f"{data.sites.source.removesuffix(' as edited')} as edited"


# What to mark in the table of sites.


def renamings_refused(data: Problem, edits: Edits) -> Marks:
    """Mark the names that cannot be changed. Under a new name, a site would lose its rows in the other tables."""
    if not (data.tables or data.history or any(any(each["site"] + each["depot"]) for each in data.records.values())):
        return {}
    said = "The other tables know this site as {!r}. Put that back, or rename it in all files."
    return {
        (key, column): said.format(key)
        for (key, column), text in edits.cells.items()
        if column == "name" and key in data.sites.index and text.strip() != key and key not in edits.closed
    }


def cells_at_fault(findings: Sequence[Diagnostic], data: Problem, edits: Edits) -> Marks:
    """Return the cells that the `findings` are about. One about a whole site marks its name."""
    keys, columns, found = list(site_rows(data, edits)), editable_columns(data), Marks()
    for finding in (each for each in findings if each.source == _source(data)):
        for key in (keys[row - 1] for row in finding.rows if row):
            typed_stocks = [c for k, c in edits.cells if k == key and is_stock(c) and finding.column == "stock"]
            for column in typed_stocks or [finding.column if finding.column in columns else "name"]:
                found.setdefault((key, column), finding.text)
    return found


def without_effect(data: Problem, edits: Edits, edited: Problem) -> Marks:
    """Return the cells whose new figure the model does not use."""
    if not edits.cells:
        return {}
    rows, found = site_rows(data, edits), Marks()
    kept = sorted((key for key in rows if key not in edits.closed), key=lambda key: rows[key]["role"] != "depot")
    places = {key: site for site, key in enumerate(kept)}
    before, after = _in_force(data), _in_force(edited)
    for (key, column), text in edits.cells.items():
        if not isinstance(key, str) or key not in places:
            continue
        old, new = data.sites.index[key], places[key]
        if column in POSITION and "distances" in data.tables:
            found[key, column] = "This moves it on the map only: the table of distances decides."
        elif column in before and np.isclose(before[column][old], after[column][new], rtol=1e-12, atol=0):
            with suppress(ValueError):
                if not np.isclose(float(text), before[column][old]):
                    found[key, column] = f"This has no effect: a parameter or another table gives its {column}."
    return found


def _in_force(problem: Problem) -> dict[str, np.ndarray]:
    figures = problem.model.site_figures(problem)
    columns = {column.name: problem.column(column.name) for column in problem.model.columns}
    return columns | figures | {"mean": figures["demand"]}
