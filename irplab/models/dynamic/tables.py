"""A policy's results and decisions as tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import Document
from irplab.core.names import label
from irplab.core.problem import Problem
from irplab.core.result import Result
from irplab.io.columns.header_row import header_by_titles
from irplab.io.columns.headers import read_header
from irplab.io.columns.site_columns import SITE_NAMES
from irplab.io.reading import Reading
from irplab.io.spreadsheets import unguarded
from irplab.io.tables.numbers import CellError, NumberReader
from irplab.io.tables.table import Table, cell_at
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.referee.rules import Rules, vehicles_needed

if TYPE_CHECKING:
    import pandas as pd

_RULE = {"site": ("name", *SITE_NAMES), "reorder_point": ("min",), "up_to": ("order up to", "max")}


def to_frame(result: Result) -> pd.DataFrame:
    """Averages per period, and for a policy of simple rules also each customer's rule."""
    import pandas as pd

    frame = pd.DataFrame(result.details.get("sites", [{"site": name} for name in result.problem.sites.names]))
    frame = frame.filter(["site", "trips", "sent", "stock", "lost"])
    if result.plan.kind in ("s-S", "power-of-two"):
        rules = pd.DataFrame(result.plan.data()["rules"] or {"site": []}, dtype=object)
        rules = rules.rename(columns={"s": "reorder_point", "S": "up_to"})
        frame = frame.merge(rules, how="left", on="site").fillna("")
    return frame


def overview(result: Result) -> dict[str, pd.DataFrame]:
    if result.problem.depot_has_enough:
        return {"Customers: averages per period": to_frame(result)[1:].round(6)}
    title = "Sites: averages per period, where the depot's row shows its sales"
    return {title: to_frame(result).round(6)}


def decision(policy: Policy, stocks: np.ndarray, period: int) -> Document:
    problem, action = policy.problem, policy(stocks, period)
    vehicles = vehicles_needed(Rules.of(problem), problem.units(np.array(list(action.values()))))
    sell, *deliveries = (
        {"site": name, "quantity": quantity, "vehicles": int(count)}
        for (name, quantity), count in zip(action.items(), vehicles, strict=True)
    )
    return {"period": period, "deliveries": [each for each in deliveries if each["quantity"]], "sell": sell["quantity"]}


def plan_from_table(problem: Problem, table: Table, reading: Reading) -> Document:
    """(s, S) rules from `site`, `reorder_point` and `up_to`, or a timetable from `interval`, `first` and `up_to`."""
    row = header_by_titles(table, _RULE)
    if row is None:
        raise InputError(
            f"{table.source} holds no policy. A table needs the columns site, reorder_point and up_to. "
            "For a policy that has no such simple rules, give the result's JSON file."
        )
    titles = set(map(label, table.rows[row]))
    timed = "interval" in titles
    keys = {"interval": "interval", "first": "first"} if timed else {"reorder_point": "s"}
    keys["up_to"] = "S"
    if timed and "most_vehicles" in titles:
        keys["most_vehicles"] = "most_vehicles"
    aliases = {name: _RULE.get(name, ()) for name in ["site", *keys]}
    header = read_header(table, "plan", aliases, reading, list(aliases), first_wins=["site"])
    reader = NumberReader(table, [cell for name in keys for cell in header.cells(name)], reading)
    rules, faults = [], []
    for number, row in zip(header.numbers(), header.body, strict=True):
        cells = table.rows[row]
        name = label(cell_at(cells, header.columns["site"]))
        rule: Document = {"site": name if name in problem.sites.index else unguarded(name)}
        for column, key in keys.items():
            try:
                if not np.isnan(value := reader.read(cell_at(cells, header.columns[column]))):
                    rule[key] = value
            except CellError as cause:
                faults.append(cause.at(table.source, number, name, column))
        rules += [rule] * (len(rule) > 1)
    raise_faults(faults)
    return {"policy": "power-of-two" if timed else "s-S", "rules": rules}
