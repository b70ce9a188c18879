"""Leaves out steps of numba's compiler that cost a first solve its time, and make no kernel faster.

numba optimises every function, and turns it into machine code. For a caller it then links in the code of all that it
calls, and does both again. A helper five calls deep would so be compiled six times. Here an inner kernel, which another
kernel calls, only gets as far as the code to link in. The outer kernel, which Python calls, is optimised once.
"""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
from llvmlite.binding import parse_assembly
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.targetconfig import ConfigStack
from numba.core.types import unliteral


class _Outer(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                passes, builder = self._codegen._function_pass_manager(opt=1)  # the thorough pass comes below
                passes.run(function, builder)

    def _optimize_final_module(self) -> None:
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Inner(_Outer):
    _final_module: Any

    def _optimize_final_module(self) -> None:
        code = self._shared_module = self._final_module  # what callers link in
        for function in code.functions:
            if not function.is_declaration and function.linkage.name == "external":
                function.linkage = "linkonce_odr"  # a caller may get it by several ways
        # Nothing is left to make machine code for. Only a variable must stay, in which numba notes the function.
        variables = [str(each) for each in code.global_variables if each.linkage.name == "common"]
        self._final_module = parse_assembly("\n".join(variables))


class _InnerPipeline(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _Inner(target.codegen(), "inner kernel"), *others)


class _OuterPipeline(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _Outer(target.codegen(), "outer kernel"), *others)
        self.state.library.enable_object_caching()

    def compile_extra(self, function: Any) -> Any:
        with _no_garbage_search(), _linking_in_helpers(self.state.targetctx.codegen()):
            return super().compile_extra(function)


@contextmanager
def _no_garbage_search() -> Iterator[None]:
    """Compiling makes millions of objects that live on, and Python would search them for garbage all the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _linking_in_helpers(codegen: Any) -> Iterator[None]:
    """numba's own `np.zeros`, `min` and so on are nested functions that Python cannot call. Treat them as inner too."""

    def create_library(name: str) -> JITCodeLibrary:
        flags = ConfigStack.top_or_none()
        is_helper = "<locals>" in name and flags is not None and flags.no_cpython_wrapper
        return _Inner(codegen, name) if is_helper else JITCodeLibrary(codegen, name)

    codegen.create_library = create_library  # no other thread is compiling: numba holds a lock
    try:
        yield
    finally:
        vars(codegen).pop("create_library", None)


def in_two_forms(function: Callable[..., object], options: dict[str, object]) -> Any:
    """Return the outer kernel. Where another kernel calls it, numba gets the inner one."""
    options = options | {"no_cfunc_wrapper": True}
    # Inlined into its wrapper for Python, the outer one would be compiled twice.
    outer = numba.njit(**options | {"forceinline": False}, nogil=True, pipeline_class=_OuterPipeline)(function)
    inner = numba.njit(**options, no_cpython_wrapper=True, pipeline_class=_InnerPipeline)(function)
    # Without `unliteral`, numba would compile a kernel anew for each constant that another passes to it, such as 0.
    outer.get_call_template = lambda given, keywords: inner.get_call_template(tuple(map(unliteral, given)), keywords)
    outer.get_overload = inner.get_overload
    return outer
