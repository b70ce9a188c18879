"""The plainest rule of practice: visit who may run out before the next chance, fill up, and route well.

References
----------
Silver, Pyke and Thomas, "Inventory and Production Management in Supply Chains".
"""

from irplab.core.inputs import Document
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.fill_up import demand_until_next_chance, expected_shortage, fill_options, levels
from irplab.models.daily.methods.loading import CostToGo, load_routes
from irplab.models.daily.methods.planner import Budget, Effort, Planner
from irplab.models.daily.methods.search import search
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem

RISKS = (0.05, 0.2, 0.01, 0.5, 0.002, 0.9)  # to try, the likeliest first
EARLY = (0, 1)


class ReorderPoint(Planner):
    """The policy of the method `reorder-point`.

    A site is due if its chance of running out before its next open day is above `risk`. With `early`, it must last
    that many open days longer, which helps where the fleet cannot serve all who are due at once.
    """

    kind = "reorder-point"
    days_ahead = 14

    def __init__(self, problem: DailyProblem, effort: Effort, risk: float, early: int) -> None:
        super().__init__(problem, effort)
        self.risk, self.early = risk, early

    def settings(self) -> Document:
        return {"risk": self.risk, "early": self.early}

    def plan(self, morning: Morning, clients: Clients, estimates: Estimates, budget: Budget) -> Decision:
        items = clients.items
        needs = demand_until_next_chance(items.demand, items.is_open, self.early)
        is_low = (needs > items.stock[:, None] * (1 + 1e-9)).mean(axis=1) > self.risk
        due = clients.total(is_low & items.is_open[:, 0]) > 0

        # If a vehicle cannot fill everybody, the units that prevent a shortage go first.
        stocks = levels(clients, items.top)
        worth = estimates.visit / items.most + estimates.unit  # a unit today spares that much of a later delivery
        costs = estimates.shortage[:, None] * expected_shortage(needs, stocks) - worth[:, None] * stocks
        curves = CostToGo(stocks, costs)
        options = fill_options(clients, curves, may_go=clients.with_whole_sites(due), required=due)
        found = search(morning, clients, estimates, options, budget)
        return Decision(load_routes(morning, clients, curves, found))
