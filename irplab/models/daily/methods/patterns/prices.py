"""What each pattern of visits costs one tank in holding and shortage, by dynamic programming over its stock.

A pattern says on which of the next days a vehicle comes: bit d is set for a visit on day d, and today is day 0. The
quantities stay open. Each visit will fill up to the level that is best for the rest of the pattern, whatever the stock
is by then. The program runs backwards, so patterns that end alike share their work.

After the patterns' days comes a tail in which the tank orders for itself, at the estimated cost of a visit. That gives
a value to the stock that is left, and so nothing is gained by running the tank down.

Tomorrow all is planned anew, so a pattern may not be kept. Each night it holds with the chance `survival`, and if not,
the tail starts early. Without this a visit brings just enough to last until the pattern's next, which may never come.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel

POINTS = 40  # of the grid of stocks; at most 64, for the bisection in `_between`


class Tank(NamedTuple):
    stock: float
    top: float
    least: float  # that a visit brings
    holding_cost: float
    shortage_cost: float
    unit_cost: float  # of delivering, where no planned route does it
    usual_limit: float  # on a drop in the tail
    extra_weeks: int  # for which the tail's last week repeats
    visit_costs: np.ndarray  # in the tail. Each is as likely on any day
    rescue_costs: np.ndarray  # of a visit that the pattern lacks, if demand turns out high
    demands: np.ndarray  # by day and outcome, in rising order
    chances: np.ndarray
    is_open: np.ndarray  # by day
    receipts: np.ndarray  # by day, from orders


class Prices(NamedTuple):
    """The costs of a tank's patterns, by the limit on a drop and by pattern."""

    costs: np.ndarray
    drops: np.ndarray  # and by day: the quantity, if demand is as expected
    curves: np.ndarray  # by the pattern's days from tomorrow on, and by point of the grid: the cost if today starts so


def grid(top: np.ndarray, rate: np.ndarray) -> np.ndarray:
    """Return, by tank, the stocks at which values are kept.

    They are dense in the last days' stock, where the value bends.
    """
    stocks = rate[..., None] * np.expm1(np.log1p(top / rate)[..., None] * np.linspace(0, 1, POINTS))
    stocks[..., -1] = top
    return stocks


@kernel
def price_patterns(
    tank: Tank, stocks: np.ndarray, final: np.ndarray, limits: np.ndarray, survival: float, out: Prices
) -> None:
    """Fill `out`. `stocks` is the grid, and `final` the value of each stock after the last day of the tail."""
    days, horizon = len(tank.demands), out.drops.shape[2]
    moves, costs = np.zeros((days, POINTS, POINTS)), np.zeros((days, POINTS))
    for day in range(days):
        _one_day(tank, day, stocks, moves[day], costs[day])
    # Values go by the rest of the pattern, and by stock: `value` in the morning, `after` once the vehicle has been.
    value, later = np.empty((2**horizon, POINTS)), np.empty((2**horizon, POINTS))
    unplanned = _ordering_for_itself(tank, stocks, moves, costs, final, tank.usual_limit)
    levels = np.zeros((horizon, 2**horizon))

    for variant, limit in enumerate(limits):
        for point in range(POINTS):
            value[0, point] = unplanned[horizon, point]
        for day in range(horizon - 1, -1, -1):
            after = later if day else out.curves[variant]
            for rest in range(2 ** (horizon - 1 - day)):
                _expect(moves[day], costs[day], value[rest], after[rest])
                levels[day, rest] = _best_level(stocks, after[rest], 0.0)
            for rest in range(2 ** (horizon - 1 - day) if day else 0):  # today, only the real stock matters
                _order_if_it_pays(tank, day, stocks, after[rest], tank.rescue_costs, limit, value[2 * rest])
                _visit(tank, stocks, after[rest], levels[day, rest], limit, value[2 * rest + 1])
            for rest in range(2 ** (horizon - day) if day else 0):
                for point in range(POINTS):
                    value[rest, point] = survival * value[rest, point] + (1 - survival) * unplanned[day, point]
        for pattern in range(2**horizon):
            drops = out.drops[variant, pattern]
            _expected_drops(tank, pattern, levels, limit, drops)
            out.costs[variant, pattern] = _at(out.curves[variant, pattern >> 1], stocks, tank.stock + drops[0])


@kernel
def _ordering_for_itself(
    tank: Tank, stocks: np.ndarray, moves: np.ndarray, costs: np.ndarray, final: np.ndarray, limit: float
) -> np.ndarray:
    """Return all cost from a morning on, by morning and stock, if the tank follows no pattern."""
    days = len(costs)
    value, after = np.empty((days + 1, POINTS)), np.empty(POINTS)
    for point in range(POINTS):
        value[days, point] = final[point]
    for step in range(7 * tank.extra_weeks):
        day = days - 1 - step % 7
        _expect(moves[day], costs[day], value[days], after)
        _order_if_it_pays(tank, day, stocks, after, tank.visit_costs, limit, value[days])
    for day in range(days - 1, -1, -1):
        _expect(moves[day], costs[day], value[day + 1], after)
        _order_if_it_pays(tank, day, stocks, after, tank.visit_costs, limit, value[day])
    return value


@lean_kernel
def _one_day(tank: Tank, day: int, stocks: np.ndarray, moves: np.ndarray, costs: np.ndarray) -> None:
    """Note the day's expected cost by the stock after delivery. And in `moves[j, i]`, the chance to go from i to j."""
    for point in range(POINTS):
        stock, below = min(stocks[point] + tank.receipts[day], tank.top), POINTS - 2
        for outcome, demand in enumerate(tank.demands[day]):
            chance, left = tank.chances[day, outcome], max(stock - demand, 0.0)
            costs[point] += chance * (tank.holding_cost * left + tank.shortage_cost * max(demand - stock, 0.0))
            if outcome == 0:
                below = _between(stocks, left)[0]
            while stocks[below] > left:  # the demands rise, so what is left falls
                below -= 1
            share = (left - stocks[below]) / (stocks[below + 1] - stocks[below])
            moves[below, point] += chance * (1 - share)
            moves[below + 1, point] += chance * share


@lean_kernel
def _expect(moves: np.ndarray, costs: np.ndarray, tomorrow: np.ndarray, after: np.ndarray) -> None:
    """Do the Bellman step without the choice: the day's cost, and the expected value of the stock that it leaves."""
    for point in range(POINTS):
        after[point] = costs[point]
    for reached in range(POINTS):
        worth, chances = tomorrow[reached], moves[reached]
        for point in range(POINTS):
            after[point] += chances[point] * worth


@lean_kernel
def _order_if_it_pays(
    tank: Tank, day: int, stocks: np.ndarray, after: np.ndarray, prices: np.ndarray, limit: float, value: np.ndarray
) -> None:
    """Find the value of each stock on a morning when a visit can be had at one of the `prices`, drawn at random."""
    level = _best_level(stocks, after, tank.unit_cost)
    at_level = _at(after, stocks, level)
    for point, stock in enumerate(stocks):
        value[point] = after[point]
        if tank.is_open[day] and stock < level:
            filled = _filled(tank, stock, level, limit)
            served = tank.unit_cost * (filled - stock) + (at_level if filled == level else _at(after, stocks, filled))
            for price in prices:
                value[point] -= max(after[point] - served - price, 0.0) / len(prices)


@lean_kernel
def _visit(tank: Tank, stocks: np.ndarray, after: np.ndarray, level: float, limit: float, value: np.ndarray) -> None:
    """Find the value of each stock on a morning when the pattern has a visit. The routes pay for that."""
    for point, stock in enumerate(stocks):
        value[point] = _at(after, stocks, _filled(tank, stock, level, limit))


@lean_kernel
def _best_level(stocks: np.ndarray, after: np.ndarray, unit_cost: float) -> float:
    best = 0
    for point in range(1, POINTS):
        if after[point] + unit_cost * stocks[point] < after[best] + unit_cost * stocks[best]:
            best = point
    return stocks[best]


@lean_kernel
def _filled(tank: Tank, stock: float, level: float, limit: float) -> float:
    """Return the stock after a visit that aims at `level`."""
    if stock + tank.least > tank.top:
        return stock
    return max(min(level, stock + limit), stock + tank.least)


@lean_kernel
def _expected_drops(tank: Tank, pattern: int, levels: np.ndarray, limit: float, drops: np.ndarray) -> None:
    stock = tank.stock
    for day in range(len(drops)):
        drops[day] = _filled(tank, stock, levels[day, pattern >> (day + 1)], limit) - stock if pattern >> day & 1 else 0
        filled, left = min(stock + drops[day] + tank.receipts[day], tank.top), 0.0
        for outcome, demand in enumerate(tank.demands[day]):
            left += tank.chances[day, outcome] * max(filled - demand, 0.0)
        stock = left


@lean_kernel
def _between(stocks: np.ndarray, stock: float) -> tuple[int, float]:
    """Return the point of the grid below a stock, and how far the stock lies towards the next."""
    below = 0
    for step in (32, 16, 8, 4, 2, 1):
        further = min(below + step, POINTS - 2)
        below = further if stocks[further] <= stock else below
    return below, (stock - stocks[below]) / (stocks[below + 1] - stocks[below])


@lean_kernel
def _at(values: np.ndarray, stocks: np.ndarray, stock: float) -> float:
    below, share = _between(stocks, stock)
    return (1 - share) * values[below] + share * values[below + 1]
