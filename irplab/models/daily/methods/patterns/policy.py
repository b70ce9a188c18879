"""Each morning: price every pattern of visits for every site, search patterns and routes together, and drive today.

A site alone would wait until it is nearly empty. The search sees that a vehicle passes nearby today, or that a whole
day of driving can be saved, and weighs that against the site's own costs. Tomorrow the horizon rolls on by a day.
"""

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.core.inputs import Document
from irplab.core.run import Run
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Corrections, Estimates, usual_drop
from irplab.models.daily.methods.loading import CostToGo, load_routes
from irplab.models.daily.methods.patterns.prices import POINTS, Prices, Tank, grid, price_patterns
from irplab.models.daily.methods.planner import Budget, Effort, Planner, due_before_holiday
from irplab.models.daily.methods.search import VisitOptions, search
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem

SURVIVAL = 0.7  # the chance that a plan for a later day survives one more night
MARGINAL = 0.6  # of a unit's mean cost of carriage, what one more costs: vehicles are not always full
TAIL = 8  # days after the patterns', in which each tank orders for itself
CYCLES = 1.5  # between two visits, that the tail covers at least. For that, its last week repeats
DETOURS = (0.5, 1.0, 1.5, 2.5)  # what a visit in the tail may cost, over the usual: a route may pass near, or not
LIMITS = (1.0, 0.7, 0.45)  # on a drop, as shares of the largest. Smaller ones let more sites share a vehicle


class Patterns(Planner):
    """The policy of the method `patterns`."""

    kind = "patterns"

    def __init__(
        self, problem: DailyProblem, effort: Effort, horizon: int, corrections: Corrections | None = None
    ) -> None:
        super().__init__(problem, effort, corrections)
        self.horizon, self.days_ahead = horizon, horizon + TAIL

    def settings(self) -> Document:
        return {"horizon": self.horizon}

    def plan(self, morning: Morning, clients: Clients, estimates: Estimates, budget: Budget) -> Decision:
        problem, items, period = morning.problem, clients.items, morning.state.period
        horizon = min(self.horizon, items.is_open.shape[1], budget.short.horizon if budget.short else self.horizon)
        ends = problem.last_period is not None and period + self.days_ahead > problem.last_period
        prices = price_items(clients, estimates, horizon, ends, budget.run)
        options = as_options(clients, prices, due_before_holiday(morning, clients))
        found = search(morning, clients, estimates, options, budget)

        limit, pattern = np.divmod(found.option[items.client], 2**horizon)
        curves = CostToGo(grid(items.top, items.rate), prices.curves[np.arange(len(limit)), limit, pattern >> 1])
        later = sorted(found.later, reverse=True)
        next_visits = {
            int(clients.site[client]): period + route.day for route in later for trip in route.trips for client in trip
        }
        return Decision(load_routes(morning, clients, curves, found), next_visits)


def price_items(
    clients: Clients, estimates: Estimates, horizon: int, ends: bool, run: Run, extra_weeks: int | None = None
) -> Prices:
    """Return the prices of all items' patterns.

    With `ends`, stock is worth nothing after the forecast's last day. `extra_weeks` is how often the tail's last week
    repeats, which by default goes by each item's time between visits.
    """
    alone = len(clients.site) == 2  # then no other client's trip has room to spare
    estimates = estimates._replace(unit=estimates.unit * (1 if alone else MARGINAL))
    items, stocks, limits = clients.items, grid(clients.items.top, clients.items.rate), _limits(clients)
    shape = (len(items.tank), len(LIMITS), 2**horizon)
    prices = Prices(np.empty(shape), np.empty((*shape, horizon)), np.empty((*shape[:2], shape[2] // 2, POINTS)))
    final = np.zeros(stocks.shape) if ends else value_of_stock(clients, estimates, stocks)
    # It costs more than any planned visit, so that no pattern counts on it.
    rescue = estimates.own_trip[items.client] * items.part + estimates.visit
    figures = [items.stock, items.top, items.least, items.holding, estimates.shortage, estimates.unit, items.most]
    cycle = usual_drop(items, estimates.visit, fill=1) / items.rate
    weeks = np.ceil((CYCLES * cycle - TAIL) / 7).clip(0, 8).astype(int) * (not ends)
    weeks = weeks if extra_weeks is None else np.full(len(weeks), extra_weeks)
    spread = np.array([1.0] if alone else DETOURS)
    prices_of_visit = estimates.visit[:, None] * spread, rescue[:, None]
    demand = items.demand.as_independent()
    by_day = map(np.ascontiguousarray, (*prices_of_visit, *demand.outcomes(), items.is_open, items.receipts))
    for item, own in enumerate(zip(np.column_stack(figures).tolist(), weeks.tolist(), *by_day, strict=True)):
        tank = Tank._make([*own[0], *own[1:]])
        arguments = tank, stocks[item], final[item], limits[item], SURVIVAL, Prices(*(each[item] for each in prices))
        if item == 0:
            with run.compiling():
                compile_for(price_patterns, *arguments)
        price_patterns(*arguments)
    return prices


def _limits(clients: Clients) -> np.ndarray:
    """Return by item the limits on a drop. The largest and the smallest vehicle must have a use too."""
    items = clients.items
    site = clients.site[items.client]
    largest, smallest = (capacity[site] * items.part for capacity in (clients.loads.largest, clients.loads.smallest))
    limits = items.most[:, None] * LIMITS
    limits[:, 0] = np.minimum(items.top, largest)
    limits[:, 1] = np.where(limits[:, 0] > items.most / LIMITS[1], items.most, limits[:, 1])
    limits[:, 2] = np.minimum(limits[:, 2], np.maximum(smallest, items.rate))
    return limits


def value_of_stock(clients: Clients, estimates: Estimates, stocks: np.ndarray) -> np.ndarray:
    """Return by item and stock what it adds to all later cost. As with steady demand, it puts off the next visit."""
    items = clients.items
    drop = usual_drop(items, estimates.visit, fill=1)
    day_served = (estimates.visit / drop + estimates.unit) * items.rate + items.holding * drop / 2
    # Where a unit costs less here than elsewhere, as room in a bin does, the next visit comes before it runs out.
    reserve = np.where(items.holding < 0, items.top - drop, 0)
    day = np.where(reserve > 0, day_served, np.minimum(day_served, estimates.shortage * items.rate))
    stocks = (stocks - reserve[:, None]).clip(0)
    lasts = stocks / items.rate[:, None]
    return lasts * (items.holding[:, None] * stocks / 2 - day[:, None])


def as_options(clients: Clients, prices: Prices, required: np.ndarray) -> VisitOptions:
    """A client's items share its pattern. An option is a limit with a pattern."""
    items, count, horizon = clients.items, len(clients.site), prices.drops.shape[-1]
    costs, drops = clients.total(prices.costs).reshape(count, -1), clients.total(prices.drops)
    visits = np.arange(2**horizon)[:, None] >> np.arange(horizon) & 1 == 1
    closed = clients.total(~items.is_open[:, :horizon]) > 0
    pointless = (visits & (closed[:, None, None] | (drops <= 0))).any(axis=3)
    # A limit that cuts no drop by much only repeats the option with the next wider one.
    pointless[:, 1:] |= (drops[:, 1:] >= 0.98 * drops[:, :-1]).all(axis=3)
    # The first visit also brings what a tank lacks of its minimum.
    drops += clients.total(items.deficit)[:, None, None, None] * (visits & (visits.cumsum(axis=1) == 1))
    drops = np.minimum(drops, clients.loads.largest[clients.site, None, None, None]).reshape(count, -1, horizon)
    return VisitOptions(np.where(pointless.reshape(count, -1), np.inf, costs), drops, required, SURVIVAL)
