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
    """Return the swaps, with what each should bring. When time runs short, it decides more at once."""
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


class _Day:
    """The choices of one day so far. Arrays go by source."""

    def __init__(self, tanks: np.ndarray, slots: np.ndarray) -> None:
        self.staying, self.coming, self.slots = tanks, np.zeros_like(tanks), slots
        self.taken: dict[int, Choice] = {}  # by station

    def take(self, choices: list[Choice]) -> None:
        """Take all of them if the tanks and slots allow it, and else none."""
        swaps = [choice for choice in choices if choice.origin != NO_SWAP]
        staying = self.staying - np.bincount([swap.origin for swap in swaps], minlength=len(self.slots))
        coming = self.coming + np.bincount([swap.back for swap in swaps], minlength=len(self.slots))
        if (staying >= 0).all() and (staying + coming <= self.slots).all():
            self.staying, self.coming = staying, coming
            self.taken |= {choice.station: choice for choice in choices}


def _decide_day(master: Master, day: int, tanks: np.ndarray, run: Run) -> np.ndarray:
    """`tanks` are those at each source in the morning. Returns those in the evening."""
    today, stations = _Day(tanks, np.array(slots_in_use(master.problem))), len(master.stations)
    while (before := len(today.taken)) < stations:
        shares = _open_choices(master, day)
        # The whole ones together, since one swap may free the slot that another needs.
        today.take([choice for choice, share in shares.items() if share > 0.999])
        left = stations - len(today.taken)
        goal = len(today.taken) + (left if run.over else math.ceil(SHARE * left))
        for choice, _ in shares.most_common():
            if len(today.taken) < goal and choice.station not in today.taken:
                today.take([choice])
        if len(today.taken) == before:  # none of what the others want can be done
            today.take([Choice(choice.station, NO_SWAP, NO_SWAP) for choice in shares])
        master.decide(day, list(today.taken.values())[before:])
        master.optimise(run, 1e-4, 0 if run.over else ROUNDS)
    return today.staying + today.coming


def _open_choices(master: Master, day: int) -> Counter[Choice]:
    """Return the schedules in use, each with its share."""
    shares: Counter[Choice] = Counter()
    for column in np.flatnonzero((master.shares > 1e-7) & (master.decided[master.owners, day, 0] == OPEN)):
        swap = master.schedules[column, day]
        shares[Choice(int(master.owners[column]), int(swap["origin"]), int(swap["back"]))] += master.shares[column]
    return shares
