"""Halves of the mesh into which two threads can insert points at once, without locks.

A simplex belongs to a half if all its corners lie on that side of a plane; in 3D one may be a
guard. No simplex shares a face with both halves, so neither thread reads what the other writes. The
halves depend on the points alone, and so the mesh is the same with one thread.
"""

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.voronoi.compiled.vectors import Structs, coordinates

# A site's `sides` has one of two bits for each plane. Each guard has a bit of its own instead.
PLANES = 2
_FIRST_GUARD_BIT = 2 * PLANES
_SIDES = np.arange(2 ** (_FIRST_GUARD_BIT + 4))
_SAMPLE, _STARTS = 1024, 256
ANYWHERE = np.ones(len(_SIDES), dtype=bool)


def start_near(mesh: Structs, sites: Structs, site: int, allowed: Bools) -> int | None:
    """A living simplex that is allowed, and not far from the site."""
    places = np.arange(1, len(mesh), len(mesh) // _STARTS | 1)
    places = places[mesh["dead"][places] == 0]
    corners = mesh["corner"][places]
    own = allowed[np.bitwise_or.reduce(sites["sides"][corners], axis=1)]
    offsets = coordinates(sites)[corners[own, 0]] - coordinates(sites)[site]
    return int(places[own][(offsets**2).sum(axis=1).argmin()]) if own.any() else None


def halves_of(plane: int, dimension: int) -> list[tuple[int, Bools]]:
    """For each: the bit of its sites' sides, and for a simplex's sides whether it belongs there."""
    few_guards = np.bitwise_count(_SIDES >> _FIRST_GUARD_BIT) <= dimension - 2
    bits = 1 << 2 * plane, 2 << 2 * plane
    return [(own, few_guards & (_SIDES & other == 0)) for own, other in (bits, bits[::-1])]


def mark_sides(sites: Structs, count: int) -> Ints:
    """The planes go through the medians of the two widest axes. Returns the sides."""
    points = coordinates(sites)[:count]
    sample = np.sort(points[:: count // _SAMPLE | 1], axis=0)
    lower, median, upper = (sample[len(sample) * quarters // 4] for quarters in (1, 2, 3))
    sides = np.zeros(len(sites), dtype=np.uint8)
    for plane, axis in enumerate(np.argsort(lower - upper, kind="stable")[:PLANES]):
        sides[:count] |= (points[:, axis] > median[axis]).view(np.uint8) + 1 << 2 * plane
    sides[count:] = 1 << _FIRST_GUARD_BIT + np.arange(len(sites) - count)
    sites["sides"] = sides
    return sides
