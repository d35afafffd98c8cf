"""The cells as a graph, and the two things done on it: averaging and taking slopes."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from voroedge.core.array_types import Bools, Floats, Ints, Singles
from voroedge.voronoi.compiled import memory
from voroedge.voronoi.compiled.jit import Call, instruction, kernel
from voroedge.voronoi.diagram import Diagram

LANES = 16
"""The columns of an array that is averaged: a row is one line of the processor's cache."""


@dataclass(frozen=True)
class Graph:
    """Cell i's neighbours are others[starts[i]:starts[i + 1]].

    directions (len(others), 3): unit vectors towards them; the third is zero in 2D.
    """

    starts: Ints
    others: Ints
    directions: Singles

    @classmethod
    def of(cls, diagram: Diagram) -> "Graph":
        points = np.zeros((len(diagram.points), 3))
        points[:, : diagram.points.shape[1]] = diagram.points
        entries = 2 * np.count_nonzero(diagram.solid)
        graph = cls(
            np.zeros(len(points) + 1, np.int64),
            np.empty(entries, np.uint32),
            np.empty((entries, 3), np.float32),
        )
        _link(diagram.pairs, diagram.solid, graph.starts, graph.others)
        _point(points, graph.starts, graph.others, graph.directions)
        return graph

    def rows(self) -> Singles:
        """Zeros, shape (cells, LANES), aligned with the cache."""
        return memory.zeros((len(self.starts) - 1, LANES), np.float32)

    def average(self, values: Singles, into: Singles) -> None:
        """Over each cell and its neighbours: k of these reach k rings."""
        _average(self.starts, self.others, values, into)

    def derivatives(self, field: Singles) -> tuple[Singles, Singles]:
        """Slope (cells, 3) and curvature (cells, 6: xx, yy, zz, xy, xz, yz), for each step."""
        slope, curvature = (np.empty((len(field), width), np.float32) for width in (3, 6))
        _slopes(self.starts, self.others, self.directions, np.ascontiguousarray(field), slope)
        _curvatures(self.starts, self.others, self.directions, slope, curvature)
        return slope, curvature


@instruction()
def _add_row(call: Call, total: Any, row: Any, values: Any, other: Any) -> None:
    """total[row] += values[other] in one instruction, which Numba does not find by itself."""
    (context, builder, kinds), lanes = call, ir.VectorType(ir.FloatType(), LANES)

    def address(array: Any, row: Any, at: int) -> Any:
        data = context.make_array(kinds[at])(context, builder, array).data
        row = context.cast(builder, row, kinds[at + 1], types.intp)
        start = builder.gep(data, [builder.mul(row, ir.IntType(64)(LANES))])
        return builder.bitcast(start, lanes.as_pointer())

    places = address(total, row, 0), address(values, other, 2)
    terms = [builder.load(place, align=4, typ=lanes) for place in places]
    builder.store(builder.fadd(*terms), places[0], align=4)


@kernel
def _link(pairs: Ints, solid: Bools, starts: Ints, others: Ints) -> None:
    for face in range(len(pairs)):
        if solid[face]:
            starts[pairs[face, 0]] += 1
            starts[pairs[face, 1]] += 1
    for cell in range(1, len(starts)):
        starts[cell] += starts[cell - 1]
    for face in range(len(pairs)):
        if solid[face]:
            for end in range(2):
                starts[pairs[face, end]] -= 1
                others[starts[pairs[face, end]]] = pairs[face, 1 - end]


@kernel
def _point(points: Floats, starts: Ints, others: Ints, directions: Singles) -> None:
    for cell in range(len(points)):
        for at in range(np.uint64(starts[cell]), np.uint64(starts[cell + 1])):
            x = points[others[at], 0] - points[cell, 0]
            y = points[others[at], 1] - points[cell, 1]
            z = points[others[at], 2] - points[cell, 2]
            scale = 1 / math.sqrt(x * x + y * y + z * z)
            directions[at, 0], directions[at, 1], directions[at, 2] = (
                x * scale,
                y * scale,
                z * scale,
            )


@kernel
def _average(starts: Ints, others: Ints, values: Singles, into: Singles) -> None:
    for cell in range(len(values)):
        for lane in range(LANES):
            into[cell, lane] = 0
        _add_row(into, cell, values, cell)
        for at in range(np.uint64(starts[cell]), np.uint64(starts[cell + 1])):
            _add_row(into, cell, values, others[at])
        share = np.float32(1 / (1 + starts[cell + 1] - starts[cell]))
        for lane in range(LANES):
            into[cell, lane] *= share


@kernel
def _slopes(starts: Ints, others: Ints, towards: Singles, field: Singles, slope: Singles) -> None:
    for cell in range(len(field)):
        x = y = z = np.float32(0)
        for at in range(np.uint64(starts[cell]), np.uint64(starts[cell + 1])):
            rise = field[others[at]] - field[cell]
            x, y, z = (
                x + rise * towards[at, 0],
                y + rise * towards[at, 1],
                z + rise * towards[at, 2],
            )
        share = 1 / max(1, starts[cell + 1] - starts[cell])
        slope[cell, 0], slope[cell, 1], slope[cell, 2] = x * share, y * share, z * share


@kernel
def _curvatures(starts: Ints, others: Ints, towards: Singles, slope: Singles, out: Singles) -> None:
    for cell in range(len(slope)):
        xx = yy = zz = xy = xz = yz = np.float32(0)
        for at in range(np.uint64(starts[cell]), np.uint64(starts[cell + 1])):
            x, y, z = towards[at, 0], towards[at, 1], towards[at, 2]
            u = slope[others[at], 0] - slope[cell, 0]
            v = slope[others[at], 1] - slope[cell, 1]
            w = slope[others[at], 2] - slope[cell, 2]
            xx, yy, zz = xx + u * x, yy + v * y, zz + w * z
            xy, xz, yz = xy + (u * y + v * x), xz + (u * z + w * x), yz + (v * z + w * y)
        share = 1 / max(1, starts[cell + 1] - starts[cell])
        out[cell, 0], out[cell, 1], out[cell, 2] = xx * share, yy * share, zz * share
        out[cell, 3], out[cell, 4], out[cell, 5] = xy * share / 2, xz * share / 2, yz * share / 2
