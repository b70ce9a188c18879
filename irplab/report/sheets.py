"""Tables as the rows of a workbook, with dates, times and shares as cells of those types."""

import re
from datetime import date, timedelta

import pandas as pd

from irplab.core.inputs import shown
from irplab.io.spreadsheets import Estimate, Share

# Only under these titles, since a site may well be called 10:30.
_DATES = {"date", "day", "due", "planned"}
_TIMES = {"time", "arrival", "leaves", "back"}
_SHARES = {"risk", "fill rate", "fill_rate", "service", "vehicle_load"}
_EXACT = {"lat", "lon", "x", "y", "quantity", "load"}  # of which every digit is shown


def plain_rows(frame: pd.DataFrame, digits: int = 12) -> list[list[object]]:
    """Return the header and the rows. Twelve digits keep each figure, and lose the noise of adding decimals."""
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return [list(frame.columns), *([_plain(cell, digits) for cell in row] for row in cells)]


def _plain(cell: object, digits: int) -> object:
    if isinstance(cell, float):
        return float(f"{cell:.{digits}g}")
    return cell if cell is None or isinstance(cell, str | int) else shown(cell)


def typed_rows(frame: pd.DataFrame, digits: int = 12) -> list[list[object]]:
    """Return `plain_rows`, with each cell of the type that it stands for."""
    titles, *rows = plain_rows(frame, digits)
    return [titles, *([_typed(str(title), cell) for title, cell in zip(titles, row, strict=True)] for row in rows)]


def _typed(title: str, cell: object) -> object:
    if isinstance(cell, float):
        if title in _SHARES:
            return Share(cell)
        return cell if title in _EXACT or abs(cell) < 0.01 or cell.is_integer() else Estimate(cell)
    if not isinstance(cell, str):
        return cell
    if title in _DATES and (day := re.fullmatch(r"(?:\w{3} )?(\d{4}-\d\d-\d\d)", cell)):
        return date.fromisoformat(day[1])
    if title in _TIMES and (time := re.fullmatch(r"(\d+):(\d\d)", cell)):
        return timedelta(hours=int(time[1]), minutes=int(time[2]))
    if title in _SHARES and re.fullmatch(r"[\d.]+%", cell):
        return Share(f"{cell[:-1]}e-2")
    return cell
