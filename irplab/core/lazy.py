"""Lets a package offer names whose modules are slow to import, and import each when it is first used (PEP 562)."""

from collections.abc import Callable, Mapping
from importlib import import_module
from typing import Any


def on_first_use(package: str, places: Mapping[str, str]) -> Callable[[str], Any]:
    """Return a `__getattr__` for the `package`. `places` gives each name's "module:attribute", or only its module."""

    def find(name: str) -> Any:
        if name not in places:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module, _, attribute = places[name].partition(":")
        found = import_module(module, package)
        return getattr(found, attribute) if attribute else found

    return find
