"""A grid of cells as found in a file, and the record of how it was read."""

from __future__ import annotations

import math
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from irplab.core.errors import InputError
from irplab.core.inputs import Parameter

if TYPE_CHECKING:
    import pandas as pd

Cell = Any  # trimmed text, a number, a date or a time; blank is ""
MOST_CELLS = 10**7

READING_OPTIONS = (
    Parameter("decimal", None, "the decimal mark, where 1.234 could be either", "text", choices=("point", "comma")),
    Parameter("encoding", None, "the encoding of text files, such as cp1250", "text"),
    Parameter("day_first", None, "whether 03/04/2026 is the 3rd of April", "flag"),
)


@dataclass
class Reading:
    """The user's answers where a file is ambiguous, and what the reader has to tell in return."""

    decimal: str | None = None
    encoding: str | None = None
    day_first: bool | None = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Table:
    source: str  # how messages call it
    rows: list[list[Cell]]  # empty rows left out; they may differ in length
    numbers: Sequence[int]  # of those rows, as a spreadsheet would show them
    separator: str | None = None  # for text files
    from_workbook: bool = False

    @classmethod
    def of(cls, source: str, rows: Iterable[Sequence[Cell]], first: int = 1, **details: Any) -> Table:
        kept, numbers = [], []
        for number, row in enumerate(rows, first):
            cells = [cell.strip() if isinstance(cell, str) else "" if _is_missing(cell) else cell for cell in row]
            if cells.count("") < len(cells):
                kept.append(cells)
                numbers.append(number)
        return cls(source, kept, numbers, **details)

    def below(self, header: int) -> Iterator[tuple[int, list[Cell]]]:
        """Number and cells of each row under a header, less comments and repeats of the header."""
        titles = self.rows[header]
        for number, row in zip(self.numbers[header + 1 :], self.rows[header + 1 :], strict=True):
            comment = isinstance(row[0], str) and row[0].startswith("# ") and row.count("") == len(row) - 1
            if not comment and row != titles:
                yield number, row

    @property
    def blank(self) -> str:
        """A workbook's error cells reach us as blanks."""
        return "blank or an error such as #N/A" if self.from_workbook else "blank"


def _is_missing(cell: Cell) -> bool:
    return cell is None or (isinstance(cell, float) and math.isnan(cell))


def from_frame(frame: pd.DataFrame, source: str) -> Table:
    """Rows are numbered as in the saved sheet: the header is row 1."""
    import pandas as pd

    if frame.size > MOST_CELLS:
        raise InputError(f"{source} has more than the limit of {MOST_CELLS:,} cells. Keep only what is needed.")
    header = [" ".join(map(str, title)) if isinstance(title, tuple) else title for title in frame.columns]
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        index = frame.index.to_frame(index=False).astype(object)
        header = ["" if name in header else name for name in frame.index.names] + header
        labels = index.where(index.notna(), "").to_numpy().tolist()
        cells = [label + row for label, row in zip(labels, cells, strict=True)]
    return Table.of(source, [header, *cells], separator=",")


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""


def label(cell: Cell) -> str:
    """A cell as a name. A spreadsheet stores the name 7 as 7.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def name_key(cell: Cell) -> str:
    """Names are the same if they look the same: accents and spaces can be stored in several ways."""
    return " ".join(unicodedata.normalize("NFC", label(cell)).split())
