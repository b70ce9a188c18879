"""The one simulator that judges every policy, on common random numbers.

Independent replications give an interval that allows for autocorrelation. Luck with supply and demand explains
most of a run's cost, so that part is fitted and taken off (control variates), which saves most of the periods.
"""

from collections.abc import Iterator
from itertools import count, islice
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision
from irplab.algorithms.statistics import controlled, estimate
from irplab.core.run import Run
from irplab.models.dynamic.policy import Policy
from irplab.models.dynamic.referee.outcome import Outcome, RuleBroken, checked
from irplab.models.dynamic.referee.rules import (
    Flows,
    Rules,
    after_action,
    after_chance,
    broken,
    costs,
    expectations,
    expected_flows,
)

REPLICATIONS = 24
BATCH = 50  # periods
PRECISION = 0.005  # the half-width that is aimed for, as a share of the cost
_BUDGET = 90e6  # in units of a policy's effort


class Batch(NamedTuple):
    """Arrays by period, replication and site. `stocks` has one period more."""

    stocks: Array
    actions: Array
    outcomes: Array


def batches(policy: Policy, seed: int, replications: int = REPLICATIONS) -> Iterator[Batch]:
    """Simulate an endless run from half-full storages. The outcomes depend on the seed alone."""
    problem, rules, rng = policy.problem, Rules.of(policy.problem), np.random.default_rng(seed)
    today = np.tile(problem.levels // 2, (replications, 1))
    for first in count(1, BATCH):
        outcomes = problem.outcomes(rng.random((BATCH, *today.shape)))
        stocks, actions = [today], []
        for period, outcome in enumerate(outcomes, first):
            actions.append(policy.actions(today, period))
            today = after_chance(rules, after_action(rules, today, actions[-1]), outcome)[0]
            stocks.append(today)
        yield Batch(np.array(stocks), np.array(actions), outcomes)


def simulate(policy: Policy, samples: int | None, seed: int, run: Run) -> Outcome:
    """Simulate about `samples` periods after a warm-up, or else until the interval is narrow enough."""
    problem, rules = policy.problem, Rules.of(policy.problem)
    mean, square = np.array([[p @ np.arange(len(p)) ** power for p in problem.chances] for power in (1, 2)])
    warm_up = int(np.clip(20 * problem.levels.sum() / max(mean[1:].sum(), 1), 100, 2000))
    stream = batches(policy, seed)
    for batch in islice(stream, warm_up // BATCH):
        checked(rules, batch.stocks[:-1], batch.actions)
    totals = batch.stocks.sum(axis=-1)
    luck = _Luck(mean, (square - mean**2).sum(), totals.mean(), max(totals.std(), 1.0))
    expected = expectations(problem, rules)

    most = int(samples or np.clip(_BUDGET / policy.effort, 12_000, 3_000_000))
    most, was_interrupted = -(-most // (BATCH * REPLICATIONS)), run.interrupted
    parts, controls, flows, next_look = [], [], np.zeros((4, len(mean))), most if samples else 16
    for done, batch in enumerate(stream, 1):
        with double_precision():
            judged = jax.device_get(_judge(rules, expected, luck, batch))
        if judged.broken:
            raise RuleBroken(batch.stocks[:-1], batch.actions)
        parts.append(judged.costs)
        controls.append(judged.controls)
        flows += judged.flows
        run.progress(note=f"simulating, {done * BATCH * REPLICATIONS:,} periods")
        # After one Ctrl-C in the search, a rough figure will do.
        last = done >= most or (run.interrupted and (done >= 8 or not was_interrupted))
        if last or done >= next_look:
            by_replication = controlled(np.transpose(parts, (2, 0, 1)), np.transpose(controls, (1, 0, 2)))
            cost, half_width = estimate(by_replication.sum(axis=1))
            if last or half_width < PRECISION * abs(cost):
                break
            next_look = int(1.3 * done)
    averages = Flows(*flows / done)
    found = dict(zip(costs(rules, averages), by_replication.mean(axis=0).tolist(), strict=True))
    return Outcome(found, averages, half_width, done * BATCH * REPLICATIONS, by_replication.sum(axis=1).tolist())


class _Luck(NamedTuple):
    mean: Array  # of each site's outcome
    variance: Array  # of supply less all demand
    usual_stock: Array  # the mean and the spread of the stock at all sites together
    spread: Array


class _Judged(NamedTuple):
    broken: Array
    costs: Array  # by part and replication
    controls: Array
    flows: Array


@jax.jit
def _judge(rules: Rules, expected: jax.Array, luck: _Luck, batch: Batch) -> _Judged:
    """Check constraints 1 to 6 and price every period. Each is charged what it could expect after its action."""
    stocks = batch.stocks[:-1]
    flows = expected_flows(rules, expected, stocks, batch.actions)
    return _Judged(
        jnp.array(list(broken(rules, stocks, batch.actions).values())).any(),
        jnp.array(list(costs(rules, flows).values())).mean(axis=1),
        _controls(rules, luck, batch),
        jnp.array(flows).mean(axis=(1, 2)),
    )


def _controls(rules: Rules, luck: _Luck, batch: Batch) -> jax.Array:
    """Figures with a known mean of zero: surprises, weighted by the state that they met, and the change of state."""

    def features(stocks: jax.Array) -> jax.Array:
        total = (stocks.sum(axis=-1, keepdims=True) - luck.usual_stock) / luck.spread
        supplier = stocks[..., :1] / (rules.capacity[0] + 1)
        return jnp.concatenate([jnp.tanh(total - jnp.array([-2.0, -1, 0, 1, 2])), supplier], axis=-1)

    post = after_action(rules, batch.stocks[:-1], batch.actions)
    surprise = (batch.outcomes - luck.mean) * (2 * rules.supplier - 1)
    net = surprise.sum(axis=-1, keepdims=True)
    weights = jnp.concatenate([features(post), jnp.ones_like(net)], axis=-1)
    running_low = (surprise * jnp.exp(-post / (2 * luck.mean + 1)))[..., 1:].sum(axis=-1, keepdims=True)
    terms = jnp.concatenate(
        [net * weights, (net**2 - luck.variance) * weights, surprise[..., :1], running_low], axis=-1
    )
    return jnp.concatenate([terms.mean(axis=0), features(batch.stocks[-1]) - features(batch.stocks[0])], axis=-1)
