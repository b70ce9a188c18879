"""The sites of a problem, and the distances between them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.inputs import Document
from irplab.core.weekdays import CLOSED_DAYS, closed_days_text

if TYPE_CHECKING:
    import pandas as pd

SiteNumbers = int | list[int] | np.ndarray
EARTH_RADIUS = 6371.0  # km
DESCRIPTIONS = ("label", "address")  # the columns of text that are carried to the tables, sheets and maps


def frozen(values: ArrayLike) -> np.ndarray:
    """Return a read-only copy, so that nothing can change a validated problem."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array


@dataclass(frozen=True, eq=False)
class Sites:
    """The validated sites table, depots first. A blank cell is NaN."""

    names: tuple[str, ...]
    depots: int
    columns: Mapping[str, np.ndarray]
    source: str  # the file and rows they came from, for messages
    rows: tuple[int, ...]  # 0 for a depot that has no row
    closed_dates: Mapping[str, tuple[date, ...]] = field(default_factory=dict)  # by name. The column has the weekdays
    skipped: Mapping[str, int] = field(default_factory=dict)  # the names that the user left out, with their rows
    ids: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by a column's title, the name for each cell
    texts: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by column and name, such as the address

    def __len__(self) -> int:
        return len(self.names)

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    def or_blank(self, column: str) -> np.ndarray:
        """Return a copy of `column`, which is all NaN if the table lacks it."""
        return np.array(self.columns.get(column, np.full(len(self), np.nan)))

    def text(self, column: str, site: int) -> str:
        """Return a site's cell in a column of text, which is empty if the table has none."""
        return self.texts.get(column, {}).get(self.names[site], "")

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What a figure calls each site: its label, or else its name."""
        return tuple(self.text("label", site) or name for site, name in enumerate(self.names))

    def described(self, site: int) -> dict[str, str]:
        """Return a site's label and address, for those of the two columns that the table has."""
        return {column: self.text(column, site) for column in DESCRIPTIONS if column in self.texts}

    @property
    def customers(self) -> range:
        return range(self.depots, len(self))

    @cached_property
    def index(self) -> dict[str, int]:
        return {name: site for site, name in enumerate(self.names)}

    def first(self, count: int) -> Sites:
        """Return the depots and the first so many customers."""
        end = self.depots + count
        columns = {name: cells[:end] for name, cells in self.columns.items()}
        return replace(self, names=self.names[:end], columns=columns, rows=self.rows[:end])

    def where(self, site: int) -> str:
        """Return the start of a message about a site."""
        row = f", row {self.rows[site]}" if self.rows[site] else ""
        return f"{self.source}{row} ({self.names[site]})"

    def fault(self, site: int, code: str, text: str, *remedies: Remedy, column: str | None = None) -> Diagnostic:
        """Return an error about one site, which lies in a `column` if it names one."""
        place = {"source": self.source, "table": "sites", "rows": (self.rows[site],), "sites": (self.names[site],)}
        return Diagnostic.error(code, text, *remedies, column=column, **place)

    def doubt(self, site: int, code: str, text: str, *remedies: Remedy, column: str | None = None) -> Diagnostic:
        """Return a warning about one site, which lies in a `column` if it names one."""
        return replace(self.fault(site, code, text, *remedies, column=column), severity="warning")

    def overfull(self, site: int, stock: float, capacity: float) -> Diagnostic:
        """Return the error for an opening stock that does not fit."""
        text = f"stock is {stock:g}, above the capacity of {capacity:g}. Correct either."
        return self.fault(site, "above-capacity", text, column="stock")

    @cached_property
    def points(self) -> np.ndarray | None:
        """Positions in space: (x, y), or on a globe of radius 1. None without coordinates."""
        if "x" in self.columns:
            return np.column_stack([self["x"], self["y"]])
        if "lat" not in self.columns:
            return None
        lat, lon = np.radians(self["lat"]), np.radians(self["lon"])
        return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def direct_distance(self, start: SiteNumbers, end: SiteNumbers) -> np.ndarray:
        """Straight-line distance, or great-circle km, between site numbers (arrays broadcast)."""
        assert self.points is not None
        chord = np.sqrt(sum((axis[start] - axis[end]) ** 2 for axis in self.points.T))
        return chord if "x" in self.columns else 2 * EARTH_RADIUS * np.arcsin(np.minimum(chord / 2, 1))

    def to_records(self) -> list[Document]:
        return [
            {"name": name, "role": "depot" if site < self.depots else "customer"}
            | {column: self._cell(column, site) for column in self.columns}
            | {column: self.text(column, site) or None for column in self.texts}
            for site, name in enumerate(self.names)
        ]

    def to_frame(self) -> pd.DataFrame:
        """Return a copy to look at, or to edit and pass to `problem.replace(sites=...)`."""
        import pandas as pd

        return pd.DataFrame(self.to_records()).astype(dict.fromkeys(self.columns.keys() - {CLOSED_DAYS}, float))

    def _cell(self, column: str, site: int) -> float | str | None:
        if np.isnan(value := self[column][site]):
            return None
        dates = self.closed_dates.get(self.names[site], ())
        return closed_days_text(value, dates) if column == CLOSED_DAYS else float(value)
