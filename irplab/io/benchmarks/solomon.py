"""Instances of Solomon, "Algorithms for the Vehicle Routing and Scheduling Problems with Time Window Constraints"."""

import re

from irplab.core.errors import raise_faults
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.table import Table

_TITLES = re.compile(r"\s*CUST\s*NO\.?\s+XCOORD\.?\s+YCOORD", re.IGNORECASE)


def read_positions(text: str, source: str, reading: Reading) -> Inputs | None:
    """Return the sites' numbers and coordinates. None unless the text has Solomon's line of titles."""
    header = next((n for n, line in enumerate(text[:2000].splitlines(), 1) if _TITLES.match(line)), None)
    if header is None:
        return None
    lines = [(n, line.split()) for n, line in enumerate(text.splitlines(), 1) if n > header and line.strip()]
    raise_faults(
        [
            f"{source}, line {n}: {len(fields)} fields, where a Solomon file has 7."
            for n, fields in lines
            if len(fields) != 7
        ]
    )
    reading.note("file-format", f"{source} was read as a Solomon file. Only its coordinates are used.")
    rows = [["name", "x", "y"], *(fields[:3] for _, fields in lines)]
    return Inputs(Table.numbered(source, rows, [header, *(n for n, _ in lines)], separator=",", ours=True))
