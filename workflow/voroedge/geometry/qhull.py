"""The reference engine: Qhull's Voronoi diagram, cut down to the box."""

from itertools import chain

import numpy as np
from scipy.spatial import Voronoi

from voroedge.arrays import Floats
from voroedge.geometry.faces import WALL, Faces

# Guard points, in units of the box's half diagonal. They enclose the box, which closes every
# cell, and from over three units away none is ever the nearest point within it. A simplex, since
# Qhull slows down by a third on the co-spherical corners of a cube.
_GUARDS = {
    2: np.array([[0.0, 4.0], [-3.5, -2.0], [3.5, -2.0]]),
    3: 2.5 * np.array([[1.0, 1, 1], [1, -1, -1], [-1, 1, -1], [-1, -1, 1]]),
}


def clipped_faces(points: Floats, half_widths: Floats) -> Faces:
    """Every face of the cells of `points` (n, d) in the box from -half_widths to half_widths."""
    faces = _closed_faces(points, float(np.linalg.norm(half_widths)))
    sticks_out = faces.any_corner(np.asarray((np.abs(faces.corners) >= half_widths).any(axis=1)))
    outer = faces.select(sticks_out)
    for axis, half_width in enumerate(half_widths):
        for sign in (-1, 1):
            outer = Faces.join(*outer.cut(axis, sign * half_width, keep_below=sign > 0))
    return Faces.join(faces.select(~sticks_out), outer)


def _closed_faces(points: Floats, radius: float) -> Faces:
    count, dimension = points.shape
    diagram = Voronoi(np.vstack([points, radius * _GUARDS[dimension]]))
    ridges = diagram.ridge_vertices
    lengths = np.fromiter(map(len, ridges), dtype=np.int64, count=len(ridges))
    corners = diagram.vertices[np.fromiter(chain.from_iterable(ridges), dtype=np.int64)]
    owners = np.sort(diagram.ridge_points, axis=1).astype(np.int64)
    owners[owners >= count] = WALL
    return Faces(corners, lengths, owners).select(owners[:, 0] != WALL)
