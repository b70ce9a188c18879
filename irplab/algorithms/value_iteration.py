"""Relative value iteration for the long-run average cost: jitted, in double precision.

References
----------
Puterman, "Markov Decision Processes: Discrete Stochastic Dynamic Programming".
"""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision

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
    sweep: Sweep,
    mdp: Any,
    values: np.ndarray,
    *,
    atol: float,
    rtol: float = 0.0,
    max_sweeps: int = 5000,
    stop: Callable[[], bool] = lambda: False,
    batch: int = 100,
) -> Iteration:
    """Sweep until the bounds on the average cost are within `atol + rtol * |cost|` of each other.

    `sweep` is a pure JAX function, and `mdp` any tuple of arrays. After each `batch` of sweeps, `stop`
    is asked whether to give up. JAX's global settings stay as they are.
    """
    start, lower, upper, sweeps = np.asarray(values, dtype=float), -np.inf, np.inf, 0
    while True:
        with double_precision():  # arrays leave this block as NumPy's, or they would drop to 32 bits
            state = jax.device_get(_batch(sweep, mdp, start, atol, rtol, min(batch, max_sweeps - sweeps)))
        lower, upper = max(lower, float(state.lower)), min(upper, float(state.upper))
        sweeps += int(state.sweeps)
        converged = bool(upper - lower <= atol + rtol * abs(lower))
        if converged or sweeps >= max_sweeps or stop():
            return Iteration(state.values, lower, upper, sweeps, converged)
        # Where little is random, the values can go round in circles for ever. Their mean does not.
        circling = np.ptp(state.values - start) / state.sweeps < (state.upper - state.lower) / 2
        start = state.total / state.sweeps if circling else state.values


class _State(NamedTuple):
    values: Array
    total: Array  # of the values so far
    lower: Array
    upper: Array
    sweeps: Array


@partial(jax.jit, static_argnums=0)
def _batch(sweep: Sweep, mdp: Any, values: jax.Array, atol: float, rtol: float, most: int) -> _State:
    def unfinished(state: _State) -> jax.Array:
        apart = state.upper - state.lower > atol + rtol * abs(state.lower)
        return (state.sweeps == 0) | (apart & (state.sweeps < most))

    def step(state: _State) -> _State:
        new = sweep(state.values, mdp)
        change = new - state.values  # its least and greatest entries bound the average cost (Odoni)
        new -= new.ravel()[0]
        return _State(new, state.total + new, change.min(), change.max(), state.sweeps + 1)

    return jax.lax.while_loop(unfinished, step, _State(values, jnp.zeros_like(values), 0.0, 0.0, 0))
