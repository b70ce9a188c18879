"""From the entries to a problem, or to the reasons why there is none."""

import shlex
from dataclasses import dataclass, field, replace
from functools import cache, lru_cache

from irplab.app.edited import Marks, applied, cells_at_fault, renamings_refused, stocks_in_force, without_effect
from irplab.app.edits import Edits, stock_column
from irplab.app.file_kinds import settings_sheets
from irplab.app.state import RANDOM, Entries, Settings
from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.inputs import Document, shown
from irplab.core.problem import Problem
from irplab.io.columns.records import read_records
from irplab.io.columns.stocks import open_stocks
from irplab.io.files import FileInMemory, json_bytes
from irplab.io.options import FILE_OPTIONS, HISTORY_OPTIONS
from irplab.io.reading import Placing, Reading
from irplab.models import get_model, loading, problems

_NO_OTHER_TABLES = "If another table needs rows for a new site, add them in its file, and upload that."
_FROM_THE_LIST = "That is so in your list of stocks. You can type the right one under Sites."
_IN_EVERY_MODEL = ("name", "role", "x", "y", "lat", "lon")


@dataclass(frozen=True, eq=False)
class Found:
    """What reading gave. With `errors`, there is no `problem`."""

    placings: dict[str, Placing] = field(default_factory=dict)
    data: Problem | None = None  # before the edits, and without the typed parameters if one of those is wrong
    problem: Problem | None = None
    errors: tuple[Diagnostic, ...] = ()
    wrong: Marks = field(default_factory=dict)
    idle: Marks = field(default_factory=dict)  # cells whose new figure the model does not use
    listed: Marks = field(default_factory=dict)  # the stocks of a list that has gaps, which then count as if typed
    customers_only: Problem | None = None  # where the depot is lacking, with a made-up one, to draw the others


def read(entries: Entries) -> Found:
    """Return the problem of these `entries`. The last few are remembered, since most steps ask again."""
    return _read(replace(entries.in_use(), settings=Settings(entries.settings.parameters)))


@lru_cache(maxsize=4)
def _read(entries: Entries) -> Found:
    edits, unedited = entries.data.edits, entries.with_data(edits=Edits())
    found = _load(unedited)
    if found.errors and (without_list := _without_list_of_stocks(unedited, found)):
        found = without_list
        edits = edits.over(found.listed)
    if (data := found.data) is None:
        return _as_far_as_possible(unedited, found)
    if refused := renamings_refused(data, edits):
        return replace(found, errors=InputError(*refused.values()).diagnostics, wrong=refused)
    try:
        problem = applied(data, edits, _to_read_again(entries, data))
    except InputError as error:
        wrong = cells_at_fault(error.diagnostics, data, edits)
        hint = [_NO_OTHER_TABLES] if edits.added and (data.records or data.tables) and not wrong else []
        hint += [_FROM_THE_LIST] if wrong.keys() & found.listed.keys() - entries.data.edits.cells.keys() else []
        return replace(found, errors=InputError(*error.diagnostics, *hint).diagnostics, wrong=wrong)
    return replace(found, problem=problem, idle=without_effect(data, edits, problem))


def _without_list_of_stocks(entries: Entries, found: Found) -> Found | None:
    """A list that lacks a site, or overfills one, is read as cells, so that the planner can mend it in the table."""
    lists = entries.data.holding("stocks")
    if not lists or any(each.code not in ("missing-site", "above-capacity") for each in found.errors):
        return None
    rest = entries.with_data(files=tuple(file for file in entries.data.files if file not in lists))
    if (data := _load(rest).data) is None:
        return None
    reading = Reading().with_settings(meanings_in_use(entries))
    table = open_stocks(lists[0].upload, data.sites, reading)
    records = read_records(table, "stocks", data.model.layouts["stocks"], data.sites, reading)
    if "stock" not in records.columns:  # they are in percent
        return None
    tanks = [cell for cell in stocks_in_force(data) if data.sites.index[str(cell[0])] >= data.sites.depots]
    cells, column_of = dict.fromkeys(tanks, ""), {(site, column.casefold()): column for site, column in tanks}
    for row in (row for row in records if row["stock"] is not None):
        own = [column for site, column in tanks if site == row["site"]]
        column = own[0] if len(own) == 1 else column_of.get((row["site"], stock_column(row.get("product")).casefold()))
        cells |= {(row["site"], column): shown(row["stock"])} if column else {}
    return Found(found.placings, data, listed=cells)


def _as_far_as_possible(entries: Entries, found: Found) -> Found:
    """Keep the sites on the map, where only a parameter is wrong or the depot is lacking."""
    if any(each.code == "no-depot" for each in found.errors):
        anywhere = entries.with_data(meanings={**entries.data.meanings, "depot": "0,0"})
        return replace(found, customers_only=_load(anywhere).data)
    if entries.settings.parameters:
        return replace(found, data=_load(replace(entries, settings=Settings())).data)
    return found


@lru_cache(maxsize=3)
def _load(entries: Entries) -> Found:
    reading, parameter_files = Reading(), [file.upload for file in entries.data.holding("parameters")]
    settings = _tables(entries) | meanings_in_use(entries) | dict(entries.settings.parameters)
    try:
        source, params = _source(entries), next(iter(parameter_files), None)
        data = loading.load(get_model(entries.model), source, params, settings, reading=reading)
    except InputError as error:
        return Found(reading.placings, errors=error.diagnostics)
    return Found(reading.placings, replace(data, wording="page"))


def _source(entries: Entries) -> str | FileInMemory:
    if entries.data.example is not None:
        return _random(entries.model) if entries.data.example == RANDOM else entries.data.example
    upload = entries.data.holding("sites")[0].upload
    if not upload.sheets:
        return upload
    # The other sheets are files of their own, so they count only as what the list says that they hold.
    return replace(upload, sheets=(meanings_in_use(entries)["sheet"], *settings_sheets(upload)))


@cache
def _random(model: str) -> FileInMemory:
    return FileInMemory(RANDOM, json_bytes(problems.example(model).to_dict()))


def _tables(entries: Entries) -> Document:
    by_name = {name: [file.upload for file in entries.data.holding(name)] for name in get_model(entries.model).tables}
    return {name: files if files[1:] else files[0] for name, files in by_name.items() if files}


def meanings_in_use(entries: Entries) -> dict[str, str]:
    """Return what the files mean, without that which is about another model's tables or columns."""
    model, data = get_model(entries.model), entries.data
    tables = {*_tables(entries), *(["sites"] if entries.is_own else [])}
    tables |= {"deliveries"} if "history" in tables and "deliveries" in model.tables else set()
    columns = {*_IN_EVERY_MODEL, *model.texts, *(column.name for column in model.columns)}
    columns |= {"product"} if "tanks" in model.layouts else set()

    def counts(key: str) -> bool:
        if key.startswith("columns."):
            _, table, name = key.split(".", 2)
            return table in tables and (table != "sites" or name in columns)
        return "history" in tables or all(key != option.name for option in HISTORY_OPTIONS)

    sheets = [title for file in data.holding("sites") for title in file.upload.sheets]
    sheet = {"sheet": sheets[0]} if sheets else {}
    return sheet | {key: text for key, text in data.meanings.items() if counts(key)}


def _to_read_again(entries: Entries, data: Problem) -> Document:
    """A site that is added may have rows in the uploaded distances or history, which the load has skipped."""
    kept = {*data.tables, *(["history"] if data.history else [])} if entries.data.edits.added else set()
    tables = {name: files for name, files in _tables(entries).items() if name in kept}
    about = {option.name for option in (FILE_OPTIONS + HISTORY_OPTIONS if "history" in tables else FILE_OPTIONS)}
    starts = tuple(f"columns.{name}." for name in tables)
    return tables | {key: text for key, text in entries.data.meanings.items() if key in about or key.startswith(starts)}


def command(entries: Entries) -> str:
    """Return the command for a terminal in the folder of the files. The edits are not in it."""
    data, settings, tables = entries.data, entries.settings, get_model(entries.model).tables
    words = ["irplab", "solve", entries.model, data.example or data.holding("sites")[0].upload.name]
    for file in data.files:
        name = "#".join([file.upload.name, *file.upload.sheets])
        words += ["--params", name] if file.holds == "parameters" else []
        words += ["--table", f"{file.holds}={name}"] if file.holds in tables else []
    for name, text in (meanings_in_use(entries) | dict(settings.parameters)).items():
        if name.startswith("columns."):
            words += ["--column", f"{name.removeprefix('columns.').removeprefix('sites.')}={text}"]
        else:
            words += ["--set", f"{name}={text}"]
    words += ["--method", settings.method] if settings.method else []
    for name, text in settings.own_options.items():
        words += ["--time-limit", text] if name == "time_limit" else ["--option", f"{name}={text}"]
    return shlex.join([*words, "--out", "plan"])
