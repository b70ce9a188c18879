"""The methods `mip` and `two-step`.

`mip` solves the flow model with an arc for every slot, and is exact if it has the time. `two-step` is the paper's
heuristic. It first plans the trips as if all stock at a source were one pool, which is a far smaller model. With those
trips fixed, it then chooses the tanks and their refills.

References
----------
Lefgoum, Afsar, Carpentier, Chancelier and De Lara, "A Production Routing Problem with Mobile Inventories".
"""

from collections.abc import Iterable
from typing import NamedTuple

from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.swap.methods.flows import Choices, Flows, Menu, full_menu, optimise, pools
from irplab.models.swap.methods.greedy import greedy_yard
from irplab.models.swap.methods.yard import Swap, Yard, without_waste
from irplab.models.swap.problem import SwapProblem


class Pooled(NamedTuple):
    swaps: dict[Swap, float]  # with what each brings. Their slots mean nothing, only the sources
    cost: float | None  # what pooling promises
    bound: float | None


def mip(problem: SwapProblem, run: Run, gap: float) -> Proposal:
    start = greedy_yard(problem)
    yard, solution = optimise(start, full_menu(problem, start.slots), run, gap)
    return Proposal(yard.plan(), solution.bound)


def two_step(problem: SwapProblem, run: Run, gap: float) -> Proposal:
    start = greedy_yard(problem)
    with run.part(0.8):
        floor, pooled = relax(problem, run), pool(start, run, gap)
    yard = min(start, refill(problem, pooled.swaps, run, gap), key=lambda each: each.cost)
    return Proposal(yard.plan(), highest(floor, pooled.bound), {"pooled_cost": pooled.cost})


def relax(problem: SwapProblem, run: Run) -> float | None:
    """Return the bound of the pooled model's linear relaxation. It is sure, where a stopped MIP gives none."""
    solution = Flows(problem, full_menu(problem, pools(problem)), run, pooled=True, relaxed=True).solve(None, run)
    return solution.bound if solution.status == "optimal" else None


def highest(*bounds: float | None) -> float | None:
    return max((bound for bound in bounds if bound is not None), default=None)


def pool(start: Yard, run: Run, gap: float) -> Pooled:
    """Step 1: plan as if stock could move between the tanks at a source."""
    model = Flows(start.problem, full_menu(start.problem, pools(start.problem)), run, pooled=True)
    solution = model.solve(start, run, gap)
    if solution.objective is None:
        return Pooled({swap: brought for swap, (brought, _) in start.flows.items()}, None, solution.bound)
    return Pooled(model.swaps(solution), solution.objective, solution.bound)


def refill(problem: SwapProblem, transport: dict[Swap, float], run: Run, gap: float) -> Yard:
    """Step 2: keep the transport, and choose the tanks and refills under the true rules."""
    yard = with_tanks(problem, transport)
    yard, _ = optimise(yard, fixed_menu(yard.flows), run)  # a linear program, which makes a good start
    return optimise(yard, any_slot(yard, fixed_menu(yard.flows), set(problem.sources)), run, gap)[0]


def with_tanks(problem: SwapProblem, transport: dict[Swap, float]) -> Yard:
    """The station that is to get most takes the fullest tank."""
    yard = Yard(problem)
    for day in range(problem.periods):
        today = sorted((swap for swap in transport if swap.day == day), key=lambda swap: -transport[swap])
        waiting = [yard.fullest(source) for source in problem.sources]
        origins = [waiting[swap.origin[0]].pop(0) for swap in today]
        free = [yard.free_slots(source) + [slot for slot in origins if slot[0] == source] for source in problem.sources]
        pairs = zip(today, origins, strict=True)
        yard.swap_and_sell([Swap(day, origin, swap.station, free[swap.back[0]].pop(0)) for swap, origin in pairs])
        yard.fill_up()
    return without_waste(yard)


def fixed_menu(swaps: Iterable[Swap]) -> Menu:
    return {(swap.day, swap.station): Choices([swap.origin], [swap.back], forced=True) for swap in swaps}


def any_slot(yard: Yard, menu: Menu, sources: set[int]) -> Menu:
    """Return the same swaps, but at these sources with any tank."""

    def widened(slots: list[tuple[int, int]]) -> list[tuple[int, int]]:
        return [slot for slot in yard.slots if slot[0] == slots[0][0]] if slots[0][0] in sources else slots

    return {key: Choices(widened(choices.origins), widened(choices.backs), True) for key, choices in menu.items()}
