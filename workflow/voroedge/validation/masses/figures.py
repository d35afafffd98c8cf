"""The figures of the mass fit's trials, on simulated events and on idealised points."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from scipy.stats import norm

from voroedge.plots import style
from voroedge.questions.masses.result import SYMBOLS
from voroedge.validation.looks import COLOURS, rho_axis
from voroedge.validation.masses.tables import coverage_table

_METHODS = {
    "likelihood_uniform": ("likelihood, uniform background", style.RED, "o-"),
    "likelihood_smooth": ("likelihood, smooth background", style.ORANGE, "s--"),
    "surface": ("surface through tagged cells", style.BLUE, "^-"),
    "endpoints": ("one-dimensional endpoints", "black", "v:"),
}
_RANGES = {"m1": (0.45, 2.6), "m1_minus_m2": (0.7, 1.3), "m2_minus_m4": (0.85, 1.15)}
_CASES = {
    "small": ("signal alone", style.BLUE),
    "small with ttbar": (r"with $t\bar{t}$", style.RED),
}


def fits(trials: pd.DataFrame) -> Figure:
    figure = style.blank(style.WIDTH, 8.2)
    mosaic = [*([name] * 2 for name in _RANGES), ["coverage", "nulls"]]
    axes = figure.subplot_mosaic(mosaic, height_ratios=[1.2, 0.8, 0.8, 1.2])  # type: ignore[arg-type]
    small = trials[trials["case"].isin(_CASES)]
    for name in _RANGES:
        _against_truth(axes[name], small[small["quantity"] == name], name)
    axes["m1"].set_yscale("log")
    axes["m1"].set_yticks([0.5, 0.7, 1, 1.5, 2.5], ["0.5", "0.7", "1", "1.5", "2.5"])
    axes["m1"].yaxis.set_minor_locator(NullLocator())
    figure.legend(*axes["m1"].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    if len(small):
        _coverage(axes["coverage"], coverage_table(trials))
    _nulls(axes["nulls"], trials.query("case == 'no signal' and quantity == 'm1'"))
    return figure


def _against_truth(ax: Axes, rows: pd.DataFrame, name: str) -> None:
    low, high = _RANGES[name]
    rows = rows.assign(x=np.arange(len(rows)) + 1.5 * pd.factorize(rows["sample"])[0])
    for case, (label, colour) in _CASES.items():
        one = rows[rows["case"] == case].dropna(subset="value")
        for level, width in ("95", 0.7), ("68", 2.4):
            tops = (one[f"high_{level}"] / one["truth"]).fillna(2 * high)
            ax.vlines(one["x"], one[f"low_{level}"] / one["truth"], tops, colour, lw=width)
        label = f"{label}, 68 and 95% intervals"
        ax.plot(one["x"], one["value"] / one["truth"], "o", c=colour, mfc="w", ms=3.5, label=label)
    classic = rows["endpoint_fit"] / rows["truth"]
    ax.plot(rows["x"] + 0.35, classic, "x", c="0.35", ms=3.5, mew=0.8, label="endpoint fit")
    for is_beyond, y, marker in (classic > high, high, "^"), (classic < low, low, "v"):
        x = rows["x"][is_beyond] + 0.35
        ax.plot(x, np.full(len(x), y), marker, c="0.35", ms=3, clip_on=False, in_layout=False)
    middles = rows.groupby("sample", sort=False)["x"].mean()
    ax.set_xticks(middles, middles.index, parse_math=False)
    ax.tick_params(axis="x", length=0)
    ax.axhline(1, color="0.6", lw=0.6, zorder=0)
    ax.set(ylim=(low, high), ylabel=f"${SYMBOLS[name]}$, fitted / true")
    ax.margins(x=0.015)


def _coverage(ax: Axes, table: pd.DataFrame) -> None:
    count, x = max(table["with_masses"].iloc[0], 1), np.arange(len(table))
    for level, rate, colour, marker in ("68", 0.683, style.GREEN, "o"), ("95", 0.95, "black", "s"):
        error = np.sqrt(rate * (1 - rate) / count)
        ax.axhspan(100 * (rate - error), 100 * (rate + error), color=colour, alpha=0.15, lw=0)
        ax.plot(x, 100 * table[f"covered_{level}"], marker, c=colour, ms=4, label=f"{level}%")
    ax.set_xticks(x, [f"${SYMBOLS[name]}$" for name in table["quantity"]], rotation=30)
    ax.set(ylim=(40, 102), ylabel="intervals that hold the truth [%]")
    ax.set_title(f"{count} samples; the bands are binomial errors", fontsize=9)
    ax.legend(loc="lower left", ncols=2, handlelength=1)


def _nulls(ax: Axes, rows: pd.DataFrame) -> None:
    colours, lines = (style.BLUE, style.ORANGE, style.GREEN, style.PINK), ("-", "--", "-.", ":")
    for (name, one), colour, line in zip(rows.groupby("sample", sort=False), colours, lines):  # noqa: B905
        ax.ecdf(one["p_value"], c=colour, ls=line, label=name.replace("ttbar", r"$t\bar{t}$"))
    ax.plot([0, 1], [0, 1], color="0.6", lw=0.6, zorder=0)
    ax.set(xlim=(0, 1), ylim=(0, 1), xlabel="$p$-value", ylabel="share of samples below it")
    ax.set_title(f"{len(rows)} samples without signal", fontsize=9)
    ax.legend(loc="upper left", fontsize=8)


def idealised(table: pd.DataFrame, rows: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.0, margin=0.5)
    compared = table[(table["group"] == "methods") & (table["mass"] == 1)]
    for name, (label, colour, look) in _METHODS.items():
        one = compared[compared["method"] == name]
        left.plot(one["rho"], one["median_miss"], look, c=colour, ms=4, label=label)
    rho_axis(left, compared["rho"])
    left.set(yscale="log", ylabel="median miss of $m_1$ [GeV]", title="Perfect detector")
    figure.legend(loc="outside lower center", ncols=2)

    fits = rows[(rows["group"] == "coverage") & (rows["mass"] == 1)].dropna(subset="value")
    edges, grid = np.linspace(-4, 4, 17), np.linspace(-4, 4, 200)
    for (name, one), colour in zip(fits.groupby("detector", sort=False), COLOURS, strict=False):
        pulls = ((one["value"] - one["true"]) / one["error"]).clip(-4, 4)
        right.hist(
            pulls, list(edges), density=True, histtype="step", color=colour, lw=1.4, label=name
        )
    right.plot(grid, norm.pdf(grid), c="0.4", lw=0.9, label="Gaussian")
    right.set(xlabel="miss of $m_1$ / quoted error", ylabel="density", ymargin=0.3, xlim=(-4, 4))
    right.set_title(r"Folded, over $t\bar{t}$")
    right.legend(loc="upper left", handlelength=1.2, fontsize=8)
    return figure
