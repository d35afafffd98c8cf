"""The fitted boundary on slices through the cells."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.plots import style
from voroedge.plots.boundary import Boundary
from voroedge.plots.tagged_cells import scored_cells, without_tails
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells


def fitted_boundary(
    cells: Cells,
    found: pd.DataFrame,
    points: Floats,
    box: Box,
    is_folded: bool,
    boundary: Boundary | None,
    tagger: str,
    figure: Figure | SubFigure,
) -> None:
    """`cells` are those of `points` over the box's spans; `found` has their score."""
    names, view = list(FOLDED_AXES if is_folded else AXES), view_of(points, box, boundary)
    within = points[points[:, 2] < boundary.ends[2]] if boundary else points
    if not ((within[:, 2] >= view.lower[2]) & (within[:, 2] <= view.upper[2])).any():
        within = points
    slices = scored_cells(figure, cells, found, within, names, view, box.spans, tagger)
    look = style.haloed(style.RED, "--", 1.0)
    if boundary:
        for ax, level in slices:
            ax.plot(*boundary.outline(level).T[:2], **look)
        handles = [Line2D([], [], **look, label="fitted boundary")]
        figure.legend(handles=handles, loc="outside upper center")


def view_of(points: Floats, box: Box, boundary: Boundary | None) -> Box:
    """Without long tails, but with the whole boundary."""
    view = without_tails(points, box)
    return Box(view.lower, np.clip(boundary.corner, view.upper, box.upper)) if boundary else view
