"""Two older ideas for the comparison: Lloyd's relaxation, and the k nearest neighbours."""

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.tagging.multiscale.graph import Graph
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells, tessellate
from voroedge.voronoi.compiled.extremes import greater
from voroedge.voronoi.compiled.jit import kernel, summing
from voroedge.voronoi.compiled.ordering import insertion_order
from voroedge.voronoi.compiled.vectors import Vector, dot, minus, times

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
    # In the diagram's order, where neighbours lie near each other in memory.
    diagram = cells._diagram
    graph, padded = Graph.of(diagram), np.zeros((len(diagram.points), 3))
    padded[diagram.cell_of_row, :dimension] = points
    walls, shifts = np.array([box.lower, box.upper], dtype=float), np.empty_like(padded)
    scratch = rays.astype(np.float32), np.empty(_RAYS, np.float32)
    partners = graph.starts, graph.others
    _shifts(padded, partners, walls, diagram.on_wall, rays, scratch, dimension, shifts)
    return np.asarray(points + shifts[diagram.cell_of_row, :dimension])


@summing
def _shift(rays: Floats, nearness: Singles, dimension: int) -> Vector:
    x = y = z = total = 0.0
    for ray in range(_RAYS):
        reach = 1 / np.float64(nearness[ray])
        cone = reach * reach * (reach if dimension == 3 else 1.0)
        moment, total = cone * reach, total + cone
        x, y, z = x + moment * rays[0, ray], y + moment * rays[1, ray], z + moment * rays[2, ray]
    return times(dimension / (dimension + 1) / total, (x, y, z))


@kernel
def _shifts(
    points: Floats,
    partners: tuple[Ints, Ints],
    walls: Floats,
    on_wall: Bools,
    rays: Floats,
    scratch: tuple[Singles, Singles],
    dimension: int,
    shifts: Floats,
) -> None:
    (starts, others), (short, nearness) = partners, scratch
    for cell in range(len(points)):
        for ray in range(_RAYS):
            nearness[ray] = 0
        for axis in range(dimension if on_wall[cell] else 0):
            for side in range(2):
                inverse = 1 / (walls[side, axis] - points[cell, axis])
                for ray in range(_RAYS):
                    nearness[ray] = greater(nearness[ray], np.float32(inverse * rays[axis, ray]))
        own = points[cell, 0], points[cell, 1], points[cell, 2]
        for face in range(starts[cell], starts[cell + 1]):
            other = others[face]
            foot = times(0.5, minus((points[other, 0], points[other, 1], points[other, 2]), own))
            # A plane at the foot f of its perpendicular stops the ray u at 1 / (u . f / f^2).
            size = dot(foot, foot)
            x, y = np.float32(foot[0] / size), np.float32(foot[1] / size)
            z = np.float32(foot[2] / size)
            for ray in range(_RAYS):
                along = x * short[0, ray] + y * short[1, ray] + z * short[2, ray]
                nearness[ray] = greater(nearness[ray], along)
        shifts[cell, 0], shifts[cell, 1], shifts[cell, 2] = _shift(rays, nearness, dimension)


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
    # Along a curve, so that each search finds the last one's points in the cache.
    order = insertion_order(np.ascontiguousarray(points), in_rounds=False)
    tree = KDTree(images, leafsize=48, balanced_tree=False, compact_nodes=False)
    distances, rows = tree.query(points[order], max(NEIGHBORS) + 1)
    scores: dict[str, Floats] = {f"knn_{k}": np.empty(len(points)) for k in NEIGHBORS}
    for k, score in zip(NEIGHBORS, scores.values(), strict=True):
        nearest, starts = rows[:, 1 : k + 1].ravel(), k * np.arange(len(points) + 1)
        shape = len(points), len(images)
        means = csr_array((np.ones(len(nearest)), nearest, starts), shape) @ images / k
        score[order] = np.linalg.norm(means - points[order], axis=1) / distances[:, k]
    return scores
