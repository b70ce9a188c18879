"""The method `mip`: the whole problem as one mixed-integer program, which is exact if it has the time.

A binary says whether a truck drives from one site to another in a period. Vehicles are alike, so these arcs carry no
vehicle's number. A flow of goods along them keeps each route within a truck's capacity, and tied to the depot.

References
----------
Archetti, Bertazzi, Laporte and Speranza, "A Branch-and-Cut Algorithm for a Vendor-Managed Inventory-Routing Problem".
Coelho and Laporte, "Improved solutions for inventory-routing problems through valid inequalities and input ordering".
"""

import math
from collections.abc import Iterator
from itertools import pairwise, permutations

import numpy as np
from pulp import lpSum
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from irplab.algorithms.mip import Expression, Mip, Solution, Variable
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.classic import limits
from irplab.models.classic.methods.alns import draft
from irplab.models.classic.methods.alns import search as alns
from irplab.models.classic.plan import as_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.route import Route


class Formulation:
    """The MIP, whose variables `drive` and `visit` are the paper's x and y.

    Periods count from 0. Quantities are in truckloads, which keeps the solver's tolerances meaningful.

    Parameters
    ----------
    problem
        What to formulate.
    relaxed
        Whether the whole-number variables may take fractions.
    """

    def __init__(self, problem: ClassicProblem, relaxed: bool = False) -> None:
        self.problem, self.mip = problem, Mip()
        self.periods, self.customers = range(problem.periods), problem.sites.customers
        self.arcs = list(permutations(range(len(problem.sites)), 2))
        self.unit = min(problem.truck, limits.room(problem)[:, -1].sum()) or problem.truck  # no load can be larger
        mip, periods = self.mip, self.periods
        choice = mip.continuous if relaxed else mip.integer
        self.drive = {(t, i, j): choice(0, 1) for t in periods for i, j in self.arcs}  # x
        self.visit = {(t, i): choice(0, 1) for t in periods for i in self.customers}  # y
        self.trucks = {t: choice(0, problem.vehicles) for t in periods}
        self.quantity = {key: mip.continuous() for key in self.visit}  # q
        self.carried = {(t, i, j): mip.continuous() for t, i, j in self.drive if j != 0}  # f
        self.stock = {(t, i): mip.continuous(low / self.unit) for t in periods for i, low in enumerate(problem.lowest)}
        self._objective()
        for t in periods:
            self._stocks(t)
            self._routes(t)

    def opening(self, t: int, i: int) -> Expression:
        return self.stock[t - 1, i] if t else self.problem.opening[i] / self.unit

    def _objective(self) -> None:
        p = self.problem
        transport = lpSum(p.distance_cost * p.distances[i, j] * x for (_, i, j), x in self.drive.items())
        holding = lpSum(p.holding[i] * self.unit * stock for (_, i), stock in self.stock.items())
        self.mip.minimise(transport + holding + p.charge_opening_stock * float(p.holding @ p.opening))

    def _stocks(self, t: int) -> None:
        p, add = self.problem, self.mip.add
        shipped = lpSum(self.quantity[t, i] for i in self.customers)
        add(self.stock[t, 0] == self.opening(t, 0) - shipped + p.production[t] / self.unit)
        if not p.ship_same_period:
            add(shipped <= self.opening(t, 0))
        for i in self.customers:
            q, y, full = self.quantity[t, i], self.visit[t, i], p.highest[i] / self.unit
            add(self.stock[t, i] == self.opening(t, i) + q - p.demand[i, t] / self.unit)
            add(q + self.opening(t, i) <= full)
            add(q <= min(full, 1) * y)
            if p.order_up_to:
                add(q + self.opening(t, i) >= full * y)

    def _routes(self, t: int) -> None:
        """A truck unloads as it goes. So a loop that misses the depot has nothing to deliver."""
        add, x, f = self.mip.add, self.drive, self.carried
        for i in (0, *self.customers):
            others = [j for j in (0, *self.customers) if j != i]
            add(lpSum(x[t, i, j] for j in others) == (self.visit[t, i] if i else self.trucks[t]))
            add(lpSum(x[t, j, i] for j in others) == (self.visit[t, i] if i else self.trucks[t]))
            if i:
                add(lpSum(f[t, j, i] for j in others) - lpSum(f[t, i, j] for j in others if j) == self.quantity[t, i])
                for j in others:
                    add(f[t, j, i] <= x[t, j, i])

    def add_valid_inequalities(self) -> None:
        """Add the valid inequalities of Archetti and others, and of Coelho and Laporte.

        They cut off fractions, and no plan.
        """
        p, add = self.problem, self.mip.add
        need, room, slack = limits.need(p), limits.room(p), limits.tolerance(p)
        for (t, i), y in self.visit.items():
            add(y <= self.trucks[t])
            for j in range(1, i):
                for end in (i, j):  # a loop of two customers is the smallest subtour
                    add(self.drive[t, i, j] + self.drive[t, j, i] <= self.visit[t, end])
            for last in self.periods[t : t + 12]:
                visits = lpSum(self.visit[s, i] for s in range(t, last + 1))
                # Without a visit from t to `last`, the opening stock must cover their demand.
                used = p.demand[i, t : last + 1].sum()
                if t:
                    add(self.opening(t, i) >= (p.lowest[i] + used * (1 - visits)) / self.unit)
                # Even the fullest start leaves this much to bring, and one visit brings only so much.
                if (rest := need[i, last + 1] - (room[i, t - 1] if t else 0) - slack) > 0:
                    add(visits >= math.ceil(rest / min(p.highest[i], p.truck)))
        for t in self.periods:
            add(lpSum(self.trucks[s] for s in range(t + 1)) >= math.ceil((need[:, t + 1].sum() - slack) / p.truck))

    def eliminate_subtour(self, t: int, group: list[int], member: int) -> None:
        """Add the subtour elimination constraint that a truck must enter the group if `member` is visited."""
        outside = [i for i in (0, *self.customers) if i not in group]
        self.mip.add(lpSum(self.drive[t, i, j] for i in outside for j in group) >= self.visit[t, member])

    def subtours(self, solution: Solution) -> Iterator[tuple[int, list[int], int]]:
        """Yield the groups that a fractional solution enters too little: minimum cuts from the depot to a site."""
        count, scale = len(self.problem.sites), 10**6  # SciPy's maximum flow takes whole numbers
        for t in self.periods:
            driven = np.zeros((count, count), np.int32)
            for i, j in self.arcs:
                driven[i, j] = max(solution[self.drive[t, i, j]], 0) * scale
            covered: set[int] = set()
            for i in sorted(self.customers, key=lambda i: -solution[self.visit[t, i]]):
                flow = None if i in covered else maximum_flow(csr_array(driven), 0, i)
                if flow is not None and flow.flow_value < (solution[self.visit[t, i]] - 0.02) * scale:
                    spare = csr_array((driven - flow.flow.toarray()).T > 0)
                    group = breadth_first_order(spare, i, return_predecessors=False).tolist()
                    covered.update(group)
                    yield t, group, i

    def values(self, routes: list[Route]) -> dict[Variable, float]:
        """Return a plan as a point of this formulation, for a warm start."""
        p = self.problem
        point: dict[Variable, float] = {}
        change = np.vstack([p.production, -p.demand[1:]])
        for route in routes:
            t, on_board = route.slot, route.load
            point[self.trucks[t]] = point.get(self.trucks[t], 0) + 1
            point |= {self.drive[t, i, j]: 1 for i, j in pairwise([0, *route.tour, 0])}
            for before, (i, quantity, *_) in zip([0, *route.tour], route.stops, strict=False):
                point[self.visit[t, i]], point[self.quantity[t, i]] = 1, quantity / self.unit
                point[self.carried[t, before, i]], on_board = on_board / self.unit, on_board - quantity
                change[[0, i], t] += -quantity, quantity
        closing = (p.opening[:, None] + change.cumsum(axis=1)) / self.unit
        return point | {stock: closing[i, t] for (t, i), stock in self.stock.items()}

    def tours(self, solution: Solution) -> list[tuple[int, list[int]]]:
        """Return each route's period, counted from 1, and customers."""
        driven = [key for key, x in self.drive.items() if solution[x] > 0.5]
        following = {(t, i): j for t, i, j in driven if i}
        tours = [(t + 1, [j]) for t, i, j in driven if i == 0]
        for period, tour in tours:
            while following[period - 1, tour[-1]]:
                tour.append(following[period - 1, tour[-1]])
        return tours


def mip(problem: ClassicProblem, run: Run, warm_start: bool, valid_inequalities: bool, gap: float) -> Proposal:
    alns.compile_kernels(run)
    start = alns.quick_routes(problem, run) if warm_start else None
    cuts, root = _root_cuts(problem, run) if valid_inequalities else ([], None)
    routes, bounds, infeasible = start, [limits.simple_bound(problem), root], False
    if not run.over:
        model = Formulation(problem)
        if valid_inequalities:
            model.add_valid_inequalities()
        for cut in cuts:
            model.eliminate_subtour(*cut)
        solution = model.mip.solve(run, gap=gap, start=None if start is None else model.values(start))
        bounds, infeasible = [*bounds, solution.bound], solution.status == "infeasible"
        if solution.objective is not None:
            # The flow's quantities cost no more than the solver's, are free of its rounding, and whole for whole data.
            polished = draft.with_best_quantities(problem, model.tours(solution))
            routes = start if polished is None else polished
    if infeasible:
        run.warn("No plan exists: the deliveries cannot be packed. Raise vehicles, vehicle_capacity or the supply.")
    bound = max((bound for bound in bounds if bound is not None and not infeasible), default=None)
    plan = None if routes is None else as_plan(problem, routes)
    return Proposal(plan, bound, {"root_bound": root, "subtour_cuts": len(cuts)}, infeasible)


def _root_cuts(problem: ClassicProblem, run: Run) -> tuple[list[tuple[int, list[int], int]], float | None]:
    """Solve the relaxation, forbid its subtours, and repeat: for at most half the time. Also returns its bound."""
    until = run.elapsed + run.remaining / 2
    relaxation = Formulation(problem, relaxed=True)
    relaxation.add_valid_inequalities()
    cuts, bound = [], None
    while run.elapsed < until:
        solution = relaxation.mip.solve(run, time_limit=math.inf if bound is None else until - run.elapsed)
        if solution.status != "optimal":
            break
        bound, found = solution.bound, list(relaxation.subtours(solution))
        for cut in found:
            relaxation.eliminate_subtour(*cut)
        cuts += found
        if not found:
            break
    return cuts, bound
