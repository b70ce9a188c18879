"""The producer's best buying and selling for given daily loads, and what it costs per cycle."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from irplab.algorithms.doubles import double_precision
from irplab.algorithms.normal import Normal
from irplab.models.cyclic.problem import CyclicProblem
from irplab.models.cyclic.producer.mdp import Mdp, build_mdp, level_count, net_outflow

GRID_SIZES = (2048, 8192, 32768)
MOST_LEVELS = 2**18
# Shares of the total cost: what the grid may cost in accuracy, and how close value iteration's bounds must come.
GRID_ERROR = 0.001
TOLERANCE = 4e-4
_AIM = 1e-6  # tried first, since it is nearly always reached within a few sweeps more


class Rule(NamedTuple):
    """An (s, S) policy for the evening: if the stock is below `s`, buy up to `S`."""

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
    grid_error: float = 0.0  # the change from a grid half as fine, where the step was ours to choose

    def rules(self) -> tuple[list[Rule], bool]:
        """Return each day's (s, S), and whether the optimal policy has exactly that form.

        Selling needs no rule. Stock costs the producer nothing to hold, so only what overflows is sold.
        """

        from irplab.models.cyclic.producer.bellman import evening_values

        mdp = self.mdp
        with double_precision():
            evenings = np.asarray(evening_values(self.values, mdp))[:, : mdp.levels]
        rules, exact = [], True
        for worth in evenings + mdp.buy_price * mdp.stock[: mdp.levels]:
            noise = 1e-9 * np.abs(worth).max() + (self.upper - self.lower)
            saving = worth - mdp.order_cost - np.minimum.accumulate(worth[::-1])[::-1]
            s, up_to = int((saving > noise).argmin()), int((worth <= worth.min() + 1e-9 * abs(worth.min())).argmax())
            rules.append(Rule(float(mdp.stock[s]), float(mdp.stock[up_to])))
            exact &= not (saving[s:] > noise).any()
        return rules, exact


def solve_purchasing(
    problem: CyclicProblem, loads: Normal, other_costs: float = 0.0, stop: Callable[[], bool] = lambda: False
) -> Purchasing:
    """Solve on the problem's `step`, or else on a grid that is fine enough for the total with `other_costs`."""
    if problem.step is not None:
        return solve_on_grid(problem, loads, problem.step, _first_size(problem), other_costs, stop=stop)
    rough = None
    for size in GRID_SIZES:
        # The error shrinks in proportion to the step, so the change from halving it is the error that is left.
        rough = solve_on_grid(problem, loads, even_step(problem, size // 2), size, other_costs, rough, stop)
        fine = solve_on_grid(problem, loads, even_step(problem, size), size, other_costs, rough, stop)
        error = abs(fine.cost - rough.cost)
        if error <= GRID_ERROR / 2 * (other_costs + abs(fine.cost)) or not fine.converged or stop():
            break
    return replace(fine, grid_error=error)


def purchasing_cost(problem: CyclicProblem, loads: Normal, other_costs: float, stop: Callable[[], bool]) -> float:
    """Return only the cost of `solve_purchasing`. A producer that has enough buys nothing."""
    return 0.0 if problem.depot_has_enough else solve_purchasing(problem, loads, other_costs, stop).cost


def solve_on_grid(
    problem: CyclicProblem,
    loads: Normal,
    step: float,
    size: int,
    other_costs: float,
    similar: Purchasing | None = None,
    stop: Callable[[], bool] = lambda: False,
) -> Purchasing:
    """`size` is the length of the arrays, at least the number of levels. A `similar` solution saves sweeps."""
    from irplab.algorithms.value_iteration import relative_value_iteration
    from irplab.models.cyclic.producer.bellman import one_cycle

    mdp = build_mdp(problem, loads, step, size)
    if similar is None:
        values = _first_guess(mdp, net_outflow(problem, loads))
    else:
        values = np.interp(mdp.stock, similar.mdp.stock, similar.values)
    noise = 1e-12 * (mdp.order_cost + mdp.stockout_cost + mdp.buy_price * mdp.stock[-1])
    sweeps = 0
    for share, most in [(_AIM, 100), (TOLERANCE, max(100, 6_000_000 // max(size, 2048)))]:
        found = relative_value_iteration(
            one_cycle, mdp, values, atol=share * other_costs + noise, rtol=share, max_sweeps=most, stop=stop
        )
        values, sweeps = found.values, sweeps + found.sweeps
        if found.converged or stop():
            break
    return Purchasing(found.gain, found.lower, found.upper, found.converged, sweeps, step, mdp, values)


def _first_guess(mdp: Mdp, outflow: Normal) -> np.ndarray:
    """A unit in stock saves a purchase if the storage runs empty before it overflows, and is else sold.

    The chance of that is the gambler's ruin. Starting here spares a large storage thousands of sweeps.
    """
    drift, variance, capacity = outflow.mean.sum(), (outflow.std**2).sum(), mdp.stock[-1]
    if capacity == 0:
        return mdp.stock
    pull = np.clip(2 * drift * capacity / (variance or 1e-12 * capacity**2), -500, 500) or 1e-9
    runs_empty = 1 - np.expm1(pull * mdp.stock / capacity) / np.expm1(pull)
    worth = mdp.sell_price + (mdp.buy_price - mdp.sell_price) * runs_empty
    return -np.cumsum(worth * np.diff(mdp.stock, prepend=0))


def even_step(problem: CyclicProblem, levels: int) -> float:
    """Return the step that spreads so many levels from empty to full. Without storage there is only one level."""
    flow = problem.supply.mean + problem.supply.std + float(problem.demand.mean.sum())
    return float(problem.tank[0]) / (levels - 1) or 1e-6 * flow or 1.0


def prepare(problem: CyclicProblem, size: int | None = None) -> None:
    """Compile for this problem's shapes, so that a method can do so off the clock."""
    if problem.depot_has_enough:
        return
    size, nothing = size or _first_size(problem), np.zeros(problem.cycle_length)
    solve_on_grid(problem, Normal(nothing, nothing), even_step(problem, size), size, np.inf)


def _first_size(problem: CyclicProblem) -> int:
    levels = 1 if problem.step is None else level_count(problem, problem.step)
    power = 1 << (levels - 1).bit_length()
    return max(GRID_SIZES[0], power if levels > 0.75 * power else 3 * power // 4)
