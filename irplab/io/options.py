"""What a user says about their files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter
from irplab.core.names import Cell, label


def _choice(name: str, help: str, *choices: str) -> Parameter:
    return Parameter(name, choices[0], help, "text", choices=choices)


HISTORY_OPTIONS = (
    _choice(
        "history_kind",
        "what a history holds: sales, readings of the stock, or deliveries that each make up for the use before them",
        *("sales", "levels", "deliveries"),
    ),
    _choice(
        "missing_days",
        "what a day without a row means in a history of sales; summed: each row is the sum of a week or a month",
        *("unknown", "zero", "summed"),
    ),
    Parameter("product", None, "the one product to take from a history of several", "text"),
    Parameter("time_zone", None, "the sites' own, as in Europe/Berlin, for a history whose times are in UTC", "text"),
    _choice("outages", "whether to count a long run of days on which a site used next to nothing", "skip", "keep"),
    _choice("outliers", "whether to count the days that lie far above a site's others", "keep", "skip"),
    _choice("late_start", "whether to count a long run of zeros before a site's first sale", "skip", "keep"),
    _choice("jumps", "whether to count the readings of a gauge that jumps and comes back", "skip", "keep"),
    _choice("copies", "whether to count rows twice that stand twice", "skip", "keep"),
    _choice("last_day", "whether to count a last day that looks unfinished", "skip", "keep"),
)
SCREENING = ("outages", "outliers", "late_start")  # a history keeps these, since each morning screens it anew
SITES_OPTIONS = (
    Parameter("sheet", None, "the sheet of a workbook that holds the sites", "text"),
    Parameter("depot", None, "its position, as 52.99,6.56, where every row is a customer; or its name", "text"),
    Parameter("skip", None, "sites to leave out, with their rows in all tables, as in Alder,Birch", "text"),
)
FILE_OPTIONS = (  # they hold for every file
    Parameter("cells", None, "what a cell that holds just this is read as, as in E10=petrol; half=120", "text"),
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


@dataclass(frozen=True)
class ReadOptions:
    """The values of `READING_OPTIONS` for one load. Each is None unless the user gave it."""

    decimal: str | None = None
    encoding: str | None = None
    day_first: bool | None = None
    sheet: str | None = None
    depot: str | None = None
    skip: str | None = None
    history_kind: str | None = None
    missing_days: str | None = None
    product: str | None = None
    outliers: str | None = None
    late_start: str | None = None
    outages: str | None = None
    jumps: str | None = None
    copies: str | None = None
    last_day: str | None = None
    time_zone: str | None = None
    columns: Mapping[str, str | None] = field(default_factory=dict)  # titles by "table.column"; None for no column
    cells: Mapping[str, Cell] = field(default_factory=dict)  # what each is read as

    def filled_from(self, settings: Document) -> ReadOptions:
        """Return a copy with those of `settings` that are about reading, unless they are set already."""
        titles, cells, values = dict(self.columns), dict(self.cells), {}
        for name, value in settings.items():
            if _names_columns(name):
                titles = dict(_titles(name.removeprefix("columns").lstrip("."), value)) | titles
            elif _names_cells(name):
                cells = _cells({name.removeprefix("cells."): value} if "." in name else value) | cells
            elif name in _OPTIONS and value is not None:
                values[name] = _OPTIONS[name].check(_as_text(value) if _OPTIONS[name].kind == "text" else value)
        new = {name: value for name, value in values.items() if getattr(self, name) is None}
        return replace(self, columns=titles, cells=cells, **new)

    @property
    def of_history(self) -> dict[str, str]:
        """Those that a `History` keeps. Sales are the kind that goes without saying."""
        values = {name: getattr(self, name) for name in ("history_kind", *SCREENING)}
        return {name: value for name, value in values.items() if value not in (None, "sales")}

    def titles_for(self, table: str) -> dict[str, str | None]:
        """Return what `columns` says about one table: a title, or None, by our name for the column."""
        prefix = f"{table}."
        return {key.removeprefix(prefix): title for key, title in self.columns.items() if key.startswith(prefix)}

    def without_column(self, key: str) -> ReadOptions:
        return replace(self, columns={name: title for name, title in self.columns.items() if name != key})


def not_about_reading(settings: Document) -> Document:
    """Return the settings that `ReadOptions` does not take."""
    ours = [name for name in settings if name in _OPTIONS or _names_columns(name) or _names_cells(name)]
    return {name: value for name, value in settings.items() if name not in ours}


def _names_columns(name: str) -> bool:
    return name == "columns" or name.startswith("columns.")


def _names_cells(name: str) -> bool:
    return name == "cells" or name.startswith("cells.")


def _cells(value: object) -> dict[str, Cell]:
    """Return the pairs of a dict, or of text such as E10=petrol; half=120."""
    if isinstance(value, str) and all("=" in pair for pair in re.split(r"[;\n]", value.strip("; \n"))):
        value = dict(pair.split("=", 1) for pair in re.split(r"[;\n]", value.strip("; \n")))
    pairs = {} if value is None else value
    if not isinstance(pairs, Mapping) or not all(isinstance(new, str | Real | None) for new in pairs.values()):
        text = f"cells has {value!r}, but must say what each cell is read as, as in E10=petrol."
        raise InputError(Diagnostic.error("bad-value", text))
    return {
        label(old).strip(): new.strip() if isinstance(new, str) else "" if new is None else new
        for old, new in pairs.items()
    }


def _as_text(value: object) -> object:
    """A product may be called 101, and a position may be a pair of numbers."""
    if isinstance(value, list | tuple | set):
        return ",".join(map(label, value))
    return label(value) if isinstance(value, Real) and not isinstance(value, bool) else value


def _titles(name: str, value: object) -> Iterator[tuple[str, str | None]]:
    """Yield the pairs in any form of `columns`: a dict, which TOML may have nested, or text with NAME=TITLE pairs."""
    if isinstance(value, Mapping):
        for inner, title in value.items():
            yield from _titles(f"{name}.{inner}".lstrip("."), title)
    elif name and (value is None or isinstance(value, str | Real)):
        title = None if value is None else label(value).strip() or None
        name = re.sub(r"^history\.(?=(vehicle|route|stop)$)", "deliveries.", name)  # of a history of deliveries
        yield name if "." in name else f"sites.{name}", title
    elif isinstance(value, str) and re.match(r"\s*[\w.]+\s*=", value):
        for pair in re.split(r"[;\n]\s*(?=[\w.]+\s*=)", value.strip("; \n")):
            inner, _, title = pair.partition("=")
            yield from _titles(inner.strip(), title)
    elif value is not None:
        example = Remedy.columns("For example", "sites", lat=None)
        raise InputError(
            Diagnostic.error("bad-value", f"columns has {value!r}, but must give a title for each name.", example)
        )
