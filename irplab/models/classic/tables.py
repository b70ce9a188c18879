"""A classic plan as tables and as a DIMACS solution, and back."""

import pandas as pd

from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import PERIOD_COLUMN, Layout
from irplab.core.result import Result
from irplab.core.text import amount, stop_amount, with_stops_noted
from irplab.io.benchmarks.dimacs import solution_text
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.classic.evaluate import replay
from irplab.models.classic.plan import read_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.route import Route
from irplab.routing.table import rows_by_route

_NUMBERS = (PERIOD_COLUMN, Column("stop", "", optional=True), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(("vehicle", "site"), _NUMBERS, key=())


def _routes(result: Result) -> list[Route]:
    return read_plan(result.problem_as(ClassicProblem), result.plan)


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem = result.problem_as(ClassicProblem)
    names = problem.sites.names
    rows = [
        (
            r.slot + 1,
            r.vehicle + 1,
            " > ".join(f"{names[i]} ({stop_amount(q)})" for i, q, *_ in r.stops),
            r.load,
            r.length(problem),
        )
        for r in _routes(result)
    ]
    title = f"Routes: each starts and ends at {names[0]}, and carries at most {amount(problem.truck)}"
    return {title: pd.DataFrame(rows, columns=["period", "vehicle", "stops", "load", "distance"])}


def to_frame(result: Result) -> pd.DataFrame:
    problem = result.problem_as(ClassicProblem)
    after = replay(problem, read_plan(problem, result.plan)).delivered
    rows = [
        (route.slot + 1, route.vehicle + 1, stop, problem.sites.names[site], quantity, after[route.slot, site])
        for route in _routes(result)
        for stop, (site, quantity, *_) in enumerate(route.stops, 1)
    ]
    return with_stops_noted(
        pd.DataFrame(rows, columns=["period", "vehicle", "stop", "site", "quantity", "stock_after"])
    )


def plan_from_table(problem: ClassicProblem, table: Table, reading: Reading) -> Document:
    """Read a plan table. Without the column `stop`, the rows are in driving order."""
    rows = sorted(read_records(table, "plan", _PLAN, problem.sites, reading), key=lambda row: row.get("stop") or 0)
    routes = rows_by_route(rows, ("period", "vehicle"))
    routes.sort(key=lambda stops: (stops[0]["period"], len(stops[0]["vehicle"]), stops[0]["vehicle"]))
    # A column called route may count on through the periods, and says nothing of vehicles.
    title = next((column.title for column in reading.columns_read if column.name == "vehicle"), "")
    keys = ("period",) if title.lower() in ("route", "tour") else ("period", "vehicle")
    return {"routes": [{key: stops[0][key] for key in keys} | {"stops": stops} for stops in routes]}


def dimacs_text(result: Result) -> str | None:
    """Return the plan in the DIMACS format, or None if it cannot hold the plan: it has whole quantities only."""
    problem = result.problem_as(ClassicProblem)
    days: list[list[list[tuple[int, int]]]] = [[] for _ in range(problem.periods)]
    for route in _routes(result):
        if any(stop.quantity % 1 or stop.quantity < 0 for stop in route.stops):
            return None
        days[route.slot].append([(stop.site, int(stop.quantity)) for stop in route.stops])
    padded = [routes + [[]] * (problem.vehicles - len(routes)) for routes in days]
    return solution_text(padded, list(result.costs.values()), result.seconds)
