"""The mesh's triangles or tetrahedra, and the two questions that a new point asks of one.

Each answer comes from floats with a bound on their error, and is worked out exactly when the bound
leaves it open. So the mesh is the Delaunay mesh of the points as given, however degenerate.
"""

from typing import Any

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.voronoi.compiled import exact
from voroedge.voronoi.compiled.formulas import formula
from voroedge.voronoi.compiled.hints import never_inline
from voroedge.voronoi.compiled.jit import inlined, separate
from voroedge.voronoi.compiled.lanes import gather, infinite_from, scatter
from voroedge.voronoi.compiled.vectors import (
    Structs,
    Vector,
    cross,
    dot,
    minus,
    plus,
    position,
    times,
)

# One cache line.
SIMPLEX = np.dtype(
    [
        ("corner", "u4", 4),  # Positively oriented. A triangle repeats its first as the fourth.
        ("across", "u4", 4),  # Opposite each corner: 4 * the neighbour + that face's place in it.
        ("x", "f8"),  # The circumcentre, seen from corner 0.
        ("y", "f8"),
        ("z", "f8"),
        ("doubt", "f4"),  # The condition times the squared radius, and at least _LEAST_DOUBT.
        ("dead", "u1"),
        ("walls", "u1"),  # A bit for each wall that the circumcentre reaches or passes.
        ("traced", "u2"),  # A bit for each edge whose Voronoi face is done.
    ],
    align=True,
)
NOWHERE = -1

# The condition k^2 is (product of the edges from corner 0 / their determinant)^2. With u = 2^-53,
# rounding moves the centre c by under 54 u k radii, and the power of a point at d by under
# 256 u k |d| |c|. Twice that, squared, is this times the simplex's doubt times d^2.
_POWER_DOUBT = (512 * 2.0**-53) ** 2
_HOPELESS_CONDITION = 2.0**80
_LEAST_DOUBT = 2.0**-120  # Below that, a float32 would lose digits.
_VOLUME_DOUBT = (32 * 2.0**-53) ** 2


@inlined
def centre(simplex: Any) -> Vector:
    return simplex["x"], simplex["y"], simplex["z"]


@inlined
def is_triangle(simplex: Any) -> Any:
    return simplex["corner"][3] == simplex["corner"][0]


@formula
def _sphere(point: Vector, p: Vector, q: Vector, r: Vector) -> tuple[float, float, float, float]:
    a, b, c = minus(p, point), minus(q, point), minus(r, point)
    aa, bb, cc, bc = dot(a, a), dot(b, b), dot(c, c), cross(b, c)
    numerator = plus(times(aa, bc), plus(times(bb, cross(c, a)), times(cc, cross(a, b))))
    inverse = 1 / dot(a, bc)
    return *times(inverse * 0.5, numerator), aa * bb * cc * inverse * inverse


@formula
def _doubt(centre: Vector, condition: float) -> float:
    return dot(centre, centre) * condition + _LEAST_DOUBT


@inlined
def _corners(four: Any, sites: Structs, k: int) -> Any:
    a, b, c, d = four[0]["corner"], four[1]["corner"], four[2]["corner"], four[3]["corner"]
    return gather((sites[a[k]], sites[b[k]], sites[c[k]], sites[d[k]]))


@inlined
def set_spheres(four: Any, sites: Structs, point: Vector) -> None:
    """For four tetrahedra whose corner 0 is `point`. It marks them as living too."""
    p, q, r = _corners(four, sites, 1), _corners(four, sites, 2), _corners(four, sites, 3)
    x, y, z, condition = _sphere(point, p, q, r)
    scatter(four, (x, y, z, _doubt((x, y, z), infinite_from(condition, _HOPELESS_CONDITION))))


@formula
def _circle(a: Vector, b: Vector) -> tuple[float, float, float]:
    aa, bb = a[0] * a[0] + a[1] * a[1], b[0] * b[0] + b[1] * b[1]
    inverse = 1 / (a[0] * b[1] - a[1] * b[0])
    x, y = aa * b[1] - bb * a[1], bb * a[0] - aa * b[0]
    return inverse * 0.5 * x, inverse * 0.5 * y, aa * bb * inverse * inverse


@inlined
def set_circle(simplex: Any, a: Vector, b: Vector) -> None:
    """From the edges that leave corner 0."""
    x, y, condition = _circle(a, b)
    simplex["x"], simplex["y"], simplex["z"] = x, y, 0.0
    simplex["doubt"] = _doubt((x, y, 0.0), condition if condition < _HOPELESS_CONDITION else np.inf)
    simplex["dead"] = simplex["walls"] = 0


@separate
def tetrahedron(simplex: Any, sites: Structs) -> tuple[Vector, Vector, Vector, Vector]:
    """The corners. A triangle gets an apex, whose sphere cuts the plane in the same circle."""
    corner = simplex["corner"]
    first = position(sites, corner[0])
    apex = (first[0], first[1], 1.0) if is_triangle(simplex) else position(sites, corner[3])
    return first, position(sites, corner[1]), position(sites, corner[2]), apex


@separate
def _encloses_exactly(simplex: Any, sites: Structs, point: Vector, work: Floats) -> bool:
    never_inline()
    return bool(simplex["dead"]) or exact.in_sphere(work, tetrahedron(simplex, sites), point)


@inlined
def encloses(simplex: Any, sites: Structs, point: Vector, work: Floats) -> bool:
    """Whether `point` is strictly inside the circumsphere."""
    d, c = minus(point, position(sites, simplex["corner"][0])), centre(simplex)
    dd = dot(d, d)
    power = dd - 2 * dot(d, c)
    if power * power > _POWER_DOUBT * simplex["doubt"] * dd:
        return power < 0
    return _encloses_exactly(simplex, sites, point, work)


@separate
def _exit_exactly(simplex: Any, sites: Structs, point: Vector, work: Floats) -> int:
    never_inline()
    p = tetrahedron(simplex, sites)
    for face in range(3 if is_triangle(simplex) else 4):
        if exact.orientation(work, (point, p[1 ^ face], p[2 ^ face], p[3 ^ face])) < 0:
            return face
    return NOWHERE


@inlined
def exit_towards(simplex: Any, sites: Structs, point: Vector, work: Floats) -> int:
    """A face with `point` strictly beyond it, or NOWHERE if the simplex holds the point."""
    corner = simplex["corner"]
    a, b = minus(position(sites, corner[0]), point), minus(position(sites, corner[1]), point)
    c = minus(position(sites, corner[2]), point)
    d = (0.0, 0.0, 1.0) if is_triangle(simplex) else minus(position(sites, corner[3]), point)
    ab, cd = cross(a, b), cross(c, d)
    aa, bb, cc, dd = dot(a, a), dot(b, b), dot(c, c), dot(d, d)
    face, volume, lifts = 0, dot(b, cd), bb * cc * dd
    if -dot(a, cd) < volume:
        face, volume, lifts = 1, -dot(a, cd), aa * cc * dd
    if dot(d, ab) < volume:
        face, volume, lifts = 2, dot(d, ab), aa * bb * dd
    if -dot(c, ab) < volume:
        face, volume, lifts = 3, -dot(c, ab), aa * bb * cc
    if volume < 0 and volume * volume > _VOLUME_DOUBT * lifts:
        return face
    return _exit_exactly(simplex, sites, point, work)
