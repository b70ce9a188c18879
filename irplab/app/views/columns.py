"""A dropdown for each of our columns, with the titles of the reader's table."""

import ipywidgets as widgets

from irplab.app import actions
from irplab.app.state import Typed
from irplab.app.views.forms import in_words, row, set_children, set_class, set_visible
from irplab.app.views.screen import Act, Drawn, Screen
from irplab.core.text import html_text
from irplab.io.reading import Placing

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

    def __init__(self, act: Act) -> None:
        self._act, self._drawn = act, Drawn()
        self._said: Typed = {}
        self.view, self.others = widgets.VBox(layout={"flex": "none"}), widgets.VBox()

    def draw(self, screen: Screen) -> None:
        data = screen.state.entries.data
        placings = [each for table, each in screen.found.placings.items() if data.holding(table)]
        self._said = {key: title for key, title in data.meanings.items() if key.startswith("columns.")}
        if not self._drawn.is_new(placings, self._said):
            return
        meanings, asked, others = _MEANINGS | {column.name: column.help for column in screen.model.columns}, [], []
        for placing in placings:
            urgent = [name for name in placing.names if name in placing.lacking or _key(placing, name) in self._said]
            if {"x", "y", "lat", "lon"} & set(placing.lacking):  # either pair will do
                urgent = list(dict.fromkeys([*urgent, "lat", "lon", "x", "y"]))
            asked += self._by_name(placing, urgent, meanings) + (
                [] if placing.lacking else self._by_title(placing, meanings)
            )
            others += self._by_name(placing, [name for name in placing.names if name not in urgent], meanings)
        set_children(self.view, asked)
        set_children(self.others, others)
        set_visible(self.view, asked)

    def _by_name(self, placing: Placing, names: list[str], meanings: dict[str, str]) -> list[widgets.Widget]:
        rows = [row(in_words(name), self._dropdown(placing, name), note=meanings.get(name, "")) for name in names]
        return [widgets.HTML(f"<b>Which column of {html_text(placing.source)} is</b>"), *rows] if rows else []

    def _by_title(self, placing: Placing, meanings: dict[str, str]) -> list[widgets.Widget]:
        """Return a dropdown for each of the reader's columns that is not used."""
        options = [
            ("(not used)", ""),
            *((f"{in_words(name)}: {meanings.get(name, '')}".rstrip(": "), name) for name in placing.names),
        ]
        rows: list[widgets.Widget] = []
        for place, title in enumerate(placing.titles):
            if title and place not in placing.placed.values() and len(rows) < _MOST_UNUSED:
                dropdown = widgets.Dropdown(options=options, layout={"width": "26em"}).add_class("irplab-unplaced")
                called = _called(placing.titles, place)
                dropdown.observe(lambda change, called=called: self._say(_key(placing, change["new"]), called), "value")
                rows.append(row(title, dropdown))
        return (
            [widgets.HTML(f"<b>Columns of {html_text(placing.source)} that were not placed</b>"), *rows] if rows else []
        )

    def _dropdown(self, placing: Placing, name: str) -> widgets.Widget:
        titles, key = placing.titles[:_MOST_TITLES], _key(placing, name)
        options = [
            (title or f"column {place + 1}", _called(placing.titles, place)) for place, title in enumerate(titles)
        ]
        if key in self._said:
            automatic = "(find it for me)"
        elif name in placing.placed:
            automatic = f"({placing.titles[placing.placed[name]]})"
        else:
            automatic = "(choose)" if name in placing.lacking else "(not found)"
        options = [(automatic, _AUTOMATIC), *options, ("there is none", "")]
        said = self._said.get(key, _AUTOMATIC)
        if said not in dict(options).values():  # it was of an earlier file
            options.append((f"{said} (not in this file)", said))
        dropdown = widgets.Dropdown(options=options, value=said, layout={"width": "16em", "flex": "none"})
        dropdown.observe(lambda change: self._say(key, change["new"]), "value")
        set_class(dropdown, "irplab-wrong", name in placing.lacking)
        return dropdown.add_class(f"irplab-column-{placing.table}-{name}")

    def _say(self, key: str, title: str) -> None:
        self._act(actions.set_meanings, {key: None if title == _AUTOMATIC else title})


def _key(placing: Placing, name: str) -> str:
    return f"columns.{placing.table}.{name}"


def _called(titles: list[str], place: int) -> str:
    """Return a column's name as `columns` takes it: its number, if its title does not tell it from the others."""
    return titles[place] if titles[place] and titles.count(titles[place]) == 1 else f"#{place + 1}"
