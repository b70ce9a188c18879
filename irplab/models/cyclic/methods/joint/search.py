"""Our method: search over clusters and delivery days directly, with no list of clusters and no MIP.

Each round anneals on the tactical cost plus a quadratic fitted to MDP values. The MDP itself then ranks
the best plans of the round, and the quadratic is fitted anew around the winner for a second, cooler pass.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.core.errors import TooLargeError
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.cyclic.methods.costs import daily_loads
from irplab.models.cyclic.methods.joint.surrogate import Surrogate, fit
from irplab.models.cyclic.plan import as_plan
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.producer.purchasing import Purchasing, even_step, prepare, purchasing_cost, solve_on_grid

if TYPE_CHECKING:
    from irplab.models.cyclic.methods.joint.annealer import Candidate

MOST_CUSTOMERS = 2000
_ROUGH_LEVELS = 256  # enough to rank plans: the grid's error is much the same for all
_FINALISTS = 3


def check_size(problem: CyclicProblem) -> None:
    if (customers := len(problem.served)) > MOST_CUSTOMERS:
        raise TooLargeError(
            f"This problem has {customers:,} customers. The limit of joint is {MOST_CUSTOMERS:,}, and no method takes "
            "more. Split them into regions, each with its share of the supply."
        )


def joint(problem: CyclicProblem, run: Run, rounds: int | None, moves: int | None) -> Proposal:
    customers, days = len(problem.served), problem.cycle_length
    if not customers:
        return Proposal(as_plan(problem, []))
    rounds = rounds or max(1, min(10, 250 // customers))
    moves = moves or int(1000 * customers**1.5)

    with run.compiling():
        from irplab.models.cyclic.methods.joint.annealer import HOT, Annealer

        prepare(problem, _ROUGH_LEVELS)
        prepare(problem)
        annealer = Annealer(problem, np.random.default_rng(run.seed))
        annealer.cool(annealer.start(), Surrogate(np.zeros((days, days)), np.zeros(days)), 0, HOT, run, 0)

    ranking = _Ranking(problem, run, float(annealer.start().cost.sum()))
    level = ranking.surrogate_near(
        Normal(np.full(days, problem.demand.mean.sum()), np.full(days, np.linalg.norm(problem.demand.std)))
    )
    for done in range(rounds):
        state, seconds = annealer.start(), 0.9 * run.remaining / (rounds - done)
        winner = ranking.add(annealer.cool(state, level, moves, HOT, run, 0.75 * seconds))
        local = ranking.surrogate_near(daily_loads(problem, winner.clusters))
        ranking.add(annealer.cool(state, local, moves // 4, HOT / 4, run, 0.2 * seconds))
        run.progress((done + 1) / rounds, f"best {min(total for total, _ in ranking.ranked):.0f}")
        if run.over:
            break
    finalists = [annealer.polished(candidate) for candidate in ranking.best(1 if run.over else _FINALISTS)]
    best = finalists[0] if len(finalists) == 1 else min(finalists, key=ranking.exact_total)
    return Proposal(as_plan(problem, best.clusters))


class _Ranking:
    """Judges plans by the MDP itself."""

    def __init__(self, problem: CyclicProblem, run: Run, typical_cost: float) -> None:
        self.problem, self.run, self.typical_cost = problem, run, typical_cost
        self.ranked: list[tuple[float, Candidate]] = []
        self._known: dict[bytes, float] = {}
        self._last: Purchasing | None = None

    def purchasing(self, loads: Normal) -> float:
        if self.problem.depot_has_enough:
            return 0.0
        key = np.array(loads, dtype=np.float32).tobytes()
        if key not in self._known:
            # One batch of sweeps will do. Where the stock moves too slowly for that, uneven loads hardly matter.
            step = max(even_step(self.problem, _ROUGH_LEVELS), self.problem.step or 0)
            found = solve_on_grid(
                self.problem, loads, step, _ROUGH_LEVELS, 10 * self.typical_cost, self._last, lambda: True
            )
            self._known[key], self._last = found.cost, found
        return self._known[key]

    def surrogate_near(self, loads: Normal) -> Surrogate:
        # About the change that moving one delivery makes.
        reach = min(self.problem.vehicle_capacity / 2, float(loads.mean.mean())) or float(loads.std.max())
        return fit(lambda mean: 0.0 if self.run.over else self.purchasing(Normal(mean, loads.std)), loads.mean, reach)

    def add(self, candidates: list[Candidate]) -> Candidate:
        """Rank some plans, and return the best of them."""
        judged: list[tuple[float, Candidate]] = []
        for candidate in candidates:
            if not judged or not self.run.over:
                judged.append(
                    (candidate.tactical + self.purchasing(daily_loads(self.problem, candidate.clusters)), candidate)
                )
        self.ranked += judged
        return min(judged, key=lambda pair: pair[0])[1]

    def best(self, count: int) -> list[Candidate]:
        distinct = {f"{total:.6e}": candidate for total, candidate in sorted(self.ranked, key=lambda pair: pair[0])}
        return list(distinct.values())[:count]

    def exact_total(self, candidate: Candidate) -> float:
        loads = daily_loads(self.problem, candidate.clusters)
        return candidate.tactical + purchasing_cost(self.problem, loads, candidate.tactical, lambda: self.run.over)
