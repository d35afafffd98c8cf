"""Orientation, circumcentre and in-sphere test of a tetrahedron, without rounding error.

A number is an expansion: a sum of floats that do not overlap, smallest first (Shewchuk, Discrete
Comput. Geom. 18, 305). Each is a row of `work`, with its length in column 0. Nothing underflows
while coordinates are multiples of QUANTUM.
"""

import math
from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.voronoi.compiled.formulas import formula, is_negative
from voroedge.voronoi.compiled.hints import never_inline
from voroedge.voronoi.compiled.jit import exactly_rounded
from voroedge.voronoi.compiled.vectors import Vector, cross, dot, minus

QUANTUM = 2.0**-120

# Rows. Edges a, b, c from the first corner and d to the tested point have three each.
_EDGE, _CROSS, _LIFT, _NUMERATOR, _DETERMINANT, _POWER, _ROWS = np.array(
    [0, 12, 21, 25, 28, 29, 30]
)
# Terms of degree five span under 5 * 130 bits, and no two floats of an expansion share a bit.
_LONGEST = 700
_SPLITTER = 2.0**27 + 1
# With edges no longer than 2^62, no sum in the power overflows.
_WHOLE_BITS = 62


def workspace() -> Floats:
    return np.empty((_ROWS, _LONGEST))


@exactly_rounded
def _add(work: Floats, row: int, term: float) -> None:
    if term == 0:
        return
    length = 0
    for column in range(1, np.int64(work[row, 0]) + 1):
        part = work[row, column]
        total = term + part
        absorbed = total - term
        error = (term - (total - absorbed)) + (part - absorbed)
        work[row, length + 1] = error
        length += error != 0
        term = total
    work[row, length + 1] = term
    work[row, 0] = length + (term != 0)


@exactly_rounded
def _halves(value: float) -> tuple[float, float]:
    spread = _SPLITTER * value
    high = spread - (spread - value)
    return high, value - high


@exactly_rounded
def _add_product(work: Floats, row: int, first: int, second: int, sign: float) -> None:
    never_inline()
    for i in range(1, np.int64(work[first, 0]) + 1):
        a = sign * work[first, i]
        a_high, a_low = _halves(a)
        for j in range(1, np.int64(work[second, 0]) + 1):
            b_high, b_low = _halves(work[second, j])
            product = a * work[second, j]
            error = a_low * b_low - (product - a_high * b_high - a_low * b_high - a_high * b_low)
            _add(work, row, error)
            _add(work, row, product)


@exactly_rounded
def _rounded(work: Floats, row: int) -> float:
    """Right in sign, and to the last few bits."""
    never_inline()
    total = 0.0
    for column in range(1, np.int64(work[row, 0]) + 1):
        total += work[row, column]
    return total


@exactly_rounded
def _set_edges(work: Floats, corners: tuple[Vector, ...], point: Vector) -> None:
    never_inline()
    for row in range(_ROWS):
        work[row, 0] = 0
    for edge in range(4):
        end = corners[edge + 1] if edge < 3 else point
        for axis in range(3):
            _add(work, _EDGE + 3 * edge + axis, end[axis])
            _add(work, _EDGE + 3 * edge + axis, -corners[0][axis])


@exactly_rounded
def _expand(work: Floats, crosses: int) -> None:
    """The determinant a . (b x c); with all 3 `crosses`, also |a|^2 (b x c) + cyclic."""
    never_inline()
    for edge in range(crosses):
        left, right = _EDGE + 3 * ((edge + 1) % 3), _EDGE + 3 * ((edge + 2) % 3)
        for axis in range(3):
            row, u, v = _CROSS + 3 * edge + axis, (axis + 1) % 3, (axis + 2) % 3
            _add_product(work, row, left + u, right + v, 1.0)
            _add_product(work, row, left + v, right + u, -1.0)
    for axis in range(3):
        _add_product(work, _DETERMINANT, _EDGE + axis, _CROSS + axis, 1.0)
    if crosses == 3:
        for row in range(12):
            _add_product(work, _LIFT + row // 3, _EDGE + row, _EDGE + row, 1.0)
        for row in range(9):
            _add_product(work, _NUMERATOR + row % 3, _LIFT + row // 3, _CROSS + row, 1.0)


@exactly_rounded
def orientation(work: Floats, corners: tuple[Vector, ...]) -> float:
    """Six times the signed volume."""
    _set_edges(work, corners, corners[0])
    _expand(work, 1)
    return _rounded(work, _DETERMINANT)


@exactly_rounded
def circumcentre(work: Floats, corners: tuple[Vector, ...]) -> Vector:
    """As seen from the first corner."""
    _set_edges(work, corners, corners[0])
    _expand(work, 3)
    twice = 2 * _rounded(work, _DETERMINANT)
    return (
        _rounded(work, _NUMERATOR) / twice,
        _rounded(work, _NUMERATOR + 1) / twice,
        _rounded(work, _NUMERATOR + 2) / twice,
    )


@is_negative
def _power_is_negative(a: Vector, b: Vector, c: Vector, d: Vector) -> Any:
    ab, cd = cross(a, b), cross(c, d)
    first = dot(d, d) * dot(c, ab) - dot(c, c) * dot(d, ab)
    return first + dot(b, b) * dot(a, cd) - dot(a, a) * dot(b, cd)


@exactly_rounded
def _whole_step(end: float, start: float, scale: float) -> tuple[Any, bool]:
    """Their difference times the scale, and whether that is a whole number."""
    rounded = end - start
    absorbed = rounded - end
    high, low = scale * rounded, scale * ((end - (rounded - absorbed)) - (start + absorbed))
    return np.int64(high) + np.int64(low), (high == np.int64(high)) & (low == np.int64(low))


@exactly_rounded
def _whole_edge(end: Vector, start: Vector, scale: float) -> tuple[Any, bool]:
    x, y = _whole_step(end[0], start[0], scale), _whole_step(end[1], start[1], scale)
    z = _whole_step(end[2], start[2], scale)
    return (x[0], y[0], z[0]), x[1] & y[1] & z[1]


@formula
def _squared_edges(corners: tuple[Vector, ...], point: Vector) -> float:
    a, b, c, d = (minus(end, corners[0]) for end in (*corners[1:], point))
    return dot(a, a) + dot(b, b) + dot(c, c) + dot(d, d)


@exactly_rounded
def in_sphere(work: Floats, corners: tuple[Vector, ...], point: Vector) -> bool:
    """Whether `point` is strictly inside the sphere through positively oriented corners."""
    # In lattices and rounded values the edges nearly always fit an int64, which is far quicker.
    scale = math.ldexp(1.0, _WHOLE_BITS - (math.frexp(_squared_edges(corners, point))[1] + 1) // 2)
    a, b = _whole_edge(corners[1], corners[0], scale), _whole_edge(corners[2], corners[0], scale)
    c, d = _whole_edge(corners[3], corners[0], scale), _whole_edge(point, corners[0], scale)
    if a[1] & b[1] & c[1] & d[1]:
        return _power_is_negative(a[0], b[0], c[0], d[0])  # type: ignore[no-any-return]
    _set_edges(work, corners, point)
    _expand(work, 3)
    _add_product(work, _POWER, _LIFT + 3, _DETERMINANT, 1.0)
    for axis in range(3):
        _add_product(work, _POWER, _EDGE + 9 + axis, _NUMERATOR + axis, -1.0)
    return _rounded(work, _POWER) < 0
