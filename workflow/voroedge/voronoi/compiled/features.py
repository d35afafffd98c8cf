"""The per-cell variables that tag a boundary; docs/explanation/cells.md defines them."""

import math

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.compiled import memory
from voroedge.voronoi.compiled.jit import kernel
from voroedge.voronoi.compiled.threads import even_parts, threads_for_each
from voroedge.voronoi.compiled.vectors import Structs
from voroedge.voronoi.diagram import Diagram

# A cell's volume for each of its points; its neighbours' number, mean and squared deviations.
_SUMS = np.dtype([(name, "f8") for name in ("share", "count", "mean", "squares")], align=True)


def cell_features(
    diagram: Diagram, copies: Ints, unit: float, loads: Floats | None = None
) -> pd.DataFrame:
    """A row for each point. copies: the points in each cell. unit: the diagram's unit of length.

    loads: what each cell's volume is shared among, if not its points: their weights.
    """
    dimension, cell = diagram.points.shape[1], diagram.cell_of_row.astype(np.int64, copy=False)
    sums = memory.zeros((len(copies),), _SUMS)
    np.divide(diagram.volumes, np.maximum(copies, 1) if loads is None else loads, out=sums["share"])
    _sum_over_neighbors(sums, diagram.pairs, diagram.solid)
    sizes = np.ascontiguousarray(diagram.volumes), np.ascontiguousarray(diagram.surfaces)
    floats, counts = memory.empty((5, len(cell))), np.empty(len(cell), dtype=np.int64)
    units = float(unit**dimension), float(unit ** (dimension - 1))

    def fill(rows: slice) -> None:
        _fill_rows(sums, sizes, cell, (rows.start, rows.stop), dimension, units, floats, counts)

    with threads_for_each(diagram.threads) as each:
        each(fill, even_parts(0, len(cell), diagram.threads))
    volume, surface, isoperimetric, rsd, relative_volume = floats
    columns = {
        "volume": volume,
        "surface": surface,
        "n_neighbors": counts,
        "isoperimetric": isoperimetric,
        "rsd": rsd,
        "relative_volume": relative_volume,
        "on_wall": diagram.on_wall.take(cell),
    }
    return pd.DataFrame(columns, copy=False)


@kernel
def _fill_rows(
    sums: Structs,
    sizes: tuple[Floats, Floats],
    cell_of_row: Ints,
    rows: tuple[int, int],
    dimension: int,
    units: tuple[float, float],
    floats: Floats,
    counts: Ints,
) -> None:
    for row in range(rows[0], rows[1]):
        cell = cell_of_row[row]
        own, surface = sums[cell], sizes[1][cell]
        count, mean = own["count"], own["mean"]
        # The volume of a ball with the same surface.
        if dimension == 2:
            ball = surface * surface / (4 * math.pi)
        else:
            ball = surface * math.sqrt(surface / (36 * math.pi))
        floats[0, row], floats[1, row] = own["share"] * units[0], surface * units[1]
        floats[2, row], counts[row] = sizes[0][cell] / ball, count
        floats[3, row] = math.sqrt(own["squares"] / (count - 1)) / mean if count > 1 else math.nan
        floats[4, row] = own["share"] / mean


@kernel
def _sum_over_neighbors(sums: Structs, pairs: Ints, solid: Bools) -> None:
    for face in range(len(pairs)):
        if solid[face]:
            first, second = sums[pairs[face, 0]], sums[pairs[face, 1]]
            first["count"] += 1
            first["mean"] += second["share"]
            second["count"] += 1
            second["mean"] += first["share"]
    for cell in sums:
        cell["mean"] /= cell["count"]
    for face in range(len(pairs)):
        if solid[face]:
            first, second = sums[pairs[face, 0]], sums[pairs[face, 1]]
            one, other = second["share"] - first["mean"], first["share"] - second["mean"]
            first["squares"] += one * one
            second["squares"] += other * other
