"""min and max for compiled code. Numba's own are each compiled as a function, which is slow."""

from functools import partial
from typing import Any

from numba import types

from voroedge.voronoi.compiled.jit import Call, write_out


def lesser(first: Any, second: Any) -> Any:
    return min(first, second)


def greater(first: Any, second: Any) -> Any:
    return max(first, second)


def _common(first: Any, second: Any) -> Any:
    return first if first == second else None


def _select(wins: str, call: Call, first: Any, second: Any) -> Any:
    builder, kind = call.builder, call.kinds[0]
    compare = builder.fcmp_ordered
    if isinstance(kind, types.Integer):
        compare = builder.icmp_signed if kind.signed else builder.icmp_unsigned
    return builder.select(compare(wins, second, first), second, first)


write_out(lesser, _common, partial(_select, "<"))
write_out(greater, _common, partial(_select, ">"))
