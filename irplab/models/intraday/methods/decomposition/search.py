"""Section 4.4.2: each customer follows its own dynamic program, guarded by the service level."""

import numpy as np

from irplab.models.intraday.decision import Decision, Planner
from irplab.models.intraday.methods.decomposition import program
from irplab.models.intraday.methods.dispatch.router import Router
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.problem import IntradayProblem


def visit_costs(problem: IntradayProblem, neighbours: int) -> np.ndarray:
    """Return the mean distance to the nearest customers. A lone customer has the round trip."""
    if len(problem.sites.customers) == 1:
        return problem.distance_cost * np.array([0, problem.tour_length([1])])
    nearest = np.sort(problem.distances[:, 1:], axis=1)[:, 1 : neighbours + 1]
    return problem.distance_cost * nearest.mean(axis=1)


def planner(
    problem: IntradayProblem,
    seed: int,
    neighbours: int,
    levels: int,
    iterations: int,
    local_search: bool,
    as_printed: bool = False,
) -> Planner:
    outlook = Outlook(problem, as_printed=as_printed)
    sites, step = np.arange(len(problem.sites)), problem.storage / (levels - 1)
    solution = program.solve(program.customers(outlook, visit_costs(problem, neighbours), levels))
    safe = outlook.until_next_window().quantile(problem.service_level)
    router = Router(outlook, seed, local_search)

    def plan(stocks: np.ndarray, period: int) -> Decision:
        level = np.rint(stocks / np.where(step > 0, step, 1)).astype(int)
        pays = solution.values[sites, period, level] < solution.without_visit[sites, period, level]
        best = (pays * step)[:, None] * solution.steps[sites, period, :, level]
        guard = np.minimum(safe[period] - stocks, problem.storage)  # equation 4.7
        # As printed, the guard takes the program's place, even where the program would bring more.
        orders = np.where(guard[:, None] > 0, guard[:, None], best) if as_printed else np.maximum(best, guard[:, None])
        return router.decision(router.dispatch(period, orders, iterations))

    return plan
