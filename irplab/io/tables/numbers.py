"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from numbers import Real

from irplab.core.diagnostics import Diagnostic, Remedy, in_row
from irplab.core.inputs import LARGEST, from_clock, narrow
from irplab.core.names import Cell
from irplab.io.reading import Reading
from irplab.io.tables.table import BrokenCell, Table

_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d*)?")
_POINT = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")
_PLAIN = re.compile(r"\d+\.(\d\d?|\d{4,})")  # a point before three digits may be for thousands
_NOTHING = {"", "nan", "na", "n/a", "n.a.", "null", "none", "-", "--", "–", "—", "−", "?"}


def is_blank(cell: Cell) -> bool:
    """Return whether a cell that should hold a number is empty, or says that there is none."""
    return isinstance(cell, str) and len(cell) <= 4 and narrow(cell).lower() in _NOTHING


def is_number(cell: Cell) -> bool:
    if isinstance(cell, str):
        return readings(cell) != (None, None)
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def is_figure(cell: Cell) -> bool:
    """Return a number, or a time such as 08:30."""
    return is_number(from_clock(cell, 60))


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_blank(cell) and not is_figure(cell)


def readings(text: str) -> tuple[float | None, float | None]:
    """Return what a text means with a decimal point, and with a decimal comma. None where it is no number."""
    if text.isdecimal():  # this and the next only save time
        return float(text), float(text)
    if _PLAIN.fullmatch(text):
        return float(text), None
    text = narrow(text).replace("−", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    return _with_point(text), _with_point(text.translate(_SWAP_MARKS))


def list_parts(cell: Cell) -> list[Cell]:
    """Return the numbers of a cell such as 12000 8000 8000, 12000/8000/8000 or 12000 + 2x8000, still unread."""
    if not isinstance(cell, str) or is_blank(cell):
        return [] if is_blank(cell) else [cell]
    text = re.sub(
        r"\b(\d\d?) ?[x×*] ?([\d.]+(,\d{1,3}\b)?)", lambda times: f" {times[2]} " * int(times[1]), narrow(cell)
    )
    # A comma stays where it may be a decimal mark, or stand before thousands.
    return [part for part in re.split(r"[\s;/|+\[\]()]+|,(?!\d{1,3}\b)", text) if part]


def _with_point(text: str) -> float | None:
    return float(text.replace(",", "")) if _POINT.fullmatch(text) else None


class CellError(ValueError):
    """Why a cell cannot be read. Its text completes the sentence "<column> is ..."."""

    def __init__(self, code: str, text: str, *remedies: Remedy) -> None:
        super().__init__(text)
        self.code, self.remedies = code, remedies

    def at(self, source: str, row: int, site: str, column: str, called: str = "") -> Diagnostic:
        """Return it as a finding in that cell, which messages name by its `column` unless it is `called` otherwise."""
        return replace(
            in_row(self.code, f"{called or column} is {self}", source, row, site, column), remedies=self.remedies
        )


class NumberReader:
    """Reads the numbers of one table. Whether 1.234 is about one or about a thousand follows from the others."""

    def __init__(self, table: Table, cells: Iterable[Cell], reading: Reading) -> None:
        marks, two_ways = set(), []
        for text in dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
            point, comma = readings(text)
            if (point is None) != (comma is None):
                marks.add("comma" if point is None else "point")
            elif point != comma:
                two_ways.append(text)
        # Where commas separate the cells, a point is a decimal point.
        if not marks and table.separator == "," and not any("," in narrow(text) for text in two_ways):
            marks.add("point")
        self._decimal = reading.options.decimal or (marks.pop() if len(marks) == 1 else None)
        thousands = {"point": ",", "comma": "."}.get(self._decimal or "")
        example = next((text for text in two_ways if thousands and thousands in narrow(text)), None)
        if example and not reading.options.decimal:
            value = self._value(example)
            reading.note(
                "decimal-mark", f"{table.source} uses a decimal {self._decimal}, so {example} was read as {value:g}."
            )

    def read(self, cell: Cell, low: float = 0, high: float = LARGEST) -> float:
        """Return the number, or NaN for a blank. Any other cell raises a `CellError`."""
        if is_blank(cell):
            return math.nan
        value = self._value(cell, small=high < 1000)
        if value < low == 0:
            raise CellError("out-of-range", f"{value:g}, but cannot be negative. Correct it.")
        if not low <= value <= high:
            raise CellError("out-of-range", f"{value:g}, but must lie between {low:g} and {high:g}. Correct it.")
        return value + 0.0

    def _value(self, cell: Cell, small: bool = False) -> float:
        if not isinstance(cell, str) and is_number(cell):
            return float(str(cell)) if isinstance(cell, int) else float(cell)  # a huge int overflows
        if isinstance(cell, BrokenCell):
            raise CellError("broken-cell", cell.fault)
        point, comma = readings(cell) if isinstance(cell, str) else (None, None)
        if point is None or comma is None:
            only = comma if point is None else point
            if only is None:
                raise CellError("not-a-number", f"{str(cell)[:40]!r}, which is not a number. Type the number alone.")
            return only
        if point == comma or small:  # a latitude has no thousands
            return min(point, comma, key=abs)
        if self._decimal is None:
            either = Remedy.setting("", decimal="point"), Remedy.setting("", decimal="comma")
            raise CellError("unclear-number", f"{cell!r}, which could mean {point:g} or {comma:g}.", *either)
        return point if self._decimal == "point" else comma
