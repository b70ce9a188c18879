"""Section 4.4.4, the adaptive lookahead: which rule should each customer follow over the next days?"""

from typing import Any

import numpy as np

from irplab.models.intraday.decision import Decision, Planner
from irplab.models.intraday.methods.dispatch.router import Router
from irplab.models.intraday.methods.lookahead.trials import ADD, POSTPONE, Morning, Trial, descriptive_sample, sell
from irplab.models.intraday.methods.outlook import Outlook
from irplab.models.intraday.methods.rules import CC1, CC2, CC3, OU, Rules
from irplab.models.intraday.problem import IntradayProblem

OPERATORS = {
    "increase": lambda rules, rng: np.minimum(rules + 1, OU),
    "decrease": lambda rules, rng: np.maximum(rules - 1, CC1),
    "random": lambda rules, rng: rng.integers(4, size=len(rules)),
    "single": lambda rules, rng: rng.integers(4),
}
WEIGHT = 20.0
# The thesis gives no value for these three.
REWARD = 5.0  # γ
RESET = 0.05  # the chance of new rules for all customers
SHORTAGE_SHARE = 0.1  # a customer whose lost sales cost more than this share of its holding cost may be added


def base_trial(morning: Morning) -> Trial:
    """Algorithm 1: one rule for all. The better of CC2 and CC3 meets its other neighbour."""

    def everyone(rule: int) -> Trial:
        return morning.trial(np.full(len(morning.stocks), rule), np.zeros(len(morning.stocks), int))

    two, three = everyone(CC2), everyone(CC3)
    rivals = (two, everyone(CC1)) if two.cost < three.cost else (three, everyone(OU))
    return min(rivals, key=lambda trial: trial.cost)


def change_list(morning: Morning, best: Trial, risk: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Add customers to today's list, or postpone them. `risk` is the cost of lost sales without a visit today."""
    problem, today, changes = morning.problem, best.days[0], best.changes.copy()
    listed, holding = today.quantities > 0, problem.holding * today.quantities
    add = best.shortage > SHORTAGE_SHARE * best.holding
    if len(best.days) > 1 and listed.any():  # close to today's routes, but a long way round tomorrow
        add |= problem.distance_cost * problem.distances[listed].min(axis=0) < best.days[1].detours
    drawn = rng.random(len(listed)) < rng.random() / 2
    changes[drawn & ~listed & add] = ADD
    changes[drawn & listed & (holding + today.detours > risk)] = POSTPONE
    return changes


def adapt(morning: Morning, best: Trial, risk: np.ndarray, patience: int, rng: np.random.Generator) -> Trial:
    """Algorithm 2."""
    operators, weights, failures = list(OPERATORS.values()), np.full(len(OPERATORS), WEIGHT), 0
    customers = morning.problem.sites.customers
    while failures < patience:
        rules, operator = best.rules.copy(), None
        if rng.random() < RESET:
            rules = OPERATORS["random"](rules, rng)
        else:
            operator = rng.choice(len(operators), p=weights / weights.sum())
            chosen = rng.permutation(customers)[: rng.integers(len(customers)) + 1]
            rules[chosen] = operators[operator](rules[chosen], rng)
        new = morning.trial(rules, change_list(morning, best, risk, rng))
        failures += 1
        if new.cost < best.cost * (1 - 1e-9):
            best, failures = new, 0
            if operator is not None:
                weights[operator] += REWARD  # equation 4.9
    return best


def _planner(
    outlook: Outlook,
    seed: int,
    horizon: int,
    patience: int,
    samples: int,
    trial_iterations: int,
    iterations: int,
    local_search: bool,
) -> Planner:
    problem, rules, router = outlook.problem, Rules(outlook), Router(outlook, seed, local_search)
    waiting = outlook.until_next_window()
    sell(np.zeros((1, 1)), problem.storage, np.zeros(1, int), np.zeros(1), np.zeros((1, 1, 1)))  # compiles it

    def plan(stocks: np.ndarray, period: int) -> Decision:
        rng, days = np.random.default_rng([seed, period, 1]), range(period, min(period + horizon, problem.periods))
        morning = Morning(
            rules, router, stocks, days, descriptive_sample(outlook, days, samples, rng), trial_iterations
        )
        risk = problem.penalty * waiting.expected_above(stocks)[period]
        best = adapt(morning, base_trial(morning), risk, patience, rng)
        # Shorter routes may come at other times, so they have to prove themselves too.
        best = min(morning.trial(best.rules, best.changes, iterations), best, key=lambda trial: trial.cost)
        return router.decision(best.days[0])

    return plan


def lookahead(problem: IntradayProblem, seed: int, as_printed: bool = False, **options: Any) -> Planner:
    return _planner(Outlook(problem, as_printed=as_printed), seed, **options)


def full_day(problem: IntradayProblem, seed: int, as_printed: bool = False, **options: Any) -> Planner:
    return _planner(Outlook(problem, whole_days=True, as_printed=as_printed), seed, **options)
