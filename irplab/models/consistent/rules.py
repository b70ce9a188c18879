"""The referee's rules for routes: fleet, load, travel, loading and windows. They hold whatever the demand."""

from collections import Counter
from collections.abc import Iterator

from irplab.models.consistent.plan import labels
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.route import Route

SLACK = 1e-6  # for rounding, as a share of the period's length or of a capacity


def when(problem: ConsistentProblem, slot: int) -> str:
    period, subperiod = divmod(slot, problem.subperiods)
    return f"Period {period + 1}" + f", subperiod {subperiod + 1}" * (problem.subperiods > 1)


def route_violations(problem: ConsistentProblem, routes: list[Route]) -> Iterator[str]:
    """`routes` are in order of time."""
    names = problem.sites.names
    back: dict[tuple[int, int], float] = {}
    for (slot, vehicle), count in Counter(route[:2] for route in routes).items():
        if count > 1:
            yield f"{when(problem, slot)}: vehicle {vehicle + 1} drives {count} routes, but may drive one."
    for (slot, site), count in Counter((route.slot, site) for route in routes for site in set(route.tour)).items():
        if site and count > 1 + problem.splits:
            yield f"{when(problem, slot)}: {count} vehicles visit {names[site]!r}, but only {1 + problem.splits} may."
    for route in routes:
        key = labels(problem, route)["period"], route.vehicle
        where = f"{when(problem, route.slot)}, vehicle {route.vehicle + 1}"
        for fault in (*_load_faults(problem, route), *_time_faults(problem, route, back.get(key))):
            yield f"{where}: {fault}"
        back[key] = route.stops[-1].arrival + problem.legs[route.tour[-1], 0]


def _load_faults(problem: ConsistentProblem, route: Route) -> Iterator[str]:
    names = problem.sites.names
    if route.vehicle >= problem.fleet:
        yield f"there is no such vehicle, since vehicles is {problem.fleet}."
    if route.load > problem.vehicle_capacity * (1 + SLACK):
        yield f"it carries {route.load:.9g}, above the vehicle_capacity of {problem.vehicle_capacity:g}."
    for site, count in Counter(route.tour).items():
        if site == 0:
            yield f"the depot {names[0]!r} is a stop. Every route starts and ends there anyway."
        elif count > 1:
            yield f"it visits {names[site]!r} {count} times, but may do so once."
    for stop in route.stops:
        if stop.quantity < 0:
            yield f"the quantity for {names[stop.site]!r} is {stop.quantity:g}, which is negative."


def _time_faults(problem: ConsistentProblem, route: Route, back: float | None) -> Iterator[str]:
    """`back` is when the vehicle returned from its last route of the same period."""
    (opens, closes), slack = problem.windows[:, :, route.slot], SLACK * problem.period_length
    if opens[0] > closes[0]:
        yield "the depot is closed."
        return
    loading = problem.loading_factor * problem.service[route.tour].sum()
    # Constraints 2.10 to 2.12: a later route may be loaded before its subperiod starts.
    here, time = 0, max(opens[0], (problem.ready[route.slot] if back is None else back) + loading)
    for site, _, arrival, *_ in route.stops:
        name, soonest = repr(problem.sites.names[site]), time + problem.legs[here, site]
        if opens[site] > closes[site]:
            yield f"{name} is closed."
        elif not opens[site] - slack <= arrival <= closes[site] + slack:
            yield f"it delivers to {name} at {arrival:.9g}, outside its window of {opens[site]:g} to {closes[site]:g}."
        if arrival < soonest - slack:
            yield f"it delivers to {name} at {arrival:.9g}, but cannot be there before {soonest:.9g}."
        here, time = site, arrival
    if (home := time + problem.legs[here, 0]) > closes[0] + slack:
        yield f"it is back at {home:.9g}, but must be back by {closes[0]:g}."
