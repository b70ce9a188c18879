"""Rough prices for what lies beyond the routes that are planned: a later visit, and a unit of lost demand.

They come from formulas. `tuning.py` corrects them by what the policy's own simulated routes cost and achieve.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.methods.clients import Clients, Items
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import DirectTrips

USUAL_FILL = 0.7  # the share of a tank that a visit brings
_FACTOR = Parameter("a factor in prices", 1.0, "", above_low=True)


class Estimates(NamedTuple):
    """The first three arrays go by item, and the others by client."""

    visit: np.ndarray  # the cost of one more stop on some route
    unit: np.ndarray  # of carrying one more unit, whose room in a vehicle means more trips
    shortage: np.ndarray  # of a unit of lost demand
    stop: np.ndarray  # `visit` by client, and so for an order too
    usual_visit: np.ndarray  # of a stop with its usual drop
    own_trip: np.ndarray  # of a vehicle that drives for this client alone
    vehicles: float  # the working days of a vehicle that a mean day's deliveries take


class Corrections(NamedTuple):
    """Factors on the formulas' prices."""

    visit: float = 1.0
    shortage: np.ndarray | None = None  # by tank. They apply where a service level sets the price

    def for_stocks(self, problem: DailyProblem, items: Items) -> "Corrections":
        """Return them for one morning: the more tanks are empty, the more a lost sale counts.

        At a fixed price, waiting one more day for a fuller vehicle pays either always or never, so a small error in
        the forecast would move the service a lot. This feedback holds it steady.
        """
        aimed = problem.by_service_level[items.tank]
        if self.shortage is None or not aimed.any():
            return self
        empty = np.average(items.stock[aimed] <= 0, weights=items.rate[aimed])
        allowed, noise = 1 - problem.service_level, 0.6 / np.sqrt(aimed.sum())  # among few tanks, an empty one is luck
        gain = min(1 / (allowed + noise), 20)  # with more, days off and days with many vehicles would take turns
        return self._replace(shortage=self.shortage * np.exp(min(gain * (empty - allowed), 3)))

    def to_dict(self, problem: DailyProblem) -> Document:
        """Return them for a saved policy, with the tanks by name."""
        factors = [] if self.shortage is None else self.shortage.tolist()
        by_name = {problem.tanks.name(t): factor for t, factor in enumerate(factors) if problem.by_service_level[t]}
        return {"visit": self.visit, "shortage": by_name}


def read_corrections(problem: DailyProblem, saved: object) -> Corrections:
    """Return them from a saved policy. A tank that it does not know gets the median of the others."""
    if not (isinstance(saved, Mapping) and isinstance(by_name := saved.get("shortage"), Mapping)):
        raise InputError("prices must have the keys visit and shortage, as they were saved.")
    factors = {name: _FACTOR.check(factor) for name, factor in by_name.items()}
    usual = float(np.median(list(factors.values()) or [1.0]))
    shortage = [factors.get(problem.tanks.name(tank), usual) for tank in range(len(problem.tanks.keys))]
    return Corrections(_FACTOR.check(saved.get("visit")), np.array(shortage) if factors else None)


def estimate_costs(problem: DailyProblem, clients: Clients, corrections: Corrections | None = None) -> Estimates:
    """Return the prices of one morning."""
    items, corrections = clients.items, corrections or Corrections()
    visit, unit, drop, own_trip, least, vehicles = _delivery_costs(problem, clients)
    unit = unit * corrections.visit
    visit = np.maximum(visit * corrections.visit, least - unit * drop)
    item_visit, item_unit = np.maximum(visit[items.client] * items.part, 1e-9), unit[items.client]
    shortage, aimed = np.nan_to_num(problem.tanks.shortage_cost[items.tank]), problem.by_service_level[items.tank]
    if aimed.any():
        implied = implied_price(items, item_visit, item_unit, problem.service_level)
        implied *= 1 if corrections.shortage is None else corrections.shortage[items.tank]
        implied = np.maximum(implied, cost_of_a_sale(items, item_visit, item_unit))  # so that no site is given up
        shortage = np.where(aimed, np.maximum(shortage, _raised_if_empty(items, item_visit, implied)), shortage)
    stop, usual_visit = np.maximum([visit, visit + unit * drop], 1e-9)
    return Estimates(item_visit, item_unit, shortage, stop, usual_visit, own_trip + 1e-9, vehicles)


def _raised_if_empty(items: Items, visit: np.ndarray, price: np.ndarray) -> np.ndarray:
    """Return the prices, so that a day's loss at an empty tank weighs at least as much as at most other tanks.

    A tank that lasts for months loses so little in a day that it would wait for a cheaper visit for ever.
    """
    weight = price * items.rate / visit
    return np.where(items.stock <= 0, np.maximum(price, np.quantile(weight, 0.75) * visit / items.rate), price)


def _delivery_costs(
    problem: DailyProblem, clients: Clients
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray, np.ndarray, float]:
    """Return by client the cost of a stop and of a unit, its usual drop, and the most and the least that a visit costs.

    The last figure is the number of vehicles that are needed.

    This follows Daganzo, "Logistics Systems Analysis": a trip costs a short leg for each stop, and the way out and
    back, which all its stops share. How many those are depends on the vehicle's capacity and on its hours.
    """
    items, site, loads = clients.items, clients.site, clients.loads
    pairs = list(zip(problem.usable_types, loads.trips, strict=True))
    alone = [own.cost[site] + each.fixed_cost for each, own in pairs]
    own_trip = np.where(loads.counts_on[:, site], alone, np.inf).min(axis=0)
    rate, drop = clients.total(items.rate), clients.total(usual_drop(items, own_trip[items.client], USUAL_FILL))
    drop[clients.first_shipment :] = clients.shipments.quantity
    rate[clients.first_shipment :] = clients.shipments.quantity / 7

    # If each site is visited every k days, the nearest on the same day is about its k-th nearest.
    count, customers = len(site) - 1, problem.nearest.shape[1]
    interval = 1 / np.minimum(rate[1:] / drop[1:], 1).mean()
    visits = count - (1 - clients.share).sum()  # if all were served
    neighbour = problem.nearest[site, min(round(interval * customers / visits), customers - 1)]
    legs_per_stop = 1 - 1 / max(visits, 1)  # n stops have n - 1 legs between
    leg, leg_time = (
        (matrix[site, neighbour] + matrix[neighbour, site]) / 2 * legs_per_stop
        for matrix in (problem.distances, problem.times)
    )

    def with_vehicle(vehicle: VehicleType, trips: DirectTrips) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        load, hours = min(vehicle.capacity, max(drop.sum(), rate.sum())), max(vehicle.hours, 1e-9)
        way_time = trips.duration[site] - problem.service[site]
        stop_time = (leg_time + problem.service[site]) * clients.share
        # The parts of the vehicle's day that the way out and back takes, and that a stop does.
        way_share = np.maximum(way_time / hours, max(1 / vehicle.max_trips, min(load / rate.sum(), 1))).clip(0, 1)
        stop_share = np.minimum(stop_time / hours, 1)
        way = vehicle.distance_cost * trips.distance[site] + vehicle.time_cost * way_time
        unit = (way + vehicle.fixed_cost * way_share) / load
        # Where time runs out before the vehicle is full, fewer stops share the way.
        one_of_few = np.minimum(stop_time / np.maximum(hours - way_time, 1e-9), 1)
        for_time = ((way + vehicle.fixed_cost * np.minimum(way_time / hours, 1)) * one_of_few - unit * drop).clip(0)
        visit = (problem.stop_cost + vehicle.distance_cost * leg) * clients.share + vehicle.time_cost * stop_time
        visit = visit + vehicle.fixed_cost * stop_share + for_time
        return visit, unit, stop_share + way_time / hours * np.maximum(one_of_few, drop / load)

    visit, unit, working_time = np.array([with_vehicle(*pair) for pair in pairs]).transpose(1, 0, 2)
    best = np.where(loads.counts_on[:, site], visit + unit * drop, np.inf).argmin(axis=0), np.arange(len(site))
    least = _with_few_to_share(problem, clients, np.array(alone), best[0])
    vehicles = float(working_time[best][1:] @ np.minimum(rate[1:] / drop[1:], 1))
    return visit[best], unit[best], drop, own_trip, least, vehicles


def _with_few_to_share(problem: DailyProblem, clients: Clients, alone: np.ndarray, best: np.ndarray) -> np.ndarray:
    """Return by client the least that a visit costs, where few others could share its trip.

    It may allow only types that few have a use for. Or it needs a rare product, and a vehicle carries only one.
    `alone` is the cost of a trip of its own, by type. `best` is the type that each client would choose.
    """
    types, users = problem.usable_types, np.zeros((len(alone), clients.supply.shape[1]))
    np.add.at(users, (best[1:], clients.product[1:]), clients.share[1:])
    one_product = np.array([[len(each.compartments) == 1 and clients.by_product] for each in types])
    sharing = np.where(one_product, users[:, clients.product], users.sum(axis=1, keepdims=True)).clip(1)
    allowed = np.array([problem.allowed[each][clients.site] for each in types])
    least = (alone / sharing).min(axis=0, where=allowed, initial=np.inf) * clients.share
    return np.where(allowed.any(axis=0) & (~allowed | one_product).any(axis=0), least, 0)


def usual_drop(items: Items, visit_cost: np.ndarray, fill: float) -> np.ndarray:
    """Return by item the economic order quantity: at least a day's demand, and at most this share of the tank."""
    economic = np.sqrt(2 * visit_cost * items.rate / np.maximum(abs(items.holding), 1e-200))
    return np.minimum(
        np.maximum(economic, np.maximum(items.rate, items.least)), np.minimum(fill * items.top, items.most)
    )


def cost_of_a_sale(items: Items, visit: np.ndarray, unit: np.ndarray) -> np.ndarray:
    """Return by item what a unit costs to deliver and hold. At any lower price of lost demand, it would be given up."""
    drop = np.maximum(usual_drop(items, visit, USUAL_FILL), items.rate)
    return visit / drop + unit + items.holding.clip(0) * drop / items.rate / 2


def implied_price(items: Items, visit: np.ndarray, unit: np.ndarray, service_level: float) -> np.ndarray:
    """Return by item the shortage cost at which a site that weighs its own costs meets that share of its demand.

    A site is left one more day as long as that day's expected loss costs less than a day's share of a visit. So the
    price sets the stock at which it is visited, and that stock sets the loss in each cycle.
    """
    drop = np.maximum(usual_drop(items, visit, USUAL_FILL), items.rate)
    allowed, holding = (1 - service_level) * drop, np.maximum(items.holding, 0)
    values, chances = (each[:, :7].reshape(len(visit), -1) for each in items.demand.outcomes())
    chances = chances / chances.sum(axis=1, keepdims=True)

    def moment(stock: np.ndarray, power: int) -> np.ndarray:
        """Return a moment of what a day's demand lacks, if it starts with this stock."""
        excess = np.maximum(values - stock[:, None], 0)
        return np.einsum("ij,ij->i", chances, excess > 0 if power == 0 else excess**power)

    def least_stock(power: int, limit: np.ndarray) -> np.ndarray:
        stock, step = np.zeros(len(visit)), values.max(axis=1)
        for _ in range(7):  # bisection
            step = step / 2
            stock += step * (moment(stock + step, power) > limit)
        return stock

    # If a site is visited below some stock, a cycle loses half the second moment there, over the daily demand.
    reorder_point = least_stock(2, 2 * items.rate * allowed)
    day_of_a_visit = (visit + holding * drop) * items.rate / drop
    by_visits = day_of_a_visit / np.maximum(moment(reorder_point, 1), 1e-4 * items.rate)
    # Where holding is expensive, it is the height of the stock that is weighed, as by a newsvendor.
    by_holding = holding * drop / items.rate / np.maximum(moment(least_stock(1, allowed), 0), 1e-3)
    # Near the cost of its delivery, a sale's price would make all the difference. So the tuning starts well above.
    return np.maximum(np.maximum(by_visits, by_holding) + unit, 2 * (visit / drop + unit))
