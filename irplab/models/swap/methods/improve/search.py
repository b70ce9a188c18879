"""The method as a whole: a first plan with a bound, and then one small part of the plan at a time anew.

A part is a few days, a few stations, or the choice of tanks at a few sources. The MIP is quick on that while all else
stays fixed, and the parts grow as long as it stays quick.
"""

import math
import random
from collections.abc import Iterable
from itertools import cycle, product

import numpy as np

from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.swap.methods.flows import Choices, Menu, full_menu, optimise
from irplab.models.swap.methods.greedy import greedy_yard
from irplab.models.swap.methods.improve.dive import dive
from irplab.models.swap.methods.improve.master import Master
from irplab.models.swap.methods.improve.schedules import compile_schedules
from irplab.models.swap.methods.two_step import any_slot, fixed_menu, highest, pool, refill, with_tanks
from irplab.models.swap.methods.yard import Yard
from irplab.models.swap.problem import SwapProblem

NEAR_SOURCES = 2
FEW_DAYS = 3
MASTER_GAP = 5e-4
POOLED_MIP = 500  # days × stations × sources, up to which the pooled MIP can raise the bound in time
STEP_SECONDS = 1.5
SMALL = 300  # days × stations × slots, up to which the whole problem is tried first


def improve(problem: SwapProblem, run: Run, gap: float) -> Proposal:
    yard, bound = _start(problem, run, gap)
    rng = random.Random(run.seed)
    trace: list[Document] = [{"part": "start", "seconds": run.elapsed, "cost": yard.cost}]
    size = {"tanks": 1.0, "days": 4.0, "stations": 2.0}  # how many sources or stations each kind of part has
    if problem.periods * len(problem.stations) * len(yard.slots) <= SMALL:
        size["stations"] = len(problem.stations)
    for kind in cycle(size):
        if run.over or (bound is not None and yard.cost - bound <= (gap + 1e-7) * yard.cost):
            break
        whole = size["stations"] >= len(problem.stations)
        menu = full_menu(problem, yard.slots) if whole else _PARTS[kind](yard, math.ceil(size[kind]), rng)
        with run.part(min(1, (4 if whole else 1) * STEP_SECONDS / (run.remaining or 1))):
            yard, solution = optimise(yard, menu, run, gap if whole else 1e-5)
            in_time = not run.over
        bound = highest(bound, solution.bound) if whole else bound
        # A part grows while it is solved in time, so a small problem ends up solved as a whole.
        kind = "stations" if whole else kind
        size[kind] = min(max(size[kind] * (1.2 if in_time else 0.6), 1), len(problem.sites))
        trace.append({"part": kind, "seconds": run.elapsed, "cost": yard.cost})
        run.progress(note=f"best {yard.cost:.6g}")
    return Proposal(yard.plan(), bound, {"trace": trace})


def _start(problem: SwapProblem, run: Run, gap: float) -> tuple[Yard, float | None]:
    """Return the best of `greedy`, the dive, and on a small problem `two-step` from there."""
    with run.compiling():
        compile_schedules()
    yard, master = greedy_yard(problem), Master(problem)
    with run.part(0.45):
        floor = master.optimise(run, MASTER_GAP)
    with run.part(0.6):
        dived = with_tanks(problem, dive(master, run))
    dived, _ = optimise(dived, fixed_menu(dived.flows), run)  # the refills, by a linear program
    yard, bound = min(yard, dived, key=lambda each: each.cost), max(floor, 0.0)
    if problem.periods * len(problem.stations) * len(problem.sources) > POOLED_MIP:
        return yard, bound
    with run.part(1 / 4):
        pooled = pool(yard, run, max(gap, 1e-4))
    with run.part(min(0.1, STEP_SECONDS / (run.remaining or 1))):
        yard = min(yard, refill(problem, pooled.swaps, run, gap), key=lambda each: each.cost)
    return yard, highest(bound, pooled.bound)


def other_tanks(yard: Yard, count: int, rng: random.Random) -> Menu:
    """Return the same trips, but at a few sources with any tank."""
    sources = yard.problem.sources
    return any_slot(yard, fixed_menu(yard.flows), set(rng.sample(sources, min(count, len(sources)))))


def few_days(yard: Yard, count: int, rng: random.Random) -> Menu:
    days = range(yard.problem.periods)
    first = rng.randrange(max(len(days) - FEW_DAYS + 1, 1))
    return _freed(yard, days[first : first + FEW_DAYS], _neighbours(yard.problem, count, rng), rng)


def few_stations(yard: Yard, count: int, rng: random.Random) -> Menu:
    return _freed(yard, range(yard.problem.periods), _neighbours(yard.problem, count, rng), rng)


_PARTS = {"tanks": other_tanks, "days": few_days, "stations": few_stations}


def _neighbours(problem: SwapProblem, count: int, rng: random.Random) -> list[int]:
    """Near stations compete for the same tanks."""
    distance = problem.distances[rng.choice(problem.stations)]
    return sorted(problem.stations, key=lambda station: distance[station] * rng.uniform(0.5, 1.5))[:count]


def _freed(yard: Yard, days: Iterable[int], stations: list[int], rng: random.Random) -> Menu:
    """Return the neighbourhood in which these stations may do anything with their near sources on these days.

    All other swaps stay as they are.
    """
    problem, menu = yard.problem, fixed_menu(yard.flows)
    old = {key: menu.pop(key, Choices([], [])) for key in product(days, stations)}
    leaves = {(day, choices.origins[0]) for (day, _), choices in menu.items()}
    fills = {(day, choices.backs[0]) for (day, _), choices in menu.items()}
    for (day, station), (origins, backs, _) in old.items():
        near = np.argsort(problem.distances[problem.sources, station])[:NEAR_SOURCES].tolist()
        sources = {*near, *(source for source, _ in origins + backs)}
        slots = [slot for slot in yard.slots if slot[0] in sources]
        origins, backs = ([slot for slot in slots if (day, slot) not in taken] for taken in (leaves, fills))
        menu[day, station] = Choices(origins, backs)
    return menu
