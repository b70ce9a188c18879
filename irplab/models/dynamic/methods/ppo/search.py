"""Proximal policy optimisation, as in the paper's Appendix 8 and Table 4, and the simpler methods that it names.

All play with the same networks, and push the actor towards the actions that turned out better than expected. They
differ in how "better than expected" is measured, and in how often an experience is used.
"""

from functools import partial
from itertools import pairwise
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
import optax

from irplab.algorithms.doubles import Array
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.grid import Grid, build_grid, mean_flows
from irplab.models.dynamic.methods.ppo.network import Layers, Network, forward, project
from irplab.models.dynamic.problem import DUST, DynamicProblem

HIDDEN = (256, 128, 128, 128)
ACTORS, ROLLOUT, MINI_BATCH = 20, 200, 200
RATES = {"actor": 1e-4, "critic": 5e-5}
DECAY = 0.997  # of the rates per 1000 periods, and of the std multiplier per batch
FIRST_SPREAD, ENTROPY_BONUS, CLIP = 0.25, 0.01, 0.15
_ADAM = optax.scale_by_adam()


class Algorithm(NamedTuple):
    steps: int  # that each actor plays before the networks learn
    epochs: int  # passes over those. With one pass in one batch, PPO's clipping never acts
    trace_decay: float  # λ: how much a later period's surprise counts for this period's action
    critic: bool  # whether a second network says what was to be expected
    rate: float  # times the paper's learning rates


# The paper gives no settings but PPO's. The other rates are the best of 1, 3, 10 and 30 on generated instances.
ALGORITHMS = {
    "ppo": Algorithm(steps=ROLLOUT, epochs=5, trace_decay=0.8, critic=True, rate=1),
    "reinforce": Algorithm(steps=10, epochs=1, trace_decay=1, critic=False, rate=10),
    "td-lambda": Algorithm(steps=10, epochs=1, trace_decay=0.8, critic=True, rate=10),
    "a2c": Algorithm(steps=5, epochs=1, trace_decay=1, critic=True, rate=3),
}


class _World(NamedTuple):
    grid: Grid
    load: float  # of a vehicle, in units
    vehicle_penalty: float
    scale: float  # a period's typical cost, which keeps the critic's values near 1


class _Experience(NamedTuple):
    stocks: Array
    shares: Array  # the action as drawn, over the capacities
    log_chance: Array
    advantage: Array
    target: Array


def train_network(
    problem: DynamicProblem, run: Run, algorithm: Algorithm, periods: int, constraints: str, vehicle_penalty: float
) -> Proposal:
    grid, rng, means = build_grid(problem), np.random.default_rng(run.seed), mean_flows(problem)
    scale = float(means @ grid.shortage + grid.trip.mean()) or 1.0
    world = _World(grid, problem.truckload / problem.unit, vehicle_penalty * grid.trip[1:].mean(), scale)
    nets = {"actor": _layers(len(means), 2 * len(means), rng), "critic": _layers(len(means), 1, rng)}
    # A sigmoid starts at one half, which would sell half the storage a period. Start from meeting the mean demand.
    share = np.append(0.01, means[1:] / grid.levels[1:].clip(1)).clip(0.01, 0.9)
    nets["actor"][-1][1][: len(means)] = np.log(share / (1 - share))
    state = nets, _ADAM.init(nets), np.tile(grid.levels // 2, (ACTORS, 1)).astype(np.int32)

    def step(state: Array, done: int) -> Array:
        outcomes, costs = problem.outcomes(rng.random((ROLLOUT, ACTORS, len(means)))), []
        for some in np.split(outcomes, ROLLOUT // algorithm.steps):
            key = jax.random.key(rng.integers(2**31))
            state, cost = _batch(world, state, some, key, done, constraints == "projection", algorithm)
            costs.append(cost)
        return state, np.mean(costs)

    with run.compiling():
        step(state, 0)
    count, curve = -(-periods // (ACTORS * ROLLOUT)), []
    for done in range(count):
        state, cost = step(state, done)
        curve.append({"period": (done + 1) * ACTORS * ROLLOUT, "cost": float(cost)})
        run.progress((done + 1) / count, f"cost {cost:.1f}")
        if run.over:
            break
    actor = [(np.array(w, dtype=float).round(6), np.array(b, dtype=float).round(6)) for w, b in state[0]["actor"]]
    return Proposal(Network(problem, actor), None, {"trace": curve})


def _layers(inputs: int, outputs: int, rng: np.random.Generator) -> Layers:
    sizes = list(pairwise([inputs, *HIDDEN, outputs]))
    spreads = [np.sqrt(2 / size[0]) for size in sizes[:-1]] + [0.01]
    return [
        (rng.normal(0, spread, size).astype(np.float32), np.zeros(size[1], np.float32))
        for size, spread in zip(sizes, spreads, strict=True)
    ]


def _period(world: _World, stocks: Array, shares: Array, outcome: Array, projected: bool) -> tuple[Array, Array]:
    """Return the next stocks and the cost. Without projection, broken constraints are charged for."""
    grid = world.grid
    action = jnp.round(shares.clip(0, 1) * grid.levels).astype(stocks.dtype)
    if projected:
        action = project(grid, stocks, action)
    trucks = jnp.ceil(action[:, 1:] / world.load - 1000 * DUST)
    left = stocks[:, 0] + grid.ample - action.sum(axis=1)
    penalty = jnp.maximum(grid.shortage.max(), grid.price) * jnp.maximum(-left, 0)  # so that it can never pay
    penalty += world.vehicle_penalty * jnp.maximum(trucks.sum(axis=1) - grid.vehicles, 0)
    post = (
        jnp.minimum(stocks + action, grid.levels).at[:, 0].set(left.clip(0, grid.levels[0]))
    )  # what does not fit is lost
    cost = (
        trucks @ grid.trip[1:] - grid.price * action[:, 0] + grid.expected[jnp.arange(post.shape[1]), post].sum(axis=1)
    )
    return (post - outcome.at[:, 0].multiply(-1)).clip(0, grid.levels), cost + penalty


def _gaussian(actor: Layers, stocks: Array, levels: Array, spread: Array) -> tuple[Array, Array]:
    mean, std = jnp.split(jax.nn.sigmoid(forward(actor, stocks, levels)), 2, axis=-1)
    return mean, spread * std + 1e-4


def _experience(
    world: _World, state: Array, outcomes: Array, key: Array, spread: Array, projected: bool, algorithm: Algorithm
) -> Array:
    (nets, _, stocks), levels = state, world.grid.levels

    def act(stocks: Array, today: Array) -> Array:
        mean, std = _gaussian(nets["actor"], stocks, levels, spread)
        shares = mean + std * today[0]
        after, cost = _period(world, stocks, shares, today[1], projected)
        return after, (stocks, shares, jax.scipy.stats.norm.logpdf(shares, mean, std).sum(axis=-1), cost)

    last, (seen, shares, log_chance, cost) = jax.lax.scan(
        act, stocks, (jax.random.normal(key, outcomes.shape), outcomes)
    )
    values = forward(nets["critic"], jnp.concatenate([seen, last[None]]), levels)[..., 0] * algorithm.critic
    # With no discount, values stay finite only if rewards are measured from their average.
    surprise = (cost.mean() - cost) / world.scale + values[1:] - values[:-1]
    _, advantage = jax.lax.scan(
        lambda later, now: (now + algorithm.trace_decay * later,) * 2, 0 * surprise[0], surprise, reverse=True
    )
    standard = (advantage - advantage.mean()) / (advantage.std() + 1e-8)
    return last, cost.mean(), _Experience(seen, shares, log_chance, standard, advantage + values[:-1])


def _loss(nets: dict[str, Layers], seen: _Experience, levels: Array, spread: Array) -> Array:
    mean, std = _gaussian(nets["actor"], seen.stocks, levels, spread)
    change = jax.scipy.stats.norm.logpdf(seen.shares, mean, std).sum(axis=-1) - seen.log_chance
    ratio = jnp.exp(change.clip(max=10))
    gain = jnp.minimum(ratio * seen.advantage, ratio.clip(1 - CLIP, 1 + CLIP) * seen.advantage)
    error = forward(nets["critic"], seen.stocks, levels)[..., 0] - seen.target
    return (error**2 - gain - ENTROPY_BONUS * jnp.log(std).sum(axis=-1)).mean()


@partial(jax.jit, static_argnums=(5, 6))
def _batch(
    world: _World, state: Array, outcomes: Array, key: Array, done: Array, projected: bool, algorithm: Algorithm
) -> Array:
    """Collect a rollout from every actor, and learn from it for some epochs."""
    spread, slowdown = FIRST_SPREAD * DECAY**done, DECAY ** (done * ACTORS * ROLLOUT / 1000)
    acting, *shuffling = jax.random.split(key, 1 + algorithm.epochs)
    stocks, cost, seen = _experience(world, state, outcomes, acting, spread, projected, algorithm)
    count = ACTORS * algorithm.steps
    seen = jax.tree.map(lambda values: values.reshape(count, *values.shape[2:]), seen)

    def update(carry: Array, rows: Array) -> Array:
        nets, moments = carry
        slope = jax.grad(_loss)(nets, jax.tree.map(lambda values: values[rows], seen), world.grid.levels, spread)
        steps, moments = _ADAM.update(slope, moments)
        steps = {name: optax.tree.scale(-rate * algorithm.rate * slowdown, steps[name]) for name, rate in RATES.items()}
        return (optax.apply_updates(nets, steps), moments), None

    order = jnp.concatenate([jax.random.permutation(each, count) for each in shuffling])
    (nets, moments), _ = jax.lax.scan(update, state[:2], order.reshape(-1, min(count, MINI_BATCH)))
    return (nets, moments, stocks), cost
