"""A table with a row for each stop, as routes with times."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from irplab.core.inputs import LARGEST, Column
from irplab.core.records import PERIOD_COLUMN, Layout
from irplab.core.sites import Sites
from irplab.core.timed import SUBPERIOD
from irplab.io.reading import Reading
from irplab.io.records import read_records
from irplab.io.table import Table

_NUMBERS = (
    PERIOD_COLUMN,
    SUBPERIOD,
    Column("vehicle", "", low=1, whole=True),
    Column("stop", "", optional=True),
    Column("arrival", "", low=-LARGEST, per_hour=60),
    Column("quantity", "", low=-LARGEST, optional=True),
)


def read_routes(table: Table, key: Sequence[str], sites: Sites, reading: Reading) -> dict[str, Any]:
    """Rows that agree in `key` are one route. Without the column `stop`, its stops are in order of arrival."""
    routes = defaultdict(list)
    records = read_records(table, "plan", Layout(("site",), _NUMBERS, key=()), sites, reading)
    for row in sorted(records, key=lambda row: (row["vehicle"], row.get("stop") or 0, row["arrival"])):
        routes[tuple(map(row.get, key))].append(row)
    return {"routes": [dict(zip(key, values, strict=True)) | {"stops": stops} for values, stops in routes.items()]}
