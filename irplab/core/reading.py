"""What a user says about their files, and what the readers tell in return."""

import re
import shlex
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import NamedTuple

from irplab.core.errors import InputError
from irplab.core.history import History
from irplab.core.inputs import Document, Parameter
from irplab.core.records import ColumnRead
from irplab.core.table import Table, label


def _choice(name: str, help: str, *choices: str) -> Parameter:
    return Parameter(name, choices[0], help, "text", choices=choices)


HISTORY_OPTIONS = (
    _choice(
        "history_kind",
        "what a history holds: sales, readings of the stock, or deliveries that each make up for the use before them",
        *("sales", "levels", "deliveries"),
    ),
    _choice("missing_days", "what a day without a row means in a history of sales", "unknown", "zero"),
    Parameter("product", None, "the one product to take from a history of several", "text"),
    _choice("outliers", "whether to count the days that lie far above a site's others", "keep", "skip"),
    _choice("late_start", "whether to count a long run of zeros before a site's first sale", "keep", "skip"),
)
SITES_OPTIONS = (
    Parameter("sheet", None, "the sheet of a workbook that holds the sites", "text"),
    Parameter("depot", None, "its position, as 52.99,6.56, where every row is a customer; or its name", "text"),
)
FILE_OPTIONS = (  # they hold for every file
    Parameter("decimal", None, "the decimal mark, where 1.234 could be either", "text", choices=("point", "comma")),
    Parameter("encoding", None, "the encoding of text files, such as cp1250", "text"),
    Parameter("day_first", None, "whether 03/04/2026 is the 3rd of April", "flag"),
)
READING_OPTIONS = (
    Parameter("columns", None, "which column is which, as in lat=Shop Latitude; history.site=Machine", "text"),
    *SITES_OPTIONS,
    *HISTORY_OPTIONS,
    *FILE_OPTIONS,
)
_OPTIONS = {option.name: option for option in READING_OPTIONS}


@dataclass
class Placing:
    """How far the columns of one table have been placed. Unlike `columns_read`, it is there when reading fails."""

    table: str  # such as sites or history
    source: str
    titles: list[str]
    names: list[str]  # ours, of the columns that such a table may have
    placed: dict[str, int]  # by name, the position among the titles
    lacking: list[str] = field(default_factory=list)  # the names that are needed, and for which none or several fit


@dataclass
class Reading:
    """One load's settings, each None unless the user gave it, and the record of how its files were read."""

    decimal: str | None = None
    encoding: str | None = None
    day_first: bool | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    sheet: str | None = None
    depot: str | None = None
    history_kind: str | None = None
    missing_days: str | None = None
    product: str | None = None
    outliers: str | None = None
    late_start: str | None = None
    columns: dict[str, str | None] = field(default_factory=dict)  # titles by "table.column"; None for no column
    columns_read: list[ColumnRead] = field(default_factory=list)
    placings: dict[str, Placing] = field(default_factory=dict)  # by table
    parameter_titles: dict[str, str] = field(default_factory=dict)  # as a workbook has them, perhaps with a unit
    depot_in_history: bool = False
    code_page: str | None = None  # as guessed for an earlier file

    def take(self, settings: Document) -> Document:
        """Keep those of `settings` that are about reading, unless they are set already. Returns the others."""
        others = {}
        for name, value in settings.items():
            if name == "columns" or name.startswith("columns."):
                self.columns = dict(_titles(name.removeprefix("columns").lstrip("."), value)) | self.columns
            elif name not in _OPTIONS:
                others[name] = value
            elif value is not None:
                checked = _OPTIONS[name].check(_as_text(value) if _OPTIONS[name].kind == "text" else value)
                if getattr(self, name) is None:
                    setattr(self, name, checked)
        return others

    def titles_for(self, table: str) -> dict[str, str | None]:
        """What `columns` says about one table: a title, or None, by our name for the column."""
        prefix = f"{table}."
        return {key.removeprefix(prefix): title for key, title in self.columns.items() if key.startswith(prefix)}


def _as_text(value: object) -> object:
    """A product may be called 101, and a position may be a pair of numbers."""
    if isinstance(value, list | tuple):
        return ",".join(map(label, value))
    return label(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def _titles(name: str, value: object) -> Iterator[tuple[str, str | None]]:
    """The pairs in any form of `columns`: a dict, which TOML may have nested, or text with NAME=TITLE pairs."""
    if isinstance(value, Mapping):
        for inner, title in value.items():
            yield from _titles(f"{name}.{inner}".lstrip("."), title)
    elif name and (value is None or isinstance(value, str | Real)):
        title = None if value is None else label(value).strip() or None
        yield name if "." in name else f"sites.{name}", title
    elif isinstance(value, str) and re.match(r"\s*[\w.]+\s*=", value):
        for pair in re.split(r"[;\n]\s*(?=[\w.]+\s*=)", value.strip("; \n")):
            inner, _, title = pair.partition("=")
            yield from _titles(inner.strip(), title)
    elif value is not None:
        raise InputError(
            f"columns has {value!r}, but must give a title for each name, as in "
            'columns={"lat": "Shop Latitude"} or --column lat="Shop Latitude".'
        )


def column_flag(table: str, name: str, title: str) -> str:
    """The flag that says which column is which, ready to paste into a shell."""
    quoted = shlex.quote(title) if re.search(r'["$`\\!]', title) else f'"{title}"' if title else ""
    return f"--column {name if table == 'sites' else f'{table}.{name}'}={quoted}"


@dataclass
class Inputs:
    """A problem before validation."""

    sites: Table
    tables: dict[str, Table] = field(default_factory=dict)
    parameters: Document = field(default_factory=dict)
    defaults: Document = field(default_factory=dict)  # as they were when a problem was saved
    inherited: frozenset[str] = frozenset()  # tables of an earlier problem, which may have had more sites
    offered: Document = field(default_factory=dict)  # parameters for those models that have them
    own_data: bool = True  # not a dataset, a benchmark or a random problem
    saved: bool = False  # it was read and checked before
    history: History | None = None  # one that needs no reading


class Clock(NamedTuple):
    """How periods lie on the calendar."""

    start: float  # minutes after midnight
    length: float  # minutes
    subperiods: int
    periods: int
    first_weekday: int | None  # with 1 for Monday. None if all days count alike
