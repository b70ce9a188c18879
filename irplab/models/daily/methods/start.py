"""The methods as `solve` calls them. Each tunes its policy and has it plan today, while the clock and the bar run."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import product

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.methods import HORIZON, TIME_LIMIT
from irplab.models.daily.methods.patterns import Patterns
from irplab.models.daily.methods.planner import Effort, Planner
from irplab.models.daily.methods.reorder_point import EARLY, RISKS, ReorderPoint
from irplab.models.daily.methods.top_up import PRIZES, TopUp
from irplab.models.daily.methods.trial import TANK_DAYS, Trial
from irplab.models.daily.methods.tuning import loss_aimed_at, tune_prices
from irplab.models.daily.policy import this_morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.state import Day

TUNING_TIME = 0.75  # of the time limit, at most


def patterns(problem: DailyProblem, run: Run, iterations: int | None, horizon: int, jobs: int) -> Planner:
    """Return the policy of the method `patterns`."""
    policy = Patterns(problem, Effort(iterations, run.time_limit, run.seed, jobs), horizon)
    with _tuning(run):
        _meet_service_level(policy, run)
    return _with_today(policy, run)


def default_policy(problem: DailyProblem, run: Run) -> Planner:
    """Return the policy that `solve` gives without any option."""
    policy = Patterns(problem, Effort(None, TIME_LIMIT, 0), HORIZON.check(HORIZON.default))
    _meet_service_level(policy, run)
    return policy


def _meet_service_level(policy: Planner, run: Run) -> None:
    if policy.problem.by_service_level.any() and (trial := _trial(policy)):
        tune_prices(policy, trial, run)


def top_up(problem: DailyProblem, run: Run, iterations: int | None, prize: float | None, early: int | None) -> Planner:
    """Return the policy of the method `top-up`. It tries each prize, and then the best one a day early."""
    effort = Effort(iterations, run.time_limit, run.seed)
    policies = [TopUp(problem, effort, each, early or 0) for each in (PRIZES if prize is None else [prize])]
    best = policies[0]
    with _tuning(run):
        if trial := _trial(best, TANK_DAYS if problem.by_service_level.any() else TANK_DAYS / 2):
            tried = [(policy, tune_prices(policy, trial, run)) for policy in policies]
            best = _cheapest_at_equal_service(trial, tried)
            if early is None:
                sooner = TopUp(problem, effort, best.prize, early=1)
                best = _cheapest_at_equal_service(trial, [*tried, (sooner, tune_prices(sooner, trial, run))])
    return _with_today(best, run)


def _cheapest_at_equal_service(trial: Trial, tried: Sequence[tuple[TopUp, Sequence[Day]]]) -> TopUp:
    """Lost demand counts at one price for all of them: the median of those that they were tuned to."""
    whole = [(policy, trial.settled(days)) for policy, days in tried if len(days) == trial.length]
    if not whole:
        return tried[0][0]
    prices = np.median([trial.shortage_prices(policy.corrections) for policy, _ in whole], axis=0)
    costs = [trial.cost(days) + sum(prices @ trial.short(day) for day in days) for _, days in whole]
    return whole[np.argmin(costs)][0]


def reorder_point(
    problem: DailyProblem, run: Run, iterations: int | None, risk: float | None, early: int | None
) -> Planner:
    """Return the policy of the method `reorder-point`, with the cheapest settings that meet the service level."""
    effort, scores = Effort(iterations, run.time_limit, run.seed), list[tuple[float, float, int]]()
    settings = product(EARLY if early is None else [early], RISKS if risk is None else [risk])
    policies = [ReorderPoint(problem, effort, risk, early) for early, risk in settings]
    with _tuning(run):
        if len(policies) > 1 and (trial := _trial(policies[0], TANK_DAYS / 3)):
            for number, policy in enumerate(policies):
                if len(days := list(trial.days(policy, run))) == trial.length:
                    lost = trial.share_short(trial.settled(days))
                    missed_by = round(max(lost - loss_aimed_at(problem), 0), 3)
                    scores.append((missed_by, trial.cost(trial.settled(days)), number))
    return _with_today(policies[min(scores)[-1] if scores else 0], run)


def _trial(policy: Planner, tank_days: float = TANK_DAYS) -> Trial | None:
    """Return None where no tank has any demand to plan for."""
    clients = policy.clients(this_morning(policy.problem))
    return Trial(policy, clients, tank_days) if clients is not None and len(clients.items.tank) else None


@contextmanager
def _tuning(run: Run) -> Iterator[None]:
    with run.part(TUNING_TIME):
        yield
        if run.over and not run.interrupted:
            run.warn("The time limit ended the tuning. More time may give better prices and settings.")


def _with_today(policy: Planner, run: Run) -> Planner:
    policy.decide(this_morning(policy.problem), run, seconds=run.remaining)
    return policy
