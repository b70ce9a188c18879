"""A plan's routes: from what anyone may have typed, and back to what users see."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count

from irplab.core.errors import InputError, unknown
from irplab.core.inputs import LARGEST, PERIOD, Document, Parameter
from irplab.core.names import loose_key
from irplab.core.text import listing
from irplab.models.daily.assignment import LooseTrip, assign_vehicles
from irplab.models.daily.compartments import compartments_of
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route, Trip, Visit
from irplab.routing.plans import ANY_VEHICLE, read_each, read_stop, value_of, vehicle_of

SHAPE = '{"routes": [{"period": 1, "vehicle": 1, "stops": [{"site": "A", "quantity": 80}]}]}'
NO_TANK = -1  # of a stop at the depot, which the referee rejects
_DATE = Parameter("date", None, "", "date")
_ARRIVAL = Parameter("arrival", None, "", low=-LARGEST, per_hour=60)


def read_routes(problem: DailyProblem, plan: object, period: int | None = None) -> dict[int, list[Route]]:
    """Return the routes by period. With `period`, the plan is a policy's answer, which need not name it."""
    if isinstance(plan, list | tuple):
        plan = {"routes": plan}
    named: dict[str, int] = {}  # vehicles that go by a name, such as their driver's

    def read(entry: Document) -> tuple[int, LooseTrip]:
        stops = read_each(entry, "stops", "stop", lambda stop: _visit(problem, stop), SHAPE)
        vehicle, label = vehicle_of(entry), loose_key(entry.get("vehicle") or "")
        if label in (loose_key(each.name) for each in problem.vehicle_types):
            entry["type"] = entry.get("type") or label
        elif vehicle == ANY_VEHICLE and label:
            vehicle = named.setdefault(label, ANY_VEHICLE - 1 - len(named))
        trip = LooseTrip(vehicle, _vehicle_type(problem, entry), _trip(problem, stops))
        return period or period_given(problem, entry), trip

    trips = [(day, each) for day, each in read_each(plan, "routes", "Route", read, SHAPE) if each.trip.visits]
    taken = {each.vehicle for _, each in trips}
    numbers = dict(zip(named.values(), (number for number in count() if number not in taken), strict=False))
    by_period = defaultdict(list)
    for day, each in sorted(trips, key=lambda pair: pair[0]):
        by_period[day].append(
            each._replace(vehicle=numbers.get(each.vehicle, each.vehicle), named=each.vehicle in numbers)
        )
    return {day: assign_vehicles(problem, of_day) for day, of_day in by_period.items()}


def period_given(problem: DailyProblem, entry: Document) -> int:
    """Return an entry's period, from its `period` or its `date`. Without either, it is today."""
    period = None if entry.get("period") is None else value_of(entry, PERIOD)
    found = problem.period_of(period, _DATE.check(entry.get("date")))
    if found is not None and found < 1:
        raise InputError(f"its date is {entry['date']}, but the plan starts on {problem.start}. Leave it out.")
    return found or 1


def _visit(problem: DailyProblem, entry: Document) -> Visit:
    stop, arrival = read_stop(entry, problem.sites), _ARRIVAL.check(entry.get("arrival"))
    tank = NO_TANK if problem.is_depot[stop.site] else problem.tanks.find(stop.site, entry.get("product"))
    return Visit(stop.site, (Delivery(tank, stop.quantity),), math.nan if arrival is None else arrival)


def _trip(problem: DailyProblem, stops: Sequence[Visit]) -> Trip:
    """Stops in a row at one site are one visit. But with hours of use, a vehicle may wait there and unload again."""
    visits: list[Visit] = []
    for stop in stops:
        is_later = bool(visits) and problem.has_use_hours[stop.site] and stop.arrival > visits[-1].arrival
        if visits and stop.site == visits[-1].site and not is_later:
            visits[-1] = visits[-1]._replace(deliveries=visits[-1].deliveries + stop.deliveries)
        else:
            visits.append(stop)
    return Trip(tuple(visits))


def _vehicle_type(problem: DailyProblem, entry: Mapping[str, object]) -> VehicleType:
    """Return a route's type of vehicle, from its `type` and its `depot`.

    Where these leave a choice, the vehicle's number tells it: the fleet is numbered through, row by row.
    """
    types = fitting = list(problem.vehicle_types)
    if entry.get("type") is not None and "fleet" in problem.records:
        fitting = [each for each in types if loose_key(each.name) == loose_key(entry["type"])]
        if not fitting:
            raise InputError(unknown("type", entry["type"], dict.fromkeys(each.name for each in types)))
    depots = list(dict.fromkeys(problem.sites.names[each.depot] for each in fitting))
    if entry.get("depot") is not None and problem.sites.depots > 1:
        fitting = [each for each in fitting if loose_key(problem.sites.names[each.depot]) == loose_key(entry["depot"])]
        if not fitting:
            raise InputError(f"depot is {entry['depot']!r}, but such a vehicle starts at {' or '.join(depots)}.")
    if len(fitting) == 1:
        return fitting[0]
    number = float(vehicle_of(dict(entry)))
    for each in types:
        if 0 <= number < each.available < math.inf and each in fitting:
            return each
        number -= each.available
    if len(names := dict.fromkeys(each.name for each in fitting)) > 1:
        raise InputError(f"type is missing. Add it, as one of {listing(names)}.")
    raise InputError(f"depot is missing. Add it, as one of {listing(depots)}.")


def route_entries(problem: DailyProblem, by_period: Mapping[int, Sequence[Route]]) -> list[Document]:
    """Do the reverse of `read_routes`. Each trip becomes an entry, and each delivery a stop."""

    def number(value: float) -> float:
        return int(value) if float(value).is_integer() else float(f"{value:.12g}")

    def stop_entry(visit: Visit, delivery: Delivery) -> Document:
        entry: Document = {"site": problem.sites.names[visit.site]}
        if delivery.tank != NO_TANK and (product := problem.tanks.product(delivery.tank)) is not None:
            entry["product"] = product
        entry["quantity"] = number(delivery.quantity)
        return entry | ({} if math.isnan(visit.arrival) else {"arrival": number(visit.arrival)})

    def about(vehicle: VehicleType, trip: Trip) -> Document:
        entry: Document = {"type": vehicle.name}
        if problem.sites.depots > 1:
            entry["depot"] = problem.sites.names[vehicle.depot]
        if filled := compartments_of(problem.tanks, vehicle, trip):
            entry["compartments"] = [
                {"size": number(size), "product": product, "quantity": number(quantity)}
                for size, product, quantity in filled
            ]
        return entry

    return [
        {"period": period, "vehicle": route.vehicle + 1, **about(route.vehicle_type, trip)}
        | {"stops": [stop_entry(visit, delivery) for visit in trip.visits for delivery in visit.deliveries]}
        for period, routes in by_period.items()
        for route in routes
        for trip in route.trips
    ]
