"""What the methods share: their scenarios, their first plan, and how they hand a plan in."""

import numpy as np
from scipy.special import ndtri

from irplab.algorithms.alns import Search
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.search import compile_kernels
from irplab.models.consistent.methods.alns.stocks import cumulative
from irplab.models.consistent.methods.alns.tours import SearchData
from irplab.models.consistent.plan import as_plan
from irplab.models.continuous.methods import reserves
from irplab.models.continuous.problem import ContinuousProblem

# Chapter 3 has six of chapter 2's destroy operators.
LEFT_OUT = ("subperiod", "farthest")


class Sampling:
    def __init__(self, problem: ContinuousProblem, run: Run) -> None:
        compile_kernels(run)
        self.problem, self.data, self.expected = problem, SearchData.of(problem), cumulative(problem.demand[None])
        with run.compiling():
            reserves.tune(Draft.empty(self.data), self.expected, self.expected[0])
        self._time_limit = run.time_limit
        self._rng = np.random.default_rng([run.seed, 3])  # never the referee's stream, whatever the seed

    def pool(self, count: int) -> np.ndarray:
        return cumulative(self.problem.sample(self._rng, count))

    def stratified_pool(self, count: int) -> np.ndarray:
        """Each demand takes the middles of `count` equally likely intervals, in an order of its own."""
        problem, middles = self.problem, ndtri((np.arange(count) + 0.5) / count)
        draws = self._rng.permuted(middles[:, None, None] + 0 * problem.demand, axis=0)
        return cumulative(np.maximum(0, problem.demand + problem.deviation * draws))

    def first_draft(self, used: np.ndarray, pool: np.ndarray, chain: int) -> Draft:
        """Built for the scenario `used`, and priced on `pool`."""
        draft = Draft.empty(self.data).construct(used, range(self.problem.periods), balance=False, chain=chain)
        draft.make_feasible(pool)
        draft.price(pool)
        return draft

    def proposal(self, draft: Draft, state: Search[Draft] | None = None, **details: object) -> Proposal:
        """Its quantities are the best for the mean demand, but tuned by simulation where a truck can run empty."""
        draft.price(self.expected, retime=False)
        if self.problem.deviation.any():
            reserves.tune(draft, self.stratified_pool(200), self.expected[0], self._time_limit)
        if state is not None:
            details |= {"iterations": state.iteration, "trace": state.trace, "operators": state.statistics()}
        return Proposal(as_plan(self.problem, draft.routes()), details=details)
