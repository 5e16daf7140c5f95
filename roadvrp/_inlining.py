"""Compile the kernels that only other kernels call, without the work that numba would waste.

numba optimises every function and makes machine code of it, and does both again in each caller.
It also compiles a function once more for every width of integer and every constant that it is
given. Without all that, the search compiles in less than half the time.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core import codegen, compiler, types


def link_only(function: Callable[..., Any], *, inline: bool) -> Any:
    """Compile a function that allocates nothing, and that Python cannot call."""
    dispatcher = numba.njit(
        function,
        pipeline_class=_LinkOnlyCompiler,
        forceinline=inline,
        error_model="numpy",
        no_cpython_wrapper=True,
        no_cfunc_wrapper=True,
        _nrt=False,
    )
    if not numba.config.DISABLE_JIT:
        template = dispatcher.get_call_template
        dispatcher.get_call_template = lambda args, kws: template([*map(_widened, args)], kws)
    return dispatcher


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.Integer):
        return types.int64
    if isinstance(kind, types.Optional):
        # Whether a value is None is settled for each variant of a kernel, when it is compiled.
        return kind.type
    if type(kind) in (types.Tuple, types.UniTuple):
        return types.Tuple([*map(_widened, kind)])
    return types.unliteral(kind)


class _LinkOnlyLibrary(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        # Callers get a copy of the code. What is left here is marked as needing no machine code.
        self._finalized = True
        self._get_module_for_linking()
        self._finalized = False
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"


class _LinkOnlyCompiler(compiler.Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Callable[..., Any]) -> Any:
        library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library = library
        return super().compile_extra(function)
