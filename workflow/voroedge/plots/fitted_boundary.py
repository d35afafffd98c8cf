"""The picture of `voroedge fit`: the fitted boundary on slices through the cells."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far, outline_at_ll
from voroedge.plots import style
from voroedge.plots.tagged_cells import scored_cells, without_tails
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells


def fitted_boundary(
    cells: Cells,
    found: pd.DataFrame,
    points: Floats,
    box: Box,
    is_folded: bool,
    masses: list[float] | None,
    title: str,
) -> Figure:
    """`cells` are those of `points` over the box's spans; `found` has their score."""
    names, view = list(FOLDED_AXES if is_folded else AXES), without_tails(points, box)
    cascade = Cascade(*masses) if masses else None
    within = points[points[:, 2] < cascade.endpoints[1 if is_folded else 2]] if cascade else points
    if not ((within[:, 2] >= view.lower[2]) & (within[:, 2] <= view.upper[2])).any():
        within = points
    figure, slices = scored_cells(cells, found, within, names, view, box.spans, "multiscale")
    look = style.haloed(style.RED, "--", 1.0)
    if cascade:
        for ax, level in slices:
            outline = (
                fold(outline_at_ll(cascade, level)) if is_folded else outline_at_far(cascade, level)
            )
            ax.plot(*outline.T[:2], **look)
    handles = [Line2D([], [], **look, label="fitted boundary" if cascade else "no boundary")]
    figure.legend(handles=handles, loc="outside upper center", title=title)
    return figure
