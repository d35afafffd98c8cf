"""The picture of `voroedge tag`: the cells by score, whole in 2D and as nine slices in 3D."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure, SubFigure
from matplotlib.patches import Patch

from voroedge.core.array_types import Floats, Ints
from voroedge.core.colours import COLOUR_MAP
from voroedge.core.errors import InputError
from voroedge.inputs.points.points import Points
from voroedge.plots import style
from voroedge.plots.scene import Scene, without_tails
from voroedge.tagging.tagged_points import TaggedPoints
from voroedge.tagging.taggers import SIGNAL
from voroedge.voronoi.box import Box

_SLICE_QUANTILES = np.linspace(0.1, 0.9, 9)
# The huge cells of a sample's tail reach twice this, and would dim every edge inside it.
_BRIGHTEST = 1.3
_MOST_VECTOR_POLYGONS = 20_000
_MOST_ASPECT_TO_SCALE = 3


def tagged_scene(
    points: Points,
    tagged: TaggedPoints,
    tagger: str,
    notes: list[str],
    is_whole_box: bool,
    slices: Sequence[float] | None,
) -> Scene:
    view, units = points.box, tagged.units
    if slices is not None:
        _check_slices(points, slices)
    if not is_whole_box:
        core = without_tails(points.values / units, Box(view.lower / units, view.upper / units))
        view = Box(core.lower * units, core.upper * units)
    score, is_marked = (tagged.table[name].to_numpy() for name in ("score", "tagged"))
    return Scene(
        title=f"Voronoi cells of {points.source}",
        text="; ".join([f"{is_marked.sum():,} of {len(score):,} cells are tagged", *notes]),
        points=points.values[points.inside],
        cells=tagged.cells,
        names=points.axes.names,
        view=view,
        units=units,
        score=score,
        is_marked=is_marked,
        tagger=tagger,
        levels=None if slices is None else list(slices),
    )


def _check_slices(points: Points, slices: Sequence[float]) -> None:
    if len(points.axes.names) < 3:
        raise InputError(f"{points.source}: has two axes, so there is nothing to slice")
    low, high = (corner[2] for corner in points.box.corners)
    for level in (one for one in slices if not low <= one <= high):
        cause = f"{points.axes.names[2]} runs from {low:g} to {high:g} in the box"
        raise InputError(f"{points.source}: the slice at {level:g} misses it: {cause}")


def tagged_cells(scene: Scene, notes: list[str], filled: tuple[float, float] | None) -> Figure:
    """filled: the range of the last axis that an excess fills."""
    levels, is_flat = scene.levels or [], len(scene.names) == 2
    if not (levels or is_flat):
        levels = _through(*filled, scene.view) if filled else deciles(scene.points, scene.view)
    rows, columns = _grid(len(levels))
    size = (style.WIDTH, 5.8) if is_flat else (1.5 + 2.5 * columns, 1 + 2.5 * rows)
    figure = style.blank(*size)
    scored_cells(figure, scene, levels)
    outline = Patch(fill=False, ec=style.RED, lw=1, label=f"tagged: {scene.is_marked.sum():,}")
    title = f"{len(scene.points):,} cells"
    if not (shown := scene.view.contains(scene.points)).all():
        title += f"; the view holds {shown.mean():.0%} of them, and --box sets another"
    figure.legend(handles=[outline], loc="outside upper center", title=title, handlelength=1)
    style.footnote(figure, notes)
    return figure


def scored_cells(figure: Figure | SubFigure, scene: Scene, levels: list[float]) -> list[Axes]:
    """A panel for each level, or one for cells in 2D, which have none."""
    low, high = np.nan_to_num(pd.Series(scene.score).quantile([0.01, 0.99]).to_numpy())
    colours = colormaps[COLOUR_MAP].with_extremes(bad="0.8")
    scale = ScalarMappable(Normalize(low, max(min(high, _BRIGHTEST), low + 0.01)), colours)
    if not high > low and scene.tagger == SIGNAL:
        scale.set_clim(0, 1)
    rows, columns = _grid(count := len(levels) or 1)
    axes = [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
    for place, ax in enumerate(axes):
        if levels:
            _draw(ax, *scene.cells.slice(2, levels[place] / scene.units[2]), scene, scale)
            ax.set_title(style.level_title(scene.names[2], levels[place]))
        else:
            _draw(ax, np.arange(len(scene.points)), scene.cells.vertices(), scene, scale)
        _frame(ax, scene, place % columns == 0, is_lowest=place + columns >= count)
    label = f"score ({scene.tagger})"
    figure.colorbar(scale, ax=axes, label=label, extend="both", aspect=35, pad=0.02)
    return axes


def _grid(panels: int) -> tuple[int, int]:
    return -(-panels // 3), min(panels, 3)


def deciles(points: Floats, box: Box) -> list[float]:
    """So that each slice has its share of the points."""
    in_view = points[(points[:, 2] >= box.lower[2]) & (points[:, 2] <= box.upper[2]), 2]
    return _rounded(np.quantile(in_view, _SLICE_QUANTILES), box)


def _through(low: float, high: float, box: Box) -> list[float]:
    """Eight slices through that range, and one just past its end."""
    shares = [*np.linspace(0.08, 0.96, 8), 1.12]
    return _rounded(np.interp(shares, [0, 2], [low, 2 * high - low]), box)


def _rounded(levels: Floats, box: Box) -> list[float]:
    if (gap := np.diff(levels).min()) > 0:
        levels = levels.round(int(np.ceil(-np.log10(gap / 2))))
    return list(np.clip(levels, box.lower[2], box.upper[2]) + 0.0)


def _draw(
    ax: Axes, rows: Ints, polygons: list[Floats], scene: Scene, scale: ScalarMappable
) -> None:
    outlines = [polygon * scene.units[:2] for polygon in polygons]
    marked = [outlines[k] for k in np.flatnonzero(scene.is_marked[rows])]
    fill = scale.to_rgba(scene.score[rows])
    width = min(0.7, 20 / np.sqrt(len(rows)))
    for layer in (
        PolyCollection(outlines, facecolors=fill, edgecolors="0.15", linewidths=width / 4),
        PolyCollection(marked, facecolors="none", edgecolors=style.RED, linewidths=width),
    ):
        layer.set_rasterized(len(rows) > _MOST_VECTOR_POLYGONS)
        ax.add_collection(layer)


def _frame(ax: Axes, scene: Scene, is_left: bool, is_lowest: bool) -> None:
    names, limits = scene.names, np.column_stack(scene.view.corners)[:2]
    for axis, name, is_labelled in (ax.xaxis, names[0], is_lowest), (ax.yaxis, names[1], is_left):
        style.label_coordinate(axis, name)
        axis.label.set_visible(is_labelled)
    ax.set(xlim=limits[0], ylim=limits[1])
    spans = np.ptp(limits, axis=1)
    if spans.max() <= _MOST_ASPECT_TO_SCALE * spans.min() and len(names) == 2:
        ax.set_aspect("equal")
