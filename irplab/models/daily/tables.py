"""Routes and outcomes as tables, and a plan table read back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from irplab.core.errors import in_file
from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import Layout
from irplab.core.result import Result
from irplab.core.text import stop_amount, with_stops_noted
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.daily.plan import period_given, read_routes
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.models.daily.timetable import clock, leaves, returns
from irplab.routing.plans import ANY_VEHICLE, vehicle_of

_COUNTS = [Column(name, "", low=1, whole=True, optional=True) for name in ("period", "route", "stop")]
_FIGURES = (Column("arrival", "", low=-LARGEST, optional=True, per_hour=60), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(("site",), (*_COUNTS, *_FIGURES), key=(), optional_labels=("vehicle", "type", "product", "date"))
_STOP_KEYS = ("site", "product", "quantity", "arrival")


def driven(result: Result) -> dict[int, list[Route]]:
    """Return by period all routes of a replay, and else today's."""
    return read_routes(result.problem_as(DailyProblem), result.details.get("replay") or result.details["today"])


def all_trips(result: Result) -> Iterator[tuple[int, Route, int, Trip]]:
    """Yield each trip that is `driven`, after its period, its route and its number within that."""
    for period, routes in driven(result).items():
        for route in routes:
            for number, trip in enumerate(route.trips, 1):
                yield period, route, number, trip


def to_frame(result: Result) -> pd.DataFrame:
    problem = result.problem_as(DailyProblem)
    rows = [
        (
            *(period, problem.date_of(period).isoformat(), route.vehicle + 1, route.vehicle_type.name, number, place),
            *(*problem.tanks.keys[delivery.tank], delivery.quantity, visit.arrival, clock(visit.arrival)),
        )
        for period, route, number, trip in all_trips(result)
        for place, visit in enumerate(trip.visits, 1)
        for delivery in visit.deliveries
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
    tables = route_table(problem, 1, driven(result).get(1, []))
    if others := details["today"]["others"]:
        title = "Other sites: risk of running out before the next open day; due when that would pass 5%"
        tables[title] = _others(problem, others)
    return tables | {f"Outcome: the mean of {details['runs']} simulated runs of {details['periods']} days": outcome}


def route_table(problem: DailyProblem, period: int, routes: Sequence[Route]) -> dict[str, pd.DataFrame]:
    """Return one day's routes, under their title."""
    table = _routes(problem, routes) if routes else pd.DataFrame({"none": ["No vehicle drives."]})
    return {f"Routes: {problem.day_name(period)}": table}


def _routes(problem: DailyProblem, routes: Sequence[Route]) -> pd.DataFrame:
    def visited(visit: Visit) -> str:
        return f"{clock(visit.arrival)} {problem.sites.names[visit.site]} ({', '.join(map(brought, visit.deliveries))})"

    def brought(delivery: Delivery) -> str:
        product = problem.tanks.product(delivery.tank)
        return stop_amount(delivery.quantity) + (f" {product}" if product and delivery.quantity else "")

    def row(route: Route, trip: Trip) -> tuple[object, ...]:
        depot = route.vehicle_type.depot
        times = clock(leaves(problem, trip, depot)), clock(returns(problem, trip, depot))
        figures = float(trip.load), trip.distance(problem, depot)
        return route.vehicle + 1, route.vehicle_type.name, *times, *figures, " > ".join(map(visited, trip.visits))

    rows = [row(route, trip) for route in routes for trip in route.trips]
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
    """Return, for each vehicle, its day from loading to return."""
    problem, sheets = result.problem_as(DailyProblem), defaultdict(list)
    for period, route, number, trip in all_trips(result):
        start = {"day": problem.day_name(period), "type": route.vehicle_type.name, "route": number}
        for action, site, time, product, quantity in _steps(problem, trip, route.vehicle_type.depot):
            position = {name: problem.sites[name][site] for name in ("lat", "lon") if name in problem.sites.columns}
            step: Document = {"time": clock(time), "site": problem.sites.names[site], "do": action}
            step |= {"product": product, "quantity": quantity, "window": _window(problem, site)}
            sheets[route.vehicle + 1].append(start | step | position)
    return {
        f"driver {vehicle}": _without_idle_columns(problem, pd.DataFrame(rows)).dropna(axis=1, how="all")
        for vehicle, rows in sorted(sheets.items())
    }


def _steps(problem: DailyProblem, trip: Trip, depot: int) -> list[tuple[str, int, float, str | None, float]]:
    """Return what the driver does at each stop and at the depot, with the site, time, product and quantity."""
    action, loads, stops = "collect" if problem.collection else "deliver", defaultdict[str | None, float](float), []
    for visit in trip.visits:
        for tank, quantity in visit.deliveries:
            stops.append((action, visit.site, visit.arrival, problem.tanks.product(tank), quantity))
            loads[problem.tanks.product(tank)] += quantity
    start, end = leaves(problem, trip, depot), returns(problem, trip, depot)
    if problem.collection:
        unloading = [("unload", depot, end, product, load) for product, load in loads.items()]
        return [("leave", depot, start, None, math.nan), *stops, *unloading]
    loading = [("load and leave", depot, start, product, load) for product, load in loads.items()]
    return [*loading, *stops, ("back", depot, end, None, math.nan)]


def _window(problem: DailyProblem, site: int) -> str | None:
    opens, closes = (problem.sites.or_blank(name)[site] for name in ("open", "close"))
    if problem.is_depot[site] or (math.isnan(opens) and math.isnan(closes)):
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
    types: dict[tuple[int, object], object] = {}
    for row in sorted(rows, key=lambda row: (row["period"], row.get("route") or 1, row.get("stop") or 0)):
        vehicle = row.get("vehicle") if vehicle_of(row) == ANY_VEHICLE else vehicle_of(row) + 1  # 1.0 and 01 are 1
        labels = {"period": row["period"], "vehicle": vehicle, "type": row.get("type")}
        # A type may stand in only one of a vehicle's rows.
        labels["type"] = types[row["period"], vehicle] = labels["type"] or types.get((row["period"], vehicle))
        route = routes.setdefault((*labels.values(), row.get("route")), labels | {"stops": []})
        route["stops"].append({key: row.get(key) for key in _STOP_KEYS})
    return {"routes": list(routes.values())}
