"""The daily model for an agent that learns: it chooses the quantities, and the kit routes them."""

import warnings

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.run import Run
from irplab.core.simulator import Agent, Simulator, read_action
from irplab.forecasting.distribution import Forecast
from irplab.models.daily.demand import forecast, learnt, recorded_flows
from irplab.models.daily.evaluate import simulated_flows
from irplab.models.daily.methods.given_shares import route_shares
from irplab.models.daily.plan import route_entries
from irplab.models.daily.policy import Decision, Function, Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.play import play_day
from irplab.models.daily.referee.rules import as_driven
from irplab.models.daily.routes import deliveries
from irplab.models.daily.state import first_state

DAYS_SEEN = ("today", "tomorrow", "in two days")
DAYS_ROUTED = 7  # of forecast, from which the routing tells how many visits a busy day takes
_FREE_SHORTAGE = (
    "Some sites have no shortage_cost. The reward knows nothing of the service level, so an agent will learn to leave "
    "them dry. Set shortage_cost."
)


def observation(morning: Morning, expected: Forecast) -> np.ndarray:
    """Return the rows that `_observation_names` lists, one after another. Quantities are shares of a capacity."""
    problem, state, tanks = morning.problem, morning.state, morning.problem.tanks
    # Where a tank has no limit, as at most depots, all the others together set its scale.
    has_limit = np.isfinite(tanks.capacity) & (tanks.capacity > 0)
    scale = np.where(has_limit, tanks.capacity, tanks.capacity[has_limit].sum() or 1)
    ordered = [state.ordered(tank) for tank in range(len(scale))]
    quantities = np.vstack([state.stock, expected.mean[:, : len(DAYS_SEEN)].T, ordered]) / scale
    is_open = problem.is_open(state.period, len(DAYS_SEEN))[tanks.site].T
    return np.vstack([quantities.clip(0, 1), is_open]).ravel().astype(np.float32)


def _observation_names(problem: DailyProblem) -> list[str]:
    rows = ["stock", *(f"forecast {day}" for day in DAYS_SEEN), "ordered", *(f"open {day}" for day in DAYS_SEEN)]
    return [f"{row} at {problem.tanks.name(tank)}" for row in rows for tank in range(len(problem.tanks.keys))]


def _decision(morning: Morning, expected: Forecast, shares: np.ndarray) -> Decision:
    """`shares` has one for each customer's tank. The depot's tanks come first, and get nothing."""
    return Decision(route_shares(morning, expected, np.append(np.zeros(morning.problem.tanks.depots), shares)))


class AgentPolicy(Function):
    """An agent of `irplab.environment`, as a policy."""

    def decide(self, morning: Morning, run: Run) -> Decision:
        problem = morning.problem
        expected = learnt(problem, morning.history).forecast(morning.state.period, DAYS_ROUTED)
        action = self.function(observation(morning, expected))
        return _decision(morning, expected, read_action(action, len(problem.tanks.customers)))


class DailySimulator(Simulator):
    """An episode is one run of the referee: the replay if there is one, and else demand drawn from the forecast."""

    def __init__(self, problem: DailyProblem, periods: int | None) -> None:
        self.problem = problem = problem.replace(periods=periods) if periods else problem
        self.periods, tanks = problem.days_played, problem.tanks
        if periods and self.periods < periods:
            raise InputError(f"periods is {periods}, but the problem has only {self.periods} days to play.")
        if np.isnan(tanks.shortage_cost[tanks.customers]).any():
            warnings.warn(_FREE_SHORTAGE, stacklevel=4)
        self.observation_names = _observation_names(problem)
        self.action_names = [
            f"{'empty' if problem.collection else 'deliver to'} {tanks.name(t)}" for t in tanks.customers
        ]
        self._forecasts: dict[int, Forecast] = {}  # by period. They are the same in every episode

    def reset(self, rng: np.random.Generator) -> None:
        problem = self.problem
        if problem.replay_from:
            self.flows = recorded_flows(problem)[0]
        else:
            self.flows = simulated_flows(problem, forecast(problem, 1, self.periods), rng)
        self.state = first_state(problem, self.flows[:, 0])

    def _morning(self) -> tuple[Morning, Forecast]:
        problem, period = self.problem, self.state.period
        if period not in self._forecasts:
            self._forecasts[period] = forecast(problem, period, DAYS_ROUTED)
        # The forecast stands in for the history, which neither the agent nor the routing reads.
        return Morning(problem.as_known, self.state, problem.history_before(1)), self._forecasts[period]

    def observe(self) -> np.ndarray:
        return observation(*self._morning())

    def step(self, shares: np.ndarray) -> Document:
        problem, period = self.problem, self.state.period
        routes = [as_driven(problem, route) for route in _decision(*self._morning(), shares).routes]
        self.state, day, violations = play_day(problem, self.state, routes, self.flows)
        if day is None or violations:
            raise InputError(f"The kit found no routes that keep the rules. {violations[0]}")
        quantities = np.zeros(len(problem.tanks.keys))
        for tank, quantity in deliveries(day.routes):
            quantities[tank] += quantity
        return {
            "costs": {part: float(cost) for part, cost in day.costs.items()},
            "quantities": quantities[problem.tanks.depots :],
            "trips": sum(len(route.trips) for route in day.routes),
            "routes": route_entries(problem, {period: day.routes}),
        }

    def policy(self, agent: Agent) -> AgentPolicy:
        return AgentPolicy(self.problem, agent)
