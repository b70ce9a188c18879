"""The referee: checks the routes, and plays the day in every scenario."""

from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy.special import pdtrc

from irplab.algorithms.statistics import estimate
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.models.fuel.plan import as_plan, read_plan
from irplab.models.fuel.problem import FuelProblem
from irplab.routing.cost_to_serve import of_routes
from irplab.routing.route import Route


def evaluate(problem: FuelProblem, plan: Document, samples: int | None, seed: int) -> Verdict:
    """Exact for the problem's own demand. With `samples`, the cost is that on so many fresh Poisson scenarios."""
    routes = read_plan(problem, plan)
    level = problem.opening + delivered(problem, routes)
    left, short = expected(problem, level)
    costs = {
        "vehicles": float(sum(problem.trucks[route.vehicle].fixed_cost for route in routes)),
        "loading": float(sum(problem.loading[route.vehicle] * route.load for route in routes)),
        "transport": problem.distance_cost * sum(route.length(problem) for route in routes),
        "holding": float(problem.holding @ left),
        "shortage": float(problem.shortage @ short),
    }
    violations = list(_violations(problem, routes))
    if samples is None:
        return Verdict(
            as_plan(problem, routes), costs, violations, details={"sites": _by_site(problem, routes, left, short)}
        )
    holding, shortage, (left, short) = _fresh_days(problem, level, samples, seed)
    fresh = costs | {"holding": float(holding.mean()), "shortage": float(shortage.mean())}
    details = {"planned_cost": sum(costs.values()), "samples": samples, "sites": _by_site(problem, routes, left, short)}
    return Verdict(as_plan(problem, routes), fresh, violations, [], estimate(holding + shortage).half_width, details)


def _by_site(problem: FuelProblem, routes: list[Route], left: np.ndarray, short: np.ndarray) -> list[Document]:
    def cost_of(route: Route) -> float:
        return problem.trucks[route.vehicle].fixed_cost + problem.distance_cost * route.length(problem)

    account = of_routes(problem, routes, cost_of)
    cost = account.cost + problem.holding * left + problem.shortage * short
    for route in routes:
        np.add.at(cost, route.tour, [problem.loading[route.vehicle] * stop.quantity for stop in route.stops])
    return account._replace(demand=problem.opening + account.delivered - left + short, lost=short, cost=cost).rows(
        problem
    )


def delivered(problem: FuelProblem, routes: list[Route]) -> np.ndarray:
    total = np.zeros(len(problem.sites))
    for route in routes:
        np.add.at(total, route.tour, [stop.quantity for stop in route.stops])
    return total


def expected(problem: FuelProblem, level: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return what each station has left and lacks at the end of the day, on average, if it starts with `level`."""
    if problem.scenarios is not None:
        demand, probability = problem.scenarios
        return probability @ (level - demand).clip(0), probability @ (demand - level).clip(0)

    def above(count: np.ndarray) -> np.ndarray:
        return np.where(count < 0, 1.0, pdtrc(count.clip(0), problem.rate))

    short = problem.rate * above(np.floor(level) - 1) - level * above(np.floor(level))
    return (level - problem.rate + short).clip(0), short.clip(0)


def _fresh_days(
    problem: FuelProblem, level: np.ndarray, samples: int, seed: int
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each day's holding and shortage cost, and what `expected` would for these days.

    The draws are apart from those of any `scenario_seed`.
    """
    totals = np.zeros((2, len(level)))
    batch, holding, shortage = max(10**6 // len(level), 1), [], []
    for number, start in enumerate(range(0, samples, batch), 1):
        closing = level - problem.draw(min(batch, samples - start), [seed, number]).demand
        holding.append(closing.clip(0) @ problem.holding)
        shortage.append((-closing).clip(0) @ problem.shortage)
        totals += closing.clip(0).sum(axis=0), (-closing).clip(0).sum(axis=0)
    return np.concatenate(holding), np.concatenate(shortage), totals / samples


def duration(problem: FuelProblem, route: Route) -> float:
    return float(problem.times[[0, *route.tour], [*route.tour, 0]].sum() + problem.service[route.tour].sum())


def _violations(problem: FuelProblem, routes: list[Route]) -> Iterator[str]:
    names = problem.sites.names
    if problem.vehicles is not None and len(routes) > problem.vehicles:
        yield f"The plan has {len(routes)} routes, but vehicles is {problem.vehicles}."
    for number, used in Counter(route.vehicle for route in routes).items():
        truck = problem.trucks[number]
        if truck.available is not None and used > truck.available:
            yield f"The plan uses {used} trucks of the type {truck.name!r}, but the fleet has {truck.available}."
    for site, visits in Counter(site for route in routes for site in route.tour).items():
        if visits > 1:
            yield f"{names[site]!r} is visited {visits} times, but may get one visit."
    for number, route in enumerate(routes, 1):
        truck, load = problem.trucks[route.vehicle], route.load
        if load > truck.compartments:
            yield f"Route {number} delivers {load:g} compartments, but a {truck.name!r} truck has {truck.compartments}."
        if (time := duration(problem, route)) > problem.max_duration * (1 + 1e-6):
            yield f"Route {number} takes {time:.6g}, above the max_duration of {problem.max_duration:g}."
        for site, quantity, *_ in route.stops:
            if site == 0:
                yield f"Route {number}: the depot {names[0]!r} is a stop. Every route starts and ends there anyway."
            elif quantity % 1 or quantity < 1:
                yield f"Route {number}: {names[site]!r} gets {quantity:g}, but a stop takes whole compartments, from 1."
            elif quantity > problem.room[site]:
                yield (
                    f"Route {number}: {names[site]!r} gets {quantity:g} compartments, but its capacity leaves room "
                    f"for {problem.room[site]}."
                )
