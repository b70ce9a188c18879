"""The inner loop of `joint`: simulated annealing over clusters and their days, compiled with numba.

It minimises the tactical cost plus a quadratic in the daily loads, which stands in for purchasing.
A move swaps a few customers between two clusters, and then chooses the days of both anew.
"""

import math
from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import kernel, lean_kernel
from irplab.routing.tours import cheapest_place, insert, length, reverse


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

    tours: np.ndarray  # by slot, as `routing.tours` has them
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


class Move(NamedTuple):
    """A change to two slots that is being tried. Each array goes by side: 0 for the one slot, 1 for the other."""

    slots: np.ndarray
    tours: np.ndarray
    sizes: np.ndarray
    options: np.ndarray  # how many of the schedules the tour might take
    costs: np.ndarray  # [side, schedule]
    drops: np.ndarray  # [side, LOAD or COST, days since the last delivery, days until the next]
    schedule: np.ndarray  # the one that is chosen, or -1
    cost: np.ndarray  # under that schedule. Until it is chosen, under the cheapest
    loads: np.ndarray  # [side, day]


LOAD, COST = 0, 1
Segment = tuple[int, int, int]  # stops in a row: the slot, the place of the first, and how many


def new_move(sites: int, days: int, schedules: int) -> Move:
    """Return room for a move, to be used again for each."""
    slots, sizes, options, schedule = np.zeros((4, 2), np.int64)
    tours, costs = np.zeros((2, sites + 2), np.int64), np.zeros((2, schedules))
    drops = np.zeros((2, 2, days + 1, days + 1))
    return Move(slots, tours, sizes, options, costs, drops, schedule, np.zeros(2), np.zeros((2, days)))


@lean_kernel
def _price(net: Network, schedules: Schedules, move: Move, side: int) -> None:
    """Fill in a side's cost under each schedule that its tour might take, and the lowest of those."""
    if move.sizes[side] == 0:
        move.options[side], move.cost[side] = 0, 0.0
        return
    drops = move.drops[side]
    longest_gap = _price_drops(net, move.tours[side], move.sizes[side], len(schedules.within) - 1, drops)
    move.options[side], move.cost[side] = schedules.within[longest_gap], math.inf
    for option in range(move.options[side]):
        cost = 0.0
        for visit in range(schedules.visits[option]):
            since, until = schedules.deliveries[option, visit, 1], schedules.deliveries[option, visit, 2]
            cost += drops[COST, since, until]
        move.costs[side, option], move.cost[side] = cost, min(move.cost[side], cost)


@lean_kernel
def _price_drops(net: Network, tour: np.ndarray, size: int, gap: int, drops: np.ndarray) -> int:
    """Return the expected load and the cost of one delivery, by days since and until.

    Returns the longest gap between deliveries, up to `gap`, that the tanks and the truck allow.
    """
    mean = std = variance = 0.0
    for site in tour[1 : size + 1]:
        mean, std, variance = mean + net.mean[site], std + net.std[site], variance + net.std[site] ** 2
        gap = min(gap, net.storage_days[site])
    while gap > 0 and gap * mean + net.z_vehicle * math.sqrt(variance) > net.vehicle_capacity:
        gap -= 1
    trip = net.trip_cost + net.distance_cost * length(net.distance, tour, size)
    for until in range(1, gap + 1):
        fixed = trip
        for site in tour[1 : size + 1]:
            fixed += net.holding[site, until]
        for since in range(1, gap + 1):
            load = until * mean + net.z_service * std * (math.sqrt(until) - math.sqrt(since))
            drops[LOAD, since, until] = load
            drops[COST, since, until] = fixed + _emergencies(net, load, math.sqrt(since * variance))
    return gap


@lean_kernel
def _emergencies(net: Network, load: float, spread: float) -> float:
    """Return the expected cost of what a normal load leaves behind. Infinite if the truck is too small too often."""
    room = net.vehicle_capacity - load
    if room < net.z_vehicle * spread:
        return math.inf
    if not 0 <= room < 7 * spread:  # beyond seven deviations, nothing is left
        return 0.0
    z = room / spread
    loss = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) - z * math.erfc(z / math.sqrt(2)) / 2
    return net.emergency_cost * spread * loss


@lean_kernel
def _take_schedule(schedules: Schedules, move: Move, side: int, option: int) -> None:
    """Give a side a schedule, and so its expected load on each day. With the option -1, all loads are 0."""
    move.schedule[side] = option
    for day in range(move.loads.shape[1]):
        move.loads[side, day] = 0.0
    for visit in range(schedules.visits[option] if option >= 0 else 0):
        delivery = schedules.deliveries[option, visit]
        move.loads[side, delivery[0]] = move.drops[side, LOAD, delivery[1], delivery[2]]


@lean_kernel
def _penalty(weights: np.ndarray, others: np.ndarray, loads: np.ndarray) -> float:
    """Return the surrogate for the producer's cost: a quadratic in the daily loads of this cluster and the others
    together.
    """
    total = 0.0
    for t in range(len(loads)):
        row = 0.0
        for u in range(len(loads)):
            row += weights[t, u] * (others[u] + loads[u])
        total += row * (others[t] + loads[t])
    return total


@lean_kernel
def _exchange(distance: np.ndarray, state: State, move: Move, side: int, gone: Segment, come: Segment) -> None:
    """Give a side the tour that `gone` lies on, without that segment, and with the stops of `come` where each fits."""
    (slot, first, count), tour, size = gone, move.tours[side], 0
    for place in range(1, state.sizes[slot] + 1):
        if not first <= place < first + count:
            size += 1
            tour[size] = state.tours[slot, place]
    tour[size + 1] = 0
    slot, first, count = come
    for site in state.tours[slot, first : first + count]:
        insert(tour, size, cheapest_place(distance, tour, size, site)[1], site)
        size += 1
    move.sizes[side] = size


@lean_kernel
def _segment_at(state: State, slot: int, site: int, count: int) -> Segment:
    """Return so many stops of a slot's tour, from `site` on, or its last ones if it ends before that."""
    first = 1
    while first + count <= state.sizes[slot] and state.tours[slot, first] != site:
        first += 1
    return slot, first, count


@lean_kernel
def _propose(net: Network, state: State, rng: np.random.Generator, move: Move) -> None:
    """Choose two slots, and the tours that they would get. The number `kind` is drawn to choose among the moves."""
    site = net.customers[int(rng.random() * len(net.customers))]
    near = net.neighbours[site, int(rng.random() ** 2 * net.neighbours.shape[1])]
    kind = rng.random()
    only_days, one_way = kind < 0.2, kind < 0.5
    if only_days:  # for that, the two clusters need not be near
        near = net.customers[int(rng.random() * len(net.customers))]
    one, other = state.slot_of[site], state.slot_of[near]
    alone = one == other or kind > 0.95
    if alone:  # the other slot is an empty one
        other = 0
        while state.sizes[other] > 0:
            other += 1
    giving = taking = 0
    if not only_days:
        giving = 1 if rng.random() < 0.6 else 1 + int(rng.random() * state.sizes[one])
    if not (one_way or alone):
        taking = 1 if rng.random() < 0.7 else 1 + int(rng.random() * state.sizes[other])
    given, taken = _segment_at(state, one, site, giving), _segment_at(state, other, near, taking)

    move.slots[0], move.slots[1] = one, other
    if alone and kind < 0.75:  # the same customers in another order: the segment is placed anew, or turns round
        placed_anew = one, given[1], giving if one_way else 0
        _exchange(net.distance, state, move, 0, placed_anew, placed_anew)
        if not one_way:
            reverse(move.tours[0], given[1], given[1] + giving - 1)
        move.sizes[1] = 0
    else:
        _exchange(net.distance, state, move, 0, given, taken)
        _exchange(net.distance, state, move, 1, taken, given)


@lean_kernel
def _make(state: State, move: Move, side: int) -> None:
    """Let a side of the move take the place of what its slot has."""
    slot, size = move.slots[side], move.sizes[side]
    state.sizes[slot], state.schedule[slot], state.cost[slot] = size, move.schedule[side], move.cost[side]
    for place in range(1, size + 1):
        state.tours[slot, place] = move.tours[side, place]
        state.slot_of[move.tours[side, place]] = slot
    state.tours[slot, size + 1] = 0
    for day in range(state.loads.shape[1]):
        state.loads[slot, day] = move.loads[side, day]


@lean_kernel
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
            for place in range(1, state.sizes[slot] + 1):
                site = state.tours[slot, place]
                pool.plans[worst, site, 0] = state.tours[slot, place + 1]
                pool.plans[worst, site, 1] = state.schedule[slot]


@kernel
def anneal(
    net: Network,
    schedules: Schedules,
    weights: np.ndarray,
    target: np.ndarray,
    state: State,
    move: Move,
    pool: Pool,
    heat: float,
    moves: int,
    rng: np.random.Generator,
) -> None:
    """Try so many moves at one temperature. The penalty is (loads − target)ᵀ weights (loads − target)."""
    excess, others, tactical = np.zeros(len(target)), np.zeros(len(target)), 0.0
    for slot in range(len(state.sizes)):
        tactical += state.cost[slot]
        for day in range(len(target)):
            excess[day] += state.loads[slot, day] - (target[day] if slot == 0 else 0.0)
    penalty = _penalty(weights, excess, others)
    _remember(state, pool, tactical + penalty)

    for _ in range(moves):
        _propose(net, state, rng, move)
        one, other = move.slots[0], move.slots[1]
        # Drawing the threshold of acceptance first lets most moves fail before any days are chosen.
        budget = state.cost[one] + state.cost[other] + penalty - heat * math.log(1 - rng.random())
        for side in range(2):
            _price(net, schedules, move, side)
        if move.cost[0] + move.cost[1] > budget:
            continue

        # The first cluster often takes its days blindly. Else neither could leave days that the other wants.
        blind = rng.random() < 0.5
        for side in range(2):
            for day in range(len(target)):
                partner = move.loads[0, day] if side else state.loads[other, day]
                others[day] = excess[day] - state.loads[one, day] - state.loads[other, day] + partner
            _choose_days(schedules, weights, others, move, side, budget, heat, blind and side == 0, rng)
        new_penalty = _penalty(weights, others, move.loads[1])
        if move.cost[0] + move.cost[1] + new_penalty > budget:
            continue

        penalty = new_penalty
        for side in range(2):
            tactical += move.cost[side] - state.cost[move.slots[side]]
            for day in range(len(target)):
                excess[day] += move.loads[side, day] - state.loads[move.slots[side], day]
            _make(state, move, side)
        _remember(state, pool, tactical + penalty)


@lean_kernel
def _choose_days(
    schedules: Schedules,
    weights: np.ndarray,
    others: np.ndarray,
    move: Move,
    side: int,
    budget: float,
    heat: float,
    blind: bool,
    rng: np.random.Generator,
) -> None:
    """Give a side its best schedule within the budget, beside the loads of the `others`. If `blind`, ignore those."""
    least, best = math.inf, -1
    for option in range(move.options[side]):
        value = move.costs[side, option]
        if value < least + 5 * heat and value + move.cost[1 - side] <= budget:
            if blind:
                value += heat * math.log(1 - rng.random())
            else:
                _take_schedule(schedules, move, side, option)
                value += _penalty(weights, others, move.loads[side])
            if value < least:
                least, best = value, option
    _take_schedule(schedules, move, side, best)
    if move.sizes[side]:
        move.cost[side] = move.costs[side, best] if best >= 0 else math.inf


@kernel
def serve_alone(net: Network, schedules: Schedules, state: State, move: Move) -> None:
    """Give each customer a truck of its own on its cheapest days. Slot 0 stays empty."""
    for site in net.customers:
        move.slots[0], move.sizes[0] = site, 1
        move.tours[0, 1], move.tours[0, 2] = site, 0
        _price(net, schedules, move, 0)
        for option in range(move.options[0]):
            if move.costs[0, option] == move.cost[0]:
                _take_schedule(schedules, move, 0, option)
        _make(state, move, 0)
