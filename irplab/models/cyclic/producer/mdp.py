"""The purchasing MDP of section 3.3 as arrays: the stock grid, and the chances of moving on it."""

import math
from typing import NamedTuple

import numpy as np

from irplab.algorithms.doubles import Array
from irplab.algorithms.normal import Normal
from irplab.models.cyclic.problem import CyclicProblem


class Mdp(NamedTuple):
    """Arrays are padded to a few fixed sizes, so that changing a number never compiles anew.

    Positions below zero or above the capacity need no states. Their cost is linear in the shortfall or
    the excess, so the chance and the expected size of each are enough.
    """

    stock: Array  # of each level; the padding repeats the last
    levels: Array
    outflow: Array  # by day: the Fourier transform of the chances of 0, 1, 2, ... steps, and then of ..., −2, −1
    short_chance: Array  # by day and opening level, like the next three
    short: Array
    over_chance: Array
    over: Array
    order_cost: Array
    stockout_cost: Array
    buy_price: Array
    sell_price: Array


def net_outflow(problem: CyclicProblem, loads: Normal) -> Normal:
    """Return the paper's O_t: what the trucks take on each day, less what is produced."""
    return Normal(loads.mean - problem.supply.mean, np.hypot(loads.std, problem.supply.std))


def level_count(problem: CyclicProblem, step: float) -> int:
    return math.floor(problem.tank[0] / step * (1 + 1e-12)) + 1


def build_mdp(problem: CyclicProblem, loads: Normal, step: float, size: int | None = None) -> Mdp:
    levels = level_count(problem, step)
    size = size or levels
    outflow = Normal(*(values[:, None] for values in _aligned(net_outflow(problem, loads), step)))
    beyond, excess = _tail(outflow, step, np.arange(size))
    # An inflow is an outflow of the opposite sign.
    beyond_in, excess_in = _tail(outflow.negated(), step, np.arange(size))
    chances = np.zeros((problem.cycle_length, 2 * size))
    chances[:, 0] = 1 - beyond[:, 0] - beyond_in[:, 0]
    chances[:, 1:size] = -np.diff(beyond)
    chances[:, :size:-1] = -np.diff(beyond_in)

    level = np.minimum(np.arange(size), levels - 1)
    room = levels - 1 - level
    tails = beyond[:, level], excess[:, level], beyond_in[:, room], excess_in[:, room]
    prices = problem.order_cost, problem.stockout_cost, problem.buy_price, problem.sell_price
    return Mdp(step * level, levels, np.fft.rfft(chances), *tails, *prices)


def _aligned(outflow: Normal, step: float) -> Normal:
    """Nearly certain outflows move to whole steps, and the last of them carries the cycle's remainder.

    Splitting each of them between two levels would let a stock wander that in truth repeats itself.
    """
    narrow = np.flatnonzero(outflow.std < step)
    mean, so_far = outflow.mean.copy(), np.cumsum(outflow.mean[narrow])
    so_far[:-1] = step * np.round(so_far[:-1] / step)
    mean[narrow] = np.diff(so_far, prepend=0)
    return Normal(mean, outflow.std)


def _tail(outflow: Normal, step: float, steps: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the chance that the outflow on the grid exceeds so many steps, and by how much on average."""
    excess = outflow.expected_above(step * steps)
    # As in the paper, it is rounded to the nearest step. The second term is what rounding takes off the excess.
    beyond = outflow.chance_above(step * (steps + 0.5))
    rounded = excess - step**2 / 24 * outflow.density(step * steps)
    narrow = outflow.std < step
    if not narrow.any():
        return beyond, rounded
    # Rounding a nearly certain outflow would shift its mean, so that is split between its two neighbours.
    split = (excess - outflow.expected_above(step * (steps + 1))) / step
    surely = outflow.chance_above(step * (steps + 1)) == 1  # where the difference above is all rounding error
    return np.where(narrow, np.where(surely, 1.0, split), beyond), np.where(narrow, excess, rounded)
