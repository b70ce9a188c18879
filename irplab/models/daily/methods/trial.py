"""A trial: a policy played out on demand that is sampled from the forecast, before any real day is planned.

All trials of one problem and seed meet the same demand. The referee samples its own, so no method has seen that.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.demand import draw, forecast
from irplab.models.daily.methods.clients import Clients
from irplab.models.daily.methods.estimates import Corrections, estimate_costs, usual_drop
from irplab.models.daily.methods.planner import Planner
from irplab.models.daily.policy import Morning, this_morning
from irplab.models.daily.state import Day, step
from irplab.models.daily.timetable import with_arrivals
from irplab.models.daily.valuation import stock_adjustment

TANK_DAYS = 8000  # about how many a trial plays, within the limits below
LEAST_WEEKS, MOST_WEEKS = 4, 30
_STREAM = 2**31  # keeps the random numbers apart from those of the referee's runs


class Trial:
    """The opening stocks and the demand on which policies are tried. `clients` are those of this morning."""

    def __init__(self, policy: Planner, clients: Clients, tank_days: float = TANK_DAYS) -> None:
        problem = self.problem = policy.problem
        self.clients, self.estimates = clients, estimate_costs(problem, clients)
        weeks = int(np.clip(tank_days / len(problem.tanks.keys) / 7, LEAST_WEEKS, MOST_WEEKS))
        self.length = min(7 * weeks, problem.last_period or 7 * weeks)
        rng, expected = np.random.default_rng([policy.effort.seed, _STREAM]), forecast(problem, 1, self.length + 1)
        self.rate, self.flows = expected.mean.mean(axis=1), draw(problem, expected, rng)
        # Orders are left out: they are known for a few days only, and say nothing about a usual week.
        self.start = this_morning(problem).state._replace(orders=())
        if problem.last_period is None:
            self.start = self.start._replace(stock=self._usual_stocks(rng))

    def _usual_stocks(self, rng: np.random.Generator) -> np.ndarray:
        """Return stocks at random points between two visits. Today's may be unusual, as when all tanks are empty."""
        problem, tanks, items = self.problem, self.problem.tanks, self.clients.items
        full = np.minimum(items.top, usual_drop(items, self.estimates.visit, fill=1) + items.rate)
        usable = tanks.minimum + self.by_tank(full) * rng.uniform(0.05, 1, len(tanks.keys))
        usable = np.minimum(usable, tanks.capacity)
        is_served = self.by_tank(np.ones(len(full))) > 0
        return np.where(is_served, tanks.capacity - usable if problem.collection else usable, self.start.stock)

    def by_tank(self, by_item: np.ndarray) -> np.ndarray:
        """Return a figure of the items by tank. A tank that nobody serves gets 0."""
        values = np.zeros(len(self.problem.tanks.keys))
        values[self.clients.items.tank] = by_item
        return values

    def days(self, policy: Planner, run: Run) -> Iterator[Day]:
        """Yield each day as it is played, until the last or until time is up."""
        problem, state = self.problem, self.start
        for day in range(self.length):
            if run.over:
                return
            morning = Morning(problem, state, problem.history_before(1), simulated=True, in_tuning=True)
            decision = policy.decide(morning, run)
            routes = [with_arrivals(problem, route) for route in decision.routes]
            state, outcome = step(problem, state, routes, self.flows[:, day], self.flows[:, day + 1])
            run.progress(note="tuning")
            yield outcome

    def short(self, day: Day) -> np.ndarray:
        """Return by tank the demand that was lost, or met out of the safety stock. The methods take both alike."""
        return np.minimum(day.lost + (-self.problem.usable(day.closing)).clip(0), day.demand)

    def share_short(self, days: Sequence[Day]) -> float:
        """Return that as a share of these days' demand, over the tanks that have a service level."""
        aimed = self.problem.by_service_level
        demand = sum(day.demand[aimed].sum() for day in days)
        return float(sum(self.short(day)[aimed].sum() for day in days) / demand) if demand else 0.0

    def settled(self, days: Sequence[Day]) -> Sequence[Day]:
        """Return the days after the warm-up, in which the stocks find their own rhythm."""
        return days if self.problem.last_period else days[len(days) // 4 :]

    def cost(self, days: Sequence[Day]) -> float:
        """Return the cost of these days, with the change in stock valued."""
        return sum(sum(day.costs.values()) for day in days) + stock_adjustment(self.problem, days)

    def shortage_prices(self, corrections: Corrections | None) -> np.ndarray:
        """Return by tank what a service level adds to the price of lost demand."""
        prices = self.by_tank(estimate_costs(self.problem, self.clients, corrections).shortage)
        return (prices - np.nan_to_num(self.problem.tanks.shortage_cost)).clip(0)
