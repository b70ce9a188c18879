"""From a source and settings, or from a problem and changes, to the inputs that `building` makes a problem of."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from os import PathLike

from irplab.core.errors import InputError, in_file, raise_faults, unknown
from irplab.core.inputs import Document, StrPath, check_values
from irplab.core.model import Model
from irplab.core.problem import UNSAVED_FUNCTION, Problem
from irplab.core.sites import Sites
from irplab.io.benchmarks.vrp import read_vrplib
from irplab.io.columns.matrix import labelled
from irplab.io.columns.records import as_table
from irplab.io.columns.scales import other_time_unit
from irplab.io.columns.titles import split_title, time_units
from irplab.io.history.moments import without_moments
from irplab.io.history.screening_findings import known_days, screen
from irplab.io.history.several_files import stacked
from irplab.io.options import HISTORY_OPTIONS, READING_OPTIONS, SCREENING, SITES_OPTIONS, ReadOptions, not_about_reading
from irplab.io.reading import Inputs, Reading
from irplab.io.sources import from_document, open_source
from irplab.io.tables.documents import read_toml
from irplab.io.tables.opening import open_table
from irplab.io.tables.table import Table
from irplab.models.building import assemble, build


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

    special = partial(read_benchmark, model)
    inputs = open_source(source, model.name, list(model.tables), reading, special, _each(tables.values()))
    offered = {p.name: inputs.offered[p.name] for p in model.parameters if p.name in inputs.offered}
    place = str(source) if isinstance(source, str) else inputs.sites.source
    reading, from_source = _from_file(model, offered | inputs.parameters, place, reading)
    inputs = dataclasses.replace(
        inputs,
        tables=inputs.tables | _opened(tables, reading),
        unasked=inputs.unasked - tables.keys(),
        parameters=from_source | parameters,
        own_data=inputs.own_data and own_data,
        defaults=(defaults or {}) | inputs.defaults,
    )
    if not inputs.saved:  # a parameter file that served to read a problem may come along with its saved copy
        for text in _without_effect(reading.options, {"sites", "plan", *inputs.tables}):
            reading.warn("unused-setting", text)
    for parameter in (p for p in model.parameters if p.per_hour and p.name not in parameters):
        title = inputs.parameter_titles.get(parameter.name, "")
        if time_units(title, split_title(title)[1]) - {parameter.per_hour}:
            reading.warn("other-unit", f"{place}: {other_time_unit(title, parameter.per_hour)}")
    return _with_functions(build(model, inputs, reading), functions)


def read_benchmark(model: Model, text: str, source: str, reading: Reading) -> Inputs | None:
    """Read a file in one of the model's benchmark formats, or in VRPLIB's. None for any other text."""
    return model.read_benchmark(text, source, reading) or read_vrplib(text, source, reading)


def _opened(tables: Document, reading: Reading) -> dict[str, Table]:
    """A history may be a list of files, of which the later ones extend the first."""
    return {
        name: stacked([open_table(each, name, reading) for each in (_each([table]) if name == "history" else [table])])
        for name, table in tables.items()
    }


def _each(sources: Iterable[object]) -> Iterator[object]:
    for source in sources:
        is_list = isinstance(source, list | tuple) and source and isinstance(source[0], str | PathLike)
        yield from source if is_list else [source]  # type: ignore[misc]


def restore(model: Model, document: Document, source: str) -> Problem:
    reading = Reading()
    problem = build(model, from_document(document, source, model.name, reading), reading)
    saved = document.get("problem", document)
    try:
        lines = {(int(start), int(end)): str(line) for start, end, line in saved.get("road_lines", ())}
        ids = {title: {cell: str(name) for cell, name in own.items()} for title, own in saved.get("ids", {}).items()}
    except (TypeError, ValueError, AttributeError):
        raise InputError(f"{source}: its road_lines or ids are damaged. Use a file as irplab saves it.") from None
    if not (lines or ids):
        return problem
    return dataclasses.replace(problem, road_lines=lines, sites=dataclasses.replace(problem.sites, ids=ids))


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
            return assemble(model, *parts, parameters, problem.defaults, reading, problem.own_data)
    elif "customers" not in changes:
        parameters.pop("customers", None)  # it counted the old sites
    old, keeping = problem.sites, model.keeping(problem.parameters, problem.records)
    if problem.history and keeping and keeping.gives_moments:
        old = without_moments(old, screen(known_days(problem.history, keeping), old, Reading()))
    kept = {name: labelled(name, old.names, table.tolist()) for name, table in problem.tables.items()}
    kept |= {name: as_table(records.source, records) for name, records in problem.records.items()}
    new = _opened(tables, reading)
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
    return build(model, inputs, reading)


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
    tables = tables | ({"deliveries"} if options.history_kind == "deliveries" and "history" in tables else set())
    tables = tables | ({"distances", "times"} if tables & {"distances", "times"} else set())
    return [f"{name} is set, but no {table} table is read." for name, table in about.items() if table not in tables]
