"""The inner loop of `joint`: simulated annealing over clusters and their days, compiled with numba.

It minimises the tactical cost plus a quadratic in the daily loads, which stands in for purchasing.
A move swaps a few customers between two clusters, and then chooses the days of both anew.
"""

import math
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel


class Network(NamedTuple):
    """The problem as arrays. Those with a first axis go by site."""

    distance: np.ndarray
    mean: np.ndarray
    std: np.ndarray
    holding: np.ndarray  # the cost of a delivery that must last so many days
    storage_days: np.ndarray
    neighbours: np.ndarray  # the nearest customers
    customers: np.ndarray
    z_service: float
    z_vehicle: float
    vehicle_capacity: float
    trip_cost: float
    distance_cost: float
    emergency_cost: float


class Schedules(NamedTuple):
    """Sorted by longest gap, so that a cluster looks at the first few only."""

    visits: np.ndarray
    deliveries: np.ndarray  # by schedule and visit: the day from 0, the days since, the days until
    within: np.ndarray  # how many schedules have no gap longer than this


class State(NamedTuple):
    """A plan, in slots that may be empty."""

    tours: np.ndarray
    sizes: np.ndarray
    schedule: np.ndarray
    cost: np.ndarray
    loads: np.ndarray  # expected, by slot and day
    slot_of: np.ndarray  # by site


class Pool(NamedTuple):
    """The best distinct plans seen. Each gives, by site, the next stop (0 at the end) and the schedule."""

    value: np.ndarray
    tactical: np.ndarray
    plans: np.ndarray


@kernel
def _price(
    net: Network, schedules: Schedules, tour: np.ndarray, size: int, costs: np.ndarray, work: np.ndarray
) -> tuple[int, float]:
    """Fill in a tour's cost under each schedule that it might take. Returns their number and the lowest cost.

    `work[0]` gets the expected load of a delivery and `work[1]` its cost, both by days since and until.
    """
    if size == 0:
        return 0, 0.0
    mean = std = variance = length = 0.0
    gap, previous = len(schedules.within) - 1, 0
    for stop in range(size):
        site = tour[stop]
        mean, std, variance = mean + net.mean[site], std + net.std[site], variance + net.std[site] ** 2
        gap = min(gap, net.storage_days[site])
        length, previous = length + net.distance[previous, site], site
    trip = net.trip_cost + net.distance_cost * (length + net.distance[previous, 0])
    while gap > 0 and gap * mean + net.z_vehicle * math.sqrt(variance) > net.vehicle_capacity:
        gap -= 1

    for until in range(1, gap + 1):
        fixed = trip
        for stop in range(size):
            fixed += net.holding[tour[stop], until]
        for since in range(1, gap + 1):
            load = until * mean + net.z_service * std * (math.sqrt(until) - math.sqrt(since))
            spread, room = math.sqrt(since * variance), net.vehicle_capacity - load
            cost = fixed if room >= net.z_vehicle * spread else math.inf
            if 0 <= room < 7 * spread:
                z = room / spread
                loss = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * math.erfc(z / math.sqrt(2)) / 2
                cost += net.emergency_cost * spread * loss
            work[0, since, until], work[1, since, until] = load, cost

    lowest = math.inf
    for s in range(schedules.within[gap]):
        cost = 0.0
        for visit in range(schedules.visits[s]):
            cost += work[1, schedules.deliveries[s, visit, 1], schedules.deliveries[s, visit, 2]]
        costs[s], lowest = cost, min(lowest, cost)
    return schedules.within[gap], lowest


@kernel
def _spread_loads(schedules: Schedules, s: int, work: np.ndarray, loads: np.ndarray) -> None:
    """A cluster's expected load on each day, under schedule `s`. All are 0 without a schedule."""
    for day in range(len(loads)):
        loads[day] = 0.0
    for visit in range(schedules.visits[s] if s >= 0 else 0):
        day, since, until = (
            schedules.deliveries[s, visit, 0],
            schedules.deliveries[s, visit, 1],
            schedules.deliveries[s, visit, 2],
        )
        loads[day] = work[0, since, until]


@kernel
def _penalty(weights: np.ndarray, others: np.ndarray, loads: np.ndarray) -> float:
    """The surrogate for the producer's cost: a quadratic in the daily loads of this cluster and the others together."""
    total = 0.0
    for t in range(len(loads)):
        row = 0.0
        for u in range(len(loads)):
            row += weights[t, u] * (others[u] + loads[u])
        total += row * (others[t] + loads[t])
    return total


@kernel
def _exchange(
    distance: np.ndarray,
    keep: np.ndarray,
    size: int,
    gone: int,
    count: int,
    other: np.ndarray,
    first: int,
    added: int,
    new: np.ndarray,
) -> int:
    """Copy a tour less `count` stops from `gone` on. Then insert `added` stops of another, each where it adds least."""
    length = 0
    for stop in range(size):
        if not gone <= stop < gone + count:
            new[length] = keep[stop]
            length += 1
    for stop in range(first, first + added):
        site, best, least = other[stop], 0, math.inf
        for place in range(length + 1):
            before, after = new[place - 1] if place else 0, new[place] if place < length else 0
            detour = distance[before, site] + distance[site, after] - distance[before, after]
            if detour < least:
                best, least = place, detour
        for place in range(length, best, -1):
            new[place] = new[place - 1]
        new[best] = site
        length += 1
    return length


@kernel
def _propose(
    net: Network, state: State, rng: np.random.Generator, slots: np.ndarray, tours: np.ndarray, sizes: np.ndarray
) -> None:
    """Choose two slots, and the tours that they would get."""
    site = net.customers[int(rng.random() * len(net.customers))]
    near = net.neighbours[site, int(rng.random() ** 2 * net.neighbours.shape[1])]
    kind = rng.random()
    if kind < 0.2:  # only the days change, and for that the two clusters need not be near
        near = net.customers[int(rng.random() * len(net.customers))]
    a, b = state.slot_of[site], state.slot_of[near]
    alone = a == b or kind > 0.95
    if alone:
        b = 0
        while state.sizes[b] > 0:
            b += 1
    at_a = at_b = 0
    while state.tours[a, at_a] != site:
        at_a += 1
    while not alone and state.tours[b, at_b] != near:
        at_b += 1
    size_a, size_b = state.sizes[a], state.sizes[b]
    from_a = 0 if kind < 0.2 else 1 if rng.random() < 0.6 else 1 + int(rng.random() * size_a)
    from_b = 0 if kind < 0.5 or alone else 1 if rng.random() < 0.7 else 1 + int(rng.random() * size_b)
    at_a, at_b = min(at_a, size_a - from_a), min(at_b, size_b - from_b)

    old_a, old_b = state.tours[a], state.tours[b]
    slots[0], slots[1] = a, b
    if alone and kind < 0.75:  # the same customers in another order: a stretch moves, or turns round
        moved = from_a if kind < 0.5 else 0
        sizes[0], sizes[1] = (_exchange(net.distance, old_a, size_a, at_a, moved, old_a, at_a, moved, tours[0]), 0)
        for stop in range(from_a - moved):
            tours[0, at_a + stop] = old_a[at_a + from_a - 1 - stop]
    else:
        sizes[0] = _exchange(net.distance, old_a, size_a, at_a, from_a, old_b, at_b, from_b, tours[0])
        sizes[1] = _exchange(net.distance, old_b, size_b, at_b, from_b, old_a, at_a, from_a, tours[1])


@kernel
def _remember(state: State, pool: Pool, value: float) -> None:
    """Keep the plan in the pool of the best, in place of the worst there, unless it is in it already."""
    worst = 0
    for k in range(len(pool.value)):
        if abs(pool.value[k] - value) <= 1e-9 * abs(value):  # the same plan, or all of it shifted
            return
        if pool.value[k] > pool.value[worst]:
            worst = k
    if value < pool.value[worst]:
        pool.value[worst], pool.tactical[worst] = value, 0.0
        for slot in range(len(state.sizes)):
            pool.tactical[worst] += state.cost[slot]
            for stop in range(state.sizes[slot]):
                site, last = state.tours[slot, stop], stop == state.sizes[slot] - 1
                pool.plans[worst, site, 0] = 0 if last else state.tours[slot, stop + 1]
                pool.plans[worst, site, 1] = state.schedule[slot]


@kernel
def anneal(
    net: Network,
    schedules: Schedules,
    weights: np.ndarray,
    target: np.ndarray,
    state: State,
    pool: Pool,
    heat: float,
    moves: int,
    rng: np.random.Generator,
) -> None:
    """Try so many moves at one temperature. The penalty is (loads − target)ᵀ weights (loads − target)."""
    days = len(target)
    slots, sizes, counts, picked = (
        np.zeros(2, np.int64),
        np.zeros(2, np.int64),
        np.zeros(2, np.int64),
        np.zeros(2, np.int64),
    )
    tours, costs = np.zeros((2, len(net.mean)), np.int64), np.zeros((2, len(schedules.visits)))
    work, loads = np.zeros((2, 2, days + 1, days + 1)), np.zeros((2, days))
    excess, others, lowest = np.zeros(days), np.zeros(days), np.zeros(2)
    tactical = 0.0
    for slot in range(len(state.sizes)):
        tactical += state.cost[slot]
        for day in range(days):
            excess[day] += state.loads[slot, day] - (target[day] if slot == 0 else 0.0)
    penalty = _penalty(weights, excess, others)
    _remember(state, pool, tactical + penalty)

    for _ in range(moves):
        _propose(net, state, rng, slots, tours, sizes)
        a, b = slots[0], slots[1]
        # Drawing the threshold of acceptance first lets most moves fail before any days are chosen.
        budget = state.cost[a] + state.cost[b] + penalty - heat * math.log(1 - rng.random())
        for side in range(2):
            counts[side], lowest[side] = _price(net, schedules, tours[side], sizes[side], costs[side], work[side])
        if lowest[0] + lowest[1] > budget:
            continue

        # The first cluster often takes its days blindly. Else neither could leave days that the other wants.
        blind = rng.random() < 0.5
        for side in range(2):
            for day in range(days):
                partner = loads[0, day] if side else state.loads[b, day]
                others[day] = excess[day] - state.loads[a, day] - state.loads[b, day] + partner
            best, picked[side] = math.inf, -1
            for s in range(counts[side]):
                value = costs[side, s]
                if value < best + 5 * heat and value + lowest[1 - side] <= budget:
                    if blind and side == 0:
                        value += heat * math.log(1 - rng.random())
                    else:
                        _spread_loads(schedules, s, work[side], loads[side])
                        value += _penalty(weights, others, loads[side])
                    if value < best:
                        best, picked[side] = value, s
            _spread_loads(schedules, picked[side], work[side], loads[side])
            lowest[side] = costs[side, picked[side]] if picked[side] >= 0 else math.inf if sizes[side] else 0.0
        new_penalty = _penalty(weights, others, loads[1])
        if lowest[0] + lowest[1] + new_penalty > budget:
            continue

        penalty = new_penalty
        for side in range(2):
            slot = slots[side]
            tactical += lowest[side] - state.cost[slot]
            state.sizes[slot], state.schedule[slot], state.cost[slot] = (sizes[side], picked[side], lowest[side])
            for stop in range(sizes[side]):
                state.tours[slot, stop] = tours[side, stop]
                state.slot_of[tours[side, stop]] = slot
            for day in range(days):
                excess[day] += loads[side, day] - state.loads[slot, day]
                state.loads[slot, day] = loads[side, day]
        _remember(state, pool, tactical + penalty)


@kernel
def serve_alone(net: Network, schedules: Schedules, state: State) -> None:
    """Give each customer a truck of its own on its cheapest days. Slot 0 stays empty."""
    days = state.loads.shape[1]
    costs, work = np.zeros(len(schedules.visits)), np.zeros((2, days + 1, days + 1))
    for site in net.customers:
        state.tours[site, 0], state.sizes[site], state.slot_of[site] = site, 1, site
        count, state.cost[site] = _price(net, schedules, state.tours[site], state.sizes[site], costs, work)
        for s in range(count):
            if costs[s] == state.cost[site]:
                state.schedule[site] = s
        _spread_loads(schedules, state.schedule[site], work, state.loads[site])
