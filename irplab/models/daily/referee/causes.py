"""Why a tank runs dry. Each cause is checked against the day's state and routes, and none is assumed."""

import math
from collections import defaultdict
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from irplab.forecasting.distribution import Forecast
from irplab.models.daily.demand import forecast
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import can_serve
from irplab.models.daily.referee.spare import SpareCapacity
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import Day

WORST_DAYS = 5  # that are looked into for each tank
UNFORESEEN = 0.05  # a shortage with less chance than this was a surprise


class Cause(Enum):
    OUT_OF_REACH = auto()
    CLOSED = auto()
    SURPRISE = auto()
    LATE = auto()
    SMALL_TANK = auto()
    MINIMUM_DROP = auto()
    DEPOT_EMPTY = auto()
    FLEET_FULL = auto()
    PASSED_OVER = auto()


class Finding(NamedTuple):
    cause: Cause
    cost: float = math.nan  # of the visit that was not made


class Inquiry:
    """Finds causes. It keeps what it has worked out about a day, since many tanks may ask about the same one."""

    def __init__(self, problem: DailyProblem) -> None:
        self.problem, self._can_serve = problem, can_serve(problem)
        self.reachable = np.asarray(self._can_serve.any(axis=0))
        self._spare: dict[int, SpareCapacity] = {}
        self._forecasts: dict[int, Forecast] = {}

    def main_cause(self, runs: Sequence[Sequence[Day]], tank: int) -> Finding:
        """Return the cause of most of what a tank lost on its worst days."""
        dry = [(day.lost[tank], days, place) for days in runs for place, day in enumerate(days) if day.lost[tank] > 0]
        lost, costs = defaultdict[Cause, float](float), defaultdict[Cause, list[float]](list)
        for quantity, days, place in sorted(dry, key=lambda each: -each[0])[:WORST_DAYS]:
            cause, cost = self._of_loss(days[: place + 1], tank)
            lost[cause] += quantity
            costs[cause].append(cost)
        cause = max(lost, key=lost.__getitem__)
        return Finding(cause, float(np.median(costs[cause])))

    def _of_loss(self, days: Sequence[Day], tank: int) -> Finding:
        """Return why a tank lost demand on the last of these days."""
        problem, day, site = self.problem, days[-1], int(self.problem.tanks.site[tank])
        if not self.reachable[site]:
            return Finding(Cause.OUT_OF_REACH)
        if day.lost_before_arrival[tank] > day.lost[tank] / 2:
            return Finding(Cause.LATE)
        if self._risk(day, tank) < UNFORESEEN:
            return Finding(Cause.SURPRISE)
        # On a closed day, the question is why it did not get enough on the last open one.
        last_chance = next((each for each in reversed(days) if problem.is_open(each.morning.period)[site, 0]), day)
        finding = self.why_not_more(last_chance, tank, day.lost[tank])
        return Finding(Cause.CLOSED) if last_chance is not day and finding.cause is Cause.SMALL_TANK else finding

    def why_not_more(self, day: Day, tank: int, lacking: float) -> Finding:
        """Return why a tank did not get the `lacking` quantity on a day, beside what it got."""
        problem, tanks = self.problem, self.problem.tanks
        site, got = int(tanks.site[tank]), _delivered(day, tank)
        stock = day.morning.stock
        room = stock if problem.collection else tanks.capacity - stock
        if not self.reachable[site]:
            return Finding(Cause.OUT_OF_REACH)
        if not problem.is_open(day.morning.period)[site, 0]:
            return Finding(Cause.CLOSED)
        if room[tank] - got < max(problem.lot, 0.02 * tanks.capacity[tank]):
            return Finding(Cause.SMALL_TANK)
        if not got and room[list(tanks.of_site(site))].sum() < problem.least_drop[site]:
            return Finding(Cause.MINIMUM_DROP)
        lacking = min(lacking, room[tank] - got)
        has_some = np.append(day.closing, np.inf)[tanks.source[:, tank]] >= max(lacking / 2, problem.lot)
        types = [each for each, can in zip(problem.vehicle_types, self._can_serve[:, site], strict=True) if can]
        if not (types := [each for each in types if has_some[each.depot]]):
            return Finding(Cause.DEPOT_EMPTY)
        if id(day) not in self._spare:
            self._spare[id(day)] = SpareCapacity(problem, day.morning.period, day.routes)
        cost = self._spare[id(day)].cheapest_visit(tank, lacking, types)
        return Finding(Cause.FLEET_FULL) if math.isinf(cost) else Finding(Cause.PASSED_OVER, cost)

    def _risk(self, day: Day, tank: int) -> float:
        """Return the chance, as it looked that morning, that the stock and the delivery would not last the day."""
        problem, period = self.problem, day.morning.period
        if period not in self._forecasts:
            self._forecasts[period] = forecast(problem, period, 1)
        own = self._forecasts[period].of([tank])
        lasting = problem.usable(day.morning.stock)[tank] + problem.tanks.minimum[tank] + _delivered(day, tank)
        return float(own.chance_above(np.array([[lasting * (1 + 1e-9)]]))[0, 0])


def _delivered(day: Day, tank: int) -> float:
    return sum(delivery.quantity for delivery in deliveries(day.routes) if delivery.tank == tank)
