"""The picture of `voroedge significance`: the statistic, its nulls, and where the excess is."""

import itertools
import textwrap

import mplhep
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from scipy.spatial import KDTree

from voroedge.core.array_types import Bools, Floats
from voroedge.inference.excess.contrast import Contrast
from voroedge.inference.excess.drawing import draw_nulls
from voroedge.inference.excess.location import WORTH_PLACING, Location
from voroedge.inference.excess.regions import voronoi_cells
from voroedge.inference.excess.tail import Tail
from voroedge.plots import style
from voroedge.voronoi.cells import tessellate

_PULLS = ScalarMappable(Normalize(-5, 5), "RdBu_r")
_CELLS, _BINS, _MOST_DOTS = 200, 30, 1500


def excess(contrast: Contrast, tail: Tail, location: Location, message: str) -> Figure:
    names, points = location.summary["axes"], location.points
    lines = textwrap.wrap(message.replace("+-", "±").replace("<=", "≤").replace(">=", "≥"), 135)
    count = len(names)
    figure = style.blank(9, 2.8 * count + 0.2 * len(lines))
    figure.suptitle("\n".join(lines), fontsize=10, parse_math=False)
    grid = figure.add_gridspec(count, count)
    draw_nulls(figure.add_subplot(grid[0, :] if count == 3 else grid[0, 0]), tail)
    limits = _limits(location)
    is_marked = location.is_inside & (tail.log_p < np.log(WORTH_PLACING))
    for axis, name in enumerate(names):
        ax = figure.add_subplot(grid[-1, axis])
        _projection(ax, contrast.is_data, location, is_marked, axis, limits[:, axis])
        style.label_coordinate(ax.xaxis, name)
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    for place, pair in enumerate(map(list, itertools.combinations(range(count), 2))):
        ax = figure.add_subplot(grid[1, place] if count == 3 else grid[0, 1])
        _cells(ax, contrast, points[:, pair], limits[:, pair])
        dots = points[is_marked & contrast.is_data][:, pair]
        ax.plot(*dots[:: 1 + len(dots) // _MOST_DOTS].T, ".", color="black", ms=1.2, mew=0)
        style.label_coordinate(ax.xaxis, names[pair[0]])
        style.label_coordinate(ax.yaxis, names[pair[1]])
    figure.colorbar(
        _PULLS, ax=ax, label="pull of the cell; dots: events of the excess", extend="both"
    )
    return figure


def _limits(location: Location) -> Floats:
    """(2, d): the excess with as much room again, and no more of a long tail."""
    low, most = np.quantile(location.points, [0, 1], axis=0)
    inside = np.quantile(location.points[location.is_inside], 0.8, axis=0)
    return np.array([low, np.minimum(low + 2.5 * (inside - low), most)])


def _projection(
    ax: Axes, is_data: Bools, location: Location, is_marked: Bools, axis: int, ends: Floats
) -> None:
    edges, weights = np.linspace(ends[0], ends[1], _BINS + 1), location.weights

    def summed(weights: Floats) -> Floats:
        return np.histogram(location.points[:, axis], edges, weights=weights)[0]

    plain, background = {"bins": edges, "flow": None, "ax": ax}, summed(weights * ~is_data)
    mplhep.histplot(background, histtype="fill", color="0.8", label="background", **plain)
    if is_marked.any():
        total = background + summed(np.where(is_data, weights, -weights) * is_marked)
        mplhep.histplot(total, color=style.RED, label="with the excess", yerr=False, **plain)
    dots = {"color": "black", "markersize": 4, "elinewidth": 0.8, "label": "data"}
    errors = np.sqrt(summed(weights**2 * is_data))
    mplhep.histplot(summed(weights * is_data), yerr=errors, histtype="errorbar", **plain, **dots)
    ax.set(xlim=ends, ylim=(0, None), ylabel="events in a bin")


def _cells(ax: Axes, contrast: Contrast, points: Floats, limits: Floats) -> None:
    """Of the projection, since slices of the test's own cells would hold too few events."""
    shares = (points - limits[0]) / np.ptp(limits, axis=0)
    shown = (shares <= 1).all(axis=1)
    centres, _ = voronoi_cells(
        shares[shown], int(min(contrast.smaller_count * shown.mean() / 8, 3 * _CELLS))
    )
    cell = KDTree(centres).query(shares[shown])[1]
    sums, variances = (
        np.bincount(cell, one[shown], len(centres))
        for one in (contrast.values, contrast.gains * contrast.losses)
    )
    outlines = tessellate(centres, ([0, 0], [1, 1])).vertices()
    polygons = [limits[0] + one * np.ptp(limits, axis=0) for one in outlines]
    colours = _PULLS.to_rgba(sums / np.sqrt(variances + 1e-30))
    ax.add_collection(PolyCollection(polygons, facecolors=colours, edgecolors="0.6", lw=0.3))
    ax.set(xlim=limits[:, 0], ylim=limits[:, 1])
