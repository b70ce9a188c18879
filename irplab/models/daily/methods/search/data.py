"""One morning's clients and their options, as the arrays that the kernels work on."""

import math
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.core.inputs import Document
from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.partitions import partitions_for_one
from irplab.models.daily.methods.search.arrays import CLIENT, VEHICLE, SearchData
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import DirectTrips

FIRST_CUT = 0.3  # the first unit that is cut from a load costs this share of delivering it later
NEIGHBOURS = 60  # that are listed for each client
LATE_STEPS = 12  # into which the hours of use are cut, to price an arrival
# To leave out a required visit costs this many trips of its own. An order's last day comes before all else.
REQUIRED, LAST_DAY = 100, 10_000


class VisitOptions(NamedTuple):
    """The ways to serve each client. Option 0 has no visit, and one that is not allowed has an infinite cost."""

    costs: np.ndarray  # by client and option: all but that of the routes and their stops
    drops: np.ndarray  # and by day
    required: np.ndarray  # by client, whether it must be visited today if any vehicle can
    discount: float = 1.0  # each day's routes count this share of the day's before, as they are less sure to be driven


def make_data(
    problem: DailyProblem, period: int, clients: Clients, estimates: Estimates, options: VisitOptions
) -> SearchData:
    """Return all that a search of the options' days needs, from `period` on."""
    items, site, days = clients.items, clients.site, options.drops.shape[2]
    weight, late_costs = options.discount ** np.arange(days), _late_costs(problem, clients, estimates)
    costs, drops = _with_shipments(clients, estimates, options)
    shared_fee = problem.stop_cost * clients.by_product
    costs += (problem.stop_cost - shared_fee) * (drops > 0) @ weight
    allowed = np.array([problem.allowed[each][site] for each in problem.usable_types]).T
    if problem.sites.depots > 1:
        drops[: clients.first_shipment] = _within_supply(problem, clients, allowed, drops)[: clients.first_shipment]
    # A visit today pays for what is lost before it comes. The other options lose all up to the usual arrival.
    steps = np.linspace(0, 1, late_costs.shape[1])
    usual_loss = [
        np.interp(at, steps, own) for at, own in zip(clients.used_before, late_costs, strict=True) if own.size
    ]
    not_today = options.required * REQUIRED * estimates.own_trip + (usual_loss or 0)
    costs += not_today[:, None] * (drops[:, :, 0] == 0)

    weights = items.rate / items.rate.sum()
    per_unit = estimates.visit.sum() / items.most.sum().clip(1e-200) + estimates.unit @ weights
    shortage_cost = float(estimates.shortage @ weights)
    by_client = [site, clients.product, clients.share, problem.distances[: problem.sites.depots, site].min(axis=0)]
    by_client += [problem.service[site], clients.opens, problem.closes[site] + 1e-9]
    by_client += [(estimates.usual_visit - (problem.stop_cost - shared_fee)).clip(0)]
    by_client += [hours[site] for hours in problem.use_hours]
    (legs, legs_into), tables = _legs(problem, clients), _partitions(problem, clients)
    return SearchData(
        distances=legs[:, :, 0],
        times=legs[:, :, 1],
        distances_into=legs_into[:, :, 0],
        times_into=legs_into[:, :, 1],
        timed=problem.has_clock,
        clients=np.rec.fromarrays(by_client, CLIENT),
        vehicles=_vehicles(problem, clients, problem.is_open(period, days), tables),
        allowed=np.ascontiguousarray(allowed),
        by_product=clients.by_product,
        stop_cost=float(shared_fee),
        packing=False,
        partitions=np.vstack(tables) * (1 + 1e-12),
        **_from_options(problem, site, costs, drops),
        firm_drop=_firm_drops(clients, days),
        late_costs=late_costs,
        weight=weight,
        can_run_short=bool(np.isfinite(clients.supply).any()),
        supply=clients.supply[:, :, :days].copy(),
        cut_cost=float(min(FIRST_CUT * per_unit, shortage_cost)),
        shortage_cost=shortage_cost,
        usual_supply=_usual_supply(clients, days),
    )


def for_today(
    problem: DailyProblem, data: SearchData, drops: np.ndarray, skipping: np.ndarray, allowance: np.ndarray
) -> SearchData:
    """Return the data for today's routes alone, with these drops by client.

    `skipping` a visit costs that much. The `allowance` by depot and product limits the choice among several depots.
    """
    costs = np.column_stack([skipping * (drops > 0), np.where(drops > 0, 0, np.inf)])
    options = _from_options(problem, data.clients["site"], costs, np.column_stack([0 * drops, drops])[..., None])
    vehicles = data.vehicles[data.vehicles["day"] == 0]
    supply: Document = {
        "supply": allowance[..., None].copy(),
        "can_run_short": data.can_run_short and len(allowance) > 1,
    }
    return data._replace(**options, **supply, vehicles=vehicles, weight=data.weight[:1])


def spread_fixed_costs(data: SearchData, shares: np.ndarray) -> SearchData:
    """Return the data with these shares of the fixed costs, by day, charged by the minute instead."""
    vehicles = data.vehicles.copy()
    moved = shares[vehicles["day"]] * vehicles["fixed_cost"]
    vehicles["fixed_cost"] -= moved
    vehicles["time_cost"] += moved / np.minimum(vehicles["shift"], vehicles["end"] - vehicles["start"]).clip(1)
    return data._replace(vehicles=vehicles)


def _with_shipments(clients: Clients, estimates: Estimates, options: VisitOptions) -> tuple[np.ndarray, np.ndarray]:
    """Return the options' costs and drops, where each shipment has an option for each day that it allows."""
    costs, drops, days = options.costs.copy(), options.drops.copy(), options.drops.shape[2]
    shipments = clients.shipments
    for client, (quantity, allowed, last_day) in enumerate(zip(*shipments[1:4], strict=True), clients.first_shipment):
        costs[client], drops[client], own_trip = np.inf, 0, estimates.own_trip.max()
        for day in np.flatnonzero(allowed[:days]):
            # What the routes' discount leaves out is still to be paid.
            costs[client, 1 + day] = (1 - options.discount**day) * estimates.usual_visit[client]
            drops[client, 1 + day, day] = quantity
        # Who plans one day only cannot tell if a later one has room.
        is_due = last_day < days or days == 1
        costs[client, 0] = (
            (LAST_DAY if last_day == 0 else REQUIRED) * own_trip if is_due else estimates.usual_visit[client]
        )
    return costs, drops


def _within_supply(problem: DailyProblem, clients: Clients, allowed: np.ndarray, drops: np.ndarray) -> np.ndarray:
    """Return the drops, with today's cut to what the fullest depot has. Else its last stock would go to nobody."""
    by_type = clients.supply[[each.depot for each in problem.usable_types], :, 0][:, clients.product].T
    within = drops.copy()
    within[:, :, 0] = np.minimum(drops[:, :, 0], by_type.max(axis=1, where=allowed, initial=0)[:, None].clip(1e-200))
    return within


def _usual_supply(clients: Clients, days: int) -> np.ndarray:
    """Among several depots, to count on one that has next to nothing must be expensive."""
    usual = float(clients.items.rate.sum() + clients.shipments.quantity.sum())
    supply = clients.supply[:, :, days - 1]
    return supply.clip(usual / 1000, usual) if len(supply) > 1 else np.full(supply.shape, usual)


def _legs(problem: DailyProblem, clients: Clients) -> tuple[np.ndarray, np.ndarray]:
    """Return the problem's `legs` and `legs_into`.

    Where products are routed apart, the way from a site to itself gives its service time back, as a visit has just one.
    That leaves out a site whose visits are spread over the day.
    """
    if not clients.by_product:
        return problem.legs, problem.legs_into
    site = np.setdiff1d(clients.site, clients.site[clients.opens > problem.opens[clients.site]])
    legs, legs_into = problem.legs.copy(), problem.legs_into.copy()
    legs[site, site, 1] = legs_into[site, site, 1] = -problem.service[site]
    legs.flags.writeable = legs_into.flags.writeable = False  # as the problem's are, or the kernel would compile anew
    return legs, legs_into


def _partitions(problem: DailyProblem, clients: Clients) -> list[np.ndarray]:
    """Return a table for each usable type, which is empty if its compartments do not matter."""
    products = clients.supply.shape[1]
    return [
        partitions_for_one(each.compartments, products)
        if each.compartments and products > 1
        else np.zeros((0, products))
        for each in problem.usable_types
    ]


def _from_options(problem: DailyProblem, site: np.ndarray, costs: np.ndarray, drops: np.ndarray) -> Document:
    """Return the fields of `SearchData` that follow from the options."""
    may_pay = costs < costs[:, :1]  # even if the visits need no detour
    may_pay[:, 0] = True
    costs = np.where(may_pay, costs - costs.min(axis=1, keepdims=True), np.inf)
    drops = np.where(may_pay[..., None], drops, 0)
    largest = drops.max(axis=1)
    active = np.flatnonzero(largest.any(axis=1))
    by_site = active[np.argsort(site[active], kind="stable")]
    starts = np.searchsorted(site[by_site], np.arange(len(problem.sites) + 1))
    neighbours = np.zeros((len(site), min(len(active), NEIGHBOURS)), np.int64)
    _list_neighbours(problem.nearest, np.ascontiguousarray(site), by_site, starts, neighbours)
    fields = {"active": active, "neighbours": neighbours, "costs": costs, "drops": drops, "largest_drop": largest}
    fields["cheapest_first"] = np.argsort(costs, axis=1, kind="stable")
    return {name: np.ascontiguousarray(values) for name, values in fields.items()}


@kernel
def _list_neighbours(
    nearest: np.ndarray, site: np.ndarray, active: np.ndarray, starts: np.ndarray, neighbours: np.ndarray
) -> None:
    """Fill `neighbours`. The `active` clients go by site, and each site's begin at its `starts`."""
    for client in active:
        neighbours[client, 0], count = client, 1
        for near in nearest[site[client]]:
            for other in active[starts[near] : starts[near + 1]]:
                if other != client and count < neighbours.shape[1]:
                    neighbours[client, count] = other
                    count += 1
            if count == neighbours.shape[1]:
                break


def _firm_drops(clients: Clients, days: int) -> np.ndarray:
    """Return by client and day what must not be cut: an order, a minimum drop, and what today's demand needs."""
    items = clients.items
    firm = np.repeat(clients.total(items.least)[:, None], days, axis=1)
    firm[:, 0] = np.maximum(firm[:, 0], clients.total((items.demand.mean[:, 0] - items.stock).clip(0)))
    firm[clients.first_shipment :] = clients.shipments.quantity[:, None]
    # However much is cut, a product needs a compartment.
    return firm.clip(1e-200) if clients.by_product else firm


def _late_costs(problem: DailyProblem, clients: Clients, estimates: Estimates) -> np.ndarray:
    """Return by client what the demand costs that is lost before an arrival, at equal steps of the hours of use."""
    if not problem.has_use_hours.any():
        return np.zeros((len(clients.site), 0))
    items, shares = clients.items, np.linspace(0, 1, LATE_STEPS + 1)[:, None]
    demands, chances = items.today.outcomes()
    lost = (chances * (shares * demands - items.morning_stock.clip(0)[:, None, None]).clip(0)).sum(axis=2)
    return clients.total(estimates.shortage[:, None] * lost) * problem.has_use_hours[clients.site, None]


def _vehicles(problem: DailyProblem, clients: Clients, is_open: np.ndarray, tables: list[np.ndarray]) -> np.ndarray:
    """Return a record for each day and vehicle. `is_open` goes by site and day, and `tables` are the `_partitions`."""
    ends = np.cumsum(list(map(len, tables)))
    partitions = [(end - len(table), end) if len(table) else (0, 0) for end, table in zip(ends, tables, strict=True)]
    fleet = [
        (number, each)
        for number, (each, trips) in enumerate(zip(problem.usable_types, clients.loads.trips, strict=True))
        for _ in range(_useful_count(problem, clients, each, trips))
    ]
    rows = [
        (
            *(day, number, each.depot, each.capacity * (1 + 1e-12), each.fixed_cost, each.distance_cost),
            *(each.time_cost, each.start, each.end + 1e-9, each.shift + 1e-9, each.reload_time),
            *(each.max_trips if is_open[each.depot, day] else 0, each.hurries, *partitions[number]),
        )
        for day in range(is_open.shape[1])
        for number, each in fleet
    ]
    return np.array(rows, VEHICLE).view(np.recarray)


def _useful_count(problem: DailyProblem, clients: Clients, vehicle: VehicleType, direct: DirectTrips) -> int:
    """Return how many of a type get a route: all that there are, or else more than could be of use on one day."""
    site, volume = clients.site[1:], clients.items.most.sum() + clients.shipments.quantity.sum()
    trips = min(len(site), math.ceil(2 * volume / vehicle.capacity) + clients.supply.shape[1])
    useful = math.ceil(trips / min(vehicle.max_trips, trips))
    if problem.has_clock:
        round_trips = direct.duration[site] + vehicle.reload_time
        window = np.quantile(direct.latest[site] - direct.earliest[site], 0.25)
        hours = np.minimum(vehicle.hours, max(window, 0) + round_trips)
        alone = (round_trips / np.maximum(hours, 1e-9)).clip(0, 1).sum()  # if each client had a trip of its own
        useful = max(useful, min(math.ceil(alone) + 3, 40 + len(site) // 8))
    return int(min(vehicle.available, useful, len(site)))
