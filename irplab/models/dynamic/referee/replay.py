"""A policy played out on the days of a history, by the same rules as on random supply and demand."""

import numpy as np

from irplab.core.inputs import Document
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.problem import DynamicProblem
from irplab.models.dynamic.referee.outcome import RuleBroken
from irplab.models.dynamic.referee.rules import Flows, Rules, broken, costs, play
from irplab.models.replay import recorded_flows, replay_details


def replay(policy: Policy) -> tuple[Document, list[str]]:
    """Return the result's further details, and the doubts. A site whose `stock` is not given starts half full."""
    problem, rules = policy.problem, Rules.of(policy.problem)
    flows, warnings = recorded_flows(problem)
    # Rounding the running total keeps a slow seller's demand, which rounding each day would lose.
    outcomes = np.diff(np.rint(flows.cumsum(axis=1) / problem.unit), prepend=0).astype(np.int64).T
    given = problem.sites.or_blank("stock")
    stocks = np.where(np.isnan(given), problem.levels // 2, problem.units(np.nan_to_num(given))).clip(0, problem.levels)
    days = []
    for period, outcome in enumerate(outcomes, 1):
        action = policy.actions(stocks[None], period)
        if any(rows.any() for rows in broken(rules, stocks[None], action).values()):
            raise RuleBroken(stocks[None], action)
        days.append(play(rules, stocks, action[0], outcome))
        stocks = days[-1].held
    total = Flows(*np.sum(days, axis=0))
    routes = [route for period, day in enumerate(days, 1) for route in _trips(problem, period, day)]
    parts = {part: float(cost) for part, cost in costs(rules, total).items()}
    return replay_details(parts, outcomes[:, 1:].sum(), total.missed[1:].sum(), routes, len(days)), warnings


def _trips(problem: DynamicProblem, period: int, day: Flows) -> list[Document]:
    """A delivery that takes several vehicles is shared equally among them."""
    loads = [
        (problem.sites.names[site], float(problem.unit * day.sent[site] / day.trips[site]))
        for site in problem.sites.customers
        for _ in range(int(day.trips[site]))
    ]
    return [
        {"period": period, "vehicle": vehicle, "stops": [{"site": site, "quantity": load}]}
        for vehicle, (site, load) in enumerate(loads, 1)
    ]
