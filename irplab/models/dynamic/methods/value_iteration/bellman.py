"""Algorithm 3 in JAX. Values are an array with an axis for each site.

Both halves of a sweep go one site at a time: the expectation, as in the paper, and the choice of action too.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision
from irplab.models.dynamic.grid import Grid, transitions
from irplab.models.dynamic.problem import DynamicProblem


class Mdp(NamedTuple):
    moves: tuple[Array, ...]  # by site: from its post-decision stock to its next
    expected: tuple[Array, ...]  # by site: the cost of its post-decision stock
    trip: Array
    trucks: Array  # by quantity
    fleet: Array  # 0, 1, ..., q
    price: float | None  # None where the depot has enough: it sells nothing, and deliveries leave it as it was


def build_mdp(problem: DynamicProblem, grid: Grid) -> Mdp:
    moves = tuple(transitions(problem, grid, site) for site in range(len(grid.levels)))
    expected = tuple(costs[: top + 1] for costs, top in zip(grid.expected, grid.levels, strict=True))
    trucks = np.minimum(grid.trucks, grid.vehicles + 1)
    return Mdp(moves, expected, grid.trip, trucks, np.arange(grid.vehicles + 1), None if grid.ample else grid.price)


def along(vector: Array, axis: int, axes: int) -> Array:
    """A vector, shaped to run along one axis of several."""
    return vector.reshape([-1 if each == axis else 1 for each in range(axes)])


@jax.jit
def post_decision_values(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Lines 4 to 11: average over one site's supply or demand after another."""
    for site, (moves, cost) in enumerate(zip(mdp.moves, mdp.expected, strict=True)):
        values = jnp.moveaxis(jnp.tensordot(moves, values, (1, site)), 0, site) + along(cost, site, values.ndim)
    return values


@jax.jit
def stages(post: jax.Array, mdp: Mdp) -> list[jax.Array]:
    """Stage i is the least cost, by vehicles left and state, if only the sale and customers 1 to i are undecided."""
    income = along((0.0 if mdp.price is None else mdp.price) * jnp.arange(len(post)), 0, post.ndim)
    sold = jax.lax.cummin(post + income, axis=0) - income
    found = [jnp.broadcast_to(sold, (len(mdp.fleet), *post.shape))]
    for site in range(1, post.ndim):
        found.append(_best_delivery(found[-1], site, mdp))
    return found


def _best_delivery(later: jax.Array, site: int, mdp: Mdp) -> jax.Array:
    """Delivering a units leads to fewer vehicles, a less at the supplier and a more here: a shifted array."""
    draws = mdp.price is not None
    most = (min(later.shape[1], later.shape[1 + site]) if draws else later.shape[1 + site]) - 1
    padding = [(0, 0)] * later.ndim
    padding[0], padding[1], padding[1 + site] = (len(mdp.fleet), 0), (most * draws, 0), (0, most)
    padded = jnp.pad(later, padding, constant_values=jnp.inf)  # which enforces constraints 4, 1 and 2

    def consider(a: Array, best: jax.Array) -> jax.Array:
        corner: list[Any] = [0] * later.ndim
        corner[0], corner[1], corner[1 + site] = len(mdp.fleet) - mdp.trucks[a], (most - a) * draws, a
        return jnp.minimum(best, mdp.trip[site] * mdp.trucks[a] + jax.lax.dynamic_slice(padded, corner, later.shape))

    return jax.lax.fori_loop(1, most + 1, consider, later)


@jax.jit
def decide(post: jax.Array, mdp: Mdp) -> jax.Array:
    """Line 13: the value of each state under its best action."""
    return stages(post, mdp)[-1][-1]


def sweep(values: jax.Array, mdp: Mdp) -> jax.Array:
    """One pass of Algorithm 3. Call it inside `with double_precision():`."""
    return decide(post_decision_values(values, mdp), mdp)


def action_table(post: np.ndarray, mdp: Mdp) -> np.ndarray:
    """Line 14: the best action in every state, in the order of `np.ndindex`. Ties go to the smaller quantity."""
    with double_precision():
        found = jax.device_get(stages(post, mdp))
    draws = mdp.price is not None
    state = np.indices(post.shape).reshape(post.ndim, -1)
    action, left = np.zeros_like(state), np.full(post.size, mdp.fleet[-1])
    for site in reversed(range(post.ndim)):
        best = np.full(post.size, np.inf)
        for a in range(min(len(post), post.shape[site]) if draws else post.shape[site]):
            trucks, moved = mdp.trucks[a] * (site > 0), state.copy()
            moved[0] -= a * draws
            moved[site] += a * (site > 0)
            fits = (trucks <= left) & (moved[0] >= 0) & (moved[site] < post.shape[site])
            moved *= fits
            cost = found[site - 1][(left - trucks) * fits, *moved] if site else post[*moved] - (mdp.price or 0) * a
            cost += mdp.trip[site] * trucks
            better = fits & (cost + 1e-11 * abs(cost) < best)
            best[better], action[site, better] = cost[better], a
        if site:
            left -= mdp.trucks[action[site]]
            state[0] -= action[site] * draws
            state[site] += action[site]
    return action.T
