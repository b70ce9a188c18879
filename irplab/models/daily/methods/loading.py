"""Today's quantities, once the routes are fixed: each unit goes where it is worth most, while there is room for it."""

import math
from collections import defaultdict
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from irplab.models.daily.methods.calls import Calls
from irplab.models.daily.methods.search import Found, Trip
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem
from irplab.routing.route import Route, Stop

TRIFLE = 0.1  # of a day's demand
DUST = 1e-10  # 0.3 holds three lots of 0.1


class Curves(NamedTuple):
    """By line, all cost from now on if today starts with each of some stocks."""

    stocks: np.ndarray
    costs: np.ndarray


class Step(NamedTuple):
    worth: float  # of each lot
    line: int
    lots: int


class Loading:
    """Counts in lots of `problem.lot`, so that all sums are exact."""

    def __init__(self, morning: Morning, calls: Calls, found: Found) -> None:
        problem, tanks = morning.problem, morning.problem.tanks
        self.lot, self.lines, self.source = problem.lot, calls.lines, tanks.source[calls.lines.tank].tolist()
        self.trip_of = {call: number for number, trip in enumerate(found.trips) for call in trip.calls}
        self.in_truck = [self.lots(problem.trucks[trip.kind].capacity) for trip in found.trips]
        room = morning.stock if problem.collection else tanks.capacity - morning.stock
        self.in_tank = [self.lots(each) for each in room.tolist()]
        self.in_depot = [*map(self.lots, morning.stock[: tanks.depots].tolist()), math.inf]
        self.in_all = self.lots(found.allowance)
        self.loaded = [0] * len(calls.lines.call)

    def lots(self, quantity: float) -> float:
        return math.floor(quantity / self.lot * (1 + DUST)) if math.isfinite(quantity) else math.inf

    def add(self, line: int, lots: int) -> int:
        """As many of them as every limit allows. Negative lots are taken back."""
        trip, tank, source = self.trip_of[self.lines.call[line]], self.lines.tank[line], self.source[line]
        lots = int(min(lots, self.in_truck[trip], self.in_tank[tank], self.in_depot[source], self.in_all))
        self.in_truck[trip] -= lots
        self.in_tank[tank] -= lots
        self.in_depot[source] -= lots
        self.in_all -= lots
        self.loaded[line] += lots
        return lots


def load_routes(morning: Morning, calls: Calls, curves: Curves, found: Found) -> list[Route]:
    problem, lines, loading = morning.problem, calls.lines, Loading(morning, calls, found)
    steps: dict[int, list[Step]] = defaultdict(list)  # by call
    for line in np.flatnonzero(np.isin(lines.call, list(loading.trip_of))).tolist():
        steps[lines.call[line]] += _steps(line, lines.stock[line], curves, problem.lot)
    # The minimum drops come first, the most valuable of them ahead.
    rest: list[Step] = []
    for call in sorted(steps, key=lambda call: -max((step.worth for step in steps[call]), default=0)):
        least = math.ceil(problem.least_drop[calls.site[call]] / problem.lot * (1 - DUST))
        rest += _minimum_drop(loading, sorted(steps[call], reverse=True), least)
    for step in sorted(rest, reverse=True):
        if step.worth > 0:
            loading.add(step.line, step.lots)
    # What a full vehicle leaves over for a site is not worth a stop.
    trifle = np.minimum(lines.rate, lines.most) * TRIFLE * (lines.least == 0)
    for line in np.flatnonzero(np.multiply(loading.loaded, problem.lot) < trifle).tolist():
        loading.loaded[line] = 0
    routes = [_route(morning, calls, trip, loading) for trip in found.trips]
    return _numbered(problem, [route for route in routes if route.load > 0])


def _steps(line: int, stock: float, curves: Curves, lot: float) -> list[Step]:
    """From the stock up to the top. Each is worth no more than the one before, so that they are taken in order."""
    stocks, costs = curves.stocks[line], curves.costs[line]
    lots = np.unique(np.ceil((stocks - stock) / lot).clip(0))
    if len(lots) < 2:
        return []
    sizes, savings = np.diff(lots), -np.diff(np.interp(stock + lots * lot, stocks, costs))
    worth = isotonic_regression(savings / sizes, weights=sizes, increasing=False).x
    return [Step(each, line, int(size)) for each, size in zip(worth.tolist(), sizes.tolist(), strict=True)]


def _minimum_drop(loading: Loading, steps: list[Step], least: int) -> list[Step]:
    """Load `least` lots of one call's steps, and return what is left of them. If they do not fit, it gets nothing."""
    taken = []
    for step in steps:
        taken.append(loading.add(step.line, min(step.lots, least)) if least else 0)
        least -= taken[-1]
    if least == 0:
        return [step._replace(lots=step.lots - lots) for step, lots in zip(steps, taken, strict=True)]
    for step, lots in zip(steps, taken, strict=True):
        loading.add(step.line, -lots)
    return []


def _route(morning: Morning, calls: Calls, trip: Trip, loading: Loading) -> Route:
    problem, lines = morning.problem, calls.lines
    drops: list[tuple[int, dict[str | None, int]]] = []  # each visit's site, and its lots by product
    for call in trip.calls:
        if not drops or drops[-1][0] != calls.site[call]:
            drops.append((int(calls.site[call]), defaultdict(int)))
        for line in range(*np.searchsorted(lines.call, [call, call + 1])):
            drops[-1][1][problem.tanks.keys[lines.tank[line]][1]] += loading.loaded[line]
    stops: list[Stop] = []
    for place, (site, by_product) in enumerate(drops):
        before, after = stops[-1].site if stops else 0, drops[place + 1][0] if drops[place + 1 :] else 0
        brought = {product: lots for product, lots in by_product.items() if lots}
        if not brought and _is_short_cut(problem, before, site, after):
            brought = {next(iter(by_product)): 0}
        stops += [Stop(site, float(f"{n * problem.lot:.14g}"), math.nan, product=p) for p, n in brought.items()]
    return Route(morning.period - 1, trip.vehicle, stops, trip.kind)


def _is_short_cut(problem: DailyProblem, before: int, site: int, after: int) -> bool:
    """On real roads the way past a site can be quicker than the direct one, and the timetable may count on it."""
    through = problem.times[before, site] + problem.service[site] + problem.times[site, after]
    return problem.has_clock and through < problem.times[before, after] * (1 - DUST)


def _numbered(problem: DailyProblem, routes: list[Route]) -> list[Route]:
    """Vehicles are numbered through the fleet. Where another vehicle costs nothing, it spares one a second route."""
    numbered, first = [], 0
    for kind, truck in enumerate(problem.trucks):
        own = [route for route in routes if route.kind == kind]
        vehicles = list(dict.fromkeys(route.vehicle for route in own))
        used, started = len(vehicles), set()
        for route in own:
            number = vehicles.index(route.vehicle)
            if number in started and truck.fixed_cost == 0 and used < truck.available:
                number, used = used, used + 1
            started.add(number)
            numbered.append(route._replace(vehicle=first + number))
        first += int(truck.available) if math.isfinite(truck.available) else used
    return numbered
