"""Reading the parts of a plan that anyone may have typed."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from typing import Any, TypeVar

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import LARGEST, Parameter, as_it_looks

Item = TypeVar("Item")
QUANTITY = Parameter("quantity", 0.0, "", low=-LARGEST)  # a negative one is for the referee to reject


def read_each(holder: Any, key: str, noun: str, read: Callable[[Any], Item], shape: str) -> list[Item]:
    """Read every entry of the list `holder[key]`, and report all faults at once. `shape` is an example."""
    entries = holder.get(key) if isinstance(holder, Mapping) else None
    if not isinstance(entries, list | tuple):
        raise InputError(f"There is no list of {key}. A plan looks like {shape}.")
    items, faults = [], []
    for number, entry in enumerate(entries, 1):
        try:
            if not isinstance(entry, Mapping):
                raise InputError(f"{str(entry)[:40]!r} has the wrong form. A plan looks like {shape}.")
            items.append(read(entry))
        except InputError as error:
            faults += [f"{noun} {number}: {line}" for line in str(error).splitlines()]
    raise_faults(faults)
    return items


def value_of(entry: Mapping[str, Any], declared: Parameter) -> Any:
    if entry.get(declared.name) is None:
        raise InputError(f"{declared.name} is missing. Add it.")
    return declared.check(entry[declared.name])


def number_of(entry: Mapping[str, Any], key: str, index: Mapping[str, int]) -> int:
    """The number of what `entry[key]` names."""
    if entry.get(key) is None:
        raise InputError(f"{key} is missing. Add it.")
    if (name := str(entry[key])) in index:
        return index[name]
    for known, number in index.items():
        if as_it_looks(known) == as_it_looks(name):
            return number
    raise InputError(unknown(key, name, index))


def vehicle_of(route: Mapping[str, Any]) -> int | None:
    """The number that a route gives its vehicle. None if it gives none, or a mere label such as "van"."""
    given = str(route.get("vehicle"))
    return int(float(given)) if re.fullmatch(r"-?\d{1,15}(\.0*)?", given) else None


def numbered_vehicles(given: Sequence[int | None]) -> list[int]:
    """For the routes of one period. Each that names no vehicle gets the first that is free."""
    free = (number for number in count(1) if number not in given)
    return [next(free) if number is None else number for number in given]


def fleet_faults(vehicles: Sequence[int], fleet: int) -> Iterator[str]:
    """Where each vehicle may drive one route. Each fault completes the sentence "Period 1: ..."."""
    if len(vehicles) > fleet:
        yield f"there are {len(vehicles)} routes, but vehicles is {fleet}."
        return
    for vehicle, routes in Counter(vehicles).items():
        if not 1 <= vehicle <= fleet:
            yield f"there is no vehicle {vehicle}, since vehicles is {fleet}. They count from 1."
        elif routes > 1:
            yield f"vehicle {vehicle} drives {routes} routes, but may drive one."
