"""Cells and distributions of the toy scenarios: figures 2 to 7, 10 and 11."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from voroedge.core.array_types import Floats
from voroedge.paper.figures.polygons import colour_cells, draw_polygons
from voroedge.paper.scenarios.base import Scenario
from voroedge.paper.scenarios.kinds import build
from voroedge.paper.scenarios.toys import Ball, Line
from voroedge.paper.scoring.counts import distribution, value_range
from voroedge.plots import style
from voroedge.plots.style import Settings

VARIABLES = ("n_neighbors", "normalized_volume", "isoperimetric", "rsd")
_BOUNDARY = style.haloed(style.YELLOW, "-", 0.9)
_MAP_SIZES = {
    1: {"row_height": 4.5, "width": 4.3},
    2: {"row_height": 3.1, "margin": 0.55},
    4: {"row_height": 2.7, "margin": 0.55},
}
_SHELL = style.haloed("black", "--", 0.7)


def toy_of(settings: Settings) -> Scenario:
    return build(settings, settings["figure_rho"])


def _title(toy: Scenario) -> str:
    return rf"{toy.name}: {toy.settings['events']} events, $\rho = {toy.rho:g}$"


def _draw_boundary(ax: Axes, toy: Scenario) -> None:
    if isinstance(toy, Ball):
        angle = np.linspace(0, 2 * np.pi, 361)
        for radius, line in (1.0, _BOUNDARY), (toy.outer_radius, _SHELL):
            ax.plot(radius * np.cos(angle), radius * np.sin(angle), **line)
    else:
        ax.axvline(Line.boundary, **_BOUNDARY)
    style.label_plane(ax, "x", "y", (toy.box.lower[0], toy.box.upper[0]))
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))


def cell_maps(variables: tuple[str, ...], settings: Settings, cells: pd.DataFrame) -> Figure:
    """A panel for each variable. That of `is_edge` shades the edge cells and shows the events."""
    toy = toy_of(settings)
    figure, axes = style.panels(len(variables), 2, **_MAP_SIZES[len(variables)])
    handles: list[Any] = [Line2D([], [], label="boundary", **_BOUNDARY)]
    if isinstance(toy, Ball):
        handles.append(Line2D([], [], label="end of the shell; padding beyond", **_SHELL))
    for ax, variable in zip(axes, variables, strict=True):
        if variable == "is_edge":
            draw_polygons(
                ax, cells, np.where(cells[variable], style.BROWN, "white"), linewidths=0.4
            )
            ax.plot(cells["x"], cells["y"], ".", color="black", markersize=2)
            handles.append(Patch(fc=style.BROWN, ec="0.15", lw=0.5, label="edge cell"))
            handles.append(Line2D([], [], color="black", ls="", marker=".", ms=3, label="event"))
        else:
            colour_cells(figure, {ax: cells}, variable, len(toy.axes))
        _draw_boundary(ax, toy)
    figure.legend(handles=handles, loc="outside lower center", ncols=len(handles))
    figure.suptitle(_title(toy) + (", slice at $z = 0$" if len(toy.axes) == 3 else ""))
    return figure


def _bin_edges(counts: pd.DataFrame, variable: str) -> Floats:
    low, high = value_range(counts, variable, tail=5e-4)
    if variable == "n_neighbors":
        return np.arange(np.floor(low) - 1.5, np.floor(high) + 2)
    if variable == "normalized_volume":
        return np.geomspace(low, high, 51)
    return np.linspace(0 if variable == "rsd" else low, high, 51)


def variable_histograms(settings: Settings, counts: pd.DataFrame) -> Figure:
    toy = toy_of(settings)
    figure, axes = style.panels(4, 2, 2.45, margin=0.55)
    for ax, variable in zip(axes, VARIABLES, strict=True):
        edges = _bin_edges(counts, variable)
        shares = distribution(counts, variable, edges)
        # On a log axis the dense and the sparse bulk show as two peaks.
        logarithmic = variable == "normalized_volume"
        widths = np.diff(np.log10(edges) if logarithmic else edges)
        for kind, colour, line in ("bulk", style.BLUE, ":"), ("edge", style.RED, "-"):
            ax.stairs(
                shares[kind] / widths, edges, color=colour, ls=line, lw=1.4, label=f"{kind} cells"
            )
        ax.set(xlabel=style.variable_label(variable, len(toy.axes)), xlim=(edges[0], edges[-1]))
        ax.set_ylabel("probability per decade" if logarithmic else "probability density")
        if logarithmic:
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter("{x:g}")
    axes[0].xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5]))
    axes[0].set_ylabel("probability")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.suptitle(f"{_title(toy)}, {settings['experiments']} pseudo-experiments")
    return figure
