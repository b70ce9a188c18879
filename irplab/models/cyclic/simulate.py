"""A plan played out day by day, in the producer's storage and in every customer's tank."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from irplab.algorithms.doubles import Array, double_precision
from irplab.algorithms.normal import Normal
from irplab.algorithms.statistics import Estimate, estimate
from irplab.core.inputs import Document
from irplab.core.result import Result
from irplab.models.cyclic.evaluate import trips
from irplab.models.cyclic.plan import read_plan
from irplab.models.cyclic.problem import cyclic_problem
from irplab.models.replay import recorded_flows, replay_details

if TYPE_CHECKING:
    import pandas as pd

REPLICATIONS = 25  # independent, so that the intervals allow for one day's effect on the next


class _World(NamedTuple):
    """Arrays by site, or by day and site. Site 0, the producer, has no demand and gets no delivery."""

    mean: Array
    std: Array
    supply: Array
    cluster: Array
    visited: Array
    base_stock: Array
    s: Array
    S: Array
    storage: Array
    prices: dict[str, float]
    least_order: float
    least_draw: float


@dataclass(frozen=True)
class Simulation:
    """Each figure as the model has it, and as simulated, with its 95% interval."""

    model: dict[str, float]
    simulated: dict[str, Estimate]
    service_levels: dict[str, Estimate]  # by customer: the share of deliveries that lasted until the next

    def to_records(self) -> list[Document]:
        return [
            {"measure": name, "model": self.model[name], "simulated": mean, "half_width": half_width}
            for name, (mean, half_width) in self.simulated.items()
        ]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.to_records()).set_index("measure")


def simulate(
    result: Result, cycles: int = 20_000, seed: int = 0, *, negative_orders: bool = False, negative_draws: bool = True
) -> Simulation:
    """Play a plan day by day, as a check on its computed cost.

    Parameters
    ----------
    result
        Of the cyclic model.
    cycles
        About how many in all, after a warm-up.
    seed
        For supply and demand.
    negative_orders
        Whether a truck takes back what a tank holds above its base stock, as in the paper (Remark 1).
    negative_draws
        If false, negative supply and demand count as zero.
    """
    problem, world = cyclic_problem(result), _world(result, negative_orders, negative_draws)
    each = max(1, cycles // REPLICATIONS)
    with double_precision():
        keys = jax.random.split(jax.random.key(seed), REPLICATIONS)
        sums = jax.device_get(_replications(keys, world, max(200, each // 4), each))
    per_cycle = {name: values / each for name, values in sums.items()}

    loads = [trip.load for cluster in read_plan(problem, result.plan) for trip in trips(problem, cluster)]
    model = dict(result.costs)
    measured: Document = {"transport": np.full(REPLICATIONS, model["transport"])}
    measured |= {part: per_cycle[part] for part in ("holding", "emergency", "purchasing")}
    model["total"], measured["total"] = sum(model.values()), sum(measured.values())
    visits = world.visited.sum(axis=0)
    if loads:
        model["service level"] = problem.service_level
        measured["service level"] = 1 - per_cycle["ran_dry"].sum(axis=1) / visits.sum()
        model["vehicle service level"] = 1 - float(np.mean([x.chance_above(problem.vehicle_capacity) for x in loads]))
        measured["vehicle service level"] = 1 - per_cycle["overloads"] / len(loads)
    by_site = {
        problem.sites.names[site]: estimate(1 - per_cycle["ran_dry"][:, site] / visits[site]) for site in problem.served
    }
    return Simulation(model, {name: estimate(values) for name, values in measured.items()}, by_site)


def stock_paths(result: Result, cycles: int = 4, seed: int = 0) -> dict[str, np.ndarray]:
    """Simulate one run, by day: each tank's `morning` and `evening` stock, and the `producer`'s before and after
    trading.
    """
    with double_precision():
        days = jax.device_get(_path(jax.random.key(seed), _world(result, False, True), cycles + 2))
    return {name: days[name][2 * cyclic_problem(result).cycle_length :] for name in ("morning", "evening", "producer")}


def replay(result: Result) -> tuple[Document, list[str]]:
    """Play the plan on the days of the history from `replay_from` on: the result's further details, and the doubts.

    As in the model, demand that is not met waits for the next delivery. A cycle of whole weeks starts on a Monday.
    """
    problem, world = cyclic_problem(result), _world(result, negative_orders=False, negative_draws=False)
    flows, warnings = recorded_flows(problem)
    assert problem.replay_start is not None
    first = problem.replay_start.weekday() if problem.cycle_length % 7 == 0 else 0
    days = (first + np.arange(flows.shape[1])) % problem.cycle_length
    producer, tanks = _opening_as_planned(world, first, problem.sites.or_blank("stock"))
    # With a mean of 0 and a deviation of 1, the noise is the figure itself.
    is_customer = 1.0 * (np.arange(len(flows)) > 0)
    recorded = world._replace(mean=0 * is_customer, std=is_customer, supply=Normal(0.0, 1.0))
    with double_precision():
        played = jax.device_get(
            jax.lax.scan(partial(_day, jax.device_put(recorded)), (producer, tanks), (days, flows.T))[1]
        )

    orders, names = played["morning"] - np.vstack([tanks, played["evening"][:-1]]), problem.sites.names
    routes, transport = [], 0.0
    for period, day in enumerate(days):
        for number, cluster in enumerate(read_plan(problem, result.plan), 1):
            if day + 1 in cluster.days:
                stops = [{"site": names[site], "quantity": float(orders[period, site])} for site in cluster.tour]
                routes.append({"period": period + 1, "vehicle": number, "stops": stops})
                transport += problem.trip_cost + problem.distance_cost * problem.tour_length(cluster.tour)
    costs = {"transport": transport} | {
        part: float(played[part].sum()) for part in ("holding", "emergency", "purchasing")
    }
    late = np.minimum(np.maximum(-played["evening"], 0), flows.T)[:, 1:]
    return replay_details(costs, flows[1:].sum(), late.sum(), routes, len(days)), warnings


def _opening_as_planned(world: _World, first: int, given: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stocks that are not `given` are as after a cycle of mean demand, and the producer is half full."""
    tanks = np.zeros(len(given))
    for day in np.roll(np.arange(len(world.visited)), -first):
        tanks = np.where(world.visited[day], world.base_stock[day], tanks) - world.mean
    stocks = np.where(np.isnan(given), np.append(world.storage / 2, tanks[1:]), given)
    return np.minimum(stocks[0], world.storage), np.append(0, stocks[1:])


def _world(result: Result, negative_orders: bool, negative_draws: bool) -> _World:
    problem, plan = cyclic_problem(result), result.plan
    shape = (problem.cycle_length, len(problem.sites))
    visited, level, cluster_of = np.zeros(shape, dtype=bool), np.zeros(shape), np.zeros(shape[1], dtype=int)
    for number, cluster in enumerate(read_plan(problem, plan), 1):
        stops = list(cluster.tour)
        cluster_of[stops] = number
        for trip in trips(problem, cluster):
            visited[trip.day - 1, stops], level[trip.day - 1, stops] = True, trip.base_stocks
    rules = plan["purchasing"] or [{"s": 0, "S": 0}] * problem.cycle_length
    s, up_to = (np.array([rule[key] for rule in rules], dtype=float) for key in "sS")
    prices = {name: getattr(problem, name) for name in ("holding_cost", "emergency_cost", "vehicle_capacity")}
    for name in ("order_cost", "stockout_cost", "buy_price", "sell_price"):
        prices[name] = 0.0 if problem.depot_has_enough else getattr(problem, name)
    floors = (-np.inf if allowed else 0.0 for allowed in (negative_orders, negative_draws))
    return _World(
        *problem.demand, problem.supply, cluster_of, visited, level, s, up_to, problem.tank[0], prices, *floors
    )


def _day(world: _World, stocks: Array, today: Array) -> tuple[Array, Document]:
    """The order of events is that of Figure 2."""
    (producer, tanks), (day, noise), price = stocks, today, world.prices
    supply = jnp.maximum(world.supply.mean + world.supply.std * noise[0], world.least_draw)
    orders = jnp.where(world.visited[day], jnp.maximum(world.base_stock[day] - tanks, world.least_order), 0)
    loads = jax.ops.segment_sum(orders, world.cluster, len(tanks))

    position = producer + supply - orders.sum()
    dust = 1e-9 * (supply + world.storage)  # rounding is no shortage
    buys = position < world.s[day] - dust
    kept = jnp.where(buys, world.S[day], jnp.minimum(position, world.storage))
    trade = jnp.where(buys, price["buy_price"], price["sell_price"]) * (kept - position)

    morning = tanks + orders
    evening = morning - jnp.maximum(world.mean + world.std * noise, world.least_draw)
    return (kept, evening), {
        "purchasing": trade + price["order_cost"] * buys + price["stockout_cost"] * (position < -dust),
        "holding": price["holding_cost"] * (jnp.maximum(morning, 0) + jnp.maximum(evening, 0)).sum() / 2,
        "emergency": price["emergency_cost"] * jnp.maximum(loads - price["vehicle_capacity"], 0).sum(),
        "overloads": (loads > price["vehicle_capacity"] * (1 + 1e-9)).sum(dtype=float),
        "ran_dry": (world.visited[day] & (tanks < -1e-9 * world.mean)).astype(float),
        "morning": morning,
        "evening": evening,
        "producer": jnp.array([position, kept]),
    }


def _play(key: jax.Array, world: _World, stocks: Array, cycles: int) -> tuple[Array, Document]:
    days, sites = world.visited.shape
    noise = jax.random.normal(key, (cycles * days, sites))
    return jax.lax.scan(partial(_day, world), stocks, (jnp.arange(cycles * days) % days, noise))


def _opening(world: _World) -> Array:
    return world.storage / 2, jnp.zeros_like(world.mean)


@partial(jax.jit, static_argnums=2)
def _path(key: jax.Array, world: _World, cycles: int) -> Document:
    return _play(key, world, _opening(world), cycles)[1]


@jax.jit
@partial(jax.vmap, in_axes=(0, None, None, None))
def _replications(key: jax.Array, world: _World, warm_up: int, cycles: int) -> Document:
    def add_cycle(cycle: Array, carry: Array) -> Array:
        stocks, sums = carry
        stocks, days = _play(jax.random.fold_in(key, cycle), world, stocks, 1)
        return stocks, {name: total + (cycle >= warm_up) * days[name].sum(axis=0) for name, total in sums.items()}

    sums = dict.fromkeys(["purchasing", "holding", "emergency", "overloads"], jnp.zeros(())) | {
        "ran_dry": 0 * world.mean
    }
    return jax.lax.fori_loop(0, warm_up + cycles, add_cycle, (_opening(world), sums))[1]
