"""Reading the parts of a plan that anyone may have typed."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import LARGEST, Document, Parameter
from irplab.core.names import as_it_looks
from irplab.core.sites import Sites
from irplab.routing.route import Route, Stop, by_slot

ANY_VEHICLE = -2  # not -1, which is what a vehicle 0 becomes
Item = TypeVar("Item")
QUANTITY = Parameter("quantity", 0.0, "", low=-LARGEST)  # a negative one is for the referee to reject


def read_each(holder: object, key: str, noun: str, read: Callable[[Document], Item], shape: str) -> list[Item]:
    """Read every entry of the list `holder[key]`, and report all faults at once. `shape` is an example."""
    entries = holder.get(key) if isinstance(holder, Mapping) else None
    if not isinstance(entries, list | tuple):
        raise InputError(f"There is no list of {key}. A plan looks like {shape}.")
    items, faults = [], []
    for number, entry in enumerate(entries, 1):
        try:
            if not isinstance(entry, Mapping):
                raise InputError(f"{str(entry)[:40]!r} has the wrong form. A plan looks like {shape}.")
            items.append(read(dict(entry)))
        except InputError as error:
            faults += [f"{noun} {number}: {line}" for line in str(error).splitlines()]
    raise_faults(faults)
    return items


def value_of(entry: Document, declared: Parameter) -> Any:
    if entry.get(declared.name) is None:
        raise InputError(f"{declared.name} is missing. Add it.")
    return declared.check(entry[declared.name])


def number_of(entry: Document, key: str, index: Mapping[str, int]) -> int:
    """Return the number of what `entry[key]` names."""
    if entry.get(key) is None:
        raise InputError(f"{key} is missing. Add it.")
    if (name := str(entry[key])) in index:
        return index[name]
    for known, number in index.items():
        if as_it_looks(known) == as_it_looks(name):
            return number
    raise InputError(unknown(key, name, index))


def read_stop(entry: Document, sites: Sites) -> Stop:
    """Read a stop, in a model without a clock."""
    return Stop(number_of(entry, "site", sites.index), value_of(entry, QUANTITY))


def stop_entries(route: Route, sites: Sites) -> list[Document]:
    """Do the reverse of `read_stop`. A whole quantity is written as a whole number."""
    quantities = [float(stop.quantity) if stop.quantity % 1 else int(stop.quantity) for stop in route.stops]
    return [{"site": sites.names[site], "quantity": q} for site, q in zip(route.tour, quantities, strict=True)]


def vehicle_of(route: Document) -> int:
    """Counted from 0. It is ANY_VEHICLE if the route names none, or gives a mere label such as "van"."""
    given = str(route.get("vehicle"))
    return int(float(given)) - 1 if re.fullmatch(r"\d{1,15}(\.0*)?", given) else ANY_VEHICLE


def with_vehicles(routes: Iterable[Route]) -> list[Route]:
    """Return those that have stops, in order of time. Each that names no vehicle gets the first that is free."""
    numbered = []
    for same_slot in by_slot(route for route in routes if route.stops).values():
        taken = {route.vehicle for route in same_slot}
        for route in same_slot:
            free = min(set(range(len(same_slot))) - taken, default=0)
            numbered.append(route._replace(vehicle=free) if route.vehicle == ANY_VEHICLE else route)
            taken.add(numbered[-1].vehicle)
    return numbered


def fleet_faults(routes: Sequence[Route], fleet: int) -> Iterator[str]:
    """Yield the faults in the routes of one slot, in which a vehicle may drive one.

    Each fault completes "Period 1: ...".
    """
    if len(routes) > fleet:
        yield f"there are {len(routes)} routes, but vehicles is {fleet}."
        return
    for vehicle, count in Counter(route.vehicle for route in routes).items():
        if not 0 <= vehicle < fleet:
            yield f"there is no vehicle {vehicle + 1}, since vehicles is {fleet}. They count from 1."
        elif count > 1:
            yield f"vehicle {vehicle + 1} drives {count} routes, but may drive one."
