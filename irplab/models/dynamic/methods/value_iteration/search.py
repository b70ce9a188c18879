"""The method `value-iteration`: the optimal policy, for a handful of customers."""

import numpy as np

from irplab.algorithms.doubles import double_precision
from irplab.algorithms.value_iteration import Iteration, relative_value_iteration
from irplab.core.method import Proposal
from irplab.core.run import Run
from irplab.models.dynamic.checks import check_states
from irplab.models.dynamic.grid import build_grid
from irplab.models.dynamic.methods.value_iteration.bellman import (
    Mdp,
    action_table,
    build_mdp,
    post_decision_values,
    sweep,
)
from irplab.models.dynamic.policy import Table
from irplab.models.dynamic.problem import DynamicProblem


def value_iteration(problem: DynamicProblem, run: Run) -> Proposal:
    mdp = build_mdp(problem, build_grid(problem))
    found = iterate(mdp, run)
    if not found.converged:
        run.warn(f"Value iteration did not converge: the optimum lies between {found.lower:.4f} and {found.upper:.4f}.")
    with run.compiling():
        policy = Table(problem, action_table(post_values(found, mdp), mdp))
    return Proposal(policy, found.lower, {"sweeps": found.sweeps, "converged": found.converged})


def iterate(mdp: Mdp, run: Run) -> Iteration:
    """Do value iteration until the span of the change in values is small.

    The paper tests its maximum, which tends to the cost.
    """
    values = np.zeros([len(moves) for moves in mdp.moves])
    noise = 1e-10 * (mdp.trip.sum() + sum(abs(costs).max() for costs in mdp.expected))
    batch = int(np.clip(2e6 // values.size, 1, 100))  # so that the clock is seen about every second

    def stop() -> bool:
        run.progress()
        return run.over

    with run.compiling():
        relative_value_iteration(sweep, mdp, values, atol=noise, rtol=1e-8, max_sweeps=1)
    return relative_value_iteration(sweep, mdp, values, atol=noise, rtol=1e-8, stop=stop, batch=batch)


def optimal_values(problem: DynamicProblem) -> np.ndarray:
    """Return the exact value of every post-decision state, with an axis for each site.

    Parameters
    ----------
    problem
        Of the dynamic model, and small enough for value iteration.
    """
    check_states(problem)
    mdp = build_mdp(problem, build_grid(problem))
    return post_values(iterate(mdp, Run()), mdp)


def post_values(found: Iteration, mdp: Mdp) -> np.ndarray:
    """Return the paper's V0."""
    with double_precision():
        return np.asarray(post_decision_values(found.values, mdp))
