"""The most that given visits can deliver and sell: a maximum flow from the routes through the stocks to the sales."""

from typing import NamedTuple

import numpy as np

from irplab.algorithms.jit import lean_kernel

NO_VISIT = -1


class Loads(NamedTuple):
    """Arrays go by site and slot. For a customer, a slot lasts from its time in it to its time in the next."""

    vehicle: np.ndarray  # or NO_VISIT
    brought: np.ndarray
    room: np.ndarray  # in its storage, after the delivery
    unsold: np.ndarray  # demand that is not met
    kept: np.ndarray  # for the next slot
    spare: np.ndarray  # on the truck, by slot and vehicle


# How the search came to a route: a customer gets more in the slot `more`, from the route `before`, and less here.
STEP = np.dtype([(name, np.int64) for name in ("slot", "vehicle", "before", "site", "more")])


@lean_kernel
def cancel(loads: Loads, site: int, slot: int, storage: float) -> None:
    """Take a visit out, and with it the sales of what it brought."""
    amount, vehicle = loads.brought[site, slot], loads.vehicle[site, slot]
    if vehicle != NO_VISIT:
        loads.spare[slot, vehicle] += amount
    loads.vehicle[site, slot], loads.brought[site, slot] = NO_VISIT, 0.0
    for later in range(slot, loads.vehicle.shape[1]):
        sold = min(amount, storage - loads.room[site, later] - loads.kept[site, later])
        loads.room[site, later] += amount
        loads.unsold[site, later] += sold
        amount -= sold
        loads.kept[site, later] -= amount


@lean_kernel
def fill(loads: Loads, steps: np.ndarray, seen: np.ndarray, tiny: float) -> float:
    """Use spare room on the trucks until no more can be sold. Returns the room that is left in all."""
    slots, vehicles = loads.spare.shape
    left = 0.0
    for route in range(len(seen)):
        seen[route] = False
    for slot in range(slots):
        for vehicle in range(vehicles):
            # What a failed search has seen is a dead end for all later ones too, so it stays marked.
            while loads.spare[slot, vehicle] > tiny and not seen[slot * vehicles + vehicle]:
                steps[0].slot, steps[0].vehicle = slot, vehicle
                _sell_more(loads, steps, seen, tiny)
            left += loads.spare[slot, vehicle]
    return left


@lean_kernel
def _sell_more(loads: Loads, steps: np.ndarray, seen: np.ndarray, tiny: float) -> None:
    """Breadth first from the route of the first step, to a customer whose demand is not met."""
    (slots, vehicles), count, done = loads.spare.shape, 1, 0
    seen[steps[0].slot * vehicles + steps[0].vehicle] = True
    while done < count:
        slot, vehicle = steps[done].slot, steps[done].vehicle
        for site in range(1, len(loads.vehicle)):
            if loads.vehicle[site, slot] != vehicle:
                continue
            first = last = slot  # the slots to which a unit from this route can be passed on
            while first > 0 and loads.kept[site, first - 1] > tiny:
                first -= 1
            while last < slots and loads.room[site, last] > tiny:
                last += 1
            for other in range(first, min(last + 1, slots)):
                if other < last and loads.unsold[site, other] > tiny:
                    _augment(loads, steps, done, site, other)
                    for step in steps[:count]:
                        seen[step.slot * vehicles + step.vehicle] = False
                    return
                route = other * vehicles + loads.vehicle[site, other]
                if loads.brought[site, other] > tiny and not seen[route]:
                    step, seen[route], count = steps[count], True, count + 1
                    step.slot, step.vehicle = other, loads.vehicle[site, other]
                    step.before, step.site, step.more = done, site, slot
        done += 1


@lean_kernel
def _augment(loads: Loads, steps: np.ndarray, last: int, site: int, sold_in: int) -> None:
    """Send as much as fits along the steps to `last`, whose route brings it to `site`."""
    slot = steps[last].slot
    amount = min(loads.spare[steps[0].slot, steps[0].vehicle], loads.unsold[site, sold_in])
    amount = min(
        amount, _most_to_pass(loads, site, slot, sold_in), loads.room[site, sold_in] if sold_in >= slot else amount
    )
    place = last
    while place:
        step, place = steps[place], steps[place].before
        amount = min(amount, loads.brought[step.site, step.slot], _most_to_pass(loads, step.site, step.more, step.slot))
    _pass_on(loads, site, slot, sold_in, amount)
    loads.room[site, sold_in] -= amount
    loads.unsold[site, sold_in] -= amount
    while last:
        step, last = steps[last], steps[last].before
        _pass_on(loads, step.site, step.more, step.slot, amount)
        loads.brought[step.site, step.slot] -= amount
    loads.spare[steps[0].slot, steps[0].vehicle] -= amount


@lean_kernel
def _most_to_pass(loads: Loads, site: int, start: int, end: int) -> float:
    """Return the most that a site's delivery can move between two slots.

    To a later slot it takes room. To an earlier one it takes the place of stock that was kept.
    """
    most = np.inf
    for slot in range(min(start, end), max(start, end)):
        most = min(most, loads.room[site, slot] if start < end else loads.kept[site, slot])
    return most


@lean_kernel
def _pass_on(loads: Loads, site: int, start: int, end: int, amount: float) -> None:
    """The customer gets so much more in the slot `start`, which is then at hand in the slot `end`."""
    loads.brought[site, start] += amount
    for slot in range(min(start, end), max(start, end)):
        change = amount if start < end else -amount
        loads.room[site, slot] -= change
        loads.kept[site, slot] += change
