"""Instances of Cordeau, Laporte and Mercier, "A Unified Tabu Search Heuristic for Vehicle Routing Problems with Time
Windows": periodic routing with time windows."""

import math
from typing import NamedTuple

from irplab.core.errors import InputError, raise_faults
from irplab.core.inputs import Document

_FIELDS = "id, x, y, service time, demand, visits, number of patterns, the patterns, earliest and latest time"


class Periodic(NamedTuple):
    sites: list[Document]  # the depot first. A pattern has a bit for each day, the highest for the first
    days: int


def read_periodic(text: str, source: str) -> Periodic | None:
    """Read such a file, or return None. It starts with four or five whole numbers, where a table has its titles."""
    first = (text[:1000].strip().splitlines() or [""])[0].split()
    if len(first) not in (4, 5) or not all(field.isascii() and field.isdigit() for field in first):
        return None
    customers, days = int(first[2]), int(first[3])
    lines = [(number, line.split()) for number, line in enumerate(text.splitlines(), 1) if line.strip()][1 + days :]
    if len(lines) != customers + 1 or not customers or not 0 < days < 32:
        raise InputError(
            f"{source} starts like a Cordeau file with {customers} customers and {days} days, but has "
            f"{len(lines)} lines for the sites, the depot included. Is it whole?"
        )
    sites, faults = [], []
    for position, (number, fields) in enumerate(lines):
        try:
            sites.append(_site(fields, is_depot=position == 0))
        except (ValueError, IndexError):
            faults.append(f"{source}, line {number}: a site in a Cordeau file has these numbers: {_FIELDS}.")
    raise_faults(faults)
    return Periodic(sites, days)


def _site(fields: list[str], is_depot: bool) -> Document:
    numbers = [float(field) for field in fields]
    x, y, service, demand, _, count = numbers[1:7]
    if (
        len(fields) != 9 + count
        or not all(map(math.isfinite, numbers))
        or min(numbers[3:]) < 0
        or not (count or is_depot)
    ):
        raise ValueError
    site = {"name": fields[0], "x": x, "y": y, "service_time": service, "demand": demand}
    return site | {"open": numbers[-2], "close": numbers[-1], "patterns": [int(field) for field in fields[7:-2]]}
