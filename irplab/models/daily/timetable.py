"""When a vehicle is where."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route, Trip, Visit
from irplab.models.daily.segments import DurationSegment, concatenate, departure

Window = tuple[float, float]  # the earliest and the latest arrival
DUST = 1e-7  # minutes by which a sum of times may be off


class Stop(NamedTuple):
    """A visit, or a call at the depot."""

    site: int
    segment: DurationSegment


def window(problem: DailyProblem, visit: Visit, leeway: float = 0.0) -> Window:
    """Return the site's window. If the visit has an arrival, return just that, give or take the `leeway`."""
    opens, closes = float(problem.opens[visit.site]), float(problem.closes[visit.site])
    if math.isnan(visit.arrival):
        return opens, closes
    earliest, latest = max(visit.arrival - leeway, opens), min(visit.arrival + leeway, closes)
    return (earliest, latest) if earliest <= latest else (visit.arrival, visit.arrival)


def visit_stop(problem: DailyProblem, site: int, allowed: Window) -> Stop:
    """Return a visit that must arrive within the `allowed` window."""
    return Stop(site, DurationSegment(float(problem.service[site]), allowed[0], allowed[1] + DUST))


def depot_stop(vehicle: VehicleType, reloads: bool) -> Stop:
    """Return a call at the depot. Only one between two trips `reloads`, and so takes time."""
    return Stop(vehicle.depot, DurationSegment(vehicle.reload_time * reloads, vehicle.start, vehicle.end + DUST))


def stops_of(problem: DailyProblem, route: Route, windows: Sequence[Window] | None = None) -> list[Stop]:
    """Return all stops from the depot to the depot. `windows` has one for each visit, by default its `window`."""
    allowed = iter(windows or [window(problem, visit) for visit in route.visits])
    stops = [depot_stop(route.vehicle_type, reloads=False)]
    for number, trip in enumerate(route.trips, 1):
        stops += [visit_stop(problem, visit.site, next(allowed)) for visit in trip.visits]
        stops.append(depot_stop(route.vehicle_type, reloads=number < len(route.trips)))
    return stops


def heads(problem: DailyProblem, stops: Sequence[Stop]) -> Iterator[Stop]:
    """Yield each stop's site, with the segment of all stops up to it."""

    def extended(head: Stop, stop: Stop) -> Stop:
        return Stop(stop.site, concatenate(head.segment, problem.times[head.site, stop.site], stop.segment))

    return accumulate(stops, extended)


def tails(problem: DailyProblem, stops: Sequence[Stop]) -> list[Stop]:
    """Return each stop's site, with the segment of all stops from it on."""

    def extended(tail: Stop, stop: Stop) -> Stop:
        return Stop(stop.site, concatenate(stop.segment, problem.times[stop.site, tail.site], tail.segment))

    return list(accumulate(reversed(stops), extended))[::-1]


def fits_in_shift(problem: DailyProblem, vehicle: VehicleType, stops: Sequence[Stop]) -> bool:
    """Return whether a vehicle can make these stops in time. The first may be a head, and the last a tail."""
    *_, whole = heads(problem, stops)
    return whole.segment.duration < vehicle.shift + DUST


def scheduled(problem: DailyProblem, route: Route, windows: Sequence[Window] | None = None) -> Route:
    """Return the route with all arrivals, each as early as it can be. `windows` is as for `stops_of`."""
    stops, vehicle = stops_of(problem, route, windows), route.vehicle_type
    *_, whole = heads(problem, stops)
    # Where a delivery counts only from its arrival, sooner is better.
    leaving = departure(
        whole.segment, vehicle.start, vehicle.shift, hurry=vehicle.hurries and bool(problem.has_use_hours.any())
    )
    time, arrivals = max(leaving, vehicle.start), []
    for before, stop in pairwise(stops):
        time = max(time + before.segment.duration + problem.times[before.site, stop.site], stop.segment.earliest)
        arrivals.append(float(time))
    times, visits = iter(arrivals), []
    for trip in route.trips:
        visits += [visit._replace(arrival=next(times)) for visit in trip.visits]
        next(times)  # the return to the depot
    return route.with_visits(visits)


def with_arrivals(problem: DailyProblem, route: Route) -> Route:
    """Return the route with each arrival that is missing filled in. Those that are given stay, even if impossible."""
    if not any(math.isnan(visit.arrival) for visit in route.visits):
        return route
    pairs = zip(route.visits, scheduled(problem, route).visits, strict=True)
    return route.with_visits(timed if math.isnan(given.arrival) else given for given, timed in pairs)


def leaves(problem: DailyProblem, trip: Trip, depot: int) -> float:
    """Return when a trip leaves the depot, so as to arrive at its first visit on time."""
    first = trip.visits[0]
    return float(first.arrival - problem.times[depot, first.site])


def returns(problem: DailyProblem, trip: Trip, depot: int) -> float:
    """Return when a trip is back at the depot."""
    last = trip.visits[-1]
    return float(last.arrival + problem.service[last.site] + problem.times[last.site, depot])


def working_time(problem: DailyProblem, route: Route) -> float:
    """Return the minutes from a vehicle's first leaving to its last return."""
    depot = route.vehicle_type.depot
    return returns(problem, route.trips[-1], depot) - leaves(problem, route.trips[0], depot)


def clock(minutes: float) -> str:
    """Return a time as in 08:30."""
    whole = math.floor(minutes + 0.5)
    return f"{whole // 60:02d}:{whole % 60:02d}"
