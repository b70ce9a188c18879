"""Our method `fixed-sample`: the consistent model's annealing, on the cost that a plan really has.

All plans are priced on one pool, so that a difference in cost is never luck of the draw.

References
----------
Kleywegt, Shapiro and Homem-de-Mello, "The Sample Average Approximation Method for Stochastic Discrete Optimization".
Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time
    Windows".
"""

import random

import numpy as np

from irplab.algorithms.alns import search
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import stocks, timing, tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.escorts import Escorts
from irplab.models.consistent.methods.alns.search import Operators, annealing, budget
from irplab.models.continuous.methods.reserves import drive
from irplab.models.continuous.methods.sampling import Sampling
from irplab.models.continuous.problem import ContinuousProblem


def fixed_sample(
    problem: ContinuousProblem, run: Run, iterations: int | None, most_removed: int, chain: int, samples: int
) -> Proposal:
    sampling, rng = Sampling(problem, run), random.Random(f"finishing {run.seed}")
    pool, few, mean = sampling.stratified_pool(samples), sampling.stratified_pool(4), sampling.expected[0]
    margin = stocks.cumulative(problem.deviation)
    operators = Operators(mean, run.seed, most_removed, ours=True, escorts=Escorts(problem))

    def price(draft: Draft, timed_on: np.ndarray) -> Draft:
        data, stops = draft.data, draft.stops
        timing.retime(data, stops, timed_on)
        stocks.least_shortfall(data, stops, operators.used)
        shortfall = drive(data, stops, pool, np.zeros(len(stops), bool))
        draft.cost = tours.transport(data, stops) + timing.consistency(data, stops) + data.shortage_cost * shortfall
        return draft

    def finish(draft: Draft, highest: float) -> None:
        tours.two_opt(draft.data, draft.stops, chain if rng.random() < 0.3 else 0)
        if not draft.hopeless(pool, highest):
            price(draft, few)
        operators.used = mean + rng.random() * margin  # a repair plans for one scenario. A busy one keeps a margin

    start = price(sampling.first_draft(mean, few, chain), few)
    accept, stop, choice = annealing(start), budget(problem, run, iterations), operators.roulette()
    state = search(start, operators.destroy, operators.repair, finish, accept=accept, stop=stop, choice=choice, run=run)
    best = min(state.best, price(state.best.copy(), pool), key=lambda draft: draft.cost)
    return sampling.proposal(best, state)
