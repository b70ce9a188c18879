"""A what-if in which a column grows or shrinks by a factor, wherever the problem has it from."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.core.records import Records
from irplab.core.sites import frozen
from irplab.io.reading import Reading
from irplab.models.building import assemble

DEMAND = "demand"  # stands for the mean and the deviation together, and for a history
_OF_DEMAND = {"mean", "std", "demand", "quantity"}  # the columns that it scales, in any table by site


def factors(model: Model) -> dict[str, Parameter]:
    """Return the factors that `sweep` takes for a model, by name."""
    columns = [each.name for each in model.columns if each.name not in ("open", "close", "use_from", "use_until")]
    names = [f"{name}_factor" for name in dict.fromkeys([DEMAND, *columns]) if name != "closed_days"]
    taken = {each.name for each in (*model.parameters, *(o for method in model.methods for o in method.options))}
    return {name: Parameter(name, 1.0, "", high=1000) for name in names if name not in taken}


def scaled(problem: Problem, column: str, factor: float, sites: Collection[str] | None = None) -> Problem:
    """Return the problem with a column times a `factor`, at some `sites` or else at all customers."""
    if column in ("mean", "std") and problem.history is not None:
        raise InputError(f"The history gives the demand, so {column}_factor would not change it. Use demand_factor.")
    all_sites, chosen = problem.sites, set(problem.sites.names[problem.sites.depots :] if sites is None else sites)
    by_site = np.array([factor if name in chosen else 1.0 for name in all_sites.names])
    problem = problem.model.before_scaling(problem, column, by_site)
    names = _OF_DEMAND if column == DEMAND else {column}
    cells = {each.name: problem.column(each.name) for each in problem.model.columns if each.name in names}
    cells = {name: values for name, values in cells.items() if not np.isnan(values).all()}
    # The parameter that stood in for a column has gone into its cells.
    stand_ins = {each.for_customers: each.name for each in problem.model.columns if each.name in cells}
    given = {name: getattr(problem, name) for name in problem.given}
    for_all = {stand_ins[name]: value for name, value in given.items() if name in stand_ins}
    records = {
        name: _scaled_table(table, names, dict.fromkeys(chosen, factor), for_all if name == "tanks" else {})
        for name, table in problem.records.items()
    }
    columns = {**all_sites.columns, **{name: frozen(values * by_site) for name, values in cells.items()}}
    for whole in (each.name for each in problem.model.columns if each.whole and each.name in cells):
        columns[whole] = frozen(np.floor(columns[whole] + 0.5))
    if column == "capacity" and "stock" in columns:  # a smaller tank holds no more than fits
        columns["stock"] = frozen(
            np.where(columns["stock"] > columns["capacity"], columns["capacity"], columns["stock"])
        )
    history = problem.history
    if history is not None and column == DEMAND:
        by_row = by_site[[all_sites.index[name] for name, _ in history.series], None]
        history = replace(history, use=history.use * by_row, delivered=history.delivered * by_row)
    is_changed = records != problem.records or history != problem.history
    if factor != 1 and not (is_changed or any(np.nan_to_num(each[by_site != 1]).any() for each in cells.values())):
        raise InputError(f"No customer has a figure for {column}, so there is nothing to scale.")
    reading = Reading(columns_read=list(problem.columns_read))
    reading.tell(*problem.findings)
    parameters = {name: value for name, value in given.items() if name not in stand_ins}
    parts = (replace(all_sites, columns=columns), problem.tables, records, history)
    made = assemble(problem.model, *parts, parameters, problem.defaults, reading, problem.own_data)
    return replace(made, functions=problem.functions, wording=problem.wording)


def _scaled_table(table: Records, names: set[str], factor_at: dict[str, float], for_all: Document) -> Records:
    """As in the sites table, a parameter `for_all` fills the blanks or, if there are none, replaces the column."""
    if "site" not in table.columns:
        return table
    columns = dict(table.columns)
    for name in names & {*columns, *for_all}:
        cells = table[name]
        if name in for_all:
            cells = tuple(for_all[name] if cell is None or None not in cells else cell for cell in cells)
        columns[name] = tuple(
            cell and cell * factor_at.get(site, 1) for cell, site in zip(cells, table["site"], strict=True)
        )
    return replace(table, columns=columns)
