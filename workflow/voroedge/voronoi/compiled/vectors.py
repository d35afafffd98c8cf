"""Vectors as tuples, which stay in registers, and the array that holds the points."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from voroedge.core.array_types import Floats
from voroedge.voronoi.compiled.formulas import formula
from voroedge.voronoi.compiled.jit import inlined

Vector = tuple[float, float, float]
Structs = NDArray[Any]

# `label` and `sides` serve the insertion, in the cache line that it reads anyway.
SITE = np.dtype(
    [("x", "f8"), ("y", "f8"), ("z", "f8"), ("label", "u4"), ("sides", "u4")], align=True
)


def as_sites(points: Floats) -> Structs:
    table = np.zeros((len(points), 4))
    for axis, column in enumerate(points.T):  # Quicker than short rows.
        table[:, axis] = column
    return table.view(SITE).ravel()


def coordinates(sites: Structs) -> Floats:
    """A view of shape (n, 3)."""
    return sites.view(np.float64).reshape(-1, 4)[:, :3]


def as_vector(values: Floats) -> Vector:
    x, y, z = [*map(float, values), 0.0][:3]
    return x, y, z


@inlined
def position(sites: Structs, index: Any) -> Vector:
    site = sites[np.uint32(index)]
    return site["x"], site["y"], site["z"]


@formula
def plus(a: Vector, b: Vector) -> Vector:
    return a[0] + b[0], a[1] + b[1], a[2] + b[2]


@formula
def minus(a: Vector, b: Vector) -> Vector:
    return a[0] - b[0], a[1] - b[1], a[2] - b[2]


@formula
def times(factor: float, a: Vector) -> Vector:
    return factor * a[0], factor * a[1], factor * a[2]


@formula
def dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@formula
def cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
