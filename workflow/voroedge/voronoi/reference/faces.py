"""For the reference engine: the faces of many convex cells, and how a wall cuts them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints

WALL = -1
"""Stands for the second owner of a face that has a cell on one side only."""


@dataclass(frozen=True)
class Faces:
    """Convex polygons in 3D or segments in 2D, stored end to end.

    corners: (k, d), in order round each face; a corner may repeat.
    lengths: (f,), the number of corners of each face.
    owners: (f, 2), the cells on its two sides.
    """

    corners: Floats
    lengths: Ints
    owners: Ints

    @classmethod
    def join(cls, *parts: "Faces") -> "Faces":
        return cls(
            np.concatenate([part.corners for part in parts]),
            np.concatenate([part.lengths for part in parts]),
            np.concatenate([part.owners for part in parts]),
        )

    @classmethod
    def around(cls, corners: Floats, cells: Ints, plane: Floats) -> "Faces":
        """One face for each cell from its unordered corners, which lie at `plane` in that face."""
        owners, face, lengths = np.unique(cells, return_inverse=True, return_counts=True)
        centred = [x - (np.bincount(face, x) / lengths)[face] for x in plane.T]
        position = np.arctan2(centred[1], centred[0]) if len(centred) == 2 else centred[0]
        ordered = corners[np.lexsort((position, face))]
        return cls(ordered, lengths, np.column_stack([owners, np.full_like(owners, WALL)]))

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.lengths) - self.lengths

    @cached_property
    def face_of_corner(self) -> Ints:
        return np.repeat(np.arange(len(self.lengths)), self.lengths)

    def next_corner(self) -> Ints:
        following = np.arange(1, len(self.corners) + 1)
        following[self.starts + self.lengths - 1] = self.starts
        return following

    def any_corner(self, flags: Bools) -> Bools:
        return np.logical_or.reduceat(flags, self.starts)

    def select(self, keep: Bools) -> "Faces":
        return Faces(self.corners[keep[self.face_of_corner]], self.lengths[keep], self.owners[keep])

    def sizes(self) -> Floats:
        """The area of each face; its length in 2D."""
        spokes = self.corners - self.corners[self.starts][self.face_of_corner]
        if spokes.shape[1] == 2:
            return np.maximum.reduceat(np.linalg.norm(spokes, axis=1), self.starts)
        normals = np.add.reduceat(np.cross(spokes, spokes[self.next_corner()]), self.starts)
        return np.asarray(np.linalg.norm(normals, axis=1) / 2)

    def cut(self, axis: int, level: float, keep_below: bool) -> tuple["Faces", "Faces"]:
        """What is left of the faces on one side of a plane, and the cells' sections in it."""
        height = (self.corners[:, axis] - level) * (1 if keep_below else -1)
        kept = height < 0
        following = self.next_corner()
        crosses = kept != kept[following]
        first = np.flatnonzero(crosses)
        # Always from the kept end, so that faces which share an edge get the very same point.
        near = np.where(kept[first], first, following[first])
        far = np.where(kept[first], following[first], first)
        share = height[near] / (height[near] - height[far])
        crossings = self.corners[near] + share[:, None] * (self.corners[far] - self.corners[near])
        crossings[:, axis] = level

        # Each corner gives itself if it is kept, then the point where its edge crosses.
        emitted = kept.astype(np.int64) + crosses
        ends = np.cumsum(emitted)
        corners = np.empty((emitted.sum(), self.corners.shape[1]))
        corners[(ends - emitted)[kept]] = self.corners[kept]
        corners[ends[first] - 1] = crossings
        lengths = np.add.reduceat(emitted, self.starts)
        remainder = Faces(corners, lengths[lengths > 0], self.owners[lengths > 0])

        cells = self.owners[self.face_of_corner[first]].ravel()
        shared = np.repeat(crossings, 2, axis=0)[cells != WALL]
        return remainder, Faces.around(
            shared, cells[cells != WALL], np.delete(shared, axis, axis=1)
        )
