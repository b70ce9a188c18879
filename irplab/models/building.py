"""From tables of cells to a validated problem, the same way for every model."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping

import numpy as np

from irplab.core.diagnostics import Finding, Remedy
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.history import OPENING_STOCK, History, Keeping
from irplab.core.inputs import Document, check_values, with_defaults
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.columns.depots import first_row_doubt
from irplab.io.columns.matrix import read_matrix
from irplab.io.columns.pairs import also_holds
from irplab.io.columns.records import read_records
from irplab.io.columns.shapes import by_site_name, stock_beside_dates, with_position_split
from irplab.io.columns.sites import read_sites
from irplab.io.columns.tanks import split_tanks
from irplab.io.history import apply_history, open_log
from irplab.io.history.delivery_notes import notes_if_readable, read_notes, routes_in_history
from irplab.io.history.kept import keep_history
from irplab.io.history.log import Log
from irplab.io.history.moments import with_moments
from irplab.io.history.screening_findings import known_days, screen
from irplab.io.history.several_files import told_by_file
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.edits import with_cells
from irplab.io.tables.table import Table
from irplab.models.replay import replay_faults


def build(model: Model, inputs: Inputs, reading: Reading) -> Problem:
    """Take the tables of cells through the second and third steps of reading."""
    raise_faults([unknown("table", name, model.tables) for name in inputs.tables if name not in model.tables])
    parameters = check_values(model.parameters, inputs.parameters, "parameter")
    defaults = dict(inputs.defaults) | model.implied(parameters)
    tables = with_cells({"sites": inputs.sites, **inputs.tables}, reading)
    inputs = dataclasses.replace(inputs, sites=with_position_split(tables.pop("sites"), reading))
    tables = _with_both_of_pairs(model, tables, parameters, reading)
    history_table = tables.pop("history", None)
    with reading.about("sites", inputs.sites.source):
        tables |= _tanks_among_sites(model, inputs, tables, parameters, reading)
        if "tanks" in model.layouts:  # it has served to tell the tanks apart
            reading = dataclasses.replace(reading, options=reading.options.without_column("sites.product"))
        has_history = history_table is not None or inputs.history is not None
        sites = _sites(model, tables.pop("sites", inputs.sites), tables, has_history, parameters, reading)
    sites = dataclasses.replace(sites, skipped={**inputs.skipped, **sites.skipped})
    if history_table is not None:
        history_table = by_site_name(history_table, sites, reading)
        tables |= _stocks_in_history(model, history_table, sites, {*tables, *parameters}, reading)
    records = _records(model, tables, sites, inputs, reading)

    settings = with_defaults(model.parameters, {**defaults, **parameters}, "parameter")
    history, keeping, log = inputs.history, model.keeping(settings, records), None
    if history_table is not None:
        with told_by_file(history_table, reading), reading.about("history", history_table.source):
            with_times = not keeping and bool(model.clock(settings))
            log = open_log(
                history_table, sites, _capacity(sites, parameters), reading, keeping or Keeping(), with_times
            )
            if keeping:
                history = keep_history(log, sites, keeping, reading)
                if "deliveries" in model.layouts and "deliveries" not in tables.keys() - inputs.inherited:
                    if history.kind == "deliveries":  # an earlier history's routes do not belong to this one
                        records.pop("deliveries", None)
                    records |= routes_in_history(history_table, history, model.layouts["deliveries"], sites, reading)
            else:
                sites, from_history = _with_history(model, log, sites, parameters, settings, reading)
                for name in from_history.keys() & tables.keys() - inputs.inherited:
                    raise InputError(f"{log.source} and {tables[name].source} both give the {name}. Keep one.")
                records, history = records | from_history, None
    if history:
        history = dataclasses.replace(history, settings={**history.settings, **reading.options.of_history})
        past = screen(known_days(history, keeping), sites, reading)
        if keeping is None or keeping.gives_moments:
            raise_faults(replay_faults(history, keeping and keeping.known_until))
            sites = with_moments(sites, past, model.columns)
        history = history if keeping else None  # if it is no longer replayed, its means are all that is needed

    if inputs.own_data and not inputs.sites.ours:
        _doubt_first_row(model, sites, log is not None and log.has_depot, reading)
    matrices = {}
    for name in (name for name in tables if name not in model.layouts):
        with reading.about(name, tables[name].source):
            matrices[name] = read_matrix(tables[name], name, sites, reading, model.per_hour)
    for column in ("period", "subperiod"):
        if "demand" in records and any(records["demand"][column]) and not keeping:
            defaults[f"{column}s"] = max(filter(None, records["demand"][column]))
    return assemble(model, sites, matrices, records, history, parameters, defaults, reading, inputs.own_data)


def only_sites(model: Model, inputs: Inputs, reading: Reading) -> Sites:
    """Return the names and the positions, as `build` would read them."""
    table = with_position_split(with_cells({"sites": inputs.sites}, reading)["sites"], reading)
    with reading.about("sites", table.source):
        table = _tanks_among_sites(model, dataclasses.replace(inputs, sites=table), {}, {}, reading).get("sites", table)
        reading = dataclasses.replace(reading, options=reading.options.without_column("sites.product"))
        return read_sites(table, (), reading, has_distances=False)


def _sites(
    model: Model, table: Table, others: Collection[str], has_history: bool, parameters: Document, reading: Reading
) -> Sites:
    """Read the sites table. The `others`, and a history, may stand in for some of its columns."""
    later = [column for name in others if name in model.layouts for column in model.layouts[name].replaces]
    later += ["mean", "std"] if has_history else []
    needs_stock = parameters.get("replay_from") and all(column.name != "stock" for column in model.columns)
    columns = (*model.columns, OPENING_STOCK) if needs_stock else model.columns
    alone = not (has_history or set(others) - {"fleet"})
    has_distances = "distances" in others
    sites = read_sites(
        table,
        columns,
        reading,
        has_distances=has_distances,
        later=later,
        given=parameters,
        alone=alone,
        texts=model.texts,
    )
    if sites.depots > 1 and not model.several_depots:
        text = f"each is a depot, but the {model.name} model takes one. Keep one."
        raise_faults([sites.fault(depot, "several-depots", text, column="role") for depot in range(sites.depots)])
    return sites


def _stocks_in_history(
    model: Model, history: Table, sites: Sites, given: Collection[str], reading: Reading
) -> dict[str, Table]:
    """Return the history as the table stocks too, if it has a column for them and nothing else is `given`."""
    has_stocks = "stock" in sites.columns or any(name in given for name in ("stock", "stocks", "tanks"))
    if "stocks" not in model.layouts or has_stocks or (title := stock_beside_dates(history)) is None:
        return {}
    reading.warn(
        "guessed-column",
        f"{history.source}: {title!r} is taken as this morning's stock.",
        Remedy.table("If that stands elsewhere", "stocks"),
        column="stock",
    )
    return {"stocks": history}


def _records(
    model: Model, tables: Mapping[str, Table], sites: Sites, inputs: Inputs, reading: Reading
) -> dict[str, Records]:
    """Read the tables that have a record in each row. One without any is left out: a day may have no orders."""
    records: dict[str, Records | None] = {}
    for name in (name for name in tables if name in model.layouts):
        with reading.about(name, tables[name].source):
            table, layout = by_site_name(tables[name], sites, reading), model.layouts[name]
            if name == "deliveries":
                records[name] = (notes_if_readable if name in inputs.unasked else read_notes)(
                    table, layout, sites, reading
                )
            else:
                records[name] = read_records(table, name, layout, sites, reading, name in inputs.inherited)
    return {name: table for name, table in records.items() if table}


def _tanks_among_sites(
    model: Model, inputs: Inputs, tables: Mapping[str, Table], parameters: Document, reading: Reading
) -> dict[str, Table]:
    """Return the tables sites and tanks, if the user's sites table has a row for each product. Else nothing."""
    layout = model.layouts.get("tanks")
    if (
        layout is None
        or "product" not in layout.labels
        or inputs.sites.ours
        or "tanks" in tables.keys() - inputs.inherited
    ):
        return {}
    parts = split_tanks(inputs.sites, model.columns, layout, reading, "distances" in tables, parameters, model.texts)
    return dict(zip(("sites", "tanks"), parts or (), strict=False))


def _with_both_of_pairs(
    model: Model, tables: Mapping[str, Table], parameters: Document, reading: Reading
) -> dict[str, Table]:
    """One table of pairs with both distances and times need be named only once."""
    tables = dict(tables)
    for kind, other, instead in [("times", "distances", "speed"), ("distances", "times", "detour")]:
        wanted = kind in model.tables and kind not in tables and instead not in parameters and other in tables
        if wanted and (reading.options.titles_for(kind) or also_holds(tables[other], kind, model.per_hour)):
            tables[kind] = tables[other]
            reading.note("both-matrices", f"{tables[kind].source} gave the {kind} too.")
    return tables


def _capacity(sites: Sites, parameters: Document) -> np.ndarray:
    """Return each site's capacity as the user gave it. NaN where they gave none."""
    own, for_all = sites.or_blank("capacity"), parameters.get("capacity")
    replaced = np.isnan(own) | (not np.isnan(own[sites.depots :]).any())
    return own if for_all is None else np.where(replaced, for_all, own)


def _with_history(
    model: Model, log: Log, sites: Sites, parameters: Document, settings: Document, reading: Reading
) -> tuple[Sites, dict[str, Records]]:
    """Take the demand from a history.

    Where the history gives only some sites an opening stock, the default for the others joins `parameters`.
    """
    capacity = _capacity(sites, parameters)
    filled, tables = apply_history(log, sites, model.columns, capacity, reading, model.clock(settings))
    for column in model.columns:
        if column.name == "stock" and "stock" in filled.columns.keys() - sites.columns.keys() and not column.optional:
            unread = [sites.names[site] for site in sites.customers if np.isnan(filled["stock"][site])]
            if unread and "stock" not in parameters:
                parameters["stock"] = settings["stock"]
                reading.warn(
                    "no-stock",
                    f"{log.source} has no reading for {listing(map(repr, unread))}, which so starts with the "
                    "default. Set stock, or give it in a column.",
                )
            if column.for_depots and not np.isnan(sites.columns.get("mean", [np.nan])[0]):
                parameters.setdefault(column.for_depots, settings[column.for_depots])
    return filled, tables


def _doubt_first_row(model: Model, sites: Sites, in_history: bool, reading: Reading) -> None:
    has_role = any(column.table == "sites" and column.name == "role" for column in reading.columns_read)
    doubt = first_row_doubt(sites, model.has_supply, in_history)
    if doubt and not has_role and reading.options.depot is None:
        reading.tell(doubt)


def assemble(
    model: Model,
    sites: Sites,
    tables: Mapping[str, np.ndarray],
    records: Mapping[str, Records],
    history: History | None,
    parameters: Document,
    defaults: Document,
    reading: Reading,
    own_data: bool,
) -> Problem:
    """Return the problem that these parts make, once the model has found no fault in it."""
    if (count := parameters.get("customers")) is not None:
        if count > len(sites.customers):
            raise InputError(
                f"customers is {count}, but {sites.source} has {len(sites.customers)} here. Lower it, or load anew."
            )
        sites = sites.first(count)
        tables = {name: table[: len(sites), : len(sites)] for name, table in tables.items()}
        records = {name: table.of_sites(sites.index) for name, table in records.items()}
    problem = model.problem_class(
        model=model,
        sites=sites,
        tables=dict(tables),
        records=dict(records),
        history=history,
        given=frozenset(parameters),
        findings=reading.diagnostics,
        columns_read=tuple(reading.columns_read),
        own_data=own_data,
        **check_values(model.parameters, {**defaults, **parameters}, "parameter"),
    )
    raise_faults(replay_faults(history, problem.replay_start))
    raise_faults(_unfilled(problem) + model.faults(problem))
    return problem


def _unfilled(problem: Problem) -> list[Finding]:
    """A default stands in for a whole column, but not for a cell that someone forgot."""
    sites, faults = problem.sites, list[Finding]()
    for column in problem.model.columns:
        for site in np.flatnonzero(np.isnan(sites.columns.get(column.name, []))).tolist():
            stand_in = column.for_depots if site < sites.depots else column.for_customers
            spared = column.optional or (site < sites.depots and problem.model.has_supply and problem.depot_has_enough)
            if stand_in and stand_in not in problem.given and not spared:
                text = f"{column.name} is blank. Fill it in, or set {stand_in}."
                faults.append(sites.fault(site, "blank-cell", text, column=column.name))
    return faults
