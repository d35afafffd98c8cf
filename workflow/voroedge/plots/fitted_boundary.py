"""The fitted boundary among the cells, with their scores."""

from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from voroedge.core.array_types import Floats
from voroedge.inputs.points.points import Points
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, fold
from voroedge.plots import style
from voroedge.plots.scene import Boundary, Scene, without_tails
from voroedge.plots.tagged_cells import deciles, scored_cells
from voroedge.questions.masses.result import Fit
from voroedge.questions.masses.verdict import Finding
from voroedge.tagging.signal.boundary import FALSE_ALARMS, Scores
from voroedge.tagging.taggers import SIGNAL, scores
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import tessellate

_FEWEST, _MOST = 50, 50_000


def fitted_scene(data: Points, has_box: bool, finding: Finding, result: Fit) -> Scene:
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
    view = without_tails(points, box)
    if boundary:  # It is shown whole.
        view = Box(view.lower, np.clip(boundary.corner, view.upper, box.upper))
    return Scene(
        title=f"Mass fit of {data.source}",
        text=result.message,
        points=points,
        cells=cells,
        names=list(FOLDED_AXES if result.folded else AXES),
        view=view,
        units=box.spans,
        score=score,
        is_marked=is_marked,
        tagger=tagger,
        boundary=boundary,
    )


def fitted_boundary(figure: Figure | SubFigure, scene: Scene) -> None:
    """On slices through the points within it, with no cell marked."""
    points, view, boundary = scene.points, scene.view, scene.boundary
    within = points[points[:, 2] < boundary.ends[2]] if boundary else points
    is_shown = (within[:, 2] >= view.lower[2]) & (within[:, 2] <= view.upper[2])
    levels = deciles(within if is_shown.any() else points, view)
    axes = scored_cells(figure, replace(scene, is_marked=np.zeros(len(points), bool)), levels)
    look = style.haloed(style.RED, "--", 1.0)
    if boundary:
        for ax, level in zip(axes, levels, strict=True):
            ax.plot(*boundary.outline(level).T[:2], **look)
        handles = [Line2D([], [], **look, label="fitted boundary")]
        figure.legend(handles=handles, loc="outside upper center")


def _of_events(data: Points, has_box: bool, boundary: Boundary | None) -> tuple[Floats, Box]:
    """The folded rows that may be signal, and a box round the boundary or the bulk of them."""
    rows = data.values if data.axes.is_folded else fold(data.values)
    is_same = data.flavors[:, 0] == data.flavors[:, 1]
    rows = rows[is_same] if is_same.sum() >= _FEWEST else rows
    boxes = [data.box] if has_box and data.axes.is_folded else []
    boxes += [Box(np.zeros(3), boundary.corner)] if boundary else []
    boxes = [box for box in boxes if box.contains(rows).sum() >= _FEWEST]
    return rows[:_MOST], boxes[0] if boxes else Box(np.zeros(3), np.quantile(rows, 0.9, axis=0))
