"""One morning's decision: as routes of site numbers, as the dict that users see, and against the rules."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np

from irplab.core.inputs import LARGEST, Document, Parameter
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.plans import QUANTITY, fleet_faults, number_of, read_each, value_of, vehicle_of, with_vehicles
from irplab.routing.route import Route, Stop

SHAPE = '{"routes": [{"period": 1, "stops": [{"site": "3", "arrival": 480, "quantity": 80}]}]}'
_ARRIVAL = Parameter("arrival", 0.0, "", low=-LARGEST, per_hour=60)
SLACK = 1e-7


Decision = list[Route]  # one for each vehicle in use
Planner = Callable[[np.ndarray, int], Decision]  # from the stocks and the period


def read_route(problem: IntradayProblem, route: Document, period: int = 0) -> Route:
    """Read a route as a user gives it. Without a subperiod, a stop has that of its arrival."""
    subperiod = Parameter("subperiod", 1, "", "integer", low=1, high=problem.subperiods)

    def stop(entry: Document) -> Stop:
        site, arrival = number_of(entry, "site", problem.sites.index), value_of(entry, _ARRIVAL)
        part = problem.subperiod_at(arrival) if entry.get("subperiod") is None else value_of(entry, subperiod) - 1
        return Stop(site, value_of(entry, QUANTITY), arrival, part)

    return Route(period, vehicle_of(route), read_each(route, "stops", "stop", stop, SHAPE))


def read_decision(problem: IntradayProblem, answer: object) -> Decision:
    return with_vehicles(read_each(answer, "routes", "Route", lambda route: read_route(problem, route), SHAPE))


def as_routes(problem: IntradayProblem, decision: Decision, period: int) -> list[Document]:
    """`period` counts from 0 here, and from 1 in what is returned."""

    def stop(site: int, quantity: float, arrival: float, subperiod: int, _: object) -> Document:
        figures = {
            "arrival": float(f"{arrival:.12g}"),
            "subperiod": subperiod + 1,
            "quantity": float(f"{quantity:.12g}"),
        }
        return {"site": problem.sites.names[site], **figures}

    return [
        {"period": period + 1, "vehicle": route.vehicle + 1, "stops": [stop(*each) for each in route.stops]}
        for route in decision
    ]


def violations(problem: IntradayProblem, decision: Decision, period: int) -> Iterator[str]:
    yield from (f"Period {period + 1}: {fault}" for fault in fleet_faults(decision, problem.fleet))
    for site, count in Counter(stop.site for route in decision for stop in route.stops).items():
        if site == 0:
            yield f"Period {period + 1}: {problem.sites.names[0]!r} is the depot, and cannot be a stop."
        elif count > 1:
            yield f"Period {period + 1}: {problem.sites.names[site]!r} is visited {count} times. Once is the most."
    for route in decision:
        for fault in _route_faults(problem, route, period):
            yield f"Period {period + 1}, vehicle {route.vehicle + 1}: {fault}."


def _route_faults(problem: IntradayProblem, route: Route, period: int) -> Iterator[str]:
    (opens, closes), slack = problem.hours[:, period], SLACK * (problem.origin + problem.period_length)
    if (load := route.load) > problem.truck * (1 + SLACK):
        yield f"it carries {load:.9g}, above the vehicle_capacity of {problem.truck:.9g}"
    here, time = 0, opens[0]
    for site, quantity, arrival, subperiod, _ in route.stops:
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
