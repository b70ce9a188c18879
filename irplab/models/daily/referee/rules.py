"""The rules of one day."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.text import amount, listing
from irplab.models.daily.assignment import ROUNDING
from irplab.models.daily.compartments import fits_compartments, product_loads
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route, Trip, deliveries
from irplab.models.daily.state import Day
from irplab.models.daily.timetable import clock, leaves, returns, scheduled, window, with_arrivals


def exceeds(value: float, limit: float) -> bool:
    """Return whether a value is above a limit, by more than the rounding of a plan that was written down."""
    return value > limit + 1e-9 * abs(limit) + 1e-12 * abs(value)


def as_driven(problem: DailyProblem, route: Route) -> Route:
    """Return the route with all arrivals. Whole minutes may have been rounded, and then move by up to half a minute."""
    timed = with_arrivals(problem, route)
    if any(visit.arrival % 1 == 0 for visit in route.visits) and any(_time_faults(problem, timed)):
        windows = [window(problem, visit, ROUNDING * (visit.arrival % 1 == 0)) for visit in route.visits]
        moved = scheduled(problem, route, windows)
        is_near = all(visit.arrival <= latest + 1e-6 for visit, (_, latest) in zip(moved.visits, windows, strict=True))
        if is_near and not any(_time_faults(problem, moved)):
            return moved
    return timed


def route_faults(problem: DailyProblem, period: int, routes: Sequence[Route]) -> list[str]:
    """Return what is wrong with routes whatever the stocks. They have all their arrivals."""
    faults = [f"Period {period}: {fault}" for fault in _fleet_faults(problem, routes)]
    is_open = problem.is_open(period)[:, 0]
    for route in routes:
        vehicle = route.vehicle_type
        found = [fault for trip in route.trips for fault in _trip_faults(problem, period, is_open, vehicle, trip)]
        found += _time_faults(problem, route)
        if len(route.trips) > vehicle.max_trips:
            found.append(f"it drives {len(route.trips)} routes, but max_routes is {vehicle.max_trips:g}.")
        faults += [f"Period {period}, vehicle {route.vehicle + 1}: {fault}" for fault in found]
    return faults


def stock_faults(problem: DailyProblem, routes: Sequence[Route], day: Day, refused: np.ndarray) -> list[str]:
    """Return what is wrong with the quantities of routes that gave this day. `refused` did not fit, by tank."""
    tanks, faults = problem.tanks, []
    by_depot = np.zeros(tanks.source.shape)
    for route in routes:
        for tank, quantity in deliveries([route]):
            by_depot[route.vehicle_type.depot, tank] += quantity
    brought = by_depot.sum(axis=0)
    for source in range(tanks.depots):
        if exceeds(taken := by_depot[tanks.source == source].sum(), stock := day.morning.stock[source]):
            faults.append(f"{amount(taken)} is taken from {tanks.name(source)!r}, which holds only {amount(stock)}.")
    for tank in np.flatnonzero(refused).tolist():
        name, planned, fitting = repr(tanks.name(tank)), amount(brought[tank]), amount(brought[tank] - refused[tank])
        when = " when the vehicle comes" if problem.has_use_hours[tanks.site[tank]] else ""
        if tanks.orders_only[tank]:
            faults.append(f"{name} gets {planned}, but has orders only, and those open today are for {fitting}.")
        elif problem.collection:
            faults.append(f"{planned} is taken from {name}, which holds only {fitting}{when}.")
        else:
            faults.append(f"{name} gets {planned}, but has room for {fitting}{when}.")
    faults += [
        f"{tanks.name(order.tank)!r} has not got {amount(order.quantity)} that it ordered, and this is the last day."
        for order in day.missed
    ]
    return [f"Period {day.morning.period}: {fault}" for fault in faults]


def _from_depot(problem: DailyProblem, vehicle: VehicleType) -> str:
    return f" from {problem.sites.names[vehicle.depot]!r}" if problem.sites.depots > 1 else ""


def _fleet_faults(problem: DailyProblem, routes: Sequence[Route]) -> Iterator[str]:
    def called(vehicle: VehicleType) -> str:
        return f"{vehicle.name!r}{_from_depot(problem, vehicle)}"

    too_many = {
        vehicle_type: used
        for vehicle_type, used in Counter(route.vehicle_type for route in routes).items()
        if used > vehicle_type.available
    }
    for vehicle_type, used in too_many.items():
        yield f"{used} vehicles of the type {called(vehicle_type)} drive, but there are {vehicle_type.available:g}."
    fleet = sum(each.available for each in problem.vehicle_types)
    for vehicle, count in Counter(route.vehicle for route in routes).items():
        if count > 1:
            types = " and a ".join(called(route.vehicle_type) for route in routes if route.vehicle == vehicle)
            yield f"vehicle {vehicle + 1} is both a {types}. Number the vehicles through the whole fleet."
        elif vehicle < 0:
            yield f"there is no vehicle {vehicle + 1}. They count from 1."
        elif vehicle >= fleet and not too_many:
            yield f"there is no vehicle {vehicle + 1}, since the fleet has {fleet:g}. They count from 1."


def _trip_faults(
    problem: DailyProblem, period: int, is_open: np.ndarray, vehicle: VehicleType, trip: Trip
) -> Iterator[str]:
    day = problem.day_name(period) if problem.has_dates else problem.date_of(period).ctime()[:3]
    ordered = {order.tank for order in problem.orders if order.first <= period <= order.last}
    if not is_open[vehicle.depot]:
        yield f"no vehicle drives{_from_depot(problem, vehicle)} on {day}."
    if exceeds(trip.load, vehicle.capacity):
        yield f"its load of {amount(trip.load)} is above its capacity of {vehicle.capacity:g}."
    elif not fits_compartments(problem.tanks, vehicle, trip):
        loads = product_loads(problem.tanks, trip)
        carried = " and ".join(f"{amount(load)} of {product}" for product, load in loads.items())
        sizes = listing(f"{size:g}" for size in vehicle.compartments)
        yield f"{carried} do not fit its compartments ({sizes}), each of which holds one product."
    for visit in trip.visits:
        name, least = repr(problem.sites.names[visit.site]), problem.least_drop[visit.site]
        if problem.is_depot[visit.site]:
            which = "the" if problem.sites.depots == 1 else "a"
            yield f"{name} is {which} depot. To reload, start another route with the same vehicle."
        elif not problem.allowed[vehicle][visit.site]:
            allowed = problem.sites.text("allowed", visit.site)
            yield f"a {vehicle.name!r} may not call at {name}, which allows only {allowed}."
        elif is_open[vehicle.depot] and not is_open[visit.site]:
            yield f"{name} is closed on {day}."
        if any(delivery.quantity < 0 for delivery in visit.deliveries):
            yield f"the quantity for {name} is negative."
        elif visit.quantity > 0 and exceeds(least, visit.quantity) and ordered.isdisjoint(dict(visit.deliveries)):
            yield f"{name} gets {amount(visit.quantity)}, less than its minimum_drop of {least:g}."


def _time_faults(problem: DailyProblem, route: Route) -> Iterator[str]:
    """Check the arrivals one by one, so as to share nothing with the segments that planned them."""
    vehicle = route.vehicle_type
    ready = vehicle.start
    for trip in route.trips:
        here = vehicle.depot
        for site, _, arrival in trip.visits:
            name, soonest = repr(problem.sites.names[site]), ready + problem.times[here, site]
            if exceeds(soonest, arrival):
                yield f"it cannot be at {name} at {clock(arrival)}, but at {clock(soonest)} at the earliest."
            if exceeds(problem.opens[site], arrival):
                yield f"it comes to {name} at {clock(arrival)}, which opens at {clock(problem.opens[site])}."
            if exceeds(arrival, problem.closes[site]):
                yield f"it comes to {name} at {clock(arrival)}, which closes at {clock(problem.closes[site])}."
            here, ready = site, arrival + problem.service[site]
        ready = returns(problem, trip, vehicle.depot) + vehicle.reload_time
    start, end = leaves(problem, route.trips[0], vehicle.depot), returns(problem, route.trips[-1], vehicle.depot)
    if exceeds(end, vehicle.end):
        yield f"it is back at {clock(end)}, after the day's end at {clock(vehicle.end)}."
    if math.isfinite(vehicle.shift) and exceeds(end, start + vehicle.shift):
        yield f"it works for {amount(end - start)} minutes, but its shift is {vehicle.shift:g}."
