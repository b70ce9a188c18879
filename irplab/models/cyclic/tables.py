"""A cyclic plan as tables, and back."""

from __future__ import annotations

from collections import defaultdict
from typing import TYPE_CHECKING

from irplab.core.errors import raise_faults, unknown
from irplab.core.inputs import Document
from irplab.core.names import Cell, label, name_key
from irplab.core.result import Result
from irplab.io.columns.headers import read_header
from irplab.io.columns.site_columns import SITE_NAMES
from irplab.io.reading import Reading
from irplab.io.spreadsheets import unguarded
from irplab.io.tables.table import Table
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import CyclicProblem, cyclic_problem

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = {
    "day": ("period", "weekday"),
    "cluster": ("route", "truck", "tour", "vehicle"),
    "stop": ("order", "sequence"),
    "site": ("name", *SITE_NAMES),
    "base_stock": (),
    "expected_quantity": (),
}
_WEEK = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def overview(result: Result) -> dict[str, pd.DataFrame]:
    import pandas as pd

    problem, plan = cyclic_problem(result), result.plan

    def days(chosen: list[int]) -> str:
        return "daily" if len(chosen) == problem.cycle_length else " ".join(map(problem.day_name, chosen)) or "never"

    clusters = [
        (number, " > ".join(c["sites"]), days(c["days"]), c["distance"], sum(c["costs"].values()))
        for number, c in enumerate(plan["clusters"], 1)
    ]
    rules = [(problem.day_name(rule["day"]), rule["s"], rule["S"]) for rule in plan["purchasing"]]
    tables = {
        f"Clusters: each tour starts and ends at {problem.sites.names[0]}": pd.DataFrame(
            clusters, columns=["cluster", "stops", "days", "distance", "cost"]
        )
    }
    if rules:
        title = "Purchasing: if the stock after loading is below s, buy up to S; sell what overflows"
        tables[title] = pd.DataFrame(rules, columns=["day", "s", "S"])
    if "simulation" in result.details:
        tables["Simulation: with the half-width of the 95% interval"] = pd.DataFrame(result.details["simulation"])
    return tables


def to_frame(result: Result) -> pd.DataFrame:
    """Return a row for each stop on each day. The driver fills the tank up to `base_stock`."""
    import pandas as pd

    problem = cyclic_problem(result)
    rows = [
        (trip.day, number, stop + 1, problem.sites.names[site], trip.base_stocks[stop], trip.quantities.mean[stop])
        for number, cluster in enumerate(read_plan(problem, result.plan), 1)
        for trip in trips(problem, cluster)
        for stop, site in enumerate(cluster.tour)
    ]
    return pd.DataFrame(sorted(rows), columns=list(_COLUMNS))


def plan_from_table(problem: CyclicProblem, table: Table, reading: Reading) -> Document:
    """Needs `day`, `cluster` and `site`. Without `stop`, the rows are in driving order."""
    needed = ["day", "cluster", "site"]
    header = read_header(table, "plan", _COLUMNS, reading, needed, first_wins=needed)
    known = {name_key(name) for name in problem.sites.names}
    order = header.cells("stop") if "stop" in header.columns else header.numbers()
    rows = zip(header.numbers(), header.cells("day"), header.cells("cluster"), order, header.cells("site"), strict=True)
    stops: dict[tuple[str, int], list[tuple[int, str]]] = defaultdict(list)
    faults = []
    for row, day_cell, cluster, stop, site in rows:
        place, day = f"{table.source}, row {row}", _day(day_cell, problem.cycle_length)
        name = name_key(unguarded(label(site)) if table.separator and name_key(site) not in known else site)
        if name not in known:
            faults.append(f"{place}: {unknown('site', name, sorted(known))}")
        elif day is None:
            faults.append(
                f"{place} ({name}): day is {label(day_cell)!r}. Write a number from 1 to {problem.cycle_length}."
            )
        elif cluster == "" or not label(stop).isdecimal():
            faults.append(f"{place} ({name}): give the cluster a label, and the stop a whole number.")
        else:
            stops[label(cluster), day].append((int(label(stop)), name))
    raise_faults(faults)
    # A cluster is a tour with its days. Labels only tell the trips of one day apart: a truck may drive several tours.
    tours: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for (_, day), its_stops in sorted(stops.items(), key=lambda item: (len(item[0][0]), item[0])):
        tours[tuple(name for _, name in sorted(its_stops, key=lambda stop: stop[0]))].append(day)
    return {"clusters": [{"sites": list(tour), "days": sorted(days)} for tour, days in tours.items()]}


def _day(cell: Cell, cycle_length: int) -> int | None:
    text = label(cell).lower()
    names = (
        {name[:length]: day for day, name in enumerate(_WEEK, 1) for length in (2, 3, 9)} if cycle_length == 7 else {}
    )
    return (names | {str(day): day for day in range(1, cycle_length + 1)}).get(text)
