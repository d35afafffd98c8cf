"""Numba's compiler without the steps that our plain functions have no use for.

Several of these names are not Numba's public ones. Should they change, a kernel is compiled the
usual way instead.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from numba.core import compiler, entrypoints
from numba.core.compiler_lock import global_compiler_lock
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
    with global_compiler_lock:
        functions: Any = BaseFunction
        resolve, load_extensions = functions.get_call_type, entrypoints.init_all
        collecting = gc.isenabled()
        functions.get_call_type = _remembering(resolve)
        entrypoints.init_all = lambda: None  # It would import awkward and vector.
        gc.disable()  # The compiler's many small objects keep the collector busy for nothing.
        try:
            yield
        finally:
            functions.get_call_type, entrypoints.init_all = resolve, load_extensions
            if collecting:
                gc.enable()


def _remembering(resolve: Any) -> Any:
    """Numba would try all its forms of `+` or `[]` anew, at each place where we write one."""
    known: dict[Any, tuple[Any, Any]] = {}

    def remembered(function: Any, context: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, context, arguments, keywords)
        # By identity, as the function notes which form was chosen. Its entry keeps it alive.
        key = id(function), tuple(arguments)
        if key not in known:
            known[key] = function, resolve(function, context, arguments, keywords)
        return known[key][1]

    return remembered
