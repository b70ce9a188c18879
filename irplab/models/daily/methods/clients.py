"""One morning as the methods see it: clients to visit, each with one or more items.

As a rule a client is a site, and an item is one of its tanks. But a site that needs several visits a day becomes a
client for each, with a share of every tank. And where products are routed apart, each tank is a client. `splitting.py`
says when. An order is a client of its own, without items.

An item's stock is what it has above its minimum. In a collection, the room in a bin plays the part of the stock: it
falls with use, and a visit restores it.
"""

from typing import NamedTuple

import numpy as np

from irplab.forecasting.distribution import KNOTS, Forecast
from irplab.models.daily.methods.shipments import Shipments, plan_shipments
from irplab.models.daily.methods.splitting import Loads, Split, routes_by_product, split_sites, vehicle_loads
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem

LONGEST_COVER = 730  # days that one delivery lasts at most, even where a capacity stands for no limit


class Items(NamedTuple):
    """Arrays by item, in the order of the clients.

    With hours of use, an item's day runs from one usual arrival to the next. So a delivery still comes at its start.
    """

    client: np.ndarray  # counted from 1, since 0 stands for the depot
    tank: np.ndarray
    stock: np.ndarray  # at the start of its day
    deficit: np.ndarray  # by how much it is below its minimum
    floor: np.ndarray  # its stock when the tank is really empty, which is negative if it has a minimum
    top: np.ndarray  # the most that it holds
    least: np.ndarray  # its part of the minimum drop
    most: np.ndarray  # its part of the usual vehicle, or the top if that is less
    part: np.ndarray  # of its client's demand
    holding: np.ndarray  # what it costs more to keep a unit here than at the depot
    demand: Forecast
    rate: np.ndarray  # the mean demand of a day
    is_open: np.ndarray  # by day
    receipts: np.ndarray  # by later day, from orders
    morning_stock: np.ndarray  # before any of today's demand
    today: Forecast  # the demand of the calendar day


class Clients(NamedTuple):
    """Arrays by client: the depot, those with items, and then those of the `shipments`."""

    site: np.ndarray
    product: np.ndarray  # 0 for all, unless they are routed apart
    share: np.ndarray  # of a visit's cost, where other products of its site may come with it
    opens: np.ndarray  # the earliest arrival
    used_before: np.ndarray  # the share of the day's demand that comes before the usual arrival
    items: Items
    shipments: Shipments
    loads: Loads
    supply: np.ndarray  # by depot, `product` and day, all that the depot will have had by then
    mean_demand: np.ndarray  # today's, by tank

    @property
    def first_shipment(self) -> int:
        return len(self.site) - len(self.shipments.tank)

    @property
    def by_product(self) -> bool:
        """Whether the products are routed apart."""
        return self.supply.shape[1] > 1

    def with_whole_sites(self, chosen: np.ndarray) -> np.ndarray:
        """Return the `chosen` clients, and those for the other products of their sites."""
        return np.isin(self.site, self.site[chosen]) if self.by_product else chosen

    def total(self, by_item: np.ndarray) -> np.ndarray:
        """Return by client the sum over its items. Without items, it is 0."""
        sums = np.zeros((len(self.site), *by_item.shape[1:]))
        if len(by_item):
            starts = np.searchsorted(self.items.client, np.arange(1, self.first_shipment))
            sums[1 : self.first_shipment] = np.add.reduceat(by_item.astype(float), starts)
        return sums


def make_clients(morning: Morning, expected: Forecast, whole_orders: bool = False) -> Clients | None:
    """Return None if there is nobody to serve, or no vehicle. `expected` goes by tank, from this morning on.

    With `whole_orders`, an order is split only if even the largest vehicle is too small for it.
    """
    problem, tanks = morning.problem, morning.problem.tanks
    if not problem.usable_types:
        return None
    is_served = ~tanks.at_depot & (expected.mean.sum(axis=1) > 0) & (tanks.capacity > 0)
    loads = vehicle_loads(problem, expected, is_served)
    loads = loads._replace(usual=loads.largest) if whole_orders else loads
    split, shipments = split_sites(problem, loads, is_served), plan_shipments(morning, expected, loads)
    if not (len(split.site) or len(shipments.tank)):
        return None
    share, ordering = _shares_of_visits(problem, expected, is_served, split, loads), tanks.site[shipments.tank]
    items = _items(morning, expected, is_served, split, share, loads, shipments)
    product = tanks.product_number * routes_by_product(problem)
    return Clients(
        site=np.concatenate([[problem.usable_types[0].depot], split.site, ordering]),
        product=np.concatenate([[0], product[split.first_tank], product[shipments.tank]]),
        share=np.concatenate([[1], share, np.ones(len(ordering))]),
        opens=np.concatenate([[0], split.opens, problem.opens[ordering]]),
        used_before=np.concatenate([[0], split.used_before, np.zeros(len(ordering))]),
        items=items,
        shipments=shipments,
        loads=loads,
        supply=_supply(morning, expected, np.append(items.tank, shipments.tank), product),
        mean_demand=expected.mean[:, 0],
    )


def _shares_of_visits(
    problem: DailyProblem, expected: Forecast, is_served: np.ndarray, split: Split, loads: Loads
) -> np.ndarray:
    """Products that are routed apart share a visit by their demand, as far as a vehicle has compartments for them."""
    if not routes_by_product(problem):
        return np.ones(len(split.site))
    rate = expected.mean.mean(axis=1) * is_served
    by_demand = rate[split.first_tank] / np.bincount(problem.tanks.site, rate)[split.site]
    compartments = np.array([[len(each.compartments) or np.inf] for each in problem.usable_types])
    most = np.where(loads.counts_on, compartments, 1).max(axis=0)[split.site]
    visits = np.maximum(np.bincount(problem.tanks.site, is_served)[split.site] / most, 1)  # that bring all products
    return np.where(most == 1, 1, np.minimum(by_demand * visits, 1))


def _items(
    morning: Morning,
    expected: Forecast,
    is_served: np.ndarray,
    split: Split,
    share: np.ndarray,
    loads: Loads,
    shipments: Shipments,
) -> Items:
    problem, tanks = morning.problem, morning.problem.tanks
    served, mean = np.flatnonzero(is_served), expected.mean
    first, last = np.searchsorted(served, split.first_tank), np.searchsorted(served, split.last_tank, "right")
    client = np.repeat(np.arange(len(split.site)), last - first)
    tank = served[first[client] + np.arange(len(client)) - np.searchsorted(client, client)]
    site, of_tank, of_day = split.site[client], split.share_of_tank[client], split.share_of_day[client]
    rate, used_before = mean.mean(axis=1)[tank], split.used_before[client]
    part = rate / np.bincount(client, rate)[client]

    source = tanks.source[:, tank]
    holding = tanks.holding_cost[tank] - np.where(source >= 0, tanks.holding_cost[source], 0).mean(axis=0)
    top = (tanks.capacity - tanks.minimum)[tank]
    usable = np.minimum(problem.usable(morning.state.stock)[tank] + shipments.receipts[tank, 0], top)
    top = np.minimum(top, usable.clip(0) + np.maximum(problem.least_drop[site], LONGEST_COVER * rate))
    # A later visit of the day finds what is left from the one before, which filled the tank.
    morning_stock = np.where(split.filled_at[client] < 0, usable, top + split.filled_at[client] * mean[tank, 0])
    stock = np.maximum(morning_stock - used_before * mean[tank, 0], -tanks.minimum[tank])
    demand = expected.of(tank)._replace(quantiles=expected.quantiles[tank] * of_tank[:, None, None])
    return Items(
        client + 1,
        tank,
        stock=stock.clip(0) * of_tank,
        deficit=-stock.clip(None, 0) * of_tank,
        floor=-tanks.minimum[tank] * of_tank,
        top=top * of_tank,
        least=problem.least_drop[site] * part * share[client],
        most=np.minimum(top * of_tank, loads.usual[site] * part),
        part=part,
        holding=-holding if problem.collection else holding,
        demand=_between_arrivals(demand, used_before, of_day),
        rate=rate * of_tank * of_day,
        is_open=problem.is_open(morning.state.period, mean.shape[1])[site] & ~shipments.covers[tank],
        receipts=shipments.receipts[tank] * (np.arange(mean.shape[1]) > 0) * (of_tank * of_day)[:, None],
        morning_stock=morning_stock * of_tank,
        today=demand.of(days=slice(1)),
    )


def _between_arrivals(demand: Forecast, used_before: np.ndarray, share_of_day: np.ndarray) -> Forecast:
    """Return the demand from one usual arrival to the next: some of the same day's, and some of the next day's."""
    shifted = np.flatnonzero((used_before > 0) | (share_of_day < 1))
    if not len(shifted):
        return demand
    own = demand.of(shifted)
    same_day = np.stack([own.quantile(knot) for knot in KNOTS], axis=-1)
    next_day = np.concatenate([same_day[:, 1:], same_day[:, -1:]], axis=1)
    share, of_next = share_of_day[shifted, None, None], (used_before + share_of_day - 1).clip(0)[shifted, None, None]
    chance, quantiles = demand.chance.copy(), demand.quantiles.copy()
    chance[shifted], quantiles[shifted] = 1, (share - of_next) * same_day + of_next * next_day
    return Forecast(chance, quantiles, demand.correlation)


def _supply(morning: Morning, expected: Forecast, served: np.ndarray, product: np.ndarray) -> np.ndarray:
    """Products that are not routed apart are added up. Only the loading then minds the supply of each."""
    source, stock = morning.problem.tanks.source, morning.state.stock
    supply = np.full((len(source), product.max() + 1, expected.chance.shape[1]), np.inf)
    for depot, kind in np.ndindex(supply.shape[:2]):
        sources = np.unique(source[depot, served[product[served] == kind]])
        if len(sources) and (sources >= 0).all():
            supply[depot, kind] = stock[sources].sum() + np.append(0, expected.mean[sources, 1:].sum(axis=0).cumsum())
    return supply
