"""Today's quantities, once the routes are fixed: each unit goes where it is worth most, while there is room for it."""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.dispatch import Drops, as_routes, expected_arrivals, shared_visits
from irplab.models.daily.methods.partitions import best_partition
from irplab.models.daily.methods.search import SearchResult
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Delivery, Route

TRIFLE = 0.1  # of a day's demand
FIRST = 100  # times the highest worth, for a lot of a minimum drop, when the compartments are shared out
DUST = 1e-10  # 0.3 holds three lots of 0.1


class CostToGo(NamedTuple):
    """All cost from now on, by item, if today starts with each of some stocks."""

    stocks: np.ndarray
    costs: np.ndarray


class Step(NamedTuple):
    """Some lots for one item."""

    worth: float  # of each
    item: int
    lots: int


class Offer(NamedTuple):
    """All that one visit could bring."""

    steps: list[Step]  # the best first
    least: int  # lots, unless it brings nothing


def load_routes(
    morning: Morning, clients: Clients, curves: CostToGo, found: SearchResult, as_asked: bool = False
) -> list[Route]:
    """Return today's routes with their quantities. Orders come first, then minimum drops, then all else by worth.

    With `as_asked`, each curve spans a quantity that someone chose. It holds at any arrival, and however small it is.
    """
    problem, items, loading = morning.problem, clients.items, _Loading(morning, clients, found)
    steps: dict[int, list[Step]] = defaultdict(list)  # by client
    for item in np.flatnonzero(np.isin(items.client, list(loading.trip_of))).tolist():
        stock = curves.stocks[item, 0] if as_asked else loading.stock[item]
        steps[items.client[item]] += _steps(item, stock, curves, problem.lot)
    rest: list[Step] = []
    offers = [_offer(problem, clients, visit, steps) for visit in _visits(clients, loading.trip_of, found)]
    for trip, (vehicle, _) in enumerate(loading.trips):
        if vehicle.compartments and clients.by_product:
            loading.share_out(
                trip, [offer for offer in offers if offer.steps and loading.trip(offer.steps[0].item) == trip]
            )
    for offer in sorted(offers, key=lambda offer: -offer.steps[0].worth if offer.steps else 0):
        rest += _minimum_drop(loading, *offer)
    for step in sorted(rest, reverse=True):
        if step.worth > 0:
            loading.add(step.item, step.lots)

    drops, loaded = loading.shipped, np.multiply(loading.loaded, problem.lot)
    # What a full vehicle leaves over for a site is not worth a stop.
    trifle = np.minimum(items.rate, items.most) * (0 if as_asked else TRIFLE) * (items.least == 0)
    for item in np.flatnonzero((loaded > 0) & (loaded >= trifle)).tolist():
        drops[int(items.client[item])].append(Delivery(int(items.tank[item]), loaded[item]))
    return as_routes(morning, clients, found.today, drops)


def _visits(clients: Clients, trip_of: dict[int, int], found: SearchResult) -> list[list[int]]:
    """Return the clients that reach a minimum drop together: the products of one visit, or else each by itself."""
    if not clients.by_product:
        return [[client] for client in sorted(trip_of)]
    return [same for route in found.today for trip in route.trips for *_, same in shared_visits(clients, trip)]


def _offer(problem: DailyProblem, clients: Clients, visit: list[int], steps: dict[int, list[Step]]) -> Offer:
    least = math.ceil(problem.least_drop[clients.site[visit[0]]] / problem.lot * (1 - DUST))
    return Offer(sorted((step for client in visit for step in steps[client]), reverse=True), least)


class _Loading:
    """The room that is left everywhere. It counts in lots of `problem.lot`, so that all sums are exact."""

    def __init__(self, morning: Morning, clients: Clients, found: SearchResult) -> None:
        problem, tanks, items, stock = morning.problem, morning.problem.tanks, clients.items, morning.state.stock
        self.lot, self.items, self.product = problem.lot, items, clients.product[items.client].tolist()
        self.trips = [(problem.usable_types[route.vehicle_type], trip) for route in found.today for trip in route.trips]
        self.trip_of = {client: number for number, (_, trip) in enumerate(self.trips) for client in trip}
        self.source = tanks.source
        in_vehicle = np.array([vehicle.capacity for vehicle, _ in self.trips], float)
        in_tank = stock.copy() if problem.collection else tanks.capacity - stock
        in_depot, allowance = np.append(stock[: tanks.depots], np.inf), found.allowance.copy()

        self.shipped: Drops = defaultdict(list)
        self.ordered = np.zeros((len(self.trips), allowance.shape[1]))  # by trip and product
        for client, (tank, quantity) in enumerate(zip(*clients.shipments[:2], strict=True), clients.first_shipment):
            if (trip := self.trip_of.get(client)) is not None:
                depot, product = self.trips[trip][0].depot, clients.product[client]
                quantity = min(quantity, in_depot[tanks.source[depot, tank]])
                self.shipped[client].append(Delivery(int(tank), quantity))
                self.ordered[trip, product] += quantity
                in_vehicle[trip] -= quantity
                in_depot[tanks.source[depot, tank]] -= quantity
                in_tank[tank] -= quantity
                allowance[depot, product] -= quantity

        # With hours of use, the room in a tank is what is expected at the arrival.
        self.stock, in_item = items.stock - items.deficit, np.full(len(items.tank), np.inf)
        if (has_hours := problem.has_use_hours[tanks.site[items.tank]]).any():
            arrivals = expected_arrivals(problem, clients, found.today)[items.client]
            used = problem.share_used(tanks.site[items.tank], arrivals) * items.today.mean[:, 0]
            self.stock = np.where(has_hours, np.maximum(items.morning_stock - used, items.floor), self.stock)
            in_tank[items.tank[has_hours]], in_item[has_hours] = np.inf, (items.top - self.stock)[has_hours]
        self.in_vehicle, self.in_tank, self.in_item, self.in_depot, self.allowance = map(
            self._in_lots, (in_vehicle, in_tank, in_item, in_depot, allowance)
        )
        self.in_compartments = np.full(self.ordered.shape, np.inf).tolist()  # by trip and product
        self.loaded = [0] * len(items.tank)

    def _in_lots(self, room: np.ndarray) -> Any:
        return np.floor(room.clip(0) / self.lot * (1 + DUST)).tolist()

    def trip(self, item: int) -> int:
        """Return the number of the trip that comes to an item."""
        return self.trip_of[self.items.client[item]]

    def share_out(self, trip: int, offers: list[Offer]) -> None:
        """Give each compartment of a trip its product, so that the load can be worth most."""
        vehicle, by_product = self.trips[trip][0], defaultdict[int, list[tuple[float, float]]](list)
        highest = max((offer.steps[0].worth for offer in offers), default=0)
        for steps, least in offers:
            for worth, item, lots in steps:
                firm, least = min(lots, least), max(least - lots, 0)
                by_product[self.product[item]] += [
                    (FIRST * highest, firm * self.lot),
                    (worth, (lots - firm) * self.lot),
                ]
        at_depot = np.multiply(self.allowance[vehicle.depot], self.lot)
        space = best_partition(vehicle.compartments, self.ordered[trip], at_depot, by_product)
        self.in_compartments[trip] = self._in_lots(space - self.ordered[trip])

    def add(self, item: int, lots: int) -> int:
        """Load as many lots as every limit allows, and return their number. Negative lots are taken back."""
        trip, tank, product = self.trip(item), self.items.tank[item], self.product[item]
        depot = self.trips[trip][0].depot
        limits = [
            (self.in_vehicle, trip),
            (self.in_compartments[trip], product),
            (self.in_tank, tank),
            (self.in_item, item),
            (self.in_depot, self.source[depot, tank]),
            (self.allowance[depot], product),
        ]
        lots = int(min(lots, *[rooms[place] for rooms, place in limits]))
        for rooms, place in limits:
            rooms[place] -= lots
        self.loaded[item] += lots
        return lots


def _steps(item: int, stock: float, curves: CostToGo, lot: float) -> list[Step]:
    """Return those from the stock up to the top. Each is worth no more than the one before, so they come in order."""
    stocks, costs = curves.stocks[item], curves.costs[item]
    if stock < stocks[0]:  # below the minimum, or below what was expected, a unit is worth as much as the first
        slope = (costs[0] - costs[1]) / max(stocks[1] - stocks[0], 1e-200)
        stocks, costs = np.append(stock, stocks), np.append(costs[0] + slope * (stocks[0] - stock), costs)
    lots = np.unique(np.ceil((stocks - stock) / lot).clip(0))
    if len(lots) < 2:
        return []
    sizes, savings = np.diff(lots), -np.diff(np.interp(stock + lots * lot, stocks, costs))
    worth = isotonic_regression(savings / sizes, weights=sizes, increasing=False).x
    return [Step(each, item, int(size)) for each, size in zip(worth.tolist(), sizes.tolist(), strict=True)]


def _minimum_drop(loading: _Loading, steps: list[Step], least: int) -> list[Step]:
    """Load `least` lots of one visit's steps, and return what is left of them. If they do not fit, it gets nothing."""
    if least == 0:
        return steps
    taken = []
    for step in steps:
        taken.append(loading.add(step.item, min(step.lots, least)))
        least -= taken[-1]
    if least == 0:
        return [step._replace(lots=step.lots - lots) for step, lots in zip(steps, taken, strict=True)]
    for step, lots in zip(steps, taken, strict=True):
        loading.add(step.item, -lots)
    return []
