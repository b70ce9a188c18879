"""The problem in whole units, as the methods' kernels read it."""

from typing import NamedTuple

import numpy as np

from irplab.models.dynamic.problem import DUST, DynamicProblem


class Grid(NamedTuple):
    """Arrays go by site. Prices are per unit."""

    levels: np.ndarray
    vehicles: int
    trucks: np.ndarray  # by quantity: the vehicles that it needs
    carry: np.ndarray  # by number of vehicles: the most that they take
    trip: np.ndarray
    holding: np.ndarray
    shortage: np.ndarray
    price: float
    expected: np.ndarray  # equation 8 on average, by site and post-decision stock
    ample: int = 0  # what can be shipped beyond the supplier's stock, where the depot has enough


def trucks_for(problem: DynamicProblem, units: np.ndarray) -> np.ndarray:
    """Return the vehicles that each quantity needs, however small the fleet."""
    return np.ceil(units * problem.unit / problem.truckload * (1 - DUST))


def usable_vehicles(problem: DynamicProblem) -> int:
    """More than those that fill every tank at once could never be used."""
    return min(problem.vehicles, int(trucks_for(problem, problem.levels[1:]).sum()))


def build_grid(problem: DynamicProblem) -> Grid:
    """Return the problem in whole units, with the expected cost of each stock, as the kernels read it.

    Parameters
    ----------
    problem
        Of the dynamic model.
    """
    levels, unit = problem.levels, problem.unit
    quantities = np.arange(levels.max() + 1)
    trucks = trucks_for(problem, quantities).clip(0, problem.vehicles + 1).astype(np.int64)
    vehicles = usable_vehicles(problem)
    carry = np.searchsorted(trucks, np.arange(vehicles + 1), side="right") - 1
    holding, shortage = (np.nan_to_num(unit * problem.column(name)) for name in ("holding_cost", "shortage_cost"))
    empty = np.zeros((len(levels), len(quantities)))
    price = 0.0 if problem.depot_has_enough else unit * problem.sell_price
    grid = Grid(levels, vehicles, trucks, carry, problem.round_trip, holding, shortage, price, empty, problem.ample)
    for site, chances in enumerate(problem.chances):
        grid.expected[site, : levels[site] + 1] = outcome_table(grid, site, np.arange(len(chances)))[1] @ chances
    return grid


def outcome_table(grid: Grid, site: int, outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a site's next stock and its part of equation 8, by post-decision stock and outcome."""
    post, top = np.arange(grid.levels[site] + 1)[:, None], grid.levels[site]
    if site == 0:
        left = np.minimum(post + outcomes, top)
        return left, grid.holding[0] * left - grid.price * (post + outcomes - left)
    left = np.maximum(post - outcomes, 0)
    return left, grid.holding[site] * left + grid.shortage[site] * np.maximum(outcomes - post, 0)


def transitions(problem: DynamicProblem, grid: Grid, site: int) -> np.ndarray:
    """Return the chances from a site's post-decision stock, by row, to its next stock."""
    chances = problem.chances[site]
    left, _ = outcome_table(grid, site, np.arange(len(chances)))
    moves = np.zeros((len(left), len(left)))
    np.add.at(moves, (np.arange(len(left))[:, None], left), chances)
    return moves


def mean_flows(problem: DynamicProblem) -> np.ndarray:
    """Return each site's mean supply or demand, in units."""
    return np.array([chances @ np.arange(len(chances)) for chances in problem.chances])


def decision_effort(grid: Grid) -> float:
    """Roughly the microseconds of one best action. Budgets are set from this, not the clock, so that runs repeat."""
    options = np.minimum(grid.levels[1:], grid.carry[min(grid.vehicles, 2)]).sum()
    return float(2 + grid.levels.sum() / 40 + options * grid.vehicles * (grid.levels[0] + grid.ample) / 150_000)


def even_outcomes(problem: DynamicProblem, count: int, rng: np.random.Generator) -> np.ndarray:
    """Outcomes in random order, but spread evenly over each distribution, so that their mean is right."""
    strata = np.tile((np.arange(count)[:, None] + 0.5) / count, len(problem.sites))
    return problem.outcomes(rng.permuted(strata, axis=0))
