"""The methods `construction` and `alns`: this model's parts for the shared loop."""

import math
import random
from collections.abc import Callable
from functools import cache, partial
from itertools import product

import numpy as np

from irplab.algorithms.alns import Annealing, InTime, Iterations, Roulette, search
from irplab.algorithms.random_numbers import seed_operators
from irplab.algorithms.thesis_alns import Rewards, WhenStalled
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.methods.alns import destroy, repair, schedule, tours
from irplab.models.consistent.methods.alns.draft import CHAIN, Draft
from irplab.models.consistent.methods.alns.escorts import Escorts
from irplab.models.consistent.methods.alns.stocks import cumulative
from irplab.models.consistent.methods.alns.tours import SearchData
from irplab.models.consistent.methods.alns.tuning import (
    AFTER_REGULAR_START,
    USUAL,
    Tuning,
    suits_regular_start,
    tuning_for,
)
from irplab.models.consistent.methods.subproblem import best_schedule
from irplab.models.consistent.plan import as_plan
from irplab.models.consistent.problem import ConsistentProblem

Destroy = Callable[[Draft], np.ndarray]
Repair = Callable[[Draft, np.ndarray], None]

_REMOVALS = [(name, partial(destroy.by_number, number)) for number, name in enumerate(destroy.NAMES)]
DESTROY, OUR_DESTROY = dict(_REMOVALS[:8]), dict(_REMOVALS[8:])
_SWEEPING = ("vehicle", "subperiod", "farthest")
REPAIR = {  # how it chooses, and whether it shuffles the customers
    "best": (repair.BEST, False),
    "best-shuffled": (repair.BEST, True),
    "random": (repair.RANDOM, False),
    "random-shuffled": (repair.RANDOM, True),
    "consistent": (repair.CONSISTENT, False),
    "consistent-shuffled": (repair.CONSISTENT, True),
    "related": (repair.RELATED, False),
}


class Operators:
    """The operators, bound to the scenario `used`, which a search may change between iterations."""

    def __init__(
        self,
        used: np.ndarray,
        seed: int,
        most_removed: int,
        ours: bool,
        without: tuple[str, ...] = (),
        tuning: Tuning = USUAL,
        escorts: Escorts | None = None,
    ) -> None:
        seed_operators(seed)
        self.used, self.tuning, self.rng = used, tuning, random.Random(f"operators {seed}")
        self.most_removed = min(most_removed, len(used) - 1)
        kernels = DESTROY | OUR_DESTROY if ours else DESTROY
        self.destroy = {name: self._destroying(each) for name, each in kernels.items() if name not in without}
        self.repair = {name: self._inserting(*how) for name, how in REPAIR.items()}
        if ours:
            self.repair |= {"schedule": self._replanning(1.0), "schedule-tilted": self._replanning(5.0)}
        if escorts:
            self.repair["escorted"] = self._escorting(escorts)

    def roulette(self) -> Roulette:
        """Ours. Successes are rare and pairs many, so it starts with a guess: small removals, and our repairs."""
        weights = {
            (removal, repair): (0.1 if removal in _SWEEPING else 1) * (0.003 if repair in REPAIR else 0.1)
            for removal, repair in product(self.destroy, self.repair)
        }
        return Roulette(memory=0.999, floor=0.01, weights=weights)

    def _destroying(self, operator: Callable[..., np.ndarray]) -> Destroy:
        return lambda draft: operator(draft.data, draft.stops, self._how_many())

    def _how_many(self) -> int:
        return self.rng.randint(1, min(2, self.most_removed) if self._happens(self.tuning.small) else self.most_removed)

    def _happens(self, share: float) -> bool:
        return share > 0 and self.rng.random() < share

    def _inserting(self, rule: int, shuffle: bool) -> Repair:
        return lambda draft, sites: repair.insert_all(draft.data, draft.stops, self.used, sites, rule, shuffle)

    def _escorting(self, escorts: Escorts) -> Repair:
        replan = self._replanning(1.0)
        return lambda draft, sites: replan(draft, escorts.lead(draft, sites, self.rng))

    def _replanning(self, most_tilt: float) -> Repair:
        def replan(draft: Draft, sites: np.ndarray) -> None:
            data, thrifty = draft.data, self._happens(self.tuning.thrifty)
            if thrifty:
                data = data._replace(shortage_cost=data.shortage_cost * 0.05 ** self.rng.random())
            schedule.replan(data, draft.stops, self.used, sites, most_tilt ** self.rng.uniform(-1, 1), thrifty)

        return replan


def construction(problem: ConsistentProblem, run: Run, chain: int) -> Proposal:
    compile_kernels(run)
    return Proposal(as_plan(problem, first_draft(problem, chain).routes()))


def first_draft(problem: ConsistentProblem, chain: int = CHAIN) -> Draft:
    """Algorithm 1."""
    pool = cumulative(problem.demand[None])
    draft = Draft.empty(SearchData.of(problem)).construct(pool[0], range(problem.slots), balance=True, chain=chain)
    draft.make_feasible(pool)
    solve_subproblem(problem, draft, pool)
    return draft


def solve_subproblem(problem: ConsistentProblem, draft: Draft, pool: np.ndarray, time_limit: float = 10) -> None:
    """The draft stays as it is unless that improves it."""
    if (routes := best_schedule(problem, draft.routes(), time_limit=time_limit)) is not None:
        solved = draft.copy()
        solved.adopt(routes)
        solved.price(pool, retime=False)
        if solved.feasible and solved.cost < (draft.cost if draft.feasible else math.inf):
            draft.become(solved)


def alns(
    problem: ConsistentProblem,
    run: Run,
    rule: str,
    iterations: int | None,
    most_removed: int,
    chain: int,
    threshold: float,
) -> Proposal:
    compile_kernels(run)
    start, pool, ours = first_draft(problem, chain), cumulative(problem.demand[None]), rule == "annealing"
    tuning = tuning_for(start.data, pool[0]) if ours else USUAL
    since = 0.0
    if ours and suits_regular_start(start.data, pool[0], run.time_limit):
        from irplab.models.consistent.methods.alns.short_fleet.search import regular_draft

        if (regular := regular_draft(start.data, pool, run, iterations)).cost < start.cost:
            start, tuning = regular, AFTER_REGULAR_START
        since = run.elapsed
    operators = Operators(
        pool[0], run.seed, most_removed, ours, tuning=tuning, escorts=Escorts(problem) if ours else None
    )
    finishing = _Finishing(problem, run, start, chain, threshold, tuning.pace)
    state = search(
        start,
        operators.destroy,
        operators.repair,
        finishing.quickly if ours else finishing.as_in_thesis,
        accept=annealing(start, tuning) if ours else WhenStalled(),
        stop=budget(problem, run, iterations, since=since),
        choice=operators.roulette() if ours else Rewards(),
        run=run,
    )
    solve_subproblem(problem, state.best, pool)
    details = {"iterations": state.iteration, "trace": state.trace, "operators": state.statistics()}
    return Proposal(as_plan(problem, state.best.routes()), details=details | {"subproblems": finishing.solved})


def budget(
    problem: ConsistentProblem, run: Run, iterations: int | None, spare: float = 0.0, since: float = 0.0
) -> InTime | Iterations:
    """A small problem is done long before the time is. More time still buys more iterations."""
    seconds = run.time_limit if math.isfinite(run.time_limit) else 60
    enough = math.ceil(seconds * (50 + 10 * (len(problem.sites.customers) * problem.slots) ** 1.7))
    return InTime(enough, run, spare, since) if iterations is None else Iterations(iterations)


def annealing(start: Draft, tuning: Tuning = USUAL) -> Annealing:
    visits = np.count_nonzero((start.stops["site"] > 0) & (start.stops["depot"] >= 0))
    scale = (tours.transport(start.data, start.stops) or start.cost or 1.0) / (visits or 1)
    return Annealing(tuning.hot * scale, tuning.cold * scale)


class _Finishing:
    """What follows a repair: 2-opt, a price, and for a promising plan the linear program."""

    def __init__(
        self, problem: ConsistentProblem, run: Run, start: Draft, chain: int, threshold: float, pace: int
    ) -> None:
        self.problem, self.run, self.chain, self.threshold, self.pace = problem, run, chain, threshold, pace
        self.pool, self.rng = cumulative(problem.demand[None]), random.Random(f"finishing {run.seed}")
        self.best, self.finished, self.solved = start.cost, 0, 0
        self.known: dict[bytes, Draft] = {}
        self.size = len(problem.sites.customers) * problem.slots
        self.even = not np.ptp(problem.demand, axis=1).any()

    def as_in_thesis(self, draft: Draft, highest: float) -> None:
        tours.two_opt(draft.data, draft.stops, self.chain)
        if draft.hopeless(self.pool, highest):  # it would be rejected anyway, and the linear program is the slow part
            return
        if draft.price(self.pool, retime=False) < self.threshold * self.best:
            self._recall_or_solve(draft, may_solve=True)
        else:
            draft.cost = math.inf
        draft.cost = draft.cost if draft.feasible else math.inf
        self.best = min(self.best, draft.cost)

    def quickly(self, draft: Draft, highest: float) -> None:
        """Ours. The shortest order need not be the most regular, so 2-opt is not always tried."""
        tours.two_opt(draft.data, draft.stops, self.chain if self.rng.random() < 0.3 else 0)
        self.finished += 1
        if draft.hopeless(self.pool, highest):
            return
        within_reach = (1 + 3 / self.size) * highest
        draft.price(self.pool, give_up_above=within_reach)
        # The program may mend an overload by moving the times.
        promise = draft.cost - draft.penalty
        if promise < min(within_reach, self.threshold * self.best) and not self._exact(draft):
            self._recall_or_solve(draft, may_solve=self.solved < self.finished / min(self.pace, 3 * self.size))
        self.best = min(self.best, draft.cost) if draft.feasible else self.best

    def _exact(self, draft: Draft) -> bool:
        """Return whether the flows surely found the best times."""
        return self.even and draft.stops["quantity"].max() < draft.data.truck * (1 - 1e-8)

    def _recall_or_solve(self, draft: Draft, may_solve: bool) -> None:
        """A search often comes back to the same routes, whose linear program need not be solved again."""
        key = draft.signature()
        if key not in self.known and may_solve:
            self.solved += 1
            solve_subproblem(self.problem, draft, self.pool, self.run.remaining)
            if len(self.known) * draft.stops.nbytes > 5e7:
                self.known.clear()
            self.known[key] = draft.copy()
        elif key in self.known and self.known[key].cost < draft.cost:
            draft.become(self.known[key].copy())


def compile_kernels(run: Run) -> None:
    with run.compiling():
        _call_each_kernel()


@cache
def _call_each_kernel() -> None:
    square, column, row = np.zeros((2, 2)), np.ones((2, 1)), np.zeros(2)  # one customer and one slot
    arrays = square, square, 0 * column, column, row + 1, row, row, row[:1], column.astype(int)
    draft, pool = Draft.empty(SearchData(*arrays, 1, 1, 1, 1.0, 1.0, 1.0, 1.0, True)), cumulative(column[None])
    draft.construct(pool[0], range(1), balance=True).price(pool, give_up_above=1e9)
    draft.hopeless(pool, 0)
    tours.two_opt(draft.data, draft.stops, CHAIN)
    operators = Operators(pool[0], 0, 1, ours=True)
    sites = operators.destroy["customers"](draft)
    for name in ("best", "schedule"):
        operators.repair[name](draft, sites)
