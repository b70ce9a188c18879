"""Keeps compiled kernels on disk, for as long as nothing that they use has changed.

A kernel's machine code includes that of the kernels it calls, and the constants it reads. But numba's own cache looks
only at the file that the kernel stands in. After an upgrade it would go on running the old code of the other files.

Its index of signatures can also be mixed up by two processes that write at once. So here each signature has a file of
its own, whose name says all that the code depends on, and which appears whole or not at all. It begins with a
checksum, since damaged machine code would crash every later run.
"""

import hashlib
import inspect
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from sys import modules
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import is_jitted
from platformdirs import user_cache_path

from irplab.algorithms.jit import SHORT_CUTS
from irplab.core.run import say_compiling

# By module, as it was when imported: its file may change while a notebook is open.
_SOURCES: dict[str, bytes] = {}
_OPTIONS = b"".join(Path(__file__).with_name(name).read_bytes() for name in ("jit.py", "pipelines.py"))
_CHECKSUM_SIZE = hashlib.sha256().digest_size
_NUMBA_HAS_CHANGED = (AttributeError, TypeError)  # then each process compiles for itself
_ANY_PROCESSOR = ("generic", "")  # a name and features, as `irplab compile --portable` sets them


class KernelCache(NullCache):
    """Looks beside the kernel's file and in the user's cache folder, and writes to the first that allows it.

    With NUMBA_CACHE_DIR set, only that folder is used.
    """

    def __init__(self, function: Callable[..., object]) -> None:
        source, self._module = Path(inspect.getfile(function)), function.__module__
        _SOURCES[self._module] = source.read_bytes()
        fingerprint.cache_clear()
        self._name = f"{source.stem}.{function.__qualname__}".replace("<", "").replace(">", "")
        # Elsewhere, each folder of source gets one of its own, so that two installations leave each other alone.
        own = f"{source.parent.name}-{_digest(source.parent.resolve())}"
        if chosen := os.environ.get("NUMBA_CACHE_DIR"):
            self._folders = [Path(chosen, own)]
        else:
            self._folders = [source.parent / "__pycache__", user_cache_path("irplab") / "kernels" / own]

    def load_overload(self, signature: Any, context: Any) -> Any:
        """Return the code for this processor, or else for any processor. None if it has to be compiled."""
        # Not in `__init__`: the kernel's module is not yet whole then.
        self._mark = fingerprint(self._module)
        with suppress(*_NUMBA_HAS_CHANGED):
            if compiled := self._load(signature, context):
                return compiled
        say_compiling()
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(*_NUMBA_HAS_CHANGED):
            self._save(signature, compiled)

    def _load(self, signature: Any, context: Any) -> Any:
        system, *processor = context.codegen().magic_tuple()
        for target in (processor, _ANY_PROCESSOR):
            for folder in self._folders:
                if content := _read_if_sound(folder / self._file(signature, system, *target)):
                    rtsys.initialize(context)  # all that finished code needs. The whole compiler takes 0.5 s to load
                    return CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def _save(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        name, content = self._file(signature, *compiled.codegen.magic_tuple()), dumps(compiled._reduce())
        for folder in self._folders:
            with suppress(OSError):
                self._write(folder / name, content)
                return

    def _file(self, signature: Any, *target: str) -> str:
        switches = numba.config.BOUNDSCHECK, sorted(SHORT_CUTS)
        build = (signature, target, numba.__version__, sys.implementation.cache_tag, switches)
        return f"{self._name}-{self._mark}-{_digest(build)}.nbc"

    def _write(self, path: Path, content: bytes) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{uuid.uuid4().hex[:8]}")
        try:
            draft.write_bytes(hashlib.sha256(content).digest() + content)
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)
        for other in path.parent.glob(f"{self._name}-*"):
            if self._mark not in other.name:  # of code that has changed since
                other.unlink(missing_ok=True)


def _read_if_sound(path: Path) -> bytes | None:
    """Return what follows a file's checksum, or None if the file is missing or damaged."""
    try:
        data = path.read_bytes()
    except OSError:
        return None
    checksum, content = data[:_CHECKSUM_SIZE], data[_CHECKSUM_SIZE:]
    return content if hashlib.sha256(content).digest() == checksum else None


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:12]


@cache
def fingerprint(module: str) -> str:
    """Return a digest of the kernels and constants that a module's kernels can reach."""
    digest = hashlib.sha256(_OPTIONS)
    for name in sorted(_reached(module, set())):
        digest.update(_SOURCES.get(name, b""))
        for key, value in sorted(vars(modules[name]).items()):
            if not key.startswith("__"):
                digest.update(b"".join(key.encode() + part for part in _frozen_in(value)))
    return digest.hexdigest()[:16]


def _reached(module: str, seen: set[str]) -> set[str]:
    """Return the module, those that it takes kernels from, and so on."""
    seen.add(module)
    for value in vars(modules[module]).values():
        other = value.py_func.__module__ if is_jitted(value) else None
        if isinstance(value, ModuleType) and value.__name__.partition(".")[0] in ("irplab", module.partition(".")[0]):
            other = value.__name__ if not hasattr(value, "__path__") else None  # a package's names come and go
        if other is not None and other not in seen:
            _reached(other, seen)
    return seen


def _frozen_in(value: object) -> Iterator[bytes]:
    """Yield what numba would build into the code, of a global value."""
    if isinstance(value, int | float | complex | str | np.generic | np.dtype):
        yield repr(value).encode()
    elif isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, tuple):
        yield from (part for item in value for part in _frozen_in(item))
    elif isinstance(value, type) and issubclass(value, tuple):
        yield repr((getattr(value, "_fields", ()), getattr(value, "_field_defaults", {}))).encode()
