"""A policy played out, day by day, on demand that it does not know in advance."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.assignment import ROUNDING
from irplab.models.daily.demand import forecast
from irplab.models.daily.plan import NO_TANK
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.rules import as_driven, route_faults, stock_faults
from irplab.models.daily.routes import Route, deliveries
from irplab.models.daily.state import Day, State, first_state, step

Decide = Callable[[Morning, Run], Decision]


@dataclass
class Played:
    """One replay, or one run of a simulation."""

    days: list[Day] = field(default_factory=list)
    first: Decision | None = None  # of period 1, as planned and with all arrivals
    violations: list[str] = field(default_factory=list)  # of the day on which it had to stop


def play(
    problem: DailyProblem,
    decide: Decide,
    flows: np.ndarray,
    run: Run,
    done: Callable[[], None],
    has_happened: bool = False,
) -> Played:
    """Play all days, or those up to a broken rule or Ctrl-C.

    `flows` go by tank and day: demand, and at the depot supply. `done` is called after each day. What
    `has_happened` goes on whatever rule it breaks.
    """
    played, state = Played(), first_state(problem, flows[:, 0])
    for period in range(1, flows.shape[1] + 1):
        simulated = period > 1 and not problem.replay_from
        seen = state._replace(stock=state.stock.copy())
        decision = decide(Morning(problem.as_known, seen, problem.history_before(period), simulated), run)
        if run.interrupted and played.days:
            break  # this morning's search was cut short, so it would not show what the policy does
        routes = [as_driven(problem, route) for route in decision.routes]
        state, day, played.violations = (_play_as_it_was if has_happened else play_day)(problem, state, routes, flows)
        if day is None or played.violations:
            break
        played.days.append(day)
        played.first = played.first or decision._replace(routes=routes)
        done()
    return played


def play_day(
    problem: DailyProblem, state: State, routes: list[Route], flows: np.ndarray
) -> tuple[State, Day | None, list[str]]:
    """Return the next morning, what happened, and the rules that are broken. The routes are `as_driven`."""
    period = state.period
    violations = route_faults(problem, period, routes)
    if any(tank == NO_TANK or not quantity >= 0 for tank, quantity in deliveries(routes)):
        return state, None, violations
    state, day = step(problem, state, routes, *_demand_and_supply(flows, period))
    return state, day, stock_faults(problem, routes, day, _too_much(problem, routes, day)) + violations


def _play_as_it_was(
    problem: DailyProblem, state: State, routes: list[Route], flows: np.ndarray
) -> tuple[State, Day | None, list[str]]:
    return *step(problem, state, routes, *_demand_and_supply(flows, state.period), has_happened=True), []


def _demand_and_supply(flows: np.ndarray, period: int) -> tuple[np.ndarray, np.ndarray | float]:
    """Return a day's demand, and the next morning's supply."""
    return flows[:, period - 1], flows[:, period] if period < flows.shape[1] else 0.0


def _too_much(problem: DailyProblem, routes: list[Route], day: Day) -> np.ndarray:
    """Return by tank what a plan is to blame for, of all that did not fit.

    With hours of use, the room at an arrival depends on demand that nobody knew in the morning. So a plan may count
    on the forecast's mean, and the driver takes back the rest.
    """
    tanks = problem.tanks
    has_hours = problem.has_use_hours[tanks.site]
    if not (day.refused * has_hours).any():
        return day.refused
    mean = forecast(problem, day.morning.period, 1).mean[:, 0]
    refused = np.minimum(day.refused, step(problem, day.morning, routes, mean)[1].refused)
    begins, ends = (times[tanks.site] for times in problem.use_hours)
    by_rounding = np.maximum(mean, day.demand) * ROUNDING / (ends - begins)
    return np.where(has_hours & (refused <= by_rounding), 0, refused)
