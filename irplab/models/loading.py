"""From a source to a validated problem, the same way for every model."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection, Mapping

import numpy as np

from irplab.core.diagnostics import Finding, Remedy
from irplab.core.errors import InputError, in_file, raise_faults, unknown
from irplab.core.history import OPENING_STOCK, History, Keeping
from irplab.core.inputs import Document, StrPath, check_values, with_defaults
from irplab.core.model import Model
from irplab.core.problem import UNSAVED_FUNCTION, Problem
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.core.text import listing
from irplab.io.benchmarks.vrp import read_vrplib
from irplab.io.columns.depots import first_row_doubt
from irplab.io.columns.matrix import labelled, read_matrix
from irplab.io.columns.pairs import also_holds
from irplab.io.columns.records import as_table, read_records
from irplab.io.columns.scales import other_time_unit
from irplab.io.columns.shapes import by_site_name, stock_beside_dates, with_position_split
from irplab.io.columns.sites import read_sites
from irplab.io.columns.tanks import split_tanks
from irplab.io.columns.titles import split_title, time_units
from irplab.io.history import apply_history, open_log
from irplab.io.history.kept import keep_history
from irplab.io.history.log import Log
from irplab.io.history.moments import with_moments, without_moments
from irplab.io.history.screening_findings import known_days, screen
from irplab.io.options import HISTORY_OPTIONS, READING_OPTIONS, SCREENING, SITES_OPTIONS, ReadOptions, not_about_reading
from irplab.io.reading import Inputs, Reading
from irplab.io.sources import from_document, open_source
from irplab.io.tables.documents import read_toml
from irplab.io.tables.edits import with_cells
from irplab.io.tables.opening import open_table
from irplab.io.tables.table import Table
from irplab.models.replay import replay_faults


def load(
    model: Model,
    source: object,
    params: StrPath | None,
    settings: Document,
    own_data: bool = True,
    reading: Reading | None = None,
    defaults: Document | None = None,
) -> Problem:
    """Keywords win over the parameter file, and that over what the source itself holds.

    A caller that passes a new `reading` can see in it how far a load came that failed. `defaults` stand in for the
    model's own.
    """
    functions, settings = _functions(model, settings)
    reading = (reading or Reading()).with_settings(settings)
    tables, parameters = _split(model, settings)
    if params is not None:
        reading, from_file = _from_file(model, read_toml(params), str(params), reading)
        parameters = from_file | parameters

    def special(text: str, name: str, reading: Reading) -> Inputs | None:
        return model.read_benchmark(text, name, reading) or read_vrplib(text, name, reading)

    inputs = open_source(source, model.name, list(model.tables), reading, special, tables.values())
    offered = {p.name: inputs.offered[p.name] for p in model.parameters if p.name in inputs.offered}
    place = str(source) if isinstance(source, str) else inputs.sites.source
    reading, from_source = _from_file(model, offered | inputs.parameters, place, reading)
    inputs = dataclasses.replace(
        inputs,
        tables=inputs.tables | {name: open_table(table, name, reading) for name, table in tables.items()},
        parameters=from_source | parameters,
        own_data=inputs.own_data and own_data,
        defaults=(defaults or {}) | inputs.defaults,
    )
    if not inputs.saved:  # a parameter file that served to read a problem may come along with its saved copy
        for text in _without_effect(reading.options, {"sites", *inputs.tables}):
            reading.warn("unused-setting", text)
    for parameter in (p for p in model.parameters if p.per_hour and p.name not in parameters):
        title = inputs.parameter_titles.get(parameter.name, "")
        if time_units(title, split_title(title)[1]) - {parameter.per_hour}:
            reading.warn("other-unit", f"{place}: {other_time_unit(title, parameter.per_hour)}")
    return _with_functions(_build(model, inputs, reading), functions)


def restore(model: Model, document: Document, source: str) -> Problem:
    reading = Reading()
    return _build(model, from_document(document, source, model.name, reading), reading)


def replace(problem: Problem, changes: Mapping[str, object]) -> Problem:
    """Do the work of `Problem.replace`."""
    functions, changes = _functions(problem.model, changes)
    changed = _with_functions(_changed(problem, changes), {**problem.functions, **functions})
    return changed if changed.wording == problem.wording else dataclasses.replace(changed, wording=problem.wording)


def _functions(model: Model, settings: Mapping[str, object]) -> tuple[Document, Document]:
    """Return the user's own functions among keywords, and the other keywords."""
    functions = {name: value for name, value in settings.items() if name in model.functions}
    wrong = {name: value for name, value in functions.items() if value is not None and not callable(value)}
    raise_faults([f"{name} is {value!r}, but must be a Python function." for name, value in wrong.items()])
    return functions, {name: value for name, value in settings.items() if name not in functions}


def _with_functions(problem: Problem, functions: Document) -> Problem:
    if not (given := {name: function for name, function in functions.items() if function is not None}):
        return problem
    findings = tuple(each for each in problem.findings if each.code != UNSAVED_FUNCTION)
    return dataclasses.replace(problem, functions=given, findings=findings)


def _changed(problem: Problem, changes: Mapping[str, object]) -> Problem:
    settings = {name: value for name, value in changes.items() if name != "sites"}
    model, reading = problem.model, Reading().with_settings(settings)
    tables, parameters = _split(model, settings)
    anew = {*tables, *changes.keys() & {"sites"}}
    # These need no file, since the problem keeps what they are about.
    unset: Document = dict.fromkeys(["skip", *(SCREENING if problem.history else ())])
    options = dataclasses.replace(reading.options, **unset)
    raise_faults([f"{fault} Give that table too, or load anew." for fault in _without_effect(options, anew)])
    parameters = {name: getattr(problem, name) for name in problem.given} | parameters
    reading.columns_read.extend(column for column in problem.columns_read if column.table not in anew)
    if "sites" not in changes:
        reading.tell(*problem.findings)
        about_days = {"today", *SCREENING} if problem.history else set()
        if not tables and not changes.keys() & {"replay_from", "skip", "cells", *about_days}:
            parts = (problem.sites, problem.tables, problem.records, problem.history)
            return _assemble(model, *parts, parameters, problem.defaults, reading, problem.own_data)
    elif "customers" not in changes:
        parameters.pop("customers", None)  # it counted the old sites
    old, keeping = problem.sites, model.keeping(problem.parameters, problem.records)
    if problem.history and keeping and keeping.gives_moments:
        old = without_moments(old, screen(known_days(problem.history, keeping), old, Reading()))
    kept = {name: labelled(name, old.names, table.tolist()) for name, table in problem.tables.items()}
    kept |= {name: as_table(records.source, records) for name, records in problem.records.items()}
    new = {name: open_table(table, name, reading) for name, table in tables.items()}
    sites = open_table(changes["sites"], "sites", reading) if "sites" in changes else _as_table(old)
    inherited = frozenset(kept.keys() - new)
    inputs = Inputs(
        sites,
        kept | new,
        parameters,
        problem.defaults,
        inherited,
        own_data=problem.own_data,
        history=problem.history,
        skipped=old.skipped,
    )
    return _build(model, inputs, reading)


def _as_table(sites: Sites) -> Table:
    """Return the sites in the order of their file, which is that of a distance table without labels."""
    records = sorted(zip(sites.rows, sites.to_records(), strict=True), key=lambda pair: pair[0])
    rows = [list(records[0][1]), *(list(record.values()) for _, record in records)]
    return Table.numbered(sites.source, rows, [1, *(row for row, _ in records)], ours=True)


def _from_file(model: Model, settings: Document, source: str, reading: Reading) -> tuple[Reading, Document]:
    """Return the reading with those of a file's settings that are about it, and the file's parameters."""
    with in_file(source):
        reading = reading.with_settings(settings)
        return reading, check_values([*model.parameters, *READING_OPTIONS], not_about_reading(settings), "parameter")


def _split(model: Model, settings: Document) -> tuple[Document, Document]:
    """Return the tables and the parameters among keywords."""
    tables = {name: value for name, value in settings.items() if name in model.tables and value is not None}
    others = not_about_reading({name: value for name, value in settings.items() if name not in model.tables})
    known = [*(p.name for p in (*model.parameters, *READING_OPTIONS)), *model.tables, *model.functions]
    raise_faults([unknown("parameter", name, known) for name in others if name not in known])
    return tables, check_values(model.parameters, others, "parameter")


def _without_effect(options: ReadOptions, tables: set[str]) -> list[str]:
    """Return the settings that are about other tables than those being read."""
    about = {option.name: "history" for option in HISTORY_OPTIONS} | {option.name: "sites" for option in SITES_OPTIONS}
    about = {name: table for name, table in about.items() if getattr(options, name) is not None}
    about |= {f"the column {key}": key.partition(".")[0] for key in options.columns}
    tables = tables | ({"distances", "times"} if tables & {"distances", "times"} else set())
    return [f"{name} is set, but no {table} table is read." for name, table in about.items() if table not in tables]


def _build(model: Model, inputs: Inputs, reading: Reading) -> Problem:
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
    records = _records(model, tables, sites, inputs.inherited, reading)

    settings = with_defaults(model.parameters, {**defaults, **parameters}, "parameter")
    history, keeping, log = inputs.history, model.keeping(settings, records), None
    if history_table is not None:
        with reading.about("history", history_table.source):
            with_times = not keeping and bool(model.clock(settings))
            log = open_log(
                history_table, sites, _capacity(sites, parameters), reading, keeping or Keeping(), with_times
            )
            if keeping:
                history = keep_history(log, sites, keeping, reading)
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
    return _assemble(model, sites, matrices, records, history, parameters, defaults, reading, inputs.own_data)


def _sites(
    model: Model, table: Table, others: Collection[str], has_history: bool, parameters: Document, reading: Reading
) -> Sites:
    """Read the sites table. The `others`, and a history, may stand in for some of its columns."""
    later = [column for name in others if name in model.layouts for column in model.layouts[name].replaces]
    later += ["mean", "std"] if has_history else []
    needs_stock = parameters.get("replay_from") and all(column.name != "stock" for column in model.columns)
    columns = (*model.columns, OPENING_STOCK) if needs_stock else model.columns
    alone = not (has_history or set(others) - {"fleet"})
    sites = read_sites(
        table, columns, reading, has_distances="distances" in others, later=later, given=parameters, alone=alone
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
    model: Model, tables: Mapping[str, Table], sites: Sites, inherited: Collection[str], reading: Reading
) -> dict[str, Records]:
    """Read the tables that have a record in each row. One without any is left out: a day may have no orders."""
    records = {}
    for name in (name for name in tables if name in model.layouts):
        with reading.about(name, tables[name].source):
            records[name] = read_records(
                by_site_name(tables[name], sites, reading), name, model.layouts[name], sites, reading, name in inherited
            )
    return {name: table for name, table in records.items() if len(table)}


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
    parts = split_tanks(inputs.sites, model.columns, layout, reading, "distances" in tables, parameters)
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


def _assemble(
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
