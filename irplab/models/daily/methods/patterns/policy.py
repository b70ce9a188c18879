"""Each morning: price every pattern of visits for every site, search patterns and routes together, and drive today.

A site alone would wait until it is nearly empty. The search sees that a vehicle passes nearby today, or that a whole
day of driving can be saved, and weighs that against the site's own costs. Tomorrow all is planned anew.
"""

import numpy as np

from irplab.algorithms.jit import compile_for
from irplab.core.inputs import Document
from irplab.core.run import Run
from irplab.models.daily.methods.calls import Calls, usable_trucks
from irplab.models.daily.methods.estimates import Estimates, usual_drop
from irplab.models.daily.methods.loading import Curves, load_routes
from irplab.models.daily.methods.patterns.prices import POINTS, Prices, Tank, grid, price_patterns
from irplab.models.daily.methods.planner import Budget, Effort, Planner
from irplab.models.daily.methods.search import Offers, search
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem

TRUST = 0.7  # the chance that a plan for a later day survives one more night
MARGINAL = 0.6  # of a unit's mean cost of carriage, what one more costs: vehicles are not always full
TAIL = 8  # days after the patterns', in which each tank orders for itself
SIMULATED_HORIZON = 4  # at most, on a later day of a simulation
LIMITS = (1.0, 0.7, 0.45)  # on a drop, as shares of the largest. Smaller ones let more sites share a vehicle


class Patterns(Planner):
    """The policy of the method `patterns`."""

    kind = "patterns"

    def __init__(self, problem: DailyProblem, effort: Effort, horizon: int) -> None:
        super().__init__(problem, effort)
        self.horizon, self.days_ahead = horizon, horizon + TAIL

    def settings(self) -> Document:
        return {"horizon": self.horizon}

    def plan(self, morning: Morning, calls: Calls, estimates: Estimates, budget: Budget) -> Decision:
        problem, lines = morning.problem, calls.lines
        horizon = min(self.horizon, lines.is_open.shape[1], SIMULATED_HORIZON if morning.simulated else self.horizon)
        ends = problem.last_period is not None and morning.period + self.days_ahead > problem.last_period
        prices = price_lines(problem, calls, estimates, horizon, ends, budget.run)
        offers = as_offers(calls, prices)
        found = search(problem, calls, estimates, offers, budget)

        variant, pattern = np.divmod(found.choice[lines.call], 2**horizon)
        curves = Curves(grid(lines.top, lines.rate), prices.curves[np.arange(len(lines.call)), variant, pattern >> 1])
        later = offers.drops[np.arange(len(calls.site)), found.choice, 1:] > 0
        next_visits = {
            int(site): morning.period + 1 + int(days.argmax())
            for site, days in zip(calls.site, later, strict=True)
            if days.any()
        }
        return Decision(load_routes(morning, calls, curves, found), next_visits)


def price_lines(
    problem: DailyProblem, calls: Calls, estimates: Estimates, horizon: int, ends: bool, run: Run
) -> Prices:
    """The prices of all lines. With `ends`, stock is worth nothing after the forecast's last day."""
    alone = len(calls.site) == 2  # then no other call's route has room to spare
    estimates = estimates._replace(unit=estimates.unit * (1 if alone else MARGINAL))
    lines, stocks = calls.lines, grid(calls.lines.top, calls.lines.rate)
    shape = (len(lines.call), len(LIMITS), 2**horizon)
    prices = Prices(np.empty(shape), np.empty((*shape, horizon)), np.empty((*shape[:2], shape[2] // 2, POINTS)))
    limits = lines.most[:, None] * LIMITS
    capacities = [truck.capacity for truck in usable_trucks(problem)]
    if np.isfinite(max(capacities)):  # the smallest vehicle must have a use too
        limits[:, -1] = np.minimum(limits[:, -1], min(capacities) * lines.rate / calls.total(lines.rate)[lines.call])
    final = np.zeros(stocks.shape) if ends else value_of_stock(calls, estimates, stocks)
    rescue = estimates.alone + estimates.visit  # dearer than any planned visit, so that no pattern counts on it
    figures = [lines.stock, lines.top, lines.least, lines.holding, estimates.shortage, estimates.visit, estimates.unit]
    demands, chances = map(np.ascontiguousarray, lines.demand.outcomes())
    is_open = np.ascontiguousarray(lines.is_open)
    for line, own in enumerate(np.column_stack([*figures, rescue]).tolist()):
        tank = Tank._make([*own, demands[line], chances[line], is_open[line]])
        arguments = tank, stocks[line], final[line], limits[line], TRUST, Prices(*(each[line] for each in prices))
        if line == 0:
            with run.compiling():
                compile_for(price_patterns, *arguments)
        price_patterns(*arguments)
    return prices


def value_of_stock(calls: Calls, estimates: Estimates, stocks: np.ndarray) -> np.ndarray:
    """By line and stock, what it adds to all later cost. As with steady demand: it puts off the next visit."""
    lines = calls.lines
    drop = usual_drop(lines, estimates.visit, fill=1)
    day_served = (estimates.visit / drop + estimates.unit) * lines.rate + lines.holding * drop / 2
    day = np.minimum(day_served, estimates.shortage * lines.rate)
    lasts = stocks / lines.rate[:, None]
    return lasts * (lines.holding[:, None] * stocks / 2 - day[:, None])


def as_offers(calls: Calls, prices: Prices) -> Offers:
    """A call's lines share its pattern. An option is a limit with a pattern."""
    lines, horizon = calls.lines, prices.drops.shape[-1]
    costs = calls.total(prices.costs).reshape(len(calls.site), -1)
    drops = calls.total(prices.drops).reshape(len(calls.site), -1, horizon)
    visits = np.tile(np.arange(2**horizon), len(LIMITS))[:, None] >> np.arange(horizon) & 1 == 1
    closed = calls.total(1 - lines.is_open[:, :horizon].astype(int)) > 0
    pointless = (visits & (closed[:, None] | (drops <= 0))).any(axis=2)
    # A limit that cuts no drop by much only repeats the option with the next wider one.
    by_limit = drops.reshape(len(calls.site), len(LIMITS), -1, horizon)
    repeats = (by_limit[:, 1:] >= 0.98 * by_limit[:, :-1]).all(axis=3).reshape(len(calls.site), -1)
    pointless[:, 2**horizon :] |= repeats
    return Offers(np.where(pointless, np.inf, costs), drops, TRUST)
