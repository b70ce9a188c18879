"""From the search's routes of clients to routes of visits, with the vehicles' numbers."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, groupby

import numpy as np

from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.search import PlannedRoute
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.models.daily.state import step
from irplab.models.daily.timetable import scheduled

Drops = dict[int, list[Delivery]]  # by client


def as_routes(morning: Morning, clients: Clients, planned: Sequence[PlannedRoute], drops: Drops) -> list[Route]:
    """Return the routes with these drops. A client that gets nothing is left out."""
    problem, routes = morning.problem, []
    for each in planned:
        vehicle = problem.usable_types[each.vehicle_type]
        trips = [Trip(tuple(_joined(_visits(problem, clients, trip, drops, vehicle.depot)))) for trip in each.trips]
        routes.append(Route(0, vehicle, tuple(trip for trip in trips if trip.load > 0)))
    routes = _numbered(problem, [route for route in routes if route.trips])
    if not problem.has_use_hours.any():
        return [route.with_visits(visit._replace(arrival=math.nan) for visit in route.visits) for route in routes]
    return _as_far_as_they_fit(morning, clients, [_not_before_arrivals(problem, route) for route in routes])


def expected_arrivals(problem: DailyProblem, clients: Clients, planned: Sequence[PlannedRoute]) -> np.ndarray:
    """Return by client when the routes come to it. For one that they do not visit, it is 0."""
    arrivals = np.zeros(len(clients.site))
    for _, vehicle_type, trips in planned:
        stops = [shared_visits(clients, trip) for trip in trips]
        visits = (tuple(Visit(site, (), opens) for site, opens, _ in own) for own in stops)
        route = _not_before_arrivals(problem, Route(0, problem.usable_types[vehicle_type], tuple(map(Trip, visits))))
        for (_, _, same), visit in zip(chain(*stops), route.visits, strict=True):
            arrivals[same] = visit.arrival
    return arrivals


def shared_visits(clients: Clients, trip: list[int]) -> list[tuple[int, float, list[int]]]:
    """Return a trip's visits, each as its site, its earliest arrival, and the clients in a row that share it."""
    in_a_row = groupby(trip, lambda client: (int(clients.site[client]), float(clients.opens[client])))
    return [(site, opens, list(same)) for (site, opens), same in in_a_row]


def _visits(problem: DailyProblem, clients: Clients, trip: list[int], drops: Drops, depot: int) -> Iterator[Visit]:
    """Yield a trip's visits, each with its earliest arrival."""
    stops = shared_visits(clients, trip)
    before, next_sites = depot, [*(site for site, _, _ in stops[1:]), depot]
    for (site, opens, same), after in zip(stops, next_sites, strict=True):
        brought = tuple(delivery for client in same for delivery in drops.get(client, []))
        if not any(quantity for _, quantity in brought):
            if not _is_short_cut(problem, before, site, after):
                continue
            brought = (Delivery(problem.tanks.of_site(site)[0], 0),)
        yield Visit(site, brought, opens)
        before = site


def _joined(visits: Iterable[Visit]) -> Iterator[Visit]:
    """Add up what each tank gets. Two visits to one site become one, where the visit between them was left out."""
    for (site, opens), same in groupby(visits, lambda visit: (visit.site, visit.arrival)):
        by_tank = defaultdict[int, float](float)
        for tank, quantity in (delivery for visit in same for delivery in visit.deliveries):
            by_tank[tank] += quantity
        yield Visit(site, tuple(Delivery(tank, _tidy(quantity)) for tank, quantity in by_tank.items()), opens)


def _is_short_cut(problem: DailyProblem, before: int, site: int, after: int) -> bool:
    """Return whether a stop shortens the way.

    On real roads the way past a site can be quicker than the direct one, and the timetable may count on it.
    """
    through = problem.times[before, site] + problem.service[site] + problem.times[site, after]
    return problem.has_clock and through < problem.times[before, after] * (1 - 1e-10)


def _numbered(problem: DailyProblem, routes: list[Route]) -> list[Route]:
    """Vehicles are numbered through the fleet. Where another vehicle costs nothing, it spares one a second trip."""
    numbered, first = [], 0
    for vehicle in problem.vehicle_types:
        own = [route.trips for route in routes if route.vehicle_type == vehicle]
        for place in range(len(own) if vehicle.fixed_cost == 0 else 0):
            while len(own[place]) > 1 and len(own) < vehicle.available:
                own.append(own[place][-1:])
                own[place] = own[place][:-1]
        numbered += [Route(number, vehicle, trips) for number, trips in enumerate(own, first)]
        first += int(vehicle.available) if math.isfinite(vehicle.available) else len(own)
    return numbered


def _not_before_arrivals(problem: DailyProblem, route: Route) -> Route:
    """Return the route scheduled so that no visit comes before the arrival that it has so far."""
    return scheduled(problem, route, [(visit.arrival, problem.closes[visit.site]) for visit in route.visits])


def _as_far_as_they_fit(morning: Morning, clients: Clients, routes: list[Route]) -> list[Route]:
    """Cut each delivery to the room that the mean demand leaves. Its arrival may have moved since it was loaded."""
    problem = morning.problem
    _, day = step(problem, morning.state, routes, clients.mean_demand)

    def in_lots(planned: Visit, fitting: Visit) -> Visit:
        if fitting == planned or any(morning.state.ordered(tank) for tank, _ in planned.deliveries):
            return fitting
        whole = [Delivery(tank, _tidy(quantity // problem.lot * problem.lot)) for tank, quantity in fitting.deliveries]
        rounded = fitting._replace(deliveries=tuple(whole))
        return rounded if rounded.quantity >= problem.least_drop[planned.site] else fitting

    pairs = zip(routes, day.routes, strict=True)
    return [planned.with_visits(map(in_lots, planned.visits, fitting.visits)) for planned, fitting in pairs]


def _tidy(quantity: float) -> float:
    """Return it without the noise of a sum of decimals."""
    return float(f"{quantity:.14g}")
