"""What the methods' policies share: the forecast, the effort of a search, and their saved form."""

from abc import abstractmethod
from typing import NamedTuple

from irplab.core.inputs import Document
from irplab.core.run import Run
from irplab.models.daily.demand import Learnt
from irplab.models.daily.methods.calls import Calls, make_calls
from irplab.models.daily.methods.estimates import Estimates, estimate_costs
from irplab.models.daily.policy import Decision, Morning, Policy
from irplab.models.daily.problem import DailyProblem

SIMULATED_SHARE = 0.05  # of the iterations, for a later day of a simulation


class Effort(NamedTuple):
    """Of one morning's search."""

    iterations: int | None  # None: by the number of sites
    time_limit: float
    seed: int
    share: float = 1.0  # of the iterations
    run: Run | None = None  # for the progress bar, Ctrl-C and warnings


class Planner(Policy):
    """A policy that searches each morning."""

    days_ahead: int  # that it needs a forecast of

    def __init__(self, problem: DailyProblem, effort: Effort) -> None:
        super().__init__(problem)
        self.effort = effort
        self._learnt: Learnt | None = None
        self._today: tuple[Morning, Decision] | None = None

    @abstractmethod
    def plan(self, morning: Morning, calls: Calls, estimates: Estimates, effort: Effort) -> Decision: ...

    @abstractmethod
    def settings(self) -> Document:
        """The arguments that are its own."""

    def decide(self, morning: Morning, run: Run) -> Decision:
        problem = morning.problem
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
            share = SIMULATED_SHARE if morning.simulated else 1.0
            effort = self.effort._replace(seed=self.effort.seed + morning.period, share=share, run=run)
            decision = self.plan(morning, calls, estimate_costs(problem, calls), effort)
        if morning.period == 1 and not morning.simulated and self._today is None:
            self._today = morning, decision
        return decision

    def to_dict(self) -> Document:
        iterations, time_limit, seed, *_ = self.effort
        effort = {"iterations": iterations, "time_limit": min(time_limit, 1e9), "seed": seed}
        return {"policy": self.kind, **self.settings(), **effort}
