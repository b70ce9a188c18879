"""Benchmark instances of Archetti, Bertazzi, Laporte and Speranza, and the DIMACS challenge's version of them."""

import re

from irplab.core.errors import InputError, raise_faults
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.table import Table

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_DEPOT = ("name", "x", "y", "stock", "mean", "holding_cost")
_CUSTOMER = ("name", "x", "y", "stock", "capacity", "minimum", "mean", "holding_cost")
_RULES = {  # by the number of fields in line 1
    3: ("an Archetti", {"policy": "order-up-to", "charge_opening_stock": True, "ship_same_period": False}),
    4: ("a DIMACS", {"policy": "maximum-level", "charge_opening_stock": False, "ship_same_period": True}),
}


def read_instance(text: str, source: str, reading: Reading) -> Inputs | None:
    """Read such a file, or return None. It starts with three or four numbers, where a table has its titles."""
    start = text[:1000].strip().splitlines()[:1]
    first = start[0].split() if start else []
    if len(first) not in _RULES or not all(map(_NUMBER.fullmatch, first)):
        return None
    kind, rules = _RULES[len(first)]
    lines = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()][1:]
    layouts = [_CUSTOMER if site else _DEPOT for site in range(len(lines))]
    raise_faults(
        [
            f"{source}, line {number}: {len(fields)} fields, where {kind} file has {len(titles)}: {', '.join(titles)}."
            for (number, fields), titles in zip(lines, layouts, strict=True)
            if len(fields) != len(titles)
        ]
    )
    if float(first[0]) != len(lines):
        raise InputError(
            f"{source} starts like {kind} file with {first[0]} sites, but lists {len(lines)}. "
            "Is it whole? If you changed the sites, correct the first number."
        )
    records = [dict(zip(titles, fields, strict=True)) for (_, fields), titles in zip(lines, layouts, strict=True)]
    rows = [list(_CUSTOMER), *([record.get(title, "") for title in _CUSTOMER] for record in records)]
    fleet = {"periods": first[1], "vehicle_capacity": first[2], "vehicles": first[3] if first[3:] else 1}
    reading.note("file-format", f"{source} was read as {kind} file, with that benchmark's rules unless you set others.")
    sites = Table.numbered(source, rows, [1, *(number for number, _ in lines)], separator=",", ours=True)
    return Inputs(sites, parameters={**fleet, **rules, "round_distances": True})
