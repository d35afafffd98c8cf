"""Hints to the compiler that Numba has no words for. None changes a result."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


def _ask_for(builder: Any, address: Any) -> None:
    address, word = builder.bitcast(address, cgutils.voidptr_t), cgutils.int32_t
    kind = ir.FunctionType(ir.VoidType(), [address.type, word, word, word])
    function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
    # For reading, into every level of cache, as data.
    builder.call(function, [address, word(0), word(3), word(1)])


def _prefetch(_: Any, struct: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _ask_for(builder, arguments[0])
        return context.get_dummy_value()

    return types.void(struct), generate


def _prefetch_neighbors(_: Any, outside: Any, simplex: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        # A face's code counts quarters of a simplex, so it needs no rounding to find the line.
        quarter = ir.ArrayType(ir.IntType(8), simplex.size // 4)
        quarters = builder.bitcast(arguments[0], quarter.as_pointer())
        words = builder.bitcast(arguments[1], cgutils.int32_t.as_pointer())
        for face in range(4):
            code = builder.load(cgutils.gep(builder, words, simplex.offset("across") // 4 + face))
            _ask_for(builder, builder.gep(quarters, [builder.zext(code, cgutils.intp_t)]))
        return context.get_dummy_value()

    return types.void(outside, simplex), generate


def _never_inline(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.void(), generate


prefetch = intrinsic(_prefetch)
"""prefetch(struct) starts to load it, so that it is at hand a little later."""

prefetch_neighbors = intrinsic(_prefetch_neighbors)
"""prefetch_neighbors(mesh[0], simplex) does so for the four across its faces."""

never_inline = intrinsic(_never_inline)
"""never_inline() keeps the function that calls it out of its callers' tight loops."""
