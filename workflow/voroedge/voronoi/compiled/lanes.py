"""Four floats in one register, which Numba has no type for. Formulas work on all four at once."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, models, register_model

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


def _addresses(builder: Any, kinds: Any, structs: Any) -> list[Any]:
    return [_address(builder, kinds[k], builder.extract_value(structs, k)) for k in range(4)]


def _load(_: Any, struct: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        row = builder.load(_address(builder, struct, arguments[0]), align=8)
        return _shuffled(builder, row, _FOUR(None), 0, 1, 2, 7)

    return LANES(struct), generate


def _store(_: Any, struct: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[1], _address(builder, struct, arguments[0]), align=8)
        return context.get_dummy_value()

    return types.void(struct, lanes), generate


def _gather(_: Any, structs: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rows = [builder.load(at, align=8) for at in _addresses(builder, structs, arguments[0])]
        return context.make_tuple(builder, signature.return_type, _transposed(builder, rows)[:3])

    return types.UniTuple(LANES, 3)(structs), generate


def _scatter(_: Any, structs: Any, columns: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        *xyz, last = (builder.extract_value(arguments[1], k) for k in range(4))
        single = builder.fptrunc(last, ir.VectorType(ir.FloatType(), 4))
        bits = builder.bitcast(single, ir.VectorType(_INDEX, 4))
        padded = builder.bitcast(builder.zext(bits, ir.VectorType(ir.IntType(64), 4)), _FOUR)
        places = _addresses(builder, structs, arguments[0])
        for row, at in zip(_transposed(builder, [*xyz, padded]), places, strict=True):
            builder.store(row, at, align=8)
        return context.get_dummy_value()

    return types.void(structs, columns), generate


def _infinite_from(_: Any, lanes: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<", arguments[0], spread(builder, arguments[1]))
        return builder.select(below, arguments[0], _FOUR([float("inf")] * 4))

    return LANES(lanes, limit), generate


def _turned(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _shuffled(builder, arguments[0], arguments[0], 1, 2, 0, 3)

    return LANES(lanes), generate


def _at_most(_: Any, lanes: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        below = builder.fcmp_ordered("<=", arguments[0], spread(builder, arguments[1]))
        return builder.zext(builder.bitcast(below, ir.IntType(4)), ir.IntType(64))

    return types.int64(lanes, limit), generate


def _first_three(_: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        values = [builder.extract_element(arguments[0], _INDEX(k)) for k in range(3)]
        return context.make_tuple(builder, signature.return_type, values)

    return types.UniTuple(types.float64, 3)(lanes), generate


load = intrinsic(_load)
"""load(struct) is its (x, y, z, 0)."""

store = intrinsic(_store)
"""store(struct, lanes) writes all four."""

gather = intrinsic(_gather)
"""gather(four structs) is their four x, their four y and their four z."""

scatter = intrinsic(_scatter)
"""scatter(four structs, (x, y, z, w)) stores those, w as a float32, and then four zero bytes."""

infinite_from = intrinsic(_infinite_from)
"""infinite_from(lanes, limit) has infinity in place of NaN and of all that reaches the limit."""

turned = intrinsic(_turned)
"""turned((x, y, z, w)) is (y, z, x, w)."""

at_most = intrinsic(_at_most)
"""at_most(lanes, limit) has bit k set if lane k does not exceed the limit."""

first_three = intrinsic(_first_three)
"""first_three(lanes) is a tuple of floats."""
