"""What each customer costs. Its own holding and shortage are plain, but a route's cost must be shared by some rule.

Ours is the stand-alone cost method: each stop bears a part in proportion to the distance of a direct trip to it.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from irplab.core.inputs import Document
from irplab.core.problem import Problem
from irplab.routing.route import Route


class Account(NamedTuple):
    """Totals by site, or by tank where a site has several."""

    demand: np.ndarray
    lost: np.ndarray
    visits: np.ndarray
    delivered: np.ndarray
    cost: np.ndarray

    @classmethod
    def empty(cls, count: int) -> "Account":
        return cls(*np.zeros((len(cls._fields), count)))

    def row(self, place: int) -> Document:
        """Return one site's figures, as `details["sites"]` has them."""
        demand, lost, visits, delivered, cost = (float(values[place]) + 0.0 for values in self)
        served = {"demand": demand, "lost": lost, "fill_rate": 1 - lost / demand if demand else 1.0}
        return served | {"visits": visits, "delivered": delivered, "cost": cost}

    def rows(self, problem: Problem) -> list[Document]:
        """Return a row for each customer."""
        return [{"site": problem.sites.names[site]} | self.row(site) for site in problem.sites.customers]


def shares(problem: Problem, tour: Sequence[int], depot: int = 0) -> np.ndarray:
    """Return the part of a route's cost that each stop bears."""
    direct = problem.distance(depot, list(tour)) + problem.distance(list(tour), depot)
    return direct / direct.sum() if direct.sum() > 0 else np.full(len(tour), 1 / len(tour))


def of_routes(problem: Problem, routes: Iterable[Route], cost_of: Callable[[Route], float]) -> Account:
    """Return the visits, the quantities and the shares of the routes' costs. The rest is for the model to add."""
    account = Account.empty(len(problem.sites))
    for route in (route for route in routes if route.stops):
        account.visits[route.tour] += 1
        np.add.at(account.delivered, route.tour, np.nan_to_num([stop.quantity for stop in route.stops]))
        np.add.at(account.cost, route.tour, cost_of(route) * shares(problem, route.tour))
    return account
