"""Equation 4.6: one customer's dynamic program, solved for all customers at once.

Stock lies on a grid of equal steps from empty to full. An action is a quantity and the subperiod in which it comes.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision
from irplab.algorithms.normal import Normal
from irplab.models.intraday.methods.outlook import Outlook


class Customer(NamedTuple):
    """Arrays go by period, subperiod and level of stock. For all customers, a first axis comes in front."""

    chances: Array  # of a demand of so many steps
    costs: Array  # equation 4.1, for this stock after any delivery
    visits: Array  # the cost of a visit that brings so many steps; infinite where that is not allowed


class Solution(NamedTuple):
    """Arrays go by period, perhaps subperiod of delivery, and the morning's level of stock."""

    values: Array
    without_visit: Array
    with_visit: Array
    steps: Array  # the best quantity


def customers(outlook: Outlook, visit_costs: np.ndarray, levels: int) -> Customer:
    """Return the data of every customer's dynamic program, on a grid from an empty to a full store.

    Parameters
    ----------
    outlook
        The demand and the windows of the days ahead.
    visit_costs
        By site: what a visit is taken to cost.
    levels
        How many stocks the grid has.
    """
    problem = outlook.problem
    mean, std = (values.swapaxes(0, 1)[..., None] for values in outlook.demand)
    step, holding, penalty, visit = (
        values[:, None, None, None]
        for values in (problem.storage / (levels - 1), problem.holding, problem.penalty, visit_costs)
    )
    stock = step * np.arange(levels + 1)
    short = Normal(mean, std).expected_above(stock)
    # Demand between two steps is shared between them, which keeps its mean.
    above = -np.diff(short) / np.where(step > 0, step, 1)
    chances = -np.diff(above, prepend=1)
    held = stock - short[..., :1] + short
    costs = (holding / outlook.parts * held + penalty * short)[..., :-1]
    possible = outlook.allowed.swapaxes(0, 1)[..., None] & (stock > 0)[..., :-1] & (stock <= problem.truck)[..., :-1]
    return Customer(chances, costs, np.where(possible, visit, np.inf))


def transition(chances: Array) -> Array:
    """Return the transition matrix of one subperiod, from the row's stock to the column's.

    What is not there is lost.
    """
    level = jnp.arange(len(chances))
    sold = level[:, None] - level
    matrix = jnp.where(sold >= 0, chances[sold], 0)
    return matrix.at[:, 0].add(1 - matrix.sum(axis=1))


def one_day(tomorrow: Array, day: Customer) -> tuple[Array, Solution]:
    moves, level = jax.vmap(transition)(day.chances), jnp.arange(len(tomorrow))
    after_delivery = jnp.minimum(level[:, None] + level, level[-1])  # what does not fit is cut

    def backward(later: Array, part: tuple[Array, Array]) -> tuple[Array, Array]:
        value = part[0] + part[1] @ later
        return value, value

    def forward(so_far: tuple[Array, Array], part: tuple[Array, ...]) -> tuple[Array, Array]:
        # The quantity is fixed in the morning, so it must do for every stock that the truck may find.
        (spent, found), (cost, move, visit, from_here) = so_far, part
        totals = spent[:, None] + visit + found @ from_here[after_delivery]
        return (spent + found @ cost, found @ move), (totals.min(axis=1), totals.argmin(axis=1))

    without_visit, onward = jax.lax.scan(backward, tomorrow, (day.costs, moves), reverse=True)
    start = jnp.zeros(len(level)), jnp.eye(len(level))
    _, (with_visit, steps) = jax.lax.scan(forward, start, (day.costs, moves, day.visits, onward))
    values = jnp.minimum(without_visit, with_visit.min(axis=0))
    return values, Solution(values, without_visit, with_visit, steps)


@jax.jit
def _solve_all(everyone: Customer) -> Solution:
    def solve_one(customer: Customer) -> Solution:
        return jax.lax.scan(one_day, jnp.zeros(customer.costs.shape[-1]), customer, reverse=True)[1]

    return jax.vmap(solve_one)(everyone)


def solve(everyone: Customer) -> Solution:
    """Equation 4.6: each customer's values and best quantities.

    It works in batches of one size, which bounds the memory and needs one compilation for any number of
    customers.

    Parameters
    ----------
    everyone
        From `customers`.
    """
    count, size = len(everyone.costs), 4
    with double_precision():
        batches = [
            _solve_all(Customer(*(values.take(range(first, first + size), 0, mode="clip") for values in everyone)))
            for first in range(0, count, size)
        ]
        return Solution(*(np.concatenate(parts)[:count] for parts in zip(*batches, strict=True)))
