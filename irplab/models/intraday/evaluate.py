"""The referee: asks the policy each morning, checks its answer, and only then lets the day's demand fall."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.normal import Normal
from irplab.algorithms.statistics import batch_means, estimate
from irplab.core.errors import IrplabError, shortened
from irplab.core.inputs import Document
from irplab.core.model import Verdict
from irplab.core.run import Run
from irplab.models.intraday.decision import Decision, as_routes, violations
from irplab.models.intraday.policy import Function, Policy
from irplab.models.intraday.problem import IntradayProblem
from irplab.routing.cost_to_serve import Account, of_routes


class RuleBroken(IrplabError):
    """A decision breaks the rules. Each line of the message is one violation."""


class Week(NamedTuple):
    """One run through the horizon. Arrays go by site and slot."""

    decisions: list[Decision]
    delivered: np.ndarray  # after any cut
    stocks: np.ndarray  # at the end of the slot
    lost: np.ndarray
    costs: dict[str, float]


def simulate(policy: Policy, demand: np.ndarray, first: Decision | None = None) -> Week:
    """Play a policy through the horizon once. A decision that breaks a rule raises `RuleBroken`.

    Parameters
    ----------
    policy
        A result's plan.
    demand
        By site and slot, as `problem.sample` gives it.
    first
        The first morning's decision, where that is known already.
    """
    problem, decisions, stock = policy.problem, [], policy.problem.opening
    delivered, stocks, lost = np.zeros((3, *demand.shape))
    for period in range(problem.periods):
        decisions.append(first if period == 0 and first is not None else policy.decide(stock.copy(), period))
        if faults := list(violations(problem, decisions[-1], period)):
            raise RuleBroken("\n".join(faults))
        morning = period * problem.subperiods
        for stop in (stop for route in decisions[-1] for stop in route.stops):
            delivered[stop.site, morning + stop.subperiod] = stop.quantity
        for slot in range(morning, morning + problem.subperiods):
            delivered[:, slot] = np.minimum(delivered[:, slot], problem.storage - stock)
            left = np.minimum(stock + delivered[:, slot], problem.storage) - demand[:, slot]
            stock = stocks[:, slot] = np.maximum(left, 0)
            lost[:, slot] = stock - left
    distance = sum(route.length(problem) for decision in decisions for route in decision)
    costs = {
        "transport": problem.distance_cost * distance,
        "holding": float(problem.holding @ stocks.sum(axis=1)) / problem.subperiods,
        "shortage": float(problem.penalty @ lost.sum(axis=1)),
    }
    return Week(decisions, delivered, stocks, lost, costs)


def evaluate(policy: Policy, samples: int | None, seed: int, run: Run) -> Verdict:
    problem, wanted, interrupted = policy.problem, samples or policy.problem.runs, run.interrupted
    costs, totals = [], np.zeros((5, len(problem.sites)))
    try:
        expected = simulate(policy, problem.demand)
        # Every run starts from the same stocks. Only a user's function may be random.
        first = None if isinstance(policy, Function) else expected.decisions[0]
        for replication in range(wanted):
            week = simulate(policy, problem.sample(seed, replication), first)
            costs.append(list(week.costs.values()))
            totals[:4] += [each.sum(axis=1) for each in (week.delivered > 0, week.delivered, week.stocks, week.lost)]
            totals[4] += _shares_of_distance(problem, week)
            run.progress(len(costs) / wanted, "simulating")
            if run.interrupted and not interrupted and len(costs) >= 2:
                break
    except RuleBroken as error:
        return Verdict(policy, {}, shortened(str(error).splitlines()))
    details = {
        "samples": len(costs),
        "replications": batch_means(np.sum(costs, axis=1), most=100),
        "routes": [r for period, day in enumerate(expected.decisions) for r in as_routes(problem, day, period)],
        "sites": _by_site(problem, totals / len(costs)),
    }
    parts = dict(zip(expected.costs, np.mean(costs, axis=0).tolist(), strict=True))
    return Verdict(policy, parts, half_width=estimate(np.sum(costs, axis=1)).half_width, details=details)


def _shares_of_distance(problem: IntradayProblem, week: Week) -> np.ndarray:
    routes = [route for decision in week.decisions for route in decision]
    return of_routes(problem, routes, lambda route: route.length(problem)).cost


def _by_site(problem: IntradayProblem, means: np.ndarray) -> list[Document]:
    visits, delivered, stocks, lost, distance = means
    cost = problem.distance_cost * distance + problem.holding * stocks / problem.subperiods + problem.penalty * lost
    demand = Normal(problem.demand, problem.deviation).expected_above(0).sum(axis=1)
    account = Account(*np.round([np.maximum(demand, lost), lost, visits, delivered, cost], 9))
    return [
        row | {"stock": float(stock)}
        for row, stock in zip(account.rows(problem), stocks[1:] / problem.slots, strict=True)
    ]
