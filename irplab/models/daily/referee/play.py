"""A policy played out, day by day, on demand that it does not know in advance."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from irplab.core.run import Run
from irplab.models.daily.plan import by_vehicle, visits
from irplab.models.daily.policy import Decision, Morning
from irplab.models.daily.problem import DailyProblem
from irplab.models.daily.referee.rules import broken_rules, delivered
from irplab.models.daily.timetable import with_arrivals
from irplab.routing.route import Route

PARTS = ("transport", "fixed", "stop_fees", "holding", "shortage")
Decide = Callable[[Morning, Run], Decision]


@dataclass
class Day:
    """What happened on one day. Arrays go by tank."""

    decision: Decision  # with all arrivals
    morning: np.ndarray
    demand: np.ndarray
    lost: np.ndarray
    closing: np.ndarray
    distance: float
    stops: int
    costs: dict[str, float]


@dataclass
class Played:
    days: list[Day] = field(default_factory=list)
    violations: list[str] = field(default_factory=list)  # of the day on which it had to stop


def play(problem: DailyProblem, decide: Decide, flows: np.ndarray, run: Run, done: Callable[[], None]) -> Played:
    """`flows` go by tank and day: demand, and at the depot supply. `done` is called after each day."""
    tanks, played = problem.tanks, Played()
    stock, at_depot = tanks.stock.copy(), tanks.site == 0
    for period, flow in enumerate(flows.T, 1):
        stock = np.where(at_depot, np.minimum(stock + flow, tanks.capacity), stock)
        simulated = period > 1 and not problem.replay_from
        decision = decide(
            Morning(problem.as_known, period, stock.copy(), problem.history_before(period), simulated), run
        )
        routes = with_arrivals(problem, decision.routes)
        played.violations = broken_rules(problem, period, stock, routes)
        if played.violations:
            break
        played.days.append(_day(problem, decision._replace(routes=routes), stock, np.where(at_depot, 0, flow)))
        stock = played.days[-1].closing
        done()
    return played


def _day(problem: DailyProblem, decision: Decision, stock: np.ndarray, demand: np.ndarray) -> Day:
    tanks, routes = problem.tanks, decision.routes
    moved = delivered(problem, routes)
    if problem.collection:
        unbounded = stock - moved + demand
        lost = np.maximum(unbounded - tanks.capacity, 0)
    else:
        unbounded = stock + np.where(tanks.site == 0, -moved, moved) - demand
        lost = np.minimum(np.maximum(-unbounded, 0), demand)
    closing = unbounded.clip(0, tanks.capacity)
    distance, stops = sum(_length(problem, route) for route in routes), sum(len(visits(route)) for route in routes)
    costs = {
        "transport": problem.distance_cost * distance,
        "fixed": sum(problem.trucks[of_vehicle[0].kind].fixed_cost for of_vehicle in by_vehicle(routes)),
        "stop_fees": problem.stop_cost * stops,
        "holding": float(tanks.holding_cost @ closing),
        "shortage": float(np.nan_to_num(tanks.shortage_cost) @ lost),
    }
    return Day(decision, stock, demand, lost, closing, distance, stops, costs)


def _length(problem: DailyProblem, route: Route) -> float:
    return problem.tour_length([visit[0].site for visit in visits(route)])
