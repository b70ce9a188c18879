"""What the methods' policies share: the forecast, the prices, the effort of a search, and their saved form."""

from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from irplab.core.inputs import JOBS, Document, as_in_format_1
from irplab.core.run import Run
from irplab.models.daily.demand import chance_of_running_out, learnt
from irplab.models.daily.methods.clients import Clients, make_clients
from irplab.models.daily.methods.estimates import Corrections, Estimates, estimate_costs
from irplab.models.daily.policy import Decision, Morning, Policy
from irplab.models.daily.problem import DailyProblem

SHORT_SHARE = 0.1  # of the iterations, on a later day of a simulation with up to 1,000 tanks
LARGE = 80  # tanks, above which a short search cannot sort the visits of many days


class ShortSearch(NamedTuple):
    """What stands in for a full search on a later day of a simulation."""

    share: float  # of a full search's iterations
    horizon: int  # at most
    polish: float  # the further iterations for today's routes alone, as a share of the others
    temperature: float  # to start with, as a share of what a visit costs


def short_search(morning: Morning) -> ShortSearch:
    """Return the one whose costs come nearest to a full search's, in a part of its time."""
    tanks = len(morning.problem.tanks.keys)
    if tanks <= LARGE:
        return ShortSearch(SHORT_SHARE, horizon=4, polish=1.0, temperature=1.0)
    # A larger network gets fewer iterations for each site, so it needs more of them. Tuning needs many days instead.
    more = 1.0 if morning.in_tuning else float(np.clip(tanks / 1000, 1, 3))
    return ShortSearch(more * SHORT_SHARE, horizon=2, polish=2.0, temperature=4.0)


class Effort(NamedTuple):
    """What a policy may spend on each morning."""

    iterations: int | None  # None: by the number of sites
    time_limit: float
    seed: int
    jobs: int = 1


class Budget(NamedTuple):
    """What one morning's search may spend."""

    effort: Effort
    seed: tuple[int, int]
    short: ShortSearch | None  # on a later day of a simulation
    run: Run  # has the clock, the progress bar and Ctrl-C
    started: float  # by that clock
    seconds: float

    def iterations(self, usual: int) -> float:
        """Return how many to do, where a full search would do the `usual` number."""
        full = self.effort.iterations or usual
        return self.short.share * min(full, usual) if self.short else full

    @property
    def used(self) -> float:
        """The share of the time."""
        return (self.run.elapsed - self.started) / max(self.seconds, 1e-9)


class Planner(Policy):
    """A policy with a rolling horizon: it searches anew each morning."""

    days_ahead: int  # that it needs a forecast of

    def __init__(self, problem: DailyProblem, effort: Effort, corrections: Corrections | None = None) -> None:
        super().__init__(problem)
        self.effort, self.corrections = effort, corrections
        self._today: tuple[Morning, Decision] | None = None

    @abstractmethod
    def plan(self, morning: Morning, clients: Clients, estimates: Estimates, budget: Budget) -> Decision:
        """Return one morning's decision."""

    @abstractmethod
    def settings(self) -> Document:
        """Return the arguments that are its own."""

    def decide(self, morning: Morning, run: Run, seconds: float | None = None) -> Decision:
        """`seconds` stands in for the time limit, where some of it is spent already."""
        problem, effort, period = morning.problem, self.effort, morning.state.period
        seconds = effort.time_limit if seconds is None else seconds
        short = short_search(morning) if morning.simulated else None
        budget = Budget(effort, (effort.seed, period), short, run, run.elapsed, seconds)
        # The method, each run of the referee and the user all ask about today.
        is_today = period == 1 and not morning.simulated
        if is_today and self._today is not None:
            asked, decision = self._today
            if asked.problem is problem and (asked.state.stock == morning.state.stock).all():
                return decision
        decision, clients = Decision([]), self.clients(morning)
        # A day on which nobody takes a delivery needs a plan only to tell what comes next.
        if clients is not None and (is_today or problem.is_open(period)[clients.site[1:]].any()):
            corrections = self.corrections and self.corrections.for_stocks(problem, clients.items)
            decision = self.plan(morning, clients, estimate_costs(problem, clients, corrections), budget)
        if is_today and self._today is None:
            self._today = morning, decision
        return decision

    def clients(self, morning: Morning) -> Clients | None:
        """Return the morning's clients, under the forecast from its history."""
        problem, period = morning.problem, morning.state.period
        days = self.days_ahead
        if problem.last_period is not None:
            days = min(days, problem.last_period - period + 1)
        return make_clients(morning, learnt(problem, morning.history).forecast(period, days)) if days > 0 else None

    def to_dict(self) -> Document:
        effort = self.effort._replace(time_limit=min(self.effort.time_limit, 1e9))
        saved = {"policy": self.kind, **self.settings(), **as_in_format_1([JOBS], effort._asdict())}
        return saved | ({} if self.corrections is None else {"prices": self.corrections.to_dict(self.problem)})


def due_before_holiday(morning: Morning, clients: Clients) -> np.ndarray:
    """Return by client whether it is likely to run dry while a closed date keeps all vehicles away from it.

    A service level's price is tuned to hold over many weeks. It must not be spent on days when nobody can step in.
    """
    problem, items, period = morning.problem, clients.items, morning.state.period
    if not any(0 < (day - problem.date_of(period)).days < items.is_open.shape[1] for day in problem.closed_dates):
        return np.zeros(len(clients.site), bool)
    by_weekday = ~problem.closed[:, (problem.date_of(period).weekday() + np.arange(items.is_open.shape[1])) % 7]
    site = clients.site[items.client]
    is_open = problem.is_open(period, items.is_open.shape[1])[site]
    until_next_chance = np.cumsum(is_open, axis=1) == is_open[:, :1]
    has_holiday = (until_next_chance & by_weekday[site] & ~is_open).any(axis=1) & items.is_open[:, 0]
    risk = chance_of_running_out(items.demand._replace(chance=items.demand.chance * until_next_chance), items.stock)
    return clients.total(has_holiday & (risk[:, -1] > 0.5) & problem.by_service_level[items.tank]) > 0
