"""The sites as a table that can be edited."""

from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from irplab.app import actions
from irplab.app.edited import editable_columns, site_rows
from irplab.app.edits import Edits, Key, stock_column
from irplab.app.views.forms import button, in_words, output, set_visible, small
from irplab.app.views.map import MapPanel
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.inputs import Document
from irplab.core.problem import Problem


class Grid(anywidget.AnyWidget):
    """It sends a message for each entry. As a change of `table`, an entry could be overtaken by a click on Solve."""

    _esm = Path(__file__).with_name("grid.js").read_text("utf-8")
    table = traitlets.Dict().tag(sync=True)
    picked = traitlets.Int(-1).tag(sync=True)


class SitesPanel:
    """anywidget gives a widget two seconds to start, and a page that is still loading can miss those.

    So the grid is made only when it is first wanted, and a notice stands until the browser has the latest rows.
    """

    def __init__(self, act: Act, map_panel: MapPanel) -> None:
        self._act, self._map, self._drawn = act, map_panel, Drawn()
        self._network_drawn = Drawn()
        self._grid: Grid | None = None
        self._table: Document = {"version": 0}
        self.data: Problem | None = None
        self.edits = Edits()
        self._add_depot = button("Add a depot", lambda: self.add(depot=True))
        tools = [button("Add a site", self.add), self._add_depot]
        tools += [button("Undo all edits", lambda: act(actions.undo_site_edits))]
        note = small("Type over a cell, or close a site. Your files stay as they are.")
        late = output("The table has not loaded its latest rows.")
        self._late = widgets.HBox([late, button("Load it again", self._make_grid)]).add_class("irplab-late")
        self._frame = widgets.Box()
        line = widgets.HBox([*tools, note], layout={"align_items": "center", "flex": "none"})
        self.view = widgets.VBox([line, self._frame, self._late])

    @property
    def grid(self) -> Grid:
        return self._grid or self._make_grid()

    def _make_grid(self) -> Grid:
        old, self._grid = self._grid, Grid(table=self._table, layout={"width": "100%"})
        self._grid.on_msg(self._entered)
        self._frame.children = [self._grid]
        set_visible(self._late, True)
        if old is not None:
            old.close()
        return self._grid

    def draw(self, screen: Screen, is_open: bool) -> None:
        self.data, self.edits = screen.found.data, screen.state.entries.data.edits
        set_visible(self._add_depot, screen.model.several_depots)
        if self._drawn.is_new(screen.found, self.edits):
            self._table = {"version": self._table["version"] + 1} | _table(screen)
            if self._grid is not None:
                set_visible(self._late, True)
                self._grid.table = self._table
        if self._network_drawn.is_new(screen.state.entries.data.network):
            self.pick(-1)
        if is_open and self._grid is None:
            self._make_grid()

    def pick(self, row: int) -> None:
        if self._grid is not None:
            self._grid.picked = row

    def move(self, row: int, x: float, y: float) -> None:
        self._map.move(row, x, y)

    def add(self, depot: bool = False) -> None:
        if self.data is not None:
            row = len(self.data.sites) + len(self.edits.added)
            self._act(actions.add_site, self._map.middle(), depot)
            self.pick(row)
            self._map.map.pick(row)  # ready to be dragged

    def _entered(self, _grid: object, message: Any, _buffers: object) -> None:
        """A site goes by its name, so that rows which are out of date cannot change another."""
        if "drawn" in message:
            set_visible(self._late, message["drawn"] != self._table["version"])
        elif all(row["key"] != message["key"] for row in self._table.get("rows", ())):
            self._make_grid()
        elif "closed" in message:
            self._act(actions.close_site, message["key"], message["closed"])
        else:
            self._act(actions.type_cells, message["key"], {message["column"]: message["text"]}, date.today())


def _table(screen: Screen) -> Document:
    data, edits = screen.found.data, screen.state.entries.data.edits
    if data is None:
        return {}
    marks = _marks(screen, data)
    helps = {column.name: column.help for column in data.model.columns} | dict(data.model.texts)
    on_clock = {c.name for c in data.model.columns if c.per_hour == 60 and c.name in ("open", "close")}
    on_clock, columns = on_clock if getattr(data, "in_minutes", True) else set(), editable_columns(data)
    rows = [
        {"key": key, "cells": [_text(row[column], column in on_clock) for column in columns]}
        | {"marks": marks.get(key, {}), "closed": key in edits.closed, "depot": row["role"] == "depot"}
        for key, row in site_rows(data, edits.over(screen.found.listed)).items()
    ]
    return {"columns": [[column, in_words(column), helps.get(column, "")] for column in columns], "rows": rows}


def _marks(screen: Screen, data: Problem) -> dict[Key, Document]:
    """Return by site and column a kind of mark and its message. Of several for one cell, the last counts."""
    morning, found = data.model.morning(data), screen.found
    said = "From the history: the last reading, less the use expected since. Type over it if you know better."
    read = {(site, stock_column(product)): said for site, product in (morning.from_history if morning else ())}
    kinds: dict[str, Mapping[Any, str]] = {
        "read": read,
        "edited": dict.fromkeys(screen.state.entries.data.edits.cells, ""),
    }
    marks: dict[Key, Document] = {}
    for kind, cells in (kinds | {"idle": found.idle, "wrong": found.wrong}).items():
        for (key, column), message in cells.items():
            marks.setdefault(key, {})[column] = [kind, message]
    return marks


def _text(cell: object, on_clock: bool) -> str:
    """Round a cell for the eye. One that nobody edits keeps all its digits."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    return "{:02.0f}:{:02.0f}".format(*divmod(cell, 60)) if on_clock and cell.is_integer() else f"{cell:.8g}"
