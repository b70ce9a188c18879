"""A grid of cells as found in a file."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.names import Cell

if TYPE_CHECKING:
    import pandas as pd

MOST_CELLS = 10**7
_BATCH = 500  # rows. With more at a time, the garbage collector takes longer than the reading
_MOST_SHARED = 100_000


@dataclass(frozen=True)
class BrokenCell:
    """A workbook's cell that has no value: an error such as #N/A, or a formula that was never calculated."""

    place: str  # such as B2
    content: str

    def __str__(self) -> str:
        return self.content

    @property
    def fault(self) -> str:
        """Completes the sentence "<column> is ..."."""
        if self.content.startswith("="):
            return (
                f"the formula {self.content[:60]} in cell {self.place}, which was never calculated. "
                "Recalculate the workbook in a spreadsheet program and save it, or type the value."
            )
        return f"the error {self.content} in cell {self.place}. Correct its formula, or type the value."


class Rows:
    """Rows that may differ in length, end to end in one array. A list for each would take ten times the memory."""

    def __init__(self, cells: np.ndarray, lengths: np.ndarray) -> None:
        self.cells, self.lengths = cells, lengths
        self.starts = np.cumsum(lengths) - lengths

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, row: int) -> list[Cell]:
        return self.cells[self.starts[row] : self.starts[row] + self.lengths[row]].tolist()

    def __iter__(self) -> Iterator[list[Cell]]:
        return (self[row] for row in range(len(self)))

    def column(self, column: int, rows: np.ndarray) -> np.ndarray:
        """Return the cells of the given rows in one column. A row that ends before it has a blank."""
        found = np.full(len(rows), "", dtype=object)
        reaches = self.lengths[rows] > column
        found[reaches] = self.cells[self.starts[rows[reaches]] + column]
        return found


@dataclass(frozen=True, eq=False)
class Table:
    source: str  # how messages call it
    rows: Rows  # empty rows left out
    numbers: np.ndarray  # of those rows, as a spreadsheet would show them
    separator: str | None = None  # for text files
    ours: bool = False  # irplab made it from a checked problem, so nothing in it is to be guessed
    findings: tuple[Diagnostic, ...] = ()  # to be told if the table is used
    as_written: Rows | None = None  # its rows, where the setting `cells` has changed some
    parts: tuple[tuple[str, int], ...] = ()  # if it is of several files: each, with what is added to its rows' numbers

    @classmethod
    def of(cls, source: str, rows: Iterable[Sequence[Cell]], first: int = 1, **details: Any) -> Table:
        """Make a table from rows of any cells, numbered from `first`. `details` are the other fields."""
        rows, cells, lengths, filled = iter(rows), [], [], []
        shared: dict[str, str] = {}  # a history repeats its names and dates, and one copy of each will do
        while batch := list(islice(rows, _BATCH)):
            sizes = np.fromiter(map(len, batch), np.int64, len(batch))
            tidied = _tidied(list(chain.from_iterable(batch)), shared)
            row_of_cell = np.repeat(np.arange(len(batch)), sizes)
            has_content = np.bincount(row_of_cell[tidied != ""], minlength=len(batch)) > 0
            cells.append(tidied[has_content[row_of_cell]])
            lengths.append(sizes[has_content])
            filled.append(has_content)
        if not cells:
            return cls(source, Rows(np.empty(0, object), np.empty(0, int)), np.empty(0, int), **details)
        numbers = first + np.flatnonzero(np.concatenate(filled))
        return cls(source, Rows(np.concatenate(cells), np.concatenate(lengths)), numbers, **details)

    @classmethod
    def numbered(cls, source: str, rows: Sequence[Sequence[Cell]], numbers: Sequence[int], **details: Any) -> Table:
        """Make a table from rows that each have their own number, such as that of a line in a file."""
        table = cls.of(source, rows, first=0)
        return cls(source, table.rows, np.array(numbers)[table.numbers], **details)

    def top(self, count: int) -> list[list[Cell]]:
        """Return the first so many rows."""
        return list(islice(self.rows, count))

    def below(self, header: int) -> np.ndarray:
        """Return the rows under a header, less comments and repeats of the header."""
        titles, rows = self.rows[header], np.arange(header + 1, len(self.rows))
        firsts = Distinct.of(self.rows.column(0, rows))
        suspects = rows[firsts.where(lambda cell: cell == titles[0] or _is_comment(cell))]
        skipped = []
        for row in suspects.tolist():
            cells = self.rows[row]
            if cells == titles or (_is_comment(cells[0]) and cells.count("") == len(cells) - 1):
                skipped.append(row - header - 1)
        return np.delete(rows, skipped)


class Distinct(NamedTuple):
    """A column as its distinct cells, so that a long one can be read by reading each of those once."""

    cells: list[Cell]
    codes: np.ndarray  # for each row, which of `cells` it has

    @classmethod
    def of(cls, column: Iterable[Cell]) -> Distinct:
        cells = list(column)
        code = {cell: number for number, cell in enumerate(dict.fromkeys(cells))}
        return cls(list(code), np.fromiter(map(code.__getitem__, cells), np.int32, len(cells)))

    def by_row(self, values: Iterable[object], kind: type) -> np.ndarray:
        """Turn a value for each distinct cell into one for each row."""
        return np.fromiter(values, kind, len(self.cells))[self.codes]

    def where(self, test: Callable[[Cell], object]) -> np.ndarray:
        """Return, for each row, whether `test(cell)` is true."""
        return self.by_row(map(test, self.cells), bool)


def _tidied(cells: list[Cell], shared: dict[str, str]) -> np.ndarray:
    try:
        cells = list(map(str.strip, cells))
    except TypeError:  # not all are text
        cells = list(map(_tidy, cells))
    else:
        if len(shared) > _MOST_SHARED:
            shared.clear()
        cells = list(map(shared.setdefault, cells, cells))
    return np.fromiter(cells, object, len(cells))


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, str):
        return cell.strip()
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return cell if isinstance(cell, Hashable) and not isinstance(cell, tuple) else str(cell)


def _is_comment(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith("# ")


def from_frame(frame: pd.DataFrame, source: str) -> Table:
    """Rows are numbered as in the saved sheet: the header is row 1."""
    import pandas as pd

    if frame.size > MOST_CELLS:
        raise InputError(f"{source} has more than the limit of {MOST_CELLS:,} cells. Keep only what is needed.")
    header: list[Cell] = [" ".join(map(str, title)) if isinstance(title, tuple) else title for title in frame.columns]
    parts = [frame]
    if not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None:
        header = ["" if name in header else name for name in frame.index.names] + header
        parts.insert(0, frame.index.to_frame(index=False))
    cells = np.hstack([part.astype(object).where(part.notna(), "").to_numpy(object) for part in parts])
    return Table.of(source, chain([header], (row.tolist() for row in cells)), separator=",")


def cell_at(row: list[Cell], column: int) -> Cell:
    return row[column] if column < len(row) else ""
