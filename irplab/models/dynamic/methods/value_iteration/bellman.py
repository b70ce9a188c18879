"""Algorithm 3 in JAX. Values are an array with an axis for each site.

Both halves of a sweep go one site at a time: the expectation, as in the paper, and the choice of action too.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision
from irplab.models.dynamic.grid import Grid, transitions
from irplab.models.dynamic.problem import DynamicProblem


@jax.tree_util.register_static
@dataclass(frozen=True)
class Loads:
    """JAX builds these numbers into the code, so that it can join many shifts of an array into one pass over it."""

    most: tuple[int, ...]  # that 0, 1, ..., q vehicles carry


class Mdp(NamedTuple):
    moves: tuple[Array, ...]  # by site: from its post-decision stock to its next
    expected: tuple[Array, ...]  # by site: the cost of its post-decision stock
    trip: Array
    trucks: Array  # by quantity
    fleet: Array  # 0, 1, ..., q
    price: float | None  # None where the depot has enough: it sells nothing, and deliveries leave it as it was
    loads: Loads


def build_mdp(problem: DynamicProblem, grid: Grid) -> Mdp:
    moves = tuple(transitions(problem, grid, site) for site in range(len(grid.levels)))
    expected = tuple(costs[: top + 1] for costs, top in zip(grid.expected, grid.levels, strict=True))
    trucks = np.minimum(grid.trucks, grid.vehicles + 1)
    fleet, price = np.arange(grid.vehicles + 1), None if grid.ample else grid.price
    return Mdp(moves, expected, grid.trip, trucks, fleet, price, Loads(tuple(grid.carry.tolist())))


def along(vector: Array, axis: int, axes: int) -> Array:
    """Return a vector, shaped to run along one axis of several."""
    return vector.reshape([-1 if each == axis else 1 for each in range(axes)])


@jax.jit
def post_decision_values(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Do lines 4 to 11: average over one site's supply or demand after another."""
    shape = values.shape
    # Each product takes the last axis and puts it first, so after all sites the axes are in their old order.
    for moves, cost in zip(mdp.moves[::-1], mdp.expected[::-1], strict=True):
        values = moves @ values.reshape(-1, len(moves)).T + cost[:, None]
    return values.reshape(shape)


@jax.jit
def stages(post: jax.Array, mdp: Mdp) -> list[jax.Array]:
    """Stage i is the least cost, by vehicles left and state, if only the sale and customers 1 to i are undecided."""
    # Here they go by the supplier's stock, the vehicles left, and all the customers' stocks in one long row.
    # Along short axes, the processor's vector units would idle. The sale needs no vehicle, so one row serves all.
    found = [_best_sale(post.reshape(len(post), 1, -1), mdp)]
    for site in range(1, post.ndim):
        found.append(_best_delivery(found[-1], _Delivery.to(site, post.shape, mdp), mdp.trip[site], mdp.loads))
    whole = (len(mdp.fleet), *post.shape)
    return [jnp.broadcast_to(stage.swapaxes(0, 1).reshape(-1, *post.shape), whole) for stage in found]


def _best_sale(post: jax.Array, mdp: Mdp) -> jax.Array:
    """Return the values after the best sale.

    From the lowest stock up: sell nothing, or one unit and go on from there.
    """

    def one_more(with_less: jax.Array, unsold: jax.Array) -> tuple[jax.Array, jax.Array]:
        best = _lower(unsold, with_less - (0.0 if mdp.price is None else mdp.price))
        return best, best

    return jax.lax.scan(one_more, jnp.full(post.shape[1:], jnp.inf), post)[1]


class _Delivery(NamedTuple):
    """How delivering to one customer moves the state. Where a move cannot be, its cost is infinite."""

    places: int  # along the row, for each unit
    room: jax.Array  # in its storage, by place in the row
    draws: bool  # whether the supplier's stock falls
    most: int  # that it can ever get

    @classmethod
    def to(cls, site: int, shape: tuple[int, ...], mdp: Mdp) -> "_Delivery":
        room, draws = along(jnp.arange(shape[site] - 1.0, -1, -1), site - 1, len(shape) - 1), mdp.price is not None
        most = (min(shape[0], shape[site]) if draws else shape[site]) - 1
        return cls(math.prod(shape[site + 1 :]), jnp.broadcast_to(room, shape[1:]).ravel(), draws, most)

    def arrived(self, values: jax.Array, quantity: int) -> jax.Array:
        """Return, by state, the value with `quantity` more at the customer (constraint 2)."""
        ahead = quantity * self.places
        shifted = jnp.pad(values[..., ahead:], [(0, 0)] * (values.ndim - 1) + [(0, ahead)])
        return jnp.where(self.room >= quantity, shifted, jnp.inf)

    def or_more(self, values: jax.Array, quantity: int) -> jax.Array:
        """Return, by state, the lower of its value and that after delivering `quantity` (constraint 1)."""
        if not self.draws:
            return _lower(values, self.arrived(values, quantity))
        enough = _lower(values[quantity:], self.arrived(values[:-quantity], quantity))
        return jnp.concatenate([values[:quantity], enough])

    def or_any(self, values: jax.Array) -> jax.Array:
        """Do the same for all quantities at once: deliver nothing, or one unit and go on as with one less."""

        def one_more(with_less: jax.Array, row: jax.Array) -> tuple[jax.Array, jax.Array]:
            best = _lower(row, self.arrived(with_less, 1))
            return best, best

        return jax.lax.scan(one_more, jnp.full(values.shape[1:], jnp.inf), values)[1]


def _best_delivery(later: jax.Array, delivery: _Delivery, trip: jax.Array, loads: Loads) -> jax.Array:
    """All quantities that fit on the same vehicles cost the same, so only the best of them matters.

    `within` is the least later cost over all quantities up to `reach`. Each step doubles the reach, so a load of 100
    takes 7 steps and not 100.
    """
    fleet, within, reach = len(loads.most) - 1, later, 0
    best = jnp.broadcast_to(later, (len(later), fleet + 1, later.shape[-1]))
    for vehicles, load in enumerate(loads.most[1:], 1):
        within, load = within[:, : fleet + 1 - vehicles], min(load, delivery.most)  # constraint 4
        if delivery.draws and reach < load == delivery.most:
            within, reach = delivery.or_any(within), load
        while reach < load:
            step = min(reach + 1, load - reach)
            within, reach = delivery.or_more(within, step), reach + step
        best = jnp.concatenate([best[:, :vehicles], _lower(best[:, vehicles:], trip * vehicles + within)], axis=1)
        if reach == delivery.most:
            break
    return best


def _lower(first: jax.Array, second: jax.Array) -> jax.Array:
    """Quicker than `jnp.minimum`, which has to look out for NaN."""
    return jnp.where(first < second, first, second)


@jax.jit
def decide(post: jax.Array, mdp: Mdp) -> jax.Array:
    """Do line 13: the value of each state under its best action."""
    return stages(post, mdp)[-1][-1]


def sweep(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Do one pass of Algorithm 3. Call it inside `with double_precision():`."""
    return decide(post_decision_values(values, mdp), mdp)


def action_table(post: np.ndarray, mdp: Mdp) -> np.ndarray:
    """Do line 14: the best action in every state, in the order of `np.ndindex`. Ties go to the smaller quantity."""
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
