"""Cells by another route: mirror the points in every wall, then take each cell's convex hull."""

import numpy as np
from scipy.spatial import ConvexHull, Voronoi


def mirrored_cells(points, lower, upper):
    """Volumes, surfaces, on_wall, the set of neighbouring pairs, and each cell's vertices."""
    count, dimension = points.shape
    images = [points]
    for axis in range(dimension):
        for wall in lower[axis], upper[axis]:
            images.append(points.copy())
            images[-1][:, axis] = 2 * wall - points[:, axis]
    diagram = Voronoi(np.vstack(images))
    vertices = [diagram.vertices[diagram.regions[i]] for i in diagram.point_region[:count]]
    hulls = [ConvexHull(corners) for corners in vertices]
    ridges = np.sort(diagram.ridge_points, axis=1)
    own_image = (ridges[:, 0] < count) & (ridges[:, 1] % count == ridges[:, 0])
    return {
        "volumes": np.array([hull.volume for hull in hulls]),
        "surfaces": np.array([hull.area for hull in hulls]),
        "on_wall": np.isin(np.arange(count), ridges[own_image, 0]),
        "pairs": set(map(tuple, ridges[ridges[:, 1] < count].tolist())),
        "vertices": vertices,
    }


def neighbor_pairs(cells):
    return {(int(i), int(j)) for i, j in zip(*cells.neighbors.nonzero(), strict=True) if i < j}


def polygon_area(corners):
    """Positive for an anticlockwise polygon."""
    x, y = (corners - corners[0]).T
    return (x @ np.roll(y, -1) - y @ np.roll(x, -1)) / 2
