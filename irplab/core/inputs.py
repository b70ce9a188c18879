"""How a model declares its inputs. Validation, `irplab list`, templates and widgets all read these."""

import json
import math
import os
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime, time, timedelta
from functools import cache
from numbers import Real
from typing import Any, Literal

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.weekdays import closed_days_text, read_closed_days

# Sums of squares stay finite below this, and no real quantity in any unit is above it.
LARGEST = 1e15

StrPath = str | os.PathLike[str]
Document = dict[str, Any]  # what JSON, TOML or a user's keywords hold, and so may be anything until it is checked
Figures = Any  # a number or an array, whichever was put in. NumPy's own types cannot say that
Kind = Literal["number", "integer", "numbers", "integers", "flag", "text", "date", "weekdays", "anything"]
_IN_WORDS = {
    "anything": "any value",
    "flag": "true or false",
    "date": "a date, as in 2026-03-31",
    "weekdays": "weekdays, dates or the word holidays, as in Sat Sun 2026-12-25",
}
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)} | {0x3000: ord(" ")}
_ENDS = ("close", "use_until", "end")  # times that end a part of the day
_FIRST_DAYS = (datetime(1899, 12, 31), datetime(1904, 1, 1))  # of the two calendars that workbooks use


@dataclass(frozen=True)
class Parameter:
    """One named setting: a parameter of a problem or a generator, or an option of a method."""

    name: str
    default: Any  # None means "worked out from the problem"
    help: str
    kind: Kind = "number"
    symbol: str = ""  # the paper's
    unit: str = ""
    low: float = 0
    high: float = LARGEST
    above_low: bool = False
    below_high: bool = False
    choices: tuple[str, ...] = ()
    per_hour: int = 0  # for a time, which may then be written 08:30: 1 if it is in hours, 60 if in minutes
    added_later: bool = False  # than format 1. At its default it changes nothing, and saved forms may leave it out

    @classmethod
    def like(cls, name: str, default: object) -> "Parameter":
        """Declare an argument of a user's function, of which only the default is known."""
        return cls(name, default, "an option of your function", "anything")

    @property
    def allowed(self) -> str:
        """The range, in words."""
        if self.kind in _IN_WORDS:
            return _IN_WORDS[self.kind]
        if self.kind == "text":
            return " or ".join(self.choices) or "text"
        noun = {"number": "a number", "integer": "a whole number", "numbers": "a list of numbers"}
        words = noun.get(self.kind, "a list of whole numbers")
        words += f" above {self.low:g}" if self.above_low else f" from {self.low:g}"
        if self.high >= LARGEST:
            return words if self.above_low else f"{words} up"
        return f"{words} to {'below ' * self.below_high}{self.high:g}"

    def check(self, value: object) -> Any:
        """Return the value in its proper type. Text, as typed on a command line, is welcome."""
        if value is None and self.default is None:
            return None
        try:
            return self._convert(value)
        except (ValueError, KeyError, OverflowError):
            message = f"{self.name} is {value!r}, but must be {self.allowed}.{self._hint(value)}"
            raise InputError(Diagnostic.error("bad-value", message)) from None

    def _convert(self, value: object) -> Any:
        if self.kind == "anything":  # but a command line gives text, where the default is a number
            return _literal(value) if isinstance(value, str) and not isinstance(self.default, str) else value
        if self.kind == "flag":
            return _FLAGS[str(value).strip().lower()]
        if self.kind == "date":  # kept as text, which JSON can hold
            if not (written := re.fullmatch(r"(\d{4})[-/](\d\d?)[-/](\d\d?)([ T]00:00.*)?", str(value).strip())):
                raise ValueError
            return date(*map(int, written.groups()[:3])).isoformat()
        if self.kind == "weekdays":
            words = map(str, value) if isinstance(value, list | tuple) else [str(value)]
            return closed_days_text(*read_closed_days(" ".join(words))) or "none"
        if self.kind == "text":
            value = os.fspath(value) if isinstance(value, os.PathLike) else value
            if not isinstance(value, str) or (self.choices and value not in self.choices):
                raise ValueError
            return value
        if self.kind in ("number", "integer"):
            return self._number(value)
        if isinstance(value, str):
            value = re.findall(r"[^\s,;\[\]()]+", value)
        return tuple(map(self._number, value if isinstance(value, Iterable) else [value]))

    def _number(self, value: object) -> float:
        value = from_clock(value, self.per_hour, is_end=self.name in _ENDS)
        if isinstance(value, bool | np.bool_) or not isinstance(value, Real | str):
            raise ValueError
        number = float(narrow(value) if isinstance(value, str) else value)
        at_open_end = (self.above_low and number == self.low) or (self.below_high and number == self.high)
        if at_open_end or not self.low <= number <= self.high:
            raise ValueError
        if self.kind in ("number", "numbers"):
            return number
        if not number.is_integer():
            raise ValueError
        return int(number)

    def _hint(self, value: object) -> str:
        text = str(value).strip().rstrip("% ")
        if self.high == 1 and re.fullmatch(r"\d+(\.\d+)?", text) and 1 < float(text) < 100:
            return f" For {text}%, write {float(text) / 100:g}."
        if self.kind in ("number", "integer") and re.fullmatch(r"[\d.]*,[\d.,]+", text):
            return " Write it with a decimal point and no thousands separator."
        return ""


@dataclass(frozen=True)
class Column:
    """A column of numbers, in the sites table or another.

    Parameters
    ----------
    name, help, unit
        Its title, what it means, and what it is measured in.
    low, high
        The range of its cells.
    for_customers, for_depots
        The parameter that stands in for the column in those rows. Without one, every such row needs a value.
    optional
        Whether it may be absent, and any cell blank.
    customers_only
        Whether a depot's cell may be blank.
    whole
        Whether its cells must be whole numbers.
    per_hour
        For a time, which may then be written 08:30: 1 if it is in hours, 60 if in minutes.
    """

    name: str
    help: str
    unit: str = ""
    low: float = 0
    high: float = LARGEST
    for_customers: str | None = None
    for_depots: str | None = None
    optional: bool = False
    customers_only: bool = False
    whole: bool = False
    per_hour: int = 0

    def from_clock(self, cell: object) -> Any:
        """Return a time such as 08:30 as a number, and any other cell as it is."""
        return from_clock(cell, self.per_hour, is_end=self.name in _ENDS)


def _literal(text: str) -> object:
    try:
        return json.loads(text.lower())
    except ValueError:
        return text


def narrow(text: str) -> str:
    """Return the text with the full-width digits and signs of East Asian keyboards as ordinary ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def from_clock(value: object, per_hour: int, is_end: bool = False) -> Any:
    """Return a time such as 08:30, typed or as a workbook stores it, as a number. Anything else is returned as it is.

    Where a time `is_end` of a window, 00:00 means the coming midnight.
    """
    seconds = _seconds(value) if per_hour else None
    if is_end and seconds == 0:
        return 24 * per_hour
    # A workbook keeps a time as a share of a day, which is a hair off.
    return value if seconds is None else round(seconds, 2) * per_hour / 3600


def _seconds(value: object) -> float | None:
    if isinstance(value, timedelta):
        return value.total_seconds()
    if isinstance(value, time):
        return 3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6
    if isinstance(value, date):  # from 24:00 on, a workbook's time comes as one of its first days
        moment = value.replace(tzinfo=None) if isinstance(value, datetime) else datetime.combine(value, time())
        since = [moment - start for start in _FIRST_DAYS if timedelta(0) <= moment - start < timedelta(days=7)]
        return since[0].total_seconds() if since else None
    text = narrow(str(value)).strip().lower()
    if clock := re.fullmatch(r"(0?[1-9]|1[0-2])(?::([0-5]\d))?(?::00)? ?([ap])\.?m\.?", text):
        return 3600 * (int(clock[1]) % 12 + 12 * (clock[3] == "p")) + 60 * int(clock[2] or 0)
    if clock := re.fullmatch(r"(\d{1,3})[:h]([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3] or 0)
    return None


def parameter(default: object, help: str, **details: Any) -> Any:
    """Declare a field of a problem class as a parameter. Checks, `irplab list`, templates and forms all read this.

    Parameters
    ----------
    default
        Its value unless the user sets one. None means that it is worked out from the problem.
    help
        What it means, in a line.
    **details
        `kind` is "number", "integer", "numbers", "integers", "flag", "text", "date" or "weekdays". `unit` and
        `symbol` are shown with it. `low` (by default 0) and `high` limit a number, and `above_low` and `below_high`
        leave the limit itself out. `choices` limit a text.

    Examples
    --------
    >>> class Night(irplab.Problem):
    ...     truck: float = irplab.parameter(60.0, "what a truck takes", symbol="Q", unit="litres", above_low=True)
    >>> print(Night.__doc__.splitlines()[-2])
    truck : a number above 0, in litres, default 60
    """
    return field(default=default, metadata={"parameter": Parameter("", default, help, **details)})


def describe_parameters(declared: Sequence[Parameter]) -> str:
    """Describe the parameters as a section of a docstring."""
    lines = ["Parameters", "----------"] if declared else []
    for p in declared:
        unit, symbol = f", in {p.unit}" if p.unit else "", f" (the paper's {p.symbol})" if p.symbol else ""
        lines += [f"{p.name} : {p.allowed}{unit}, default {shown(p.default)}", f"    {p.help}{symbol}"]
    return "\n".join(lines)


def declared_parameters(problem_class: type) -> tuple[Parameter, ...]:
    return _declared_parameters(problem_class)  # mypy does not let a subclass of Problem pass into a cache


@cache
def _declared_parameters(problem_class: type) -> tuple[Parameter, ...]:
    marked = [f for f in fields(problem_class) if "parameter" in f.metadata]
    return tuple(replace(f.metadata["parameter"], name=f.name) for f in marked)


def check_values(declared: Sequence[Parameter], given: Document, kind: str) -> Document:
    """Return the given values, checked and converted. Every fault is reported at once."""
    by_name = {p.name: p for p in declared}
    checked, faults = {}, list[Diagnostic]()
    for name, value in given.items():
        if name not in by_name:
            faults.append(Diagnostic.error("unknown-setting", unknown(kind, name, by_name)))
            continue
        try:
            checked[name] = by_name[name].check(value)
        except InputError as error:
            faults += error.diagnostics
    raise_faults(faults)
    return checked


JOBS = Parameter("jobs", 1, "cores for this one search", "integer", low=1, high=64, added_later=True)


def with_defaults(declared: Sequence[Parameter], given: Document, kind: str) -> Document:
    return {p.name: p.default for p in declared} | check_values(declared, given, kind)


def as_in_format_1(declared: Iterable[Parameter], values: Document) -> Document:
    """Leave out the settings that were added later and stand at their defaults."""
    idle = {each.name: each.default for each in declared if each.added_later}
    return {name: value for name, value in values.items() if name not in idle or value != idle[name]}


def shown(value: object) -> str:
    """Return a parameter's value as one would type it."""
    if value is None:
        return "auto"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(shown, value)) + "]"
    return f"{value:.12g}" if isinstance(value, float) and math.isfinite(value) else str(value)


SEED = Parameter("seed", 0, "start of the random numbers", kind="integer", high=2**32 - 1)
PERIOD = Parameter("period", 1, "counted from 1", kind="integer", low=1)
