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
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter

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


def colour_cells(
    figure: Figure, panels: dict[Axes, pd.DataFrame], variable: str, dimension: int, **style: Any
) -> None:
    """With a colour bar. It omits the outer percents, lest one odd cell flatten the rest."""
    low, high = pd.concat([cells[variable] for cells in panels.values()]).quantile([0.01, 0.99])
    colours = colormaps[COLOUR_MAP].with_extremes(bad="0.8")
    norm = Normalize(low, high)
    if variable == "n_neighbors":
        steps = np.arange(np.floor(low) - 0.5, np.ceil(high) + 1)
        norm = BoundaryNorm(steps, colours.N, extend="both")
    elif variable == "normalized_volume":
        norm = LogNorm(low, high)
    scale = ScalarMappable(norm, colours)
    for ax, cells in panels.items():
        draw_polygons(ax, cells, scale.to_rgba(cells[variable].to_numpy()), **style)
    label, aspect = variable_label(variable, dimension), 20 if len(panels) == 1 else 30
    bar = figure.colorbar(
        scale, ax=list(panels), label=label, extend="both", aspect=aspect, pad=0.02, shrink=0.9
    )
    if variable == "n_neighbors":
        bar.set_ticks(MaxNLocator(7, integer=True))
        bar.minorticks_off()
    elif variable == "normalized_volume":
        bar.set_ticks(LogLocator(subs=(1, 3)))
        bar.ax.yaxis.set(major_formatter="{x:g}", minor_formatter=NullFormatter())
