"""The MIP on the time-expanded graph: a binary flow of tanks and a continuous flow of stock, without tank names.

Each day has two steps. In the morning a tank stays in its place at a source, or goes to a station. After the swap
the station's old tank goes to a place. If a place is one slot, stock can never move between tanks. If it is a whole
source, stock is pooled there, which is a relaxation. Quantities are in full tanks.
"""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from pulp import lpSum

from irplab.algorithms.mip import Expression, Mip, Solution, Variable
from irplab.core.run import Run
from irplab.models.swap.methods.intervals import Intervals
from irplab.models.swap.methods.yard import Slot, Swap, Yard, play
from irplab.models.swap.problem import HOURS, SwapProblem


class Choices(NamedTuple):
    """What a station may do on a day."""

    origins: list[Slot]
    backs: list[Slot]
    forced: bool = False  # it must swap


Menu = dict[tuple[int, int], Choices]  # by day and station. One that is not in it does not swap


def full_menu(problem: SwapProblem, places: list[Slot]) -> Menu:
    return {(day, station): Choices(places, places) for day in range(problem.periods) for station in problem.stations}


def pools(problem: SwapProblem) -> list[Slot]:
    return [(source, 0) for source in problem.sources]


class Flows:
    def __init__(
        self, problem: SwapProblem, menu: Menu, run: Run, *, pooled: bool = False, relaxed: bool = False
    ) -> None:
        """State the model. If it is `relaxed`, fractions of tanks may travel."""
        self.relaxed = relaxed
        self.problem, self.pooled, self.unit = problem, pooled, problem.tank_capacity
        self.mip = Mip(interior_point=sum(len(choices.origins) for choices in menu.values()) > 2000)
        start = Yard(problem)
        self.size: dict[Slot, int] = defaultdict(int)
        for slot in start.slots:
            self.size[self.place(slot)] += 1
        # Each arc has a tank and its stock. Keys are day, place and station.
        self.out: dict[tuple[int, Slot, int], tuple[Expression, Expression]] = {}
        self.back: dict[tuple[int, Slot, int], tuple[Expression, Expression]] = {}
        self.night: dict[tuple[int, object], tuple[Expression, Expression]] = defaultdict(
            lambda: (0, 0)
        )  # by day, and place or station
        self.night |= self._night(-1, start.nights[0])
        self.bought: dict[tuple[int, Slot], Expression] = {}
        self.lost: dict[tuple[int, int], tuple[Expression, Expression]] = {}  # before and after the swap
        self._costs: list[Expression] = []
        self._arcs: dict[tuple[int, Slot], tuple[list[Expression], list[Expression]]] = defaultdict(lambda: ([], []))
        self.intervals: dict[int, Intervals] = {}
        for day in range(problem.periods):
            if run.over:  # nothing will be solved, and building the rest would only overrun the limit
                return
            for station in problem.stations:
                self._add_station(day, station, menu.get((day, station), Choices([], [])))
            for source in problem.sources:
                self._add_source(day, source)
        self._tighten({station for (_, station), choices in menu.items() if not choices.forced})
        self.mip.minimise(lpSum(self._costs))

    def place(self, slot: Slot) -> Slot:
        return (slot[0], 0) if self.pooled else slot

    def _night(self, day: int, levels: dict[Variable, float]) -> dict[tuple[int, object], tuple[float, float]]:
        """Return the number of tanks and their stock at each place and station."""
        totals: dict[tuple[int, object], tuple[float, float]] = defaultdict(lambda: (0, 0))
        for where, stock in levels.items():
            key = day, self.place(where) if isinstance(where, tuple) else where
            totals[key] = totals[key][0] + 1, totals[key][1] + stock / self.unit
        return totals

    def _arc(self, distance: float) -> tuple[Expression, Expression]:
        tank = self.mip.continuous(high=1) if self.relaxed else self.mip.binary()
        stock = self.mip.continuous(high=1)
        self.mip.add(stock <= tank)
        self._costs.append(self.problem.distance_cost * distance * tank)
        return tank, stock

    def _add_station(self, day: int, station: int, choices: Choices) -> None:
        p, add = self.problem, self.mip.add
        origins, backs = ([place for place in places if place in self.size] for places in choices[:2])
        pairs = {(a, b) for a in {s for s, _ in origins} for b in {s for s, _ in backs} if p.gets_back(a, station, b)}
        out = {o: self._arc(p.distances[o[0], station]) for o in origins if any(a == o[0] for a, _ in pairs)}
        back = {e: self._arc(p.distances[station, e[0]]) for e in backs if any(b == e[0] for _, b in pairs)}
        for side, (arcs, known) in enumerate([(out, self.out), (back, self.back)]):
            for place, arc in arcs.items():
                known[day, place, station] = arc
                self._arcs[day, place][side].append(arc)

        swapped, brought = _total(out.values())
        returned, left = _total(back.values())
        if out:
            add(swapped == returned)
            add(swapped == 1 if choices.forced else swapped <= 1)
        for source in sorted({s for s, _ in back}):  # a truck that came from afar is too late for some ways back
            in_time = [tank for origin, (tank, _) in out.items() if (origin[0], source) in pairs]
            if len(in_time) < len(out):
                add(lpSum(tank for place, (tank, _) in back.items() if place[0] == source) <= lpSum(in_time))

        demand = p.before[station, day] / self.unit
        early = lpSum(demand[p.swap_hour[origin[0], station]] * tank for origin, (tank, _) in out.items())
        lost_early, lost_late, stock = (self.mip.continuous() for _ in range(3))
        first, second = early - lost_early, demand[HOURS] - early - lost_late  # sold from the old and the new tank
        kept = self.night[day - 1, station][1] - first - left  # the old tank's stock, if there is no swap
        add(first >= 0)
        add(second >= 0)
        add(kept >= 0)
        add(kept + swapped <= 1)
        add(stock == kept + brought - second)
        self.night[day, station], self.lost[day, station] = (1, stock), (lost_early, lost_late)
        self._costs.append(p.shortage_cost * self.unit * (lost_early + lost_late))

    def _add_source(self, day: int, source: int) -> None:
        p, add, places = self.problem, self.mip.add, [place for place in self.size if place[0] == source]
        for place in places:
            (gone, taken), (come, returned) = map(_total, self._arcs[day, place])
            staying, kept = self.night[day - 1, place][0] - gone, self.night[day - 1, place][1] - taken
            if gone:
                add(kept >= 0)
                add(kept <= staying)
            tanks, stock = self.night[day, place] = self.mip.continuous(high=self.size[place]), self.mip.continuous()
            bought = self.bought[day, place] = self.mip.continuous()
            add(tanks == staying + come)
            add(stock == kept + returned + bought)
            add(stock <= tanks)
            self._costs.append(p.prices[source, day] * self.unit * bought)
        if places and p.limits[source, day] < sum(self.size[place] for place in places) * self.unit:
            add(lpSum(self.bought[day, place] for place in places) <= p.limits[source, day] / self.unit)

    def _tighten(self, stations: set[int]) -> None:
        p, arrivals = self.problem, {station: defaultdict(list) for station in sorted(stations)}  # type: ignore[var-annotated]
        for (day, origin, station), (tank, _) in self.out.items():
            if station in stations:
                arrivals[station][day, int(p.swap_hour[origin[0], station])].append(tank)
        for station, tanks in arrivals.items():
            demand, opening = p.before[station] / self.unit, self.night[-1, station][1]
            paths = self.intervals[station] = Intervals(self.mip, demand, opening, tanks)
            self.mip.add(lpSum(part for day in range(p.periods) for part in self.lost[day, station]) >= paths.lost)

    def values(self, yard: Yard) -> dict[Variable, float]:
        """Return a plan as a point of this model, for a warm start."""
        point: dict[Variable, float] = defaultdict(float)
        for (day, origin, station, back), stocks in yard.flows.items():
            arcs = self.out[day, self.place(origin), station], self.back[day, self.place(back), station]
            for (tank, stock), amount in zip(arcs, stocks, strict=True):
                point[tank], point[stock] = 1, amount / self.unit
        for day, levels in enumerate(yard.nights[1:]):
            for key, (tanks, stock) in self._night(day, levels).items():
                point[self.night[key][0]], point[self.night[key][1]] = tanks, stock
        for (day, slot), quantity in yard.bought.items():
            point[self.bought[day, self.place(slot)]] += quantity / self.unit
        for key, (early, late) in yard.lost.items():
            point[self.lost[key][0]], point[self.lost[key][1]] = early / self.unit, late / self.unit
        for station, paths in self.intervals.items():
            hours = self.problem.swap_hour[:, station].tolist()
            point |= paths.values([(s.day, hours[s.origin[0]]) for s in yard.flows if s.station == station])
        return point

    def solve(self, start: Yard | None, run: Run, gap: float = 0.0) -> Solution:
        if run.over:
            return Solution("no_plan")
        return self.mip.solve(run, gap=gap, start=None if start is None else self.values(start))

    def swaps(self, solution: Solution) -> dict[Swap, float]:
        """Return a solution's swaps, with what each brings."""
        backs = {(day, site): place for (day, place, site), (tank, _) in self.back.items() if solution[tank] > 0.5}
        return {
            Swap(day, origin, station, backs[day, station]): solution[stock] * self.unit
            for (day, origin, station), (tank, stock) in self.out.items()
            if solution[tank] > 0.5
        }

    def purchases(self, solution: Solution) -> dict[tuple[int, Slot], float]:
        return {key: solution[bought] * self.unit for key, bought in self.bought.items()}


def _total(arcs: Iterable[tuple[Expression, Expression]]) -> tuple[Expression, Expression]:
    arcs = list(arcs)
    return lpSum(tank for tank, _ in arcs), lpSum(stock for _, stock in arcs)


def optimise(yard: Yard, menu: Menu, run: Run, gap: float = 0.0) -> tuple[Yard, Solution]:
    """Return the best plan on the menu under the true rules.

    `yard` must be on it, and is returned if none is cheaper.
    """
    model = Flows(yard.problem, menu, run)
    solution = model.solve(yard, run, gap)
    if solution.objective is None:
        return yard, solution
    found = play(yard.problem, model.swaps(solution), model.purchases(solution))
    return min(yard, found, key=lambda each: each.cost), solution
