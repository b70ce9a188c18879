"""What a planner enters for the day at hand, beside the stocks: orders, and vehicles that cannot drive."""

from collections.abc import Collection
from dataclasses import replace

from irplab.app.edits import Edits, VehiclesOn
from irplab.core.inputs import Document, Parameter
from irplab.core.problem import Problem
from irplab.io.columns.records import as_table

_COUNT = Parameter("The number of vehicles", None, "", "integer", high=10**6)


def order_changes(data: Problem, edits: Edits, open_sites: Collection[str]) -> Document:
    """Return the table of orders, with the typed ones behind those of the files."""
    if not (edits.orders and "orders" in data.model.layouts):
        return {}
    rows = [row for row in (*data.records.get("orders", ()), *edits.orders) if row["site"] in open_sites]
    return {"orders": as_table("the orders", map(dict, rows))} if rows else {}


def usual_vehicles(data: Problem) -> dict[VehiclesOn, int | None]:
    """Return how many there are of each type, under the day to plan. None stands for as many as needed."""
    if (morning := data.model.morning(data)) is None:
        return {}
    day = str(morning.day or "")
    if "fleet" not in data.records:
        return {(day, "", ""): data.parameters.get("vehicles")}
    return {(day, row["name"], row.get("depot") or ""): row.get("count") for row in data.records["fleet"]}


def fleet_changes(data: Problem, edits: Edits) -> Document:
    """Return the fleet as it is on the day to plan. What was typed for another day does not count."""
    usual = usual_vehicles(data)
    counts = {which: _COUNT.check(text) for which, text in edits.vehicles.items() if which in usual}
    if not counts:
        return {}
    if "fleet" not in data.records:
        return {"vehicles": next(iter(counts.values()))}
    fleet = data.records["fleet"]
    fleet = replace(fleet, columns={**fleet.columns, "count": tuple((usual | counts).values())})
    open_rows = (row for row in fleet if row.get("depot") not in edits.closed)
    return {"fleet": as_table(fleet.source, open_rows)}
