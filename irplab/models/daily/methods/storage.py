"""What more storage would save at each site, by the dynamic program that prices the patterns.

A tank that orders for itself has a cost per day in the long run: its visits, holding and lost sales. We find that
with its capacity as it is, and with a larger one. The prices of a visit and of a lost sale stay as they are.
"""

from collections.abc import Sequence

import numpy as np

from irplab.core.run import Run
from irplab.forecasting.arrays import ratio
from irplab.models.daily.methods import HORIZON, TIME_LIMIT
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Estimates, estimate_costs
from irplab.models.daily.methods.patterns.policy import Patterns, price_items
from irplab.models.daily.methods.planner import Effort
from irplab.models.daily.methods.trial import Trial
from irplab.models.daily.methods.tuning import tune_prices
from irplab.models.daily.policy import this_morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.state import Day

FULL = 0.9  # the share of its capacity from which a vehicle counts as full
SHORT, LONG = 26, 104  # weeks. What the longer run costs more is free of how both begin and end


def storage_values(problem: DailyProblem, factor: float, run: Run) -> np.ndarray:
    """Return by site what a day would cost less, with each of its tanks `factor` times as large."""
    problem = problem.as_known
    policy = Patterns(problem, Effort(None, TIME_LIMIT, run.seed), HORIZON.check(HORIZON.default))
    morning = this_morning(problem)
    clients = policy.clients(morning._replace(state=morning.state._replace(orders=())))
    if clients is None:
        return np.zeros(len(problem.sites))
    days = tune_prices(policy, Trial(policy, clients), run)  # so that a visit is priced at what the routes really cost
    estimates = _per_visit(problem, clients, estimate_costs(problem, clients, policy.corrections), days)
    items = clients.items
    capacity, minimum = problem.tanks.capacity[items.tank], problem.tanks.minimum[items.tank]
    top = items.top * (factor * capacity - minimum) / (capacity - minimum)
    most = np.minimum(top, clients.loads.usual[clients.site[items.client]] * items.part)
    larger = clients._replace(items=items._replace(top=top, most=most))
    saved = _cost_per_day(clients, estimates, run) - _cost_per_day(larger, estimates, run)
    # Room need not be used, so a loss is only the coarser grid of the larger tank.
    return np.bincount(clients.site[items.client], saved.clip(0), len(problem.sites))


def _per_visit(problem: DailyProblem, clients: Clients, estimates: Estimates, days: Sequence[Day]) -> Estimates:
    """Return the prices with some of a unit's moved to the visit, by the trips of these `days`.

    The formulas charge the way out and back by the unit, since more goods mean more trips. That holds where several
    stops fill the vehicle. Any other trip was driven because somebody was due, and a larger tank puts it off.
    """
    visits, brought, when_due = np.zeros((3, len(problem.tanks.keys)))
    for route in (route for day in days for route in day.routes):
        for trip in route.trips:
            is_full = len(trip.visits) > 1 and trip.load >= FULL * route.vehicle_type.capacity
            for tank, quantity in (delivery for visit in trip.visits for delivery in visit.deliveries):
                visits[tank] += 1
                brought[tank] += quantity
                when_due[tank] += 0 if is_full else quantity
    drop, share = (ratio(when_due, each, 0)[clients.items.tank] for each in (visits, brought))
    return estimates._replace(visit=estimates.visit + estimates.unit * drop, unit=estimates.unit * (1 - share))


def _cost_per_day(clients: Clients, estimates: Estimates, run: Run) -> np.ndarray:
    short, long = (
        price_items(clients, estimates, 1, False, run, extra_weeks=weeks).curves[:, 0, 0].mean(axis=1)
        for weeks in (SHORT, LONG)
    )
    return (long - short) / (7 * (LONG - SHORT))
