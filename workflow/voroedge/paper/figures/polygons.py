"""Drawing a table of cell polygons."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, LogNorm, Normalize, to_rgba_array
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from voroedge.core.colours import COLOUR_MAP
from voroedge.plots.style import variable_label


def draw_polygons(ax: Axes, cells: pd.DataFrame, colours: Any, **style: Any) -> None:
    """The cells of one colour share a path, since a PDF takes long over each."""
    if cells.empty:
        return
    each = np.broadcast_to(to_rgba_array(colours), (len(cells), 4))
    shades, shade = np.unique(each, axis=0, return_inverse=True)
    order = np.argsort(shade.ravel(), kind="stable")
    sizes = np.array([len(corners) for corners in cells["u"]])[order]
    corners = np.column_stack([np.concatenate(cells[name].to_numpy()[order]) for name in "uv"])
    ends = np.cumsum(sizes)
    closed = np.insert(corners, ends, corners[ends - sizes], axis=0)
    ends += np.arange(1, len(ends) + 1)
    codes = np.full(len(closed), Path.LINETO)
    codes[ends - sizes - 1], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    cuts = ends[np.cumsum(np.bincount(shade.ravel()))[:-1] - 1]
    paths = list(map(Path, np.split(closed, cuts), np.split(codes, cuts)))
    style = {"edgecolors": "0.15", "linewidths": 0.25, **style}
    ax.add_collection(PathCollection(paths, facecolors=shades, **style))


def colour_scale(cells: pd.DataFrame, variable: str) -> ScalarMappable:
    """Spans all but the outer percents, so that one odd cell does not flatten the rest."""
    low, high = cells[variable].quantile([0.01, 0.99])
    colours = colormaps[COLOUR_MAP].with_extremes(bad="0.8")
    if variable == "n_neighbors":
        steps = np.arange(np.floor(low) - 0.5, np.ceil(high) + 1)
        return ScalarMappable(BoundaryNorm(steps, colours.N, extend="both"), colours)
    norm = LogNorm if variable == "normalized_volume" else Normalize
    return ScalarMappable(norm(low, high), colours)


def colour_bar(
    figure: Figure, axes: list[Axes], scale: ScalarMappable, variable: str, dimension: int = 3
) -> None:
    label = variable_label(variable, dimension)
    aspect = 20 if len(axes) == 1 else 30
    bar = figure.colorbar(
        scale, ax=axes, label=label, extend="both", aspect=aspect, pad=0.02, shrink=0.9
    )
    axis = bar.ax.yaxis
    if variable == "n_neighbors":
        axis.set_major_locator(MaxNLocator(7, integer=True))
        bar.minorticks_off()
    if variable == "normalized_volume":
        axis.set_major_locator(LogLocator(subs=(1, 3)))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
        axis.set_minor_formatter(NullFormatter())
