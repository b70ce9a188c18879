"""Rough prices, for what lies beyond the routes that are planned: a later visit, and a unit of lost demand."""

from typing import NamedTuple

import numpy as np

from irplab.models.daily.methods.calls import Calls, Lines, usable_trucks
from irplab.models.daily.problem import DailyProblem, Truck

USUAL_FILL = 0.7  # the share of a tank that a visit brings


class Estimates(NamedTuple):
    """Arrays by line."""

    visit: np.ndarray  # the cost of one more stop on some route
    unit: np.ndarray  # of carrying one more unit, whose room in a vehicle means more routes
    alone: np.ndarray  # of a route for this call alone
    shortage: np.ndarray  # of a unit of lost demand


def estimate_costs(problem: DailyProblem, calls: Calls) -> Estimates:
    """After Daganzo: a route costs the way out and back, shared by its load, and a short leg for each stop."""
    lines, sites = calls.lines, calls.site
    rate = calls.total(lines.rate)
    dearest = problem.distance_cost * (problem.distances[0, sites] + problem.distances[sites, 0]) + problem.stop_cost
    dearest += max(truck.fixed_cost for truck in usable_trucks(problem))
    drop = calls.total(usual_drop(lines, dearest[lines.call], USUAL_FILL))
    # If each site is visited every k days, the nearest on the same day is about its k-th nearest.
    interval = 1 / np.minimum(rate[1:] / drop[1:], 1).mean()
    neighbour = int(np.clip(round(interval), 1, len(sites) - 1))

    def legs(matrix: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        between = matrix[np.ix_(sites, sites)]
        both_ways = between + between.T
        nearest = np.partition(both_ways, neighbour, axis=1)[:, neighbour] / 2
        return nearest * (1 - 1 / (len(sites) - 1)), both_ways[0]  # n stops have n - 1 legs between them

    (leg, round_trip), (leg_time, trip_time) = legs(problem.distances), legs(problem.times)

    def with_truck(truck: Truck) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        load = min(truck.capacity, max(drop.sum(), rate.sum()))
        hours = max(min(truck.shift, problem.closes[0] - problem.opens[0]), 1e-9)
        # The part of the vehicle's day that a route takes.
        route_share = np.maximum(trip_time / hours, max(1 / (problem.max_routes or np.inf), min(load / rate.sum(), 1)))
        stop_share = np.minimum((leg_time + problem.service[sites]) / hours, 1)
        visit = problem.stop_cost + problem.distance_cost * leg + truck.fixed_cost * stop_share
        unit = (problem.distance_cost * round_trip + truck.fixed_cost * np.minimum(route_share, 1)) / load
        return visit, unit, problem.stop_cost + problem.distance_cost * round_trip + truck.fixed_cost

    by_truck = np.array(list(map(with_truck, usable_trucks(problem))))
    best = (by_truck[:, 0] + by_truck[:, 1] * drop).argmin(axis=0)
    visit, unit, alone = by_truck[best, :, np.arange(len(sites))][lines.call].T
    part = lines.rate / rate[lines.call]
    visit = np.maximum(visit * part, 1e-9)
    return Estimates(visit, unit, alone * part, _shortage_prices(problem, calls, visit, unit))


def usual_drop(lines: Lines, visit_cost: np.ndarray, fill: float) -> np.ndarray:
    """By line, the economic order quantity: at least a day's demand, and at most this share of the tank."""
    economic = np.sqrt(2 * visit_cost * lines.rate / np.maximum(lines.holding, 1e-200))
    return np.minimum(
        np.maximum(economic, np.maximum(lines.rate, lines.least)), np.minimum(fill * lines.top, lines.most)
    )


def _shortage_prices(problem: DailyProblem, calls: Calls, visit: np.ndarray, unit: np.ndarray) -> np.ndarray:
    given = np.nan_to_num(problem.tanks.shortage_cost[calls.lines.tank])
    aimed = problem.by_service_level[calls.lines.tank]
    if not aimed.any():
        return given
    return np.where(aimed, np.maximum(given, implied_price(calls, visit, unit, problem.service_level)), given)


def implied_price(calls: Calls, visit: np.ndarray, unit: np.ndarray, service_level: float) -> np.ndarray:
    """By line, the shortage cost at which a site that weighs its own costs meets that share of its demand.

    A site is left one more day as long as that day's expected loss costs less than a day's share of a visit. So the
    price sets the stock at which it is visited, and that stock sets the loss in each cycle.
    """
    lines = calls.lines
    values, chances = (each[:, :7].reshape(len(visit), 1, -1) for each in lines.demand.outcomes())
    chances = chances / chances.sum(axis=2, keepdims=True)
    stocks = values.max(axis=2) * np.linspace(0, 0.98, 50)
    excess = np.maximum(values - stocks[..., None], 0)
    loss = (chances * excess).sum(axis=2)  # of one day that starts with each stock
    cycle_loss = (chances * excess**2).sum(axis=2) / (2 * lines.rate[:, None])  # if it is visited below each stock

    drop = np.maximum(usual_drop(lines, visit, USUAL_FILL), lines.rate)
    too_much = cycle_loss > (1 - service_level) * drop[:, None]
    line, threshold = np.arange(len(visit)), np.minimum(too_much.sum(axis=1), stocks.shape[1] - 1)
    day_of_a_visit = (visit + np.maximum(lines.holding, 0) * drop) * lines.rate / drop
    by_visits = day_of_a_visit / np.maximum(loss[line, threshold], 1e-4 * lines.rate)
    # Where holding is dear, it is the height of the stock that is weighed, as by a newsvendor.
    level = np.minimum((loss > (1 - service_level) * drop[:, None]).sum(axis=1), stocks.shape[1] - 1)
    runs_out = (chances[:, 0] * (excess[line, level] > 0)).sum(axis=1)
    by_holding = np.maximum(lines.holding, 0) * drop / lines.rate / np.maximum(runs_out, 1e-3)
    # A sale must be worth clearly more than its delivery, or a site would be given up.
    return np.maximum(np.maximum(by_visits, by_holding) + unit, 2 * (visit / drop + unit))
