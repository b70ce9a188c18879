"""Which column of a sites table is which."""

import re
from collections.abc import Collection, Sequence

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError
from irplab.core.inputs import LARGEST, Column
from irplab.core.names import Cell, label, name_key
from irplab.core.records import How
from irplab.core.sites import DESCRIPTIONS, Sites
from irplab.core.text import listing
from irplab.core.weekdays import CLOSED_DAYS
from irplab.io.columns.depots import place_role
from irplab.io.columns.header_row import Aliases
from irplab.io.columns.headers import Header, Test
from irplab.io.columns.titles import concepts, plain_unit, squeezed
from irplab.io.reading import Reading
from irplab.io.tables.numbers import is_figure, is_number, is_text, readings
from irplab.io.tables.table import Table

SITE_NAMES = (
    *("site name", "station name", "customer name", "location name", "site", "station", "customer"),
    *("location", "store", "node", "site id", "station id", "customer id", "id"),
)
OTHER_NAMES: dict[str, tuple[str, ...]] = {
    "name": SITE_NAMES,
    "role": ("site role", "site type", "type", "kind"),
    "x": ("x coordinate", "x coord", "coord x", "easting"),
    "y": ("y coordinate", "y coord", "coord y", "northing"),
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "mean": (
        *("mean demand", "demand", "demand mean", "daily demand", "mean daily demand", "average", "avg", "μ", "mu"),
        *("average demand", "avg demand", "average daily demand", "expected demand"),
    ),
    "std": (
        *("std dev", "stdev", "st dev", "sd", "standard deviation", "std deviation", "deviation", "σ", "sigma"),
        *("demand std", "std demand", "demand std dev", "demand sd", "demand standard deviation"),
    ),
    "capacity": ("tank capacity", "storage capacity", "storage", "tank size", "tank", "cap", "max stock"),
    "stock": ("opening stock", "initial stock", "inventory", "initial inventory"),
    "service_time": ("service", "unloading time", "stop time"),
    "open": ("opens", "opening time", "earliest", "window start", "ready time"),
    "close": ("closes", "closing time", "latest", "window end", "due time"),
    "daily_limit": ("limit", "refill limit", "max purchase"),
    "minimum": ("min", "min stock", "minimum stock", "safety stock"),
    CLOSED_DAYS: ("closed", "closed on", "days closed", "closed day", "closed weekdays", "closing days", "days off"),
    "minimum_drop": ("min drop", "minimum delivery", "min delivery", "minimum order", "min order"),
    "use_from": ("usage from", "sales from", "demand from"),
    "use_until": ("use to", "usage until", "sales until", "demand until"),
    **dict.fromkeys(["holding_cost", "shortage_cost", "slots", "price", "label", "address", "allowed"], ()),
}
_TEXT_TITLES = {
    "label": ("display name",),
    "address": (
        *("street", "street address", "address line 1", "address 1", "delivery address", "site address"),
        *("adres", "straat", "adresse", "anschrift", "strasse", "rue", "dirección", "indirizzo", "morada", "adresa"),
    ),
    "allowed": ("allowed vehicles", "vehicles allowed", "allowed types", "allowed trucks", "allowed vehicle types"),
}
QUANTITIES = ("mean", "std", "capacity", "stock", "minimum")
_PLANE = (Column("x", "", low=-LARGEST), Column("y", "", low=-LARGEST))
_GLOBE = (Column("lat", "", low=-90, high=90), Column("lon", "", low=-180, high=180))


def site_aliases(columns: Sequence[Column], texts: Collection[str] = ()) -> Aliases:
    names = ["name", "role", "x", "y", "lat", "lon", *(column.name for column in columns), *texts]
    return {name: OTHER_NAMES.get(name, ()) for name in names}


def place_site_columns(
    table: Table,
    columns: Sequence[Column],
    reading: Reading,
    needed: Sequence[str],
    has_distances: bool,
    given: Collection[str],
    texts: Collection[str] = (),
) -> tuple[Header, tuple[Column, ...]]:
    """Return the header, and the two columns of the position if there are any.

    The arguments are those of `read_sites`.
    """
    header = Header(table, "sites", site_aliases(columns, texts), reading)
    header.place_known(first_wins=["name"], foreign=OTHER_NAMES)
    position = _place_position(header, has_distances)
    for column in (column for column in columns if column.name != CLOSED_DAYS):
        _release_words(header, column, given)
        holds = header.mostly(is_figure) if column.per_hour else header.has_numbers
        header.guess_by_words(column.name, holds, partly=column.name in needed)
        header.warn_of_guess(column.name)
    header.drop_totals(["name", *(column.name for column in position)])
    for name in (name for name in DESCRIPTIONS if header.how.get(name) == How.TITLE):
        header.release(name)  # it may be all that names the sites
    _place_name(header)
    place_role(header)
    _place_texts(header, texts)

    tests = {"name": could_name(header)} | {c.name: _in_range(header, c) for c in (*position, *columns)}
    advice = []
    if any(column.name not in header.columns for column in position):
        advice.append(Remedy.table("For positions, lat and lon will do, or x and y. Without either", "distances"))
    if "mean" in needed and "mean" not in header.columns:
        advice.append(Remedy.table("To take the demand from a history", "history"))
    header.require(["name", *(column.name for column in position), *needed], tests, *advice)
    figures = {c.name: header.mostly(is_figure) for c in columns if c.name != CLOSED_DAYS}
    header.warn_of_look_alikes(["role", *(column.name for column in columns), *set(texts) - set(DESCRIPTIONS)], figures)
    header.finish()
    _check_units(header)
    return header, position


def holds_site_names(header: Header, sites: Sites) -> Test:
    """Return the test that a column of another table has the sites' names. Mere numbers may match by chance."""
    names = set(map(name_key, sites.names))
    has_names = header.mostly(lambda cell: name_key(cell) in names)
    as_in_sites = [each.title for each in header.reading.columns_read if (each.table, each.name) == ("sites", "name")]

    def test(column: int) -> bool:
        is_label = header.mostly(is_text)(column) or bool(concepts(header.titles[column]) & {"id", "site", "name"})
        return (is_label or header.titles[column] in as_in_sites) and has_names(column)

    return test


def could_name(header: Header) -> Test:
    """Return the test that a column has another cell in every row, and is no column of measurements."""

    def test(column: int) -> bool:
        keys = [name_key(cell) for cell in header.cells_at(column)]
        is_label = header.mostly(is_text)(column) or "id" in concepts(header.titles[column])
        return is_label and "" not in keys and len(set(keys)) == len(keys)

    return test


def _place_name(header: Header) -> None:
    """A name goes before a number: of Shop Number and Shop Name, the second."""

    def says_name(column: int) -> bool:
        return "name" in concepts(header.titles[column])

    def has_own_words(column: int) -> bool:
        return header.mostly(is_text)(column) and could_name(header)(column)

    header.guess_by_words("name", says_name, partly=True)
    header.guess_by_words("name", lambda column: True)
    header.guess_by_content("name", has_own_words)
    header.guess_by_content("name", could_name(header))


def _place_texts(header: Header, texts: Collection[str]) -> None:
    """Of several titles that fit, the best known is taken. Where sites go by a number, their name is the label."""
    for name in filter(header.is_open, texts):
        titles = [squeezed(title) for title in (name, *_TEXT_TITLES.get(name, ()))]
        found = [column for title in titles for column in header.unused if squeezed(header.titles[column]) == title]
        header.place(name, found[:1], How.TITLE)
    if "label" in texts and header.is_open("label") and not header.table.ours:
        names = [c for c in header.unused if concepts(header.titles[c]) in ({"name"}, {"site", "name"})]
        header.place("label", names[:1], How.WORDS)


def _place_position(header: Header, has_distances: bool) -> tuple[Column, ...]:
    """Return the pair that is there, or else the one to ask for."""

    def placed(pair: Sequence[Column]) -> int:
        return sum(column.name in header.columns for column in pair)

    for pair in (_GLOBE, _PLANE):
        if not has_distances and placed(_GLOBE) < 2 and placed(_PLANE) < 2:
            for column in pair:
                header.guess_by_words(column.name, _in_range(header, column), partly=True)
    both = placed(_GLOBE) == placed(_PLANE) == 2
    plane_first = "x" in header.told and "lat" not in header.told and both
    best, other = (_PLANE, _GLOBE) if plane_first or placed(_PLANE) > placed(_GLOBE) else (_GLOBE, _PLANE)
    if both and not header.told.keys() & {"x", "lat"}:
        header.reading.warn(
            "two-positions", f"{header.table.source} has both lat, lon and x, y. Only lat and lon are used."
        )
    if has_distances and placed(best) < 2:
        best, other = (), (*best, *other)  # type: ignore[assignment]
    for column in other:
        if column.name in header.columns:
            header.release(column.name)
    return best


def _in_range(header: Header, column: Column) -> Test:
    def fits(cell: Cell) -> bool:
        values = readings(label(cell)) if is_number(cell) else ()
        return any(value is not None and column.low <= value <= column.high for value in values)

    return lambda position: header.is_titled(position) and header.mostly(fits)(position)


def _release_words(header: Header, column: Column, given: Collection[str]) -> None:
    """A column such as Service or Tank may hold words, and then is not ours. Nor is it if a parameter replaces it."""
    if header.how.get(column.name) != How.TITLE or not (column.for_customers or column.optional):
        return
    title, cells = header.title(column.name), header.sample(header.columns[column.name])
    if not cells or not all(map(is_text, cells)):
        return
    if column.for_customers in given:
        header.reading.note(
            "replaced-column", f"{header.table.source}: the parameter {column.for_customers} replaces {title!r}."
        )
    elif column.name not in title.lower().split() and not any(re.search(r"\d", cell) for cell in cells):
        text = f"{header.table.source}: {title!r} holds words, so it is not taken as {column.name}."
        confirm = Remedy.columns("If that is right", "sites", **{column.name: ""})
        header.reading.warn("words-for-numbers", text, confirm, column=column.name)
    else:
        return
    header.release(column.name)
    header.told[column.name] = None


def _check_units(header: Header) -> None:
    """Nothing is converted, so titles that name different units must not pass."""
    units = {header.title(name): plain_unit(header.unit(name)) for name in QUANTITIES if name in header.columns}
    units = {title: unit for title, unit in units.items() if unit}
    if len(set(units.values())) > 1 or "%" in units.values():
        text = (
            f"{header.where}: the units of {listing(f'{title!r} ({unit})' for title, unit in units.items())} "
            "do not fit together. Give all quantities in one unit, the same as in the parameters."
        )
        raise InputError(Diagnostic.error("mixed-units", text))
