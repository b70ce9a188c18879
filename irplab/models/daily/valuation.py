"""The value of a change in stock. Without it, a policy would look cheap by running the tanks down."""

from collections.abc import Sequence

import numpy as np

from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.reach import direct_trips
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import Day


def driving_cost(day: Day) -> float:
    """Return all that the day's routes cost."""
    return sum(cost for part, cost in day.costs.items() if part not in ("holding", "shortage"))


def stock_adjustment(problem: DailyProblem, days: Sequence[Day]) -> float:
    """Return what it would cost to bring the customers' stocks back to where they began. It may be negative."""
    return float(stock_fall(problem, days).sum() * unit_value(problem, days))


def stock_fall(problem: DailyProblem, days: Sequence[Day]) -> np.ndarray:
    """Return by tank how far a customer's stock fell over these days, or how far a bin filled."""
    return (days[0].morning.stock - days[-1].closing) * ~problem.tanks.at_depot * (-1 if problem.collection else 1)


def unit_value(problem: DailyProblem, days: Sequence[Day]) -> float:
    """Return what delivering a unit has cost on these days, but at most what direct shipping would."""
    if problem.last_period is not None:  # after it, no stock is needed
        return 0.0
    delivered = sum(delivery.quantity for day in days for delivery in deliveries(day.routes))
    direct = _direct_shipping(problem, abs(stock_fall(problem, days)))
    return min(sum(map(driving_cost, days)) / delivered, direct) if delivered else direct


def _direct_shipping(problem: DailyProblem, weights: np.ndarray) -> float:
    """Return the mean cost of a unit, if a vehicle drives for each tank alone and brings half of what it could."""
    tanks, counted = problem.tanks, weights > 0
    if not (counted.any() and problem.usable_types):
        return 0.0
    types, sites = problem.usable_types, tanks.site[counted]
    drops = np.minimum.outer([each.capacity for each in types], tanks.capacity[counted]) / 2
    by_type = [direct_trips(problem, each).cost[sites] + each.fixed_cost for each in types] / drops
    allowed = np.array([problem.allowed[each][sites] for each in types])
    cheapest = by_type.min(axis=0, where=allowed | ~allowed.any(axis=0), initial=np.inf)
    return float(np.average(cheapest, weights=weights[counted]))
