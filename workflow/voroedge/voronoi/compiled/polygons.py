"""Convex polygons, each in the first rows of a scratch array. In 2D a face is a flat one."""

from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.jit import inlined
from voroedge.voronoi.compiled.vectors import Structs, Vector, cross, dot, minus, plus, times
from voroedge.voronoi.diagram import ARITHMETIC_NOISE, NARROW

CORNER = np.dtype([("at", "f8", 4)], align=True)  # The fourth lets a register be stored whole.
FIRST_SCRATCH = 256
NO_ROOM = -1
OBLIQUE = -1


@inlined
def corner(polygon: Structs, index: Any) -> Vector:
    at = polygon[np.uint32(index)]["at"]
    return at[0], at[1], at[2]


@inlined
def set_corner(polygon: Structs, index: Any, value: Vector) -> None:
    at = polygon[np.uint32(index)]["at"]
    at[0], at[1], at[2] = value


@inlined
def clip(polygon: Structs, count: int, normal: Vector, limit: float, axis: int) -> int:
    """Keeps the part with normal . x <= limit; returns its corners' number, or NO_ROOM.

    If `normal` is a unit vector along `axis`, the new corners lie exactly in the plane.
    """
    beyond = 0
    for k in range(count):
        beyond += dot(normal, corner(polygon, k)) > limit
    if beyond == 0 or beyond == count:
        return count - beyond
    if 3 * count > len(polygon):
        return NO_ROOM
    end = count
    before = corner(polygon, count - 1)
    was = dot(normal, before) - limit
    for k in range(count):
        here = corner(polygon, k)
        height = dot(normal, here) - limit
        if lesser(was, height) < 0 < greater(was, height):
            # From the end nearer the plane: the other may be far off, and would blur the result.
            near, far = (before, here) if abs(was) < abs(height) else (here, before)
            share = lesser(abs(was), abs(height)) / abs(was - height)
            set_corner(polygon, end, plus(near, times(share, minus(far, near))))
            if axis != OBLIQUE:
                polygon[end]["at"][axis] = limit * (normal[0] + normal[1] + normal[2])
            end += 1
        set_corner(polygon, end, here)
        end += height <= 0
        before, was = here, height
    for k in range(end - count):
        set_corner(polygon, k, corner(polygon, count + k))
    return end - count


@inlined
def measure(
    polygon: Structs, count: int, normal: Vector, is_segment: bool, blur: float
) -> tuple[float, bool, bool]:
    """The area or length, whether the face is wider than rounding, and whether it is narrow.

    Corners are seen from the cell's point, and `normal` has unit length.
    """
    if count < 2:
        return 0.0, False, False
    first = corner(polygon, 0)
    before = minus(corner(polygon, 1), first)
    longest, twice_area = dot(before, before), (0.0, 0.0, 0.0)
    for k in range(2, count):
        spoke = minus(corner(polygon, k), first)
        twice_area = plus(twice_area, cross(before, spoke))
        longest, before = greater(longest, dot(spoke, spoke)), spoke
    # All squared. A face's width is its size over its breadth.
    size = np.sqrt(longest) if is_segment else abs(dot(twice_area, normal)) / 2
    breadth, reach = 1.0 if is_segment else longest, dot(first, first) + longest
    wide = size * size > (ARITHMETIC_NOISE * ARITHMETIC_NOISE * reach + blur * blur) * breadth
    return size, wide, size * size < NARROW * NARROW * reach * breadth


@inlined
def middle(polygon: Structs, count: int) -> Vector:
    total = 0.0, 0.0, 0.0
    for k in range(count):
        total = plus(total, corner(polygon, k))
    return times(1 / count, total)


def scratch_polygon(size: int) -> Structs:
    return np.empty(size, dtype=CORNER)


def as_array(corners: Structs) -> Floats:
    return corners.view(np.float64).reshape(-1, 4)[:, :3]
