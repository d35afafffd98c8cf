"""Functions that only compiled code calls. They are optimised once, as part of each kernel.

Numba's own decorator would turn each into machine code of its own, together with all that it calls.
That code would never run, and would take a third of the time of the first call.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import compiler
from numba.core.registry import cpu_target
from numba.extending import lower_builtin, type_callable

from voroedge.voronoi.compiled.pipeline import Plain


def register(function: Callable[..., Any], options: dict[str, Any]) -> None:
    @functools.cache
    def translated(kinds: tuple[Any, ...]) -> Any:
        flags = cpu_target.options.parse_as_flags(compiler.Flags(), {"nopython": True} | options)
        flags.no_compile = True
        contexts = cpu_target.typing_context, cpu_target.target_context
        library = _unoptimised_library(function.__name__)
        return compiler.compile_extra(*contexts, function, kinds, None, flags, {}, library, Plain)

    def typer(*kinds: Any) -> Any:
        return translated(tuple(map(types.unliteral, kinds))).signature

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        result = translated(signature.args)
        context.add_linking_libs([result.library])
        return context.call_internal(builder, result.fndesc, signature, arguments)

    typer.pysig = inspect.signature(function)  # type: ignore[attr-defined]
    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.VarArg(types.Any))(generate)


def _unoptimised_library(name: str) -> Any:
    """These are not Numba's public names. Should they change, the helpers only compile slower."""
    library = cpu_target.target_context.codegen().create_library(name)
    library._optimize_functions = library._optimize_final_module = lambda *_: None
    library._finalize_final_module = lambda: setattr(library, "_finalized", True)
    return library
