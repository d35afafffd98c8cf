"""Numba's compiler without the steps that our plain functions have no use for.

Several of these names are not Numba's public ones. Should they change, a kernel is compiled the
usual way instead.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from typing import Any

from numba.core import compiler
from numba.core.compiler_lock import global_compiler_lock
from numba.core.cpu import CPUContext
from numba.core.runtime import rtsys
from numba.core.types.functions import BaseFunction

# These serve closures, array expressions, exceptions and the like.
_UNNEEDED = {
    "with_lifting",
    "inline_closure_likes",
    "rewrite_semantic_constants",
    "dead_branch_prune",
    "make_function_op_code_to_jit_function",
    "inline_inlinables",
    "find_literally",
    "literal_unroll",
    "LiteralPropagation",
    "inline_overloads",
    "nopython_rewrites",
    "ir_legalization",  # It marks where to drop references.
}
_LANGUAGE = (
    *(f"cpython.{name}" for name in ("builtins", "iterators", "numbers", "rangeobj", "tupleobj")),
    "np.arrayobj",
)
_RESOLVE = BaseFunction.get_call_type


class Plain(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        steps = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        steps.passes = [one for one in steps.passes if one[0].name() not in _UNNEEDED]
        steps.finalize()
        return [steps]


class OptimisedOnce(Plain):
    """Numba optimises three times, to be rid of reference counts. We have none."""

    def define_pipelines(self) -> list[Any]:
        codegen = self.state.targetctx.codegen()
        library = self.state.library = codegen.create_library(self.state.func_id.func_qualname)
        library.enable_object_caching()

        def optimise() -> None:
            passes, builder = codegen._module_pass_manager()
            passes.run(library._final_module, builder)

        library._optimize_functions, library._optimize_final_module = lambda _: None, optimise
        return super().define_pipelines()


@contextmanager
def hurried() -> Iterator[None]:
    """While we compile, and no one else can. Afterwards Numba is as it was."""
    changes: dict[tuple[Any, str], Any] = {
        (BaseFunction, "get_call_type"): _remembering(),
        (CPUContext, "load_additional_registries"): _load_numbers_and_arrays,
    }
    with global_compiler_lock:
        before, collecting = {place: getattr(*place) for place in changes}, gc.isenabled()
        gc.disable()  # The compiler's many small objects keep the collector busy for nothing.
        try:
            for place, value in changes.items():
                setattr(*place, value)
            yield
        finally:
            for place, value in before.items():
                setattr(*place, value)
            if collecting:
                gc.enable()


def _load_numbers_and_arrays(context: Any) -> None:
    """Numba would import all that it can compile, and with it scipy, awkward and vector."""
    rtsys.initialize(context)
    for name in _LANGUAGE:
        import_module(f"numba.{name}")
    for name in "cpython.mathimpl", "np.npyimpl":
        context.install_registry(import_module(f"numba.{name}").registry)


def _remembering() -> Any:
    """Numba would try all its forms of `+` or `[]` anew, at each place where we write one."""
    known: dict[Any, tuple[Any, Any]] = {}

    def remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return _RESOLVE(function, context, arguments, keywords)
        # By identity, as the function notes which form was chosen. Its entry keeps it alive.
        key = id(function), tuple(arguments)
        if key not in known:
            known[key] = function, _RESOLVE(function, context, arguments, keywords)
        return known[key][1]

    return remembered
