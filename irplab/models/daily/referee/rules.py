"""The rules of one day."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.text import amount
from irplab.models.daily.plan import by_vehicle, visits
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.timetable import clock, leaves, returns
from irplab.routing.route import Route


def exceeds(value: float, limit: float) -> bool:
    """By more than the rounding of a plan that was written down."""
    return value > limit + 1e-9 * abs(limit) + 1e-12 * abs(value)


def delivered(problem: DailyProblem, routes: Sequence[Route]) -> np.ndarray:
    """By tank, what the routes bring to it, or take from a bin. For a depot's tank, what leaves it."""
    tanks = problem.tanks
    number = {
        (site, product): tank for tank, (site, (_, product)) in enumerate(zip(tanks.site, tanks.keys, strict=True))
    }
    moved = np.zeros(len(tanks.keys))
    for stop in (stop for route in routes for stop in route.stops if stop.site > 0):
        tank = number[stop.site, stop.product]
        moved[tank] += stop.quantity
        if tanks.source[tank] >= 0:
            moved[tanks.source[tank]] += stop.quantity
    return moved


def broken_rules(problem: DailyProblem, period: int, stock: np.ndarray, routes: Sequence[Route]) -> list[str]:
    """`routes` have all their arrivals, and `stock` goes by tank."""
    faults = list(_stock_faults(problem, stock, delivered(problem, routes)))
    vehicles = by_vehicle(routes)
    for kind, used in Counter(of_vehicle[0].kind for of_vehicle in vehicles).items():
        if used > (truck := problem.trucks[kind]).available:
            faults.append(f"{used} vehicles of the type {truck.name!r} drive, but there are {truck.available:g}.")
    for of_vehicle in vehicles:
        found = [fault for route in of_vehicle for fault in _route_faults(problem, period, route)]
        found += _time_faults(problem, of_vehicle)
        if len(of_vehicle) > (problem.max_routes or math.inf):
            found.append(f"it drives {len(of_vehicle)} routes, but max_routes is {problem.max_routes}.")
        faults += [f"vehicle {of_vehicle[0].vehicle + 1}: {fault}" for fault in found]
    return [
        f"Period {period}, {fault}" if fault.startswith("vehicle ") else f"Period {period}: {fault}" for fault in faults
    ]


def _stock_faults(problem: DailyProblem, stock: np.ndarray, moved: np.ndarray) -> Iterator[str]:
    tanks = problem.tanks
    for tank in np.flatnonzero(moved).tolist():
        name, quantity = repr(tanks.name(tank)), amount(moved[tank])
        if tank < tanks.depots or problem.collection:
            if exceeds(moved[tank], stock[tank]):
                yield f"{quantity} is taken from {name}, which holds only {amount(stock[tank])}."
        elif exceeds(stock[tank] + moved[tank], tanks.capacity[tank]):
            yield f"{name} gets {quantity}, but has room for {amount(tanks.capacity[tank] - stock[tank])}."


def _route_faults(problem: DailyProblem, period: int, route: Route) -> Iterator[str]:
    is_open, truck = problem.is_open(period)[:, 0], problem.trucks[route.kind]
    weekday = problem.date_of(period).ctime()[:3]
    if not is_open[0]:
        yield f"no vehicle drives on {weekday}."
    if exceeds(route.load, truck.capacity):
        yield f"its load of {amount(route.load)} is above its capacity of {truck.capacity:g}."
    for visit in visits(route):
        site, quantity = visit[0].site, sum(stop.quantity for stop in visit)
        name = repr(problem.sites.names[site])
        if site == 0:
            yield f"{name} is the depot. To reload, start another route with the same vehicle."
        elif is_open[0] and not is_open[site]:
            yield f"{name} is closed on {weekday}."
        if any(stop.quantity < 0 for stop in visit):
            yield f"the quantity for {name} is negative."
        elif quantity > 0 and exceeds(problem.least_drop[site], quantity):
            yield f"{name} gets {amount(quantity)}, less than its minimum_drop of {problem.least_drop[site]:g}."


def _time_faults(problem: DailyProblem, routes: Sequence[Route]) -> Iterator[str]:
    """For all routes of one vehicle."""
    ready = problem.opens[0]
    for route in routes:
        here = 0
        for stop, *_ in visits(route):
            name, soonest = repr(problem.sites.names[stop.site]), ready + problem.times[here, stop.site]
            arrival = clock(stop.arrival)
            if exceeds(soonest, stop.arrival):
                yield f"it cannot be at {name} at {arrival}, but at {clock(soonest)} at the earliest."
            if exceeds(problem.opens[stop.site], stop.arrival):
                yield f"it comes to {name} at {arrival}, which opens at {clock(problem.opens[stop.site])}."
            if exceeds(stop.arrival, problem.closes[stop.site]):
                yield f"it comes to {name} at {arrival}, which closes at {clock(problem.closes[stop.site])}."
            here, ready = stop.site, stop.arrival + problem.service[stop.site]
        ready = returns(problem, route) + problem.reload_time
    start, end, shift = leaves(problem, routes[0]), returns(problem, routes[-1]), problem.trucks[routes[0].kind].shift
    if exceeds(end, problem.closes[0]):
        yield f"it is back at {clock(end)}, after the day's end at {clock(problem.closes[0])}."
    if exceeds(end, start + shift):
        yield f"it works for {amount(end - start)} minutes, but its shift is {shift:g}."
