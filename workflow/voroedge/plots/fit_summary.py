"""The picture of `voroedge fit`: the data against the model, the profile, and the boundary."""

import textwrap
from collections.abc import Callable

import mplhep
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from voroedge.inference.comparison import Comparison
from voroedge.inference.drawing import COLOURS, draw_comparison, draw_profile
from voroedge.plots import style

_WIDTH, _ROW, _SLICES, _TITLE_LINE = 10, 3.0, 6.6, 0.2


def fit_summary(
    comparisons: list[Comparison],
    profile: dict[str, list[float]] | None,
    message: str,
    draw_slices: Callable[[SubFigure], None],
) -> Figure:
    """profile: that of m1, if there are masses."""
    text = message.replace("+-", "±").replace("<=", "≤").replace(" -", " \N{MINUS SIGN}")
    lines = [line for part in text.split("; but ") for line in textwrap.wrap(part, 150)]
    rows = (len(comparisons) + bool(profile)) // 3 + 1
    figure = style.blank(_WIDTH, rows * _ROW + _SLICES + _TITLE_LINE * len(lines))
    figure.suptitle("\n".join(lines), fontsize=10, parse_math=False)
    halves = figure.add_gridspec(2, height_ratios=[rows * _ROW, _SLICES])
    above, below = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
    grid = above.add_gridspec(2 * rows, 3, height_ratios=[3, 1] * rows)
    cells = ((2 * row, column) for row in range(rows) for column in range(3))
    entries: dict[str, Artist] = {}
    for comparison, (row, column) in zip(comparisons, cells, strict=False):
        counts = above.add_subplot(grid[row, column])
        _compare(counts, above.add_subplot(grid[row + 1, column], sharex=counts), comparison)
        entries |= dict(zip(*counts.get_legend_handles_labels()[::-1], strict=True))
    if profile:
        row, column = next(cells)
        draw_profile(above.add_subplot(grid[row : row + 2, column]), profile)
    row, column = next(cells)
    key = above.add_subplot(grid[row : row + 2, column])
    key.set_axis_off()
    names = [name for name in ("data", *reversed(COLOURS)) if name in entries]
    key.legend(
        [entries[name] for name in names], names, loc="center", fontsize=10, handlelength=1.5
    )
    draw_slices(below)
    return figure


def _compare(counts: Axes, pulls: Axes, one: Comparison) -> None:
    draw_comparison(counts, one)
    if one.expected:
        mplhep.histplot(one.pulls, one.edges, histtype="fill", color="0.35", ax=pulls, flow=None)
    reach = max(4, 1.1 * np.abs(one.pulls).max())
    pulls.axhspan(-2, 2, color="0.92", zorder=0)
    pulls.set(xlabel=counts.get_xlabel(), ylabel="pull", ylim=(-reach, reach))
    counts.set(xlabel="")
    counts.tick_params(labelbottom=False)
