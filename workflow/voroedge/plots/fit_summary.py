"""The picture of `voroedge fit`: the data against the model, the profile, and the boundary."""

import textwrap
from collections.abc import Callable

import mplhep
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure, SubFigure

from voroedge.inference.comparison import Comparison
from voroedge.inference.intervals import LEVELS, Projection
from voroedge.inference.profile import DEPTH, Valley
from voroedge.plots import style

_WIDTH, _ROW, _SLICES, _TITLE_LINE = 10, 3.0, 6.6, 0.2
_COLOURS = {
    "background": "0.75",
    "Z and photon": style.GREEN,
    "cascade, another jet": style.SKY,
    "cascade": style.ORANGE,
}
_SYMBOLS = {
    "m_ll": r"m_{\ell\ell}",
    "m_jl_low": r"m_{j\ell,\mathrm{low}}",
    "m_jl_high": r"m_{j\ell,\mathrm{high}}",
    "m_jl_near": r"m_{j\ell_n}",
    "m_jl_far": r"m_{j\ell_f}",
    "m_jll": r"m_{j\ell\ell}",
}


def fit_summary(
    comparisons: list[Comparison],
    solutions: list[Valley],
    message: str,
    draw_slices: Callable[[SubFigure], None],
) -> Figure:
    """solutions: none if there are no masses."""
    text = message.replace("+-", "±").replace("<=", "≤").replace(" -", " \N{MINUS SIGN}")
    lines = [line for part in text.split("; but ") for line in textwrap.wrap(part, 150)]
    rows = (len(comparisons) + bool(solutions)) // 3 + 1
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
    if solutions:
        row, column = next(cells)
        _profile(above.add_subplot(grid[row : row + 2, column]), solutions)
    row, column = next(cells)
    key = above.add_subplot(grid[row : row + 2, column])
    key.set_axis_off()
    names = [name for name in ("data", *reversed(_COLOURS)) if name in entries]
    key.legend(
        [entries[name] for name in names], names, loc="center", fontsize=10, handlelength=1.5
    )
    draw_slices(below)
    return figure


def _compare(counts: Axes, pulls: Axes, one: Comparison) -> None:
    plain = {"bins": one.edges, "flow": None}
    if parts := one.expected:
        look = {"label": list(parts), "color": [_COLOURS[name] for name in parts]}
        mplhep.histplot(
            list(parts.values()), stack=True, histtype="fill", ax=counts, **plain, **look
        )
        mplhep.histplot(one.pulls, histtype="fill", color="0.35", ax=pulls, **plain)
    dots = {"color": "black", "markersize": 4, "elinewidth": 0.8, "label": "data"}
    errors = np.sqrt(one.variance)
    mplhep.histplot(one.seen, yerr=errors, histtype="errorbar", ax=counts, **plain, **dots)
    counts.set(ylabel=f"{one.counted} / {one.edges[1] - one.edges[0]:.3g} GeV", xlabel="")
    counts.set(xlim=one.edges[[0, -1]], ylim=(0, None))
    counts.tick_params(labelbottom=False)
    reach = max(4, 1.1 * np.abs(one.pulls).max())
    pulls.axhspan(-2, 2, color="0.92", zorder=0)
    pulls.set(xlabel=f"${_SYMBOLS[one.mass]}$ [GeV]", ylabel="pull", ylim=(-reach, reach))


def _profile(ax: Axes, solutions: list[Valley]) -> None:
    projections = [Projection.of(one, 0) for one in solutions]
    reach = np.hstack(
        [(one.values + 3 * one.errors * [[-1], [1]])[:, one.costs < DEPTH] for one in projections]
    )
    masses = np.geomspace(max(reach.min(), reach.max() / 1000), reach.max(), 400)
    rises = np.array([2 * min(one.cost(mass) for one in projections) for mass in masses])
    shown = masses[rises < 2 * DEPTH + 1]
    ax.plot(masses, rises, color="black")
    for level, rise in LEVELS.items():
        ax.axhline(2 * rise, color="0.5", linestyle=":", linewidth=0.9)
        ax.text(0.98, 2 * rise + 0.1, f"{level}%", ha="right", transform=ax.get_yaxis_transform())
    ax.set_xscale("log" if shown[-1] > 5 * shown[0] else "linear")
    ax.set(xlim=shown[[0, -1]], ylim=(0, 2 * DEPTH), xlabel="$m_1$ [GeV]")
    ax.set_ylabel(r"$-2\,\Delta\ln L$, profiled")
    if ax.get_xscale() == "linear":
        ax.ticklabel_format(axis="x", useOffset=False)
        ax.locator_params(axis="x", nbins=4)
