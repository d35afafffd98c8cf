"""The figures of an analysis that no command draws: its distributions, and its plane of masses."""

import textwrap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from voroedge.analysis.results import Results
from voroedge.core.array_types import Floats
from voroedge.core.summaries import two_digits
from voroedge.plots import style
from voroedge.questions.comparison import Comparison
from voroedge.questions.masses.result import SYMBOLS
from voroedge.questions.panel import draw_comparison, draw_with_ratio

_BAND = "#F5BB54"
_NO_LIMIT = 100  # Times the cross section, for a point of which nothing can be said.
_FAINT = 0.1  # A signal under this share of the highest bin needs a logarithmic axis.


def distributions(histograms: Mapping[str, Any], region: str, luminosity: float | None) -> Figure:
    comparisons = [Comparison.from_numbers(*one) for one in histograms.items()]
    has_ratio = comparisons[0].seen is not None and bool(comparisons[0].expected)
    figure = style.blank(10, 3.4 + 0.7 * has_ratio)
    grid = figure.add_gridspec(
        1 + has_ratio, len(comparisons), height_ratios=[3, 1][: 1 + has_ratio]
    )
    peaks = [own.max() for own in comparisons[0].lines.values() if own.any()]
    for column, one in enumerate(comparisons):
        ax = figure.add_subplot(grid[0, column])
        if has_ratio:
            draw_with_ratio(ax, figure.add_subplot(grid[1, column]), one, "bkg.")
        else:
            draw_comparison(ax, one)
        if peaks and min(peaks) < _FAINT * comparisons[0].total.max():
            ax.set(yscale="log", ylim=(min(peaks) / 30, 3 * ax.get_ylim()[1]))
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=6, handlelength=1.6
    )
    figure.suptitle(_heading(f"Region {region}, same flavour", luminosity), fontsize=11)
    return figure


def exclusion(results: Results) -> Figure:
    plane, settings, has_data = results.plane, results.analysis.settings, results.analysis.has_data
    figure, (ax,) = style.panels(1, 1, 4.6, width=5.6)
    if mesh := _mesh_of(plane):
        # Between two contours, one limit is above the cross section and the other below it.
        for side, colour in ("minus", _BAND), ("plus", "white"):
            values = _log_strengths(plane, f"expected_{side}_1")
            if values.min() < 0:
                ax.tricontourf(mesh, values, [values.min() - 1, 0], colors=[colour])
    lines = {"observed": (style.RED, "-", 2)} if has_data else {}
    handles: list[Any] = []
    for column, (colour, dashes, width) in (lines | {"expected": ("black", "--", 1.3)}).items():
        look: dict[str, Any] = {"color": colour, "ls": dashes, "lw": width}
        for piece in contour(plane, column):
            ax.plot(*piece.T, **look)
        handles.append(Line2D([], [], label=column, **look))
    handles.append(Patch(color=_BAND, label=r"expected $\pm1\sigma$"))
    strengths = plane["observed" if has_data else "expected"] / plane["cross_section"]
    for is_excluded, label in (True, "excluded"), (False, "not excluded"):
        own, face = plane[(strengths < 1) == is_excluded], "black" if is_excluded else "white"
        handles += ax.plot(own["x"], own["y"], "o", ms=4.5, color="black", mfc=face, label=label)
    for x, y, strength in zip(plane["x"], plane["y"], strengths, strict=True):
        text = "none" if np.isnan(strength) else f"{two_digits(strength):g}"
        ax.annotate(text, (x, y), (0, 5), textcoords="offset points", ha="center", fontsize=8)
    ax.set(xlabel=f"{axis_symbol(results, 'x')} [GeV]", ylabel=f"{axis_symbol(results, 'y')} [GeV]")
    ax.use_sticky_edges = False
    ax.margins(0.08)
    ax.set_title(_heading("Exclusion at 95% CL", settings["luminosity"]))
    title = "Each number is the limit over the signal's cross section"
    figure.legend(
        handles=handles, title=title, loc="outside lower center", ncols=3, handlelength=1.8
    )
    return figure


def axis_symbol(results: Results, axis: str) -> str:
    name = results.analysis.axis_name(axis)
    return f"${SYMBOLS.get(name, name)}$"


def _log_strengths(plane: pd.DataFrame, column: str) -> Floats:
    """Below 0 a point is excluded. It is nearly linear in the masses, and so is interpolated."""
    return np.asarray(np.log((plane[column] / plane["cross_section"]).fillna(_NO_LIMIT)), float)


def _mesh_of(plane: pd.DataFrame) -> Triangulation | None:
    """None if the points lie on a line."""
    points = plane[["x", "y"]].to_numpy(float)
    return Triangulation(*points.T) if np.linalg.matrix_rank(points - points[0]) == 2 else None


def contour(plane: pd.DataFrame, column: str) -> list[Floats]:
    """Its pieces, each (n, 2); none if all the points lie on one side."""
    values, mesh = _log_strengths(plane, column), _mesh_of(plane)
    if mesh is None or not values.min() < 0 < values.max():
        return []
    lines = Figure().add_subplot().tricontour(mesh, values, [0])
    return [np.asarray(piece) for piece in lines.allsegs[0] if len(piece)]


def _heading(words: str, luminosity: float | None) -> str:
    return words + (f", {luminosity:g} fb$^{{-1}}$" if luminosity else "")


def notice(cause: str) -> Figure:
    figure, text = style.blank(style.WIDTH, 1.5), textwrap.fill(f"No figure: {cause}", 110)
    figure.text(0.5, 0.5, text, ha="center", va="center", parse_math=False)
    return figure
