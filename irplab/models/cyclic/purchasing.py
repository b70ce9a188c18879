"""The producer's best buying and selling for given daily loads, and what it costs per cycle."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from irplab.core.normal import Normal
from irplab.models.cyclic.mdp import Mdp, build_mdp, level_count
from irplab.models.cyclic.problem import CyclicProblem

GRID_SIZES = (2048, 8192, 32768)
MOST_LEVELS = 2**18
GRID_ERROR = 0.001  # of the total cost
_TOLERANCE = 1e-6  # of the total cost, between the bounds of value iteration


class Rule(NamedTuple):
    """After a day's supply and deliveries: if the stock is below `s`, buy up to `S`."""

    s: float
    S: float


@dataclass(frozen=True)
class Purchasing:
    cost: float  # per cycle, midway between the next two
    lower: float
    upper: float
    converged: bool
    sweeps: int
    step: float
    mdp: Mdp
    values: np.ndarray  # of the opening stock on day 1, relative to none
    grid_error: float | None = None  # the change from a grid half as fine, where the step was ours to choose

    def rules(self) -> tuple[list[Rule], bool]:
        """Each day's (s, S), and whether the optimal policy has exactly that form.

        Selling needs no rule. Stock costs the producer nothing to hold, so only what overflows is sold.
        """
        import jax

        from irplab.models.cyclic.bellman import evening_values

        mdp = self.mdp
        with jax.enable_x64(True):
            evenings = np.asarray(evening_values(self.values, mdp))[:, : mdp.levels]
        rules, exact = [], True
        for worth in evenings + mdp.buy_price * mdp.stock[: mdp.levels]:
            noise = 1e-9 * np.abs(worth).max()
            buys = worth > mdp.order_cost + np.minimum.accumulate(worth[::-1])[::-1] + noise
            s, up_to = int(buys.argmin()), int((worth <= worth.min() + noise).argmax())
            rules.append(Rule(float(mdp.stock[s]), float(mdp.stock[up_to])))
            exact &= not buys[s:].any()
        return rules, exact


def solve_purchasing(problem: CyclicProblem, loads: Normal, other_costs: float = 0.0) -> Purchasing:
    """Solve on the problem's `step`, or else on a grid that is fine enough for the total with `other_costs`."""
    if problem.step is not None:
        return solve_on_grid(problem, loads, problem.step, _padded(level_count(problem, problem.step)), other_costs)
    for size in GRID_SIZES:
        # The error shrinks in proportion to the step, so the change from halving it is the error that is left.
        rough = solve_on_grid(problem, loads, even_step(problem, size // 2), size, other_costs)
        fine = solve_on_grid(problem, loads, even_step(problem, size), size, other_costs)
        error = abs(fine.cost - rough.cost)
        if error <= GRID_ERROR / 2 * (other_costs + abs(fine.cost)) or not fine.converged:
            break
    return replace(fine, grid_error=error)


def solve_on_grid(
    problem: CyclicProblem, loads: Normal, step: float, size: int, other_costs: float, max_sweeps: int = 4000
) -> Purchasing:
    from irplab.core.value_iteration import relative_value_iteration
    from irplab.models.cyclic.bellman import one_cycle

    mdp = build_mdp(problem, loads, step, size)
    start = -mdp.sell_price * mdp.stock  # stock is worth at least what it sells for
    noise = 1e-12 * (mdp.order_cost + mdp.stockout_cost + mdp.buy_price * mdp.stock[-1])
    found = relative_value_iteration(
        one_cycle, mdp, start, atol=_TOLERANCE * other_costs + noise, rtol=_TOLERANCE, max_sweeps=max_sweeps
    )
    return Purchasing(found.gain, found.lower, found.upper, found.converged, found.sweeps, step, mdp, found.values)


def even_step(problem: CyclicProblem, levels: int) -> float:
    """The step that spreads so many levels from empty to full. Without storage there is only one level."""
    flow = problem.supply.mean + problem.supply.std + float(problem.demand.mean.sum())
    return float(problem.tank[0]) / (levels - 1) or 1e-6 * flow or 1.0


def prepare(problem: CyclicProblem, size: int | None = None) -> None:
    """Compile for this problem's shapes, so that a method can do so off the clock."""
    if size is None:
        size = GRID_SIZES[0] if problem.step is None else _padded(level_count(problem, problem.step))
    nothing = np.zeros(problem.cycle_length)
    solve_on_grid(problem, Normal(nothing, nothing), even_step(problem, size), size, 0.0, max_sweeps=1)


def _padded(levels: int) -> int:
    return max(GRID_SIZES[0], 1 << (levels - 1).bit_length())
