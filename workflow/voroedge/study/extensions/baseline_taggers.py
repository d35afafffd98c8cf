"""Two older ideas for the comparison: Lloyd's relaxation, and the k nearest neighbours."""

import itertools

import numpy as np
from scipy.spatial import KDTree

from voroedge.core.array_types import Floats, Ints, Singles
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells, tessellate
from voroedge.voronoi.compiled.jit import kernel

LLOYD_STEPS = (1, 5)
NEIGHBORS = (32, 128)
_RAYS = 100


def lloyd_scores(points: Floats, cells: Cells, box: Box) -> dict[str, Floats]:
    """Each point's rsd after the points have moved to their cells' centroids a few times."""
    scores = {}
    for step in range(1, max(LLOYD_STEPS) + 1):
        points = centroids(points, cells, box)
        cells = tessellate(points, (box.lower, box.upper))
        if step in LLOYD_STEPS:
            scores[f"lloyd_{step}"] = cells.features()["rsd"].to_numpy()
    return scores


def centroids(points: Floats, cells: Cells, box: Box) -> Floats:
    """From how far each cell reaches along even rays, which is good to a few % of its size."""
    dimension, order = points.shape[1], np.arange(_RAYS) + 0.5
    height = 1 - 2 * order / _RAYS if dimension == 3 else 0 * order
    turn = order * np.pi * (3 - np.sqrt(5) if dimension == 3 else 2 / _RAYS)
    rays = np.array([np.cos(turn), np.sin(turn), height]) * np.sqrt(1 - height**2) ** [
        [1],
        [1],
        [0],
    ]
    rays, graph = rays[:dimension], cells.neighbors
    # A plane at the foot f of its perpendicular stops the ray u at 1 / (u . f / f^2).
    feet = (points[graph.indices] - np.repeat(points, np.diff(graph.indptr), axis=0)) / 2
    inverted = np.zeros((len(feet), 3), np.float32)
    inverted[:, :dimension] = feet / (feet**2).sum(axis=1, keepdims=True)
    nearness = np.zeros((len(points), _RAYS), np.float32)
    for axis, wall in itertools.product(range(dimension), (box.lower, box.upper)):
        with np.errstate(divide="ignore"):
            np.fmax(nearness, np.outer(1 / (wall - points)[:, axis], rays[axis]), out=nearness)
    padded = np.pad(rays, [(0, 3 - dimension), (0, 0)]).astype(np.float32)
    _nearest_planes(graph.indptr.astype(np.int64), inverted, padded, nearness)
    reach = 1 / nearness.astype(np.float64)
    cones = reach**dimension
    shift = dimension / (dimension + 1) * (cones * reach) @ rays.T / cones.sum(axis=1)[:, None]
    return np.asarray(points + shift)


@kernel
def _nearest_planes(starts: Ints, inverted: Singles, rays: Singles, nearness: Singles) -> None:
    for cell in range(len(nearness)):
        for face in range(starts[cell], starts[cell + 1]):
            x, y, z = inverted[face, 0], inverted[face, 1], inverted[face, 2]
            for ray in range(_RAYS):
                along = x * rays[0, ray] + y * rays[1, ray] + z * rays[2, ray]
                nearness[cell, ray] = max(nearness[cell, ray], along)


def gradient_scores(points: Floats, box: Box) -> dict[str, Floats]:
    """The mean offset of the k nearest points over their radius, which follows grad log density.

    The points are mirrored in the walls, which would otherwise look like edges.
    """
    images = points
    for axis in range(points.shape[1]):
        middle, flipped = (box.lower[axis] + box.upper[axis]) / 2, images.copy()
        wall = np.where(images[:, axis] < middle, box.lower[axis], box.upper[axis])
        flipped[:, axis] = 2 * wall - images[:, axis]
        images = np.vstack([images, flipped])
    distances, rows = KDTree(images).query(points, max(NEIGHBORS) + 1)
    return {
        f"knn_{k}": np.linalg.norm(images[rows[:, 1 : k + 1]].mean(axis=1) - points, axis=1)
        / distances[:, k]
        for k in NEIGHBORS
    }
