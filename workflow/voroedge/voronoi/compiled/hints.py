"""Hints to the compiler that Numba has no words for. None changes a result."""

from typing import Any

from llvmlite import ir

from voroedge.voronoi.compiled.jit import Call, instruction

_WORD, _PREFETCH = ir.IntType(32), "llvm.prefetch.p0"


@instruction()
def prefetch(call: Call, struct: Any) -> None:
    """Starts to load it, so that it is at hand a little later."""
    address, module = call.builder.bitcast(struct, ir.IntType(8).as_pointer()), call.builder.module
    kind = ir.FunctionType(ir.VoidType(), [address.type, _WORD, _WORD, _WORD])
    function = module.globals.get(_PREFETCH) or ir.Function(module, kind, _PREFETCH)
    # For reading, into every level of cache, as data.
    call.builder.call(function, [address, _WORD(0), _WORD(3), _WORD(1)])


@instruction()
def prefetch_neighbors(call: Call, outside: Any, simplex: Any) -> None:
    """The four across its faces. outside: the mesh's first simplex."""
    builder, kind = call.builder, call.kinds[1]
    # A face's code counts quarters of a simplex, so it needs no rounding to find the line.
    quarters = builder.bitcast(outside, ir.ArrayType(ir.IntType(8), kind.size // 4).as_pointer())
    words = builder.bitcast(simplex, _WORD.as_pointer())
    for face in range(4):
        code = builder.load(builder.gep(words, [_WORD(kind.offset("across") // 4 + face)]))
        prefetch(call, builder.gep(quarters, [builder.zext(code, ir.IntType(64))]))


@instruction()
def never_inline(call: Call) -> None:
    """Keeps the function that calls it out of its callers' tight loops."""
    call.builder.function.attributes.add("noinline")


@instruction(returns=lambda array: array)
def borrowed(call: Call, array: Any) -> Any:
    """The same memory without a count of references; its caller has to keep it."""
    place = call.context.data_model_manager[call.kinds[0]].get_field_position("meminfo")
    return call.builder.insert_value(array, array.type.elements[place](None), place)
