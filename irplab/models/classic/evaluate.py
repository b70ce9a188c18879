"""The referee: plays a plan period by period."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from irplab.core.errors import shortened
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.models.classic.plan import as_plan, read_plan
from irplab.models.classic.problem import ClassicProblem
from irplab.routing.cost_to_serve import of_routes
from irplab.routing.plans import fleet_faults
from irplab.routing.route import Route, by_slot


class Stocks(NamedTuple):
    """Each by period and site."""

    opening: np.ndarray
    delivered: np.ndarray  # after the deliveries, before production and demand
    closing: np.ndarray


def evaluate(problem: ClassicProblem, plan: Document) -> Verdict:
    routes = read_plan(problem, plan)
    stocks = replay(problem, routes)
    held = stocks.closing.clip(0).sum(axis=0) + problem.charge_opening_stock * problem.opening
    costs = {
        "transport": problem.distance_cost * sum(route.length(problem) for route in routes),
        "customer_holding": float(problem.holding[1:] @ held[1:]),
        "depot_holding": float(problem.holding[0] * held[0]),
    }
    violations = shortened([*_route_violations(problem, routes, stocks), *_stock_violations(problem, stocks)])
    warnings = list(_warnings(problem, plan, costs, stocks))
    account = of_routes(problem, routes, lambda route: problem.distance_cost * route.length(problem))
    # Nothing may be short here. In a plan that breaks that rule, `lost` is the deepest backlog.
    short = -stocks.closing.min(axis=0).clip(None, 0)
    account = account._replace(
        demand=problem.demand.sum(axis=1),
        lost=short * (short > _slack(problem)),
        cost=account.cost + problem.holding * held,
    )
    return Verdict(as_plan(problem, routes), costs, violations, warnings, details={"sites": account.rows(problem)})


def replay(problem: ClassicProblem, routes: list[Route]) -> Stocks:
    moved = np.zeros((problem.periods, len(problem.sites)))
    for route in routes:
        for site, quantity, *_ in route.stops:
            moved[route.slot, site] += quantity
            moved[route.slot, 0] -= quantity
    change = -problem.demand.T
    change[:, 0] = problem.production
    closing = problem.opening + (moved + change).cumsum(axis=0)
    opening = np.vstack([problem.opening, closing[:-1]])
    return Stocks(opening, opening + moved, closing)


def _slack(problem: ClassicProblem) -> float:
    """Return the tolerance for rounding, here and in a solver."""
    return 1e-8 * float(problem.demand.sum() or problem.truck)


def _route_violations(problem: ClassicProblem, routes: list[Route], stocks: Stocks) -> Iterator[str]:
    names, slack = problem.sites.names, _slack(problem)
    for slot, same_period in by_slot(routes).items():
        if len(same_period) > problem.vehicles:
            yield f"Period {slot + 1} has {len(same_period)} routes, but vehicles is {problem.vehicles}."
        else:
            yield from (f"Period {slot + 1}: {fault}" for fault in fleet_faults(same_period, problem.vehicles))
    for (period, site), count in Counter((r.slot + 1, site) for r in routes for site in r.tour).items():
        after, full = stocks.delivered[period - 1, site], problem.highest[site]
        if site == 0:
            yield f"Period {period}: the depot {names[0]!r} is a stop. Every route starts and ends there anyway."
        elif count > 1:
            yield f"Period {period}: {names[site]!r} is visited {count} times, but may get one visit a period."
        elif after > full + slack:
            yield f"Period {period}: the delivery takes {names[site]!r} to {after:.9g}, above its capacity of {full:g}."
        elif problem.order_up_to and after < full - slack:
            yield (
                f"Period {period}: the delivery takes {names[site]!r} to {after:.9g}, but under order-up-to it must "
                f"fill its capacity of {full:g}."
            )
    for route in routes:
        if route.load > problem.truck + slack:
            yield (
                f"Period {route.slot + 1}: the route that starts with {names[route.tour[0]]!r} carries "
                f"{route.load:.9g}, above the vehicle_capacity of {problem.truck:g}."
            )
        for site, quantity, *_ in route.stops:
            if quantity < 0:
                yield f"Period {route.slot + 1}: the quantity for {names[site]!r} is {quantity:g}, which is negative."


def _stock_violations(problem: ClassicProblem, stocks: Stocks) -> Iterator[str]:
    """Yield each site's first violation. The later ones follow from it."""
    slack = _slack(problem)
    early = np.flatnonzero(stocks.delivered[:, 0] < -slack)
    if early.size and not problem.ship_same_period and not problem.depot_has_enough:
        t = early[0]
        yield (
            f"Period {t + 1} ships {stocks.opening[t, 0] - stocks.delivered[t, 0]:.9g}, but the depot opens with "
            f"{stocks.opening[t, 0]:.9g}, and ship_same_period is false."
        )
    short = stocks.closing < problem.lowest - slack
    short[:, 0] &= not problem.depot_has_enough
    for site in np.flatnonzero(short.any(axis=0)):
        t, who = short[:, site].argmax(), "" if site else "the depot "
        yield (
            f"Period {t + 1}: {who}{problem.sites.names[site]!r} runs out. Its stock closes at "
            f"{stocks.closing[t, site]:.9g}, below the minimum of {problem.lowest[site]:g}."
        )


def _warnings(problem: ClassicProblem, plan: Document, costs: dict[str, float], stocks: Stocks) -> Iterator[str]:
    stated, cost = plan.get("stated_cost"), sum(costs.values())
    if isinstance(stated, float) and abs(stated - cost) > 0.0051:
        yield f"The solution file states a cost of {stated:.2f}, but its plan costs {cost:.2f}."
    peak, capacity = stocks.closing[:, 0].max(), problem.column("capacity")[0]
    if peak > capacity and not problem.depot_has_enough:
        yield f"The depot's stock reaches {peak:g}. Its capacity of {capacity:g} is no rule in this model."
