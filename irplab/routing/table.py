"""A table with a row for each stop, as routes with times."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import PERIOD_COLUMN, Layout
from irplab.core.sites import Sites
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.routing.timed import SUBPERIOD

Row = Document
_NUMBERS = (
    PERIOD_COLUMN,
    SUBPERIOD,
    Column("vehicle", "", low=1, whole=True),
    Column("stop", "", optional=True),
    Column("arrival", "", low=-LARGEST, per_hour=60),
    Column("quantity", "", low=-LARGEST, optional=True),
)


def read_routes(table: Table, key: Sequence[str], sites: Sites, reading: Reading) -> Document:
    """Rows that agree in `key` are one route. Without the column `stop`, its stops are in order of arrival."""
    records = read_records(table, "plan", Layout(("site",), _NUMBERS, key=()), sites, reading)
    rows = sorted(records, key=lambda row: (row["vehicle"], row.get("stop") or 0, row["arrival"]))
    routes = rows_by_route(rows, key)
    return {"routes": [{name: stops[0].get(name) for name in key} | {"stops": stops} for stops in routes]}


def rows_by_route(rows: Iterable[Row], key: Sequence[str]) -> list[list[Row]]:
    """Group the rows that agree in `key`.

    But a vehicle that has two first stops has two routes, for the referee to judge.
    """
    rows, routes, seen = list(rows), defaultdict(list), Counter[tuple[object, ...]]()
    firsts = Counter(tuple(map(row.get, key)) for row in rows if row.get("stop") == 1)
    for row in rows:
        route = tuple(map(row.get, key))
        seen[route, row.get("stop")] += 1
        routes[route, seen[route, row.get("stop")] if firsts[route] > 1 else 1].append(row)
    return list(routes.values())
