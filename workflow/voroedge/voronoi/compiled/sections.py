"""Where a plane along the axes cuts the cells: slices, the faces on a wall, and 2D outlines.

A section is the box's rectangle cut down by the bisectors between a cell and its partners.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled import polygons
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.jit import inlined, kernel
from voroedge.voronoi.compiled.polygons import NO_ROOM, OBLIQUE, clip, corner, measure, set_corner
from voroedge.voronoi.compiled.vectors import Structs, Vector, as_vector, dot, minus, plus, position
from voroedge.voronoi.diagram import ARITHMETIC_NOISE, MOST_BLUR, blur_of

# A rectangle much larger than the cell would cost its corners digits, so start small and widen.
_WIDENING = 1024.0
_END = 0


@dataclass(frozen=True)
class Sections:
    """A row for each cell asked about. `corners` (k, 3) holds the outlines end to end."""

    sizes: Floats
    solid: Bools
    lengths: Ints
    corners: Floats


def cut(sites: Structs, pairs: Ints, cells: Ints, box: Box, axis: int, level: float) -> Sections:
    """`pairs` must hold all the faces of `cells` that reach the plane."""
    first_link = np.zeros(len(sites), dtype=uint32)
    next_link = np.empty(pairs.size + 1, dtype=uint32)
    _link(pairs.ravel(), first_link, next_link)
    partners = pairs.ravel(), first_link, next_link
    found = np.empty(len(cells)), np.empty(len(cells), bool), np.empty(len(cells), np.int64)
    bounds, plane = (as_vector(box.lower), as_vector(box.upper)), (axis, float(level))
    scratch, room = polygons.FIRST_SCRATCH, 8 * min(len(cells), 2**17)
    while True:
        polygon, corners = polygons.scratch_polygon(scratch), polygons.scratch_polygon(room)
        total = _cut(sites, partners, cells, bounds, plane, blur_of(box), polygon, found, corners)
        if 0 <= total <= room:
            return Sections(*found, polygons.as_array(corners[:total]))
        scratch, room = (8 * scratch, room) if total == NO_ROOM else (scratch, total)


@kernel
def _link(ends: Ints, first_link: Ints, next_link: Ints) -> None:
    """A list for each cell of its places in `ends`, counted from 1."""
    for place in range(len(ends)):
        next_link[place + 1], first_link[ends[place]] = first_link[ends[place]], place + 1


@inlined
def _in_plane(vector: Vector, axis: int) -> Vector:
    return vector[1 if axis == 0 else 0], vector[1 if axis == 2 else 2], 0.0


@inlined
def _cut_down(
    polygon: Structs,
    sites: Structs,
    partners: tuple[Ints, Ints, Ints],
    cell: int,
    plane: tuple[int, float],
) -> int:
    (ends, first_link, next_link), (axis, level) = partners, plane
    own, link, count = position(sites, cell), first_link[cell], 4
    while link != _END and count > 0:
        other = position(sites, ends[(link - 1) ^ 1])
        step = minus(other, own)
        normal = _in_plane(step, axis)
        # Written so that both cells get the same number, should the plane lie in their face.
        lean = step[axis] * ((level - own[axis]) + (level - other[axis]))
        if lean == 0 and dot(normal, normal) == 0 and step[axis] < 0:
            return 0
        count = clip(polygon, count, normal, (dot(normal, normal) - lean) / 2, OBLIQUE)
        link = next_link[link]
    return count


@inlined
def _partner_distance(sites: Structs, partners: tuple[Ints, Ints, Ints], cell: int) -> float:
    """To the farthest; infinite without any."""
    ends, first_link, next_link = partners
    link, squared = first_link[cell], 0.0
    while link != _END:
        step = minus(position(sites, ends[(link - 1) ^ 1]), position(sites, cell))
        link, squared = next_link[link], greater(squared, dot(step, step))
    return float(np.sqrt(squared)) if squared else np.inf


@inlined
def _extent(vector: Vector) -> Any:
    return greater(abs(vector[0]), abs(vector[1]))


@inlined
def _reach(polygon: Structs, count: int) -> float:
    reach = 0.0
    for k in range(count):
        reach = greater(reach, _extent(corner(polygon, k)))
    return reach


@kernel
def _cut(
    sites: Structs,
    partners: tuple[Ints, Ints, Ints],
    cells: Ints,
    box: tuple[Vector, Vector],
    plane: tuple[int, float],
    blur: float,
    polygon: Structs,
    found: tuple[Floats, Bools, Ints],
    corners: Structs,
) -> int:
    """Returns the number of corners, even if `corners` is too short for them, or NO_ROOM."""
    (sizes, solid, lengths), (axis, level) = found, plane
    lower, upper = _in_plane(box[0], axis), _in_plane(box[1], axis)
    total = 0
    for row in range(len(cells)):
        origin = _in_plane(position(sites, cells[row]), axis)
        low, high = minus(lower, origin), minus(upper, origin)
        radius = distance = _partner_distance(sites, partners, cells[row])
        while True:
            radius *= _WIDENING
            for k in range(4):
                u = lesser(high[0], radius) if k == 1 or k == 2 else greater(low[0], -radius)
                v = lesser(high[1], radius) if k >= 2 else greater(low[1], -radius)
                set_corner(polygon, k, (u, v, 0.0))
            count = _cut_down(polygon, sites, partners, cells[row], plane)
            if count == NO_ROOM:
                return NO_ROOM
            reach = _reach(polygon, count)
            if radius >= greater(_extent(low), _extent(high)) or (count and reach < radius):
                break
        cell_blur = lesser(blur, MOST_BLUR * distance)
        is_segment = lower[1] == upper[1]
        sizes[row], solid[row], _ = measure(polygon, count, (0.0, 0.0, 1.0), is_segment, cell_blur)

        start = total
        for k in range(count):
            here = corner(polygon, k)
            gap = minus(here, corner(polygon, k - 1 if k else count - 1))
            if _extent(gap) <= ARITHMETIC_NOISE * reach + cell_blur:
                continue
            u, v, _ = plus(origin, here)
            u = lower[0] if here[0] <= low[0] else upper[0] if here[0] >= high[0] else u
            v = lower[1] if here[1] <= low[1] else upper[1] if here[1] >= high[1] else v
            if total < len(corners):
                at = (level, u, v) if axis == 0 else (u, level, v) if axis == 1 else (u, v, level)
                set_corner(corners, total, at)
            total += 1
        lengths[row] = total - start
    return total
