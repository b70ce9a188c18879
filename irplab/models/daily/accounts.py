"""What some played days come to: for each tank, for the fleet, and week by week."""

import math
from collections.abc import Sequence

import numpy as np

from irplab.core.inputs import Document
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Route, deliveries
from irplab.models.daily.state import Day
from irplab.models.daily.timetable import working_time
from irplab.models.daily.valuation import stock_fall, unit_value
from irplab.routing.cost_to_serve import Account, shares

LEAST_BATCHES, MOST_BATCHES = 4, 26  # with fewer, an interval would be too wide to tell anything


def by_tank(problem: DailyProblem, runs: Sequence[Sequence[Day]]) -> list[Document]:
    """Return a row for each tank of a customer, with the means over the runs."""
    tanks = problem.tanks
    account = Account.empty(len(tanks.keys))
    for day in (day for days in runs for day in days):
        account.demand[:] += day.demand
        account.lost[:] += day.lost
        account.cost[:] += tanks.holding_cost * day.closing + np.nan_to_num(tanks.shortage_cost) * day.lost
        for route in day.routes:
            _add_route(problem, account, route)
    means = Account(*(totals / len(runs) for totals in account))
    return [
        {"site": site} | ({} if product is None else {"product": product}) | means.row(tank)
        for tank, (site, product) in enumerate(tanks.keys)
        if not tanks.at_depot[tank]
    ]


def _add_route(problem: DailyProblem, account: Account, route: Route) -> None:
    """A trip's distance is shared among its stops, and the vehicle's day among all. Products share by quantity."""
    vehicle, visits = route.vehicle_type, route.visits
    of_trips = [
        vehicle.distance_cost
        * trip.distance(problem, vehicle.depot)
        * shares(problem, trip.path(0)[1:-1], vehicle.depot)
        for trip in route.trips
    ]
    of_day = vehicle.fixed_cost + (vehicle.time_cost and vehicle.time_cost * working_time(problem, route))
    costs = np.concatenate(of_trips) + of_day * shares(problem, [visit.site for visit in visits], vehicle.depot)
    for visit, cost in zip(visits, costs + problem.stop_cost, strict=True):
        account.visits[[tank for tank, _ in visit.deliveries]] += 1
        for tank, quantity in visit.deliveries:
            account.delivered[tank] += quantity
            account.cost[tank] += cost * (quantity / visit.quantity if visit.quantity else 1 / len(visit.deliveries))


def fleet_use(problem: DailyProblem, runs: Sequence[Sequence[Day]]) -> Document:
    """Return the vehicles used on the mean open day and on the busiest, and a vehicle's mean hours and load."""
    days = [day for days in runs for day in days]
    is_open = problem.is_open(1, len(runs[0]))[: problem.sites.depots]
    used = [len(day.routes) for day in days if day.routes or is_open[:, day.morning.period - 1].any()]
    routes = [route for day in days for route in day.routes]
    room = sum(route.vehicle_type.capacity * len(route.trips) for route in routes)
    hours = [working_time(problem, route) / 60 for route in routes if problem.has_clock]
    return {
        "mean_vehicles": float(np.mean(used or 0)),
        "most_vehicles": max(used, default=0),
        "vehicle_hours": float(np.mean(hours)) if hours else None,
        "vehicle_load": float(sum(q for _, q in deliveries(routes)) / room) if 0 < room < math.inf else None,
    }


def weekly_costs(problem: DailyProblem, days: Sequence[Day]) -> list[float] | None:
    """Return batch means of a replay's cost with the stock valued, which can be paired with another replay's.

    A batch is a week or more. Each gives the total, plus as much as all would add if they lay as far above their
    days' share of it. None for less than four weeks.
    """
    if (count := min(len(days) // 7, MOST_BATCHES)) < LEAST_BATCHES:
        return None
    value, starts = unit_value(problem, days), [7 * (len(days) // 7 * batch // count) for batch in range(count)]
    batches = [days[start:end] for start, end in zip(starts, [*starts[1:], len(days)], strict=True)]
    costs = np.array(
        [sum(sum(day.costs.values()) for day in batch) + value * stock_fall(problem, batch).sum() for batch in batches]
    )
    shares_of_days = np.array(list(map(len, batches))) / len(days)
    return (costs.sum() + count * (costs - costs.sum() * shares_of_days)).tolist()
