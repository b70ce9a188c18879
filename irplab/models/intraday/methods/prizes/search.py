"""Each morning: ask the stores what a visit is worth, and find the routes that gain most after paying for the way."""

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.models.intraday.decision import Decision, Planner
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.methods.prizes.routes import Routes, anneal
from irplab.models.intraday.methods.prizes.timing import LABEL, Market, route_cost, unit_price
from irplab.models.intraday.methods.prizes.worth import VisitOptions, Worth
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.route import Route, Stop

HOT, COLD = 0.5, 0.02  # temperatures, as shares of what a visit costs
MOVES = 40  # for each store that is open
NEIGHBOURS = 4
LEVELS = 101  # of stock in a store's dynamic program


def visit_costs(problem: IntradayProblem) -> np.ndarray:
    """Return, by site, a guess of what a visit adds to a later day's driving: the mean way to its nearest sites."""
    both_ways = problem.distance_cost * (problem.distances + problem.distances.T) / 2
    if len(problem.sites.customers) == 1:
        return 2 * both_ways[0]
    return np.sort(both_ways, axis=1)[:, 1 : 1 + NEIGHBOURS].mean(axis=1)


def planner(problem: IntradayProblem, seed: int, moves: int | None) -> Planner:
    outlook, costs = Outlook(problem), visit_costs(problem)
    worth, visit = Worth(outlook, costs, LEVELS), costs[1:].mean()
    labels = np.zeros(len(problem.sites) * (outlook.parts + 20), LABEL)

    def plan(stocks: np.ndarray, period: int) -> Decision:
        if not len(stores := np.flatnonzero(outlook.open[period])):
            return []
        offers = worth.offers(stocks, period)
        market = _market(outlook, offers, period)
        near = stores[np.argsort(problem.distances[np.ix_(stores, stores)], axis=1, kind="stable")]
        start = _first_routes(problem, market, period, labels)
        draft, kept, best = (Routes(*map(np.copy, start)) for _ in range(3))
        temperatures = visit * HOT * (COLD / HOT) ** np.linspace(0, 1, moves or MOVES * len(stores))
        anneal(market, near, (draft, kept, best), labels, temperatures, seed)
        driven = [route[:size] for route, size in zip(best.stops, best.sizes, strict=True) if size]
        return [Route(0, vehicle, _stops(market, offers, route, labels)) for vehicle, route in enumerate(driven)]

    # Compile now, with the clock stopped.
    market, nobody = _market(outlook, worth.offers(problem.opening, 0), 0), np.zeros(0, np.int64)
    drafts = (_first_routes(problem, market, 0, labels),) * 3
    compile_for(anneal, market, nobody[None], drafts, labels, np.zeros(0), seed)
    compile_for(route_cost, market, nobody, labels)
    compile_for(unit_price, market, nobody)
    return plan


def _market(outlook: Outlook, offers: VisitOptions, period: int) -> Market:
    problem = outlook.problem
    opens, closes = np.array(problem.hours[:, period])
    starts = np.append(problem.origin + outlook.part_length * np.arange(outlook.parts), np.inf)
    loads = (offers.quantities * outlook.allowed[period]).max(axis=2)
    driving = problem.distance_cost * problem.distances
    return Market(driving, np.array(problem.legs), opens, closes, starts, offers.gains, loads, float(problem.truck))


def _first_routes(problem: IntradayProblem, market: Market, period: int, labels: np.ndarray) -> Routes:
    """Return routes only for the stores that can be reached only by way of others. No single insertion finds those."""
    shape = (problem.fleet, len(problem.sites))
    routes, vehicle = Routes(np.zeros(shape, np.int64), np.zeros(problem.fleet, np.int64), np.zeros(problem.fleet)), 0
    for way in sorted(problem.ways[period].tours.values(), key=len, reverse=True):
        cost, _ = route_cost(market, np.array(way, np.int64), labels)
        if cost < 0 and vehicle < problem.fleet and not np.isin(way, routes.stops).any():
            routes.stops[vehicle, : len(way)], routes.sizes[vehicle], routes.costs[vehicle] = way, len(way), cost
            vehicle += 1
    return routes


def _stops(market: Market, offers: VisitOptions, route: np.ndarray, labels: np.ndarray) -> list[Stop]:
    chosen = [route_cost(market, route, labels)[1]]
    while len(chosen) < len(route):
        chosen.insert(0, labels[chosen[0]]["before"])
    times, parts, price = labels[chosen]["time"], labels[chosen]["part"], unit_price(market, route)
    quantities = np.minimum(offers.quantities[price, route, parts], market.loads[price, route])
    if price:  # the room that is left goes to those who would take more at the next lower price
        more = np.maximum(offers.quantities[price - 1, route, parts] - quantities, 0)
        quantities += more * min(1, (market.truck - quantities.sum()) / (more.sum() or 1))
    return list(map(Stop, route.tolist(), quantities.tolist(), times.tolist(), parts.tolist()))
