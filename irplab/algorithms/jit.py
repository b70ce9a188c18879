"""Compiling search loops with numba. Import this only where a search is about to start."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from numba import njit, typeof
from numba.core.cpu import CPUTargetOptions
from numba.core.types import unliteral

from irplab.algorithms.kernel_cache import KernelCache
from irplab.algorithms.pipelines import INNER_OPTIONS, OUTER_OPTIONS

Function = TypeVar("Function", bound=Callable[..., object])


def kernel(function: Function) -> Function:
    """Compile on first call, and keep the code on disk where some folder is writable."""
    return _compiled(function)


def lean_kernel(function: Function) -> Function:
    """A kernel that creates and returns no array, so that numba need not count references to those it is given.

    With tuples of arrays as arguments, the counting would cost more than a small function's own work.
    """
    return _compiled(function, forceinline=True, **({"_nrt": False} if hasattr(CPUTargetOptions, "_nrt") else {}))


def compile_for(compiled: Callable[..., object], *arguments: object) -> None:
    """Have a kernel ready for such arguments without running it, so that a clock can be stopped meanwhile."""
    if not getattr(compiled, "signatures", True):
        compiled.compile(tuple(map(typeof, arguments)))  # type: ignore[attr-defined]


def _compiled(function: Function, **options: object) -> Function:
    """A kernel has two forms. Python calls the outer one, which is kept on disk, and other kernels the inner one."""
    options |= {"error_model": "numpy", "no_cfunc_wrapper": True}
    # Inlined into its wrapper for Python, the outer one would be compiled twice.
    outer = njit(**options | {"forceinline": False}, **OUTER_OPTIONS)(function)
    if outer is function:  # NUMBA_DISABLE_JIT is set, as for a debugger
        return function
    with suppress(OSError):  # the kernel has no file
        outer._cache = KernelCache(function)
    inner = njit(**options, **INNER_OPTIONS)(function)
    # Without `unliteral`, numba would compile a kernel anew for each constant that another passes to it, such as 0.
    outer.get_call_template = lambda given, keywords: inner.get_call_template(tuple(map(unliteral, given)), keywords)
    outer.get_overload = inner.get_overload
    return outer
