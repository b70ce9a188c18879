"""Numbers as people write them: with a decimal point or comma, and with or without thousands separators."""

import math
import re
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real

from irplab.core.inputs import LARGEST
from irplab.io.table import Cell, Reading, Table

_SPACED = re.compile(r"[+-]?[1-9]\d{0,2}([ \u00a0\u202f\u2009'’]\d{3})+([.,]\d*)?")
_POINT = re.compile(r"[+-]?((\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d*)?|\.\d+)([eE][+-]?\d+)?")
_SWAP_MARKS = str.maketrans(".,", ",.")


def readings(text: str) -> tuple[float | None, float | None]:
    """What a text means with a decimal point, and with a decimal comma. None where it is no number."""
    text = text.replace("−", "-")
    if _SPACED.fullmatch(text):
        text = re.sub(r"[^\d.,+-]", "", text)
    return _with_point(text), _with_point(text.translate(_SWAP_MARKS))


def _with_point(text: str) -> float | None:
    return float(text.replace(",", "")) if _POINT.fullmatch(text) else None


class NumberReader:
    """Reads the numbers of one table. Whether 1.234 is about one or about a thousand follows from the others."""

    def __init__(self, table: Table, cells: Iterable[Cell], reading: Reading) -> None:
        self._table = table
        self._readings = {text: readings(text) for text in dict.fromkeys(c for c in cells if isinstance(c, str))}
        self._stated = reading.decimal
        self._decimal = reading.decimal or self._evident_mark()
        self._note_thousands(reading)

    def _evident_mark(self) -> str | None:
        pairs = self._readings.values()
        point = any(p is not None and c is None for p, c in pairs)
        comma = any(p is None and c is not None for p, c in pairs)
        if not point and not comma and self._table.separator == ",":
            # Where commas separate the cells, a point is a decimal point.
            return None if any("," in text for text in self._two_ways()) else "point"
        return None if point == comma else "point" if point else "comma"

    def _two_ways(self) -> list[str]:
        return [text for text, (p, c) in self._readings.items() if None not in (p, c) and p != c]

    def _note_thousands(self, reading: Reading) -> None:
        mark = {"point": ",", "comma": "."}.get(self._decimal or "")
        example = next((text for text in self._two_ways() if mark and mark in text), None)
        if example and not self._stated:
            source, value = self._table.source, self._value(example)
            reading.notes.append(f"{source} uses a decimal {self._decimal}, so {example} was read as {value:g}.")

    def read(self, cell: Cell, low: float = 0, high: float = LARGEST) -> float:
        """The number, or NaN for a blank. A ValueError completes the sentence "<column> is ..."."""
        if cell == "":
            return math.nan
        value = self._value(cell, small=high < 1000)
        if value < low == 0:
            raise ValueError(f"{value:g}, but cannot be negative. Correct it.")
        if not low <= value <= high:
            raise ValueError(f"{value:g}, but must lie between {low:g} and {high:g}. Correct it.")
        return value + 0.0

    def _value(self, cell: Cell, small: bool = False) -> float:
        if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
            return float(str(cell)) if isinstance(cell, int) else float(cell)  # a huge int overflows
        point, comma = (self._readings.get(cell) or readings(cell)) if isinstance(cell, str) else (None, None)
        if point is None or comma is None:
            only = comma if point is None else point
            if only is None:
                raise ValueError(f"{str(cell)[:40]!r}, which is not a number. Type the number alone.")
            return only
        if point == comma or small:  # a latitude has no thousands
            return min(point, comma, key=abs)
        if self._decimal is None:
            raise ValueError(
                f"{cell!r}, which could mean {point:g} or {comma:g}. Set decimal=point or decimal=comma to say which."
            )
        return point if self._decimal == "point" else comma
