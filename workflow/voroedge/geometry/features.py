"""The per-cell variables that tag a boundary."""

import numpy as np
import pandas as pd
from scipy import sparse

from voroedge.arrays import Floats


def cell_features(
    volumes: Floats, surfaces: Floats, neighbors: sparse.csr_array, dimension: int
) -> pd.DataFrame:
    """One row for each cell; docs/method.md defines the columns."""
    count = np.diff(neighbors.indptr).astype(np.int64)
    cell = np.repeat(np.arange(len(volumes)), count)
    around = volumes[neighbors.indices]
    mean = np.bincount(cell, around, len(volumes)) / np.where(count > 0, count, np.nan)
    squares = np.bincount(cell, (around / mean[cell] - 1) ** 2, len(volumes))
    if dimension == 2:
        isoperimetric = 4 * np.pi * volumes / surfaces**2
    else:
        isoperimetric = 6 * np.sqrt(np.pi) * volumes / surfaces**1.5
    return pd.DataFrame(
        {
            "volume": volumes,
            "surface": surfaces,
            "n_neighbors": count,
            "isoperimetric": isoperimetric,
            "rsd": np.sqrt(squares / np.where(count > 1, count - 1, np.nan)),
            "relative_volume": volumes / mean,
        }
    )
