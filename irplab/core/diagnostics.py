"""A finding about the input, as data. It is put into words only where a user reads it."""

from __future__ import annotations

import json
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from itertools import groupby
from typing import Any, Literal

from irplab.core.text import listing

Severity = Literal["error", "warning", "note"]
Wording = Literal["python", "terminal", "page"]  # where the user is, and so how they give a setting
MOST_CAUSES = 3  # of one kind of fault in one column, which are each told. More become one finding


@dataclass(frozen=True)
class Remedy:
    """Settings that would answer a finding.

    Parameters
    ----------
    when
        The case in which it is right, as in "If nothing was sold on them". Empty if there is no condition.
    settings
        Keywords for `irplab.load`. A key such as "columns.history.site" says which column is which, and its value ""
        that there is none. A value of None is one that only the user knows.
    tables
        Tables to give, each with its file, or with None if only the user knows that.
    effect
        What it would lead to, as in "12 a day".
    """

    when: str = ""
    settings: Mapping[str, Any] = field(default_factory=dict, hash=False)
    tables: Mapping[str, str | None] = field(default_factory=dict, hash=False)
    effect: str = ""

    @classmethod
    def setting(cls, when: str, effect: str = "", **values: object) -> Remedy:
        """Return the remedy that sets these `values`. `when` and `effect` are its fields."""
        return cls(when, values, effect=effect)

    @classmethod
    def columns(cls, when: str, table: str, **titles: str | None) -> Remedy:
        """Return the remedy that gives `titles` to our columns of a `table`. `when` is its condition."""
        return cls(when, {f"columns.{table}.{name}": title for name, title in titles.items()})

    @classmethod
    def table(cls, when: str, name: str, file: str | None = None) -> Remedy:
        """Return the remedy that gives a `file` as the table of that `name`. `when` is its condition."""
        return cls(when, tables={name: file})

    @property
    def is_complete(self) -> bool:
        """Whether it can be applied as it is."""
        return None not in (*self.settings.values(), *self.tables.values())

    def worded(self, wording: Wording = "python") -> str:
        """Return the settings as a user gives them. `wording` is "python", "terminal" or "page"."""
        return {"python": _in_python, "terminal": _in_terminal, "page": _in_page}[wording](self)


@dataclass(frozen=True)
class Diagnostic:
    """One finding about the input. `str()` words it for Python.

    Parameters
    ----------
    code
        The kind of finding, such as "blank-cell". Branch on this, since the text may change.
    severity
        "error", "warning" or "note".
    text
        What was found. It names the file itself, unless there are `rows`.
    remedies
        The settings that would answer it.
    source, table
        The file, and what it was read as, such as "sites" or "history".
    rows, column, sites
        Where in that table, as far as the finding has a place. Rows count as in a spreadsheet.
    """

    code: str
    severity: Severity
    text: str
    remedies: tuple[Remedy, ...] = ()
    source: str | None = None
    table: str | None = None
    rows: tuple[int, ...] = ()
    column: str | None = None
    sites: tuple[str, ...] = ()

    @classmethod
    def error(cls, code: str, text: str, *remedies: Remedy, **place: Any) -> Diagnostic:
        """Return a finding that stops the work. `code`, `text`, `remedies` and all in `place` are its fields."""
        return cls(code, "error", text, remedies, **place)

    @classmethod
    def warning(cls, code: str, text: str, *remedies: Remedy, **place: Any) -> Diagnostic:
        """Return a finding for the user to check. `code`, `text`, `remedies` and all in `place` are its fields."""
        return cls(code, "warning", text, remedies, **place)

    def worded(self, wording: Wording = "python") -> str:
        """Return the place, the cause and the remedies. `wording` is "python", "terminal" or "page"."""
        message = " ".join([self._place() + self.text, *_sentences(self.remedies, wording)])
        # A full stop would be pasted into the shell along with a flag.
        ends_in_flag = wording == "terminal" and self.remedies and not self.remedies[-1].effect
        return message.removesuffix(".") if ends_in_flag else message

    def without_remedies(self) -> Diagnostic:
        """Return the finding alone, for a page that shows its remedies as buttons."""
        return replace(self, remedies=())

    def __str__(self) -> str:
        return self.worded()

    def _place(self) -> str:
        if not self.rows:
            return ""
        rows = [row for row in self.rows if row]  # a depot that a setting added has none
        numbers = f", {'row' if len(rows) == 1 else 'rows'} {listing(rows)}" if rows else ""
        names = listing(dict.fromkeys(site[:60] for site in self.sites if site))
        return f"{self.source}{numbers}{f' ({names})' if names else ''}: "

    def to_dict(self) -> dict[str, Any]:
        """Return it as JSON holds it."""
        lists = {"rows": list(self.rows), "sites": list(self.sites), "remedies": list(map(asdict, self.remedies))}
        return asdict(self) | lists

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Diagnostic:
        """Read a `document` from `to_dict`. A damaged one raises a TypeError, a ValueError or a LookupError."""
        remedies = tuple(
            Remedy(str(each["when"]), dict(each["settings"]), dict(each["tables"]), str(each["effect"]))
            for each in document["remedies"]
        )
        if document["severity"] not in ("error", "warning", "note"):
            raise ValueError
        return cls(
            str(document["code"]),
            document["severity"],
            str(document["text"]),
            remedies,
            **{key: document[key] and str(document[key]) for key in ("source", "table", "column")},
            rows=tuple(map(int, document["rows"])),
            sites=tuple(map(str, document["sites"])),
        )


Finding = Diagnostic | str  # a model of a user's own may give a plain sentence


def as_diagnostics(findings: Iterable[Finding], code: str, severity: Severity) -> list[Diagnostic]:
    """Give the `findings` one severity, and a `code` to those that are plain sentences."""
    return [
        replace(each, severity=severity) if isinstance(each, Diagnostic) else Diagnostic(code, severity, each)
        for each in findings
    ]


def in_row(code: str, text: str, source: str, row: int, site: str = "", column: str | None = None) -> Diagnostic:
    """Return an error in one row of a table, which may be about a `site` and lie in a `column`."""
    return Diagnostic.error(code, text, source=source, rows=(int(row),), column=column, sites=(site,) if site else ())


def merged(findings: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Make one finding of each fault that stands in several rows."""
    kinds: dict[object, dict[object, list[Diagnostic]]] = {}
    for each in findings:
        kind = (each.code, each.severity, each.source, each.column) if each.rows else each
        kinds.setdefault(kind, {}).setdefault((each.text, each.remedies), []).append(each)
    found: list[Diagnostic] = []
    for by_cause in kinds.values():
        if len(by_cause) <= MOST_CAUSES:
            found += map(_in_all_rows, by_cause.values())
        else:
            alike = [each for same in by_cause.values() for each in same]
            example = f"in row {alike[0].rows[0]}, for example, {alike[0].text}"
            found.append(replace(_in_all_rows(alike), text=example))
    return found


def _in_all_rows(alike: Sequence[Diagnostic]) -> Diagnostic:
    if not alike[0].rows:
        return alike[0]
    alike = [alike[0], *sorted(alike[1:], key=lambda each: each.rows)]
    rows = tuple(dict.fromkeys(row for each in alike for row in each.rows))
    return replace(alike[0], rows=rows, sites=tuple(dict.fromkeys(site for each in alike for site in each.sites)))


def _sentences(remedies: Sequence[Remedy], wording: Wording) -> Iterable[str]:
    """Yield a sentence for each condition. Remedies under one condition are alternatives."""
    for when, alternatives in groupby(remedies, lambda remedy: remedy.when):
        ways = " or ".join(each.worded(wording) + (f" ({each.effect})" if each.effect else "") for each in alternatives)
        action = ways if wording == "page" else f"use {ways}"
        yield f"{when}, {action}." if when else f"{action[0].upper()}{action[1:]}."


def _split(remedy: Remedy) -> tuple[dict[str, str | None], dict[str, Any]]:
    """Return the titles by column, where the sites table needs no name, and the other settings."""
    keys = [key for key in remedy.settings if key.startswith("columns.")]
    titles = {key.removeprefix("columns.").removeprefix("sites."): remedy.settings[key] for key in keys}
    return titles, {key: value for key, value in remedy.settings.items() if key not in keys}


def _in_python(remedy: Remedy) -> str:
    def literal(value: object, unknown: str) -> str:
        if value is None:
            return unknown
        return json.dumps(value, ensure_ascii=False) if isinstance(value, str) else repr(value)

    titles, settings = _split(remedy)
    pairs = ", ".join(f'"{name}": {"None" if t == "" else literal(t, "TITLE")}' for name, t in titles.items())
    keywords = [f"columns={{{pairs}}}"] if titles else []
    cells = {name: value for name, value in settings.items() if name.startswith("cells.")}
    meanings = ", ".join(
        f"{literal(name.removeprefix('cells.'), '')}: {literal(v, 'VALUE')}" for name, v in cells.items()
    )
    keywords += [f"cells={{{meanings}}}"] if cells else []
    keywords += [f"{name}={literal(value, 'VALUE')}" for name, value in settings.items() if name not in cells]
    keywords += [f"{name}={literal(file, 'FILE')}" for name, file in remedy.tables.items()]
    return ", ".join(keywords)


def _in_terminal(remedy: Remedy) -> str:
    titles, settings = _split(remedy)
    flags = [f"--column {name}={_quoted('TITLE' if title is None else title)}" for name, title in titles.items()]
    for name, value in settings.items():
        flag = f"--cell {name.removeprefix('cells.')}" if name.startswith("cells.") else f"--set {name}"
        flags.append(f"{flag}={_word(value, 'VALUE')}")
    flags += [f"--table {name}={_word(file, 'FILE')}" for name, file in remedy.tables.items()]
    return " ".join(flags)


def _word(value: object, unknown: str) -> str:
    text = unknown if value is None else str(value).lower() if isinstance(value, bool) else str(value)
    return text if re.fullmatch(r"[\w.+-]+", text) else _quoted(text)


def _quoted(text: str) -> str:
    """Double quotes also work on Windows, but a Unix shell reads some signs within them."""
    return shlex.quote(text) if re.search(r'["$`\\!]', text) else f'"{text}"'


def _in_page(remedy: Remedy) -> str:
    def take(name: str, title: str | None) -> str:
        if title is None:
            return f"say under Your data which column is {name}"
        return f"take {title!r} as {name}" if title else f"take no column as {name}"

    titles, settings = _split(remedy)
    actions = [take(name.rpartition(".")[2], title) for name, title in titles.items()]
    settings = {
        name.replace("cells.", "cells for ", 1) if "." in name else name.replace("_", " "): value
        for name, value in settings.items()
    }
    actions += [f"set {name}" if v is None else f"set {name} to {_word(v, '')}" for name, v in settings.items()]
    actions += [f"upload the {name}" for name in remedy.tables]
    return " and ".join(actions)
