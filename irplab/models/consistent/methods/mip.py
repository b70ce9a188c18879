"""The method `mip`: the model of section 2.2.

Each customer has a first and a second delivery in every subperiod, either of which may be empty. That replaces the
conditions 2.25 and 2.26, and gives each interval between deliveries its own lost sales.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 2.
"""

from collections import defaultdict
from itertools import accumulate, combinations, permutations

from pulp import lpSum

from irplab.algorithms.mip import Expression, Mip, Solution
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.consistent.evaluate import evaluate
from irplab.models.consistent.methods.subproblem import best_schedule
from irplab.models.consistent.plan import as_plan
from irplab.models.consistent.problem import ConsistentProblem
from irplab.routing.route import Route, Stop


def mip(problem: ConsistentProblem, run: Run, gap: float) -> Proposal:
    model = Formulation(problem)
    with run.part(0.97):
        solution = model.mip.solve(run, gap=gap)
        run.cut_short |= run.over
    plans = []
    if solution.objective is not None:
        # The solver's tolerances, times a big M, could break a rule. The subproblem has no big M on its times.
        plans.append(best_schedule(problem, model.routes(solution)) or [])
    if solution.status != "optimal":
        with run.compiling():
            from irplab.models.consistent.methods.alns.search import compile_kernels, first_draft

        compile_kernels(run)
        plans.append(first_draft(problem).routes())
    best = min((as_plan(problem, routes) for routes in plans), key=lambda p: sum(evaluate(problem, p).costs.values()))
    return Proposal(best, solution.bound, {"objective": solution.objective})


class Formulation:
    """The names are the thesis's: x for arcs, y for visits, t for arrivals and q for quantities."""

    def __init__(self, problem: ConsistentProblem) -> None:
        self.problem, self.mip = problem, Mip()
        self.cost: list[Expression] = []
        self.x: dict[tuple[int, int], dict[tuple[int, int], Expression]] = {}  # by slot and vehicle, and then by arc
        self.trucks: dict[tuple[int, int], list[tuple[Expression, Expression, Expression]]] = defaultdict(
            list
        )  # y, t, q by site and slot
        self.t: dict[tuple[int, int, int], Expression] = {}
        for vehicle in range(problem.fleet):
            back: Expression = 0
            for slot in range(problem.slots):
                back = self._drive(slot, vehicle, back if slot % problem.subperiods else 0)
        for site in problem.sites.customers:
            self._keep_stock(site)
        self._number_vehicles()
        self.mip.minimise(lpSum(self.cost))

    def _drive(self, slot: int, vehicle: int, back: Expression) -> Expression:
        """Constraints 2.2 to 2.18 for one route. `back` is when the vehicle last returned, as is the result."""
        p, mip, M = self.problem, self.mip, self.problem.period_length
        opens, closes = p.windows[:, :, slot]
        sites = [i for i in p.sites.customers if opens[i] <= closes[i] and opens[0] <= closes[0]]
        arcs = [(i, j) for i, j in permutations([0, *sites], 2) if opens[i] + p.legs[i, j] <= closes[j] + 1e-9 * M]
        x = self.x[slot, vehicle] = {arc: mip.binary() for arc in arcs}
        self.cost += [p.distance_cost * p.distances[arc] * x[arc] for arc in arcs]
        y, t = {i: mip.binary() for i in [0, *sites]}, {i: mip.continuous(opens[i], closes[i]) for i in sites}
        q = {i: mip.continuous() for i in sites}
        for i in y:
            mip.add(lpSum(x[j, i] for j in y if (j, i) in x) == y[i])
            mip.add(lpSum(x[i, j] for j in y if (i, j) in x) == y[i])
        mip.add(lpSum(q.values()) <= p.useful_truck * y[0])

        leaves, returns = mip.continuous(high=M), mip.continuous(high=M)
        loading = p.loading_factor * lpSum(p.service[i] * y[i] for i in sites)
        mip.add(leaves >= opens[0] * y[0])
        mip.add(leaves >= p.ready[slot] * y[0] + loading)
        mip.add(leaves >= back + loading)
        mip.add(returns >= leaves)
        mip.add(returns <= M - (M - closes[0]) * y[0])
        for i, j in arcs:
            big = (closes[i] if i else M) + p.legs[i, j] - (opens[j] if j else 0)
            if big > 0:
                mip.add((t[j] if j else returns) >= (t[i] if i else leaves) + p.legs[i, j] - big * (1 - x[i, j]))
        for i in sites:
            mip.add(q[i] <= min(p.useful_truck, p.useful_storage[i]) * y[i])
            mip.add(y[i] <= y[0])
            self.trucks[i, slot].append((y[i], t[i], q[i]))
            self.t[slot, vehicle, i] = t[i]
        self._connect(x, y)
        return returns

    def _connect(self, x: dict[tuple[int, int], Expression], y: dict[int, Expression]) -> None:
        """The truck drops a token at each stop. Times alone bound less, and allow a subtour that takes no time."""
        tokens = {arc: self.mip.continuous() for arc in x if arc[1]}
        for arc, carried in tokens.items():
            self.mip.add(carried <= (len(y) - 1 - bool(arc[0])) * x[arc])
        for i in (i for i in y if i):
            self.mip.add(lpSum(tokens.get((j, i), 0) - tokens.get((i, j), 0) for j in y) == y[i])
        for i, j in x:
            if i and j and (j, i) in x:
                self.mip.add(x[i, j] + x[j, i] <= y[i])

    def _deliveries(self, site: int, slot: int) -> list[tuple[Expression, Expression, Expression]]:
        """Whether, when and how much, for the first and the second. An empty one may take any time of the slot."""
        p, mip, M = self.problem, self.mip, self.problem.slot_length
        trucks, start = self.trucks[site, slot], p.slot_start(slot)
        if not trucks:
            return []
        times = [mip.continuous(start, start + M) for _ in range(p.most_visits)]
        roles: list[list[Expression]] = [[] for _ in times]
        shares: list[list[Expression]] = [[] for _ in times]
        for y, t, q in trucks:
            parts = [(y, q)] if len(times) == 1 else [(mip.binary(), mip.continuous()) for _ in times]
            if len(times) > 1:
                mip.add(lpSum(role for role, _ in parts) == y)
                mip.add(lpSum(share for _, share in parts) == q)
            for n, (role, share) in enumerate(parts):
                mip.add(share <= min(p.useful_truck, p.useful_storage[site]) * role)
                mip.add(times[n] - t <= M * (1 - role))
                mip.add(t - times[n] <= M * (1 - role))
                roles[n].append(role)
                shares[n].append(share)
        made = [lpSum(each) for each in roles]
        mip.add(made[0] <= 1)
        if len(times) > 1:
            mip.add(made[1] <= made[0])
            mip.add(times[1] >= times[0])
            mip.add(times[1] - times[0] <= M * made[1])
        return list(zip(made, times, map(lpSum, shares), strict=True))

    def _keep_stock(self, site: int) -> None:
        """Constraints 2.15, 2.16 and 2.19 to 2.32."""
        p, mip = self.problem, self.mip
        full, stock, visited = p.useful_storage[site], p.opening[site], []
        lost: list[list[Expression]] = []  # by slot
        # The latest arrival is written as the earliest plus a spread, which is never negative.
        earliest, spread = ([mip.continuous() for _ in range(p.subperiods)] for _ in range(2))
        for slot, demand in enumerate(p.demand[site]):
            clock, r, deliveries = p.slot_start(slot), slot % p.subperiods, self._deliveries(site, slot)
            visited.append(deliveries[0][0] if deliveries else 0)
            lost.append([])
            for _, time, quantity in deliveries:
                stock = self._sell(site, stock, demand, (time - clock) / p.slot_length, lost[-1]) + quantity
                mip.add(stock <= full)
                mip.add(time >= earliest[r])
                mip.add(time <= earliest[r] + spread[r])
                clock = time
            if p.order_up_to and deliveries:
                mip.add(stock >= full * visited[-1])
            stock = self._sell(
                site, stock, demand, (p.slot_start(slot) + p.slot_length - clock) / p.slot_length, lost[-1]
            )
        run_down = mip.continuous()
        mip.add(run_down >= p.opening[site] - stock)
        self.cost += [p.consistency_cost * lpSum(spread), p.shortage_cost * (lpSum(lost) + run_down)]
        self._tighten(site, visited, [*map(lpSum, lost), run_down])

    def _sell(
        self, site: int, stock: Expression, demand: float, share: Expression, losses: list[Expression]
    ) -> Expression:
        """Return the stock after a share of a subperiod."""
        left, lost = self.mip.continuous(), self.mip.continuous(high=demand)
        self.mip.add(left == stock - demand * share + lost)
        self.mip.add(lost <= demand * share)
        if self.problem.order_up_to:  # or it could pretend to lose sales, so that less fills the customer
            dry = self.mip.binary()
            self.mip.add(lost <= demand * dry)
            self.mip.add(left <= self.problem.useful_storage[site] * (1 - dry))
        losses.append(lost)
        return left

    def _tighten(self, site: int, visited: list[Expression], lost: list[Expression]) -> None:
        """Ours: slots without a visit lose what a full stock cannot cover. The opening stock is due at the end."""
        p = self.problem
        before = [0, *accumulate([*p.demand[site], p.opening[site]])]
        for first, end in combinations(range(p.slots + 2), 2):
            short = before[end] - before[first] - (p.useful_storage[site] if first else p.opening[site])
            if short > 0 and end - first <= 8:
                self.mip.add(lpSum(lost[first:end]) >= short * (1 - lpSum(visited[first:end])))

    def _number_vehicles(self) -> None:
        """Vehicles are alike, so the busier one of a period gets the lower number."""
        p = self.problem
        for first in range(0, p.slots, p.subperiods):
            day = range(first, first + p.subperiods)
            arcs = [lpSum(x for slot in day for x in self.x[slot, k].values()) for k in range(p.fleet)]
            for k in range(1, p.fleet):
                self.mip.add(arcs[k] <= arcs[k - 1])

    def routes(self, solution: Solution) -> list[Route]:
        """Return a solution's routes with their arrivals. The quantities are left to the subproblem."""
        routes = []
        for (slot, vehicle), x in sorted(self.x.items()):
            following, stops = {i: j for (i, j), used in x.items() if solution[used] > 0.5}, []
            site = following.get(0, 0)
            while site:
                stops.append(Stop(site, 0.0, solution[self.t[slot, vehicle, site]]))
                site = following[site]
            routes += [Route(slot, vehicle, stops)] * bool(stops)
        return routes
