"""The fitted boundary on slices through the cells."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from voroedge.core.array_types import Floats
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far, outline_at_ll
from voroedge.plots import style
from voroedge.plots.tagged_cells import scored_cells, without_tails
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells

_MARGIN = 1.3


def fitted_boundary(
    cells: Cells,
    found: pd.DataFrame,
    points: Floats,
    box: Box,
    is_folded: bool,
    masses: list[float] | None,
    tagger: str,
    figure: Figure | SubFigure,
) -> None:
    """`cells` are those of `points` over the box's spans; `found` has their score."""
    names, cascade = list(FOLDED_AXES if is_folded else AXES), Cascade(*masses) if masses else None
    view = view_of(points, box, cascade, is_folded)
    within = points[points[:, 2] < cascade.endpoints[1 if is_folded else 2]] if cascade else points
    if not ((within[:, 2] >= view.lower[2]) & (within[:, 2] <= view.upper[2])).any():
        within = points
    slices = scored_cells(figure, cells, found, within, names, view, box.spans, tagger)
    look = style.haloed(style.RED, "--", 1.0)
    if cascade:
        for ax, level in slices:
            outline = (
                fold(outline_at_ll(cascade, level)) if is_folded else outline_at_far(cascade, level)
            )
            ax.plot(*outline.T[:2], **look)
        handles = [Line2D([], [], **look, label="fitted boundary")]
        figure.legend(handles=handles, loc="outside upper center")


def view_of(points: Floats, box: Box, cascade: Cascade | None, is_folded: bool) -> Box:
    """Without long tails, but with the whole boundary."""
    view = without_tails(points, box)
    if cascade is None:
        return view
    near, ll, far = _MARGIN * cascade.endpoints
    reach = [min(near, far), max(near, far), ll] if is_folded else [near, ll, far]
    return Box(view.lower, np.clip(reach, view.upper, box.upper))
