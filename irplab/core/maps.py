"""What a model tells of a result, so that any model's can be put on a map and compared."""

from collections.abc import Sequence
from typing import NamedTuple

from irplab.core.inputs import Figures
from irplab.core.result import Result

ROADS_CREDIT = "© OpenStreetMap contributors"


class MapRoute(NamedTuple):
    """One route, as a map shows it.

    Parameters
    ----------
    day, vehicle
        In words, such as "Mon" and "Vehicle 2". A reader picks routes by these.
    path
        Site numbers in driving order, with the depot at both ends. A tank that is swapped goes only one way.
    quantities
        For each stop at a customer. NaN where it is not fixed in advance.
    arrivals
        For each stop, in words. Empty in a model without a clock.
    """

    day: str
    vehicle: str
    path: Sequence[int]
    quantities: Sequence[float]
    arrivals: Sequence[str] = ()


class StockCurve(NamedTuple):
    """The stock of one tank over time.

    Parameters
    ----------
    times, levels
        The corners of the line. Time is in periods from the start.
    capacity
        Of the tank. It may be infinite.
    caption
        What the line shows, such as "under the mean demand".
    """

    times: Figures
    levels: Figures
    capacity: float
    caption: str


class Service(NamedTuple):
    """How well a plan serves the customers.

    Parameters
    ----------
    share
        From 0 to 1.
    meaning
        The words that follow the percentage.
    """

    share: float
    meaning: str = "of the demand is met"


def share_met(lost: float, demand: float) -> Service:
    return Service(float(1 - lost / demand) if demand else 1.0)


def site_totals(result: Result) -> dict[str, dict[str, float]]:
    """Return by name what each customer got, lost and cost, with all its tanks. Empty if the result does not tell."""
    totals: dict[str, dict[str, float]] = {}
    for row in (row for row in result.details["sites"] if "cost" in row) if result.has_sites else ():
        own = totals.setdefault(row["site"], {})
        own |= {name: own.get(name, 0) + row[name] for name in ("demand", "lost", "delivered", "cost") if name in row}
    return totals


def plain_routes(result: Result) -> list[MapRoute]:
    """Return the routes of a plan with `routes`, each a list of names or a dict with `stops`.

    Any other plan has none.
    """
    index, found = result.problem.sites.index, []
    for number, route in enumerate(result.plan.get("routes", []) if isinstance(result.plan, dict) else [], 1):
        entry = route if isinstance(route, dict) else {"stops": route}
        stops = [stop if isinstance(stop, dict) else {"site": stop} for stop in entry.get("stops", [])]
        if stops and all(str(stop.get("site")) in index for stop in stops):
            path = [0, *(index[str(stop["site"])] for stop in stops), 0]
            quantities = [float("nan" if stop.get("quantity") is None else stop["quantity"]) for stop in stops]
            day, vehicle = entry.get("period", 1), entry.get("vehicle", number)
            found.append(MapRoute(f"Period {day}", f"Vehicle {vehicle}", path, quantities))
    return found
