"""Which column is which in a table with a row for each pair of sites. It may hold both distances and times."""

from irplab.core.diagnostics import Diagnostic
from irplab.core.errors import InputError
from irplab.core.names import name_key
from irplab.core.records import How
from irplab.core.sites import Sites
from irplab.io.columns.header_row import find_header, header_by_titles
from irplab.io.columns.headers import Header
from irplab.io.columns.scales import other_time_unit
from irplab.io.columns.site_columns import holds_site_names
from irplab.io.columns.titles import time_units
from irplab.io.reading import Reading
from irplab.io.tables.numbers import is_figure
from irplab.io.tables.table import Table, cell_at

_ALIASES = {
    "from": ("origin", "source", "start", "from site", "from name"),
    "to": ("destination", "target", "end", "to site", "to name"),
    "value": (),
    "distance": ("distances", "dist", "length", "km"),
    "time": ("times", "travel time", "duration", "minutes", "min"),
}
_OWN = {"distances": "distance", "times": "time"}


def pairs_header(table: Table, kind: str, sites: Sites, reading: Reading, per_hour: int) -> Header | None:
    """Return the header with the columns from, to and value. None if the table is a square."""
    if not _has_pairs(table, kind, sites, reading):
        return None
    header = _placed(table, kind, reading)
    open_ends = list(filter(header.is_open, ("from", "to")))
    named = list(filter(holds_site_names(header, sites), header.unused))
    if len(named) == len(open_ends):
        for name, column in zip(open_ends, named, strict=True):
            header.place(name, [column], How.SITE_NAMES)
    has_both = {"distance", "time"} <= header.columns.keys()
    _choose_value(header, kind)
    header.require(["from", "to", "value"], {"value": header.mostly(is_figure)})
    header.drop_totals(["from", "to"], sites.names)
    header.finish(briefly=f"has the {kind} in {header.title('value')!r}" if has_both else "")
    if kind == "times" and not _in_unit(header, "value", per_hour):
        if header.how["value"] == How.TOLD:
            reading.warn("other-unit", f"{table.source}: {other_time_unit(header.title('value'), per_hour)}")
            return header
        text = (
            f"{header.where}: {header.title('value')!r} is in another unit than the model's "
            f"{'minutes' if per_hour == 60 else 'hours'}. Nothing is converted, so convert it."
        )
        confirm = header.remedy("If all your times are in that unit", value=header.columns["value"])
        raise InputError(Diagnostic.error("other-unit", text, confirm, column="value"))
    return header


def also_holds(table: Table, kind: str, per_hour: int) -> bool:
    """Return whether a table that was given for the other kind has a column for this one too, in the right unit."""
    if table.ours or header_by_titles(table, _ALIASES) is None:
        return False
    header = _placed(table, kind, Reading())
    both = {"distance", "time"} <= header.columns.keys() and "value" not in header.columns
    return both and (kind == "distances" or _in_unit(header, "time", per_hour))


def _has_pairs(table: Table, kind: str, sites: Sites, reading: Reading) -> bool:
    """A square has the sites' names, or numbers, in its first row. Pairs have them in two columns."""
    names, told = set(map(name_key, sites.names)), reading.options.titles_for(kind).values()
    row = None if table.ours else find_header(table, _ALIASES, told)
    if row is None or any(name_key(cell) in names for cell in table.rows[row]):
        return False
    below = table.top(row + 200)[row + 1 :]
    columns = [[cell_at(cells, column) for cells in below] for column in range(min(50, len(table.rows[row])))]
    naming = sum(2 * sum(name_key(cell) in names for cell in cells) > len(cells) for cells in columns)
    return naming >= 2 or header_by_titles(table, _ALIASES, told) is not None


def _placed(table: Table, kind: str, reading: Reading) -> Header:
    header = Header(table, kind, _ALIASES, reading)
    header.place_known(first_wins=["distance", "time"])
    for name in ("distance", "time"):
        header.guess_by_words(name, header.mostly(is_figure), partly=True)
    for name in ("from", "to"):
        header.guess_by_words(name, lambda column: True)
    return header


def _choose_value(header: Header, kind: str) -> None:
    """Choose the column that the user named; else the one for this kind, one called value, or the only other."""
    own = _OWN[kind]
    other = "time" if own == "distance" else "distance"
    found = {name: (header.columns[name], header.how[name]) for name in (own, "value", other) if name in header.columns}
    for name in found:
        header.release(name)
    ranked = sorted(found, key=lambda name: name not in header.told or name == other)
    if ranked and ranked[0] != other:
        header.place("value", [found[ranked[0]][0]], found[ranked[0]][1])
        return
    figures = header.mostly(is_figure)
    header.guess_by_content("value", lambda column: header.is_titled(column) and figures(column))
    if ranked and "value" in header.columns and kind == "times":
        header.warn_of_guess("value")


def _in_unit(header: Header, name: str, per_hour: int) -> bool:
    """Return whether a column's title names the model's unit of time, or none."""
    return time_units(header.title(name), header.unit(name)) <= {per_hour}
