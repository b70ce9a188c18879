"""Routes and outcomes as tables, and a plan table read back."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pandas as pd

from irplab.core.diagnostics import Remedy
from irplab.core.errors import in_file
from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.records import Layout, Records
from irplab.core.result import Result
from irplab.core.text import amount, counted, stop_amount, with_stops_noted
from irplab.io.columns.records import read_records
from irplab.io.reading import Reading
from irplab.io.tables.table import Table
from irplab.models.daily.compartments import compartments_of, drawn_from, product_loads
from irplab.models.daily.plan import period_given, read_routes
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.models.daily.timetable import clock, leaves, returns
from irplab.routing.plans import ANY_VEHICLE, vehicle_of

_COUNTS = [Column(name, "", low=1, whole=True, optional=True) for name in ("period", "route", "stop")]
_FIGURES = (Column("arrival", "", low=-LARGEST, optional=True, per_hour=60), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(
    ("site",), (*_COUNTS, *_FIGURES), key=(), optional_labels=("vehicle", "type", "depot", "product", "date")
)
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
    problem, rows = result.problem_as(DailyProblem), []
    for period, route, number, trip in all_trips(result):
        start = period, problem.date_of(period).isoformat(), *_vehicle(problem, route), number
        drawn = _compartments_drawn(problem, route, trip)
        rows += [
            (*start, place, *problem.tanks.keys[tank], quantity, next(drawn), visit.arrival, clock(visit.arrival))
            for place, visit in enumerate(trip.visits, 1)
            for tank, quantity in visit.deliveries
        ]
    titles = ["period", "date", "vehicle", "type", "depot", "route", "stop", "site", "product", "quantity"]
    frame = pd.DataFrame(rows, columns=[*titles, "compartment", "arrival", "time"])
    return with_stops_noted(_with_descriptions(problem, _without_idle_columns(problem, frame)))


def _vehicle(problem: DailyProblem, route: Route) -> tuple[int, str, str]:
    """Return its number, its type and its depot."""
    return route.vehicle + 1, route.vehicle_type.name, problem.sites.names[route.vehicle_type.depot]


def _compartments_drawn(problem: DailyProblem, route: Route, trip: Trip) -> Iterator[str]:
    """Yield for each delivery of a trip which compartments it takes, as in "2" or "1 (400) + 3 (250)"."""
    for parts in drawn_from(problem.tanks, route.vehicle_type, trip):
        yield " + ".join(f"{place + 1} ({q:.10g})" if len(parts) > 1 else str(place + 1) for place, q in parts.items())


def _with_descriptions(problem: DailyProblem, frame: pd.DataFrame) -> pd.DataFrame:
    """Return a table with each site's label and address behind its name."""
    sites, behind = problem.sites, list(frame.columns).index("site") + 1
    for column in reversed(sites.described(0)):
        frame.insert(behind, column, [sites.text(column, sites.index[name]) for name in frame["site"]])
    return frame


def _without_idle_columns(problem: DailyProblem, frame: pd.DataFrame) -> pd.DataFrame:
    idle = {
        "date": not problem.has_dates,
        "type": "fleet" not in problem.records,
        "depot": problem.sites.depots == 1,
        "product": not problem.tanks.has_products,
        "compartment": not any(each.compartments for each in problem.vehicle_types),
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


def urgent(result: Result) -> dict[str, pd.DataFrame]:
    """Return the sites that get nothing today, although they are due."""
    soon = [row for row in result.details["today"]["others"] if row["due"] == 1 and "replay" not in result.details]
    title = "Not served today, at a risk of over 5% of running out before the next chance"
    return {title: _others(result.problem_as(DailyProblem), soon)} if soon else {}


def route_table(problem: DailyProblem, period: int, routes: Sequence[Route]) -> dict[str, pd.DataFrame]:
    """Return one day's routes, and what their compartments hold, each under its title."""
    table = _routes(problem, routes) if routes else pd.DataFrame({"none": ["No vehicle drives."]})
    tables = {f"Routes: {problem.day_name(period)}": table}
    if any(route.vehicle_type.compartments for route in routes) and problem.tanks.has_products:
        tables["Compartments: what each holds, on a vehicle's routes in their order"] = _compartments(problem, routes)
    return tables


def _compartments(problem: DailyProblem, routes: Sequence[Route]) -> pd.DataFrame:
    rows = [
        {"vehicle": route.vehicle + 1, "route": number}
        | {str(place): f"{amount(q)} {product}" if q else "empty" for place, (_, product, q) in enumerate(filled, 1)}
        for route in routes
        for number, trip in enumerate(route.trips, 1)
        if (filled := compartments_of(problem.tanks, route.vehicle_type, trip))
    ]
    return pd.DataFrame(rows).fillna("")


def _routes(problem: DailyProblem, routes: Sequence[Route]) -> pd.DataFrame:
    def visited(visit: Visit) -> str:
        site = ", ".join(filter(None, [problem.sites.names[visit.site], *problem.sites.described(visit.site).values()]))
        return f"{clock(visit.arrival)} {site} ({', '.join(map(brought, visit.deliveries))})"

    def brought(delivery: Delivery) -> str:
        product = problem.tanks.product(delivery.tank)
        return stop_amount(delivery.quantity) + (f" {product}" if product and delivery.quantity else "")

    def row(route: Route, trip: Trip) -> tuple[object, ...]:
        depot = route.vehicle_type.depot
        times = clock(leaves(problem, trip, depot)), clock(returns(problem, trip, depot))
        figures = float(trip.load), trip.distance(problem, depot)
        return *_vehicle(problem, route), *times, *figures, " > ".join(map(visited, trip.visits))

    rows = [row(route, trip) for route in routes for trip in route.trips]
    titles = ["vehicle", "type", "depot", "leaves", "back", "load", "distance", "stops"]
    return _without_idle_columns(problem, pd.DataFrame(rows, columns=titles))


def _others(problem: DailyProblem, others: list[Document]) -> pd.DataFrame:
    rows = [
        row
        | {"risk": f"{row['risk']:.1%}", "due": problem.day_name(row["due"]) if row["due"] else "later"}
        | {"planned": problem.day_name(row["planned"]) if row["planned"] else "later"}
        for row in others
    ]
    frame = _with_descriptions(problem, pd.DataFrame(rows))
    return frame if any(row["planned"] for row in others) else frame.drop(columns="planned")


def driver_sheets(result: Result) -> dict[str, pd.DataFrame]:
    """Return, for each vehicle, its day from loading to return."""
    problem, sheets = result.problem_as(DailyProblem), defaultdict(list)
    for period, route, number, trip in all_trips(result):
        start = {"day": problem.day_name(period), "type": route.vehicle_type.name, "route": number}
        for action, site, time, product, quantity, compartment in _steps(problem, route, trip):
            position = {name: problem.sites[name][site] for name in ("lat", "lon") if name in problem.sites.columns}
            step: Document = {"time": clock(time), "site": problem.sites.names[site], "do": action, "product": product}
            step |= {"quantity": quantity, "compartment": compartment or None, "window": _window(problem, site)}
            sheets[route.vehicle + 1].append(start | step | position)
    tables = {vehicle: _without_idle_columns(problem, pd.DataFrame(rows)) for vehicle, rows in sorted(sheets.items())}
    return {
        f"driver {vehicle}": _with_descriptions(problem, table.dropna(axis=1, how="all"))
        for vehicle, table in tables.items()
    }


class _Step(NamedTuple):
    """A row of a driver's sheet."""

    action: str
    site: int
    time: float
    product: str | None = None
    quantity: float = math.nan
    compartment: str = ""


def _steps(problem: DailyProblem, route: Route, trip: Trip) -> list[_Step]:
    """Return what the driver does at each stop and at the depot."""
    depot, drawn = route.vehicle_type.depot, _compartments_drawn(problem, route, trip)
    action = "collect" if problem.collection else "deliver"
    stops = [
        _Step(action, visit.site, visit.arrival, problem.tanks.product(tank), quantity, next(drawn))
        for visit in trip.visits
        for tank, quantity in visit.deliveries
    ]
    filled = compartments_of(problem.tanks, route.vehicle_type, trip)
    loads = [(product, quantity, str(place)) for place, (_, product, quantity) in enumerate(filled, 1) if quantity]
    loads = loads or [(product, quantity, "") for product, quantity in product_loads(problem.tanks, trip).items()]
    start, end = leaves(problem, trip, depot), returns(problem, trip, depot)
    if problem.collection:
        unloading = [_Step("unload", depot, end, *load) for load in loads]
        return [_Step("leave", depot, start), *stops, *(unloading or [_Step("back", depot, end)])]
    loading = [_Step("load and leave", depot, start, *load) for load in loads]
    return [*(loading or [_Step("leave", depot, start)]), *stops, _Step("back", depot, end)]


def _window(problem: DailyProblem, site: int) -> str | None:
    opens, closes = (problem.sites.or_blank(name)[site] for name in ("open", "close"))
    if problem.is_depot[site] or (math.isnan(opens) and math.isnan(closes)):
        return None
    return f"{clock(problem.opens[site])} to {clock(problem.closes[site])}"


def plan_from_table(problem: DailyProblem, table: Table, reading: Reading) -> Document:
    """Rows that agree in period, vehicle and route are one route. Without `stop`, its stops are in the rows' order."""
    records = read_records(table, "plan", _PLAN, problem.sites, reading)
    if not {"vehicle", "route", "stop"} & records.columns.keys():  # it may be a file of delivery notes
        records = _of_replayed_days(problem, records, reading)
        _warn_if_no_routes(problem, records, reading)
    rows = list(records)
    for record, row in enumerate(rows):
        with in_file(records.where(record)):
            row["period"] = period_given(problem, row)
    routes: dict[tuple[object, ...], Document] = {}
    known: dict[tuple[int, object, str], object] = {}
    for row in sorted(rows, key=lambda row: (row["period"], row.get("route") or 1, row.get("stop") or 0)):
        vehicle = row.get("vehicle") if vehicle_of(row) == ANY_VEHICLE else vehicle_of(row) + 1  # 1.0 and 01 are 1
        labels = {"period": row["period"], "vehicle": vehicle}
        for name in ("type", "depot"):  # which may stand in only one of a vehicle's rows
            key = row["period"], vehicle, name
            labels[name] = known[key] = row.get(name) or known.get(key)
        route = routes.setdefault((*labels.values(), row.get("route")), labels | {"stops": []})
        route["stops"].append({key: row.get(key) for key in _STOP_KEYS})
    return {"routes": list(routes.values())}


def _of_replayed_days(problem: DailyProblem, records: Records, reading: Reading) -> Records:
    """Leave out the rows whose dates lie outside a replay, as a file of all past deliveries has them."""
    first, last = problem.start.isoformat(), problem.date_of(problem.days_played).isoformat()
    is_kept = [not (problem.replay_from and day) or first <= day <= last for day in records["date"]]
    if not any(is_kept):
        return records  # then each is a fault
    if others := is_kept.count(False):
        text = (
            f"{records.source}: ignored {counted(others, 'row')} outside the replay, which is from {first} to {last}."
        )
        reading.warn("ignored-rows", text)
    return records.where_true(is_kept)


def _warn_if_no_routes(problem: DailyProblem, records: Records, reading: Reading) -> None:
    by_day = defaultdict[object, float](float)
    for row in records:
        by_day[row.get("period"), row.get("date")] += row["quantity"]
    if max(by_day.values(), default=0) > max(each.capacity for each in problem.vehicle_types):
        reading.warn(
            "no-routes",
            f"{records.source} names no vehicle or route, so each day's rows are one route. The method "
            "actual routes and prices past deliveries.",
            Remedy.table("To give it these", "deliveries"),
        )
