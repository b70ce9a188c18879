"""The methods `order-up-to` and `chance`: section 4.4.1 of the thesis.

Each customer orders by a rule of its own, blind to where the trucks go. It orders once its stock may not last the day:
either a full store, or enough for one to three days at the service level. The routes then follow from the orders.

References
----------
Alarcón Ortega, "The management of time in Inventory Routing Problems", chapter 4.
"""

import numpy as np

from irplab.models.intraday.decision import Decision, Planner
from irplab.models.intraday.methods.dispatch.router import Router
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.problem import IntradayProblem

NAMES = ("CC1", "CC2", "CC3", "OU")  # from the smallest deliveries to the largest
CC1, CC2, CC3, OU = range(4)


class Rules:
    """The reorder points and levels of all four rules."""

    def __init__(self, outlook: Outlook) -> None:
        storage, covers = outlook.problem.storage[:, None], [outlook.cover(days) for days in (1, 2, 3)]
        self.outlook, self.sites = outlook, np.arange(len(storage))
        self.levels = np.minimum([*covers, np.full(covers[0].shape, np.inf)], storage)
        # Equation 4.3 orders below its point, and equation 4.5 at its point too.
        self.points = np.array([covers[0][..., 0]] * 3 + [np.nextafter(outlook.demand.mean.sum(axis=2), -np.inf)])

    def due(self, rules: np.ndarray | int, stocks: np.ndarray, period: int) -> np.ndarray:
        return stocks <= self.points[rules, period, self.sites]

    def orders(self, rules: np.ndarray | int, stocks: np.ndarray, period: int, due: np.ndarray) -> np.ndarray:
        """Return the orders by site and subperiod of delivery."""
        wanted = self.levels[rules, period, self.sites] - stocks[:, None]
        earliest = wanted[self.sites, self.outlook.first[period], None]
        # A truck that comes late is not to come empty.
        return np.where(wanted > 0, wanted, earliest) * (due[:, None] & (earliest > 0))


def _by_rule(outlook: Outlook, seed: int, rule: int, iterations: int, local_search: bool) -> Planner:
    rules, router = Rules(outlook), Router(outlook, seed, local_search)

    def plan(stocks: np.ndarray, period: int) -> Decision:
        orders = rules.orders(rule, stocks, period, rules.due(rule, stocks, period))
        return router.decision(router.dispatch(period, orders, iterations))

    return plan


def order_up_to(problem: IntradayProblem, seed: int, iterations: int, local_search: bool) -> Planner:
    return _by_rule(Outlook(problem), seed, OU, iterations, local_search)


def chance(
    problem: IntradayProblem, seed: int, cover: int, iterations: int, local_search: bool, as_printed: bool = False
) -> Planner:
    return _by_rule(Outlook(problem, as_printed=as_printed), seed, cover - 1, iterations, local_search)
