"""Cells in exact fractions, by cutting the box with every bisector: slow, and beyond doubt."""

import math
from fractions import Fraction
from itertools import combinations, product

import numpy as np


def dot(a, b):
    return sum(x * y for x, y in zip(a, b, strict=True))


def minus(a, b):
    return tuple(x - y for x, y in zip(a, b, strict=True))


def cross(a, b):
    return tuple(a[i - 2] * b[i - 1] - a[i - 1] * b[i - 2] for i in range(3))


def cut(vertices, name, normal, limit):
    """`vertices` maps each to the planes through it; two share an edge if they share two planes."""
    heights = {vertex: dot(normal, vertex) - limit for vertex in vertices}
    kept = {v: vertices[v] | ({name} if h == 0 else set()) for v, h in heights.items() if h <= 0}
    for inner, outer in product(list(kept), [v for v in vertices if heights[v] > 0]):
        shared = vertices[inner] & vertices[outer]
        if heights[inner] < 0 and len(shared) >= 2:
            share = heights[inner] / (heights[inner] - heights[outer])
            crossing = tuple(a + share * (b - a) for a, b in zip(inner, outer, strict=True))
            kept[crossing] = shared | {name}
    return kept


def faces_of(site, others, lower, upper):
    """Yields each face's name, area, pyramid's volume and extent."""
    vertices = {
        minus([(lower, upper)[side][axis] for axis, side in enumerate(sides)], site): {
            ("wall", axis, side) for axis, side in enumerate(sides)
        }
        for sides in product((0, 1), repeat=3)
    }
    steps = {index: minus(other, site) for index, other in others.items()}
    for index, step in sorted(steps.items(), key=lambda item: dot(item[1], item[1])):
        vertices = cut(vertices, index, step, dot(step, step) / 2)
    for name in set().union(*vertices.values()):
        corners = [vertex for vertex, planes in vertices.items() if name in planes]
        area = volume = 0
        for a, b in combinations(corners[1:], 2):
            if len(vertices[a] & vertices[b]) >= 2:
                normal = cross(minus(a, corners[0]), minus(b, corners[0]))
                area += math.sqrt(dot(normal, normal)) / 2
                volume += abs(dot(normal, corners[0])) / 6
        if area:
            spokes = [minus(corner, corners[0]) for corner in corners]
            yield name, area, volume, max(math.sqrt(dot(spoke, spoke)) for spoke in spokes)


def rational_cells(points, lower, upper):
    """Volumes, surfaces, and the width of each face, by (cell, other cell or wall)."""
    flat = points.shape[1] == 2

    def exact(values, depth):
        return tuple(map(Fraction, [*map(float, values), depth][:3]))

    # In 2D the cells are prisms of height 1, whose sides' areas are the edges' lengths.
    sites, box = [exact(point, 0.5) for point in points], (exact(lower, 0), exact(upper, 1))
    volumes, surfaces, widths = np.zeros(len(sites)), np.zeros(len(sites)), {}
    for cell, site in enumerate(sites):
        others = {index: other for index, other in enumerate(sites) if index != cell}
        for name, area, volume, extent in faces_of(site, others, *box):
            volumes[cell] += volume
            if not (flat and isinstance(name, tuple) and name[1] == 2):
                surfaces[cell] += area
                widths[cell, name] = area if flat else area / extent
    return volumes, surfaces, widths
