"""Routes and outcomes as tables, and a plan table read back."""

import math
from collections import defaultdict
from collections.abc import Sequence

import pandas as pd

from irplab.core.errors import in_file
from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.reading import Reading
from irplab.core.records import Layout
from irplab.core.result import Result
from irplab.core.table import Table
from irplab.core.text import stop_amount, with_stops_noted
from irplab.io.records import read_records
from irplab.models.daily.plan import by_vehicle, period_given, read_routes, visits
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock, leaves, returns
from irplab.routing.route import Route, Stop, by_slot

_COUNTS = [Column(name, "", low=1, whole=True, optional=True) for name in ("period", "route", "stop")]
_FIGURES = (Column("arrival", "", low=-LARGEST, optional=True, per_hour=60), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(("site",), (*_COUNTS, *_FIGURES), key=(), optional_labels=("vehicle", "type", "product", "date"))
_STOP_KEYS = ("site", "product", "quantity", "arrival")


def driven(result: Result) -> list[Route]:
    """All routes of a replay, and else today's."""
    return read_routes(result.problem_as(DailyProblem), result.details.get("replay") or result.details["today"])


def _numbered(routes: Sequence[Route]) -> list[tuple[int, Route]]:
    """Each with its place among its vehicle's routes of that day."""
    vehicles = (of_vehicle for of_day in by_slot(routes).values() for of_vehicle in by_vehicle(of_day))
    return [pair for of_vehicle in vehicles for pair in enumerate(of_vehicle, 1)]


def to_frame(result: Result) -> pd.DataFrame:
    problem = result.problem_as(DailyProblem)
    rows = [
        (
            *(route.slot + 1, problem.date_of(route.slot + 1).isoformat(), route.vehicle + 1),
            *(problem.trucks[route.kind].name, number, place, problem.sites.names[stop.site], stop.product),
            *(stop.quantity, stop.arrival, clock(stop.arrival)),
        )
        for number, route in _numbered(driven(result))
        for place, visit in enumerate(visits(route), 1)
        for stop in visit
    ]
    titles = ["period", "date", "vehicle", "type", "route", "stop", "site", "product", "quantity", "arrival", "time"]
    return with_stops_noted(_without_idle_columns(problem, pd.DataFrame(rows, columns=titles)))


def _without_idle_columns(problem: DailyProblem, frame: pd.DataFrame) -> pd.DataFrame:
    idle = {
        "date": not problem.has_dates,
        "type": "fleet" not in problem.records,
        "product": not problem.tanks.has_products,
    }
    return frame.drop(columns=[name for name in frame.columns if idle.get(name)])


def overview(result: Result) -> dict[str, pd.DataFrame]:
    problem, details = result.problem_as(DailyProblem), result.details
    figures = details["figures"] | {"fill_rate": f"{details['figures']['fill_rate']:.2%}"}
    outcome = pd.DataFrame([figures]).rename(columns=lambda name: name.replace("_", " "))
    if "replay" in details:
        days = pd.DataFrame(details["replay"]["days"]).rename(columns=lambda name: name.replace("_", " "))
        days["date"] = days["period"].map(problem.day_name)
        days = days.rename(columns={"delivered": "collected", "lost": "overflow"} if problem.collection else {})
        return {f"Outcome: {len(days)} days of the history, from {problem.start}": outcome, "Days": days}
    tables = route_table(problem, 1, driven(result))
    if others := details["today"]["others"]:
        title = "Other sites: risk of running out before the next open day; due when that would pass 5%"
        tables[title] = _others(problem, others)
    return tables | {f"Outcome: the mean of {details['runs']} simulated runs of {details['periods']} days": outcome}


def route_table(problem: DailyProblem, period: int, routes: Sequence[Route]) -> dict[str, pd.DataFrame]:
    """One day's routes, under their title."""
    table = _routes(problem, routes) if routes else pd.DataFrame({"none": ["No vehicle needs to drive."]})
    return {f"Routes: {problem.day_name(period)}": table}


def _routes(problem: DailyProblem, routes: Sequence[Route]) -> pd.DataFrame:
    def stops(route: Route) -> str:
        return " > ".join(
            f"{clock(visit[0].arrival)} {problem.sites.names[visit[0].site]} ({', '.join(map(brought, visit))})"
            for visit in visits(route)
        )

    def brought(stop: Stop) -> str:
        return stop_amount(stop.quantity) + (f" {stop.product}" if stop.product and stop.quantity else "")

    rows = [
        (
            *(route.vehicle + 1, problem.trucks[route.kind].name, clock(leaves(problem, route))),
            *(clock(returns(problem, route)), float(route.load), route.length(problem), stops(route)),
        )
        for route in routes
    ]
    titles = ["vehicle", "type", "leaves", "back", "load", "distance", "stops"]
    return _without_idle_columns(problem, pd.DataFrame(rows, columns=titles))


def _others(problem: DailyProblem, others: list[Document]) -> pd.DataFrame:
    rows = [
        row
        | {"risk": f"{row['risk']:.1%}", "due": problem.day_name(row["due"]) if row["due"] else "later"}
        | {"planned": problem.day_name(row["planned"]) if row["planned"] else "later"}
        for row in others
    ]
    frame = pd.DataFrame(rows)
    return frame if any(row["planned"] for row in others) else frame.drop(columns="planned")


def driver_sheets(result: Result) -> dict[str, pd.DataFrame]:
    """For each vehicle, its day from loading to return."""
    problem, sheets = result.problem_as(DailyProblem), defaultdict(list)
    for number, route in _numbered(driven(result)):
        start = {"day": problem.day_name(route.slot + 1), "type": problem.trucks[route.kind].name, "route": number}
        for action, stop in _steps(problem, route):
            position = {
                name: problem.sites[name][stop.site] for name in ("lat", "lon") if name in problem.sites.columns
            }
            step: Document = {"time": clock(stop.arrival), "site": problem.sites.names[stop.site], "do": action}
            step |= {"product": stop.product, "quantity": stop.quantity, "window": _window(problem, stop.site)}
            sheets[route.vehicle + 1].append(start | step | position)
    return {
        f"driver {vehicle}": _without_idle_columns(problem, pd.DataFrame(rows)).dropna(axis=1, how="all")
        for vehicle, rows in sorted(sheets.items())
    }


def _steps(problem: DailyProblem, route: Route) -> list[tuple[str, Stop]]:
    """What the driver does at each stop, and at the depot before and after."""
    loads: dict[str | None, float] = defaultdict(float)
    for stop in route.stops:
        loads[stop.product] += stop.quantity
    start, end = leaves(problem, route), returns(problem, route)
    if problem.collection:
        unloading = [("unload", Stop(0, load, end, product=product)) for product, load in loads.items()]
        return [("leave", Stop(0, math.nan, start)), *(("collect", stop) for stop in route.stops), *unloading]
    loading = [("load and leave", Stop(0, load, start, product=product)) for product, load in loads.items()]
    return [*loading, *(("deliver", stop) for stop in route.stops), ("back", Stop(0, math.nan, end))]


def _window(problem: DailyProblem, site: int) -> str | None:
    opens, closes = (problem.sites.or_blank(name)[site] for name in ("open", "close"))
    if site == 0 or (math.isnan(opens) and math.isnan(closes)):
        return None
    return f"{clock(problem.opens[site])} to {clock(problem.closes[site])}"


def plan_from_table(problem: DailyProblem, table: Table, reading: Reading) -> Document:
    """Rows that agree in period, vehicle and route are one route. Without `stop`, its stops are in the rows' order."""
    records = read_records(table, "plan", _PLAN, problem.sites, reading)
    rows = list(records)
    for record, row in enumerate(rows):
        with in_file(records.where(record)):
            row["period"] = period_given(problem, row)
    routes: dict[tuple[object, ...], Document] = {}
    for row in sorted(rows, key=lambda row: (row["period"], row.get("route") or 1, row.get("stop") or 0)):
        labels = {"period": row["period"], "vehicle": row.get("vehicle"), "type": row.get("type")}
        route = routes.setdefault((*labels.values(), row.get("route")), labels | {"stops": []})
        route["stops"].append({key: row.get(key) for key in _STOP_KEYS})
    return {"routes": list(routes.values())}
