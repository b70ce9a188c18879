"""Line 9 of Algorithm 1 as a MIP, to hold beside the dynamic program. A binary picks each site's new stock."""

import numpy as np
from pulp import lpSum

from irplab.algorithms.mip import Mip
from irplab.core.run import Run
from irplab.models.dynamic.problem import DynamicProblem


def best_action_by_mip(
    problem: DynamicProblem, values: np.ndarray, stocks: np.ndarray, run: Run | None = None
) -> tuple[np.ndarray, float]:
    """Return the action in units, and its cost plus the value of the state after it."""
    mip, sites = Mip(), range(len(stocks))
    action = [mip.integer() for _ in sites]  # constraint 5
    vehicles = {site: mip.integer() for site in sites[1:]}  # 6
    mip.add(lpSum(vehicles.values()) <= problem.vehicles)  # 4
    objective = -problem.sell_price * problem.unit * action[0]
    for site, count in vehicles.items():
        mip.add(action[site] <= problem.truckload / problem.unit * count)  # 3
        objective += problem.round_trip[site] * count
    for site in sites:
        allowed = range(stocks[site], problem.levels[site] + 1) if site else range(stocks[0] + 1)  # 2 and 1
        picks = {level: mip.binary() for level in allowed}
        change = action[site] if site else -lpSum(action[:1] if problem.depot_has_enough else action)
        mip.add(lpSum(picks.values()) == 1)
        mip.add(lpSum(level * pick for level, pick in picks.items()) == int(stocks[site]) + change)
        objective += lpSum(values[site, level] * pick for level, pick in picks.items())
    mip.minimise(objective)
    solution = mip.solve(run)
    return np.array([round(solution[a]) for a in action]), float(solution.objective or 0)
