"""Writing CSV and xlsx, so that a user's text stays text."""

import csv
import io
import math
from collections.abc import Mapping, Sequence

from irplab.core.names import Cell

Rows = Sequence[Sequence[Cell]]  # the header first
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def guarded(text: str) -> str:
    """A CSV cell has no type, so an apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if text.lstrip("'").startswith(_FORMULA_STARTS) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def csv_bytes(rows: Rows) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows([guarded(cell) if isinstance(cell, str) else cell for cell in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # without the mark, Excel garbles accents


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    import xlsxwriter

    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"in_memory": True}) as book:
        # Text cells are formatted as text, so that 007 typed over one stays 007.
        bold, text = book.add_format({"bold": True, "bottom": 1}), book.add_format({"num_format": "@"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, str):
                        sheet.write_string(r, c, cell, text if r else bold)
                    elif cell is not None and not math.isnan(cell):
                        sheet.write(r, c, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofit()
    return data.getvalue()
