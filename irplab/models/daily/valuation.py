"""The value of a change in stock. Without it, a policy would look cheap by running the tanks down."""

from collections.abc import Sequence

import numpy as np

from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import direct_trips
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import Day

DRIVING = ("transport", "fixed", "stop_fees")


def stock_adjustment(problem: DailyProblem, days: Sequence[Day]) -> float:
    """Return what it would cost to bring the customers' stocks back to where they began. It may be negative.

    A unit counts at what delivering one has cost on these days, but at most at what direct shipping would.
    """
    if problem.last_period is not None:  # after it, no stock is needed
        return 0.0
    fall = (days[0].morning.stock - days[-1].closing) * ~problem.tanks.at_depot * (-1 if problem.collection else 1)
    delivered = sum(delivery.quantity for day in days for delivery in deliveries(day.routes))
    paid = sum(day.costs[part] for day in days for part in DRIVING)
    direct = _direct_shipping(problem, abs(fall))
    return float(fall.sum() * (min(paid / delivered, direct) if delivered else direct))


def _direct_shipping(problem: DailyProblem, weights: np.ndarray) -> float:
    """Return the mean cost of a unit, if a vehicle drives for each tank alone and brings half of what it could."""
    tanks, counted = problem.tanks, weights > 0
    if not (counted.any() and problem.usable_types):
        return 0.0
    by_type = [
        (each.distance_cost * direct_trips(problem, each).distance[tanks.site] + each.fixed_cost + problem.stop_cost)[
            counted
        ]
        / (np.minimum(tanks.capacity[counted], each.capacity) / 2)
        for each in problem.usable_types
    ]
    return float(np.average(np.min(by_type, axis=0), weights=weights[counted]))
