"""The figures beyond the paper."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from scipy.stats import norm

from voroedge.plots import style
from voroedge.validation.figures.searches import idealised

_TAGGERS = {
    "multiscale": ("multiscale", style.RED, "o-"),
    "rsd": ("RSD", "black", "s-"),
    "lloyd_1": ("1 Lloyd step, RSD", style.SKY, "^--"),
    "lloyd_5": ("5 Lloyd steps, RSD", style.BLUE, "v--"),
    "knn_32": ("gradient, $k=32$", style.ORANGE, "<:"),
    "knn_128": ("gradient, $k=128$", style.GREEN, ">:"),
}
_METHODS = {
    "likelihood_uniform": ("likelihood, uniform background", style.RED, "o-"),
    "likelihood_smooth": ("likelihood, smooth background", style.ORANGE, "s--"),
    "surface": ("surface through tagged cells", style.BLUE, "^-"),
    "endpoints": ("one-dimensional endpoints", "black", "v:"),
}
_BACKGROUNDS = {"uniform": "uniform", "falling": "falling", "ttbar": r"$t\bar{t}$"}
_COLOURS = (style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PINK, style.SKY)


def _rho_axis(ax: Axes, values: Any) -> None:
    ticks = sorted(set(values))
    ax.set(xscale="log", xlabel=r"contrast $\rho$")
    ax.set_xticks(ticks, [f"{rho:g}" for rho in ticks])
    ax.xaxis.set_minor_locator(NullLocator())


def taggers(table: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.0, margin=0.5)
    spectra = table[table["group"] == "spectra"]
    first = spectra[spectra["sample"] == spectra["sample"].iloc[0]]
    for name, (label, colour, look) in _TAGGERS.items():
        rows = first[first["tagger"] == name]
        left.errorbar(
            rows["rho"], rows["gini"], rows["error"], fmt=look, c=colour, ms=4, label=label
        )
    _rho_axis(left, first["rho"])
    left.set(ylabel="Gini", ylim=(None, 1), title="Cascade over a uniform background")
    figure.legend(loc="outside lower center", ncols=3)

    keys, names = (
        ["group", "sample", "rho"],
        {"spectra": "mass spectra", "shapes": "shapes left out"},
    )
    ginis = table[table["group"] != "detector"].pivot(index=keys, columns="tagger", values="gini")
    for (group, rows), colour, marker in zip(ginis.groupby("group"), _COLOURS, "so^", strict=False):
        label = names.get(group, "the paper's scenarios")
        right.plot(rows["rsd"], rows["multiscale"], marker, c=colour, ms=4, label=label)
    right.axline((0, 0), slope=1, c="0.5", lw=0.8, label="equal")
    right.set(xlabel="Gini of RSD", ylabel="Gini of multiscale", title="All samples")
    right.legend(loc="lower right", handlelength=1.2)
    return figure


def significance(rows: pd.DataFrame) -> Figure:
    return idealised(rows)


def masses(table: pd.DataFrame, rows: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.0, margin=0.5)
    compared = table[(table["group"] == "methods") & (table["mass"] == 1)]
    for name, (label, colour, look) in _METHODS.items():
        one = compared[compared["method"] == name]
        left.plot(one["rho"], one["median_miss"], look, c=colour, ms=4, label=label)
    _rho_axis(left, compared["rho"])
    left.set(yscale="log", ylabel="median miss of $m_1$ [GeV]", title="Perfect detector")
    figure.legend(loc="outside lower center", ncols=2)

    fits = rows[(rows["group"] == "coverage") & (rows["mass"] == 1)].dropna(subset="value")
    edges, grid = np.linspace(-4, 4, 17), np.linspace(-4, 4, 200)
    for (name, one), colour in zip(fits.groupby("detector", sort=False), _COLOURS, strict=False):
        pulls = ((one["value"] - one["true"]) / one["error"]).clip(-4, 4)
        right.hist(
            pulls, list(edges), density=True, histtype="step", color=colour, lw=1.4, label=name
        )
    right.plot(grid, norm.pdf(grid), c="0.4", lw=0.9, label="Gaussian")
    right.set(xlabel="miss of $m_1$ / quoted error", ylabel="density", ymargin=0.3, xlim=(-4, 4))
    right.set_title(r"Folded, over $t\bar{t}$")
    right.legend(loc="upper left", handlelength=1.2, fontsize=8)
    return figure


def detector(table: pd.DataFrame) -> Figure:
    """Lines join the detectors that differ in resolution alone."""
    figure, axes = style.panels(3, 3, 2.6, margin=0.8)
    quantities = {
        "multiscale_gini": "Gini",
        "median_z": "median $z$, against a sample",
        "rms_miss": "RMS miss of $m_1$ [GeV]",
    }
    is_plain = (table["width"] == 0) & (table["wrong_jet"] == 0)
    others = dict(zip(table["detector"][~is_plain].unique(), "D^vP*X<>", strict=False))
    handles = []
    for ((sample, rho), rows), colour in zip(
        table.groupby(["sample", "rho"], sort=False), _COLOURS, strict=False
    ):
        plain = rows[is_plain[rows.index]].sort_values("jet")
        for ax, column in zip(axes, quantities, strict=True):
            ax.plot(100 * plain["jet"], plain[column], "o-", c=colour, ms=3.5)
            for _, row in rows[rows["detector"].isin(others)].iterrows():
                ax.plot(
                    100 * row["jet"], row[column], others[row["detector"]], c=colour, mfc="none"
                )
        axes[0].plot(100 * plain["jet"], plain["rsd_gini"], ":", c=colour)
        axes[2].plot(100 * plain["jet"], plain["quoted_error"], ":", c=colour)
        label = rf"{_BACKGROUNDS[sample]}, $\rho={rho:g}$"
        handles.append(Line2D([], [], c=colour, marker="o", ms=3.5, label=label))
    for ax, label in zip(axes, quantities.values(), strict=True):
        ax.set(xlabel="jet resolution [%]", ylabel=label)
    axes[1].set_ylim(bottom=0)
    axes[2].set_yscale("log")
    handles.append(Line2D([], [], c="0.3", ls=":", label="RSD (left), quoted error (right)"))
    for name, marker in others.items():
        handles.append(Line2D([], [], c="0.3", ls="", marker=marker, mfc="none", label=name))
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure
