"""The picture of `voroedge fit`: the data against the model, the profile, and the boundary."""

from dataclasses import replace

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure, SubFigure
from matplotlib.lines import Line2D

from voroedge.core.array_types import Floats
from voroedge.inputs.points.points import Points
from voroedge.kinematics.cascade import AXES, FOLDED_AXES, fold
from voroedge.kinematics.topologies.steps import Steps
from voroedge.kinematics.topologies.two_body import TWO_BODY
from voroedge.plots import style
from voroedge.plots.scene import Boundary, Scene, without_tails
from voroedge.plots.tagged_cells import deciles, scored_cells
from voroedge.questions.comparison import Comparison
from voroedge.questions.masses.result import SYMBOLS, UNDECIDED, Fit, errors_in_latex, with_errors
from voroedge.questions.masses.verdict import Finding
from voroedge.questions.panel import draw_profile, draw_with_ratio
from voroedge.stats.profile import Profile
from voroedge.tagging.signal.boundary import FALSE_ALARMS, Scores
from voroedge.tagging.taggers import SIGNAL, scores
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import tessellate

_WIDTH, _ROW, _SLICES, _MARGIN = 10, 3.0, 6.6, 0.5
_FEWEST, _MOST = 50, 50_000


def fit_summary(found: Fit, scene: Scene | None) -> Figure:
    # Without a signal the cells would show only the background's slopes.
    has_slices = bool(scene and found.p_value <= FALSE_ALARMS)
    comparisons = [Comparison.from_numbers(*one) for one in found.histograms.items()]
    profile = found.profile.get("m1")
    rows = (len(comparisons) + bool(profile)) // 3 + 1
    heights = [rows * _ROW, *[_SLICES] * has_slices]
    figure = style.blank(_WIDTH, sum(heights) + _MARGIN)
    figure.suptitle(_title(found), fontsize=12)
    style.footnote(figure, found.message.split("; but ")[bool(found.intervals) :], 190)
    halves = figure.add_gridspec(len(heights), height_ratios=heights)
    above = figure.add_subfigure(halves[0])
    grid = above.add_gridspec(2 * rows, 3, height_ratios=[3, 1] * rows)
    cells = ((2 * row, column) for row in range(rows) for column in range(3))
    entries: dict[str, Artist] = {}
    for comparison, (row, column) in zip(comparisons, cells, strict=False):
        counts = above.add_subplot(grid[row, column])
        draw_with_ratio(counts, above.add_subplot(grid[row + 1, column]), comparison, "fit")
        entries |= dict(zip(*counts.get_legend_handles_labels()[::-1], strict=True))
    if profile:
        row, column = next(cells)
        draw_profile(above.add_subplot(grid[row : row + 2, column]), profile)
    row, column = next(cells)
    key = above.add_subplot(grid[row : row + 2, column])
    key.set_axis_off()
    names = sorted(entries, key=lambda name: (name != "data", "cascade" not in name))
    key.legend(map(entries.__getitem__, names), names, loc="center", fontsize=10, handlelength=1.5)
    if scene and has_slices:
        fitted_boundary(figure.add_subfigure(halves[1]), scene)
    return figure


def _title(found: Fit) -> str:
    masses = [
        f"${SYMBOLS[name]} = {errors_in_latex(with_errors(one))}$"
        for name, one in (found.intervals or {}).items()
        if one and one["value"] is not None and "minus" not in name
    ]
    decay = f"{found.topology.replace('_', '-').capitalize()} decay"
    decay = {UNDECIDED: "Decay undecided", "stated": "Masses"}.get(found.topology, decay)
    return f"{decay}: {', '.join(masses)} GeV" if masses else "No masses are measured"


def fitted_scene(data: Points, has_box: bool, finding: Finding, result: Fit) -> Scene:
    of_events = result.method == "events"
    boundary = _boundary(finding.solutions[0], result.folded) if result.profile else None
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


def _boundary(best: Profile, is_folded: bool) -> Boundary:
    if isinstance(own := best.topology, Steps):
        return Boundary(
            own.of_pair, own.of_pair.coordinates(own.masses(best.best).tolist()), is_folded
        )
    return Boundary(TWO_BODY, best.best, is_folded)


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
