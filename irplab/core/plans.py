"""Reading the parts of a plan that anyone may have typed."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from irplab.core.errors import InputError, raise_faults, unknown
from irplab.core.inputs import LARGEST, Parameter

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
    if (name := str(entry[key])) not in index:
        raise InputError(unknown(key, name, index))
    return index[name]
