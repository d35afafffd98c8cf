"""Voronoi cells clipped to a box, in two or three dimensions."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import sparse
from scipy.spatial import QhullError

from voroedge.arrays import Bools, Floats, Ints
from voroedge.errors import InputError
from voroedge.geometry.box import Box, checked, refuse_rows
from voroedge.geometry.faces import WALL, Faces
from voroedge.geometry.features import cell_features
from voroedge.geometry.qhull import clipped_faces

# In units of the box's half diagonal: a face narrower than this is rounding noise.
_NOISE = 16 * np.finfo(np.float64).eps
_VOLUME_TOLERANCE = 1e-9


def tessellate(points: ArrayLike, box: tuple[ArrayLike, ArrayLike] | None = None) -> "Cells":
    """The Voronoi cells of `points`, shape (n, 2) or (n, 3), clipped to `box`.

    `box` is (lower, upper), each with one value for each axis; it defaults to the points' range.
    Raises InputError for points that are not finite, lie outside the box or repeat.
    """
    return Cells(*checked(points, box))


class Cells:
    """A tessellation, as `tessellate` returns it. Arrays follow the order of the points.

    volumes, surfaces: (n,); areas and perimeters in 2D. Walls count towards the surface.
    on_wall: (n,), whether the cell has a face on the box.
    neighbors: (n, n) sparse, true where two cells share a face of non-zero size.
    """

    volumes: Floats
    surfaces: Floats
    on_wall: Bools
    neighbors: sparse.csr_array

    def __init__(self, points: Floats, box: Box) -> None:
        self._box = box
        self._count, self._dimension = points.shape
        # Qhull loses precision far from the origin, so work in a centred box of unit size.
        half_widths = (box.upper - box.lower) / 2
        self._centre = box.lower + half_widths
        self._scale = float(np.linalg.norm(half_widths))
        scaled = (points - self._centre) / self._scale
        try:
            self._faces = clipped_faces(scaled, half_widths / self._scale)
        except QhullError as error:
            raise InputError(f"Qhull refused the points: {str(error).splitlines()[0]}") from error
        self._measure(scaled)
        refuse_rows(~(self.volumes > 0), "are too close to another for Qhull to give them a cell")
        excess = self.volumes.sum() / box.volume - 1
        if not abs(excess) < _VOLUME_TOLERANCE:
            raise InputError(
                f"the cells miss the box's volume by {excess:.1e} of it: "
                "the points are too degenerate, or the axes too unequal, for Qhull"
            )

    def _measure(self, points: Floats) -> None:
        faces, dimension = self._faces, self._dimension
        first, second = faces.owners.T
        wall = second == WALL
        sizes = faces.sizes()
        heights = np.linalg.norm(points[first] - points[second], axis=1) / 2
        heights[wall] = _wall_distances(faces.select(wall), points)
        self.volumes = self._sum_over_faces(sizes * heights) * self._scale**dimension / dimension
        self.surfaces = self._sum_over_faces(sizes) * self._scale ** (dimension - 1)

        reach = np.linalg.norm(faces.corners[faces.starts] - points[first], axis=1)
        solid = sizes > _NOISE * reach ** (dimension - 2)
        self.on_wall = self._sum_over_faces(solid & wall) > 0
        pairs = faces.owners[solid & ~wall]
        self.neighbors = sparse.csr_array(
            (np.ones(pairs.size, dtype=bool), (pairs.ravel(), pairs[:, ::-1].ravel())),
            shape=(self._count, self._count),
        )

    def _sum_over_faces(self, values: NDArray[Any]) -> Floats:
        first, second = self._faces.owners.T
        shared = second != WALL
        total = np.bincount(first, values, self._count)
        return np.asarray(total + np.bincount(second[shared], values[shared], self._count))

    def features(self) -> pd.DataFrame:
        """volume, surface, n_neighbors, isoperimetric, rsd, relative_volume and on_wall."""
        table = cell_features(self.volumes, self.surfaces, self.neighbors, self._dimension)
        return table.assign(on_wall=self.on_wall)

    def crossed_by(self, side: Callable[[Floats], NDArray[Any]]) -> Bools:
        """Which cells have vertices on different sides of a boundary, shape (n,).

        `side` takes positions (k, d) and returns a boolean or integer label (k,) for each.
        """
        faces = self._faces
        labels = np.asarray(side(self._unscaled(faces.corners)))
        # A cell's faces are connected, so where its vertices differ, those of some face do.
        mixed = faces.any_corner(labels != labels[faces.starts][faces.face_of_corner])
        return self._sum_over_faces(mixed) > 0

    def polygons(self) -> list[Floats]:
        """The outline of each 2D cell: its vertices (k, 2), anticlockwise."""
        if self._dimension != 2:
            raise InputError("only 2D cells are polygons; take a slice of 3D cells")
        owners = self._faces.owners[self._faces.face_of_corner].ravel()
        corners = np.repeat(self._faces.corners, 2, axis=0)[owners != WALL]
        outlines = Faces.around(corners, owners[owners != WALL], plane=corners)
        return [self._unscaled(outline) for outline in outlines.split()]

    def slice(self, axis: int, level: float) -> tuple[Ints, list[Floats]]:
        """Where the plane x[axis] = level cuts 3D cells: their indices and their polygons.

        A polygon (k, 2) runs anticlockwise in the two other axes, kept in their order.
        """
        if self._dimension != 3 or axis not in (0, 1, 2):
            raise InputError("a slice needs 3D cells and an axis of 0, 1 or 2")
        lower, upper = self._box.lower[axis], self._box.upper[axis]
        if not lower <= level <= upper:
            raise InputError(f"the plane at {level:g} misses the box, {lower:g} to {upper:g}")
        along = self._faces.corners[:, axis]
        scaled = np.clip((level - self._centre[axis]) / self._scale, along.min(), along.max())
        # Keep the side towards the centre, so that a plane on a wall still has one.
        _, sections = self._faces.cut(axis, scaled, keep_below=scaled > 0)
        sections = sections.select(sections.sizes() > 0)
        polygons = [np.delete(self._unscaled(face), axis, axis=1) for face in sections.split()]
        return sections.owners[:, 0], polygons

    def _unscaled(self, positions: Floats) -> Floats:
        return np.clip(positions * self._scale + self._centre, self._box.lower, self._box.upper)


def _wall_distances(walls: Faces, points: Floats) -> Floats:
    """How far each wall face is from its cell's point, along the axis in which it is flat."""
    top = np.maximum.reduceat(walls.corners, walls.starts)
    axis = (top - np.minimum.reduceat(walls.corners, walls.starts)).argmin(axis=1)
    return np.asarray(np.abs(top - points[walls.owners[:, 0]])[np.arange(len(axis)), axis])
