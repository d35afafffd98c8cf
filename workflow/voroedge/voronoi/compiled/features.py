"""The per-cell variables that tag a boundary; docs/explanation/cells.md defines them."""

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.compiled.jit import kernel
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
    dimension, cell = diagram.points.shape[1], diagram.cell_of_row
    sums = np.zeros(len(copies), dtype=_SUMS)
    np.divide(diagram.volumes, np.maximum(copies, 1) if loads is None else loads, out=sums["share"])
    _sum_over_neighbors(sums, diagram.pairs, diagram.solid)
    count, mean = sums["count"], sums["mean"]
    # The volume of a ball with the same surface; NaN keeps the unused cells quiet.
    surfaces = np.where(copies > 0, diagram.surfaces, np.nan)
    ball = (
        surfaces**2 / (4 * np.pi) if dimension == 2 else surfaces * np.sqrt(surfaces / (36 * np.pi))
    )
    columns = {
        "volume": (sums["share"] * unit**dimension).take(cell),
        "surface": (surfaces * unit ** (dimension - 1)).take(cell),
        "n_neighbors": count.astype(np.int64).take(cell),
        "isoperimetric": (diagram.volumes / ball).take(cell),
        "rsd": (np.sqrt(sums["squares"] / np.where(count > 1, count - 1, np.nan)) / mean).take(
            cell
        ),
        "relative_volume": (sums["share"] / mean).take(cell),
        "on_wall": diagram.on_wall.take(cell),
    }
    return pd.DataFrame(columns, copy=False)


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
            first["squares"] += (second["share"] - first["mean"]) ** 2
            second["squares"] += (first["share"] - second["mean"]) ** 2
