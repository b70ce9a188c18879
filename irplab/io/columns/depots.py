"""Which rows of a sites table are depots, and the depot that the setting `depot` adds."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy, in_row
from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import Column, narrow
from irplab.core.names import Cell, label, loose_key, name_key
from irplab.core.records import How
from irplab.core.sites import Sites, frozen
from irplab.io.columns.headers import Header
from irplab.io.columns.titles import concepts
from irplab.io.tables.numbers import is_text, readings

_ROLES = dict.fromkeys(["depot", "producer", "supplier", "plant", "source", "warehouse"], "depot")
_ROLES |= dict.fromkeys(["customer", "station", "store", "retailer", "client", ""], "customer")


def role_of(cell: Cell) -> str | None:
    """Depot or customer, also in another language. None for any other word."""
    said = concepts(label(cell))
    other = "depot" if said == {"depot"} else "customer" if said == {"site"} else None
    return _ROLES.get(loose_key(cell), other)


def place_role(header: Header) -> None:
    """A column such as `type` may as well tell the kind of shop, so it is the role only if its cells say so."""

    def tells_roles(column: int) -> bool:
        roles = list(map(role_of, header.cells_at(column)))
        return "depot" in roles or (header.sample(column) != [] and None not in roles)

    def tells_only_roles(column: int) -> bool:
        cells = header.cells_at(column)
        return "" not in cells and set(map(role_of, cells)) == {"depot", "customer"} and len(set(cells)) < len(cells)

    by_alias = header.how.get("role") == How.TITLE and header.title("role").lower() != "role"
    if by_alias and not tells_roles(header.columns["role"]):
        header.reading.note(
            "not-the-role",
            f"{header.table.source}: {header.title('role')!r} names no depot, so it is not taken as the role.",
        )
        header.release("role")
    header.guess_by_words("role", lambda column: "depot" in map(role_of, header.cells_at(column)))
    header.guess_by_content("role", lambda column: header.mostly(is_text)(column) and tells_only_roles(column))


def depot_rows(header: Header, names: Sequence[str], depot: str | None) -> np.ndarray:
    """Return, for each row, whether it is a depot. None is if `depot` names a place that has no row."""
    source, rows = header.table.source, header.numbers()
    named = np.array([depot is not None and name_key(name) == name_key(depot) for name in names], bool)
    if "role" not in header.columns:
        return np.arange(len(names)) == 0 if depot is None else named
    cells = header.cells("role")
    if header.title("role").lower() == "role":
        raise_faults(
            [
                in_row("unknown-role", f"role is {label(cell)!r}. Write depot or customer.", source, row, name, "role")
                for row, name, cell in zip(rows, names, cells, strict=True)
                if loose_key(cell) not in _ROLES and role_of(cell) != "depot"
            ]
        )
    marked = np.array([role_of(cell) == "depot" for cell in cells], bool)
    if depot is None and not marked.any():
        remedy = Remedy.setting("To give its position instead", depot=None)
        raise InputError(Diagnostic.error("no-depot", f"{source}: no row has the role depot. Mark one so.", remedy))
    if depot is not None and marked.any() and not (marked & named).any():
        site = int(marked.argmax())
        raise InputError(
            f"depot is set to {depot!r}, but {source}, row {rows[site]} ({names[site]}) has that role. Keep one."
        )
    return marked | named


def with_depot(sites: Sites, depot: str, position: Sequence[Column], has_distances: bool) -> Sites:
    """Return the sites behind a new depot with blank cells.

    `depot` is its position, or its name in the distances table.
    """
    name, cells = "Depot", {}
    if (point := _point(depot)) is not None and position:
        for column, value in zip(position, point, strict=True):
            if not column.low <= value <= column.high:
                raise InputError(f"depot has {column.name} {value:g}, not between {column.low:g} and {column.high:g}.")
            cells[column.name] = value
    elif point is not None:
        raise InputError(f"{sites.source} has no coordinates, so depot must be its name in the distances table.")
    elif has_distances:
        name = depot
    else:
        order = ",".join(column.name for column in position)
        raise InputError(f"depot must be a position, as {order}, or a name. {unknown('site', depot, sites.names)}")
    while name_key(name) in map(name_key, sites.names):
        name += " (added)"
    unplaced = () if cells else [column.name for column in position]  # then maps are drawn from the distances
    columns = {
        key: frozen([cells.get(key, np.nan), *values]) for key, values in sites.columns.items() if key not in unplaced
    }
    return replace(sites, names=(name, *sites.names), depots=1, columns=columns, rows=(0, *sites.rows))


def _point(text: str) -> tuple[float, float] | None:
    """Return two numbers, as in 52.99,6.56 or, with decimal commas, in 52,99; 6,56."""
    for separator in (";", r",\s", ",", r"\s+"):
        parts = re.split(separator, narrow(text).strip("()[] "))
        options = [[value for value in readings(part.strip()) if value is not None] for part in parts]
        if len(options) == 2 and all(options):
            first, second = (min(values, key=abs) for values in options)
            return first, second
    return None


def first_row_doubt(sites: Sites, supplies: bool, from_history: bool) -> Diagnostic | None:
    """Return a warning if the first row was taken as the depot for want of a role, but looks like a customer.

    `supplies` says whether a depot has a `mean` in this model, and `from_history` whether a history has rows for it.
    """
    if "depot" in concepts(sites.names[0]):
        return None
    start = "it is taken as the depot, because it stands first"
    if other := next((name for name in sites.names[1:] if concepts(name) == {"depot"}), None):
        return sites.doubt(
            0, "first-row-as-depot", f"{start}.", Remedy.setting(f"If {other!r} is the depot", depot=other)
        )
    mean = sites.or_blank("mean")
    others = np.nan_to_num(mean[1:])
    if from_history:
        sign = "its history counts as supply" if supplies else "its history is ignored"
    elif mean[0] > 0 and not supplies:
        sign = "its mean is ignored"
    elif 0 < mean[0] < min(0.9 * others.sum(), 2 * others.max()):
        sign = "its mean counts as supply"
    else:
        return None
    form = "LAT,LON" if "lat" in sites.columns else "X,Y" if "x" in sites.columns else "its name in the distances"
    return sites.doubt(
        0,
        "first-row-as-depot",
        f"{start}, so it gets no deliveries and {sign}.",
        Remedy.setting("If every row is a customer", f"the depot's position, as {form}", depot=None),
        Remedy.setting("If it is right", depot=sites.names[0]),
    )


def if_depot(name: str) -> list[Remedy]:
    """Return the remedy for a customer without demand, if its name says that it may be none."""
    return [Remedy.setting("If it is the depot", depot=name)] if "depot" in concepts(name) else []
