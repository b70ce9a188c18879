"""A dropdown for each of our columns, with the titles of the reader's table."""

from collections.abc import Callable

import ipywidgets as widgets

from irplab.core.model import Model
from irplab.core.text import html_text
from irplab.io.reading import Placing
from irplab.teach.forms import row, set_class, set_visible

_AUTOMATIC = "\n"  # no title can be this
_MOST_TITLES = 200  # a wide history has one for each site or day
_MOST_UNUSED = 12  # beyond these, a column is placed among the others
_MEANINGS = {
    "name": "what the site is called",
    "role": "depot or customer",
    "lat": "latitude, in degrees",
    "lon": "longitude, in degrees",
    "x": "position on a plane",
    "y": "position on a plane",
    "site": "its name, as in the sites table",
    "date": "the day, perhaps with a time",
    "quantity": "what was sold or delivered, or the level that was read",
}


class Columns:
    """Those that could not be placed, or were placed by the reader, stand in `view`. The rest are in `others`."""

    def __init__(self, changed: Callable[[], None]) -> None:
        self._changed = changed
        self._by_file: dict[tuple[str, str], dict[str, str]] = {}  # by table and file name: a title, or "", by our name
        self._said: dict[str, dict[str, str]] = {}  # the same by table, for the files on show
        self._shown: object = None
        self.view, self.others = widgets.VBox(layout={"flex": "none"}), widgets.VBox()

    def settings(self, files: dict[str, str]) -> dict[str, str]:
        """Return the chosen columns as `load` takes them. `files` has the name of each table's file."""
        said = {table: self._by_file.get((table, file), {}) for table, file in files.items()}
        return {f"columns.{table}.{name}": title for table in said for name, title in said[table].items()}

    def enter(self, table: str, name: str, title: str) -> None:
        """Take `title` as the column `name`, as if it had been chosen, but without a call of `changed`."""
        self._said.get(table, {})[name] = title

    def forget(self) -> None:
        self._by_file.clear()

    def show(self, model: Model, placings: dict[str, Placing], files: dict[str, str]) -> None:
        self._said = {table: self._by_file.setdefault((table, file), {}) for table, file in files.items()}
        if (to_show := (placings, self.settings(files))) == self._shown:
            return
        self._shown = to_show
        meanings, asked, others = _MEANINGS | {column.name: column.help for column in model.columns}, [], []
        for placing in placings.values():
            urgent = [name for name in placing.names if name in placing.lacking or name in self._said[placing.table]]
            if {"x", "y", "lat", "lon"} & set(placing.lacking):  # either pair will do
                urgent = list(dict.fromkeys([*urgent, "lat", "lon", "x", "y"]))
            asked += self._by_name(placing, urgent, meanings) + (
                [] if placing.lacking else self._by_title(placing, meanings)
            )
            others += self._by_name(placing, [name for name in placing.names if name not in urgent], meanings)
        self.view.children, self.others.children = asked, others
        set_visible(self.view, asked)

    def _by_name(self, placing: Placing, names: list[str], meanings: dict[str, str]) -> list[widgets.Widget]:
        rows = [row(name, self._dropdown(placing, name), note=meanings.get(name, "")) for name in names]
        return [widgets.HTML(f"<b>Which column of {html_text(placing.source)} is</b>"), *rows] if rows else []

    def _by_title(self, placing: Placing, meanings: dict[str, str]) -> list[widgets.Widget]:
        """Return a dropdown for each of the reader's columns that is not used."""
        options = [
            ("(not used)", ""),
            *((f"{name}: {meanings.get(name, '')}".rstrip(": "), name) for name in placing.names),
        ]
        rows: list[widgets.Widget] = []
        for place, title in enumerate(placing.titles):
            if title and place not in placing.placed.values() and len(rows) < _MOST_UNUSED:
                dropdown = widgets.Dropdown(options=options, layout={"width": "26em"}).add_class("irplab-unplaced")
                called = _called(placing.titles, place)
                dropdown.observe(
                    lambda change, called=called: self._say((placing.table, change["new"]), called), "value"
                )
                rows.append(row(title, dropdown))
        return (
            [widgets.HTML(f"<b>Columns of {html_text(placing.source)} that were not placed</b>"), *rows] if rows else []
        )

    def _dropdown(self, placing: Placing, name: str) -> widgets.Widget:
        titles, key = placing.titles[:_MOST_TITLES], (placing.table, name)
        options = [
            (title or f"column {place + 1}", _called(placing.titles, place)) for place, title in enumerate(titles)
        ]
        if name in self._said[placing.table]:
            automatic = "(find it for me)"
        elif name in placing.placed:
            automatic = f"({placing.titles[placing.placed[name]]})"
        else:
            automatic = "(choose)" if name in placing.lacking else "(not found)"
        options = [(automatic, _AUTOMATIC), *options, ("there is none", "")]
        said = self._said[placing.table].get(name, _AUTOMATIC)
        if said not in dict(options).values():  # it was of an earlier file
            options.append((f"{said} (not in this file)", said))
        dropdown = widgets.Dropdown(options=options, value=said, layout={"width": "16em", "flex": "none"})
        dropdown.observe(lambda change: self._say(key, change["new"]), "value")
        set_class(dropdown, "irplab-wrong", name in placing.lacking)
        return dropdown.add_class(f"irplab-column-{placing.table}-{name}")

    def _say(self, key: tuple[str, str], title: str) -> None:
        table, name = key
        self._said[table][name] = title
        if title == _AUTOMATIC:
            del self._said[table][name]
        self._changed()


def _called(titles: list[str], place: int) -> str:
    """Return a column's name as `columns` takes it: its number, if its title does not tell it from the others."""
    return titles[place] if titles[place] and titles.count(titles[place]) == 1 else f"#{place + 1}"
