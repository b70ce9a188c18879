"""The referee: replays each customer's consumption in continuous time."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from irplab.core.errors import shortened
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.models.consistent.plan import Visit, as_plan, read_plan, visits_by_site
from irplab.models.consistent.problem import ConsistentProblem
from irplab.models.consistent.rules import SLACK, route_violations, when
from irplab.routing.cost_to_serve import of_routes
from irplab.routing.route import Route


@dataclass
class Shelf:
    """One customer's stock as time passes."""

    stock: float
    clock: float = 0.0  # from the start of the horizon
    curve: list[tuple[float, float]] = field(default_factory=list)  # its corners: clock and stock
    filled: list[float] = field(default_factory=list)  # the stock after each delivery
    closing: list[float] = field(default_factory=list)  # by slot
    lost: list[float] = field(default_factory=list)  # by slot

    def sell(self, rate: float, until: float) -> None:
        wanted = rate * max(0.0, until - self.clock)
        self.curve.append((self.clock, self.stock))
        if wanted > self.stock:
            self.curve.append((self.clock + self.stock / rate, 0.0))
            self.lost[-1] += wanted - self.stock
        self.clock, self.stock = max(self.clock, until), max(0.0, self.stock - wanted)
        self.curve.append((self.clock, self.stock))


def replay(problem: ConsistentProblem, site: int, visits: list[Visit]) -> Shelf:
    """Play a customer's visits under the mean demand. A visit without a quantity fills the customer."""
    shelf, by_slot = Shelf(float(problem.opening[site])), defaultdict(list)
    for visit in visits:
        by_slot[visit.slot].append(visit)
    for slot, demand in enumerate(problem.demand[site].tolist()):
        rate, midnight = demand / problem.slot_length, slot // problem.subperiods * problem.period_length
        end = (slot + 1) * problem.slot_length
        shelf.lost.append(0.0)
        for visit in by_slot[slot]:
            shelf.sell(rate, min(midnight + visit.arrival, end))
            given = not math.isnan(visit.quantity)
            shelf.stock = shelf.stock + max(0.0, visit.quantity) if given else float(problem.storage[site])
            if problem.random_demand:  # there, what does not fit stays on the truck
                shelf.stock = min(shelf.stock, float(problem.storage[site]))
            shelf.filled.append(shelf.stock)
        shelf.sell(rate, end)
        shelf.closing.append(shelf.stock)
    return shelf


def shelves(problem: ConsistentProblem, routes: list[Route]) -> dict[int, Shelf]:
    visits = visits_by_site(routes)
    return {site: replay(problem, site, visits[site]) for site in problem.sites.customers}


def spread(problem: ConsistentProblem, visits: list[Visit]) -> float:
    """Return a customer's latest less its earliest arrival, added over the subperiods."""
    arrivals = defaultdict(list)
    for visit in visits:
        arrivals[visit.slot % problem.subperiods].append(visit.arrival)
    return sum(max(times) - min(times) for times in arrivals.values())


def fixed_costs(problem: ConsistentProblem, routes: list[Route]) -> dict[str, float]:
    """Return the parts that do not depend on the demand."""
    spreads = [spread(problem, visits) for visits in visits_by_site(routes).values()]
    return {
        "transport": problem.distance_cost * sum(route.length(problem) for route in routes),
        "consistency": problem.consistency_cost * sum(spreads),
    }


def evaluate(problem: ConsistentProblem, plan: Document) -> Verdict:
    routes = read_plan(problem, plan)
    found, visits = shelves(problem, routes), visits_by_site(routes)
    lost = sum(sum(shelf.lost) for shelf in found.values())
    run_down = sum(max(0.0, float(problem.opening[site]) - shelf.stock) for site, shelf in found.items())
    costs = {"shortage": problem.shortage_cost * lost, "closing_stock": problem.shortage_cost * run_down}
    violations = list(route_violations(problem, routes))
    for site, shelf in found.items():
        violations += _stock_violations(problem, site, visits[site], shelf)
    return Verdict(
        as_plan(problem, routes),
        fixed_costs(problem, routes) | costs,
        shortened(violations),
        details={"sites": _by_site(problem, routes, found)},
    )


def _by_site(problem: ConsistentProblem, routes: list[Route], found: dict[int, Shelf]) -> list[Document]:
    account = of_routes(problem, routes, lambda route: problem.distance_cost * route.length(problem))
    visits = visits_by_site(routes)
    for site, shelf in found.items():
        demand, lost, fall = problem.demand[site].sum(), sum(shelf.lost), problem.opening[site] - shelf.stock
        account.demand[site], account.lost[site] = demand, lost
        account.delivered[site] = demand - lost - fall if visits[site] else 0
        account.cost[site] += problem.consistency_cost * spread(problem, visits[site])
        account.cost[site] += problem.shortage_cost * (lost + max(fall, 0))
    return account.rows(problem)


def _stock_violations(problem: ConsistentProblem, site: int, visits: list[Visit], shelf: Shelf) -> Iterator[str]:
    name, full = problem.sites.names[site], problem.storage[site]
    slack, last = SLACK * max(full, problem.demand[site].max()), {visit.slot: visit for visit in visits}
    for visit, level in zip(visits, shelf.filled, strict=True):
        start = f"{when(problem, visit.slot)}: the delivery at {visit.arrival:.9g} takes {name!r} to {level:.9g}"
        if level > full + slack:
            yield f"{start}, above its capacity of {full:g}."
        elif problem.order_up_to and visit is last[visit.slot] and level < full - slack:
            yield f"{start}, but under order-up-to it must fill its capacity of {full:g}."
