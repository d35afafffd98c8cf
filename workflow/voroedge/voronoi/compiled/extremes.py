"""min and max for compiled code. Numba's own are each compiled as a function, which is slow."""

from collections.abc import Callable
from typing import Any

from numba import types
from numba.extending import lower_builtin, type_callable


def lesser(first: Any, second: Any) -> Any:
    return min(first, second)


def greater(first: Any, second: Any) -> Any:
    return max(first, second)


def _register(function: Callable[..., Any], wins: str) -> None:
    def typer(first: Any, second: Any) -> Any:
        return first if first == second else None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, (first, second) = signature.return_type, arguments
        compare = builder.fcmp_ordered
        if isinstance(kind, types.Integer):
            compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
        return builder.select(compare(wins, second, first), second, first)

    type_callable(function)(lambda _: typer)
    lower_builtin(function, types.Number, types.Number)(generate)


_register(lesser, "<")
_register(greater, ">")
