"""Compiling search loops with numba. Import this only where a search is about to start.

Some short cuts reach into numba, so each has a plain way beside it, which gives the same results more slowly. With
IRPLAB_PLAIN_NUMBA=1, only numba's documented interface is used. A short cut's name in place of 1 turns that one off.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any, TypeVar

import numba

Function = TypeVar("Function", bound=Callable[..., object])

_TURNED_OFF = os.environ.get("IRPLAB_PLAIN_NUMBA")
SHORT_CUTS = {name for name in ("pipelines", "references", "cache") if _TURNED_OFF not in ("1", name)}
if numba.version_info.short != (0, 68):
    # It changes the machine code, where a mistake might not show. So it needs the release that it was tested with.
    SHORT_CUTS.discard("pipelines")


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the code on disk where some folder is writable."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """Return a kernel that creates and returns no array, so that numba need not count references to those it is given.

    With tuples of arrays as arguments, the counting would cost more than a small function's own work.
    """
    with suppress(ImportError, AttributeError):
        if "references" in SHORT_CUTS and import_module("numba.core.cpu").CPUTargetOptions._nrt:
            return _compiled(function, forceinline=True, _nrt=False)
    return _compiled(function, forceinline=True)


def compile_for(compiled: Callable[..., object], *arguments: object) -> None:
    """Have a kernel ready for such arguments without running it, so that a clock can be stopped meanwhile."""
    if not getattr(compiled, "signatures", True):
        compiled.compile(tuple(map(numba.typeof, arguments)))  # type: ignore[attr-defined]


def _compiled(function: Function, **options: object) -> Function:
    if numba.config.DISABLE_JIT:  # as for a debugger
        return function
    options |= {"error_model": "numpy"}
    if "pipelines" in SHORT_CUTS:
        from irplab.algorithms.pipelines import in_two_forms

        compiled = in_two_forms(function, options)
    else:
        compiled = numba.njit(**options, nogil=True)(function)
    _keep_on_disk(compiled, function)
    return compiled


def _keep_on_disk(compiled: Any, function: Callable[..., object]) -> None:
    """The plain way is to compile in each process, since numba's own cache would run old code after an edit."""
    if "cache" in SHORT_CUTS:
        with suppress(ImportError, OSError):  # numba has moved its names, or the kernel has no file
            from irplab.algorithms.kernel_cache import KernelCache

            compiled._cache = KernelCache(function)
