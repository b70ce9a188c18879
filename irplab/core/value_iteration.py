"""Relative value iteration for the long-run average cost: jitted, in double precision."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

Sweep = Callable[[jax.Array, Any], jax.Array]  # (values, mdp) -> the values one step earlier


class Iteration(NamedTuple):
    values: np.ndarray  # relative to the first state
    lower: float  # the optimal cost per sweep lies between these two, converged or not
    upper: float
    sweeps: int
    converged: bool

    @property
    def gain(self) -> float:
        """The long-run cost per sweep."""
        return (self.lower + self.upper) / 2


def relative_value_iteration(
    sweep: Sweep, mdp: Any, values: np.ndarray, *, atol: float, rtol: float = 0.0, max_sweeps: int = 5000
) -> Iteration:
    """Sweep until the bounds on the average cost are within `atol + rtol * |cost|` of each other.

    `sweep` is a pure JAX function, and `mdp` any tuple of arrays. JAX's global settings stay as they are.
    """
    with jax.enable_x64(True):
        state = _iterate(sweep, mdp, np.asarray(values, dtype=float), atol, rtol, max_sweeps)
        state = jax.device_get(state)  # outside this block, JAX arrays would drop to 32 bits
    converged = bool(state.unsettled(atol, rtol) <= 0)
    return Iteration(state.values, float(state.lower), float(state.upper), int(state.sweeps), converged)


class _State(NamedTuple):
    values: Any
    recent: Any  # the sum of the values since the last averaging
    lower: Any
    upper: Any
    sweeps: Any

    def unsettled(self, atol: Any, rtol: Any) -> Any:
        return self.upper - self.lower - atol - rtol * abs(self.lower)


# Where little is random, the values can go round in circles for ever. Their mean over a stretch of
# sweeps does not, so each stretch starts from the mean of the last. Most problems end within the first.
_STRETCH = 200


@partial(jax.jit, static_argnums=0)
def _iterate(sweep: Sweep, mdp: Any, values: jax.Array, atol: float, rtol: float, max_sweeps: int) -> _State:
    def unfinished(state: _State) -> jax.Array:
        return (state.sweeps < max_sweeps) & ((state.sweeps == 0) | (state.unsettled(atol, rtol) > 0))

    def step(state: _State) -> _State:
        restart = (state.sweeps > 0) & (state.sweeps % _STRETCH == 0)
        old = jnp.where(restart, state.recent / _STRETCH, state.values)
        new = sweep(old, mdp)
        change = new - old  # its least and greatest entries bound the average cost (Odoni)
        new -= new.ravel()[0]
        return _State(new, jnp.where(restart, 0, state.recent) + new, change.min(), change.max(), state.sweeps + 1)

    return jax.lax.while_loop(unfinished, step, _State(values, jnp.zeros_like(values), 0.0, 0.0, 0))
