"""Hints to the compiler that Numba has no words for. None changes a result."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

_WORD, _PREFETCH = ir.IntType(32), "llvm.prefetch.p0"


def _ask_for(builder: Any, address: Any) -> None:
    address, module = builder.bitcast(address, ir.IntType(8).as_pointer()), builder.module
    kind = ir.FunctionType(ir.VoidType(), [address.type, _WORD, _WORD, _WORD])
    function = module.globals.get(_PREFETCH) or ir.Function(module, kind, _PREFETCH)
    # For reading, into every level of cache, as data.
    builder.call(function, [address, _WORD(0), _WORD(3), _WORD(1)])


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
        words = builder.bitcast(arguments[1], _WORD.as_pointer())
        for face in range(4):
            code = builder.load(builder.gep(words, [_WORD(simplex.offset("across") // 4 + face)]))
            _ask_for(builder, builder.gep(quarters, [builder.zext(code, ir.IntType(64))]))
        return context.get_dummy_value()

    return types.void(outside, simplex), generate


def _never_inline(_: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.add("noinline")
        return context.get_dummy_value()

    return types.void(), generate


def _borrowed(_: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = context.data_model_manager[array].get_field_position("meminfo")
        return builder.insert_value(arguments[0], arguments[0].type.elements[place](None), place)

    return array(array), generate


borrowed = intrinsic(_borrowed)
"""borrowed(array) is the same memory without a count of references; its caller has to keep it."""

prefetch = intrinsic(_prefetch)
"""prefetch(struct) starts to load it, so that it is at hand a little later."""

prefetch_neighbors = intrinsic(_prefetch_neighbors)
"""prefetch_neighbors(mesh[0], simplex) does so for the four across its faces."""

never_inline = intrinsic(_never_inline)
"""never_inline() keeps the function that calls it out of its callers' tight loops."""
