"""The picture of `voroedge tag`: the cells by score, whole in 2D and as nine slices in 3D."""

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
from voroedge.plots import style
from voroedge.tagging.taggers import SIGNAL
from voroedge.voronoi.box import Box
from voroedge.voronoi.cells import Cells

_SLICE_QUANTILES = np.linspace(0.1, 0.9, 9)
# The huge cells of a sample's tail reach twice this, and would dim every edge inside it.
_BRIGHTEST = 1.3
_MOST_VECTOR_POLYGONS = 20_000
_MOST_ASPECT_TO_SCALE = 3


def tagged_cells(
    cells: Cells,
    found: pd.DataFrame,
    points: Floats,
    names: list[str],
    view: Box,
    units: Floats,
    tagger: str,
    notes: list[str],
    levels: Floats | None = None,
) -> Figure:
    """`cells` are those of `points / units`; `found` has their score and tagged."""
    shown = view.contains(points)
    rows, columns = _grid(len(_SLICE_QUANTILES if levels is None else levels))
    size = (style.WIDTH, 5.8) if len(names) == 2 else (1.5 + 2.5 * columns, 1 + 2.5 * rows)
    figure = style.blank(*size)
    scored_cells(figure, cells, found, points, names, view, units, tagger, levels)
    outline = Patch(fill=False, ec=style.RED, lw=1, label=f"tagged: {found['tagged'].sum():,}")
    title = f"{len(found):,} cells"
    if not shown.all():
        title += f"; the view holds {shown.mean():.0%} of them, and --box sets another"
    figure.legend(handles=[outline], loc="outside upper center", title=title, handlelength=1)
    style.footnote(figure, notes)
    return figure


def scored_cells(
    figure: Figure | SubFigure,
    cells: Cells,
    found: pd.DataFrame,
    points: Floats,
    names: list[str],
    view: Box,
    units: Floats,
    tagger: str,
    levels: Floats | None = None,
) -> list[tuple[Axes, float]]:
    """Draws them, and in 3D gives each panel with its level. By default `points` decide those."""
    low, high = np.nan_to_num(found["score"].quantile([0.01, 0.99]).to_numpy())
    colours = colormaps[COLOUR_MAP].with_extremes(bad="0.8")
    scale = ScalarMappable(Normalize(low, max(min(high, _BRIGHTEST), low + 0.01)), colours)
    if not high > low and tagger == SIGNAL:
        scale.set_clim(0, 1)
    limits, slices, columns = np.column_stack([view.lower, view.upper])[:2], [], 1
    if len(names) == 2:
        axes = [figure.add_subplot()]
        _draw(axes[0], np.arange(len(found)), cells.vertices(), found, scale, units)
    else:
        levels = _deciles(points[:, 2], view) if levels is None else levels
        rows, columns = _grid(len(levels))
        axes = [figure.add_subplot(rows, columns, place + 1) for place in range(len(levels))]
        slices = list(zip(axes, levels, strict=True))
    for ax, level in slices:
        _draw(ax, *cells.slice(2, level / units[2]), found, scale, units)
        ax.set_title(style.level_title(names[2], level))
    for place, ax in enumerate(axes):
        _frame(ax, names, limits, place % columns == 0, is_lowest=place + columns >= len(axes))
    figure.colorbar(scale, ax=axes, label=f"score ({tagger})", extend="both", aspect=35, pad=0.02)
    return slices


def _grid(panels: int) -> tuple[int, int]:
    return -(-panels // 3), min(panels, 3)


def _deciles(heights: Floats, box: Box) -> Floats:
    """So that each slice has its share of the points."""
    in_view = heights[(heights >= box.lower[2]) & (heights <= box.upper[2])]
    return _rounded(np.quantile(in_view, _SLICE_QUANTILES), box)


def levels_through(low: float, high: float, box: Box) -> Floats:
    """Eight slices through that range, and one just past its end."""
    return _rounded(
        np.interp([*np.linspace(0.08, 0.96, 8), 1.12], [0, 2], [low, 2 * high - low]), box
    )


def _rounded(levels: Floats, box: Box) -> Floats:
    if (gap := np.diff(levels).min()) > 0:
        levels = levels.round(int(np.ceil(-np.log10(gap / 2))))
    return np.asarray(np.clip(levels, box.lower[2], box.upper[2]) + 0.0)


def without_tails(points: Floats, box: Box) -> Box:
    """The box, less any long tail that would squeeze most points into a corner."""
    low, middle, high = np.quantile(points, [0.1, 0.5, 0.9], axis=0)
    # The nearer decile measures the bulk, however long the other side's tail is.
    spread = np.minimum(middle - low, high - middle).max() or np.inf
    lower = np.where(middle - box.lower > 5 * spread, middle - 2 * spread, box.lower)
    return Box(lower, np.where(box.upper - middle > 5 * spread, middle + 2 * spread, box.upper))


def _draw(
    ax: Axes,
    rows: Ints,
    polygons: list[Floats],
    found: pd.DataFrame,
    scale: ScalarMappable,
    units: Floats,
) -> None:
    outlines = [polygon * units[:2] for polygon in polygons]
    marked = [outlines[k] for k in np.flatnonzero(found["tagged"].to_numpy()[rows])]
    fill = scale.to_rgba(found["score"].to_numpy()[rows])
    width = min(0.7, 20 / np.sqrt(len(rows)))
    for layer in (
        PolyCollection(outlines, facecolors=fill, edgecolors="0.15", linewidths=width / 4),
        PolyCollection(marked, facecolors="none", edgecolors=style.RED, linewidths=width),
    ):
        layer.set_rasterized(len(rows) > _MOST_VECTOR_POLYGONS)
        ax.add_collection(layer)


def _frame(ax: Axes, names: list[str], limits: Floats, is_left: bool, is_lowest: bool) -> None:
    for axis, name, is_labelled in (ax.xaxis, names[0], is_lowest), (ax.yaxis, names[1], is_left):
        style.label_coordinate(axis, name)
        axis.label.set_visible(is_labelled)
    ax.set(xlim=limits[0], ylim=limits[1])
    spans = np.ptp(limits, axis=1)
    if spans.max() <= _MOST_ASPECT_TO_SCALE * spans.min() and len(names) == 2:
        ax.set_aspect("equal")
