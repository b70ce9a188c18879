"""Saves most of the work of compiling a kernel that another kernel calls.

numba optimises every function, and turns it into machine code. For a caller it then links in the code of all that it
calls, and does both again. A helper five calls deep would so be compiled six times. Here it only gets as far as the
code to link in.
"""

from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _OnlyToLinkIn(JITCodeLibrary):
    def _optimize_final_module(self) -> None:
        self._shared_module = self._final_module.clone()  # what callers link in
        for shared, own in zip(self._shared_module.functions, self._final_module.functions, strict=True):
            if not own.is_declaration:
                if shared.linkage.name == "external":
                    shared.linkage = "linkonce_odr"  # a caller may get it by several ways
                own.linkage = "available_externally"  # which LLVM makes no machine code for


class _WithoutMachineCode(Compiler):
    def __init__(self, typing: Any, target: Any, library: Any, *others: Any) -> None:
        super().__init__(typing, target, _OnlyToLinkIn(target.codegen(), "inner kernel"), *others)


INNER_OPTIONS: dict[str, object] = {"no_cpython_wrapper": True}
# This reaches into numba. A release that it was not tried with compiles in the usual way, which is only slower.
if numba.version_info.short == (0, 68):
    INNER_OPTIONS["pipeline_class"] = _WithoutMachineCode
