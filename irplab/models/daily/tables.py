"""Routes and outcomes as tables, and a plan table read back."""

import math
from collections.abc import Sequence

import pandas as pd

from irplab.core.inputs import LARGEST, Column, Document
from irplab.core.reading import Reading
from irplab.core.records import Layout
from irplab.core.result import Result
from irplab.core.table import Table
from irplab.core.text import stop_amount, with_stops_noted
from irplab.io.records import read_records
from irplab.models.daily.plan import by_vehicle, read_routes, visits
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock, leaves, returns
from irplab.routing.route import Route, by_slot

_COUNTS = [Column(name, "", low=1, whole=True, optional=True) for name in ("period", "route", "stop")]
_FIGURES = (Column("arrival", "", low=-LARGEST, optional=True, per_hour=60), Column("quantity", "", low=-LARGEST))
_PLAN = Layout(("site",), (*_COUNTS, *_FIGURES), key=(), optional_labels=("vehicle", "type", "product"))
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
        return {f"Outcome: {len(days)} days of the history, from {problem.start}": outcome, "Days": days}
    today = problem.day_name(1) if problem.has_dates else "today"
    routes = _routes(problem, driven(result))
    tables = {f"Routes: {today}": routes if len(routes) else pd.DataFrame({"none": ["No vehicle needs to drive."]})}
    if others := details["today"]["others"]:
        title = "Other sites: risk of running out before the next open day; due when that would pass 5%"
        tables[title] = _others(problem, others)
    return tables | {f"Outcome: the mean of {details['runs']} simulated runs of {details['periods']} days": outcome}


def _routes(problem: DailyProblem, routes: Sequence[Route]) -> pd.DataFrame:
    def stops(route: Route) -> str:
        return " > ".join(
            f"{clock(visit[0].arrival)} {problem.sites.names[visit[0].site]} "
            f"({', '.join(f'{stop_amount(stop.quantity)} {stop.product or str()}'.strip() for stop in visit)})"
            for visit in visits(route)
        )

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
    problem = result.problem_as(DailyProblem)
    depot, verb = problem.sites.names[0], "collect" if problem.collection else "deliver"
    sheets: dict[str, list[Document]] = {}
    for number, route in _numbered(driven(result)):
        loads: dict[str | None, float] = {}
        for stop in route.stops:
            loads[stop.product] = loads.get(stop.product, 0) + stop.quantity
        nothing: dict[str | None, float] = {None: math.nan}
        first, last = (nothing, loads) if problem.collection else (loads, nothing)
        steps = [
            (leaves(problem, route), depot, "load and leave" if first is loads else "leave", *each)
            for each in first.items()
        ]
        steps += [(s.arrival, problem.sites.names[s.site], verb, s.product, s.quantity) for s in route.stops]
        steps += [
            (returns(problem, route), depot, "unload" if last is loads else "back", *each) for each in last.items()
        ]
        sheets.setdefault(f"driver {route.vehicle + 1}", []).extend(
            {"day": problem.day_name(route.slot + 1), "type": problem.trucks[route.kind].name, "route": number}
            | {"time": clock(time), "site": site, "do": action, "product": product, "quantity": quantity}
            | {"window": _window(problem, problem.sites.index[site])}
            | {
                name: problem.sites[name][problem.sites.index[site]]
                for name in ("lat", "lon")
                if name in problem.sites.columns
            }
            for time, site, action, product, quantity in steps
        )
    ordered = sorted(sheets, key=lambda title: int(title.split()[1]))
    return {
        title: _without_idle_columns(problem, pd.DataFrame(sheets[title])).dropna(axis=1, how="all")
        for title in ordered
    }


def _window(problem: DailyProblem, site: int) -> str | None:
    opens, closes = (problem.sites.or_blank(name)[site] for name in ("open", "close"))
    if site == 0 or (math.isnan(opens) and math.isnan(closes)):
        return None
    return f"{clock(problem.opens[site])} to {clock(problem.closes[site])}"


def plan_from_table(problem: DailyProblem, table: Table, reading: Reading) -> Document:
    """Rows that agree in period, vehicle and route are one route. Without `stop`, its stops are in the rows' order."""
    rows = list(read_records(table, "plan", _PLAN, problem.sites, reading))
    routes: dict[tuple[object, ...], Document] = {}
    for row in sorted(rows, key=lambda row: (row.get("period") or 1, row.get("route") or 1, row.get("stop") or 0)):
        labels = {"period": row.get("period") or 1, "vehicle": row.get("vehicle"), "type": row.get("type")}
        route = routes.setdefault((*labels.values(), row.get("route")), labels | {"stops": []})
        route["stops"].append({key: row.get(key) for key in _STOP_KEYS})
    return {"routes": list(routes.values())}
