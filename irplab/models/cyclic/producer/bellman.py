"""Equations 14 and 15 in JAX. A day costs two running minima and one convolution.

Call these inside `with double_precision():`, as `relative_value_iteration` does.
"""

import jax
import jax.numpy as jnp

from irplab.algorithms.doubles import Array
from irplab.models.cyclic.producer.mdp import Mdp


def decide(tomorrow: jax.Array, mdp: Mdp) -> jax.Array:
    """Equation 15: the value of each position, given the values of tomorrow's opening stocks."""
    bought, sold = mdp.buy_price * mdp.stock, mdp.sell_price * mdp.stock
    buy = mdp.order_cost + jax.lax.cummin(tomorrow + bought, reverse=True) - bought  # up to any higher level
    sell = jax.lax.cummin(tomorrow + sold) - sold  # down to any lower level, or not at all
    return jnp.minimum(buy, sell)


def one_day(tomorrow: jax.Array, day: Array, mdp: Mdp) -> jax.Array:
    """Equation 14: the value of each opening stock on a day, counted from 0."""
    size, last = len(mdp.stock), mdp.levels - 1
    position = decide(tomorrow, mdp)
    # Below zero the producer must buy, and above the capacity it must sell.
    at_zero = mdp.stockout_cost + mdp.order_cost + jnp.min(tomorrow + mdp.buy_price * mdp.stock)
    at_full = jnp.min(tomorrow + mdp.sell_price * mdp.stock) - mdp.sell_price * mdp.stock[last]
    short = mdp.short_chance[day] * at_zero + mdp.buy_price * mdp.short[day]
    over = mdp.over_chance[day] * at_full - mdp.sell_price * mdp.over[day]

    on_grid = jnp.where(jnp.arange(size) <= last, position, 0)
    within = jnp.fft.irfft(jnp.fft.rfft(on_grid, 2 * size) * mdp.outflow[day])  # the convolution
    return short + over + within[jnp.minimum(jnp.arange(size), last)]


def one_cycle(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Return the values at the start of a cycle, given those at the start of the next: one sweep of value iteration."""
    return _backwards(values, mdp)[0]


@jax.jit
def evening_values(values: jax.Array, mdp: Mdp) -> jax.Array:
    """Return, by day, the values of the stock that is left after that day's decision."""
    return _backwards(values, mdp)[1]


def _backwards(values: jax.Array, mdp: Mdp) -> tuple[jax.Array, jax.Array]:
    days = jnp.arange(len(mdp.outflow))
    return jax.lax.scan(lambda tomorrow, day: (one_day(tomorrow, day, mdp), tomorrow), values, days, reverse=True)
