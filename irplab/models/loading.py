"""From a source to a validated problem, the same way for every model."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from irplab.core.errors import InputError, listing, raise_faults, unknown
from irplab.core.inputs import check_values, with_defaults
from irplab.core.problem import Problem
from irplab.core.records import Records
from irplab.core.sites import Sites
from irplab.io.documents import read_toml
from irplab.io.files import StrPath
from irplab.io.matrix import labelled, read_matrix
from irplab.io.records import as_table, read_records
from irplab.io.sites import read_sites
from irplab.io.sources import Inputs, from_document, open_source, open_table
from irplab.io.table import READING_OPTIONS, Reading, Table

if TYPE_CHECKING:
    from irplab.models.base import BaseModel


def load(model: BaseModel, source: Any, params: StrPath | None, settings: Mapping[str, Any]) -> Problem:
    """Keywords win over the parameter file, and that over what the source itself holds."""
    from_file = {} if params is None else _checked(model, read_toml(params), str(params))
    tables, parameters, reading = _split(model, {**from_file, **settings})
    inputs = open_source(source, model.name, list(model.tables), reading, model.read_benchmark)
    inputs.tables |= {name: open_table(table, name, reading) for name, table in tables.items()}
    own = _checked(model, inputs.parameters, str(source) if isinstance(source, str) else inputs.sites.source)
    for option in READING_OPTIONS:  # a workbook's parameter sheet can hold them too
        if (value := own.pop(option.name, None)) is not None and getattr(reading, option.name) is None:
            setattr(reading, option.name, value)
    inputs.parameters = own | parameters
    return _build(model, inputs, reading)


def restore(model: BaseModel, document: dict[str, Any], source: str) -> Problem:
    reading = Reading()
    return _build(model, from_document(document, source, model.name, reading), reading)


def replace(model: BaseModel, problem: Problem, changes: Mapping[str, Any]) -> Problem:
    tables, parameters, reading = _split(model, {name: v for name, v in changes.items() if name != "sites"})
    parameters = {name: getattr(problem, name) for name in problem.given} | parameters
    if "sites" not in changes:
        reading.notes, reading.warnings = list(problem.reading), list(problem.reading_warnings)
        if not tables:
            return _assemble(
                model, problem.sites, problem.tables, problem.records, parameters, problem.defaults, reading
            )
    elif "customers" not in changes:
        parameters.pop("customers", None)  # it counted the old sites
    old = problem.sites
    kept = {name: labelled(name, old.names, table.tolist()) for name, table in problem.tables.items()}
    kept |= {name: as_table(records.source, records) for name, records in problem.records.items()}
    new = {name: open_table(table, name, reading) for name, table in tables.items()}
    sites = open_table(changes["sites"], "sites", reading) if "sites" in changes else _as_table(old)
    return _build(model, Inputs(sites, kept | new, parameters, problem.defaults, frozenset(kept.keys() - new)), reading)


def _as_table(sites: Sites) -> Table:
    """In the order of their file, which is the order of a distance table without labels."""
    records = sorted(zip(sites.rows, sites.to_records(), strict=True), key=lambda pair: pair[0])
    table = Table.of(sites.source, [list(records[0][1]), *(list(record.values()) for _, record in records)])
    return Table(sites.source, table.rows, [1, *(row for row, _ in records)])


def _checked(model: BaseModel, parameters: Mapping[str, Any], source: str) -> dict[str, Any]:
    try:
        return check_values([*model.parameters, *READING_OPTIONS], parameters, "parameter")
    except InputError as error:
        raise InputError("\n".join(f"{source}: {fault}" for fault in str(error).splitlines())) from None


def _split(model: BaseModel, settings: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any], Reading]:
    tables = {name: value for name, value in settings.items() if name in model.tables and value is not None}
    others = {name: value for name, value in settings.items() if name not in model.tables}
    declared = [*model.parameters, *READING_OPTIONS]
    known = [*(p.name for p in declared), *model.tables]
    raise_faults([unknown("parameter", name, known) for name in others if name not in known])
    parameters = check_values(declared, others, "parameter")
    return tables, parameters, Reading(**{o.name: parameters.pop(o.name, None) for o in READING_OPTIONS})


def _build(model: BaseModel, inputs: Inputs, reading: Reading) -> Problem:
    raise_faults([unknown("table", name, model.tables) for name in inputs.tables if name not in model.tables])
    tables = dict(inputs.tables)
    history = tables.pop("history", None)
    layouts = {name: model.layouts[name] for name in tables if name in model.layouts}
    later = [*(("mean", "std") if history else ()), *(name for layout in layouts.values() for name in layout.replaces)]
    sites = read_sites(inputs.sites, model.columns, reading, has_distances="distances" in tables, later=later)
    if sites.depots > 1 and not model.several_depots:
        raise InputError(
            f"{sites.source}, rows {listing(sites.rows[: sites.depots])} ({listing(sites.names[: sites.depots])}): "
            f"each is a depot, but the {model.name} model takes one. Keep one."
        )
    parameters = check_values(model.parameters, inputs.parameters, "parameter")
    defaults = dict(inputs.defaults) | model.implied(parameters)
    from_history: dict[str, Records] = {}
    if history:
        settings = with_defaults(model.parameters, defaults | parameters, "parameter")
        sites, from_history = model.read_history(history, sites, settings, reading)
        for name in from_history.keys() & tables.keys() - inputs.inherited:
            raise InputError(f"{history.source} and {tables[name].source} both give the {name}. Keep one.")
    matrices = {name: read_matrix(table, sites, reading) for name, table in tables.items() if name not in layouts}
    records = {
        name: read_records(tables[name], layout, sites, reading, skip_others=name in inputs.inherited)
        for name, layout in layouts.items()
    }
    records |= from_history
    for column in ("period", "subperiod"):
        if "demand" in records and any(records["demand"][column]):
            defaults[f"{column}s"] = max(filter(None, records["demand"][column]))
    return _assemble(model, sites, matrices, records, parameters, defaults, reading)


def _assemble(
    model: BaseModel,
    sites: Sites,
    tables: Mapping[str, np.ndarray],
    records: Mapping[str, Records],
    parameters: Mapping[str, Any],
    defaults: Mapping[str, Any],
    reading: Reading,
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
        given=frozenset(parameters),
        reading=tuple(dict.fromkeys(reading.notes)),
        reading_warnings=tuple(dict.fromkeys(reading.warnings)),
        **check_values(model.parameters, {**defaults, **parameters}, "parameter"),
    )
    raise_faults(_unfilled(problem) + model.faults(problem))
    return problem


def _unfilled(problem: Problem) -> list[str]:
    """A default stands in for a whole column, but not for a cell that someone forgot."""
    sites, faults = problem.sites, []
    for column in problem.model.columns:
        for site in np.flatnonzero(np.isnan(sites.columns.get(column.name, []))).tolist():
            stand_in = column.for_depots if site < sites.depots else column.for_customers
            if stand_in and stand_in not in problem.given and not column.optional:
                faults.append(f"{sites.where(site)}: {column.name} is blank. Fill it in, or set {stand_in}.")
    return faults
