"""The multiple scenario approach: Algorithm 4 of the thesis's chapter 3.

Each sample of demand is solved as if it were certain. Of the plans that this gives, the one that is most like the
others is taken, by the consensus function 3.32.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 3.
Bent and Van Hentenryck, "Scenario-Based Planning for Partially Dynamic Vehicle Routing with Stochastic Customers".
"""

import math

import numpy as np

from irplab.algorithms.alns import Search, search
from irplab.algorithms.thesis_alns import WhenStalled
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.search import Operators, budget
from irplab.models.continuous.methods.alns import SmoothedRewards
from irplab.models.continuous.methods.sampling import LEFT_OUT, Sampling
from irplab.models.continuous.problem import ContinuousProblem


def msa(
    problem: ContinuousProblem,
    run: Run,
    iterations: int | None,
    most_removed: int,
    chain: int,
    samples: int,
    threshold: float,
) -> Proposal:
    sampling, drafts = Sampling(problem, run), []
    for number, used in enumerate(sampling.pool(samples)):
        share = Run(max(0.98 * run.remaining / (samples - number), 1e-9), run.seed + number)
        drafts.append(_solve_scenario(sampling, used, run, share, iterations, most_removed, chain, threshold))
        run.progress(number / samples)
        if run.over:
            break
    visits = np.array([draft.stops["depot"] != tours.ABSENT for draft in drafts])
    return sampling.proposal(drafts[consensus(visits)], scenarios=len(drafts))


def consensus(visits: np.ndarray) -> int:
    """Return the row with the least Hamming distance to all the others."""
    return int(np.argmin([(visits != row).sum() for row in visits]))


def _solve_scenario(
    sampling: Sampling,
    used: np.ndarray,
    run: Run,
    share: Run,
    iterations: int | None,
    most_removed: int,
    chain: int,
    threshold: float,
) -> Draft:
    start, choice = sampling.first_draft(used, used[None], chain), SmoothedRewards()
    operators, least = Operators(used, share.seed % 2**32, most_removed, ours=False, without=LEFT_OUT), start.cost
    own_budget = budget(sampling.problem, share, iterations)
    share.time_limit = share.time_limit if iterations is None else math.inf

    def finish(draft: Draft, highest: float) -> None:
        nonlocal least
        tours.two_opt(draft.data, draft.stops, chain)
        promising = draft.price(used[None], retime=False) < threshold * least
        draft.cost = draft.price(used[None]) if promising else math.inf
        least = min(least, draft.cost)

    def stop(state: Search[Draft]) -> float:
        return 1.0 if run.over else own_budget(state)

    parts = operators.destroy, operators.repair, finish
    return search(start, *parts, accept=WhenStalled(), stop=choice.segmented(stop), choice=choice, run=share).best
