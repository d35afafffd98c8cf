"""Coarse Voronoi regions: each point belongs to the nearest of some centres."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy.spatial import KDTree

from voroedge.core.array_types import Floats, Ints

_NEIGHBOURS, _CHUNK = 64, 20_000


def region_of(points: Floats, centres: Floats) -> Ints:
    return np.asarray(KDTree(centres).query(points)[1])


def region_sums(region: Ints, columns: Iterable[Floats], count: int = 0) -> Floats:
    """(regions, columns). count: of the regions, if the last may be empty."""
    return np.column_stack([np.bincount(region, one, count) for one in columns]) * 1.0


def relaxed(centres: Floats, points: Floats, steps: int) -> Floats:
    """By Lloyd's steps, which even the regions' contents out. An empty region is dropped."""
    for _ in range(steps):
        _, region = np.unique(region_of(points, centres), return_inverse=True)
        centres = region_sums(region, points.T) / np.bincount(region)[:, None]
    return centres


def nearest(points: Floats, others: Floats, count: int) -> Ints:
    """(n, count): the nearest of the others, in that order."""
    return np.asarray(KDTree(others).query(points, np.arange(count) + 1)[1])


def nearby(points: Floats, others: Floats) -> Iterator[Ints]:
    """For one chunk of the points after another: up to 64 of the others, roughly the nearest."""
    tree, places = KDTree(others), np.arange(min(_NEIGHBOURS, len(others))) + 1
    for chunk in np.array_split(points, 1 + len(points) // _CHUNK):
        yield tree.query(chunk, places, eps=1)[1]
