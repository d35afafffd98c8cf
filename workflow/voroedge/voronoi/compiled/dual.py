"""The faces between cells: one for each edge of the mesh, through the circumcentres round it."""

from typing import Any

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.compiled.centres import stage_of
from voroedge.voronoi.compiled.hints import never_inline, prefetch
from voroedge.voronoi.compiled.insertion import following
from voroedge.voronoi.compiled.jit import inlined, kernel, separate
from voroedge.voronoi.compiled.polygons import NO_ROOM, clip, corner, measure, middle, set_corner
from voroedge.voronoi.compiled.simplices import NOWHERE, centre, is_triangle
from voroedge.voronoi.compiled.vectors import Structs, Vector, dot, minus, plus, position, times
from voroedge.voronoi.diagram import CROWDING, MOST_BLUR, TWIN

# A face's flags: bit 2 * axis for the lower wall and the next for the upper, then this one.
SOLID = 64

# An edge goes by the two corners that are not on it; the other two follow.
_EDGES = np.array(
    [[0, 1, 2, 3], [0, 2, 1, 3], [0, 3, 1, 2], [1, 2, 0, 3], [1, 3, 0, 2], [2, 3, 0, 1]]
)
_EDGE_BIT = np.array([0, 1, 2, 4, 1, 0, 8, 16, 2, 8, 0, 32, 4, 16, 32, 0], dtype=np.uint8)
_LOWEST_BIT = np.array([max((bits & -bits).bit_length() - 1, 0) for bits in range(64)], np.uint8)
_ALL_EDGES = 63
_EARLIER = -2
_FAR_AHEAD, _NEAR_AHEAD = 512, 12


@inlined
def _seen_from(origin: Vector, simplex: Any, sites: Structs) -> Vector:
    return plus(minus(position(sites, simplex["corner"][0]), origin), centre(simplex))


@inlined
def _circle_edge(
    mesh: Structs,
    sites: Structs,
    start: int,
    edge: int,
    part: tuple[int, int],
    origin: Vector,
    polygon: Structs,
) -> tuple[int, Any]:
    """Walks round an edge and collects the centres. Returns their number and their walls.

    A face belongs to its first simplex, so the number is _EARLIER if one lies before `part`.
    """
    simplex = mesh[uint32(start)]
    code, kept = simplex["across"][_EDGES[edge, 0] & 3], simplex["corner"][_EDGES[edge, 1] & 3]
    set_corner(polygon, 0, _seen_from(origin, simplex, sites))
    count, walls = 1, np.int64(simplex["walls"])
    while code >> 2 != start:
        simplex = mesh[code >> 2]
        if stage_of(simplex) < part[0]:
            return _EARLIER, 0
        if count == len(polygon):
            return NO_ROOM, 0
        at, entered = simplex["corner"], code & 3
        leaving = (at[1] == kept) | (at[2] == kept) << 1 | (at[3] == kept) * 3
        if stage_of(simplex) < part[1]:
            simplex["traced"] |= _EDGE_BIT[4 * entered + leaving]
        set_corner(polygon, count, _seen_from(origin, simplex, sites))
        count, walls = count + 1, walls | simplex["walls"]
        code, kept = simplex["across"][leaving], at[entered]
    return count, walls


@separate
def _clip_to_box(
    polygon: Structs, count: int, walls: int, step: Vector, lower: Vector, upper: Vector
) -> int:
    """`step` leads to the other cell's point; all is seen from the first's."""
    never_inline()
    # Back onto the bisector, which rounding could push through a wall that runs close beside it.
    steepest = 0 if abs(step[0]) >= abs(step[1]) else 1
    steepest = 2 if abs(step[2]) > abs(step[steepest]) else steepest
    for k in range(count):
        polygon[k]["at"][steepest] = 0.0
        height = dot(step, step) / 2 - dot(step, corner(polygon, k))
        polygon[k]["at"][steepest] = height / step[steepest]
    while walls and count > 0:
        wall = _LOWEST_BIT[walls]
        walls &= walls - 1
        axis, sign = wall >> 1, 1.0 if wall & 1 else -1.0
        normal = sign * (axis == 0), sign * (axis == 1), sign * (axis == 2)
        count = clip(polygon, count, normal, upper[axis] if wall & 1 else -lower[axis], axis)
    return count


@separate
def _is_crowded(
    mesh: Structs, sites: Structs, start: int, first: int, second: int, spot: Vector, blur: float
) -> bool:
    """Whether a third point is as near to `spot`, on the edge's face, as the edge's two."""
    never_inline()
    origin, distance = position(sites, first), np.sqrt(dot(spot, spot))
    step = minus(position(sites, second), origin)
    current, previous = np.int64(start), np.int64(NOWHERE)
    while True:
        simplex, onward = mesh[current], np.int64(NOWHERE)
        for k in range(3 if is_triangle(simplex) else 4):
            third = simplex["corner"][k]
            if third in (first, second):
                continue
            to_first = minus(position(sites, third), origin)
            to_second = minus(to_first, step)
            twin = min(dot(to_first, to_first), dot(to_second, to_second)) < (TWIN * distance) ** 2
            clearance = (dot(to_first, to_first) / 2 - dot(to_first, spot)) / distance
            if not twin and clearance < CROWDING * distance + blur:
                return True
            if simplex["across"][k] >> 2 != previous:
                onward = np.int64(simplex["across"][k] >> 2)
        if onward in (np.int64(start), np.int64(NOWHERE)):
            return False
        current, previous = onward, current


@kernel
def trace_faces(
    mesh: Structs,
    sites: Structs,
    dimension: int,
    sweep: Ints,
    box: tuple[Vector, Vector],
    blur: float,
    polygon: Structs,
    found: tuple[Ints, Floats, Ints],
) -> int:
    """Fills `found` (pairs, sizes, flags) for whole stages; returns how many, or NO_ROOM.

    Stages can run side by side, and their faces in a row are the same for any split.
    """
    pairs, sizes, flags = found
    guards, faces = len(sites) - dimension - 1, 0
    part = stage_of(mesh[sweep[0]]), stage_of(mesh[sweep[-1]]) + 1
    for place in range(len(sweep)):
        # Most of the time here would otherwise go on waiting for memory.
        if place + _FAR_AHEAD < len(sweep):
            prefetch(mesh[sweep[uint32(place + _FAR_AHEAD)]])
            for k in range(dimension + 1):
                prefetch(mesh[mesh[sweep[uint32(place + _NEAR_AHEAD)]]["across"][k] >> 2])
        index = sweep[place]
        simplex = mesh[index]
        at, across = simplex["corner"], simplex["across"]
        if dimension == 3:
            edges = _ALL_EDGES & ~np.int64(simplex["traced"])
        else:
            edges = (across[0] >> 2 > index) | (across[1] >> 2 > index) << 1
            edges |= (across[2] >> 2 > index) << 2
        while edges:
            edge = _LOWEST_BIT[edges & _ALL_EDGES]
            edges &= edges - 1
            if dimension == 3:
                first, second = at[_EDGES[edge, 2] & 3], at[_EDGES[edge, 3] & 3]
            else:
                first, second = at[following(edge)], at[following(following(edge))]
            if max(first, second) >= guards:
                continue
            origin = position(sites, first)
            if dimension == 3:
                count, walls = _circle_edge(mesh, sites, index, edge, part, origin, polygon)
            else:
                other = mesh[across[edge] >> 2]
                set_corner(polygon, 0, _seen_from(origin, simplex, sites))
                set_corner(polygon, 1, _seen_from(origin, other, sites))
                count, walls = 2, np.int64(simplex["walls"] | other["walls"])
            if count == _EARLIER:
                continue
            step = minus(position(sites, second), origin)
            if walls:
                lower, upper = minus(box[0], origin), minus(box[1], origin)
                count = _clip_to_box(polygon, count, walls, step, lower, upper)
            if count == NO_ROOM:
                return NO_ROOM
            length = np.sqrt(dot(step, step))
            normal, face_blur = times(1 / length, step), min(blur, MOST_BLUR * length)
            size, solid, narrow = measure(polygon, count, normal, dimension == 2, face_blur)
            if solid and narrow:
                spot = middle(polygon, count)
                solid = not _is_crowded(mesh, sites, index, first, second, spot, face_blur)
            row = uint32(faces)
            pairs[row, 0], pairs[row, 1] = first, second
            sizes[row], flags[row] = size, walls | SOLID * solid
            faces += 1
    return faces


@kernel
def add_pyramids(sites: Structs, pairs: Ints, sizes: Floats, totals: Floats) -> None:
    """Adds each face's size times its height, and its size, to both cells' rows of `totals`."""
    for face in range(len(sizes)):
        first, second = pairs[face, 0], pairs[face, 1]
        step = minus(position(sites, second), position(sites, first))
        moment = sizes[face] * np.sqrt(dot(step, step)) / 2
        totals[first, 0] += moment
        totals[first, 1] += sizes[face]
        totals[second, 0] += moment
        totals[second, 1] += sizes[face]
