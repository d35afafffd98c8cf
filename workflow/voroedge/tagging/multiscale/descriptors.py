"""What the tagger sees of a cell: numbers that no shift, turn or change of unit alters."""

import math
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Ints, Singles
from voroedge.tagging.multiscale.graph import Graph
from voroedge.voronoi.cells import Cells
from voroedge.voronoi.compiled.jit import inlined, kernel

RINGS = (1, 2, 4, 8, 16)
_WIDEST = 24

# The columns that are averaged: the log volume and its square, four plain numbers, and the mean
# and the second moment of the directions to the neighbours.
_LOG, _SQUARE, _PLAIN, _LEAN, _SHAPE = 0, 1, 2, 6, 9
_OWN, _EACH_SCALE = 7, 17
COUNT = _OWN + _EACH_SCALE * len(RINGS)


def descriptors_of(cells: Cells, features: pd.DataFrame) -> Singles:
    """(COUNT, the diagram's cells), which `cell_of_row` leads to. features: as the cells give."""
    graph, dimension = Graph.of(cells._diagram), cells._dimension
    values, spare = _start(graph, cells._diagram.cell_of_row, features, dimension), graph.rows()
    out = np.empty((COUNT, len(values)), np.float32)
    out[:4] = values[:, _PLAIN:_LEAN].T
    out[4] = np.linalg.norm(values[:, _LEAN:_SHAPE], axis=1)
    out[5] = np.linalg.norm(values[:, _SHAPE:], axis=1)
    logs = [values[:, _LOG].copy()]
    finer = graph.derivatives(logs[0])
    for ring in range(1, _WIDEST + 1):
        graph.average(values, into=spare)
        values, spare = spare, values
        if ring in RINGS:
            at = _OWN + _EACH_SCALE * RINGS.index(ring)
            logs.append(values[:, _LOG].copy())
            here = graph.derivatives(logs[-1])
            _at_one_scale(values, *here, *finer, dimension, out[at : at + _EACH_SCALE - 1])
            finer = here
    out[_OWN - 1 :: _EACH_SCALE] = -np.diff([*logs, values[:, _LOG]], axis=0)
    return out


def _start(graph: Graph, cell_of_row: Ints, features: pd.DataFrame, dimension: int) -> Singles:
    log = np.log(features["volume"].to_numpy())
    log -= log.mean()
    plain = [
        np.log(np.fmax(features["rsd"].to_numpy(), 0) + 0.1),
        features["isoperimetric"].to_numpy(),
        features["on_wall"].to_numpy(),
        np.log1p(features["n_neighbors"].to_numpy()),
    ]
    values = graph.rows()
    values[cell_of_row, :_LEAN] = np.column_stack([log, log**2, *plain])
    _directions(graph.starts, graph.directions, dimension, values)
    return values


@kernel
def _directions(starts: Ints, towards: Singles, dimension: int, values: Singles) -> None:
    for cell in range(len(values)):
        count = starts[cell + 1] - starts[cell]
        for at in range(starts[cell], starts[cell + 1]):
            x, y, z = towards[at, 0], towards[at, 1], towards[at, 2]
            for lane, term in enumerate((x, y, z, x * x, y * y, z * z, x * y, x * z, y * z)):
                values[cell, _LEAN + lane] += term
        for lane in range(_LEAN, _SHAPE + 6):
            values[cell, lane] /= max(count, 1)
        for axis in range(dimension):
            values[cell, _SHAPE + axis] -= 1 / dimension


Vector = tuple[float, float, float]
Tensor = tuple[float, float, float, float, float, float]


@inlined
def _vector(rows: Singles, cell: int, at: int) -> Vector:
    return rows[cell, at], rows[cell, at + 1], rows[cell, at + 2]


@inlined
def _tensor(rows: Singles, cell: int, at: int) -> Tensor:
    return _vector(rows, cell, at) + _vector(rows, cell, at + 3)


@inlined
def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


@inlined
def _contract(a: Tensor, b: Tensor) -> float:
    return _dot(a[:3], b[:3]) + 2 * _dot(a[3:], b[3:])


@inlined
def _outer(a: Vector) -> Tensor:
    return a[0] * a[0], a[1] * a[1], a[2] * a[2], a[0] * a[1], a[0] * a[2], a[1] * a[2]


@inlined
def _without_trace(a: Tensor, dimension: int) -> Tensor:
    mean: Any = (a[0] + a[1] + a[2]) / np.float32(dimension)
    return (a[0] - mean, a[1] - mean, a[2] - mean * np.float32(dimension - 2)) + a[3:]  # noqa: RUF005


@inlined
def _determinant(a: Tensor) -> float:
    crossed = a[0] * a[5] ** 2 + a[1] * a[4] ** 2 + a[2] * a[3] ** 2
    return a[0] * a[1] * a[2] + 2 * a[3] * a[4] * a[5] - crossed


@kernel
def _at_one_scale(
    values: Singles,
    slopes: Singles,
    curvatures: Singles,
    finer_slopes: Singles,
    finer_curvatures: Singles,
    dimension: int,
    out: Singles,
) -> None:
    for cell in range(len(values)):
        slope, lean = _vector(slopes, cell, 0), _vector(values, cell, _LEAN)
        curvature, shape = _tensor(curvatures, cell, 0), _tensor(values, cell, _SHAPE)
        bend = _without_trace(curvature, dimension)
        steepness = math.sqrt(_dot(slope, slope)) + 1e-9
        bending = math.sqrt(_contract(bend, bend)) + 1e-9
        for lane in range(4):
            out[lane, cell] = values[cell, _PLAIN + lane]
        out[4, cell] = math.sqrt(max(values[cell, _SQUARE] - values[cell, _LOG] ** 2, 0))
        out[5, cell] = math.sqrt(_dot(lean, lean))
        out[6, cell] = math.sqrt(_contract(shape, shape))
        out[7, cell] = steepness
        out[8, cell] = bending
        out[9, cell] = curvature[0] + curvature[1] + curvature[2]
        out[10, cell] = _determinant(bend) / bending**2  # A sheet, or a thread.
        out[11, cell] = _contract(bend, _outer(slope)) / steepness**2
        out[12, cell] = _dot(lean, slope) / steepness
        out[13, cell] = _contract(shape, bend) / bending
        out[14, cell] = _dot(_vector(finer_slopes, cell, 0), slope) / steepness
        out[15, cell] = _contract(_tensor(finer_curvatures, cell, 0), bend) / bending
