"""The open orders, as loads that each need one visit."""

import math
from typing import NamedTuple

import numpy as np

from irplab.forecasting.distribution import Forecast
from irplab.models.daily.methods.splitting import Loads
from irplab.models.daily.policy import Morning

SAFE = 0.95  # the quantile of each day's demand that a tank must be able to meet, to count as supplied


class Shipments(NamedTuple):
    """The first four arrays go by shipment. Days count from today, which is 0."""

    tank: np.ndarray
    quantity: np.ndarray
    allowed: np.ndarray  # and by day
    last_day: np.ndarray
    receipts: np.ndarray  # by tank and day, if each order comes on its last day
    covers: np.ndarray  # by tank and day, whether an order stands in for a visit of our own choice


def plan_shipments(morning: Morning, expected: Forecast, loads: Loads) -> Shipments:
    """Return those that may be made within the forecast's days. An order above a vehicle's load becomes several."""
    problem, (period, stock, orders), days = morning.problem, morning.state, expected.chance.shape[1]
    receipts, covers, rows = np.zeros(expected.chance.shape), np.zeros(expected.chance.shape, bool), []
    orders = tuple(order for order in orders if order.first < period + days)
    if orders:
        is_open, usable, needs = problem.is_open(period, days), problem.usable(stock), expected.quantile(SAFE).cumsum(1)
    for tank, first, last, quantity in orders:
        site, day = problem.tanks.site[tank], np.arange(days)
        allowed = is_open[site] & (first <= period + day) & (period + day <= last)
        if not allowed.any():
            continue
        # Where the tank would run dry first, the order comes before its last day.
        lasts = np.searchsorted(needs[tank], usable[tank] + receipts[tank].sum(), "right")
        last_day = day[allowed & (day <= lasts)].max(initial=day[allowed].min())
        allowed &= day <= last_day
        if lasts == days and last >= period + days:
            last_day = days
        else:
            receipts[tank, last_day] += quantity
        next_chance = day[is_open[site] & (day > last_day)].min(initial=days)
        is_enough = usable[tank] + receipts[tank].sum() >= needs[tank, next_chance - 1]
        covers[tank] |= allowed & (is_enough | (day < last_day))
        count = max(math.ceil(quantity / loads.usual[site] - 1e-9), 1)
        rows += [(tank, part, allowed, last_day) for part in _parts(quantity, count, loads.usual[site], problem.lot)]
    tanks, quantities, on_days, last_days = (np.array([row[field] for row in rows]) for field in range(4))
    return Shipments(tanks.astype(int), quantities, on_days.reshape(-1, days).astype(bool), last_days, receipts, covers)


def _parts(quantity: float, count: int, capacity: float, lot: float) -> list[float]:
    """Return about equal parts, in whole lots but for the last."""
    part = min(math.ceil(quantity / count / lot) * lot, capacity)
    return [*[part] * (count - 1), quantity - part * (count - 1)]
