"""Branch and regret: Algorithms 2 and 3 of the thesis's chapter 3.

It fixes the plan one period at a time. Each sample of demand is planned on its own. For the customer whom most of those
plans visit, a visit and no visit are both tried on all samples, and the cheaper choice is kept. Then comes the next.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 3.
Hvattum, Løkketangen and Laporte, "A branch-and-regret heuristic for stochastic and dynamic vehicle routing problems".
"""

import numpy as np

from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import stocks, tours
from irplab.models.consistent.methods.alns.construction import plan_slot
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.continuous.methods.sampling import Sampling
from irplab.models.continuous.problem import ContinuousProblem

IN, OUT = 1, -1


def branch_and_regret(problem: ContinuousProblem, run: Run, chain: int, samples: int) -> Proposal:
    sampling = Sampling(problem, run)
    draft = Draft.empty(sampling.data)
    for period in range(problem.periods):
        with run.part(2 / (problem.periods - period + 1)):  # an early period has more of the horizon to plan
            forced = _decide(draft, sampling.pool(samples), period, chain, run)
        plan_slot(draft.data, draft.stops, sampling.expected[0], period, forced, False, chain)
        run.progress((period + 1) / problem.periods)
    draft.make_feasible(sampling.expected)
    draft.price(sampling.pool(samples))
    return sampling.proposal(draft)


def _decide(fixed: Draft, pool: np.ndarray, period: int, chain: int, run: Run) -> np.ndarray:
    """Return who is IN and who is OUT of this period, given the routes of the earlier ones."""
    forced = np.zeros(len(fixed.data.storage), np.int64)
    _, visited = _solve_samples(fixed, pool, period, forced, chain)
    while (open_votes := np.where(forced == 0, visited, 0)).any():
        if run.over:  # the samples vote on the rest
            run.cut_short = True
            return np.where(forced == 0, np.where(2 * visited >= len(pool), IN, OUT), forced)
        customer, branches = open_votes.argmax(), {}
        for side in (IN, OUT):
            forced[customer] = side
            branches[side] = _solve_samples(fixed, pool, period, forced, chain)
        forced[customer] = better = min(branches, key=lambda side: branches[side][0])
        visited = branches[better][1]
    return np.where(forced == IN, IN, OUT)


def _solve_samples(
    fixed: Draft, pool: np.ndarray, period: int, forced: np.ndarray, chain: int
) -> tuple[float, np.ndarray]:
    """Plan the rest of the horizon for each sample. Returns the total cost, and how many visit each site today."""
    data, total, visited = fixed.data, 0.0, np.zeros(len(forced), int)
    today = slice(period, data.opens.size, len(data.ready))
    for used in pool:
        draft = fixed.copy()
        stocks.least_shortfall(data, draft.stops, used)
        plan_slot(data, draft.stops, used, period, forced, False, chain)
        total += draft.construct(used, range(period + 1, len(data.ready)), False, chain).price(used[None])
        visited += draft.stops["depot"][today] != tours.ABSENT
    return total, visited
