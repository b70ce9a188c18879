"""Adaptive large neighbourhood search: destroy part of a plan, repair it, and learn which operators pay.

The loop knows no model. Three small parts steer it, and each can be replaced by a function or class of your own:
`choice` picks the operators, `accept` says what a candidate may cost, and `stop` how much of the budget is spent.

References
----------
Ropke and Pisinger, "An Adaptive Large Neighborhood Search Heuristic for the Pickup and Delivery Problem with Time
    Windows".
Kirkpatrick, Gelatt and Vecchi, "Optimization by Simulated Annealing".
"""

import math
import random
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, product
from typing import Any, Generic, Literal, Protocol, Self, TypeVar

from irplab.core.inputs import Document
from irplab.core.run import Run

Outcome = Literal["best", "better", "accepted", "rejected"]
Pair = tuple[str, str]  # the names of a destroy and a repair operator


class Candidate(Protocol):
    """A plan in the making."""

    @property
    def cost(self) -> float:
        """The cost, with a penalty for any broken rule."""

    @property
    def feasible(self) -> bool: ...

    def copy(self) -> Self: ...


C = TypeVar("C", bound=Candidate)


@dataclass
class Search(Generic[C]):
    """The state of a search. The parts read it, and `search` returns it."""

    current: C
    best: C  # the cheapest feasible candidate, or while there is none, the cheapest
    rng: random.Random
    iteration: int = 0
    spent: float = 0.0  # the share of the budget
    improved_at: int = 0  # the last iteration that lowered the current cost
    moved_at: float = 0.0  # the share that was spent when a different plan was last accepted
    outcomes: Counter[tuple[Pair, Outcome]] = field(default_factory=Counter)
    trace: list[Document] = field(default_factory=list)

    def statistics(self) -> list[Document]:
        """Return how often each operator led to each outcome."""
        rows: dict[tuple[int, str], Document] = {}
        for (pair, outcome), count in self.outcomes.items():
            for position, kind in enumerate(("destroy", "repair")):
                zeros = dict.fromkeys(("best", "better", "accepted", "rejected"), 0)
                row = rows.setdefault((position, pair[position]), {"kind": kind, "operator": pair[position], **zeros})
                row[outcome] += count
        return [rows[key] for key in sorted(rows)]


class Choice(Protocol):
    def pick(self, pairs: list[Pair], rng: random.Random) -> Pair: ...

    def learn(self, pair: Pair, outcome: Outcome) -> None: ...


@dataclass
class Roulette:
    """Picks a pair in proportion to its weight: a running mean of its scores, but never under `floor` of the top."""

    scores: Mapping[Outcome, float] = field(default_factory=lambda: {"best": 10, "better": 3, "accepted": 1})
    memory: float = 0.99
    floor: float = 0.1
    weights: dict[Pair, float] = field(default_factory=dict)
    _drawn: list[Pair] = field(default_factory=list, repr=False)

    def pick(self, pairs: list[Pair], rng: random.Random) -> Pair:
        if not self._drawn:  # weights move slowly, so one spin of the wheel serves many iterations
            weights = [self.weights.setdefault(pair, 1.0) for pair in pairs]
            least = self.floor * max(weights) or 1.0
            self._drawn = rng.choices(pairs, cum_weights=list(accumulate(max(w, least) for w in weights)), k=50)
        return self._drawn.pop()

    def learn(self, pair: Pair, outcome: Outcome) -> None:
        self.weights[pair] = self.memory * self.weights[pair] + (1 - self.memory) * self.scores.get(outcome, 0)


def hill_climbing(state: Search[C]) -> float:
    """A rule for `accept`: take nothing more expensive than the current plan.

    Parameters
    ----------
    state
        The search so far.
    """
    return state.current.cost


@dataclass(frozen=True)
class Annealing:
    """Accept a rise of Δ with the chance exp(−Δ / temperature). It cools from `hot` to `cold`, `rounds` times."""

    hot: float
    cold: float
    rounds: int = 1

    def __call__(self, state: Search[C]) -> float:
        temperature = self.hot * (self.cold / self.hot) ** (state.spent * self.rounds % 1)
        return state.current.cost - temperature * math.log(1 - state.rng.random())


@dataclass(frozen=True)
class Iterations:
    """Stop after so many iterations. The clock plays no part, so a seed repeats exactly.

    Parameters
    ----------
    count
        How many.
    """

    count: int

    def __call__(self, state: Search[C]) -> float:
        return state.iteration / self.count if self.count else 1.0


@dataclass(frozen=True)
class InTime:
    """Stop after `count` iterations, but hurry where they would not fit in the run's time."""

    count: int
    run: Run
    spare: float = 0.0  # seconds to leave for what follows the search
    since: float = 0.0  # seconds that went to what came before it

    def __call__(self, state: Search[C]) -> float:
        # The clock's head start keeps it out of a search that is on time, which then repeats exactly.
        used = (self.run.elapsed - self.since) / max(self.run.time_limit - self.spare - self.since, 1e-9)
        return max(state.iteration / self.count, (used - 0.03) / 0.96)


def search(
    start: C,
    destroy: Mapping[str, Callable[[C], object]],
    repair: Mapping[str, Callable[[C, Any], object]],
    finish: Callable[[C, float], object],
    *,
    accept: Callable[[Search[C]], float],
    stop: Callable[[Search[C]], float],
    choice: Choice | None = None,
    run: Run | None = None,
) -> Search[C]:
    """Improve a plan by destroying and repairing it, over and over. Returns the search, whose `best` is the result.

    Parameters
    ----------
    start
        The first plan. It needs a `cost`, `feasible` and `copy()`.
    destroy
        Operators by name. Each takes part of a candidate out, in place, and returns what it took.
    repair
        Operators by name. Each gets the candidate and what was taken, and makes it whole again.
    finish
        Sets the cost of a repaired candidate. It also gets the highest cost that would be accepted, so that it can
        give up early.
    accept
        Gives that highest cost, as `hill_climbing` and `Annealing` do.
    stop
        Gives the share of the budget that is spent. At 1 the search ends.
    choice
        Picks a pair of operators, and learns from the outcome. By default, a roulette wheel.
    run
        For the seed, the progress bar and Ctrl-C.
    """
    run, choice, pairs = run or Run(), choice or Roulette(), list(product(destroy, repair))
    state, logged = Search(start, start, random.Random(run.seed)), -1.0
    while (spent := stop(state)) < 1 and not run.over:
        state.spent = spent
        if spent >= logged + 0.002:
            logged = _log(state, run)
        pair, highest = choice.pick(pairs, state.rng), accept(state)
        candidate = state.current.copy()
        repair[pair[1]](candidate, destroy[pair[0]](candidate))
        finish(candidate, highest)
        outcome = _judge(state, candidate, highest)
        state.moved_at = state.moved_at if outcome == "rejected" else spent
        choice.learn(pair, outcome)
        state.outcomes[pair, outcome] += 1
        state.iteration += 1
    _log(state, run)
    return state


def _judge(state: Search[C], candidate: C, highest: float) -> Outcome:
    cost, current = candidate.cost, state.current.cost
    noise = 1e-10 * abs(current)
    if (not candidate.feasible, cost + noise) < (not state.best.feasible, state.best.cost) and cost < math.inf:
        state.current, state.best, state.improved_at = candidate, candidate, state.iteration
        return "best"
    if cost > highest:
        return "rejected"
    state.current = candidate
    if cost < current - noise:
        state.improved_at = state.iteration
        return "better"
    # The same plan again is no success, or the wheel would favour operators that change nothing.
    return "accepted" if cost > current + noise else "rejected"


def _log(state: Search[C], run: Run) -> float:
    best = state.best.cost if state.best.feasible else None
    state.trace.append({"iteration": state.iteration, "current": state.current.cost, "best": best})
    run.progress(state.spent, None if best is None else f"best {best:.6g}")
    return state.spent
