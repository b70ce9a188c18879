"""The three searches of section 3.4.1 of the thesis.

Each destroys and repairs a plan, as in the consistent model, and prices it on fresh samples of demand. They differ in
what a repair plans for: the mean demand, or one random scenario. The third also keeps a set of good plans, because a
small sample often ranks them wrongly, and lets a large sample pick one at the end.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 3.
Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time
    Windows".
"""

import math
import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from irplab.algorithms.alns import Outcome, Pair, Search, search
from irplab.algorithms.thesis_alns import WhenStalled
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import tours
from irplab.models.consistent.methods.alns.draft import Draft
from irplab.models.consistent.methods.alns.search import Operators, budget
from irplab.models.continuous.methods.sampling import LEFT_OUT, Sampling
from irplab.models.continuous.problem import ContinuousProblem

GAINS = {"best": 5.0, "kept": 3.0, "better": 2.0}  # γ, θ and σ, for which the thesis gives no values
SEGMENTS, REACTION = 20, 0.5
FINAL_SAMPLES, BATCH = 1000, 20


@dataclass
class SmoothedRewards:
    """Equations 3.28 to 3.30: a pair collects a score during a segment, and then its weight moves towards its mean."""

    weights: dict[Pair, float] = field(default_factory=dict)
    scores: dict[Pair, float] = field(default_factory=dict)
    uses: Counter[Pair] = field(default_factory=Counter)
    segment: int = 0
    kept: bool = False  # whether the last plan joined the set of good ones

    def pick(self, pairs: list[Pair], rng: random.Random) -> Pair:
        self.weights = self.weights or dict.fromkeys(pairs, 1.0)
        return rng.choices(pairs, list(self.weights.values()))[0]

    def learn(self, pair: Pair, outcome: Outcome) -> None:
        gain = GAINS.get("kept" if self.kept and outcome != "best" else outcome, 0.0)
        self.scores[pair], self.kept = self.scores.get(pair, 0.0) + gain, False
        self.uses[pair] += 1

    def segmented(self, stop: Callable[[Search[Draft]], float]) -> Callable[[Search[Draft]], float]:
        """Return the same stop rule, which also ends the segments."""

        def spent(state: Search[Draft]) -> float:
            if (share := stop(state)) * SEGMENTS >= self.segment + 1:
                for pair, uses in self.uses.items():
                    self.weights[pair] = REACTION * self.scores[pair] / uses + (1 - REACTION) * self.weights[pair]
                self.segment, self.scores, self.uses = self.segment + 1, {}, Counter()
            return share

        return spent


@dataclass
class GoodPlans:
    """The set S. With room for one, it is just the best plan."""

    size: int
    plans: dict[bytes, Draft] = field(default_factory=dict)  # by their routes

    @property
    def worst(self) -> float:
        return max(draft.cost for draft in self.plans.values())

    def offer(self, draft: Draft) -> bool:
        key = draft.signature()
        rival = key if key in self.plans else max(self.plans, key=lambda each: self.plans[each].cost, default=None)
        if rival is not None and (rival == key or len(self.plans) == self.size):
            if draft.cost >= self.plans[rival].cost:
                return False
            del self.plans[rival]
        self.plans[key] = draft
        return rival != key


def thesis_alns(
    problem: ContinuousProblem,
    run: Run,
    *,
    on_samples: bool,
    iterations: int | None,
    most_removed: int,
    chain: int,
    samples: int,
    threshold: float,
    solutions: int = 1,
) -> Proposal:
    """Algorithm 1 of chapter 3. With `on_samples`, each repair works on a scenario of its own, and not on the mean."""
    sampling, choice, good = Sampling(problem, run), SmoothedRewards(), GoodPlans(solutions)
    start = sampling.first_draft(sampling.expected[0], sampling.pool(samples), chain)
    operators = Operators(sampling.expected[0], run.seed, most_removed, ours=False, without=LEFT_OUT)
    good.offer(start)

    def finish(draft: Draft, highest: float) -> None:
        tours.two_opt(draft.data, draft.stops, chain)
        if draft.price(operators.used[None], retime=False) < threshold * good.worst:
            draft.price(sampling.pool(samples))
            choice.kept = good.offer(draft) and solutions > 1
        else:
            draft.cost = math.inf
        if on_samples:
            operators.used = sampling.pool(1)[0]

    spare = min(_time_to_pick(start, sampling, run) * solutions, run.time_limit / 4) if solutions > 1 else 0.0
    stop = choice.segmented(budget(problem, run, iterations, spare))
    state = search(
        start, operators.destroy, operators.repair, finish, accept=WhenStalled(), stop=stop, choice=choice, run=run
    )
    return sampling.proposal(state.best if solutions == 1 else _pick([*good.plans.values()], sampling, run), state)


def _time_to_pick(draft: Draft, sampling: Sampling, run: Run) -> float:
    """Return the time that the final choice takes for each plan of the set, with a margin."""
    before = run.elapsed
    draft.copy().price(sampling.expected.repeat(BATCH, axis=0), retime=False)
    return 1.5 * (run.elapsed - before) * FINAL_SAMPLES / BATCH


def _pick(plans: list[Draft], sampling: Sampling, run: Run) -> Draft:
    """Return the cheapest on a large sample, or on as much of it as the time allows."""
    totals = np.zeros(len(plans))
    for batch in np.split(sampling.pool(FINAL_SAMPLES), FINAL_SAMPLES // BATCH):
        totals += [draft.price(batch, retime=False) for draft in plans]
        if run.over:
            break
    return plans[totals.argmin()]


deterministic_alns = partial(thesis_alns, on_samples=False)
stochastic_alns = partial(thesis_alns, on_samples=True)
