"""From the master's fractions to whole swaps, day by day: decide the clearest, and let the rest adapt to them."""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from irplab.core.run import Run
from irplab.models.swap.checks import slots_in_use
from irplab.models.swap.methods.improve.master import Master
from irplab.models.swap.methods.improve.schedules import NO_SWAP, OPEN
from irplab.models.swap.methods.yard import Swap

SHARE = 0.25  # of the stations with fractions, those that are decided at once
ROUNDS = 4  # of new schedules after each such step


class Choice(NamedTuple):
    """A station's swap on one day, or NO_SWAP for both sources."""

    station: int
    origin: int
    back: int


def dive(master: Master, run: Run) -> dict[Swap, float]:
    """The swaps, with what each should bring. When time runs short, it decides more at once."""
    problem = master.problem
    tanks = np.bincount([tank.site for tank in problem.tanks], minlength=len(problem.sites))[problem.sources]
    for day in range(problem.periods):
        with run.part(min(1, 1.5 / (problem.periods - day))):
            tanks = _decide_day(master, day, tanks, run)
    brought = np.zeros(master.decided.shape[:2])
    np.add.at(brought, master.owners, master.shares[:, None] * master.schedules["brought"])
    return {
        Swap(day, (origin, 0), site, (back, 0)): brought[station, day] * problem.tank_capacity
        for station, site in enumerate(problem.stations)
        for day, (origin, back) in enumerate(master.decided[station].tolist())
        if origin != NO_SWAP
    }


def _decide_day(master: Master, day: int, tanks: np.ndarray, run: Run) -> np.ndarray:
    """`tanks` are those at each source in the morning. Returns those in the evening."""
    taken: list[Choice] = []
    slots = np.array(slots_in_use(master.problem))

    def possible(choices: list[Choice]) -> bool:
        gone, come = _moved(choices, len(tanks))
        return bool((gone <= tanks).all() and (tanks - gone + come <= slots).all())

    while len(taken) < len(master.stations):
        shares, before = _open_choices(master, day), len(taken)
        whole = [choice for choice, share in shares.items() if share > 0.999]
        # Together, since one swap may free the slot that another needs.
        taken += whole if possible([*taken, *whole]) else []
        left = len(master.stations) - len(taken)
        goal = len(taken) + (left if run.over else math.ceil(SHARE * left))
        for choice, _ in shares.most_common():
            if (
                len(taken) < goal
                and all(choice.station != other.station for other in taken)
                and possible([*taken, choice])
            ):
                taken.append(choice)
        if len(taken) == before:  # none of what the others want can be done
            taken += [Choice(station, NO_SWAP, NO_SWAP) for station in sorted({choice.station for choice in shares})]
        master.decide(day, taken[before:])
        master.optimise(run, 1e-4, 0 if run.over else ROUNDS)
    gone, come = _moved(taken, len(tanks))
    return tanks - gone + come


def _open_choices(master: Master, day: int) -> Counter[Choice]:
    """Each with its share."""
    shares: Counter[Choice] = Counter()
    for column in np.flatnonzero((master.shares > 1e-7) & (master.decided[master.owners, day, 0] == OPEN)):
        swap = master.schedules[column, day]
        shares[Choice(int(master.owners[column]), int(swap["origin"]), int(swap["back"]))] += master.shares[column]
    return shares


def _moved(choices: list[Choice], sources: int) -> tuple[np.ndarray, np.ndarray]:
    """By source, the tanks that leave and those that come."""
    swaps = [choice for choice in choices if choice.origin != NO_SWAP]
    gone = np.bincount([swap.origin for swap in swaps], minlength=sources)
    return gone, np.bincount([swap.back for swap in swaps], minlength=sources)
