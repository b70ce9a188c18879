"""The recorded deliveries of a replay: from the table `deliveries`, or else from a history of deliveries or levels."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date

import numpy as np

from irplab.core.diagnostics import Diagnostic, Remedy
from irplab.core.errors import InputError, in_file
from irplab.core.history import History
from irplab.core.inputs import Document
from irplab.models.daily.demand import recorded_flows, replayed_history
from irplab.models.daily.problem import DailyProblem


def has_past(problem: DailyProblem) -> bool:
    """Return whether the problem is a replay, and knows of a delivery on its days."""
    if not problem.replay_from:
        return False
    return bool(any(_rows(problem)) if "deliveries" in problem.records else replayed_history(problem).delivered.any())


def check_past(problem: DailyProblem) -> None:
    """Raise an error that says what is missing, unless the problem `has_past`."""
    if has_past(problem):
        return
    history = problem.history
    if "deliveries" not in problem.records and (history is None or history.kind == "sales"):
        text = "The method actual replays recorded deliveries, and this problem has none."
        remedies = [Remedy.table("Beside a history of sales", "deliveries")]
        remedies += [Remedy.setting("If the history holds them", history_kind="deliveries")] if history else []
    elif not problem.replay_from:
        text = "The method actual replays the recorded deliveries, so it needs a day to start from."
        remedies = [Remedy.setting("", replay_from=None)]
    else:
        last = problem.date_of(problem.days_played)
        text, remedies = f"No delivery is recorded from {problem.start} to {last}. Replay other days.", []
    raise InputError(Diagnostic.error("no-deliveries", text, *remedies))


def delivery_faults(problem: DailyProblem) -> Iterator[Diagnostic]:
    """Yield the rows of the table `deliveries` that name no tank."""
    table = problem.records.get("deliveries")
    for record, row in enumerate(table or ()):
        assert table is not None
        if not problem.is_depot[site := problem.sites.index[row["site"]]]:
            try:
                with in_file(table.where(record)):
                    problem.tanks.find(site, row.get("product"))
            except InputError as error:
                yield from error.diagnostics


def recorded_quantities(problem: DailyProblem) -> np.ndarray:
    """Return what each tank got, or what was collected from it, by tank and day of the replay."""
    if "deliveries" not in problem.records:
        history = replayed_history(problem)
        return _from_levels(problem, history) if history.kind == "levels" else history.delivered
    quantities = np.zeros((len(problem.tanks.keys), problem.days_played))
    for row in _rows(problem):
        quantities[row["tank"], row["period"] - 1] += row["quantity"]
    return quantities


def _rows(problem: DailyProblem) -> Iterator[Document]:
    """Yield the table's rows for customers on the days of the replay, each with its period and its tank."""
    start, days = problem.start, problem.days_played
    for row in problem.records.get("deliveries", ()):
        site, period = problem.sites.index[row["site"]], (date.fromisoformat(row["date"]) - start).days + 1
        if 1 <= period <= days and row["quantity"] > 0 and not problem.is_depot[site]:
            yield row | {"period": period, "tank": problem.tanks.find(site, row.get("product"))}


def _from_levels(problem: DailyProblem, history: History) -> np.ndarray:
    """A refill brought the rise of the level, and the use between the two readings as well."""
    flows, quantities = recorded_flows(problem)[0], history.delivered.copy()
    usable = problem.usable(history.levels.T).T
    for tank, day in np.argwhere(history.delivered):
        read = np.flatnonzero(~np.isnan(usable[tank]))
        if len(read) and read[0] <= day < read[-1]:
            before, after = read[read <= day][-1], read[read > day][0]
            brought = usable[tank, after] - usable[tank, before] + flows[tank, before:after].sum()
            share = history.delivered[tank, day] / history.delivered[tank, before:after].sum()
            quantities[tank, day] = max(share * brought, history.delivered[tank, day])
    return np.round(quantities / problem.lot) * problem.lot


def recorded_routes(problem: DailyProblem) -> dict[int, list[list[Document]]]:
    """Return by period the table's routes, each as its rows in driving order.

    Rows that agree in vehicle and route are one route. A day is left out if one of its deliveries has neither.
    """
    by_period = defaultdict(list)
    for row in _rows(problem):
        by_period[row["period"]].append(row)
    found = {}
    for period, rows in by_period.items():
        if all(row.get("vehicle") or row.get("route") for row in rows):
            routes = defaultdict(list)
            for row in rows:
                routes[row.get("vehicle"), row.get("route")].append(row)
            found[period] = _by_arrival([_in_driving_order(route) for route in routes.values()])
    return found


def _in_driving_order(rows: list[Document]) -> list[Document]:
    """Without stop numbers or arrivals for all of them, the order is that of the file."""
    column = next((name for name in ("arrival", "stop") if all(row.get(name) is not None for row in rows)), None)
    return sorted(rows, key=lambda row: row[column]) if column else rows


def _by_arrival(routes: list[list[Document]]) -> list[list[Document]]:
    return sorted(routes, key=lambda rows: rows[0].get("arrival") or 0)
