"""What the dynamic model's paper claims, recomputed."""

from collections.abc import Iterator
from itertools import product
from typing import Any, cast

import numpy as np
import pandas as pd

from irplab.core.problem import Problem
from irplab.models.api import solve
from irplab.models.dynamic.methods.crl import training
from irplab.models.dynamic.methods.value_iteration.search import optimal_values
from irplab.models.dynamic.policy import Table
from irplab.models.dynamic.referee.rules import Rules, after_action, after_chance
from irplab.models.problems import generate, load
from irplab.study.claims.verdicts import NEW_INSTANCES, Claim, Scale, exact, finding, listed, not_comparable, percent

SOURCE = (
    'Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory '
    'Routing Problem under Stochastic Supply and Demand"'
)
SLIPS = (
    "Algorithm 3 stops on the largest change in values, which tends to the cost. It must be the span.",
    "The lookahead (14) to (34) leaves the supplier's later stock unbounded, and lets lost sales exceed the shortfall.",
    "Constraint 41 counts one vehicle a visit, whatever its quantity.",
)
ASSUMED = (
    "How features are scaled and a random action is drawn; t*; how the two rules share short supply; PPO's penalties.",
    "The instance of section 6.2, for which `dynamic-example` stands in.",
)
_SCALING = (
    "Our features are recombined to be uncorrelated, which makes learning easier. The paper's scaling is not stated."
)
_RULES = "The paper does not say how its rules share short supply and spare vehicles."
_OWN = "The paper's instance is not printed, so this is dynamic-example."


def _cost(problem: Problem, method: str, **options: Any) -> float:
    return solve(problem, method, **options).cost or 0.0


def figure_2(scale: Scale) -> Iterator[Claim]:
    sites = pd.DataFrame({"name": list("0123"), "x": range(4), "y": 0, "mean": 4, "std": 1, "capacity": 18})
    rules = Rules.of(load("dynamic", sites, vehicle_capacity=4, vehicles=3))
    after = after_action(rules, np.array([13, 3, 4, 1]), np.array([0, 6, 0, 4]))
    _, missed = after_chance(rules, after, np.array([16, 4, 5, 3]))
    yield exact("Figure 2: the post-decision state", [3, 9, 4, 5], after, "No reason is known.")
    yield exact("Figure 2: the forced sale, and the lost sales", [1, 0, 1, 0], missed, "No reason is known.")


def toy(scale: Scale) -> Iterator[Claim]:
    methods = ("value-iteration", "crl", "lcrl", "s-S", "power-of-two")
    problems = [generate("dynamic", 3, seed) for seed in range(1, 1 + scale.pick(4, 10))]
    costs = np.array([[_cost(problem, method) for method in methods] for problem in problems])
    gaps = (costs[:, 1:] / costs[:, :1]).mean(axis=0) - 1
    yield percent("Section 6.1: crl and lcrl above the optimum", [1.8, 2.3], gaps[:2], _SCALING)
    yield percent("Section 6.1: (s, S) and power-of-two above the optimum", [3.9, 6.9], gaps[2:], _RULES)


def policy_structure(scale: Scale) -> Iterator[Claim]:
    problem = load("dynamic", "dynamic-example")
    sites = problem.sites.to_frame()
    table, calm, wild = (
        cast(
            Table, solve(problem.replace(sites=sites.assign(std=factor * sites["std"])), "value-iteration").plan
        ).table.reshape(*problem.levels + 1, -1)
        for factor in (1, 0.5, 1.5)
    )
    served = (table[[3, 8, 14, 23], ..., 1:] > 0).sum(axis=-1).mean(axis=(1, 2, 3))
    claim = "Figure 3: more stock at the supplier brings more deliveries"
    yield finding(claim, "so it does", f"{listed(served, '.2f')} at 3, 8, 14, 23", (np.diff(served) >= 0).all(), _OWN)
    least, most = table[14, 0, ..., 1].min(), table[14, 0, ..., 1].max()
    claim = "Figures 4 and 5: a delivery depends on the others' stocks"
    yield finding(claim, "so it does", f"from {least} to {most}", least < most, _OWN)
    share = (calm != wild).any(axis=-1).mean()
    yield finding(
        "Figure 6: uncertainty alone changes the policy", "so it does", f"in {share:.0%} of the states", share, _OWN
    )


def large(scale: Scale) -> Iterator[Claim]:
    settings = scale.pick([(9, 5, 1)], list(product((9, 12, 15), (4, 5, 6), range(1, 11))))
    published = scale.pick(
        [[18, 42, 5, -4, -6], [34, 8, -36, 154, 143], [192, -30, -41, 797, 733]],
        [[13, 26, -1, 10, 5], [22, -13, -30, 135, 117], [109, -28, -27, 475, 424]],
    )
    methods, rows = ("lcrl", "crl", "s-S", "power-of-two"), []
    for customers, vehicles, seed in settings:
        problem = generate("dynamic", customers, seed, vehicles=vehicles)
        rows.append([[result.cost, *result.costs.values()] for result in (solve(problem, m) for m in methods)])
    costs = np.mean(np.array(rows, float), axis=0)
    above, which = costs[1:] / costs[0] - 1, scale.pick("9 customers and 5 vehicles", "on average")
    holds = (np.diff(costs[:, 0]) > 0).all()
    yield finding(
        "Table 1: lcrl, crl, (s, S), power-of-two, from cheap to dear", "in that order", listed(costs[:, 0]), holds
    )
    for method, figures, ours, why in zip(methods[1:], published, above, (_SCALING, _RULES, _RULES), strict=True):
        yield percent(f"Table 1, {which}: {method} above lcrl", figures[0], ours[0], why)
        parts = f"Table 2, {which}: transport, holding, lost sales and sales of {method}"
        yield percent(parts, figures[1:], ours[1:], why)
    yield not_comparable("Table 1: training time of crl", "6,797 to 23,876 s", "We solve no MIP for an action.")


def learning(scale: Scale) -> Iterator[Claim]:
    problem = load("dynamic", "dynamic-example")
    values = optimal_values(problem)

    def error(**options: Any) -> float:
        """Against the sum over sites that is closest to the exact values."""
        *_, (_, learned) = training(problem, **options)
        closest = [values.mean(axis=tuple(set(range(4)) - {site})) for site in range(4)]
        return float(np.mean([np.std(row[: len(best)] - best) for row, best in zip(learned, closest, strict=True)]))

    for name, levels in [("learning_rate", (16, 40, 100)), ("periods", (50_000, 75_000, 100_000))]:
        errors = [error(**{name: level}) for level in levels]
        claim = f"Figure 7: the learned values come closer with {name} at {listed(levels, 'd')}"
        yield finding(
            claim, "so they do", f"errors of {listed(errors, '.2f')}", (np.diff(errors) < 0).all(), f"{_OWN} {_SCALING}"
        )


def components(scale: Scale) -> Iterator[Claim]:
    powers: dict[Any, float] = {
        (1, 0.5, 3): 1.6,
        (2, 0.5, 3): 2.5,
        (1, 2, 0.5): 15.3,
        (1, 2, 3): 20.5,
        (1,): 38.8,
        (1, 2): 41.8,
        (2,): 89.3,
    }
    problems = [generate("dynamic", 9, seed, vehicles=5) for seed in range(1, 1 + scale.pick(1, 10))]

    def total(method: str = "crl", **options: Any) -> float:
        return sum(_cost(problem, method, **options) for problem in problems)

    base = total()
    for chosen in scale.pick([(1, 2, 3), (1,), (1, 2)], list(powers)):
        claim = f"Table 3: crl with the powers {listed(chosen, 'g')}, above all four"
        yield percent(claim, powers[chosen], total(powers=chosen) / base - 1, _SCALING)
    decays = [total(exploration_decay=decay) / base - 1 for decay in (0.999966, 0.999991)]
    yield percent("Section 6.5: a faster and a slower decay of ε", [5.3, 0.3], decays, _SCALING)
    problems = scale.pick([load("dynamic", "dynamic-example")], problems)
    one, *longer = (total("lcrl", horizon=horizon) for horizon in (1, 2, 3))
    why = "The paper's lookahead often ran into its time limit, and ours does not."
    yield percent("Section 6.5: lcrl with a horizon of 2 and 3, above 1", [5.3, 8.6], np.array(longer) / one - 1, why)
    gap = total("lcrl", value_function=False) / one - 1
    yield finding("Section 6.5: lcrl is worse without the value function", "much worse", f"{gap:+.1%}", gap > 0)


def deep_learning(scale: Scale) -> Iterator[Claim]:
    periods, plenty = scale.pick(100_000, 1_000_000), generate("dynamic", 8, 1)
    problem = scale.pick(load("dynamic", "dynamic-example"), generate("dynamic", 9, 1, vehicles=4))
    costs = [
        _cost(problem, "crl"),
        *(_cost(problem, "ppo", periods=periods, constraints=c) for c in ("penalty", "projection")),
    ]
    claim = "Appendix 8: crl is cheaper than PPO with penalties and with projection"
    yield finding(claim, "so it is", listed(costs, ".1f"), costs[0] < min(costs[1:]))
    claim = "Appendix 8: with abundant supply and vehicles, PPO is cheaper than crl"
    if not scale.full:
        yield not_comparable(claim, "by 15%", "It needs the million periods of --full.")
        return
    sites = plenty.sites.to_frame()
    sites.loc[0, ["mean", "std", "capacity"]] *= 3
    costs = [_cost(plenty.replace(sites=sites, vehicles=24), method) for method in ("ppo", "crl")]
    yield finding(claim, "by 15%", listed(costs, ".1f"), costs[0] < costs[1], f"{NEW_INSTANCES} {_SCALING}")


EXPERIMENTS = (figure_2, toy, policy_structure, large, learning, components, deep_learning)
