"""The set packing: choose routes, so that no station is on two and the fleet suffices."""

from collections import Counter, defaultdict
from collections.abc import Iterable

import highspy
import numpy as np
from pulp import lpSum

from irplab.algorithms.mip import Expression, Mip
from irplab.core.run import Run
from irplab.models.fuel.methods.routes.listing import Prices
from irplab.models.fuel.methods.two_stage import TwoStageProgram
from irplab.routing.route import Route


class Packing:
    """Its rows are all trucks together (in the depot's place), each station, and each type of truck."""

    def __init__(self, program: TwoStageProgram) -> None:
        self.program, self.sites = program, len(program.problem.sites)
        self.limits = np.array([program.vehicles, *[1] * (self.sites - 1), *program.available], float)
        self.costs: dict[Route, float] = {}
        # The relaxation is solved again after each few new routes, so it stays in one HiGHS that remembers its basis.
        self.relaxation = highspy.Highs()
        self.relaxation.setOptionValue("output_flag", False)
        for limit in self.limits:
            self.relaxation.addRow(-np.inf, limit, 0, [], [])

    def rows(self, route: Route) -> list[int]:
        return [0, *route.tour, self.sites + route.vehicle]

    def add(self, routes: Iterable[Route]) -> int:
        """Returns how many were new."""
        before = len(self.costs)
        for route in routes:
            if route not in self.costs:
                self.costs[route], rows = self.program.route_cost(route), self.rows(route)
                self.relaxation.addCol(self.costs[route], 0, np.inf, len(rows), rows, np.ones(len(rows)))
        return len(self.costs) - before

    def prices(self) -> tuple[Prices, float]:
        """Return the relaxation's duals, and what a plan would cost if its routes had no reduced cost."""
        price = np.zeros(len(self.limits))
        if self.costs:
            self.relaxation.run()
            price = (-np.array(self.relaxation.getSolution().row_dual)).clip(0)
        return Prices(price[: self.sites], price[0] + price[self.sites :]), self.program.idle_cost - price @ self.limits

    def shares(self) -> dict[Route, float]:
        """Return how much the relaxation uses each route."""
        return dict(zip(self.costs, self.relaxation.getSolution().col_value, strict=False))

    def insist_on(self, route: Route) -> None:
        self.relaxation.changeColBounds(list(self.costs).index(route), 1, 1)

    def rounded(self) -> list[Route]:
        """Return a quick plan: take the routes that the relaxation uses most, and then the cheapest, while they fit."""
        shares = self.shares()
        taken: Counter[int] = Counter()
        chosen = []
        for route in sorted(self.costs, key=lambda route: (-shares.get(route, 0), self.costs[route])):
            if self.costs[route] < 0 and all(taken[row] < self.limits[row] for row in self.rows(route)):
                taken.update(self.rows(route))
                chosen.append(route)
        return chosen

    def best(
        self, routes: Iterable[Route], start: list[Route], run: Run, time_limit: float, gap: float
    ) -> tuple[list[Route], float | None]:
        """Return the best choice among `routes` and `start`, and a bound for plans that are made of those."""
        mip = Mip()
        chosen = {route: mip.binary() for route in dict.fromkeys([*start, *routes])}
        users: dict[int, list[Expression]] = defaultdict(list)
        for route, variable in chosen.items():
            for row in self.rows(route):
                users[row].append(variable)
        for row, variables in users.items():
            mip.add(lpSum(variables) <= self.limits[row])
        # As a variable, the constant counts in the solver's relative gap.
        idle = mip.continuous(self.program.idle_cost, self.program.idle_cost)
        mip.minimise(idle + lpSum(self.program.route_cost(route) * variable for route, variable in chosen.items()))
        point = {idle: self.program.idle_cost} | {chosen[route]: 1.0 for route in start}
        solution = mip.solve(run, time_limit=time_limit, gap=gap, start=point)
        return [route for route, variable in chosen.items() if solution[variable] > 0.5], solution.bound
