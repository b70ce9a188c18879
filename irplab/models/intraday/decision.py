"""One morning's decision: as routes of site numbers, as the dict that users see, and against the rules."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from irplab.core.inputs import LARGEST, Parameter
from irplab.core.plans import QUANTITY, fleet_faults, number_of, numbered_vehicles, read_each, value_of, vehicle_of
from irplab.models.intraday.problem import IntradayProblem

SHAPE = '{"routes": [{"period": 1, "stops": [{"site": "3", "arrival": 480, "quantity": 80}]}]}'
_ARRIVAL = Parameter("arrival", 0.0, "", low=-LARGEST, per_hour=60)
SLACK = 1e-7


class Stop(NamedTuple):
    site: int
    arrival: float
    subperiod: int  # counted from 0
    quantity: float


class Route(list[Stop]):
    """Stops that a user's plan may give to a certain vehicle."""

    vehicle: int | None = None


Decision = list[list[Stop]]  # a route for each vehicle in use


def vehicles_of(decision: Decision) -> list[int]:
    return numbered_vehicles([route.vehicle if isinstance(route, Route) else None for route in decision])


def read_stops(problem: IntradayProblem, route: Any) -> list[Stop]:
    """Without a subperiod, a stop has that of its arrival."""
    subperiod = Parameter("subperiod", 1, "", "integer", low=1, high=problem.subperiods)

    def stop(entry: Any) -> Stop:
        site, arrival = number_of(entry, "site", problem.sites.index), value_of(entry, _ARRIVAL)
        part = problem.subperiod_at(arrival) if entry.get("subperiod") is None else value_of(entry, subperiod) - 1
        return Stop(site, arrival, part, value_of(entry, QUANTITY))

    stops = Route(read_each(route, "stops", "stop", stop, SHAPE))
    stops.vehicle = vehicle_of(route)
    return stops


def read_decision(problem: IntradayProblem, answer: Any) -> Decision:
    routes = read_each(answer, "routes", "Route", lambda route: read_stops(problem, route), SHAPE)
    return [route for route in routes if route]


def as_routes(problem: IntradayProblem, decision: Decision, period: int) -> list[dict[str, Any]]:
    """`period` counts from 0 here, and from 1 in what is returned."""

    def stop(site: int, arrival: float, subperiod: int, quantity: float) -> dict[str, Any]:
        figures = {
            "arrival": float(f"{arrival:.12g}"),
            "subperiod": subperiod + 1,
            "quantity": float(f"{quantity:.12g}"),
        }
        return {"site": problem.sites.names[site], **figures}

    return [
        {"period": period + 1, "vehicle": vehicle, "stops": [stop(*each) for each in route]}
        for vehicle, route in zip(vehicles_of(decision), decision, strict=True)
    ]


def violations(problem: IntradayProblem, decision: Decision, period: int) -> Iterator[str]:
    yield from (f"Period {period + 1}: {fault}" for fault in fleet_faults(vehicles_of(decision), problem.fleet))
    for site, count in Counter(stop.site for route in decision for stop in route).items():
        if site == 0:
            yield f"Period {period + 1}: {problem.sites.names[0]!r} is the depot, and cannot be a stop."
        elif count > 1:
            yield f"Period {period + 1}: {problem.sites.names[site]!r} is visited {count} times. Once is the most."
    for vehicle, route in zip(vehicles_of(decision), decision, strict=True):
        for fault in _route_faults(problem, route, period):
            yield f"Period {period + 1}, vehicle {vehicle}: {fault}."


def _route_faults(problem: IntradayProblem, route: list[Stop], period: int) -> Iterator[str]:
    (opens, closes), slack = problem.hours[:, period], SLACK * (problem.origin + problem.period_length)
    if (load := sum(stop.quantity for stop in route)) > problem.truck * (1 + SLACK):
        yield f"it carries {load:.9g}, above the vehicle_capacity of {problem.truck:.9g}"
    here, time = 0, opens[0]
    for site, arrival, subperiod, quantity in route:
        name, start = repr(problem.sites.names[site]), problem.slot_start(subperiod)
        if quantity < 0:
            yield f"the quantity for {name} is negative"
        if arrival < time + problem.legs[here, site] - slack:
            yield f"it arrives at {name} at {arrival:.9g}, but cannot before {time + problem.legs[here, site]:.9g}"
        if opens[site] > closes[site]:
            yield f"{name} is closed"
        elif not opens[site] - slack <= arrival <= closes[site] + slack:
            yield f"it arrives at {name} at {arrival:.9g}, outside the window from {opens[site]:g} to {closes[site]:g}"
        elif not start - slack <= arrival <= start + problem.slot_length + slack:
            yield f"it arrives at {name} at {arrival:.9g}, which is not in subperiod {subperiod + 1}"
        here, time = site, arrival
    if opens[0] > closes[0]:
        yield "the depot is closed"
    elif time + problem.legs[here, 0] > closes[0] + slack:
        yield f"it is back at {time + problem.legs[here, 0]:.9g}, after the depot closes at {closes[0]:g}"
