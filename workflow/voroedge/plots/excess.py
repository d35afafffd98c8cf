"""The picture of `voroedge significance`: the statistic, its nulls, and where the excess is."""

import itertools
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from voroedge.core.array_types import Bools, Floats
from voroedge.core.bins import round_edges
from voroedge.model.doubts import HINT
from voroedge.plots import style
from voroedge.questions.comparison import Comparison, summed
from voroedge.questions.panel import draw_with_ratio
from voroedge.questions.significance.contrast import Contrast
from voroedge.questions.significance.location import Location, in_gev
from voroedge.questions.significance.panel import draw_nulls
from voroedge.questions.significance.regions import smaller_count, voronoi_cells
from voroedge.questions.significance.result import Significance
from voroedge.questions.significance.search import Search
from voroedge.questions.significance.tail import Tail
from voroedge.voronoi.cells import tessellate

_PULLS = ScalarMappable(Normalize(-5, 5), "RdBu_r")
_CELLS, _MOST_DOTS = 200, 1500
_FEW_EVENTS = 300  # Below this the events themselves say more than cells' pulls.


def excess(search: Search, tail: Tail, location: Location, result: Significance) -> Figure:
    contrast, background = search.contrast, search.background
    shifts = background.shifts(background.fitted(location.is_inside), ~location.is_inside)
    masses = in_gev(location.points, location.summary["axes"])
    columns = masses or dict(zip(location.summary["axes"], location.points.T, strict=True))
    names = list(columns)[:3]
    points, count = np.column_stack([columns[name] for name in names]), len(names)

    def label(axis: Axis, name: str) -> None:
        if masses:
            axis.set_label_text(style.mass_label(name))
        else:
            style.label_coordinate(axis, name)

    figure = style.blank(9, 2.6 * count + 1.6)
    value = rf"\geq {tail.z:.1f}" if tail.is_bound else f"= {tail.z:.1f}"
    figure.suptitle(
        "No verdict" if result.undecided else f"Global significance $z {value}$", fontsize=12
    )
    style.footnote(figure, [result.message.split("; ", not result.undecided)[-1]], 175)
    grid = figure.add_gridspec(count + 1, max(count, 2), height_ratios=[*[3] * count, 1.1])
    draw_nulls(figure.add_subplot(grid[0, :] if count == 3 else grid[: 2 - count // 2, 0]), tail)
    is_marked = location.is_inside & (tail.log_p < np.log(HINT))
    limits = _limits(points, contrast.is_data, is_marked)
    is_data, counted, is_own = contrast.is_data, location.values, is_marked & contrast.is_data

    def projection(name: str, values: Floats, ends: Floats) -> Comparison:
        edges = round_edges(ends[0], ends[1], is_data.sum())
        in_bins = partial(summed, edges, values)
        expected, seen = in_bins(-counted * ~is_data), in_bins(counted * is_data)
        variance = in_bins(counted**2 * ~is_data) + sum(in_bins(one) ** 2 for one in shifts.T)
        parts = {r"background, from $e\mu$" if background.is_one_sample else "background": expected}
        total = expected + in_bins(counted * is_marked)
        lines: dict[str, Floats] = {"with the excess": total} if is_marked.any() else {}
        own = seen, in_bins(counted**2 * is_data), parts, np.sqrt(variance)
        return Comparison(name, "events", edges, *own, lines=lines)

    for axis, name in enumerate(names):
        ax, ratios = (figure.add_subplot(grid[row, axis + (count == 1)]) for row in (-2, -1))
        one = projection(name if masses else "", points[:, axis], limits[:, axis])
        draw_with_ratio(ax, ratios, one, "bkg.")
        label(ratios.xaxis, name)
        # A few events in a tail vanish on a linear scale.
        inside = summed(one.edges, points[is_own, axis], counted[is_own]).max()
        if 0 < inside < 0.05 * (top := ax.get_ylim()[1]):
            ax.set(yscale="log", ylim=(0.1 * np.median(np.abs(counted[is_own])), 2 * top))
    ax.legend(loc="upper right", handlelength=1, fontsize=8)
    ax.set_ylim(top=ax.get_ylim()[1] * (1.45 if ax.get_yscale() == "linear" else 30))
    is_few = is_data.sum() < _FEW_EVENTS
    for place, pair in enumerate(map(list, itertools.combinations(range(count), 2))):
        ax = figure.add_subplot(grid[1, place] if count == 3 else grid[0, 1])
        if is_few:
            _events(ax, is_data, is_marked, points[:, pair])
        else:
            _cells(ax, contrast, counted, points[:, pair], limits[:, pair])
            dots = points[is_own][:, pair]
            ax.plot(*dots[:: 1 + len(dots) // _MOST_DOTS].T, ".", color="black", ms=1.2, mew=0)
        if (low := names[pair[0]]).endswith("_low") and names[pair[1]] == f"{low[:-3]}high":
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
