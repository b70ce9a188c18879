"""What a careful planner does today: visit who may run out before the next chance, fill up, and route well.

It is the yardstick for the default, so it gets the same forecast and the same search for its routes. Its two settings
are tuned on each problem, by playing them out on demand drawn from the forecast.
"""

from itertools import product

import numpy as np

from irplab.algorithms.forecast import Forecast
from irplab.core.inputs import Document
from irplab.core.run import Run
from irplab.models.daily.demand import draw, forecast
from irplab.models.daily.methods.calls import Calls, make_calls
from irplab.models.daily.methods.estimates import Estimates, estimate_costs
from irplab.models.daily.methods.loading import Curves, load_routes
from irplab.models.daily.methods.planner import Budget, Effort, Planner
from irplab.models.daily.methods.search import Offers, search
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.play import play

RISKS = (0.05, 0.2, 0.01, 0.5, 0.002)  # to try, the likeliest first
EARLY = (0, 1)
SAMPLES = 1000  # of the demand until the next chance


class ReorderPoint(Planner):
    """The policy of the method `reorder-point`.

    A site is due if its chance of running out before its next open day is above `risk`. With `early`, it must last
    that many open days longer, which helps where the fleet cannot serve all who are due at once.
    """

    kind = "reorder-point"
    days_ahead = 14

    def __init__(self, problem: DailyProblem, effort: Effort, risk: float, early: int) -> None:
        super().__init__(problem, effort)
        self.risk, self.early = risk, early

    def settings(self) -> Document:
        return {"risk": self.risk, "early": self.early}

    def plan(self, morning: Morning, calls: Calls, estimates: Estimates, budget: Budget) -> Decision:
        lines = calls.lines
        needs = demand_until_next_chance(lines.demand, lines.is_open, self.early)
        low = (needs > lines.stock[:, None] * (1 + 1e-9)).mean(axis=1) > self.risk
        due = calls.total((low & lines.is_open[:, 0]).astype(int)) > 0

        # If a vehicle cannot fill everybody, the units that prevent a shortage go first.
        stocks = lines.stock[:, None] + (lines.top - lines.stock)[:, None] * np.linspace(0, 1, 17) ** 2
        some_needs = np.sort(needs, axis=1)[:, SAMPLES // 50 - 1 :: SAMPLES // 50]
        short = np.maximum(some_needs[:, None] - stocks[..., None], 0).mean(axis=2)
        worth = estimates.visit / lines.most + estimates.unit  # a unit today spares that much of a later delivery
        costs = estimates.shortage[:, None] * short - worth[:, None] * stocks

        room = np.minimum(lines.top - lines.stock, lines.most)
        drops = np.minimum(
            np.maximum(room[:, None] * [0, 1, 0.7, 0.4], lines.least[:, None] * [0, 1, 1, 1]), room[:, None]
        )
        priced = np.array([np.interp(s[0] + d, s, c) for d, s, c in zip(drops, stocks, costs, strict=True)])
        priced[:, 0] += 2 * estimates.alone  # who is due is visited, even if that takes a route of its own
        by_call, drops = calls.total(priced), calls.total(drops)
        too_small = (drops <= 0) | (drops < calls.total(lines.least)[:, None] * (1 - 1e-9))
        by_call[:, 1:][~due[:, None] | too_small[:, 1:]] = np.inf
        found = search(morning.problem, calls, estimates, Offers(by_call, drops[..., None]), budget)
        return Decision(load_routes(morning, calls, Curves(stocks, costs), found))


def demand_until_next_chance(demand: Forecast, is_open: np.ndarray, early: int) -> np.ndarray:
    """Samples by line: the demand from now until the next open day, or until `early` open days after that."""
    uncovered = np.cumsum(is_open, axis=1) - is_open[:, :1] <= early
    days = int(uncovered.sum(axis=1).max())
    # The same evenly spread draws for every line, so that luck plays no part.
    rng, evenly = np.random.default_rng(0), (np.arange(SAMPLES) + 0.5) / SAMPLES
    total = np.zeros((len(is_open), SAMPLES))
    for day in range(days):
        one_day = Forecast(demand.chance[:, day : day + 1], demand.quantiles[:, day : day + 1])
        total += uncovered[:, day, None] * one_day.quantile(rng.permutation(evenly))
    return total


def tuned(problem: DailyProblem, run: Run, effort: Effort, risk: float | None, early: int | None) -> ReorderPoint:
    """With the settings that are None chosen by simulation. The first that is tried stands if time is up."""
    tried = list(product(EARLY if early is None else [early], RISKS if risk is None else [risk]))
    days = problem.last_period or int(np.clip(2500 / len(problem.tanks.keys), 14, 84))
    expected = forecast(problem, 1, max(days, 7))
    calls = make_calls(Morning(problem, 1, problem.tanks.stock, problem.history_before(1)), expected)
    costs = {}
    if len(tried) > 1 and calls is not None:
        estimates = estimate_costs(problem, calls)
        rng = np.random.default_rng(run.seed)
        flows = [draw(problem, expected, rng)[:, :days] for _ in range(max(1, 28 // days))]
        for early, risk in tried:
            if not run.over:
                policy = ReorderPoint(problem, effort._replace(iterations=None), risk, early)
                costs[early, risk] = sum(_simulated_cost(policy, calls, estimates, each, run) for each in flows)
                run.progress(len(costs) / len(tried), "tuning")
    early, risk = min(costs, key=costs.__getitem__, default=tried[0])
    return ReorderPoint(problem, effort, risk, early)


def _simulated_cost(policy: ReorderPoint, calls: Calls, estimates: Estimates, flows: np.ndarray, run: Run) -> float:
    """With lost demand at its implied price, and with credit for the stock that is left."""
    problem, lines = policy.problem, calls.lines

    def quickly(morning: Morning, run: Run) -> Decision:
        return policy.decide(morning._replace(simulated=True, history=problem.history_before(1)), run)

    days = play(problem, quickly, flows, run, lambda: None).days
    price, worth = np.zeros((2, len(problem.tanks.keys)))
    price[lines.tank] = estimates.shortage
    if problem.last_period is None:
        worth[lines.tank] = (estimates.visit / lines.most + estimates.unit) * (-1 if problem.collection else 1)
    paid = sum(sum(day.costs.values()) - day.costs["shortage"] + price @ day.lost for day in days)
    return float(paid - worth @ days[-1].closing)
