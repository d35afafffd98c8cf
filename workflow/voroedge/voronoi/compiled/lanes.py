"""Four floats in one register, which Numba has no type for. Formulas work on all four at once."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import models, register_model

from voroedge.voronoi.compiled.jit import Call, instruction

_FOUR = ir.VectorType(ir.DoubleType(), 4)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


LANES = _Lanes("lanes")


@register_model(_Lanes)
class _InRegister(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FOUR)


def _shuffled(builder: Any, first: Any, second: Any, *places: int) -> Any:
    return builder.shuffle_vector(first, second, ir.VectorType(_INDEX, 4)(list(places)))


def spread(builder: Any, value: Any) -> Any:
    """A float in every lane."""
    if value.type == _FOUR:
        return value
    one = builder.insert_element(_FOUR(None), value, _INDEX(0))
    return _shuffled(builder, one, one, 0, 0, 0, 0)


def _transposed(builder: Any, rows: list[Any]) -> list[Any]:
    even, odd = (
        [_shuffled(builder, *pair, k, k + 4, k + 2, k + 6) for pair in (rows[:2], rows[2:])]
        for k in (0, 1)
    )
    return [
        _shuffled(builder, *pair, k, k + 1, k + 4, k + 5) for k in (0, 2) for pair in (even, odd)
    ]


def _address(builder: Any, kind: Any, struct: Any) -> Any:
    """Of the field x, or else the first. x is followed by y, z and eight more bytes."""
    start = builder.bitcast(struct, ir.IntType(8).as_pointer())
    offset = kind.offset("x") if "x" in kind.fields else 0
    return builder.bitcast(builder.gep(start, [_INDEX(offset)]), _FOUR.as_pointer())


def _addresses(call: Call, structs: Any) -> list[Any]:
    builder, kinds = call.builder, call.kinds[0]
    return [_address(builder, kinds[k], builder.extract_value(structs, k)) for k in range(4)]


@instruction(LANES)
def load(call: Call, struct: Any) -> Any:
    """Its (x, y, z, 0)."""
    row = call.builder.load(_address(call.builder, call.kinds[0], struct), align=8)
    return _shuffled(call.builder, row, _FOUR(None), 0, 1, 2, 7)


@instruction()
def store(call: Call, struct: Any, lanes: Any) -> None:
    """Writes all four."""
    call.builder.store(lanes, _address(call.builder, call.kinds[0], struct), align=8)


@instruction(types.UniTuple(LANES, 3))
def gather(call: Call, structs: Any) -> list[Any]:
    """Of four structs: their four x, their four y and their four z."""
    rows = [call.builder.load(at, align=8) for at in _addresses(call, structs)]
    return _transposed(call.builder, rows)[:3]


@instruction()
def scatter(call: Call, structs: Any, columns: Any) -> None:
    """Stores (x, y, z, w) in four structs, w as a float32, and then four zero bytes."""
    builder = call.builder
    *xyz, last = (builder.extract_value(columns, k) for k in range(4))
    single = builder.fptrunc(last, ir.VectorType(ir.FloatType(), 4))
    bits = builder.bitcast(single, ir.VectorType(_INDEX, 4))
    padded = builder.bitcast(builder.zext(bits, ir.VectorType(ir.IntType(64), 4)), _FOUR)
    places = _addresses(call, structs)
    for row, at in zip(_transposed(builder, [*xyz, padded]), places, strict=True):
        builder.store(row, at, align=8)


@instruction(LANES)
def infinite_from(call: Call, lanes: Any, limit: Any) -> Any:
    """With infinity in place of NaN and of all that reaches the limit."""
    below = call.builder.fcmp_ordered("<", lanes, spread(call.builder, limit))
    return call.builder.select(below, lanes, _FOUR([float("inf")] * 4))


@instruction(LANES)
def turned(call: Call, lanes: Any) -> Any:
    """From (x, y, z, w) to (y, z, x, w)."""
    return _shuffled(call.builder, lanes, lanes, 1, 2, 0, 3)


@instruction(types.int64)
def at_most(call: Call, lanes: Any, limit: Any) -> Any:
    """Bit k is set if lane k does not exceed the limit."""
    below = call.builder.fcmp_ordered("<=", lanes, spread(call.builder, limit))
    return call.builder.zext(call.builder.bitcast(below, ir.IntType(4)), ir.IntType(64))


@instruction(types.UniTuple(types.float64, 3))
def first_three(call: Call, lanes: Any) -> list[Any]:
    return [call.builder.extract_element(lanes, _INDEX(k)) for k in range(3)]
