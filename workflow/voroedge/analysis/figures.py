"""The figures of an analysis that no command draws: its distributions, and its plane of masses."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from voroedge.analysis.contours import contour, log_strengths, mesh_of
from voroedge.analysis.grid import axis_name
from voroedge.analysis.results import Results
from voroedge.plots import style
from voroedge.questions.comparison import Comparison
from voroedge.questions.masses.result import SYMBOLS
from voroedge.questions.panel import draw_comparison, draw_with_ratio

_BAND = "#F5BB54"
_FAINT = 0.1  # A signal under this share of the highest bin needs a logarithmic axis.


def distributions(histograms: Mapping[str, Any], region: str, luminosity: float | None) -> Figure:
    comparisons = [Comparison.from_numbers(*one) for one in histograms.items()]
    has_ratio = comparisons[0].seen is not None and bool(comparisons[0].expected)
    figure = style.blank(10, 3.4 + 0.7 * has_ratio)
    grid = figure.add_gridspec(
        1 + has_ratio, len(comparisons), height_ratios=[3, 1][: 1 + has_ratio]
    )
    for column, one in enumerate(comparisons):
        ax = figure.add_subplot(grid[0, column])
        if has_ratio:
            draw_with_ratio(ax, figure.add_subplot(grid[1, column]), one, "bkg.")
        else:
            draw_comparison(ax, one)
        top, peaks = (
            ax.get_ylim()[1],
            [own.max() for own in comparisons[0].lines.values() if own.any()],
        )
        if peaks and min(peaks) < _FAINT * comparisons[0].total.max():
            ax.set(yscale="log", ylim=(min(peaks) / 30, 3 * top))
    figure.legend(
        *ax.get_legend_handles_labels(), loc="outside lower center", ncols=6, handlelength=1.6
    )
    figure.suptitle(_heading(f"Region {region}, same flavour", luminosity), fontsize=11)
    return figure


def exclusion(results: Results) -> Figure:
    plane, settings, has_data = results.plane, results.analysis.settings, results.analysis.has_data
    figure, (ax,) = style.panels(1, 1, 4.6, width=5.6)
    if mesh := mesh_of(plane):
        # Between two contours, one limit is above the cross section and the other below it.
        for side, colour in ("minus", _BAND), ("plus", "white"):
            values = log_strengths(plane, f"expected_{side}_1")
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
        text = "none" if np.isnan(strength) else f"{float(f'{strength:.2g}'):g}"
        ax.annotate(text, (x, y), (0, 5), textcoords="offset points", ha="center", fontsize=8)
    x, y = (axis_name(settings["plane"], axis) for axis in "xy")
    ax.set(xlabel=f"${SYMBOLS.get(x, x)}$ [GeV]", ylabel=f"${SYMBOLS.get(y, y)}$ [GeV]")
    ax.use_sticky_edges = False
    ax.margins(0.08)
    ax.set_title(_heading("Exclusion at 95% CL", settings["luminosity"]))
    title = "Each number is the limit over the signal's cross section"
    figure.legend(
        handles=handles, title=title, loc="outside lower center", ncols=3, handlelength=1.8
    )
    return figure


def _heading(words: str, luminosity: float | None) -> str:
    return words + (f", {luminosity:g} fb$^{{-1}}$" if luminosity else "")
