"""The faces between cells: one for each edge of the mesh, through the circumcentres round it."""

from typing import Any

import numpy as np
from numpy import uint32

from voroedge.core.array_types import Floats, Ints
from voroedge.voronoi.compiled.centres import SITES_IN_A_STAGE, stage_of
from voroedge.voronoi.compiled.extremes import greater, lesser
from voroedge.voronoi.compiled.formulas import formula
from voroedge.voronoi.compiled.hints import never_inline, prefetch, prefetch_neighbors
from voroedge.voronoi.compiled.insertion import following
from voroedge.voronoi.compiled.jit import inlined, kernel, separate
from voroedge.voronoi.compiled.lanes import first_three, load, store, turned
from voroedge.voronoi.compiled.polygons import NO_ROOM, clip, corner, measure, middle
from voroedge.voronoi.compiled.simplices import NOWHERE, is_triangle
from voroedge.voronoi.compiled.vectors import Structs, Vector, dot, minus, position, times
from voroedge.voronoi.diagram import CROWDING, MOST_BLUR, NARROW, TWIN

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
_FAR_AHEAD, _NEAR_AHEAD = 512, 16


@formula
def _offset(origin: Any, first_corner: Any, centre: Any) -> Any:
    return first_corner - origin + centre


@inlined
def _seen_from(origin: Any, simplex: Any, sites: Structs) -> Any:
    """Its circumcentre. Both that and `origin` are lanes."""
    return _offset(origin, load(sites[simplex["corner"][0]]), load(simplex))


@formula
def _swept(sums: Any, before: Any, turned_before: Any, spoke: Any, turned_spoke: Any) -> Any:
    """Adds the cross product, as (z, x, y), and the spoke's squares."""
    return sums[0] + before * turned_spoke - turned_before * spoke, sums[1] + spoke * spoke


@formula
def _less(lanes: Any, other: Any) -> Any:
    return lanes - other


@inlined
def _circle_edge(
    mesh: Structs,
    sites: Structs,
    start: int,
    edge: int,
    part: tuple[int, int],
    origin: Any,
    polygon: Structs,
) -> tuple[int, Any, Any]:
    """Walks round an edge and collects the centres. Returns their number, walls and `_swept` sums.

    A face belongs to its first simplex, so the number is _EARLIER if one lies before `part`.
    """
    simplex = mesh[uint32(start)]
    code, kept = simplex["across"][_EDGES[edge, 0] & 3], simplex["corner"][_EDGES[edge, 1] & 3]
    first = _seen_from(origin, simplex, sites)
    store(polygon[0], first)
    count, walls, before = 1, np.int64(simplex["walls"]), _less(origin, origin)
    sums = before, before
    while code >> 2 != start:
        simplex = mesh[code >> 2]
        at, entered = simplex["corner"], code & 3
        if at[0] < part[0] or count == len(polygon):
            return _EARLIER if at[0] < part[0] else NO_ROOM, 0, sums
        leaving = (at[1] == kept) | (at[2] == kept) << 1 | (at[3] == kept) * 3
        code, kept, here = (
            simplex["across"][leaving],
            at[entered],
            _seen_from(origin, simplex, sites),
        )
        walls |= simplex["walls"]
        if at[0] < part[1]:
            simplex["traced"] |= _EDGE_BIT[4 * entered + leaving]
        store(polygon[uint32(count)], here)
        spoke = _less(here, first)
        sums = _swept(sums, before, turned(before), spoke, turned(spoke))
        count, before = count + 1, spoke
    return count, walls, sums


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
    near = TWIN * distance
    current, previous = np.int64(start), np.int64(NOWHERE)
    while True:
        simplex, onward = mesh[current], np.int64(NOWHERE)
        for k in range(3 if is_triangle(simplex) else 4):
            third = simplex["corner"][k]
            if (third == first) | (third == second):
                continue
            to_first = minus(position(sites, third), origin)
            to_second = minus(to_first, step)
            twin = lesser(dot(to_first, to_first), dot(to_second, to_second)) < near * near
            clearance = (dot(to_first, to_first) / 2 - dot(to_first, spot)) / distance
            if not twin and clearance < CROWDING * distance + blur:
                return True
            if simplex["across"][k] >> 2 != previous:
                onward = np.int64(simplex["across"][k] >> 2)
        if (onward == start) | (onward == NOWHERE):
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
    """Fills `found` (pairs, moments, flags) for whole stages; returns how many, or NO_ROOM.

    A moment is a face's size times its distance from either point.
    Stages can run side by side, and their faces in a row are the same for any split.
    """
    pairs, moments, flags = found
    guards, faces = len(sites) - dimension - 1, 0
    # The sites that are corner 0 of these simplices.
    part = (
        SITES_IN_A_STAGE * stage_of(mesh[sweep[0]]),
        SITES_IN_A_STAGE * (stage_of(mesh[sweep[-1]]) + 1),
    )
    for place in range(len(sweep)):
        # Most of the time here would otherwise go on waiting for memory.
        if place + _FAR_AHEAD < len(sweep):
            prefetch(mesh[sweep[uint32(place + _FAR_AHEAD)]])
            prefetch_neighbors(mesh[0], mesh[sweep[uint32(place + 2 * _NEAR_AHEAD)]])
            if dimension == 3:
                soon = mesh[sweep[uint32(place + _NEAR_AHEAD)]]["across"]
                for k in range(4):
                    prefetch_neighbors(mesh[0], mesh[soon[k] >> 2])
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
            if greater(first, second) >= guards:
                continue
            origin, own = position(sites, first), load(sites[first])
            step = minus(position(sites, second), origin)
            moment, solid = 0.0, False
            if dimension == 3:
                count, walls, sums = _circle_edge(mesh, sites, index, edge, part, own, polygon)
                if count == _EARLIER:
                    continue
                (z, x, y), squares = first_three(sums[0]), first_three(sums[1])
                moment = abs(dot((x, y, z), step)) / 4
                # Most faces are plainly wide: `breadth` is at least what `measure` would find.
                breadth, start = squares[0] + squares[1] + squares[2], corner(polygon, 0)
                least = (NARROW * NARROW * (dot(start, start) + breadth) + blur * blur) * breadth
                solid = 4 * moment * moment > least * dot(step, step)
            else:
                other = mesh[across[edge] >> 2]
                store(polygon[0], _seen_from(own, simplex, sites))
                store(polygon[1], _seen_from(own, other, sites))
                count, walls = 2, np.int64(simplex["walls"] | other["walls"])
            if walls:
                lower, upper = minus(box[0], origin), minus(box[1], origin)
                count = _clip_to_box(polygon, count, walls, step, lower, upper)
            if count == NO_ROOM:
                return NO_ROOM
            if walls or not solid:
                length = np.sqrt(dot(step, step))
                normal, face_blur = times(1 / length, step), lesser(blur, MOST_BLUR * length)
                size, solid, narrow = measure(polygon, count, normal, dimension == 2, face_blur)
                moment = size * length / 2
                if solid and narrow:
                    spot = middle(polygon, count)
                    solid = not _is_crowded(mesh, sites, index, first, second, spot, face_blur)
            row = uint32(faces)
            pairs[row, 0], pairs[row, 1] = first, second
            moments[row], flags[row] = moment, walls | SOLID * solid
            faces += 1
    return faces


@kernel
def add_pyramids(sites: Structs, pairs: Ints, moments: Floats, totals: Floats) -> None:
    """Adds each face's moment and size to both cells' rows of `totals`."""
    for face in range(len(moments)):
        first, second = pairs[face, 0], pairs[face, 1]
        step = minus(position(sites, second), position(sites, first))
        moment, size = moments[face], 2 * moments[face] / np.sqrt(dot(step, step))
        totals[first, 0] += moment
        totals[first, 1] += size
        totals[second, 0] += moment
        totals[second, 1] += size
