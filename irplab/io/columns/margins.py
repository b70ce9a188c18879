"""Rows that stand in a table but are no records: units under the header, and totals at the foot."""

import math
import re
from collections.abc import Sequence

import numpy as np

from irplab.core.names import Cell, label, loose_key
from irplab.io.columns.titles import concepts, plain_unit
from irplab.io.tables.numbers import is_blank, is_number, is_text, readings
from irplab.io.tables.table import Distinct, Table, cell_at

_UNITS = re.compile(r".*(/|\bper\b).*|°.?|deg\w*|km|m|mi|min\w*|h|hours?|hh:mm|days?|pcs|pieces|units?|[€$£]|eur|usd")
_NO_UNIT = re.compile(r"#[A-Z]|\d+[-/.]\d")  # a spreadsheet's error, a date or a fraction, which only a record has
_TOTAL = re.compile(
    r"((grand|sub) ?)?(totals?|sum|totaal|som|summe|gesamt\w*|insgesamt|somme|suma|totale|celkem|razem|(genel )?toplam"
    r"|итого|всего|合計|総計|合计)( general| général| result)?\W*"
)
_SAMPLE = 20  # rows that show what a column holds


def is_units_row(table: Table, header: int, body: np.ndarray) -> bool:
    """Return whether the first row of `body` has units, and no numbers, above columns of numbers."""
    if len(body) < 2:
        return False
    titles, first = table.rows[header], table.rows[body[0]]
    # A title that is merged over both rows stands in both.
    cells = ["" if cell == cell_at(titles, column) else cell for column, cell in enumerate(first)]
    numeric = [_mostly_numbers(table.rows.column(column, body[1 : _SAMPLE + 1])) for column in range(len(cells))]
    units = [cell for cell, over_numbers in zip(cells, numeric, strict=True) if over_numbers and is_text(cell)]
    if not units or any(map(is_number, cells)) or any(not isinstance(cell, str) for cell in cells):
        return False
    if any(_NO_UNIT.match(label(cell)) for cell in cells):
        return False
    unnamed = all(is_blank(cell) for cell, over_numbers in zip(cells, numeric, strict=True) if not over_numbers)
    # Beside a name, brackets alone make no unit: the row may be a site's, with a remark such as (closed).
    known = [_is_unit(loose_key(cell).strip("()[] ")) for cell in units]
    in_brackets = [loose_key(cell).startswith(("(", "[")) for cell in units]
    return unnamed or (any(known) and all(map(max, known, in_brackets)))


def _is_unit(text: str) -> bool:
    return bool(plain_unit(text) or _UNITS.fullmatch(text))


def _mostly_numbers(cells: np.ndarray) -> bool:
    """Times count too: their unit may be hh:mm."""
    filled = [cell for cell in cells if not is_blank(cell)]
    numbers = [cell for cell in filled if is_number(cell) or re.fullmatch(r"\d+:\d\d(:\d\d)?", label(cell))]
    return len(numbers) > len(filled) / 2


def says_total(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_TOTAL.fullmatch(loose_key(cell)))


def is_totals_row(table: Table, body: np.ndarray, keys: Sequence[int]) -> bool:
    """Return whether the last row of `body` sums up the others. `keys` are the columns that every record must fill.

    It takes two signs of three: a word for a total, the sums, and a key left out. One is too few, since a filling
    station may be called Total, and one site may sell as much as the others together.
    """
    if len(body) < 3:
        return False
    last, above = table.rows[body[-1]], body[:-1]
    if any(isinstance(cell, str) and "depot" in concepts(cell) for cell in last):
        return False  # its supply is often the sum of all demand
    has_word = any(map(says_total, last))
    odd = [key for key in keys if _stands_out(cell_at(last, key), table.rows.column(key, above[-_SAMPLE:]))]
    # Among numbered sites one may have a name, but then its other keys are as usual.
    lacks_key = any(cell_at(last, key) == "" for key in odd) or 0 < len(odd) == len(keys)
    if has_word == lacks_key:
        return has_word
    figures = [column for column, cell in enumerate(last) if is_number(cell) and any(_values(cell))]
    sums = [column for column in figures if _adds_up(last[column], table.rows.column(column, above))]
    return bool(set(sums) - set(keys)) if has_word else len(sums) > len(figures) / 2


def _stands_out(cell: Cell, above: np.ndarray) -> bool:
    """Return whether a cell is blank where the others are filled, or a word where they have dates or numbers."""
    if cell == "":
        return all(other != "" for other in above)
    has_digit = [bool(re.search(r"\d", label(each))) for each in (cell, *above)]
    return not has_digit[0] and all(has_digit[1:]) and not any(label(other)[0].isalpha() for other in above)


def _values(cell: Cell) -> tuple[float, float]:
    """Return a cell's value with a decimal point, and with a decimal comma. What is no number adds nothing."""
    point, comma = readings(label(cell)) if is_number(cell) else (0.0, 0.0)
    return point or comma or 0.0, comma or point or 0.0


def _adds_up(total: Cell, above: np.ndarray) -> bool:
    """The first row may be a depot that the sum leaves out, and the figures may be rounded."""
    distinct = Distinct.of(above)
    for mark, stated in enumerate(_values(total)):
        figures = distinct.by_row((_values(cell)[mark] for cell in distinct.cells), float)
        if any(math.isclose(stated, sum(part.tolist()), rel_tol=0.005) for part in (figures, figures[1:])):
            return True
    return False
