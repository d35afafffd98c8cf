"""The reference engine: Qhull's Voronoi diagram, cut down to the box with numpy."""

import warnings
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
from scipy.spatial import KDTree, QhullError, Voronoi

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.voronoi.box import Box
from voroedge.voronoi.diagram import (
    ARITHMETIC_NOISE,
    CROWDING,
    MOST_BLUR,
    NARROW,
    TWIN,
    Diagram,
    Vertices,
    blur_of,
)
from voroedge.voronoi.reference.faces import WALL, Faces

_RESOLUTION = 1e-6
_RIVALS = 8


def diagram(points: Floats, box: Box) -> Diagram:
    distinct, cell_of_row = np.unique(points, axis=0, return_inverse=True)
    # Qhull loses precision far from the origin.
    centre = box.lower + box.spans / 2
    centred, centred_box = distinct - centre, Box(box.lower - centre, box.upper - centre)
    faces = _clipped(_closed_faces(centred, centred_box), centred_box)

    first, second = faces.owners.T
    wall = second == WALL

    def summed(values: Any) -> Floats:
        total = np.bincount(first, values, len(distinct))
        return np.asarray(total + np.bincount(second[~wall], values[~wall], len(distinct)))

    sizes = faces.sizes()
    spacing = np.linalg.norm(centred[first] - centred[second], axis=1)
    heights = spacing / 2
    heights[wall] = _wall_distances(faces.select(wall), centred)
    blur = np.minimum(blur_of(box), np.where(wall, np.inf, MOST_BLUR * spacing))
    solid = _solid(faces, sizes, centred, blur)
    if close := int((spacing[~wall] < _RESOLUTION).sum()):
        warnings.warn(
            f"{close} pairs of points are within about {_RESOLUTION:g} of the box's size, where "
            "Qhull loses digits; the default engine does not",
            stacklevel=3,
        )
    return Diagram(
        points=distinct,
        cell_of_row=cell_of_row.ravel(),
        volumes=summed(sizes * heights) / points.shape[1],
        surfaces=summed(sizes),
        on_wall=summed(solid & wall) > 0,
        pairs=faces.owners[~wall].astype(np.uint32),
        solid=solid[~wall],
        vertices=partial(_vertices, faces, centre),
    )


def _closed_faces(points: Floats, box: Box) -> Faces:
    try:
        voronoi = Voronoi(np.vstack([points, box.guards()]))
    except QhullError as error:
        raise InputError(f"Qhull refused the points: {str(error).splitlines()[0]}") from error
    ridges = voronoi.ridge_vertices
    lengths = np.fromiter(map(len, ridges), dtype=np.int64, count=len(ridges))
    corners = voronoi.vertices[np.fromiter(chain.from_iterable(ridges), dtype=np.int64)]
    owners = np.sort(voronoi.ridge_points, axis=1).astype(np.int64)
    owners[owners >= len(points)] = WALL
    return Faces(corners, lengths, owners).select(owners[:, 0] != WALL)


def _clipped(faces: Faces, box: Box) -> Faces:
    beyond = (faces.corners <= box.lower) | (faces.corners >= box.upper)
    sticks_out = faces.any_corner(np.asarray(beyond.any(axis=1)))
    outer = faces.select(sticks_out)
    for axis, (lower, upper) in enumerate(zip(box.lower, box.upper, strict=True)):
        outer = Faces.join(*outer.cut(axis, lower, keep_below=False))
        outer = Faces.join(*outer.cut(axis, upper, keep_below=True))
    return Faces.join(faces.select(~sticks_out), outer)


def _wall_distances(walls: Faces, points: Floats) -> Floats:
    """How far each wall face is from its cell's point, along the axis in which it is flat."""
    top = np.maximum.reduceat(walls.corners, walls.starts)
    axis = (top - np.minimum.reduceat(walls.corners, walls.starts)).argmin(axis=1)
    return np.asarray(np.abs(top - points[walls.owners[:, 0]])[np.arange(len(axis)), axis])


def _solid(faces: Faces, sizes: Floats, points: Floats, blur: Floats) -> Bools:
    first = faces.corners[faces.starts]
    spokes = np.linalg.norm(faces.corners - first[faces.face_of_corner], axis=1)
    longest = np.maximum.reduceat(spokes, faces.starts)
    reach = np.hypot(np.linalg.norm(first - points[faces.owners[:, 0]], axis=1), longest)
    breadth = longest ** (points.shape[1] - 2)
    solid = sizes > np.hypot(ARITHMETIC_NOISE * reach, blur) * breadth
    narrow = solid & (sizes < NARROW * reach * breadth) & (faces.owners[:, 1] != WALL)
    if narrow.any():
        solid[narrow] = ~_crowded(faces.select(narrow), points, blur[narrow])
    return np.asarray(solid)


def _crowded(faces: Faces, points: Floats, blur: Floats) -> Bools:
    middles = np.add.reduceat(faces.corners, faces.starts) / faces.lengths[:, None]
    owners = points[faces.owners]
    own = np.linalg.norm(middles - owners[:, 0], axis=1)[:, None]
    distances, nearest = KDTree(points).query(middles, k=min(len(points), _RIVALS))
    apart = np.linalg.norm(points[nearest][:, :, None] - owners[:, None], axis=3).min(axis=2)
    crowding = (apart >= TWIN * own) & (distances - own < CROWDING * own + blur[:, None])
    return np.asarray(crowding.any(axis=1))


def _vertices(faces: Faces, centre: Floats) -> Iterator[Vertices]:
    owners = np.where(faces.owners == WALL, faces.owners[:, :1], faces.owners)
    yield faces.corners + centre, owners[faces.face_of_corner]
