"""Constraints 2 to 12: the trucks, their routes and their loads. `mip` and the Benders masters share them."""

from itertools import permutations

import numpy as np
from pulp import lpSum

from irplab.algorithms.mip import Expression, Mip, Solution
from irplab.core.errors import TooLargeError
from irplab.core.run import Run
from irplab.models.fuel.checks import MOST_ARCS
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.models.fuel.plan import trip
from irplab.routing.route import Route
from irplab.routing.ways import out_and_back


class FirstStage:
    """The paper has variables for each truck. The compact form has them for each type, and allows the same plans."""

    def __init__(self, program: TwoStageProgram, formulation: str, run: Run) -> None:
        self.program, self.problem, self.mip = program, program.problem, Mip()
        self.step = self.problem.times + self.problem.service  # the drive from i to j, and the stop there
        self.earliest, self.home = out_and_back(self.step)
        fits = self.earliest[:, None] + self.step + self.home <= self.problem.max_duration * (1 + 1e-9)
        places = (0, *program.stations)
        legs = np.count_nonzero(fits[np.ix_(places, places)] & ~np.eye(len(places), dtype=bool))
        # Each group of trucks has its type and size.
        self.groups = [(kind, count) for kind, count in enumerate(program.available) if count]
        if formulation == "paper":
            self.groups = [(kind, 1) for kind, count in self.groups for _ in range(count)]
        if (arcs := len(self.groups) * legs) > MOST_ARCS:
            raise TooLargeError(
                f"The MIP takes up to {MOST_ARCS:,} arcs, and this has {arcs:,}. Use the method routes."
            )

        self.legs = [leg for leg in permutations(places, 2) if fits[leg]]
        self.drive: list[dict[tuple[int, int], Expression]] = []  # y
        self.quantity: list[dict[int, Expression]] = []  # x
        self.visits: dict[int, list[Expression]] = {i: [] for i in program.stations}
        self.used: list[Expression] = []  # z
        for kind, size in self.groups:
            if not run.over:  # then nothing will be solved, and building the rest would only overrun the limit
                self._add_group(kind, size)
        self.delivered = {i: lpSum(x[i] for x in self.quantity) for i in program.stations}
        for i in program.stations:
            self.mip.add(lpSum(self.visits[i]) <= 1)  # 7
        self.mip.add(lpSum(self.used) <= program.vehicles)

    def _add_group(self, kind: int, size: int) -> None:
        mip, stations, compartments = self.mip, self.program.stations, self.problem.trucks[kind].compartments
        most = np.minimum(self.problem.room, compartments).tolist()
        y, z = {leg: mip.binary() for leg in self.legs}, mip.integer(0, size)
        x = {i: mip.integer(0, most[i]) for i in stations}  # 10
        into, out_of = ({i: [] for i in (0, *stations)} for _ in range(2))  # type: ignore[var-annotated]
        for leg in self.legs:
            out_of[leg[0]].append(leg)
            into[leg[1]].append(leg)
        mip.add(lpSum(y[leg] for leg in out_of[0]) == z)  # 2, and 3 follows from 4
        mip.add(lpSum(x.values()) <= compartments * z)  # 5
        for i in stations:
            visit = lpSum(y[leg] for leg in out_of[i])
            mip.add(lpSum(y[leg] for leg in into[i]) == visit)  # 4
            mip.add(x[i] <= most[i] * visit)  # 6
            mip.add(x[i] >= visit)
            self.visits[i].append(visit)
        self._add_times(y)
        # A flow of compartments keeps several trucks apart, and rules out loops that take no time.
        if size > 1 or any(self.step[leg] < 1e-6 * self.problem.max_duration for leg in self.legs if all(leg)):
            carried = {(i, j): mip.continuous() for i, j in self.legs if j}
            for (i, j), load in carried.items():
                mip.add(load <= (compartments - bool(i)) * y[i, j])
            for i in stations:
                onward = lpSum(carried[leg] for leg in out_of[i] if leg[1])
                mip.add(lpSum(carried[leg] for leg in into[i]) - onward == x[i])
        self.drive.append(y)
        self.quantity.append(x)
        self.used.append(z)

    def _add_times(self, y: dict[tuple[int, int], Expression]) -> None:
        """Constraints 8 and 9, with the smallest M. `done` is when a stop ends, as a share of the shift."""
        shift = self.problem.max_duration or 1.0
        done = {i: self.mip.continuous(0, 1) for i in self.program.stations}
        for (i, j), driven in y.items():
            step = self.step[i, j] / shift
            if i == 0:
                self.mip.add(done[j] >= step * driven)
            elif j == 0:
                self.mip.add(done[i] + step * driven <= 1)
            else:
                self.mip.add(done[j] >= done[i] + step - (1 + step) * (1 - driven))

    @property
    def cost(self) -> Expression:
        """The first part of objective 1."""
        p = self.problem
        fixed = lpSum(p.trucks[kind].fixed_cost * z for (kind, _), z in zip(self.groups, self.used, strict=False))
        driving = lpSum(p.distance_cost * p.distances[leg] * y[leg] for y in self.drive for leg in y)
        loads = zip(self.groups, self.quantity, strict=False)
        return fixed + driving + lpSum(float(p.loading[kind]) * lpSum(x.values()) for (kind, _), x in loads)

    def routes(self, solution: Solution) -> list[Route]:
        routes = []
        for (kind, _), y, x in zip(self.groups, self.drive, self.quantity, strict=True):
            driven = [leg for leg in self.legs if solution[y[leg]] > 0.5]
            following = dict(driven)
            for tour in ([j] for i, j in driven if i == 0):
                while following[tour[-1]]:
                    tour.append(following[tour[-1]])
                routes.append(trip(kind, tour, [solution[x[i]] for i in tour]))
        return routes
