"""The method `alns`: this model's parts for the shared loop, and their settings."""

import math
import random
from collections.abc import Callable, Iterable
from functools import cache

import numpy as np

from irplab.algorithms.alns import Annealing, InTime, Iterations, Search, search
from irplab.algorithms.random_numbers import seed_operators
from irplab.core.errors import InputError
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.classic.methods.alns import operators
from irplab.models.classic.methods.alns.draft import Draft, Penalty, finish
from irplab.models.classic.methods.alns.tours import Instance, Tours, insert, transport
from irplab.models.classic.plan import as_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.route import Route

Destroy = Callable[[Draft], np.ndarray]
Repair = Callable[[Draft, np.ndarray], None]
MOST_REMOVED = 15
HOT, COLD = 2.0, 0.02  # temperatures, in mean legs of the first plan


def alns(problem: ClassicProblem, run: Run, iterations: int | None, most_removed: int) -> Proposal:
    compile_kernels(run)
    stop = InTime(_enough(problem, run), run) if iterations is None else Iterations(iterations)
    state = anneal(Instance.of(problem), run, stop, most_removed)
    details = {"iterations": state.iteration, "trace": state.trace, "operators": state.statistics()}
    if state.best.feasible:
        return Proposal(as_plan(problem, state.best.routes()), details=details)
    run.warn(
        f"No plan was found that fits: the closest overloads the vehicles or the depot by {state.best.overload:g}. "
        "Raise vehicles, vehicle_capacity or the time limit. On a small problem, mip can tell whether a plan exists."
    )
    return Proposal(None, details=details)


def _enough(problem: ClassicProblem, run: Run) -> int:
    """A small problem is done long before the time is. More time still buys more iterations."""
    seconds = run.time_limit if math.isfinite(run.time_limit) else 60
    return math.ceil(seconds * (50 + 15 * (len(problem.sites.customers) * problem.periods) ** 1.5))


def anneal(
    instance: Instance, run: Run, stop: Callable[[Search[Draft]], float], most_removed: int = MOST_REMOVED
) -> Search[Draft]:
    start = first_draft(instance, run.seed)
    destroy, repair = destroy_operators(most_removed), repair_operators(run.seed)
    state = search(start, destroy, repair, finish, accept=annealing(start), stop=stop, run=run)
    if not state.best.feasible:  # time may have run out early: a last try, in which nothing counts but the overload
        strict = first_draft(instance, run.seed, strict=True)
        state.best = strict if strict.feasible else state.best
    return state


def first_draft(instance: Instance, seed: int = 0, strict: bool = False) -> Draft:
    """Plan the customers one by one, farthest first. It also seeds the compiled operators.

    Parameters
    ----------
    instance
        The problem as arrays, from `Instance.of`.
    seed
        For the operators.
    strict
        Whether an overload costs the highest penalty from the start.
    """
    seed_operators(seed)
    draft = Draft(instance, Tours.empty(instance), Penalty(instance))
    if strict:
        draft.penalty.value = draft.penalty.highest
    operators.replan(instance, draft.tours, instance.near[0], draft.penalty.value, True, 1.0)
    finish(draft)
    return draft


def annealing(start: Draft) -> Annealing:
    """Return the rule that accepts a more expensive plan now and then, and ever more seldom.

    Parameters
    ----------
    start
        The first plan. The temperatures are set in proportion to its mean leg, so the unit of money plays no part.
    """
    legs = int(start.tours.size.sum() + np.count_nonzero(start.tours.size)) or 1
    leg = (transport(start.instance, start.tours) or abs(start.true_cost) / 100 or 1.0) / legs
    return Annealing(HOT * leg, COLD * leg)


def destroy_operators(most_removed: int = MOST_REMOVED) -> dict[str, Destroy]:
    """Return the ways to take customers out of a plan, by name.

    Parameters
    ----------
    most_removed
        The most customers that one of them takes.
    """

    def bound(operator: Callable[..., np.ndarray]) -> Destroy:
        return lambda draft: operator(draft.instance, draft.tours, most_removed)

    return {
        "random": bound(operators.at_random),
        "neighbours": bound(operators.neighbours),
        "strings": bound(operators.strings),
        "route": bound(operators.whole_route),
        "extra-visits": bound(operators.extra_visits),
        "shift-route": bound(operators.shift_route),
    }


def removing(choose: Callable[[Draft], Iterable[int]]) -> Destroy:
    """Return a destroy operator from a function that only names customers, by site number.

    Parameters
    ----------
    choose
        From a draft to the customers that are to be taken out.
    """

    def destroy(draft: Draft) -> np.ndarray:
        chosen, customers = choose(draft), range(1, len(draft.instance.need))
        sites = list(chosen) if isinstance(chosen, Iterable) else [None]
        if not all(site in customers for site in sites):  # compiled code would write outside its arrays
            raise InputError(f"The operator must return a list of site numbers from 1 to {customers[-1]}: {chosen!r}.")
        return operators.take_out(draft.tours, np.unique(np.array(sites, int)))

    return destroy


def repair_operators(seed: int = 0) -> dict[str, Repair]:
    """Return the ways to plan customers' visits anew, by name.

    `strict` pays the full penalty for an overload. `lenient` counts on the flow to make room on a full route.
    `tilted` moves customers to or from one period.

    Parameters
    ----------
    seed
        For their random choices.
    """
    rng = random.Random(f"repair {seed}")

    def replanning(strictness: float, most_tilt: float) -> Repair:
        def repair(draft: Draft, customers: np.ndarray) -> None:
            penalty, far_first, tilt = strictness * draft.penalty.value, rng.random() < 0.3, rng.uniform(-1, 1)
            operators.replan(draft.instance, draft.tours, customers, penalty, far_first, most_tilt**tilt)

        return repair

    return {"strict": replanning(1.0, 1.0), "lenient": replanning(0.3, 1.0), "tilted": replanning(1.0, 4.0)}


def quick_routes(problem: ClassicProblem, run: Run) -> list[Route] | None:
    """Do a short search, for a warm start."""
    short = Run(min(run.remaining / 5, 3.0) or 1e-9, run.seed)
    best = anneal(Instance.of(problem), short, InTime(_enough(problem, short), short)).best
    return best.routes() if best.feasible else None


def compile_kernels(run: Run) -> None:
    with run.compiling():
        _call_each_kernel()


@cache
def _call_each_kernel() -> None:
    square, column = np.zeros((2, 2)), np.ones((2, 1))  # one customer and one period
    instance = Instance(square, column.astype(int), square, column, column[0], square[0], 0.0, 1, 1.0, False, True, 0.1)
    draft = first_draft(instance)
    annealing(draft)
    for destroy in destroy_operators().values():
        destroy(draft.copy())
    insert(Tours.empty(instance), 0, 0, 1, 1, 0.0)
