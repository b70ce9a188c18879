"""Constrained reinforcement learning: the paper's Algorithm 1.

It learns what it is worth to hold each stock just after the deliveries, as a sum of a few powers for each site. It
plays period after period. In each it takes the action that looks best, or now and then a random one, and corrects
the values by how the period turned out, which is TD(λ). The action is chosen within the limits, so none is broken.

References
----------
Hasturk, Schrotenboer, Roodbergen and Ursavas, "Constrained Reinforcement Learning for the Dynamic Inventory Routing
    Problem under Stochastic Supply and Demand".
Sutton and Barto, "Reinforcement Learning: An Introduction".
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel
from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import Grid, build_grid, decision_effort, even_outcomes
from irplab.models.dynamic.methods.best_action.program import best_action
from irplab.models.dynamic.methods.rollout import greedy_cost, take_action, take_outcome
from irplab.models.dynamic.policy import Greedy
from irplab.models.dynamic.problem import DynamicProblem

SNAPSHOTS = 20  # points of the learning curve


class Learner(NamedTuple):
    """What Algorithm 1 carries from period to period."""

    weights: np.ndarray  # w, by site and feature
    trace: np.ndarray  # z
    average: np.ndarray  # c̄, as an array of one so that it can change
    post: np.ndarray  # s


def basis(grid: Grid, powers: Sequence[float], as_printed: bool = False) -> np.ndarray:
    """Return the features ψ, by site, stock and feature: powers of the stock, recombined to be uncorrelated.

    They span the same functions as the plain powers. Those are so alike that TD learns little but their sum.

    Parameters
    ----------
    grid
        The problem in whole units, from `build_grid`.
    powers
        Of a site's stock. The paper has 1, 2, 3 and 0.5.
    as_printed
        Whether to take the plain powers of the stock over the capacity.
    """
    features = np.zeros((*grid.expected.shape, len(powers)))
    for site, top in enumerate(grid.levels):
        plain = np.linspace(0, 1, top + 1)[:, None] ** np.array(powers, dtype=float)
        if as_printed:
            features[site, : top + 1] = plain
        else:
            directions, sizes, _ = np.linalg.svd(plain - plain.mean(axis=0), full_matrices=False)
            features[site, : top + 1, : len(sizes)] = directions * (sizes > 1e-9) * np.sqrt(top + 1)
    # Ours are scaled so that a step changes the value alike for any number of sites.
    return features if as_printed else features * 1.2 / np.sqrt(len(features))


@kernel
def learn(
    grid: Grid,
    features: np.ndarray,
    learner: Learner,
    outcomes: np.ndarray,
    rates: np.ndarray,
    exploration: np.ndarray,
    forgetting: float,
    rng: np.random.Generator,
) -> None:
    """Do lines 4 to 16, for a period of each outcome, with its learning rate α and its chance ε to explore."""
    weights, trace, average, post = learner
    action, values = np.zeros_like(post), np.zeros(features.shape[:2])
    for period in range(len(outcomes)):
        stocks = post.copy()
        cost = take_outcome(grid, stocks, outcomes[period])
        if rng.random() < exploration[period]:
            random_action(grid, stocks, action, rng)
        else:
            tabulate(grid, features, weights, values)
            best_action(grid, values, stocks, action)
        cost += take_action(grid, stocks, action)

        surprise = cost - average[0]  # δ
        for site, k in np.ndindex(weights.shape):
            surprise += weights[site, k] * (features[site, stocks[site], k] - features[site, post[site], k])
        if not abs(surprise) < 1e25:  # a learning rate that is far too high
            average[0] = np.nan
            return
        average[0] += rates[period] * surprise
        for site, k in np.ndindex(weights.shape):
            trace[site, k] = forgetting * trace[site, k] + features[site, post[site], k]
            weights[site, k] += rates[period] * surprise * trace[site, k]
        post[:] = stocks


@kernel
def tabulate(grid: Grid, features: np.ndarray, weights: np.ndarray, values: np.ndarray) -> None:
    """Tabulate each site's part of the value function, at every stock."""
    for site in range(len(weights)):
        for stock in range(grid.levels[site] + 1):
            value = 0.0
            for k in range(weights.shape[1]):
                value += weights[site, k] * features[site, stock, k]
            values[site, stock] = value


@kernel
def random_action(grid: Grid, stocks: np.ndarray, action: np.ndarray, rng: np.random.Generator) -> None:
    """Choose an action to explore with. Customers in random order each get a random quantity of what still fits.

    Parameters
    ----------
    grid
        The problem in whole units, from `build_grid`.
    stocks
        By site, in units.
    action
        It is filled in with the quantity for each site.
    rng
        For the order and the quantities.
    """
    action[:] = 0
    left, fleet = stocks[0] + grid.ample, grid.vehicles
    for site in 1 + np.argsort(rng.random(len(stocks) - 1)):
        most = min(grid.levels[site] - stocks[site], left, grid.carry[fleet])
        action[site] = int(rng.random() * (most + 1))
        left, fleet = left - action[site], fleet - grid.trucks[action[site]]


def training(
    problem: DynamicProblem,
    seed: int = 0,
    periods: int = 100_000,
    learning_rate: float = 40,
    exploration_decay: float = 0.999983,
    forgetting: float = 0.9,
    powers: Sequence[float] = (1, 2, 3, 0.5),
    as_printed: bool = False,
) -> Iterator[tuple[int, np.ndarray]]:
    """Runs Algorithm 1. Every few thousand periods it gives their number and the values, by site and stock.

    Parameters
    ----------
    problem
        Of the dynamic model.
    seed
        For supply, demand and exploration.
    periods
        How long to train.
    learning_rate
        The step α in period t is this over 5000 + t − 1.
    exploration_decay
        The chance ε of a random action is this to the power t.
    forgetting
        Of the eligibility trace: λ.
    powers
        Of a site's stock, as features ψ.
    as_printed
        Whether those are the plain powers. See `basis`.
    """
    grid, rng = build_grid(problem), np.random.default_rng(seed)
    features = basis(grid, powers, as_printed)
    weights, trace = np.zeros((2, len(grid.levels), len(powers)))
    learner = Learner(weights, trace, np.zeros(1), grid.levels // 2)
    batch = int(np.clip(min(periods / SNAPSHOTS, 1e6 / decision_effort(grid)), 1, 5000))
    for before, done in pairwise([0, *range(0, periods, batch), periods]):
        t = np.arange(before, done) + 1
        outcomes = problem.outcomes(rng.random((len(t), len(grid.levels))))
        learn(grid, features, learner, outcomes, learning_rate / (5000 + t - 1), exploration_decay**t, forgetting, rng)
        if np.isnan(learner.average[0]):
            raise InputError(f"The weights grew without bound by period {done:,}. Lower learning_rate or forgetting.")
        yield done, np.einsum("isk,ik->is", features, weights)


def train(problem: DynamicProblem, run: Run, periods: int, **options: Any) -> tuple[np.ndarray, list[Document]]:
    """Return the last values, and a learning curve: a quick estimate of the policy's cost at each stage."""
    grid, steps = build_grid(problem), training(problem, run.seed, periods, **options)
    length = int(np.clip(1e5 / decision_effort(grid), 100, 5000))
    test = even_outcomes(problem, length, np.random.default_rng([run.seed, 2]))
    curve: list[Document] = []
    with run.compiling():
        _, values = next(steps)
        greedy_cost(grid, values, test[:1])
    for done, values in steps:
        if done >= (len(curve) + 1) * periods / SNAPSHOTS or run.over:
            curve.append({"period": done, "cost": greedy_cost(grid, values, test)})
        run.progress(done / periods, f"cost {curve[-1]['cost']:.1f}" if curve else None)
        if run.over:
            break
    return values, curve


def crl(problem: DynamicProblem, run: Run, **options: Any) -> Proposal:
    values, curve = train(problem, run, **options)
    return Proposal(Greedy(problem, values), None, {"trace": curve})
