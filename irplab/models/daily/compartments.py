"""Which product goes into which compartment. On a trip each holds one product, for any number of sites."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from irplab.models.daily.fleet import VehicleType
from irplab.models.daily.routes import Trip
from irplab.models.daily.tanks import Tanks

DUST = 1e-9  # the share of a load that may be rounding


class Compartment(NamedTuple):
    """One compartment, as it is loaded for a trip."""

    size: float
    product: str | None
    quantity: float


def product_loads(tanks: Tanks, trip: Trip) -> dict[str | None, float]:
    """Return how much of each product a trip carries."""
    loads = defaultdict[str | None, float](float)
    for tank, quantity in (delivery for visit in trip.visits for delivery in visit.deliveries):
        if quantity > 0:
            loads[tanks.product(tank)] += quantity
    return loads


def fits_compartments(tanks: Tanks, vehicle: VehicleType, trip: Trip) -> bool:
    """Return whether the products of a trip can be kept apart, or need not be."""
    return not vehicle.compartments or bool(compartments_of(tanks, vehicle, trip))


def compartments_of(tanks: Tanks, vehicle: VehicleType, trip: Trip) -> list[Compartment]:
    """Return them as they are loaded for a trip. There are none if the vehicle has none, or the load does not fit."""
    return (_filled(vehicle.compartments, product_loads(tanks, trip)) or []) if vehicle.compartments else []


def drawn_from(tanks: Tanks, vehicle: VehicleType, trip: Trip) -> Iterator[dict[int, float]]:
    """Yield for each delivery of a trip how much it takes by compartment. One is emptied before the next is begun."""
    filled = compartments_of(tanks, vehicle, trip)
    left = [each.quantity for each in filled]
    for tank, quantity in (delivery for visit in trip.visits for delivery in visit.deliveries):
        parts = {}
        for place, compartment in enumerate(filled):
            part = min(quantity, left[place]) if compartment.product == tanks.product(tank) else 0
            if part > DUST * compartment.size:
                parts[place], left[place], quantity = part, left[place] - part, quantity - part
        yield parts


def _filled(sizes: Sequence[float], loads: dict[str | None, float]) -> list[Compartment] | None:
    """Return the compartments in their order, with these loads in them. None if the loads do not fit."""
    products = list(loads)
    largest_first = sorted(range(len(sizes)), key=lambda place: -sizes[place])
    owners = _owners([sizes[place] for place in largest_first], tuple(load * (1 - DUST) for load in loads.values()))
    if owners is None:
        return None
    filled, left = [Compartment(size, None, 0.0) for size in sizes], dict(loads)
    for place, owner in zip(largest_first, owners, strict=False):
        product = products[owner]
        filled[place] = Compartment(sizes[place], product, float(f"{min(left[product], sizes[place]):.12g}"))
        left[product] -= sizes[place]
    return filled


def _owners(sizes: Sequence[float], loads: tuple[float, ...]) -> tuple[int, ...] | None:
    """Return which load each compartment takes, until all are stowed. It tries every way, depth first."""

    @cache
    def from_here(place: int, left: tuple[float, ...]) -> tuple[int, ...] | None:
        waiting = sorted((owner for owner, load in enumerate(left) if load > 0), key=lambda owner: -left[owner])
        if not waiting:
            return ()
        if sum(left) > sum(sizes[place:]) or len(waiting) > len(sizes) - place:
            return None
        for owner in waiting:
            less = (*left[:owner], max(left[owner] - sizes[place], 0.0), *left[owner + 1 :])
            if (others := from_here(place + 1, less)) is not None:
                return owner, *others
        return None

    return from_here(0, loads)
