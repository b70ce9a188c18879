"""Routes for quantities that were really delivered. Each is an order for that day, and none may be left out.

So a stated limit gives way where it must. Closed days and the depot's stock do not count. If the fleet is too small,
it grows. What no vehicle can bring within the rules gets a trip of its own.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from irplab.core.weekdays import CLOSED_DAYS
from irplab.forecasting.distribution import KNOTS, Forecast
from irplab.models.daily.methods.clients import make_clients
from irplab.models.daily.methods.estimates import estimate_costs
from irplab.models.daily.methods.loading import CostToGo, load_routes
from irplab.models.daily.methods.planner import Budget
from irplab.models.daily.methods.search import VisitOptions, search
from irplab.models.daily.methods.splitting import routes_by_product
from irplab.models.daily.orders import Order
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import direct_trips
from irplab.models.daily.routes import Delivery, Route, Trip, Visit, deliveries
from irplab.models.daily.state import State

FEW = 15  # loads, up to which a short search finds what a long one does
SHORT = 20  # its iterations, times the square of the loads
DUST = 1e-9


class Router:
    """Routes one day at a time, with the vehicles of the `problem`."""

    def __init__(self, problem: DailyProblem) -> None:
        self.problem, self._relaxed = problem, dict[int, DailyProblem]()
        reached = [direct_trips(problem, each).possible for each in problem.usable_types]
        self._in_reach = np.any([*reached, np.zeros(len(problem.sites))], axis=0)[problem.tanks.site]

    def routes(self, morning: Morning, quantities: np.ndarray, budget: Budget) -> list[Route]:
        """Return routes that bring all `quantities`, which go by tank."""
        problem, routes = self.problem, list[Route]()
        loads = quantities if routes_by_product(problem) else _at_first_tanks(problem, quantities)
        wanted = loads * self._in_reach
        for extra in self._further_vehicles(wanted):
            routes = self._search(morning, wanted, extra, budget)
            if not _left(wanted, routes).any():
                break
        routes += [_direct(problem, tank, left) for tank, left in enumerate(_left(loads, routes)) if left]
        return _numbered(problem, routes if loads is quantities else _by_product(problem, routes, quantities))

    def _further_vehicles(self, wanted: np.ndarray) -> Iterator[int]:
        """Yield how many of each type to try on top of the fleet: 0, 1, 2, 4 and so on, up to one for each load."""
        if wanted.any():
            yield 0
            if any(math.isfinite(each.available) for each in self.problem.usable_types):
                loads = np.ceil(wanted / min(each.capacity for each in self.problem.usable_types)).clip(wanted > 0)
                yield from (2**power for power in range(math.ceil(math.log2(loads.sum())) + 1))

    def _search(self, morning: Morning, wanted: np.ndarray, extra: int, budget: Budget) -> list[Route]:
        if extra not in self._relaxed:
            self._relaxed[extra] = _relaxed(self.problem.as_known, extra)
        problem, period, tanks = self._relaxed[extra], morning.state.period, len(wanted)
        orders = tuple(Order(tank, period, period, wanted[tank]) for tank in np.flatnonzero(wanted).tolist())
        stock = np.where(problem.tanks.at_depot, 2 * wanted.sum(), problem.tanks.stock)
        morning = Morning(problem, State(period, stock, orders), morning.history)
        no_demand = Forecast(np.zeros((tanks, 1)), np.zeros((tanks, 1, len(KNOTS))), np.zeros(tanks))
        clients = make_clients(morning, no_demand, whole_orders=True)
        assert clients is not None
        if (loads := len(clients.site) - 1) <= FEW and budget.effort.iterations is None:
            budget = budget._replace(effort=budget.effort._replace(iterations=SHORT * loads**2 + 100))
        options = VisitOptions(np.zeros((loads + 1, 2)), np.zeros((loads + 1, 2, 1)), np.zeros(loads + 1, bool))
        options.costs[:, 1] = np.inf
        found = search(morning, clients, estimate_costs(problem, clients), options, budget)
        real_type = dict(zip(problem.vehicle_types, self.problem.vehicle_types, strict=True))
        routes = load_routes(morning, clients, CostToGo(*np.zeros((2, 0, 2))), found)
        return [route._replace(vehicle_type=real_type[route.vehicle_type]) for route in routes]


def _relaxed(problem: DailyProblem, extra: int) -> DailyProblem:
    """Return the problem without closed days and minimum drops, and with `extra` vehicles of each type."""
    columns = {
        name: cells for name, cells in problem.sites.columns.items() if name not in (CLOSED_DAYS, "minimum_drop")
    }
    records = dict(problem.records)
    if fleet := records.get("fleet"):
        counts = tuple(own and own + extra for own in fleet["count"])
        records["fleet"] = replace(fleet, columns={**fleet.columns, "count": counts})
    return replace(
        problem,
        sites=replace(problem.sites, columns=columns, closed_dates={}),
        records=records,
        closed_days="none",
        minimum_drop=0.0,
        vehicles=problem.vehicles and problem.vehicles + extra,
    )


def _left(wanted: np.ndarray, routes: list[Route]) -> np.ndarray:
    left = wanted.astype(float)
    for tank, quantity in deliveries(routes):
        left[tank] -= quantity
    return np.where(left > DUST * wanted, left, 0)


def _direct(problem: DailyProblem, tank: int, quantity: float) -> Route:
    """Return a day for the cheapest vehicle, which drives to one tank as often as it must."""
    site = int(problem.tanks.site[tank])
    trips = {
        each: max(math.ceil(quantity / each.capacity), 1) for each in problem.usable_types or problem.vehicle_types
    }
    vehicle = min(trips, key=lambda each: trips[each] * direct_trips(problem, each).cost[site] + each.fixed_cost)
    return Route(0, vehicle, (Trip((Visit(site, (Delivery(tank, quantity / trips[vehicle]),)),)),) * trips[vehicle])


def _at_first_tanks(problem: DailyProblem, quantities: np.ndarray) -> np.ndarray:
    """Return each site's products as one load, so that they come in one visit."""
    site = problem.tanks.site
    return np.bincount(np.searchsorted(site, site), quantities, len(site))


def _by_product(problem: DailyProblem, routes: list[Route], quantities: np.ndarray) -> list[Route]:
    """Do the reverse of `_at_first_tanks`. Each visit to a site brings the same mix."""

    def parted(visit: Visit) -> Visit:
        own = [tank for tank in problem.tanks.of_site(visit.site) if quantities[tank]]
        if not (own and visit.quantity):
            return visit
        share = visit.quantity / quantities[own].sum()
        return visit._replace(deliveries=tuple(Delivery(tank, float(share * quantities[tank])) for tank in own))

    return [route.with_visits(map(parted, route.visits)) for route in routes]


def _numbered(problem: DailyProblem, routes: list[Route]) -> list[Route]:
    """Number the vehicles through the fleet. Those beyond a type's count come after all others."""
    numbered, surplus, first = [], list[Route](), 0
    for vehicle in problem.vehicle_types:
        own = [route for route in routes if route.vehicle_type == vehicle]
        places = int(vehicle.available) if math.isfinite(vehicle.available) else len(own)
        numbered += [route._replace(vehicle=number) for number, route in enumerate(own[:places], first)]
        surplus, first = surplus + own[places:], first + places
    return numbered + [route._replace(vehicle=number) for number, route in zip(count(first), surplus, strict=False)]
