"""From one morning's clients and their options to today's routes."""

import math
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Estimates
from irplab.models.daily.methods.planner import Budget
from irplab.models.daily.methods.search.anneal import anneal
from irplab.models.daily.methods.search.arrays import POSITION, RouteCache, SearchData, Solution
from irplab.models.daily.methods.search.data import LAST_DAY, VisitOptions, for_today, make_data, spread_fixed_costs
from irplab.models.daily.methods.search.recreate import INSERTION, MOST_INSERTIONS, NONE, Insertions
from irplab.models.daily.methods.search.routes import PlannedRoute, empty_solution, planned_routes
from irplab.models.daily.policy import Morning
from irplab.models.daily.problem import DailyProblem

HOT, COLD = 5.0, 0.05  # temperatures, as shares of what a visit costs
WARM = 2.0  # to start with where only today's routes are searched
POLISH = 0.5  # the further iterations for today's routes alone, as a share
PACKING = 15  # times the iterations, that today's routes get on top where no load can be cut
FIRM_AT = 0.7  # the share of the search after which today's vehicles cost their whole fixed cost
UNSURE = 0.2  # for each day further ahead, the part of the spread fixed cost that stays spread to the end
CHUNK = 500  # iterations between two looks at the clock


class SearchResult(NamedTuple):
    """What a search has found."""

    option: np.ndarray  # by client
    today: list[PlannedRoute]
    allowance: np.ndarray  # by depot and product, the most that may leave today if the later days are to get theirs
    later: list[PlannedRoute]


def usual_iterations(clients: int) -> int:
    """Return the length of a full search."""
    return int(np.clip(400 * clients, 4000, 14_000 + 20 * clients))


def search(
    morning: Morning, clients: Clients, estimates: Estimates, options: VisitOptions, budget: Budget
) -> SearchResult:
    """Search all days of the options. Then today's routes, which alone are driven, get some more care."""
    problem, days = morning.problem, options.drops.shape[2]
    data = make_data(problem, morning.state.period, clients, estimates, options)
    if not len(data.active):
        return SearchResult(np.zeros(len(clients.site), int), [], data.supply[:, :, 0], [])
    count = len(data.active)
    iterations = budget.iterations(usual_iterations(count))
    # Among few clients, each bears a real part of the way out and back.
    stop = estimates.stop[data.active] + 0.5 * estimates.own_trip[data.active] / count
    annealer = _Annealer(budget, float(stop.mean()), _spread_share(estimates) if problem.has_clock else 0.0)

    hot, warm, polish = HOT if days > 1 else WARM, WARM, POLISH
    if short := budget.short:
        hot, warm, polish = short.temperature, short.temperature, short.polish
    best = annealer.cool(data, empty_solution(data), iterations, hot, until=0.8 if days > 1 else 1)
    best = annealer.fill_in(data, best)
    routes, drops = planned_routes(data, best), data.drops[np.arange(len(clients.site)), best.option]
    today = [route for route in routes if route.day == 0]
    allowance = _allowance(problem, data, routes, drops)
    packing = 0 if budget.short or budget.effort.iterations else _packing(problem, clients, data, drops[:, 0])
    if today and (days > 1 or packing):
        polish, warm = polish + packing, warm + (HOT - warm) * packing / PACKING
        one_day = for_today(problem, data, drops[:, 0], LAST_DAY * estimates.own_trip.max(), allowance)
        one_day, fleet = one_day._replace(packing=packing > 0), slice(len(one_day.vehicles))
        start = Solution(best.tours[fleet], best.sizes[fleet], (drops[:, 0] > 0).astype(np.int64))
        today = planned_routes(one_day, annealer.cool(one_day, start, polish * iterations, warm, until=1))
    return SearchResult(best.option, today, allowance, [route for route in routes if route.day > 0])


def _packing(problem: DailyProblem, clients: Clients, data: SearchData, drops: np.ndarray) -> float:
    """Return the further iterations for today's `drops`, as a multiple of the usual.

    The search mostly makes loads fit by cutting them. But an order cannot be cut, and where the fleet has rules of its
    own, few vehicles can take a load that must come. Then it takes far longer to do with a vehicle less.
    """
    firm = np.minimum(drops, data.firm_drop[:, 0])
    has_rules = problem.sites.depots > 1 or clients.by_product or not data.allowed.all()
    has_rules |= len({(each.start, each.end, each.distance_cost, each.time_cost) for each in problem.usable_types}) > 1
    return float(PACKING * firm[0 if has_rules else clients.first_shipment :].sum() / drops.sum().clip(1e-200))


def _allowance(problem: DailyProblem, data: SearchData, routes: list[PlannedRoute], drops: np.ndarray) -> np.ndarray:
    """Return what today's routes take by depot and product, and what no later day needs."""
    shipped = np.zeros(data.supply.shape)
    for day, vehicle_type, trips in routes if data.can_run_short else ():
        clients, depot = [client for trip in trips for client in trip], problem.usable_types[vehicle_type].depot
        np.add.at(shipped[depot, :, day], data.clients["product"][clients], drops[clients, day])
    return (shipped[:, :, 0] + (data.supply - shipped.cumsum(axis=2)).min(axis=2).clip(0)) * (1 + 1e-12)


def _spread_share(estimates: Estimates) -> float:
    """Return how much of the fixed costs to charge by the minute at first.

    No single move saves a vehicle of a large fleet, so the search would not care how long the routes take. Charging
    for time leads it to fewer vehicles. This is slope scaling. With one vehicle it would only hide the days off.
    """
    return float(np.clip(1.3 * (1 - 1 / max(estimates.vehicles, 1)), 0, 0.95))


class _Chain:
    """One line of search, for one core."""

    def __init__(self, data: SearchData, start: Solution, hopeful: bool) -> None:
        self.data, self.hopeful, self.lowest = data, hopeful, math.inf  # of its last chunk
        self.solution, self.kept, self.best = (_copy(start) for _ in range(3))
        (routes, width), (products, days) = start.tours.shape, data.supply.shape[1:]
        self.cache = RouteCache(
            cost=np.zeros(routes),
            trips=np.zeros(routes, np.int64),
            duration=np.zeros(routes),
            late_cost=np.zeros(routes),
            changed=np.zeros(routes, bool),
            stale=np.zeros(routes, bool),
            positions=np.zeros((routes, width), POSITION).view(np.recarray),
            heads=np.zeros((routes, width, 3)),
            tails=np.zeros((routes, width, 3)),
            rooms=np.zeros((routes, width if len(data.partitions) else 0, products, 2)),
            loads=np.zeros((routes, products)),
            scratch=np.zeros((3, products)),
            route_of=np.zeros((days, len(start.option)), np.int64),
            spare=np.zeros(data.supply.shape),
        )
        found = np.zeros((days, MOST_INSERTIONS), INSERTION).view(np.recarray)
        self.insertions = Insertions(
            np.zeros(days, np.int64), found, np.zeros(routes + 1, bool), np.zeros(width, np.int32)
        )

    def arguments(self, temperatures: np.ndarray, seed: int) -> tuple[object, ...]:
        solutions = self.solution, self.kept, self.best
        return self.data, solutions, self.cache, self.insertions, temperatures, self.hopeful, seed

    def go_on(self, temperatures: np.ndarray, seed: int) -> None:
        self.lowest = anneal(*self.arguments(temperatures, seed))  # type: ignore[arg-type]


class _Annealer:
    """Runs the kernel in chunks, between which it looks at the clock. With several `jobs`, each runs a chain."""

    def __init__(self, budget: Budget, visit_cost: float, spread: float) -> None:
        self.budget, self.visit_cost, self.spread = budget, visit_cost, spread
        self.seeds = np.random.default_rng(budget.seed)

    def cool(self, data: SearchData, start: Solution, iterations: float, hot: float, until: float) -> Solution:
        """Return the best solution. `until` is the share of the morning's time at which it must end."""
        effort, run, is_new = self.budget.effort, self.budget.run, not start.sizes.any()
        chains = [_Chain(data, start, hopeful=is_new) for _ in range(1 if self.budget.short else effort.jobs)]
        best, lowest, shares, done, total = start, math.inf, None, 0, math.ceil(iterations)
        chunk = min(CHUNK, total // 8 + 1) if self.spread else CHUNK
        with run.compiling():
            compile_for(anneal, *chains[0].arguments(np.zeros(0), 0))
        while True:
            used = self.budget.used / until
            # If time runs short, it must still end cold. A given number of iterations is to repeat exactly, though.
            hurry = 0 if effort.iterations else 2 * used - 1
            count = 0 if used >= 1 or run.interrupted else min(chunk, total - done)
            progress = np.maximum((done + np.arange(count)) / total, hurry)
            before, shares = shares, self._spread_by_day(len(data.weight), progress[0] if count and is_new else 1)
            if shares != before:  # the costs so far can no longer be compared
                lowest, priced = math.inf, spread_fixed_costs(data, np.array(shares))
                for chain in chains:
                    chain.data = priced
            leader = self._go_on(chains, self.visit_cost * hot * (COLD / hot) ** progress)
            if leader.lowest < lowest or lowest == math.inf:
                lowest, best = leader.lowest, _copy(leader.best)
            done += count
            run.progress()
            if used >= 1:
                limit = effort.time_limit
                run.warn(f"The time limit of {limit:g} s ended the search. More time may give a cheaper plan.")
            if done == total or count == 0:
                return best

    def _spread_by_day(self, days: int, progress: float) -> list[float]:
        """Return the shares of the fixed costs that are charged by the minute, so far into a search."""
        return [self.spread * max(min(day * UNSURE, 1), 1 - progress / FIRM_AT) for day in range(days)]

    def fill_in(self, data: SearchData, solution: Solution) -> Solution:
        """Give each client without a visit one more look, so that none is left out by the luck of the search."""
        chain = _Chain(data, solution, hopeful=False)
        chain.solution.option[data.active[solution.option[data.active] == 0]] = NONE
        chain.go_on(np.zeros(0), 0)
        return chain.best

    def _go_on(self, chains: list[_Chain], temperatures: np.ndarray) -> _Chain:
        """All chains do a chunk at once. The others then join the one that did best, which is returned."""
        seeds = [int(self.seeds.integers(2**31)) for _ in chains]
        with ThreadPoolExecutor(len(chains)) as threads:  # a kernel lets other threads run
            list((threads.map if len(chains) > 1 else map)(_Chain.go_on, chains, [temperatures] * len(chains), seeds))
        leader = min(chains, key=lambda chain: chain.lowest)
        chains[:] = [c if c is leader else _Chain(leader.data, leader.solution, leader.hopeful) for c in chains]
        return leader


def _copy(solution: Solution) -> Solution:
    return Solution(*map(np.copy, solution))
