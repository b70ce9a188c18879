"""Two parts for the ALNS loop from Alarcón Ortega's thesis: its roulette wheel, and its rule for accepting a plan.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems".
"""

import random
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from irplab.algorithms.alns import Outcome, Pair, Search


@dataclass
class Rewards:
    """Equations 2.38 and 4.8: a pair's weight grows with each success, and never falls."""

    gains: Mapping[Outcome, float] = field(default_factory=lambda: {"best": 5, "better": 5})
    initial: float = 20.0
    weights: dict[Pair, float] = field(default_factory=dict)

    def pick(self, pairs: list[Pair], rng: random.Random) -> Pair:
        if not self.weights:
            self.weights = dict.fromkeys(pairs, self.initial)
        return rng.choices(pairs, list(self.weights.values()))[0]

    def learn(self, pair: Pair, outcome: Outcome) -> None:
        self.weights[pair] += self.gains.get(outcome, 0)


@dataclass(frozen=True)
class WhenStalled:
    """Accept only improvements. After `patience` of the budget without a move, accept any plan that was priced."""

    patience: float = 1 / 6  # 5 of the thesis's 30 minutes

    def __call__(self, state: Search[Any]) -> float:
        if state.spent - state.moved_at > self.patience:
            return 1e300
        return state.current.cost - 1e-9 * abs(state.current.cost)
