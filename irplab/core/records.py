"""Long tables with a record in each row, such as demand by site and period."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from irplab.core.diagnostics import Diagnostic, in_row
from irplab.core.inputs import Column, Document
from irplab.core.names import Cell

if TYPE_CHECKING:
    import pandas as pd

MOST_PERIODS = 366
STOCK_IN_PERCENT = "stock (%)"  # the column stock, where its title says that it is a share of the capacity


class How(StrEnum):
    """Why a column was taken as it was. Saved problems hold these words."""

    TOLD = "as you said"
    TITLE = "by its title"
    WORDS = "by the words of its title"
    PART_OF_TITLE = "guessed from part of its title"
    CONTENT = "guessed from what it holds"
    SITE_NAMES = "it holds the sites' names"
    DATES = "it holds dates"
    TITLE_IS_PRODUCT = "its title is the product"
    TITLE_IS_SITE = "its title is a site"
    TITLE_IS_DATE = "its title is a date"
    ABSENT = "there is no such column"
    # What an unused column holds.
    NUMBERS = "numbers"
    TEXT = "text"
    TIMES = "times"
    LABELS = "holds labels"


GUESSES = (How.PART_OF_TITLE, How.CONTENT)


class ColumnRead(NamedTuple):
    """How one column of a user's table was taken."""

    table: str  # such as sites or history
    source: str  # its file
    title: str
    unit: str
    name: str | None  # ours; None if it is unused
    how: str  # one of `How`, or another reason why it is unused


@dataclass(frozen=True)
class Layout:
    """How a model declares such a table."""

    labels: tuple[str, ...]  # the columns of text. The one called "site" must name a site
    numbers: tuple[Column, ...]
    key: tuple[str, ...]  # no two rows may agree in all of these
    replaces: tuple[str, ...] = ()  # columns of the sites table that may then be left out
    optional_labels: tuple[str, ...] = ()  # further columns of text, which may be absent or blank
    lists: tuple[str, ...] = ()  # those of them that hold some positive numbers, as in 12000 8000 8000
    aliases: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # further titles that a column may have here
    takes_percent: bool = False  # whether the model converts a stock in percent
    sums_twins: bool = False  # whether two rows with one key may be two tanks of one product, and are added up


@dataclass(frozen=True)
class Records:
    """A validated table. A blank cell is None. Two tables are equal if their cells are."""

    columns: Mapping[str, tuple[Cell, ...]]
    source: str = field(compare=False)  # the file and rows they came from, for messages
    rows: tuple[int, ...] = field(compare=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: str) -> tuple[Cell, ...]:
        """An optional column that is absent is blank."""
        return self.columns.get(column, (None,) * len(self))

    def __iter__(self) -> Iterator[Document]:
        return (dict(zip(self.columns, cells, strict=True)) for cells in zip(*self.columns.values(), strict=True))

    def of_sites(self, names: Container[str]) -> Records:
        """Return only the records of these sites."""
        return self.where_true([site is None or site in names for site in self["site"]])

    def where_true(self, is_kept: Sequence[bool]) -> Records:
        """Return only the records for which `is_kept` says so."""
        kept = [record for record in range(len(self)) if is_kept[record]]
        columns = {name: tuple(cells[record] for record in kept) for name, cells in self.columns.items()}
        return Records(columns, self.source, tuple(self.rows[record] for record in kept))

    def where(self, record: int) -> str:
        """Return the start of a message about a record."""
        return f"{self.source}, row {self.rows[record]}"

    def fault(self, record: int, code: str, text: str, column: str | None = None) -> Diagnostic:
        """Return an error about one record, which lies in a `column` if it names one."""
        return in_row(code, text, self.source, self.rows[record], column=column)

    def to_frame(self) -> pd.DataFrame:
        """Return a copy to look at, or to edit and pass to `problem.replace`."""
        import pandas as pd

        return pd.DataFrame(list(self))


PERIOD_COLUMN = Column("period", "counted from 1", low=1, high=MOST_PERIODS, whole=True)
