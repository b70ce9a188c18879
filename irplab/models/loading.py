"""From a source to a validated problem, the same way for every model."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from irplab.core.errors import InputError, in_file, listing, raise_faults, unknown
from irplab.core.history import OPENING_STOCK, History, replay_faults
from irplab.core.inputs import Document, StrPath, check_values, with_defaults
from irplab.core.model import Model
from irplab.core.problem import Problem
from irplab.core.reading import HISTORY_OPTIONS, READING_OPTIONS, SITES_OPTIONS, Inputs, Reading
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.core.table import Table
from irplab.io.depots import first_row_doubt
from irplab.io.documents import read_toml
from irplab.io.history import apply_history, read_history
from irplab.io.history.kept import with_moments, without_moments
from irplab.io.matrix import labelled, read_matrix
from irplab.io.pairs import also_holds
from irplab.io.records import as_table, read_records
from irplab.io.scales import other_time_unit
from irplab.io.sites import read_sites
from irplab.io.sources import from_document, open_source, open_table
from irplab.io.tanks import split_tanks
from irplab.io.titles import split_title, time_units
from irplab.io.vrp import read_vrplib


def load(
    model: Model,
    source: object,
    params: StrPath | None,
    settings: Document,
    own_data: bool = True,
    reading: Reading | None = None,
) -> Problem:
    """Keywords win over the parameter file, and that over what the source itself holds.

    A caller that passes a new `reading` can see in it how far a load came that failed.
    """
    reading = reading or Reading()
    tables, parameters = _split(model, settings, reading)
    if params is not None:
        parameters = _checked(model, read_toml(params), str(params), reading) | parameters

    def special(text: str, name: str, reading: Reading) -> Inputs | None:
        return model.read_benchmark(text, name, reading) or read_vrplib(text, name, reading)

    inputs = open_source(source, model.name, list(model.tables), reading, special, tables.values())
    inputs.tables |= {name: open_table(table, name, reading) for name, table in tables.items()}
    inputs.own_data &= own_data
    offered = {p.name: inputs.offered[p.name] for p in model.parameters if p.name in inputs.offered}
    place = str(source) if isinstance(source, str) else inputs.sites.source
    inputs.parameters = _checked(model, offered | inputs.parameters, place, reading) | parameters
    if not inputs.saved:  # a parameter file that served to read a problem may come along with its saved copy
        reading.warnings += _without_effect(reading, {"sites", *inputs.tables})
    for parameter in (p for p in model.parameters if p.per_hour and p.name not in parameters):
        title = reading.parameter_titles.get(parameter.name, "")
        if time_units(title, split_title(title)[1]) - {parameter.per_hour}:
            reading.warnings.append(f"{place}: {other_time_unit(title, parameter.per_hour)}")
    return _build(model, inputs, reading)


def restore(model: Model, document: Document, source: str) -> Problem:
    reading = Reading()
    return _build(model, from_document(document, source, model.name, reading), reading)


def replace(problem: Problem, changes: Mapping[str, object]) -> Problem:
    model, reading = problem.model, Reading()
    tables, parameters = _split(model, {name: v for name, v in changes.items() if name != "sites"}, reading)
    anew = {*tables, *changes.keys() & {"sites"}}
    raise_faults([f"{fault} Give that table too, or load anew." for fault in _without_effect(reading, anew)])
    parameters = {name: getattr(problem, name) for name in problem.given} | parameters
    reading.columns_read = [column for column in problem.columns_read if column.table not in anew]
    if "sites" not in changes:
        reading.notes, reading.warnings = list(problem.reading), list(problem.reading_warnings)
        if not tables and "replay_from" not in changes:
            parts = (problem.sites, problem.tables, problem.records, problem.history)
            return _assemble(model, *parts, parameters, problem.defaults, reading, problem.own_data)
    elif "customers" not in changes:
        parameters.pop("customers", None)  # it counted the old sites
    old, keeping = problem.sites, model.keeping(problem.parameters, problem.records)
    if problem.history and keeping and keeping.gives_moments:
        old = without_moments(old, problem.history.before(keeping.known_until or problem.history.end))
    kept = {name: labelled(name, old.names, table.tolist()) for name, table in problem.tables.items()}
    kept |= {name: as_table(records.source, records) for name, records in problem.records.items()}
    new = {name: open_table(table, name, reading) for name, table in tables.items()}
    sites = open_table(changes["sites"], "sites", reading) if "sites" in changes else _as_table(old)
    inherited = frozenset(kept.keys() - new)
    inputs = Inputs(sites, kept | new, parameters, problem.defaults, inherited, own_data=problem.own_data)
    inputs.history = problem.history
    return _build(model, inputs, reading)


def _as_table(sites: Sites) -> Table:
    """In the order of their file, which is the order of a distance table without labels."""
    records = sorted(zip(sites.rows, sites.to_records(), strict=True), key=lambda pair: pair[0])
    rows = [list(records[0][1]), *(list(record.values()) for _, record in records)]
    return Table.numbered(sites.source, rows, [1, *(row for row, _ in records)], ours=True)


def _checked(model: Model, settings: Document, source: str, reading: Reading) -> Document:
    """The parameters among a file's settings. Those about reading go to `reading`."""
    with in_file(source):
        return check_values([*model.parameters, *READING_OPTIONS], reading.take(settings), "parameter")


def _split(model: Model, settings: Document, reading: Reading) -> tuple[Document, Document]:
    """The tables and the parameters among keywords. Those about reading go to `reading`."""
    tables = {name: value for name, value in settings.items() if name in model.tables and value is not None}
    others = reading.take({name: value for name, value in settings.items() if name not in model.tables})
    known = [*(p.name for p in (*model.parameters, *READING_OPTIONS)), *model.tables]
    raise_faults([unknown("parameter", name, known) for name in others if name not in known])
    return tables, check_values(model.parameters, others, "parameter")


def _without_effect(reading: Reading, tables: set[str]) -> list[str]:
    """The settings that are about other tables than those being read."""
    about = {option.name: "history" for option in HISTORY_OPTIONS} | {option.name: "sites" for option in SITES_OPTIONS}
    about = {name: table for name, table in about.items() if getattr(reading, name) is not None}
    about |= {f"the column {key}": key.partition(".")[0] for key in reading.columns}
    tables = tables | ({"distances", "times"} if tables & {"distances", "times"} else set())
    return [f"{name} is set, but no {table} table is read." for name, table in about.items() if table not in tables]


def _build(model: Model, inputs: Inputs, reading: Reading) -> Problem:
    raise_faults([unknown("table", name, model.tables) for name in inputs.tables if name not in model.tables])
    parameters = check_values(model.parameters, inputs.parameters, "parameter")
    defaults = dict(inputs.defaults) | model.implied(parameters)
    tables = _with_both_of_pairs(model, inputs.tables, parameters, reading)
    log = tables.pop("history", None)
    tables |= _tanks_among_sites(model, inputs, tables, parameters, reading)
    site_rows = tables.pop("sites", inputs.sites)
    layouts = {name: model.layouts[name] for name in tables if name in model.layouts}
    later = [name for layout in layouts.values() for name in layout.replaces]
    later += ["mean", "std"] if log or inputs.history else []
    has_distances = "distances" in tables
    needs_stock = parameters.get("replay_from") and all(column.name != "stock" for column in model.columns)
    columns = (*model.columns, OPENING_STOCK) if needs_stock else model.columns
    sites = read_sites(site_rows, columns, reading, has_distances=has_distances, later=later, given=parameters)
    if sites.depots > 1 and not model.several_depots:
        raise InputError(
            f"{sites.source}, rows {listing(sites.rows[: sites.depots])} ({listing(sites.names[: sites.depots])}): "
            f"each is a depot, but the {model.name} model takes one. Keep one."
        )
    records = {
        name: read_records(tables[name], name, layout, sites, reading, skip_others=name in inputs.inherited)
        for name, layout in layouts.items()
    }
    records = {name: table for name, table in records.items() if len(table)}  # a day may have no orders
    settings = with_defaults(model.parameters, {**defaults, **parameters}, "parameter")
    history = inputs.history
    if keeping := model.keeping(settings, records):
        history = read_history(log, sites, _capacity(sites, parameters), keeping, reading) if log else history
        if history and keeping.gives_moments:
            raise_faults(replay_faults(history, keeping.known_until))
            sites = with_moments(sites, history.before(keeping.known_until or history.end), model.columns)
    elif history and not log:  # it is no longer replayed, so all of it is known
        sites, history = with_moments(sites, history, model.columns), None
    elif log:
        sites, from_history = _with_history(model, log, sites, parameters, settings, reading)
        for name in from_history.keys() & tables.keys() - inputs.inherited:
            raise InputError(f"{log.source} and {tables[name].source} both give the {name}. Keep one.")
        records, history = records | from_history, None
    if inputs.own_data and not inputs.sites.ours:
        _doubt_first_row(model, sites, reading)
    matrices = {n: read_matrix(t, n, sites, reading, model.per_hour) for n, t in tables.items() if n not in layouts}
    for column in ("period", "subperiod"):
        if "demand" in records and any(records["demand"][column]) and not keeping:
            defaults[f"{column}s"] = max(filter(None, records["demand"][column]))
    return _assemble(model, sites, matrices, records, history, parameters, defaults, reading, inputs.own_data)


def _tanks_among_sites(
    model: Model, inputs: Inputs, tables: Mapping[str, Table], parameters: Document, reading: Reading
) -> dict[str, Table]:
    """The tables sites and tanks, if the user's sites table has a row for each product. Else nothing."""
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
        if wanted and (reading.titles_for(kind) or also_holds(tables[other], kind, model.per_hour)):
            tables[kind] = tables[other]
            reading.notes.append(f"{tables[kind].source} gave the {kind} too.")
    return tables


def _capacity(sites: Sites, parameters: Document) -> np.ndarray:
    """By site, as the user gave it. NaN where they gave none."""
    own, for_all = sites.or_blank("capacity"), parameters.get("capacity")
    replaced = np.isnan(own) | (not np.isnan(own[sites.depots :]).any())
    return own if for_all is None else np.where(replaced, for_all, own)


def _with_history(
    model: Model, history: Table, sites: Sites, parameters: Document, settings: Document, reading: Reading
) -> tuple[Sites, dict[str, Records]]:
    """Where the history gives only some sites an opening stock, the default for the others joins `parameters`."""
    capacity = _capacity(sites, parameters)
    filled, tables = apply_history(history, sites, model.columns, capacity, reading, model.clock(settings))
    for column in model.columns:
        if column.name == "stock" and "stock" in filled.columns.keys() - sites.columns.keys() and not column.optional:
            unread = [sites.names[site] for site in sites.customers if np.isnan(filled["stock"][site])]
            if unread and "stock" not in parameters:
                parameters["stock"] = settings["stock"]
                reading.warnings.append(
                    f"{history.source} has no reading for {listing(map(repr, unread))}, which so starts with the "
                    "default. Set stock, or give it in a column."
                )
            if column.for_depots and not np.isnan(sites.columns.get("mean", [np.nan])[0]):
                parameters.setdefault(column.for_depots, settings[column.for_depots])
    return filled, tables


def _doubt_first_row(model: Model, sites: Sites, reading: Reading) -> None:
    has_role = any(column.table == "sites" and column.name == "role" for column in reading.columns_read)
    doubt = first_row_doubt(sites, model.has_supply, reading.depot_in_history)
    if doubt and not has_role and reading.depot is None:
        reading.warnings.append(doubt)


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
        reading=tuple(dict.fromkeys(reading.notes)),
        reading_warnings=tuple(dict.fromkeys(reading.warnings)),
        columns_read=tuple(reading.columns_read),
        own_data=own_data,
        **check_values(model.parameters, {**defaults, **parameters}, "parameter"),
    )
    raise_faults(replay_faults(history, problem.replay_start))
    raise_faults(_unfilled(problem) + model.faults(problem))
    return problem


def _unfilled(problem: Problem) -> list[str]:
    """A default stands in for a whole column, but not for a cell that someone forgot."""
    sites, faults = problem.sites, []
    for column in problem.model.columns:
        for site in np.flatnonzero(np.isnan(sites.columns.get(column.name, []))).tolist():
            stand_in = column.for_depots if site < sites.depots else column.for_customers
            spared = column.optional or (site < sites.depots and problem.model.has_supply and problem.depot_has_enough)
            if stand_in and stand_in not in problem.given and not spared:
                faults.append(f"{sites.where(site)}: {column.name} is blank. Fill it in, or set {stand_in}.")
    return faults
