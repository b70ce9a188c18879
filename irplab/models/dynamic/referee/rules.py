"""One period of section 3, as the referee plays it. Works on NumPy and JAX arrays whose last axis goes by site.

Quantities are in whole units. An action's first entry is what the supplier sells, and the others are deliveries.
"""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.doubles import Array
from irplab.core.inputs import Document
from irplab.models.dynamic.problem import DUST, DynamicProblem


class Rules(NamedTuple):
    """A problem's limits and prices, in whole units. `Rules.of(problem)` makes one. Arrays go by site.

    Parameters
    ----------
    supplier
        1 for the supplier, and 0 for a customer.
    capacity
        The paper's U.
    vehicles, load
        The paper's q and C.
    trip_cost
        Of a round trip to each site.
    holding_cost, shortage_cost, sell_price
        The paper's h, ℓ and ρ.
    draws
        0 where the depot has enough: then deliveries take nothing from its stock.
    """

    supplier: Array
    capacity: Array
    vehicles: int
    load: float
    trip_cost: Array
    holding_cost: Array
    shortage_cost: Array
    sell_price: float
    draws: int = 1

    @classmethod
    def of(cls, problem: DynamicProblem) -> "Rules":
        supplier, unit = (np.arange(len(problem.sites)) == 0).astype(np.int64), problem.unit
        holding, shortage = (np.nan_to_num(unit * problem.column(name)) for name in ("holding_cost", "shortage_cost"))
        fleet = problem.vehicles, problem.truckload / unit
        prices = problem.round_trip, holding, np.where(supplier, 0, shortage), unit * problem.sell_price
        return cls(supplier, problem.levels, *fleet, *prices, int(not problem.depot_has_enough))


class Flows(NamedTuple):
    """What happens at each site in a period. All costs are linear in these."""

    trips: Array
    sent: Array  # to a customer; at the supplier, sold by choice
    held: Array
    missed: Array  # lost sales; at the supplier, the overflow that must be sold


def vehicles_needed(rules: Rules, action: Array) -> Array:
    """Constraints 3 and 6."""
    return action.__array_namespace__().ceil(action / rules.load * (1 - DUST)) * (1 - rules.supplier)


def taken(rules: Rules, action: Array) -> Array:
    """Return what leaves the supplier's stock."""
    return action[..., 0] + rules.draws * action[..., 1:].sum(axis=-1)


def broken(rules: Rules, stocks: Array, action: Array) -> dict[int, Array]:
    """Return, by the number of a constraint, whether the action breaks it."""
    return {
        5: (action < 0).any(axis=-1),
        1: taken(rules, action) > stocks[..., 0],
        2: (stocks + action > rules.capacity)[..., 1:].any(axis=-1),
        4: vehicles_needed(rules, action).sum(axis=-1) > rules.vehicles,
    }


def after_action(rules: Rules, stocks: Array, action: Array) -> Array:
    """Return the post-decision state: the stocks once the trucks have delivered, and before chance strikes.

    Parameters
    ----------
    rules
        From `Rules.of(problem)`.
    stocks
        By site, in units.
    action
        By site: the delivery to a customer, and at the supplier what it sells.
    """
    return stocks + action * (1 - rules.supplier) - taken(rules, action)[..., None] * rules.supplier


def after_chance(rules: Rules, post: Array, outcome: Array) -> tuple[Array, Array]:
    """Return the next period's stocks, and what falls outside each storage.

    Parameters
    ----------
    rules
        From `Rules.of(problem)`.
    post
        The post-decision stocks, from `after_action`.
    outcome
        By site: the supply or the demand.
    """
    unbounded = post + outcome * (2 * rules.supplier - 1)
    stocks = unbounded.clip(0, rules.capacity)
    return stocks, abs(unbounded - stocks)


def costs(rules: Rules, flows: Flows) -> Document:
    """Equations 7 and 8: a period's cost, by its parts.

    Parameters
    ----------
    rules
        From `Rules.of(problem)`.
    flows
        What happened in the period, from `play`.
    """
    return {
        "transport": flows.trips @ rules.trip_cost,
        "holding": flows.held @ rules.holding_cost,
        "shortage": flows.missed @ rules.shortage_cost,
        "sales": 0 - rules.sell_price * (flows.sent + flows.missed)[..., 0],
    }


def play(rules: Rules, stocks: Array, action: Array, outcome: Array) -> Flows:
    """Play a whole period. The next one opens with what is `held`.

    Parameters
    ----------
    rules
        From `Rules.of(problem)`.
    stocks
        By site, in units.
    action
        By site: the delivery to a customer, and at the supplier what it sells.
    outcome
        By site: the supply or the demand.
    """
    return Flows(
        vehicles_needed(rules, action), action, *after_chance(rules, after_action(rules, stocks, action), outcome)
    )


def site_chain(problem: DynamicProblem, rules: Rules, site: int) -> tuple[np.ndarray, np.ndarray]:
    """Return, by a site's post-decision stock, the chance of each next stock, and what it can expect to miss."""
    chances, post = problem.chances[site], np.arange(problem.levels[site] + 1)[:, None]
    alone = rules._replace(supplier=rules.supplier[site], capacity=problem.levels[site])
    stocks, missed = after_chance(alone, post, np.arange(len(chances)))
    moves = np.array([np.bincount(row, chances, len(post)) for row in stocks])
    return moves, missed @ chances


def expectations(problem: DynamicProblem, rules: Rules) -> np.ndarray:
    """Return the expected `held` and `missed`, by site and post-decision stock."""
    table = np.zeros((2, len(problem.sites), rules.capacity.max() + 1))
    for site in range(len(problem.sites)):
        moves, missed = site_chain(problem, rules, site)
        table[:, site, : len(moves)] = moves @ np.arange(len(moves)), missed
    return table


def expected_flows(rules: Rules, expected: Array, stocks: Array, action: Array) -> Flows:
    """Return what `play` does, but averaged over the period's supply and demand."""
    post = after_action(rules, stocks, action)
    return Flows(vehicles_needed(rules, action), action, *expected[:, np.arange(post.shape[-1]), post])
