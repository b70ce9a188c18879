"""A fuel plan as tables, and back."""

from collections import defaultdict

import pandas as pd

from irplab.core.errors import raise_faults
from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import Layout
from irplab.core.result import Result
from irplab.core.text import stop_amount, with_stops_noted
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.fuel.evaluate import delivered, duration, expected
from irplab.models.fuel.plan import read_plan
from irplab.models.fuel.problem import FuelProblem

_NUMBERS = (Column("stop", "", optional=True), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(("route", "vehicle", "site"), _NUMBERS, key=())


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem = result.problem_as(FuelProblem)
    names, routes = problem.sites.names, read_plan(problem, result.plan)
    stops = [" > ".join(f"{names[i]} ({stop_amount(q)})" for i, q, *_ in r.stops) for r in routes]
    rows = [
        (number, problem.trucks[route.vehicle].name, stops[number - 1], route.length(problem), duration(problem, route))
        for number, route in enumerate(routes, 1)
    ]
    size = "" if problem.compartment_size == 1 else f" of {problem.compartment_size:g}"
    title = f"Routes: each starts and ends at {names[0]}. Quantities, and their costs, are in compartments{size}"
    tables = {title: pd.DataFrame(rows, columns=["route", "vehicle", "stops", "distance", "minutes"])}
    sent = delivered(problem, routes)
    short = expected(problem, problem.opening + sent)[1]
    if unserved := [(names[i], problem.opening[i], short[i]) for i in problem.sites.customers if not sent[i]]:
        tables["Unserved: stations that get nothing"] = pd.DataFrame(unserved, columns=["site", "stock", "mean_short"])
    if "yardsticks" in result.details:
        tables["Yardsticks"] = pd.DataFrame(result.details["yardsticks"].items(), columns=["yardstick", "cost"])
    return tables


def to_frame(result: Result) -> pd.DataFrame:
    """`quantity` is in compartments, and `volume` in the unit of the sites table."""
    problem = result.problem_as(FuelProblem)
    rows = [
        (number, problem.trucks[route.vehicle].name, stop, problem.sites.names[site], q, q * problem.compartment_size)
        for number, route in enumerate(read_plan(problem, result.plan), 1)
        for stop, (site, q, *_) in enumerate(route.stops, 1)
    ]
    return with_stops_noted(pd.DataFrame(rows, columns=["route", "vehicle", "stop", "site", "quantity", "volume"]))


def plan_from_table(problem: FuelProblem, table: Table, reading: Reading) -> Document:
    """Read a plan table. Without the column `stop`, the rows are in driving order."""
    routes = defaultdict(list)
    for row in read_records(table, "plan", _PLAN, problem.sites, reading):
        routes[row["route"]].append(row)
    mixed = [name for name, rows in routes.items() if len({row["vehicle"] for row in rows}) > 1]
    raise_faults([f"{table.source}: route {name} has several vehicles. Give all its rows one." for name in mixed])
    in_order = [sorted(rows, key=lambda row: row.get("stop") or 0) for rows in routes.values()]
    return {"routes": [{"vehicle": rows[0]["vehicle"], "stops": rows} for rows in in_order]}
