"""All that was entered about a problem, as it stood at one moment, and what reading it gives."""

import shlex
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.io.options import FILE_OPTIONS, HISTORY_OPTIONS
from irplab.io.reading import Placing, Reading
from irplab.models import get_model, loading
from irplab.teach.page.edits import Edits, Marks

_NO_OTHER_TABLES = "If another table needs rows for a new site, add them in its file, and upload that."


class Source(NamedTuple):
    """What a load depends on."""

    model: str
    sites: str | Path  # a dataset's name, or a file
    files: tuple[tuple[str, Path], ...]  # the others, by what they hold
    settings: tuple[tuple[str, str], ...]  # parameters, and what the files mean, as typed


@dataclass(frozen=True)
class Found:
    """What reading gave. With `errors`, there is no `problem`. `data` is the problem before the edits."""

    placings: dict[str, Placing]
    data: Problem | None = None
    problem: Problem | None = None
    errors: tuple[Diagnostic, ...] = ()
    wrong: Marks | None = None
    idle: Marks | None = None


class Entered(NamedTuple):
    source: Source
    edits: Edits

    def read(self) -> Found:
        found = _load(self.source)
        if (data := found.data) is None:
            return found
        if refused := self.edits.renamings_refused(data):
            return Found(found.placings, data, None, InputError(*refused.values()).diagnostics, refused)
        try:
            problem = self.edits.applied_to(data, self._to_read_again(data))
        except InputError as error:
            hint = [_NO_OTHER_TABLES] if self.edits.added and (data.records or data.tables) else []
            wrong = self.edits.cells_at_fault(error.diagnostics, data)
            return Found(found.placings, data, None, InputError(*error.diagnostics, *hint).diagnostics, wrong)
        return Found(found.placings, data, problem, idle=self.edits.without_effect(data, problem))

    def _to_read_again(self, data: Problem) -> Document:
        """A site that is added may have rows in the uploaded distances or history, which the load has skipped."""
        kept = {*data.tables, *(["history"] if data.history else [])} if self.edits.added else set()
        tables: Document = {name: path for name, path in self.source.files if name in kept}
        options = FILE_OPTIONS + HISTORY_OPTIONS if "history" in tables else FILE_OPTIONS
        about = {option.name for option in options}
        starts = tuple(f"columns.{name}." for name in tables)
        return tables | {name: text for name, text in self.source.settings if name in about or name.startswith(starts)}

    def command(self, method: str | None, options: Document) -> str:
        """Return the command for a terminal in the folder of the files. The edits are not in it."""
        source = self.source
        words = ["irplab", "solve", source.model, Path(source.sites).name]
        for holds, path in source.files:
            words += ["--params", path.name] if holds == "parameters" else ["--table", f"{holds}={path.name}"]
        for name, text in source.settings:
            if name.startswith("columns."):
                words += ["--column", f"{name.removeprefix('columns.').removeprefix('sites.')}={text}"]
            else:
                words += ["--set", f"{name}={text}"]
        words += ["--method", method] if method else []
        for name, text in options.items():
            words += ["--time-limit", text] if name == "time_limit" else ["--option", f"{name}={text}"]
        return shlex.join([*words, "--out", "plan"])


@lru_cache(maxsize=2)  # each upload has a path of its own, so nothing here can go stale
def _load(source: Source) -> Found:
    tables: Document = dict(source.files)
    params, reading = tables.pop("parameters", None), Reading()
    try:
        data = loading.load(
            get_model(source.model), source.sites, params, tables | dict(source.settings), reading=reading
        )
    except InputError as error:
        return Found(reading.placings, errors=error.diagnostics)
    if data.sites.source == str(source.sites):  # a saved problem goes by its whole path, which is a temporary one
        data = replace(data, sites=replace(data.sites, source=Path(source.sites).name))
    return Found(reading.placings, replace(data, wording="page"))
