"""What more storage would save at each site, by the dynamic program that prices the patterns.

A tank that orders for itself has a cost per day in the long run: its visits, holding and lost sales. We find that
with its capacity as it is, and with a larger one. The prices of a visit and of a lost sale stay as they are.
"""

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.methods import HORIZON, TIME_LIMIT
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Estimates, estimate_costs
from irplab.models.daily.methods.patterns.policy import Patterns, price_items
from irplab.models.daily.methods.planner import Effort
from irplab.models.daily.methods.trial import Trial
from irplab.models.daily.methods.tuning import tune_prices
from irplab.models.daily.policy import this_morning
from irplab.models.daily.problem import DailyProblem

SHORT, LONG = 26, 104  # weeks. What the longer run costs more is free of how both begin and end


def storage_values(problem: DailyProblem, factor: float, run: Run) -> np.ndarray:
    """Return by site what a day would cost less, with each of its tanks `factor` times as large."""
    problem = problem.as_known
    policy = Patterns(problem, Effort(None, TIME_LIMIT, run.seed), HORIZON.check(HORIZON.default))
    morning = this_morning(problem)
    clients = policy.clients(morning._replace(state=morning.state._replace(orders=())))
    if clients is None:
        return np.zeros(len(problem.sites))
    tune_prices(policy, Trial(policy, clients), run)  # so that a visit is priced at what the routes really cost
    estimates, items = estimate_costs(problem, clients, policy.corrections), clients.items
    capacity, minimum = problem.tanks.capacity[items.tank], problem.tanks.minimum[items.tank]
    top = items.top * (factor * capacity - minimum) / (capacity - minimum)
    most = np.minimum(top, clients.loads.usual[clients.site[items.client]] * items.part)
    larger = clients._replace(items=items._replace(top=top, most=most))
    saved = _cost_per_day(clients, estimates, run) - _cost_per_day(larger, estimates, run)
    # Room need not be used, so a loss is only the coarser grid of the larger tank.
    return np.bincount(clients.site[items.client], saved.clip(0), len(problem.sites))


def _cost_per_day(clients: Clients, estimates: Estimates, run: Run) -> np.ndarray:
    short, long = (
        price_items(clients, estimates, 1, False, run, extra_weeks=weeks).curves[:, 0, 0].mean(axis=1)
        for weeks in (SHORT, LONG)
    )
    return (long - short) / (7 * (LONG - SHORT))
