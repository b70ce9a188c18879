"""The sites as a table that can be edited."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from irplab.core.inputs import LARGEST, Document
from irplab.core.problem import Problem
from irplab.report.live_map.route_map import places_of
from irplab.report.live_map.shapes import Place
from irplab.teach.forms import button, set_visible, small
from irplab.teach.page.edits import POSITION, Edits, Key, Marks, editable_columns


class Grid(anywidget.AnyWidget):
    """It sends a message for each entry. As a change of `table`, an entry could be overtaken by a click on Solve."""

    _esm = Path(__file__).with_name("grid.js").read_text("utf-8")
    table = traitlets.Dict().tag(sync=True)
    picked = traitlets.Int(-1).tag(sync=True)


class SitesTable:
    """`changed` is called after each edit, and `middle` gives the position for a new site."""

    def __init__(self, changed: Callable[[], None], middle: Callable[[], tuple[float, float]]) -> None:
        self._changed, self._middle = changed, middle
        self.data: Problem | None = None
        self.edits = Edits()
        self.grid = Grid()
        self.grid.on_msg(self._entered)
        self._add_depot = button("Add a depot", lambda: self.add(depot=True))
        tools = [button("Add a site", self.add), self._add_depot, button("Undo all edits", lambda: self._edit(Edits()))]
        note = small("Type over a cell, or close a site. Your files stay as they are.")
        self.view = widgets.VBox([widgets.HBox([*tools, note], layout={"align_items": "center"}), self.grid])

    def show(self, data: Problem | None, wrong: Marks | None = None, idle: Marks | None = None) -> None:
        """`wrong` cells are red, and `idle` ones, which have no effect, are yellow."""
        self.data = data
        if data is None:
            self.grid.table = {}
            return
        set_visible(self._add_depot, data.model.several_depots)
        marks: dict[Key, Document] = {}
        for kind, cells in [("edited", dict.fromkeys(self.edits.cells, "")), ("idle", idle), ("wrong", wrong)]:
            for (key, column), message in (cells or {}).items():
                marks.setdefault(key, {})[column] = [kind, message]
        columns, helps = editable_columns(data), {column.name: column.help for column in data.model.columns}
        helps |= data.model.texts
        on_clock = {c.name for c in data.model.columns if c.per_hour == 60 and c.name in ("open", "close")}
        on_clock = on_clock if getattr(data, "in_minutes", True) else set()
        rows = [
            {"cells": [_text(row[column], column in on_clock) for column in columns], "marks": marks.get(key, {})}
            | {"closed": key in self.edits.closed, "depot": row["role"] == "depot"}
            for key, row in self.edits.rows(data).items()
        ]
        self.grid.table = {"columns": [[column, helps.get(column, "")] for column in columns], "rows": rows}

    def places(self) -> list[Place]:
        """Return the places for the map, in the order of the rows. A position that cannot be read is NaN."""
        assert self.data is not None
        as_read, found = {place.name: place for place in places_of(self.data)}, []
        for key, row in self.edits.rows(self.data).items():
            if axes := self._axes():
                x, y = (_number(row[axis]) for axis in axes)
            else:
                x, y = as_read[key][1:3] if isinstance(key, str) else (math.nan, math.nan)
            label, address = (row.get(column) or "" for column in ("label", "address"))
            found.append(
                Place(str(row["name"]), x, y, row["role"] == "depot", key in self.edits.closed, label, address)
            )
        return found

    @property
    def can_move(self) -> bool:
        return bool(self._axes())

    def move(self, row: int, x: float, y: float) -> None:
        self._edit(self.edits.typing(self._key(row), **dict(zip(self._axes(), map(str, (x, y)), strict=True))))

    def add(self, depot: bool = False) -> None:
        if self.data is not None:
            edits = self.edits.adding(depot)
            self.grid.picked = len(self.data.sites) + len(edits.added) - 1
            self._edit(edits.typing(edits.added[-1], **dict(zip(self._axes(), map(str, self._middle()), strict=False))))

    def _axes(self) -> tuple[str, ...]:
        has = set(POSITION) & set(self.data.sites.columns if self.data else ())
        return ("lon", "lat") if "lat" in has else ("x", "y") if has else ()

    def _key(self, row: int) -> Key:
        assert self.data is not None
        return list[Key]([*self.data.sites.names, *self.edits.added])[row]

    def _entered(self, _grid: object, message: Any, _buffers: object) -> None:
        if "closed" in message:
            self._edit(self.edits.closing(self._key(message["row"]), message["closed"]))
        else:
            self._edit(self.edits.typing(self._key(message["row"]), **{message["column"]: message["text"]}))

    def _edit(self, edits: Edits) -> None:
        self.edits = edits
        self._changed()


def _text(cell: object, on_clock: bool) -> str:
    """Round a cell for the eye. One that nobody edits keeps all its digits."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    return "{:02.0f}:{:02.0f}".format(*divmod(cell, 60)) if on_clock and cell.is_integer() else f"{cell:.8g}"


def _number(cell: object) -> float:
    try:
        number = float(str(cell).replace(",", "."))
    except ValueError:
        return math.nan
    return number if abs(number) <= LARGEST else math.nan
