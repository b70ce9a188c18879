"""The must-go and may-go rule of practice: once a vehicle leaves, it also fills neighbours whose detour is worth it.

It is the yardstick for the default, so it gets the same forecast, the same search for its routes, and the same tuning
of its price of lost demand. It looks at today's routes only.

References
----------
Mes, Schutten and Pérez Rivera, "Inventory routing for dynamic waste collection".
Dror and Ball, "Inventory/routing: Reduction from an annual to a short-period problem".
"""

import numpy as np

from irplab.core.inputs import Document
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Corrections, Estimates, usual_drop
from irplab.models.daily.methods.fill_up import demand_until_next_chance, expected_shortage, fill_options, levels
from irplab.models.daily.methods.loading import CostToGo, load_routes
from irplab.models.daily.methods.planner import Budget, Effort, Planner, due_before_holiday
from irplab.models.daily.methods.search import search
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem

MUST_GO = 0.01  # the risk of running out from which a site can call a vehicle out
PRIZES = (1.0, 0.6, 1.5, 0.3)  # to try, the likeliest first
POWER = 2.5  # the prize grows with this power of the room in a tank


class TopUp(Planner):
    """The policy of the method `top-up`.

    A site is a must-go if it may run out before its next open day, or before `early` open days after that. Its visit
    earns the sales at risk. Every other site is a may-go. Filling it earns up to `prize` times a usual visit's cost,
    and less the fuller it is. Without a must-go, or if all prizes together do not pay for a trip, nobody drives.
    """

    kind = "top-up"
    days_ahead = 14

    def __init__(
        self, problem: DailyProblem, effort: Effort, prize: float, early: int, corrections: Corrections | None = None
    ) -> None:
        super().__init__(problem, effort, corrections)
        self.prize, self.early = prize, early

    def settings(self) -> Document:
        return {"prize": self.prize, "early": self.early}

    def plan(self, morning: Morning, clients: Clients, estimates: Estimates, budget: Budget) -> Decision:
        items = clients.items
        needs = demand_until_next_chance(items.demand, items.is_open, self.early)
        must_go = ((needs > items.stock[:, None] * (1 + 1e-9)).mean(axis=1) > MUST_GO) & items.is_open[:, 0]
        drop, room = usual_drop(items, estimates.visit, fill=1), items.top - items.stock
        must_go |= (items.holding < 0) & (room >= drop)
        if not (must_go.any() or clients.shipments.allowed[:, 0].any()):
            return Decision([])

        # Where holding is expensive, a tank counts as full with the economic order quantity on top of what it needs.
        top = np.where((drop < items.most) & (items.holding > 0), needs[:, needs.shape[1] // 2] + drop, items.top)
        top = np.minimum(np.maximum(top, items.stock + items.least), items.top)
        stocks = levels(clients, top)
        emptiness = (np.minimum(top - items.stock, items.most) / drop).clip(0.01, 2.0)
        worth = self.prize * (estimates.visit / drop + estimates.unit) * emptiness ** (POWER - 1)
        curves = CostToGo(
            stocks, estimates.shortage[:, None] * expected_shortage(needs, stocks) - worth[:, None] * stocks
        )
        everybody = np.ones(len(clients.site), bool)
        options = fill_options(clients, curves, everybody, required=due_before_holiday(morning, clients))
        return Decision(load_routes(morning, clients, curves, search(morning, clients, estimates, options, budget)))
