"""A policy's decisions as tables, and a timetable back from one."""

import pandas as pd

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.core.text import stop_amount, with_stops_noted
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.table import read_routes

_COLUMNS = ["period", "vehicle", "stop", "site", "arrival", "subperiod", "quantity"]


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem = result.problem_as(IntradayProblem)

    def row(route: Document) -> tuple[object, ...]:
        stops = route["stops"]
        text = " > ".join(f"{s['site']} {problem.clock(s['arrival'])} ({stop_amount(s['quantity'])})" for s in stops)
        tour = [problem.sites.index[stop["site"]] for stop in stops]
        return route["period"], route["vehicle"], text, sum(s["quantity"] for s in stops), problem.tour_length(tour)

    routes = pd.DataFrame(
        map(row, result.details["routes"]), columns=["period", "vehicle", "stops", "load", "distance"]
    )
    return {
        "Routes: each stop's time and quantity, from period 2 on only if demand is at its mean": routes,
        f"Customers: means over {result.details['samples']} simulated horizons": pd.DataFrame(
            result.details["sites"], columns=["site", "visits", "delivered", "stock", "lost"]
        ),
    }


def to_frame(result: Result) -> pd.DataFrame:
    """Return what the policy does if demand is at its mean."""
    routes = result.details["routes"]
    rows = [route | stop | {"stop": number} for route in routes for number, stop in enumerate(route["stops"], 1)]
    return with_stops_noted(pd.DataFrame(rows, columns=_COLUMNS))


def plan_from_table(problem: IntradayProblem, table: Table, reading: Reading) -> Document:
    return read_routes(table, ("period", "vehicle"), problem.sites, reading)
