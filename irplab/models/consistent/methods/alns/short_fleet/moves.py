"""The small moves: who is on which truck, and where a customer stands in the order."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel
from irplab.algorithms.random_numbers import below
from irplab.models.consistent.methods.alns.short_fleet.loads import NO_VISIT
from irplab.models.consistent.methods.alns.short_fleet.order import Order, move_beside, place_of, reverse_route
from irplab.models.consistent.methods.alns.tours import SearchData

NEAR = 12  # a move pairs a customer with one of so many neighbours
# The moves, each as the upper end of its share. The rest exchange tails.
REORDER, REVERSE, JOIN, SHIFT, DROP, SWAP = 0.12, 0.17, 0.37, 0.62, 0.69, 0.95


class Plan(NamedTuple):
    vehicle: np.ndarray  # by site and slot, or NO_VISIT
    order: Order


@lean_kernel
def random_move(data: SearchData, plan: Plan) -> tuple[int, int]:
    """Change the plan a little, at random. Returns the first and the last slot that it may have touched."""
    (sites, slots), vehicle, move = plan.vehicle.shape, plan.vehicle, np.random.random()
    site, slot = 1 + below(sites - 1), below(slots)
    other = data.near[site, 1 + below(1 + below(min(NEAR, sites - 2)))]
    order, second = plan.order.sites[slot % data.subperiods], min(max(slot + below(5) - 2, 0), slots - 1)
    if move < REORDER:
        move_beside(order, site, other, np.random.random() < 0.5)
    elif move < REVERSE:
        reverse_route(order, vehicle[:, slot], site, other)
    elif move < SHIFT:  # join the neighbour's route, perhaps in place of a visit in another slot
        if move >= JOIN:
            vehicle[site, second] = NO_VISIT
        vehicle[site, slot] = vehicle[other, slot] if vehicle[other, slot] != NO_VISIT else below(data.vehicles)
        if np.random.random() < 0.5:
            move_beside(order, site, other, np.random.random() < 0.5)
    elif move < DROP:
        vehicle[site, slot] = NO_VISIT
    elif move < SWAP:  # in one slot or several, each takes the other's truck
        for each in range(min(slot, second), max(slot, second) + 1):
            vehicle[site, each], vehicle[other, each] = vehicle[other, each], vehicle[site, each]
        if np.random.random() < 0.3:
            here, there = place_of(order, site), place_of(order, other)
            order[here], order[there] = other, site
    else:  # two routes are cut, and each goes on with the other's tail
        one, two = vehicle[site, slot], below(data.vehicles)
        for later in order[place_of(order, site) :]:
            if one != NO_VISIT and vehicle[later, slot] in (one, two):
                vehicle[later, slot] = one + two - vehicle[later, slot]
    return (min(slot, second), max(slot, second)) if JOIN <= move < SHIFT or DROP <= move < SWAP else (slot, slot)
