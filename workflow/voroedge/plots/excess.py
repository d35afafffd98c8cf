"""The picture of `voroedge significance`: the statistic, its nulls, and where the excess is."""

import itertools
import textwrap
from typing import Any

import mplhep
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.excess.contrast import Contrast
from voroedge.inference.excess.drawing import draw_nulls
from voroedge.inference.excess.location import WORTH_PLACING, Location, in_gev
from voroedge.inference.excess.regions import smaller_count, voronoi_cells
from voroedge.inference.excess.tail import Tail
from voroedge.plots import style
from voroedge.voronoi.cells import tessellate

_PULLS = ScalarMappable(Normalize(-5, 5), "RdBu_r")
_CELLS, _BINS, _MOST_DOTS = 200, (6, 30), 1500
_FEW_EVENTS = 300  # Below this the events themselves say more than cells' pulls.


def excess(contrast: Contrast, tail: Tail, location: Location, message: str) -> Figure:
    masses = in_gev(location.points, location.summary["axes"])
    columns = masses or dict(zip(location.summary["axes"], location.points.T, strict=True))
    names, points, count = list(columns), np.column_stack(list(columns.values())), len(columns)

    def label(axis: Axis, name: str) -> None:
        if masses:
            axis.set_label_text(style.mass_label(name))
        else:
            style.label_coordinate(axis, name)

    lines = textwrap.wrap(message.replace("+-", "±").replace("<=", "≤").replace(">=", "≥"), 150)
    figure = style.blank(9, 2.7 * count + 0.6 * (count == 1) + 0.17 * len(lines))
    figure.suptitle("\n".join(lines), fontsize=9, parse_math=False, x=0.01, ha="left")
    grid = figure.add_gridspec(count, max(count, 2))
    draw_nulls(figure.add_subplot(grid[0, :] if count == 3 else grid[0, 0]), tail)
    is_marked = location.is_inside & (tail.log_p < np.log(WORTH_PLACING))
    limits = _limits(points, contrast.is_data, is_marked)
    for axis, name in enumerate(names):
        ax = figure.add_subplot(grid[-1, axis + (count == 1)])
        _projection(
            ax, contrast.is_data, location.values, is_marked, points[:, axis], limits[:, axis]
        )
        label(ax.xaxis, name)
        ax.set_ylabel(ax.get_ylabel() + " GeV" * bool(masses))
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    is_few = contrast.is_data.sum() < _FEW_EVENTS
    for place, pair in enumerate(map(list, itertools.combinations(range(count), 2))):
        ax = figure.add_subplot(grid[1, place] if count == 3 else grid[0, 1])
        if is_few:
            _events(ax, contrast.is_data, is_marked, points[:, pair])
        else:
            _cells(ax, contrast, location.values, points[:, pair], limits[:, pair])
            dots = points[is_marked & contrast.is_data][:, pair]
            ax.plot(*dots[:: 1 + len(dots) // _MOST_DOTS].T, ".", color="black", ms=1.2, mew=0)
        if [names[one] for one in pair] == ["m_jl_low", "m_jl_high"]:
            ax.fill_between(limits[:, pair[0]], limits[:, pair[0]], color="white", zorder=1.5)
        ax.set(xlim=limits[:, pair[0]], ylim=limits[:, pair[1]])
        label(ax.xaxis, names[pair[0]])
        label(ax.yaxis, names[pair[1]])
    if count > 1 and is_few:
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1)
    elif count > 1:
        words = "pull of the cell" + "; dots: the region" * bool(is_marked.any())
        figure.colorbar(_PULLS, ax=ax, label=words, extend="both")
    return figure


def _limits(points: Floats, is_data: Bools, is_marked: Bools) -> Floats:
    """(2, d): the data without a long tail, and all of an excess that lies in one."""
    low, high = points.min(axis=0), np.quantile(points[is_data], 0.97, axis=0)
    if (own := is_marked & is_data).any():
        high = np.maximum(high, np.quantile(points[own], 0.9, axis=0))
    return np.array([low, np.where(high > low, high + 0.15 * (high - low), low + 1)])


def _projection(
    ax: Axes, is_data: Bools, counted: Floats, is_marked: Bools, values: Floats, ends: Floats
) -> None:
    bins = int(np.clip(1.5 * np.sqrt(is_data.sum()), *_BINS))
    edges = np.asarray(MaxNLocator(bins, steps=[1, 2, 2.5, 5, 10]).tick_values(*ends))

    def summed(weights: Floats) -> Floats:
        return np.histogram(values, edges, weights=weights)[0]

    plain, background = {"bins": edges, "flow": None, "ax": ax}, summed(-counted * ~is_data)
    mplhep.histplot(background, histtype="fill", color="0.8", label="background", **plain)
    spread = np.sqrt(summed(counted**2 * ~is_data))
    hatching: dict[str, Any] = {"fill": False, "hatch": "/////", "lw": 0, "color": "0.45"}
    low, high = background - spread, background + spread
    ax.stairs(high, edges, baseline=low, label="its statistical error", **hatching)
    if is_marked.any():
        total = background + summed(counted * is_marked)
        mplhep.histplot(total, color=style.RED, label="with the excess", yerr=False, **plain)
    dots = {"color": "black", "markersize": 5, "elinewidth": 0.8, "label": "data"}
    seen, errors = summed(counted * is_data), np.sqrt(summed(counted**2 * is_data))
    mplhep.histplot(seen, yerr=errors, histtype="errorbar", **plain, **dots)
    ax.set(xlim=edges[[0, -1]], ylim=(0, None), ylabel=f"events / {edges[1] - edges[0]:.3g}")
    # A few events in a tail vanish on a linear scale.
    if is_marked.any() and 0 < summed(counted * (is_marked & is_data)).max() < 0.05 * seen.max():
        ax.set(yscale="log", ylim=(0.1 * np.median(np.abs(counted[is_data])), 2 * seen.max()))


def _events(ax: Axes, is_data: Bools, is_marked: Bools, points: Floats) -> None:
    others = points[~is_data]
    ax.plot(*others[:: 1 + len(others) // _MOST_DOTS].T, "x", color="0.6", ms=3, label="background")
    for which, colour, name in (
        (~is_marked, "black", "data"),
        (is_marked, style.RED, "in the region"),
    ):
        if (own := is_data & which).any():
            ax.plot(*points[own].T, ".", color=colour, ms=4, label=name)


def _cells(ax: Axes, contrast: Contrast, counted: Floats, points: Floats, limits: Floats) -> None:
    """Of the projection, since slices of the test's own cells would hold too few events."""
    shares = (points - limits[0]) / np.ptp(limits, axis=0)
    shown = (shares <= 1).all(axis=1)
    count = min(smaller_count(contrast.is_data) * shown.mean() / 8, 3 * _CELLS)
    centres, cell = voronoi_cells(shares[shown], int(count))
    sums, variances = (
        np.bincount(cell, one[shown], len(centres))
        for one in (counted, contrast.gains * contrast.losses)
    )
    outlines = tessellate(centres, ([0, 0], [1, 1])).vertices()
    polygons = [limits[0] + one * np.ptp(limits, axis=0) for one in outlines]
    colours = _PULLS.to_rgba(sums / np.sqrt(variances + 1e-30))
    ax.add_collection(PolyCollection(polygons, facecolors=colours, edgecolors="0.6", lw=0.3))
