"""From a table of cells to validated sites."""

import re
from collections.abc import Sequence

import numpy as np

from irplab.core.errors import InputError, listing, raise_faults
from irplab.core.inputs import LARGEST, Column, from_clock
from irplab.core.sites import Sites, frozen
from irplab.io.headers import Aliases, Header, read_header
from irplab.io.numbers import NumberReader
from irplab.io.table import Reading, Table, label, name_key

SITE_NAMES: tuple[str, ...] = (
    "site name",
    "station name",
    "customer name",
    "location name",
    "site",
    "station",
    "customer",
)
SITE_NAMES += ("location", "store", "node", "site id", "station id", "customer id", "id")
OTHER_NAMES = {
    "name": SITE_NAMES,
    "role": ("site role", "site type", "type", "kind"),
    "x": ("x coordinate", "x coord", "coord x", "easting"),
    "y": ("y coordinate", "y coord", "coord y", "northing"),
    "lat": ("latitude",),
    "lon": ("longitude", "long", "lng"),
    "mean": ("mean demand", "demand", "demand mean", "daily demand", "mean daily demand", "average", "avg", "μ", "mu"),
    "std": ("std dev", "stdev", "st dev", "sd", "standard deviation", "std deviation", "deviation", "σ", "sigma"),
    "capacity": ("tank capacity", "storage capacity", "storage", "tank size", "tank", "cap", "max stock"),
    "stock": ("opening stock", "initial stock", "inventory", "initial inventory"),
    "service_time": ("service", "unloading time", "stop time"),
    "open": ("opens", "opening time", "earliest", "window start", "ready time"),
    "close": ("closes", "closing time", "latest", "window end", "due time"),
    "daily_limit": ("limit", "refill limit", "max purchase"),
    "minimum": ("min", "min stock", "minimum stock", "safety stock"),
}
OTHER_NAMES["mean"] += ("average demand", "avg demand", "average daily demand", "expected demand")
OTHER_NAMES["std"] += ("demand std", "std demand", "demand std dev", "demand sd", "demand standard deviation")
_ROLES = dict.fromkeys(["depot", "producer", "supplier", "plant", "source", "warehouse"], "depot")
_ROLES |= dict.fromkeys(["customer", "station", "store", "retailer", "client", ""], "customer")
_QUANTITIES = ("mean", "std", "capacity", "stock", "minimum")
_PLANE = (Column("x", "", low=-LARGEST), Column("y", "", low=-LARGEST))
_GLOBE = (Column("lat", "", low=-90, high=90), Column("lon", "", low=-180, high=180))


def site_aliases(columns: Sequence[Column]) -> Aliases:
    names = ["name", "role", "x", "y", "lat", "lon", *(column.name for column in columns)]
    return {name: OTHER_NAMES.get(name, ()) for name in names}


def read_sites(
    table: Table, columns: Sequence[Column], reading: Reading, *, has_distances: bool, later: Sequence[str] = ()
) -> Sites:
    """`later` names columns that may be blank or absent, because another table will fill them."""
    header = read_header(table, site_aliases(columns), reading, first_wins=["name"])
    needed = [c.name for c in columns if not (c.for_customers or c.for_depots or c.optional or c.name in later)]
    header.require(["name", *needed])
    position = _position_columns(header, has_distances, reading)
    _warn_of_look_alikes(header, columns, reading)
    _check_units(header)

    names, rows = [label(cell) for cell in header.cells("name")], list(header.numbers())
    found = _Rows(header, names, rows)
    found.check_names()
    if names[-1].lower() in ("total", "totals", "grand total", "sum"):
        reading.warnings.append(
            f"{table.source}, row {rows[-1]}: {names[-1]!r} was read as a site. Remove it if it is a sum."
        )
    is_depot = found.depots()
    present = [*position, *(column for column in columns if column.name in header.columns)]
    values = found.numbers(present, needed + [c.name for c in position if not has_distances], is_depot, reading)
    found.raise_faults()
    if any(np.isnan(values[column.name]).any() for column in position):
        reading.notes.append(f"{table.source}: some coordinates are blank, so maps are drawn from the distances.")
        values = {name: cells for name, cells in values.items() if name not in {c.name for c in position}}

    order = np.argsort(~is_depot, kind="stable")
    by_name = {name: frozen(cells[order]) for name, cells in values.items()}
    return Sites(
        tuple(names[i] for i in order), int(is_depot.sum()), by_name, table.source, tuple(rows[i] for i in order)
    )


def _position_columns(header: Header, has_distances: bool, reading: Reading) -> tuple[Column, ...]:
    pairs = [pair for pair in (_GLOBE, _PLANE) if all(column.name in header.columns for column in pair)]
    if len(pairs) == 2:
        reading.warnings.append(f"{header.table.source} has both lat, lon and x, y. Only lat and lon are used.")
    if pairs or has_distances:
        return pairs[0] if pairs else ()
    for pair in (_GLOBE, _PLANE):
        if any(column.name in header.columns for column in pair):
            header.require([column.name for column in pair])
    raise InputError(
        f"{header.table.source} does not say where the sites are. Add the columns lat and lon, or x and y, "
        "or give a distances table (--table distances=FILE)."
    )


def _warn_of_look_alikes(header: Header, columns: Sequence[Column], reading: Reading) -> None:
    """A misspelt optional column would be replaced by its default without a word."""
    for name in ["role", *(column.name for column in columns)]:
        if name not in header.columns and (title := header.look_alike(name)):
            reading.warnings.append(f"{header.table.source}: {title!r} is ignored. If it means {name}, rename it.")


def _check_units(header: Header) -> None:
    """Nothing is converted, so titles that name different units must not pass."""
    same = {"tonne": "t", "ton": "t", "kilogram": "kg", "kilo": "kg", "gram": "g", "litre": "l", "liter": "l"}
    units = {}
    for name in (name for name in _QUANTITIES if name in header.columns):
        unit = re.split(r"/|\bper\b", header.unit(name))[0].strip().removesuffix("s")
        if (unit := same.get(unit, unit)) in ("t", "kg", "g", "l", "m3", "lb", "%"):
            units[header.title(name)] = unit
    if len(set(units.values())) > 1 or "%" in units.values():
        raise InputError(
            f"{header.table.source}, row {header.table.numbers[header.row]}: the units of {listing(map(repr, units))} "
            "do not fit together. Give all quantities in one unit, the same as in the parameters."
        )


class _Rows:
    """Reads the rows column by column, and keeps each fault with its row."""

    def __init__(self, header: Header, names: list[str], rows: list[int]) -> None:
        self.header, self.names, self.rows = header, names, rows
        self.source = header.table.source
        self.faults: list[tuple[int, str]] = []

    def fault(self, site: int, message: str) -> None:
        name = f" ({self.names[site][:60]})" if self.names[site] else ""
        self.faults.append((site, f"{self.source}, row {self.rows[site]}{name}: {message}"))

    def raise_faults(self) -> None:
        raise_faults([message for _, message in sorted(self.faults, key=lambda fault: fault[0])])

    def check_names(self) -> None:
        if len(self.names) < 2:
            raise InputError(f"{self.source} needs a row for the depot and one for each customer, at least one.")
        first: dict[str, int] = {}
        for site, name in enumerate(self.names):
            earlier = first.setdefault(name_key(name), site)
            if not name:
                self.fault(site, "the name is blank. Give the site a name, or remove the row.")
            elif earlier != site:
                self.fault(site, f"row {self.rows[earlier]} has the same name. Give each site its own.")

    def depots(self) -> np.ndarray:
        if "role" not in self.header.columns:
            return np.arange(len(self.names)) == 0
        roles = [label(cell) for cell in self.header.cells("role")]
        for site, role in enumerate(roles):
            if role.lower() not in _ROLES:
                self.fault(site, f"{self.header.title('role')} is {role!r}. Write depot or customer.")
        is_depot = np.array([_ROLES.get(role.lower()) == "depot" for role in roles])
        if is_depot.all() or not is_depot.any():
            missing = "customer" if is_depot.all() else "depot"
            self.faults.append((-1, f"{self.source}: no row has the role {missing}. Mark at least one so."))
        return is_depot

    def numbers(
        self, columns: Sequence[Column], needed: Sequence[str], is_depot: np.ndarray, reading: Reading
    ) -> dict[str, np.ndarray]:
        cells = {column.name: list(self.header.cells(column.name)) for column in columns}
        # Coordinates are often pasted from a map, points and all, into a sheet with decimal commas.
        pasted = self.header.table.separator == ";"
        telling = (
            cell
            for name, column in cells.items()
            for cell in column
            if name not in ("lat", "lon") or ("," in str(cell) or not pasted)
        )
        reader = NumberReader(self.header.table, telling, reading)
        values = {column.name: np.full(len(self.names), np.nan) for column in columns}
        for column in columns:
            for site, cell in enumerate(cells[column.name]):
                try:
                    values[column.name][site] = reader.read(from_clock(cell, column.per_hour), column.low, column.high)
                except ValueError as cause:
                    self.fault(site, f"{column.name} is {cause}")
                if column.whole and values[column.name][site] % 1 > 0:
                    self.fault(site, f"{column.name} is {cell}, but must be a whole number. Correct it.")
                if cell == "" and column.name in needed and not (column.customers_only and is_depot[site]):
                    self.fault(site, f"{column.name} is {self.header.table.blank}. Fill it in, or remove the row.")
        if {"stock", "capacity"} <= values.keys():
            stock, capacity = values["stock"], values["capacity"]
            for site in np.flatnonzero(stock > capacity).tolist():
                self.fault(site, f"stock is {stock[site]:g}, above the capacity of {capacity[site]:g}. Correct either.")
        return values
