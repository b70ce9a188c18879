"""Dates in their usual spellings."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from functools import lru_cache

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.inputs import narrow
from irplab.core.names import Cell, label
from irplab.io.reading import Reading
from irplab.io.tables.numbers import is_number

# Spelt out, because the standard library's names follow the machine's language.
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_TIME = re.compile(r"[ t,]+\d{1,2}:\d\d.*$")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*")


def read_dates(cells: Iterable[Cell], source: str, reading: Reading) -> dict[Cell, date | None]:
    """Return the date of each distinct cell, or None. Whether the day comes first follows from all cells together."""
    options = {cell: _readings(cell) for cell in dict.fromkeys(cells)}
    day_first = reading.options.day_first
    if day_first is None:
        by_day = next((cell for cell, (dmy, mdy) in options.items() if dmy and not mdy), None)
        by_month = next((cell for cell, (dmy, mdy) in options.items() if mdy and not dmy), None)
        if by_day and by_month:
            text = f"{source}: {by_day!r} has the day first, but {by_month!r} the month. Write all dates one way."
            remedy = Remedy.setting("To have the others listed", day_first=None)
            raise InputError(Diagnostic.error("mixed-dates", text, remedy))
        unclear = next((cell for cell, (dmy, mdy) in options.items() if dmy != mdy), None)
        if unclear and not by_day and not by_month:
            dmy, mdy = options[unclear]
            text = f"{source}: day and month cannot be told apart: {unclear!r} could be {dmy} or {mdy}."
            either = Remedy.setting("", day_first=True), Remedy.setting("", day_first=False)
            raise InputError(Diagnostic.error("unclear-dates", text, *either))
        day_first = not by_month
        if unclear:
            first = "day" if day_first else "month"
            reading.note("date-order", f"{source}: dates have the {first} first, as {by_day or by_month!r} shows.")
    return {cell: dmy if day_first else mdy for cell, (dmy, mdy) in options.items()}


def is_date(cell: Cell) -> bool:
    return _readings(cell) != (None, None)


def says_date(cell: Cell) -> bool:
    """A plain number may be a spreadsheet's count of days, but only a title can tell."""
    return not is_number(cell) and is_date(cell)


def read_minutes(cell: Cell, alone: bool = False) -> float | None:
    """Return the time of day in a date's cell, in minutes. A time that stands `alone` may also be a number of hours."""
    if isinstance(cell, datetime):
        return 60 * cell.hour + cell.minute + cell.second / 60
    text = narrow(label(cell)[:60]).lower()
    if clock := re.search(r"(?<![\d:+])(\d{1,2}):([0-5]\d)(?::([0-5]\d)[.\d]*)?\s*([ap](?=\.?m))?", text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] == "p") if clock[4] else int(clock[1])
        minutes = 60 * hour + int(clock[2]) + int(clock[3] or 0) / 60
    elif alone and re.fullmatch(r"\d{1,2}", text):
        minutes = 60 * int(text)
    elif days := re.fullmatch(r"(0|[2-6]\d{4})[.,](\d+)", text):  # a spreadsheet's count of days
        minutes = round(1440 * float(f"0.{days[2]}"), 2)
    else:
        return None
    return minutes if minutes <= 1440 else None


def _readings(cell: Cell) -> tuple[date | None, date | None]:
    """Return the date if the day comes first, and if the month does. Most spellings leave no choice."""
    if isinstance(cell, date):
        day = cell.date() if isinstance(cell, datetime) else cell
        return day, day
    return _text_readings(_TIME.sub("", narrow(label(cell)[:60]).lower()))


@lru_cache(maxsize=4096)  # a log with times of day has each date many times
def _text_readings(text: str) -> tuple[date | None, date | None]:
    text = _WEEKDAY.sub("", re.sub("[年月日]", " ", text).strip())
    if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", text):  # a spreadsheet's count of days
        day = date(1899, 12, 30) + timedelta(int(text[:5]))
        return day, day
    if re.fullmatch(r"(19|20)\d\d-\d\d", text):  # a month, as monthly sums have it
        text += "-01"
    if compact := re.fullmatch(r"(\d{4})(\d\d)(\d\d)", text):
        text = "-".join(compact.groups())
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    if len(parts) != 3:
        return None, None
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        return (_date(first, second, third),) * 2
    if not first.isdecimal():
        return (_date(third, first, second),) * 2
    if not second.isdecimal():
        return (_date(third, second, first),) * 2
    return _date(third, second, first), _date(third, first, second)


def _date(year: str, month: str, day: str) -> date | None:
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3]) + 1
        return date(int(year) + 2000 * (len(year) == 2), number, int(day)) if len(year) in (2, 4) else None
    except (ValueError, OverflowError):
        return None
