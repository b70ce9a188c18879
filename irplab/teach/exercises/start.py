"""The checks of the first notebook's exercises, which need no model."""

from collections.abc import Callable, Sequence
from itertools import product

from irplab.teach.exercises.feedback import Feedback, check, number


def _daily_cost(days: float, trip: float, holding: float, demand: float) -> float:
    return trip / days + holding * days * demand / 2


@check
def check_interval(best_interval: Callable[..., object]) -> Feedback:
    for trip, holding, demand, tank in product((120, 40, 700), (0.5, 0.07), (30, 7), (1000, 70)):
        days, case = number(best_interval(trip, holding, demand, tank)), f"For {trip, holding, demand, tank} it gives"
        if days < 1 or not days.is_integer():
            return Feedback(False, f"{case} {days:g}. Give a whole number of days, from 1 up.")
        if days * demand > tank:
            return Feedback(False, f"{case} {days:g}, but a delivery of {days * demand:g} does not fit the tank.")
        costs = {n: _daily_cost(n, trip, holding, demand) for n in range(1, tank // demand + 1)}
        if costs[int(days)] > costs[best := min(costs, key=costs.__getitem__)] + 1e-9:
            return Feedback(False, f"{case} {days:g}. A {'longer' if best > days else 'shorter'} interval is cheaper.")
    return Feedback(True, "Without the tank, this is the economic order quantity in whole days.")


@check
def check_shared_trip(answer: float, K: float, h: float, demands: Sequence[float]) -> Feedback:
    answer, costs = number(answer), [_daily_cost(days, K, h, sum(demands)) for days in range(1, 366)]
    if abs(answer - min(costs)) <= 0.051:
        return Feedback(True, "The small customer is now visited more often than it would be alone, and both gain.")
    if any(abs(answer - cost) <= 0.051 for cost in costs):
        return Feedback(False, "That is the cost of an interval, but another one is cheaper.")
    return Feedback(False, "No whole interval costs that. Pay for the trip once, and for both customers' stock.")
