"""A plan as tables, and back."""

import pandas as pd

from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.core.text import amount, stop_amount, with_stops_noted
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.consistent.evaluate import shelves
from irplab.models.consistent.plan import labels, read_plan, visits_by_site
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.route import Route
from irplab.routing.table import read_routes

_ROUTE = ["period", "subperiod", "vehicle"]


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem = result.problem_as(ConsistentProblem)
    names = problem.sites.names
    worded = amount if problem.random_demand else stop_amount  # a stop without a reserve may still get some

    def stops(route: Route) -> str:
        return " > ".join(
            f"{names[site]} {problem.clock(time)}" + f" ({worded(quantity)})" * (not pd.isna(quantity))
            for site, quantity, time, *_ in route.stops
        )

    rows = [
        (*labels(problem, r).values(), stops(r), float(r.load), r.length(problem))
        for r in read_plan(problem, result.plan)
    ]
    routes = pd.DataFrame(rows, columns=[*_ROUTE, "stops", "load", "distance"])
    quantity = "reserved quantity" if problem.random_demand else "quantity"
    tables = {
        f"Routes from {names[0]}: each stop's time and {quantity}": routes.drop(
            columns=["subperiod"] * (problem.subperiods == 1)
        )
    }
    if "sample_average" in result.details:
        judged = [
            ("simulated: only the stock at each stop is known", result.cost, result.half_width),
            (
                "Algorithm 5: all demand is known, no recourse",
                *(result.details[f"sample_average{key}"] for key in ("", "_half_width")),
            ),
        ]
        tables["Two ways to judge the plan"] = pd.DataFrame(judged, columns=["quantities", "cost", "±"]).round(9)
    return tables


def to_frame(result: Result) -> pd.DataFrame:
    problem = result.problem_as(ConsistentProblem)
    routes = read_plan(problem, result.plan)
    found = shelves(problem, routes)
    after: dict[tuple[int, ...], float] = {}
    for site, visits in visits_by_site(routes).items():
        if site:
            after |= {(site, v.slot, v.vehicle): level for v, level in zip(visits, found[site].filled, strict=True)}
    rows = []
    for route in routes:
        for number, stop in enumerate(route.stops, 1):
            name, level = problem.sites.names[stop.site], after.get((stop.site, route.slot, route.vehicle))
            rows.append((*labels(problem, route).values(), number, name, stop.arrival, stop.quantity, level))
    frame = pd.DataFrame(rows, columns=[*_ROUTE, "stop", "site", "arrival", "quantity", "stock_after"])
    return frame if problem.random_demand else with_stops_noted(frame)


def plan_from_table(problem: ConsistentProblem, table: Table, reading: Reading) -> Document:
    return read_routes(table, _ROUTE, problem.sites, reading)
