"""The shapes of a diagram's cells: their vertices, their polygons, and what crosses them."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.voronoi.box import Box
from voroedge.voronoi.compiled import sections
from voroedge.voronoi.compiled.jit import kernel
from voroedge.voronoi.compiled.vectors import as_sites
from voroedge.voronoi.diagram import ARITHMETIC_NOISE, Diagram, blur_of

# Sorting along this puts equal vertices next to each other, even on a lattice.
_SKEW_DIRECTION = np.array([1, np.e / 3, np.pi / 5])


def crossed(diagram: Diagram, box: Box, side: Callable[[Floats], NDArray[Any]]) -> Bools:
    """Which cells have vertices with different labels."""
    least = np.full(len(diagram.volumes), np.iinfo(np.int64).max)
    most = np.full(len(diagram.volumes), np.iinfo(np.int64).min)
    for positions, owners in diagram.vertices():
        if not len(positions):
            continue
        # Column after column in memory, which numpy works through several times as fast.
        labels = np.asarray(side(np.clip(np.asfortranarray(positions), box.lower, box.upper)))
        if labels.shape != (len(positions),) or labels.dtype.kind not in "biu":
            raise InputError(
                f"side must return a boolean or an integer for each of {len(positions)} positions, "
                f"not {labels.dtype} of shape {labels.shape}"
            )
        _widen(least, most, np.ascontiguousarray(owners, np.int64), labels.astype(np.int64))
    return np.asarray(least < most)


@kernel
def _widen(least: Ints, most: Ints, owners: Ints, labels: Ints) -> None:
    for vertex in range(len(labels)):
        for place in range(owners.shape[1]):
            cell = owners[vertex, place]
            least[cell], most[cell] = (
                min(least[cell], labels[vertex]),
                max(most[cell], labels[vertex]),
            )


def polygons(diagram: Diagram, box: Box, axis: int, level: float) -> tuple[Ints, list[Floats]]:
    """The rows whose cells the plane cuts, and their polygons. In 2D, z = 0 cuts them all."""
    used, place = np.unique(diagram.cell_of_row, return_inverse=True)
    cut = sections.cut(as_sites(diagram.points), diagram.pairs, used, box, axis, level)
    corners, ends = np.delete(cut.corners, axis, axis=1), np.cumsum(cut.lengths)
    rows = np.flatnonzero(cut.solid[place] | (len(box.lower) == 2))
    return rows, [corners[ends[k] - cut.lengths[k] : ends[k]] for k in place[rows]]


def distinct_vertices(diagram: Diagram, box: Box) -> list[Floats]:
    """For each 3D cell. Those within rounding of each other count once."""
    chunks = list(diagram.vertices())
    positions = np.concatenate([np.repeat(at, owners.shape[1], axis=0) for at, owners in chunks])
    cell = np.concatenate([owners.ravel() for _, owners in chunks])
    offsets = positions - diagram.points[cell]
    order = np.lexsort((offsets @ _SKEW_DIRECTION, cell))
    cell, offsets = cell[order], offsets[order]
    noise = ARITHMETIC_NOISE * np.linalg.norm(offsets[1:], axis=1) + blur_of(box)
    apart = np.linalg.norm(np.diff(offsets, axis=0), axis=1) > noise
    new = np.append(True, apart | (np.diff(cell) != 0))
    ends = np.cumsum(np.bincount(cell[new], minlength=len(diagram.volumes)))
    return np.split(np.clip(positions[order[new]], box.lower, box.upper), ends[:-1])
