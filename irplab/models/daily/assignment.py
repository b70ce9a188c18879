"""Which vehicle drives a trip, where a plan leaves that open."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route, Trip
from irplab.models.daily.timetable import fits_in_shift, stops_of, window
from irplab.routing.plans import ANY_VEHICLE

MOST_TRIED = 20_000  # routes, since packing trips into shifts is as hard as bin packing
ROUNDING = 0.5  # minutes by which a printed arrival may be off


class LooseTrip(NamedTuple):
    """A trip as a plan gives it."""

    vehicle: int  # ANY_VEHICLE if it names none
    vehicle_type: VehicleType
    trip: Trip
    named: bool = False  # whether the plan has a name for the vehicle, so that its number is ours


def assign_vehicles(problem: DailyProblem, trips: Sequence[LooseTrip]) -> list[Route]:
    """Return one day's routes.

    A trip that names no vehicle gets one of its own while there is one. The others go to the vehicles with the fewest
    trips. If that breaks a shift or a window, other ways to share them out are tried.
    """
    given: dict[tuple[int, VehicleType], list[Trip]] = {}
    for each in _with_low_numbers(problem, trips):
        if each.vehicle != ANY_VEHICLE:
            given.setdefault((each.vehicle, each.vehicle_type), []).append(each.trip)
    routes = [Route(vehicle, vehicle_type, tuple(own)) for (vehicle, vehicle_type), own in given.items()]
    for vehicle_type in problem.vehicle_types:
        loose = [each.trip for each in trips if (each.vehicle, each.vehicle_type) == (ANY_VEHICLE, vehicle_type)]
        if loose:
            own = [route for route in routes if route.vehicle_type == vehicle_type]
            idle = min(len(loose), max(vehicle_type.available - len(own), 0 if own else 1))
            taken = {route.vehicle for route in routes}
            free = (number for number in count() if number not in taken)
            own += [Route(next(free), vehicle_type, ()) for _ in range(int(idle))]
            routes = [route for route in routes if route.vehicle_type != vehicle_type] + _shared(problem, own, loose)
    order = problem.vehicle_types.index
    return sorted((route for route in routes if route.trips), key=lambda r: (order(r.vehicle_type), r.vehicle))


def _with_low_numbers(problem: DailyProblem, trips: Sequence[LooseTrip]) -> list[LooseTrip]:
    """Give each trip a vehicle of the fleet.

    Over many days, a plan may name more drivers than there are vehicles. Each then gets one that is free today.
    """
    fleet = sum(each.available for each in problem.vehicle_types)
    taken = {each.vehicle for each in trips}
    beyond = dict.fromkeys(each.vehicle for each in trips if each.named and each.vehicle >= fleet)
    numbers = dict(zip(beyond, (number for number in count() if number not in taken), strict=False))
    return [each._replace(vehicle=numbers.get(each.vehicle, each.vehicle)) for each in trips]


def _shared(problem: DailyProblem, routes: list[Route], trips: list[Trip]) -> list[Route]:
    """Return the routes with the trips added: in turn if that keeps all times, or if no other way does."""
    in_turn = list(routes)
    for trip in trips:
        place = min(range(len(in_turn)), key=lambda place: len(in_turn[place].trips))
        in_turn[place] = in_turn[place]._replace(trips=(*in_turn[place].trips, trip))
    if all(len(route.trips) < 2 or _is_possible(problem, route) for route in in_turn):
        return in_turn
    depot = routes[0].vehicle_type.depot
    longest_first = sorted(trips, key=lambda trip: -trip.distance(problem, depot))
    return _backtrack(problem, routes, longest_first) or in_turn


def _backtrack(problem: DailyProblem, routes: list[Route], trips: list[Trip]) -> list[Route] | None:
    """Search depth first for a place for each trip. Return None if there is none, or none is found soon."""
    tried = count()

    def with_trip(routes: list[Route], trip: Trip) -> Iterator[list[Route]]:
        # Idle vehicles are all alike, so one stands for them.
        for place in {route.trips or None: place for place, route in reversed(list(enumerate(routes)))}.values():
            own = routes[place].trips
            for before in range(len(own), -1, -1):
                longer = routes[place]._replace(trips=(*own[:before], trip, *own[before:]))
                if next(tried) < MOST_TRIED and _is_possible(problem, longer):
                    yield [*routes[:place], longer, *routes[place + 1 :]]

    stack = [with_trip(routes, trips[0])]
    while stack:
        if (found := next(stack[-1], None)) is None:
            stack.pop()
        elif len(stack) == len(trips):
            return found
        else:
            stack.append(with_trip(found, trips[len(stack)]))
    return None


def _is_possible(problem: DailyProblem, route: Route) -> bool:
    stops = stops_of(problem, route, [window(problem, visit, ROUNDING) for visit in route.visits])
    return len(route.trips) <= route.vehicle_type.max_trips and fits_in_shift(problem, route.vehicle_type, stops)
