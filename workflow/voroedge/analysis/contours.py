"""The exclusion contours of a plane: where a limit equals the signal's cross section."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation

from voroedge.core.array_types import Floats

_NO_LIMIT = 100  # Times the cross section, for a point of which nothing can be said.


def log_strengths(plane: pd.DataFrame, column: str) -> Floats:
    """Below 0 a point is excluded. It is nearly linear in the masses, and so is interpolated."""
    return np.asarray(np.log((plane[column] / plane["cross_section"]).fillna(_NO_LIMIT)), float)


def mesh_of(plane: pd.DataFrame) -> Triangulation | None:
    """None if the points lie on a line."""
    points = plane[["x", "y"]].to_numpy(float)
    return Triangulation(*points.T) if np.linalg.matrix_rank(points - points[0]) == 2 else None


def contour(plane: pd.DataFrame, column: str) -> list[Floats]:
    """Its pieces, each (n, 2); none if all the points lie on one side."""
    values, mesh = log_strengths(plane, column), mesh_of(plane)
    if mesh is None or not values.min() < 0 < values.max():
        return []
    lines = Figure().add_subplot().tricontour(mesh, values, [0])
    return [np.asarray(piece) for piece in lines.allsegs[0] if len(piece)]
