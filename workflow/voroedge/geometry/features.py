"""The per-cell variables that tag a boundary."""

import numpy as np
import pandas as pd

from voroedge.arrays import Ints
from voroedge.geometry.compiled.neighborhood import neighbor_moments
from voroedge.geometry.diagram import Diagram


def cell_features(diagram: Diagram, copies: Ints, unit: float) -> pd.DataFrame:
    """A row for each point; docs/method.md defines the columns.

    copies: how many points share each cell. unit: the diagram's unit of length.
    """
    dimension, cell = diagram.points.shape[1], diagram.cell_of_row
    shares = diagram.volumes / np.maximum(copies, 1)
    moments = neighbor_moments(shares, diagram.pairs, diagram.solid)
    count, mean, squares = moments.take(cell, axis=0).T
    share, whole, surface = shares[cell], diagram.volumes[cell], diagram.surfaces[cell]
    if dimension == 2:
        isoperimetric = 4 * np.pi * whole / surface**2
    else:
        isoperimetric = 6 * np.sqrt(np.pi) * whole / (surface * np.sqrt(surface))
    columns = {
        "volume": share * unit**dimension,
        "surface": surface * unit ** (dimension - 1),
        "n_neighbors": count.astype(np.int64),
        "isoperimetric": isoperimetric,
        "rsd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
        "relative_volume": share / mean,
        "on_wall": diagram.on_wall[cell],
    }
    return pd.DataFrame(columns, copy=False)
