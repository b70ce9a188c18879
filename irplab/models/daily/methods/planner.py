"""What the methods' policies share: the forecast, the effort of a search, and their saved form."""

from abc import abstractmethod
from typing import NamedTuple

from irplab.core.inputs import JOBS, Document, as_in_format_1
from irplab.core.run import Run
from irplab.models.daily.demand import Learnt
from irplab.models.daily.methods.calls import Calls, make_calls
from irplab.models.daily.methods.estimates import Estimates, estimate_costs
from irplab.models.daily.policy import Decision, Morning, Policy
from irplab.models.daily.problem import DailyProblem

SIMULATED_SHARE, MOST_SIMULATED = 0.1, 1000  # of the iterations, on a later day of a simulation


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
    simulated: bool
    run: Run  # has the clock, the progress bar and Ctrl-C
    started: float  # by that clock
    seconds: float

    def iterations(self, usual: int) -> float:
        full = self.effort.iterations or usual
        return min(SIMULATED_SHARE * full, MOST_SIMULATED) if self.simulated else full

    @property
    def used(self) -> float:
        """The share of the time."""
        return (self.run.elapsed - self.started) / max(self.seconds, 1e-9)


class Planner(Policy):
    """A policy that searches each morning."""

    days_ahead: int  # that it needs a forecast of

    def __init__(self, problem: DailyProblem, effort: Effort) -> None:
        super().__init__(problem)
        self.effort = effort
        self._learnt: Learnt | None = None
        self._today: tuple[Morning, Decision] | None = None

    @abstractmethod
    def plan(self, morning: Morning, calls: Calls, estimates: Estimates, budget: Budget) -> Decision: ...

    @abstractmethod
    def settings(self) -> Document:
        """The arguments that are its own."""

    def decide(self, morning: Morning, run: Run, seconds: float | None = None) -> Decision:
        """`seconds` stands in for the time limit, where some of it is spent already."""
        problem, effort = morning.problem, self.effort
        seconds = effort.time_limit if seconds is None else seconds
        budget = Budget(effort, (effort.seed, morning.period), morning.simulated, run, run.elapsed, seconds)
        # The method, each run of the referee and the user all ask about today.
        if self._today is not None and morning.period == 1:
            asked, decision = self._today
            if asked.problem is problem and (asked.stock == morning.stock).all():
                return decision
        if self._learnt is None or self._learnt.history is not morning.history:
            self._learnt = Learnt(problem, morning.history)
        days = self.days_ahead
        if problem.last_period is not None:
            days = min(days, problem.last_period - morning.period + 1)
        calls = make_calls(morning, self._learnt.forecast(morning.period, days)) if days > 0 else None
        decision = Decision([])
        if calls is not None and (morning.period == 1 or calls.lines.is_open[:, 0].any()):
            decision = self.plan(morning, calls, estimate_costs(problem, calls), budget)
        if morning.period == 1 and not morning.simulated and self._today is None:
            self._today = morning, decision
        return decision

    def to_dict(self) -> Document:
        effort = self.effort._replace(time_limit=min(self.effort.time_limit, 1e9))
        return {"policy": self.kind, **self.settings(), **as_in_format_1([JOBS], effort._asdict())}
