"""A plan as the methods build it, day by day: which tank stands in which slot, and what it holds."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from irplab.core.inputs import Document
from irplab.models.swap.checks import slots_in_use
from irplab.models.swap.plan import Move, Refill, as_plan
from irplab.models.swap.problem import HOURS, SwapProblem

Slot = tuple[int, int]  # a source, and a number there


class Swap(NamedTuple):
    """A move without the names of its tanks."""

    day: int
    origin: Slot
    station: int
    back: Slot


class Yard:
    """Call `swap_and_sell` and then `refill` once for each day. They keep a record, from which a MIP can start."""

    def __init__(self, problem: SwapProblem) -> None:
        self.problem, self.day = problem, 0
        self.slots = [(source, k) for source, count in enumerate(slots_in_use(problem)) for k in range(count)]
        self.stock = [tank.stock for tank in problem.tanks]
        self.serving = {tank.site: number for number, tank in enumerate(problem.tanks) if tank.site in problem.stations}
        self.parked: dict[Slot, int] = {}
        for number, tank in enumerate(problem.tanks):
            if tank.site in problem.sources:
                self.parked[self.free_slots(tank.site)[0]] = number
        self.moves: list[Move] = []
        self.refills: list[Refill] = []
        self.flows: dict[Swap, tuple[float, float]] = {}  # what the new tank brings, and what is left in the old
        self.bought: dict[tuple[int, Slot], float] = {}
        self.lost: dict[tuple[int, int], tuple[float, float]] = {}  # by day and station: before and after the swap
        self.nights = [self._levels()]  # the stock by slot and by station: at the start, and after each day
        self.cost = 0.0

    def _levels(self) -> dict[object, float]:
        return {place: self.stock[tank] for place, tank in (self.parked | self.serving).items()}

    def free_slots(self, source: int) -> list[Slot]:
        return [slot for slot in self.slots if slot[0] == source and slot not in self.parked]

    def fullest(self, source: int) -> list[Slot]:
        """Return the slots of a source that hold a tank, the fullest first."""
        return sorted((s for s in self.parked if s[0] == source), key=lambda slot: -self.stock[self.parked[slot]])

    def swap_and_sell(self, swaps: Iterable[Swap]) -> None:
        p, day = self.problem, self.day
        leaving = {swap.station: (swap, self.parked.pop(swap.origin)) for swap in swaps}
        for station, old in self.serving.items():
            swap, new = leaving.get(station, (None, old))
            hour = 0 if swap is None else p.swap_hour[swap.origin[0], station]
            early, whole = p.before[station, day, [hour, HOURS]].tolist()
            lost_early = self._draw(old, early)
            if swap is not None:
                self.flows[swap], self.parked[swap.back] = (self.stock[new], self.stock[old]), old
                self.moves.append(Move(day, new, swap.origin[0], station, swap.back[0]))
                self.cost += trip_cost(p, swap.origin[0], station, swap.back[0])
            self.serving[station], self.lost[day, station] = new, (lost_early, self._draw(new, whole - early))
            self.cost += p.shortage_cost * sum(self.lost[day, station])

    def _draw(self, tank: int, demand: float) -> float:
        """Returns what is lost."""
        sold = min(demand, self.stock[tank])
        self.stock[tank] -= sold
        return demand - sold

    def refill(self, wanted: Iterable[tuple[Slot, float]]) -> None:
        """Refill the tanks in this order, as far as each tank and the daily limit allow."""
        p = self.problem
        left = p.limits[:, self.day].tolist()
        for slot, quantity in wanted:
            tank = self.parked[slot]
            quantity = float(f"{min(quantity, left[slot[0]], p.tank_capacity - self.stock[tank]):.11g}")
            if quantity > 1e-8 * p.tank_capacity:
                self.stock[tank] += quantity
                left[slot[0]] -= quantity
                self.cost += float(p.prices[slot[0], self.day]) * quantity
                self.bought[self.day, slot] = quantity
                self.refills.append(Refill(self.day, tank, quantity))
        self.nights.append(self._levels())
        self.day += 1

    def fill_up(self) -> None:
        """Fullest first, so that a short supply gives some full tanks and not many half ones."""
        self.refill((slot, np.inf) for source in self.problem.sources for slot in self.fullest(source))

    def plan(self) -> Document:
        return as_plan(self.problem, self.moves, self.refills)


def trip_cost(problem: SwapProblem, source: int, station: int, return_to: int) -> float:
    return problem.distance_cost * float(problem.distances[source, station] + problem.distances[station, return_to])


def play(problem: SwapProblem, swaps: Iterable[Swap], bought: dict[tuple[int, Slot], float]) -> Yard:
    """Turn flows between slots into each tank's itinerary: a slot holds one tank, so its name can be followed."""
    yard, swaps = Yard(problem), list(swaps)
    for day in range(problem.periods):
        yard.swap_and_sell(swap for swap in swaps if swap.day == day)
        yard.refill((slot, bought.get((day, slot), 0.0)) for slot in yard.parked)
    return yard


def without_waste(yard: Yard) -> Yard:
    """Take what is left in a tank at the end off its last refills, as far as it was never needed since."""
    unused, bought = list(yard.stock), dict(yard.bought)
    for (day, slot), refill in reversed(list(zip(yard.bought, yard.refills, strict=True))):
        cut = min(unused[refill.tank], refill.quantity)
        bought[day, slot] -= cut
        unused[refill.tank] -= cut
    return play(yard.problem, yard.flows, bought)
