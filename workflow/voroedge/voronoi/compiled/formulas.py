"""Formulas that are written out where compiled code calls them, instead of being compiled alone.

That is far quicker to compile, and one formula then serves floats, four floats at once, and whole
numbers too long for a register. A formula has only + - * /, on numbers and tuples of them.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from llvmlite import ir
from numba import types

from voroedge.voronoi.compiled.jit import Call, Function, write_out
from voroedge.voronoi.compiled.lanes import LANES, spread

_LIMB = 64


@dataclass(frozen=True)
class _Real:
    builder: Any
    value: Any

    def _with(self, operation: str, other: Any) -> "_Real":
        pair = [self.value, other.value if isinstance(other, _Real) else ir.DoubleType()(other)]
        if pair[0].type != pair[1].type:
            pair = [spread(self.builder, value) for value in pair]
        return _Real(self.builder, getattr(self.builder, operation)(*pair))

    def __add__(self, other: Any) -> "_Real":
        return self._with("fadd", other)

    def __sub__(self, other: Any) -> "_Real":
        return self._with("fsub", other)

    def __mul__(self, other: Any) -> "_Real":
        return self._with("fmul", other)

    def __rtruediv__(self, other: float) -> "_Real":
        return _Real(self.builder, ir.DoubleType()(other))._with("fdiv", self)


@dataclass(frozen=True)
class _Whole:
    """A product is as wide as its factors together, and a sum as its terms."""

    builder: Any
    value: Any

    def __add__(self, other: "_Whole") -> "_Whole":
        return _Whole(self.builder, self.builder.add(self.value, other.value))

    def __sub__(self, other: "_Whole") -> "_Whole":
        return _Whole(self.builder, self.builder.sub(self.value, other.value))

    def __mul__(self, other: "_Whole") -> "_Whole":
        builder, wide = self.builder, ir.IntType(self.value.type.width + other.value.type.width)
        total = wide(0)
        for place, left, is_signed in self._limbs():
            for other_place, right, other_is_signed in other._limbs():
                extend = builder.sext if is_signed or other_is_signed else builder.zext
                term = extend(builder.mul(left, right), wide)
                total = builder.add(total, builder.shl(term, wide(place + other_place)))
        return _Whole(builder, total)

    def _limbs(self) -> Iterator[tuple[int, Any, bool]]:
        """Each in twice its width, ready to be multiplied. Only the highest has a sign."""
        builder, kind = self.builder, self.value.type
        for place in range(0, kind.width, _LIMB):
            limb = builder.trunc(builder.lshr(self.value, kind(place)), ir.IntType(_LIMB))
            is_signed = place + _LIMB == kind.width
            extend = builder.sext if is_signed else builder.zext
            yield place, extend(limb, ir.IntType(2 * _LIMB)), is_signed


def _each_number(change: Callable[..., Any], kind: Any, builder: Any = None, at: Any = None) -> Any:
    if not isinstance(kind, types.BaseTuple):
        return change(kind, at)
    return tuple(
        _each_number(change, inner, builder, builder and builder.extract_value(at, place))
        for place, inner in enumerate(kind)
    )


def _numbers(number: Callable[..., Any], call: Call, values: Any) -> list[Any]:
    """The arguments, with `number(kind, value)` in place of each number in them."""
    pairs = zip(call.kinds, values, strict=True)
    return [_each_number(number, kind, call.builder, value) for kind, value in pairs]


def formula(function: Function) -> Function:
    """For floats. If an argument holds lanes, so does every number of the result."""

    def typer(*arguments: Any) -> Any:
        kinds: set[Any] = set()
        _each_number(lambda kind, _: kinds.add(kind), types.Tuple(arguments))
        example = function(*_each_number(lambda *_: math.nan, types.Tuple(arguments)))
        number = LANES if LANES in kinds else types.float64
        return types.UniTuple(number, len(example)) if isinstance(example, tuple) else number

    def write(call: Call, *values: Any) -> Any:
        def real(kind: Any, value: Any) -> _Real:
            if kind != LANES:
                value = call.context.cast(call.builder, value, kind, types.float64)
            return _Real(call.builder, value)

        result = function(*_numbers(real, call, values))
        return [one.value for one in result] if isinstance(result, tuple) else result.value

    write_out(function, typer, write)
    return function


def is_negative(function: Function) -> Function:
    """For int64 arguments: compiled code gets whether the exact result is below zero.

    The arguments must leave enough high bits free for the formula's sums.
    """

    def write(call: Call, *values: Any) -> Any:
        result = function(*_numbers(lambda _, one: _Whole(call.builder, one), call, values)).value
        return call.builder.icmp_signed("<", result, result.type(0))

    write_out(function, types.boolean, write)
    return function
