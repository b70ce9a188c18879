"""A day's routes: from what anyone may have typed, and back to what users see."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import count, groupby

from irplab.core.errors import InputError, listing, unknown
from irplab.core.inputs import LARGEST, PERIOD, Document, Parameter
from irplab.core.table import loose_key
from irplab.models.daily.problem import DailyProblem
from irplab.routing.plans import ANY_VEHICLE, read_each, read_stop, value_of, vehicle_of
from irplab.routing.route import Route, Stop, by_slot

SHAPE = '{"routes": [{"period": 1, "vehicle": 1, "stops": [{"site": "A", "quantity": 80}]}]}'
_DATE = Parameter("date", None, "", "date")
_ARRIVAL = Parameter("arrival", None, "", low=-LARGEST, per_hour=60)


def read_routes(problem: DailyProblem, plan: object, period: int | None = None) -> list[Route]:
    """With `period`, the routes of a policy's answer, which need not name it. A missing arrival is NaN."""
    if isinstance(plan, list | tuple):
        plan = {"routes": plan}

    named: dict[str, int] = {}  # vehicles that go by a name, such as their driver's

    def read(entry: Document) -> Route:
        stops = read_each(entry, "stops", "stop", lambda stop: _stop(problem, stop), SHAPE)
        vehicle, label = vehicle_of(entry), loose_key(entry.get("vehicle") or "")
        if label in (loose_key(truck.name) for truck in problem.trucks):
            entry["type"] = entry.get("type") or label
        elif vehicle == ANY_VEHICLE and label:
            vehicle = named.setdefault(label, ANY_VEHICLE - 1 - len(named))
        return Route((period or period_given(problem, entry)) - 1, vehicle, stops, _kind(problem, entry))

    routes = [route for route in read_each(plan, "routes", "Route", read, SHAPE) if route.stops]
    free = (number for number in count() if all(route.vehicle != number for route in routes))
    numbers = dict(zip(named.values(), free, strict=False))
    routes = [route._replace(vehicle=numbers.get(route.vehicle, route.vehicle)) for route in routes]
    return [route for of_day in by_slot(routes).values() for route in _with_vehicles(problem, of_day)]


def period_given(problem: DailyProblem, entry: Document) -> int:
    """By its `period` or its `date`. Without either, it is today."""
    period = None if entry.get("period") is None else value_of(entry, PERIOD)
    found = problem.period_of(period, _DATE.check(entry.get("date")))
    if found is not None and found < 1:
        raise InputError(f"its date is {entry['date']}, but the plan starts on {problem.start}. Leave it out.")
    return found or 1


def _stop(problem: DailyProblem, entry: Document) -> Stop:
    stop, arrival = read_stop(entry, problem.sites), _ARRIVAL.check(entry.get("arrival"))
    stop = stop._replace(arrival=math.nan if arrival is None else arrival)
    if stop.site == 0 or not problem.tanks.has_products:
        return stop
    tanks = problem.tanks
    products = {loose_key(tanks.keys[tank][1]): tanks.keys[tank][1] for tank in (tanks.site == stop.site).nonzero()[0]}
    if entry.get("product") is None and len(products) > 1:
        raise InputError(f"product is missing. {entry['site']} has {listing(products.values())}.")
    if (wanted := loose_key(entry.get("product") or next(iter(products)))) not in products:
        raise InputError(f"at {entry['site']}: {unknown('product', entry['product'], map(str, products.values()))}")
    return stop._replace(product=products[wanted])


def _kind(problem: DailyProblem, entry: Mapping[str, object]) -> int:
    """Without a type, the vehicle's number tells it: the fleet is numbered through, row by row."""
    names = {loose_key(truck.name): kind for kind, truck in enumerate(problem.trucks)}
    if "fleet" not in problem.records or (entry.get("type") is None and len(names) == 1):
        return 0
    if entry.get("type") is not None:
        if loose_key(entry["type"]) not in names:
            raise InputError(unknown("type", entry["type"], (truck.name for truck in problem.trucks)))
        return names[loose_key(entry["type"])]
    number = float(vehicle_of(dict(entry)))
    for kind, truck in enumerate(problem.trucks):
        if 0 <= number < truck.available < math.inf:
            return kind
        number -= truck.available
    raise InputError(f"type is missing. Add it, as one of {listing(truck.name for truck in problem.trucks)}.")


def _with_vehicles(problem: DailyProblem, routes: Sequence[Route]) -> Iterator[Route]:
    """A route that names no vehicle gets one of its own while there is one, and then the one with the fewest routes."""
    driven = Counter((route.kind, route.vehicle) for route in routes if route.vehicle != ANY_VEHICLE)
    for route in routes:
        if route.vehicle == ANY_VEHICLE:
            used = [vehicle for kind, vehicle in driven if kind == route.kind]
            if used and len(used) >= problem.trucks[route.kind].available:
                vehicle = min(used, key=lambda vehicle: driven[route.kind, vehicle])
            else:
                vehicle = min(set(range(len(routes))) - {vehicle for _, vehicle in driven})
            route = route._replace(vehicle=vehicle)
            driven[route.kind, vehicle] += 1
        yield route


def by_vehicle(routes: Sequence[Route]) -> list[list[Route]]:
    """One day's routes, vehicle by vehicle and in driving order."""
    ordered = sorted(routes, key=lambda route: (route.kind, route.vehicle))
    return [list(same) for _, same in groupby(ordered, lambda route: (route.kind, route.vehicle))]


def visits(route: Route) -> list[list[Stop]]:
    """Stops in a row at one site are one visit, with several products."""
    return [list(same) for _, same in groupby(route.stops, lambda stop: stop.site)]


def route_entries(problem: DailyProblem, routes: Sequence[Route]) -> list[Document]:
    """The reverse of `read_routes`."""

    def number(value: float) -> float:
        return int(value) if float(value).is_integer() else float(f"{value:.12g}")

    def stop_entry(stop: Stop) -> Document:
        entry: Document = {"site": problem.sites.names[stop.site]}
        entry |= {} if stop.product is None else {"product": stop.product}
        entry |= {"quantity": number(stop.quantity)}
        return entry | ({} if math.isnan(stop.arrival) else {"arrival": number(stop.arrival)})

    return [
        {"period": route.slot + 1, "vehicle": route.vehicle + 1, "type": problem.trucks[route.kind].name}
        | {"stops": list(map(stop_entry, route.stops))}
        for route in routes
    ]
