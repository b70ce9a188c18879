"""Numbers and tables as people read them, in a terminal and in HTML."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable
from datetime import date
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import pandas as pd


def _decimals(value: float) -> int:
    """Return enough decimals for three significant digits, so that tonnes read as well as grams."""
    return max(0, 2 - math.floor(math.log10(abs(value)))) if value and math.isfinite(value) else 0


def amount(value: float) -> str:
    """Return a computed quantity: whole from 100 up, three significant digits below."""
    text = f"{value + 0.0:.{min(_decimals(value), 12)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def amount_needed(value: float) -> str:
    """Return a quantity as `amount` does, but rounded up: typing this number back in must be enough."""
    scale = 10 ** _decimals(value)
    return amount(math.ceil(value * scale * (1 - 1e-12)) / scale)


def _cells(frame: pd.DataFrame) -> list[list[str]]:
    rows = frame.itertuples(index=False)
    return [[_cell(cell) for cell in row] for row in rows]


def _cell(cell: object) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else amount(cell)
    return str(cell)


def text_table(frame: pd.DataFrame, widest: int = 60) -> str:
    """Return a table in aligned columns. Long cells, such as routes, run on over several lines."""
    lines = [[str(column) for column in frame.columns]]
    for row in _cells(frame):
        wrapped = [textwrap.wrap(cell, widest, break_on_hyphens=False) or [""] for cell in row]
        for line in range(max(map(len, wrapped))):
            lines.append([cell[line] if line < len(cell) else "" for cell in wrapped])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    aligns = [">" if dtype.kind in "if" else "<" for dtype in frame.dtypes]
    return "\n".join(
        "  ".join(f"{cell:{a}{w}}" for cell, a, w in zip(line, aligns, widths, strict=True)).rstrip() for line in lines
    )


def html_text(text: str) -> str:
    """Return text that stays text. Each $ gets an element of its own, or Jupyter would pair them as maths."""
    return escape(text).replace("$", "<span>$</span>")


def html_table(frame: pd.DataFrame) -> str:
    aligns = ["right" if dtype.kind in "if" else "left" for dtype in frame.dtypes]

    def row(tag: str, cells: list[str]) -> str:
        pairs = zip(cells, aligns, strict=True)
        inner = "".join(f'<{tag} style="text-align:{a}">{html_text(cell)}</{tag}>' for cell, a in pairs)
        return f"<tr>{inner}</tr>"

    head = row("th", [str(column) for column in frame.columns])
    body = "\n".join(row("td", cells) for cells in _cells(frame))
    return f"<table><thead>{head}</thead><tbody>{body}</tbody></table>"


DRIVEN_PAST = "driven past"  # a site may lie on a route only because the way through it is shorter


def stop_amount(quantity: float) -> str:
    """Return what a route's text says at a stop."""
    return amount(quantity) if quantity else DRIVEN_PAST


def with_stops_noted(plan: pd.DataFrame) -> pd.DataFrame:
    """Return a plan table with a column `note`, if it has a stop that gets nothing."""
    empty = plan["quantity"] == 0
    return plan.assign(note=empty.map({True: DRIVEN_PAST, False: ""})) if empty.any() else plan


def plan_frame(plan: object) -> pd.DataFrame:
    """Return any plan of dicts and lists as a table, with a row for each of its innermost entries."""
    import pandas as pd

    def rows(entry: object, name: str) -> list[dict[str, object]]:
        if isinstance(entry, list | tuple):
            return [row for item in entry for row in rows(item, name)]
        if not isinstance(entry, dict):
            return [{name: entry}]
        nested = {key: value for key, value in entry.items() if isinstance(value, dict | list | tuple)}
        cells = {key: value for key, value in entry.items() if key not in nested}
        inner = [cells | row for key, value in nested.items() for row in rows(value, key)]
        return inner or ([cells] if cells else [])

    return pd.DataFrame(rows(plan, "plan"))


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, as in "1 day" and "3 days"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def day_in_words(day: date) -> str:
    """Return a date with its weekday, as in Mon 2026-03-02."""
    return f"{day.ctime()[:3]} {day}"


def money(value: float) -> str:
    """Return a cost as `amount` does, with the thousands marked off."""
    return f"{value:,.0f}" if abs(value) >= 1000 else amount(value)


def percent(share: float) -> str:
    """Return a level of service. It says 100% only if nothing is missed."""
    if share > 1 - 1e-9:
        return "100%"
    digits = 1 if share <= 0.999 else math.ceil(-math.log10(1 - share) - 1e-6) - 2  # to show what is missed
    return f"{share:.{digits}%}"


def listing(items: Iterable[object], most: int = 10) -> str:
    """Items separated by commas, cut short where there are many."""
    words = [str(item) for item in items]
    return ", ".join(words[:most]) + (f" and {len(words) - most:,} more" if len(words) > most else "")
