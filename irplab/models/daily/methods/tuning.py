"""Correcting a policy's two prices by what its own simulated routes cost and achieve.

A visit is priced at what the trial's routes have cost so far. The price of lost demand is the Lagrange multiplier of
the service level, and is found by stochastic approximation: after each day it rises where more was lost than the level
allows, and falls where less was. One factor is common to all tanks, and learns fast. Each tank has one of its own too.

References
----------
Robbins and Monro, "A stochastic approximation method".
Polyak and Juditsky, "Acceleration of stochastic approximation by averaging".
"""

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.methods.estimates import Corrections
from irplab.models.daily.methods.planner import Planner
from irplab.models.daily.methods.trial import Trial
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.routes import Visit, deliveries
from irplab.models.daily.state import Day
from irplab.models.daily.valuation import driving_cost

MEASURED_AFTER = 7  # days, so that a visit's cost is not that of one weekday


def loss_aimed_at(problem: DailyProblem) -> float:
    """Return a little less than the level allows, since real demand has surprises that the forecast's samples lack."""
    allowed = 1 - problem.service_level
    return allowed - min(allowed / 4, 0.005)


def tune_prices(policy: Planner, trial: Trial, run: Run) -> list[Day]:
    """Play the trial while correcting the policy's prices, and return its days."""
    visit, shortage, days = _VisitPrice(trial), _ShortagePrices(trial), list[Day]()
    for day in trial.days(policy, run):
        days.append(day)
        visit.learn(day)
        shortage.learn(day)
        policy.corrections = Corrections(visit.factor, np.exp(shortage.logs[-1]))
    # The single steps are noisy, and their mean is not.
    policy.corrections = Corrections(visit.factor, np.exp(np.mean(shortage.logs[len(days) // 2 :], axis=0)))
    return days


class _VisitPrice:
    """What the routes have cost, over what the formulas say for the same visits and quantities."""

    def __init__(self, trial: Trial) -> None:
        self.trial = trial
        self.by_visit, self.by_unit = trial.by_tank(trial.estimates.visit), trial.by_tank(trial.estimates.unit)
        self.paid, self.estimated, self.factor = 0.0, 0.0, 1.0

    def learn(self, day: Day) -> None:
        self.paid += driving_cost(day)
        self.estimated += sum(self._estimate(visit) for route in day.routes for visit in route.visits)
        self.estimated += sum(self.by_unit[tank] * quantity for tank, quantity in deliveries(day.routes))
        if day.morning.period >= MEASURED_AFTER and self.paid > 0 and self.estimated > 0:
            self.factor = float(np.clip(self.paid / self.estimated, 0.2, 5))

    def _estimate(self, visit: Visit) -> float:
        """Each tank bears a part. Where products are routed apart, only those count that it is for."""
        if self.trial.clients.by_product:
            return self.by_visit[[tank for tank, _ in visit.deliveries]].sum()
        return self.by_visit[self.trial.problem.tanks.of_site(visit.site)].sum()


class _ShortagePrices:
    """The logarithm of the factor on each tank's price of lost demand."""

    def __init__(self, trial: Trial) -> None:
        problem, tanks = trial.problem, trial.problem.tanks
        self.trial, self.share = trial, loss_aimed_at(problem)
        self.aimed = problem.by_service_level & (trial.by_tank(trial.clients.items.rate) > 0)
        self.rate, self.best_stock = trial.rate[self.aimed], tanks.capacity - tanks.minimum
        self.common, self.pending, self.own = 0.0, 0.0, np.zeros(len(self.rate))
        self.logs = [np.zeros(len(tanks.keys))]

    def learn(self, day: Day) -> None:
        period, logs = day.morning.period, self.logs[-1].copy()
        excess = (self._avoidable_loss(day) - self.share * day.demand)[self.aimed]
        if period > 2 and self.aimed.any():  # the first days show the opening stocks, and not the prices
            allowed = self.share * self.rate
            # A bad day would throw the price far off, so its step is spread over the next days.
            self.pending += 3 / (period + 9) * excess.sum() / allowed.sum()
            step = float(np.clip(self.pending, -0.5, 0.5))
            self.common, self.pending = float(np.clip(self.common + step, -5, 5)), self.pending - step
            # One tank loses nothing for weeks and then a day's demand, so it moves in smaller steps.
            steps = 30 / (period + 29) * excess / (20 * allowed + 1.5 * self.rate)
            self.own = np.clip(self.own + steps - np.average(steps, weights=self.rate), -3, 5)
            logs[self.aimed] = self.common + self.own
        self.logs.append(logs)

    def _avoidable_loss(self, day: Day) -> np.ndarray:
        """Return the loss less that of a tank that is filled on every open day. No price could prevent that."""
        problem, tanks = self.trial.problem, self.trial.problem.tanks
        is_open = problem.is_open(day.morning.period)[tanks.site, 0]
        stock = np.where(is_open, tanks.capacity - tanks.minimum, self.best_stock)
        self.best_stock = (stock - day.demand).clip(0)
        return (self.trial.short(day) - (day.demand - stock).clip(0)).clip(0)
