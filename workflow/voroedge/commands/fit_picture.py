"""What the fit's picture shows: the fitted model, and the boundary among the cells' scores."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.commands.arguments import is_page
from voroedge.core.array_types import Floats
from voroedge.core.files import FileName
from voroedge.inputs.points.points import Points
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, fold
from voroedge.plots.boundary import Boundary
from voroedge.plots.fit_summary import fit_summary
from voroedge.plots.fitted_boundary import fitted_boundary, view_of
from voroedge.plots.saving import save_figure
from voroedge.questions.masses.result import Fit
from voroedge.questions.masses.verdict import Finding
from voroedge.tagging.signal.boundary import FALSE_ALARMS, Scores
from voroedge.tagging.taggers import SIGNAL, scores
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import tessellate

_FEWEST, _MOST = 50, 50_000


def save_picture(
    paths: Sequence[FileName], data: Points, has_box: bool, finding: Finding, result: Fit
) -> None:
    of_events = result.method == "events"
    best = finding.solutions[0] if result.profile else None
    boundary = Boundary(best.topology, best.best, result.folded) if best else None
    points, box = _of_events(data, has_box, boundary) if of_events else (data.values, data.box)
    points = np.unique(points[box.contains(points)], axis=0)
    corner = box.lower / box.spans
    cells = tessellate(corner + box.to_unit_cube(points), (corner, corner + 1))
    if result.p_value <= FALSE_ALARMS and (excess := finding.excess()):
        found = Scores.of(excess, points, np.ones(len(points)), cells.volumes, box, box.spans)
        tagger, score, is_marked = SIGNAL, found.score, found.tags()
    else:
        tagger = "blurred" if of_events else "multiscale"
        score, is_marked = scores(tagger, cells, cells.features(), None)
    for path in filter(is_page, paths):
        from voroedge.plots.page import Scene, save_page

        scene = Scene(
            title=f"Mass fit of {data.source}",
            text=result.message,
            points=points,
            names=list(FOLDED_AXES if result.folded else AXES),
            view=view_of(points, box, boundary),
            units=box.spans,
            score=score,
            is_marked=is_marked,
            tagger=tagger,
            boundary=boundary,
        )
        save_page(scene, Path(path))
    pictures = [Path(path) for path in paths if not is_page(path)]
    if not pictures:
        return
    table = pd.DataFrame({"score": score, "tagged": False})
    shown = cells, table, points, box, result.folded, boundary, tagger
    # Without a signal the cells would show only the background's slopes.
    slices = partial(fitted_boundary, *shown) if result.p_value <= FALSE_ALARMS else None
    save_figure(lambda: fit_summary(result, slices), *pictures)


def _of_events(data: Points, has_box: bool, boundary: Boundary | None) -> tuple[Floats, Box]:
    """The folded rows that may be signal, and a box round the boundary or the bulk of them."""
    rows = data.values if data.axes.is_folded else fold(data.values)
    is_same = data.flavors[:, 0] == data.flavors[:, 1]
    rows = rows[is_same] if is_same.sum() >= _FEWEST else rows
    boxes = [data.box] if has_box and data.axes.is_folded else []
    boxes += [Box(np.zeros(3), boundary.corner)] if boundary else []
    boxes = [box for box in boxes if box.contains(rows).sum() >= _FEWEST]
    return rows[:_MOST], boxes[0] if boxes else Box(np.zeros(3), np.quantile(rows, 0.9, axis=0))
