"""Keeps compiled kernels on disk, for as long as nothing that they use has changed.

A kernel's machine code includes that of the kernels it calls, and the constants it reads. But numba's own cache looks
only at the file that the kernel stands in. After an upgrade it would go on running the old code of the other files.
"""

import hashlib
import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from sys import modules
from types import ModuleType
from typing import Any

import numpy as np
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.extending import is_jitted

# By module, as it was when imported: its file may change while a notebook is open.
_SOURCES: dict[str, bytes] = {}
_OPTIONS = Path(__file__).with_name("jit.py").read_bytes()


class KernelCache(FunctionCache):
    """numba's cache, with a fingerprint of all that the kernel uses in the names of its files."""

    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._module = function.__module__
        _SOURCES[self._module] = Path(inspect.getfile(function)).read_bytes()
        fingerprint.cache_clear()

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Not in `__init__`: the kernel's module is not yet whole then.
        self._mark = fingerprint(self._module)
        name = f"{self._impl.filename_base}.{self._mark}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, source_stamp=self._mark)
        return super().load_overload(signature, context)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        kernel = self._impl.filename_base.rpartition("-")[0]  # without its line number
        for outdated in Path(self.cache_path).glob(f"{kernel}-*.nb[ic]"):
            if self._mark not in outdated.name:
                with suppress(OSError):
                    outdated.unlink()
        super().save_overload(signature, compiled)


@cache
def fingerprint(module: str) -> str:
    """A digest of the kernels and constants that a module's kernels can reach."""
    digest = hashlib.sha256(_OPTIONS)
    for name in sorted(_reached(module, set())):
        digest.update(_SOURCES.get(name, b""))
        for key, value in sorted(vars(modules[name]).items()):
            if not key.startswith("__"):
                digest.update(b"".join(key.encode() + part for part in _frozen_in(value)))
    return digest.hexdigest()[:16]


def _reached(module: str, seen: set[str]) -> set[str]:
    """The module, those that it takes kernels from, and so on."""
    seen.add(module)
    for value in vars(modules[module]).values():
        other = value.py_func.__module__ if is_jitted(value) else None
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] in ("irplab", module.partition(".")[0]):
            other = value.__name__ if not hasattr(value, "__path__") else None  # a package's names come and go
        if other is not None and other not in seen:
            _reached(other, seen)
    return seen


def _frozen_in(value: object) -> Iterator[bytes]:
    """What numba would build into the code, of a global value."""
    if isinstance(value, int | float | complex | str | np.generic | np.dtype):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple):
        yield from (part for item in value for part in _frozen_in(item))
    elif isinstance(value, type) and issubclass(value, tuple):
        yield repr((getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}))).encode()
