"""The referee: follows each tank by name, hour by hour."""

from collections import Counter

import numpy as np

from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.models.swap.plan import Move, Refill, as_plan, read_plan
from irplab.models.swap.problem import HOURS, SwapProblem
from irplab.routing.cost_to_serve import Account


class Replay:
    """What a plan leads to. A move or refill that cannot be made is noted in `violations`, and skipped."""

    def __init__(self, problem: SwapProblem, plan: Document) -> None:
        self.problem, (self.moves, self.refills) = problem, read_plan(problem, plan)
        self.site = [tank.site for tank in problem.tanks]  # of each tank, as the replay goes on
        self.stock = [tank.stock for tank in problem.tanks]
        self.violations: list[str] = []
        self.distance = self.purchases = 0.0
        self.level = np.zeros((len(problem.sites), problem.periods, HOURS, 2))  # at the start and end of each hour
        self.lost = np.zeros((len(problem.sites), problem.periods))
        self.overnight = [list(self.site)]  # each tank's site on the first morning, and after each day
        self.swapped: dict[Move, tuple[int, float, float]] = {}  # the old tank, what the new one brings, what is left
        for day in range(problem.periods):
            arriving = self._morning([move for move in self.moves if move.day == day])
            standing = {site: tank for tank, site in enumerate(self.site)}
            for station in problem.stations:
                self._serve(day, station, standing[station], arriving.get(station))
            self._evening(day, [refill for refill in self.refills if refill.day == day])
            self.overnight.append(list(self.site))

    def _note(self, day: int, message: str) -> None:
        self.violations.append(f"Day {day + 1}: {message}")

    def _morning(self, moves: list[Move]) -> dict[int, Move]:
        p, names, arriving = self.problem, self.problem.sites.names, dict[int, Move]()
        for move in moves:
            day, tank, source, station, return_to = move
            name = p.tanks[tank].name
            if source not in p.sources or station not in p.stations or return_to not in p.sources:
                self._note(day, f"tank {name} must go from a source to a station, and the old one to a source.")
            elif any(other.tank == tank for other in arriving.values()):
                self._note(day, f"tank {name} leaves twice.")
            elif self.site[tank] != source:
                self._note(day, f"tank {name} is to leave {names[source]}, but stands at {names[self.site[tank]]}.")
            elif station in arriving:
                self._note(day, f"{names[station]} gets a second tank, but may get one a day.")
            elif not p.gets_back(source, station, return_to):
                hour = p.swap_hour[source, station]
                self._note(
                    day,
                    f"the swap at {names[station]} ends at hour {hour}, so the truck reaches {names[return_to]} "
                    f"at hour {hour + p.times[station, return_to]:.4g}, after midnight.",
                )
            else:
                arriving[station] = move
        return arriving

    def _serve(self, day: int, station: int, tank: int, move: Move | None) -> None:
        p = self.problem
        for hour, demand in enumerate([*p.demand[station, day].tolist(), None]):  # a swap can end at midnight
            if move is not None and hour == p.swap_hour[move.source, station]:
                self.swapped[move] = tank, self.stock[move.tank], self.stock[tank]
                self.distance += float(p.distance(move.source, station) + p.distance(station, move.return_to))
                self.site[tank], self.site[move.tank], tank = move.return_to, station, move.tank
            if demand is not None:
                sold = min(demand, self.stock[tank])
                self.level[station, day, hour] = self.stock[tank], self.stock[tank] - sold
                self.stock[tank] -= sold
                self.lost[station, day] += demand - sold

    def _evening(self, day: int, refills: list[Refill]) -> None:
        p, names = self.problem, self.problem.sites.names
        slack = 1e-6 * min(p.tank_capacity, 10 * p.demand.sum() or 1) + 1e-12 * p.tank_capacity
        bought = np.zeros(len(p.sources))
        for _, tank, quantity in refills:
            name, site = p.tanks[tank].name, self.site[tank]
            if site not in p.sources:
                self._note(day, f"tank {name} is to be refilled, but stands at the station {names[site]}.")
            elif quantity < 0:
                self._note(day, f"the refill of tank {name} is negative. Stock never leaves a tank at a source.")
            elif (full := self.stock[tank] + quantity) > p.tank_capacity + slack:
                self._note(day, f"tank {name} is filled to {full:.7g}, above the tank_capacity of {p.tank_capacity:g}.")
            else:
                self.stock[tank] += quantity
                bought[site] += quantity
        self.purchases += float(bought @ p.prices[:, day])
        count = Counter(self.site)
        for s in p.sources:
            if bought[s] > p.limits[s, day] + slack:
                self._note(day, f"{names[s]} sells {bought[s]:.7g}, above its daily_limit of {p.limits[s, day]:g}.")
            if count[s] > p.room[s]:
                self._note(day, f"{names[s]} ends the day with {count[s]} tanks, but has {p.room[s]:g} slots.")


def evaluate(problem: SwapProblem, plan: Document) -> Verdict:
    replay = Replay(problem, plan)
    costs = {
        "transport": problem.distance_cost * replay.distance,
        "purchases": replay.purchases,
        "shortage": problem.shortage_cost * float(replay.lost.sum()),
    }
    return Verdict(
        as_plan(problem, replay.moves, replay.refills),
        costs,
        replay.violations[:20],
        details={"sites": _by_site(problem, replay)},
    )


def _by_site(problem: SwapProblem, replay: Replay) -> list[Document]:
    """A move serves one station, so nothing is shared. The purchases are the sources' own."""
    account, lost = Account.empty(len(problem.sites)), replay.lost.sum(axis=1)
    for (_, _, source, station, return_to), (_, brought, left) in replay.swapped.items():
        account.visits[station] += 1
        account.delivered[station] += brought - left
        account.cost[station] += problem.distance_cost * problem.distance([source, station], [station, return_to]).sum()
    cost = account.cost + problem.shortage_cost * lost
    return account._replace(demand=problem.demand.sum(axis=(1, 2)), lost=lost, cost=cost).rows(problem)
