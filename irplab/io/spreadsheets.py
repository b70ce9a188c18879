"""Writing CSV and xlsx, so that a user's text stays text."""

import csv
import io
import math
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from itertools import accumulate, groupby
from types import MappingProxyType
from typing import Any

from irplab.core.names import Cell

Rows = Sequence[Sequence[Cell]]  # the header first
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_RESERVED = {"history": "sales history"}  # Excel keeps that name for itself, and repairs a workbook that has it
WIDEST = 70  # characters in a column. Longer text runs on in a further line
ONE_PAGE = 220  # characters. A wider sheet would shrink past reading
A4 = 9


class Share(float):
    """A figure that a workbook shows in percent."""


class Estimate(float):
    """A figure that a workbook shows with few decimals, and keeps with all."""


def guarded(text: str) -> str:
    """A CSV cell has no type, so an apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def csv_bytes(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def xlsx_bytes(sheets: Mapping[str, Rows], page_for_each: Mapping[str, int] = MappingProxyType({})) -> bytes:
    """Return a workbook whose sheets print on A4, one page wide where that can be read.

    `page_for_each` gives some sheets a column, each of whose values gets one page: a driver's day, for example.
    """
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:

        @cache
        def style(code: str, is_title: bool = False) -> Any:
            """Text is indented, or it would read as part of the figure to its left."""
            look = {"align": "left", "indent": 1, "text_wrap": not is_title} if code == "@" else {"align": "right"}
            titled = {"bold": True, "bottom": 1} if is_title else {"num_format": code}
            return book.add_format({"valign": "top"} | look | titled)

        for name, rows in sheets.items():
            sheet = book.add_worksheet(_RESERVED.get(name.lower(), name))
            _set_up_pages(sheet, rows, _write(sheet, rows, style), page_for_each.get(name))
    return data.getvalue()


def _write(sheet: Any, rows: Rows, style: Callable[..., Any]) -> int:
    """Fill a sheet, and return its width in characters."""
    widths, codes = [len(str(title)) for title in rows[0]], ["@"] * len(rows[0])
    for r, row in enumerate(rows[1:], 1):
        longest = 0
        for c, cell in enumerate(row):
            if cell is not None and cell == cell:
                codes[c], width = _format_of(cell)
                (sheet.write_string if codes[c] == "@" else sheet.write)(r, c, cell, style(codes[c]))
                widths[c], longest = max(widths[c], min(width, WIDEST)), max(longest, width)
        if longest > WIDEST:  # not every program makes room for the further lines by itself
            sheet.set_row(r, min(15 * math.ceil(longest / (WIDEST - 8)), 400))
    for c, (title, width, code) in enumerate(zip(rows[0], widths, codes, strict=True)):
        sheet.write_string(0, c, str(title), style(code, True))
        sheet.set_column(c, c, width + 3)
    return sum(widths) + 3 * len(widths)


def _format_of(cell: object) -> tuple[str, int]:
    """Return a cell's number format, and about how many characters it then shows."""
    if isinstance(cell, str):
        return "@", len(cell)  # so that 007 typed over it stays 007
    if isinstance(cell, date):
        return "ddd yyyy-mm-dd", 14
    if isinstance(cell, timedelta):
        return "[h]:mm" if cell.days else "hh:mm", 5
    if isinstance(cell, Share):
        return "0.0%", 6
    if isinstance(cell, Estimate):
        return "#,##0.00" if abs(cell) >= 1 else "0.000", len(f"{cell:,.3f}")
    return "General", len(f"{cell:.12g}")


def _set_up_pages(sheet: Any, rows: Rows, width: int, column: int | None) -> None:
    sheet.freeze_panes(1, 0)
    sheet.repeat_rows(0)
    sheet.set_paper(A4)
    sheet.set_header("&L&A&RPage &P")
    pages = [] if column is None else [len(list(same)) for _, same in groupby(row[column] for row in rows[1:])]
    sheet.set_margins(left=0.4, right=0.4)
    sheet.hide_gridlines(0)  # so they are printed too
    if width > max(95, 3 * max(pages, default=0)):  # a row is about as high as three characters are wide
        sheet.set_landscape()
    sheet.set_h_pagebreaks(list(accumulate(pages[:-1], initial=1))[1:])
    if pages or width <= ONE_PAGE:
        sheet.fit_to_pages(1, 1 if len(pages) == 1 else 0)
