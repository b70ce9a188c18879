"""One morning as the methods see it: calls to make, each for one or more lines of goods.

A call is a visit to a site, and a line is one of its tanks. But a site that may use more in a day than a vehicle holds
is split into equal calls, each with a share of every tank, so that it can get several loads. In a collection, the
room in a bin plays the part of the stock: it falls with use, and a visit restores it.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.forecast import Forecast
from irplab.models.daily.checks import MOST_LOADS
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem, Truck

LONGEST_COVER = 730  # days that one delivery lasts at most, even where a capacity stands for no limit


class Lines(NamedTuple):
    """Arrays by line, in the order of the calls."""

    call: np.ndarray  # counted from 1, as 0 is the depot
    tank: np.ndarray
    stock: np.ndarray
    top: np.ndarray  # the most that it holds
    least: np.ndarray  # its part of the minimum drop
    most: np.ndarray  # its part of the largest vehicle, or the top if that is less
    holding: np.ndarray  # what it costs more to keep a unit here than at the depot
    demand: Forecast
    rate: np.ndarray  # the mean demand of a day
    is_open: np.ndarray  # by day


class Calls(NamedTuple):
    site: np.ndarray  # by call, the depot first
    lines: Lines
    supply: np.ndarray  # by day, all that the depot will have had by then

    def total(self, by_line: np.ndarray) -> np.ndarray:
        """By call, the sum over its lines. The depot's is 0."""
        sums = np.add.reduceat(by_line, np.searchsorted(self.lines.call, np.arange(1, len(self.site))))
        return np.concatenate([np.zeros_like(sums[:1]), sums])


def usable_trucks(problem: DailyProblem) -> list[Truck]:
    return [truck for truck in problem.trucks if truck.available > 0]


def make_calls(morning: Morning, expected: Forecast) -> Calls | None:
    """`expected` is the forecast by tank, from this morning on. None if there is nobody to serve, or no vehicle."""
    problem, tanks = morning.problem, morning.problem.tanks
    largest = max((truck.capacity for truck in usable_trucks(problem)), default=0)
    rate, days = expected.mean.mean(axis=1), expected.chance.shape[1]
    served = np.flatnonzero((tanks.site > 0) & (rate > 0) & (tanks.capacity > 0))
    if not (len(served) and largest):
        return None

    def by_site(values: np.ndarray) -> np.ndarray:
        return np.bincount(tanks.site[served], values[served], len(problem.sites))

    closed_run = 7 / np.maximum((~problem.closed).sum(axis=1), 1)  # the days that a delivery must last, on average
    busy_day = np.minimum(by_site(expected.quantile(0.9).max(axis=1)) * closed_run, by_site(tanks.capacity))
    loads = np.ceil(busy_day / largest).clip(1, MOST_LOADS).astype(int) * (by_site(rate) > 0)
    site = np.append(0, np.repeat(np.arange(len(loads)), loads))
    call, place = np.nonzero(site[:, None] == tanks.site[served])
    tank, at = served[place], site[call]
    share, part = 1 / loads[at], rate[tank] / by_site(rate)[at]

    source = tanks.source[tank]
    holding = tanks.holding_cost[tank] - np.where(source >= 0, tanks.holding_cost[source], 0)
    stock, top = morning.stock[tank], tanks.capacity[tank]
    if problem.collection:
        stock, holding = top - stock, -holding
    top = np.minimum(top, stock + np.maximum(problem.least_drop[at], LONGEST_COVER * rate[tank]))
    lines = Lines(
        call,
        tank,
        stock * share,
        top * share,
        least=problem.least_drop[at] * part,
        most=np.minimum(top * share, largest * part),
        holding=holding,
        demand=Forecast(expected.chance[tank], expected.quantiles[tank] * share[:, None, None]),
        rate=rate[tank] * share,
        is_open=problem.is_open(morning.period, days)[at],
    )
    supply = np.full(days, np.inf)
    if (source >= 0).all():
        sources = np.unique(source)
        supply = morning.stock[sources].sum() + np.append(0, expected.mean[sources, 1:].sum(axis=0).cumsum())
    return Calls(site, lines, supply)
