"""The figures of the target `collider`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from voroedge.paper.figures.cascades import ttbar_slices
from voroedge.paper.figures.curves import roc_frame
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.validation.collider.jets import RANKS

_LEVELS = {"partons": "partons", "shower": "after the shower", "detector": "after the detector"}
TAGGER_LOOKS = {
    "rsd": ("RSD", "black", "s", ":"),
    "multiscale": ("multiscale", style.RED, "o", "--"),
    "blurred": ("blurred", style.BLUE, "^", "-."),
    "signal": ("signal", style.GREEN, "D", "-"),
}
_MATCHES = {
    ("shower", "recoiled"): ("after the shower", style.ORANGE, "--"),
    ("detector", "recoiled"): ("after the detector", style.BLUE, "-"),
    ("detector", "madgraph"): ("the same, against the quark before its recoil", "0.45", ":"),
}
SPECTRUM_NAMES = {"paper": "Paper's spectrum", "sps1a": "SPS1a"}


def _title(spectrum: str, level: str) -> str:
    return f"{SPECTRUM_NAMES.get(spectrum, spectrum)}, {_LEVELS[level]}"


def slices(
    settings: Settings,
    sample: pd.DataFrame,
    polygons: pd.DataFrame,
    spectrum: str,
    level: str,
    tagger: str,
) -> Figure:
    heading = {"heading": f"{_title(spectrum, level)}: "}
    return ttbar_slices({**settings, **polygons.attrs, **heading}, sample, polygons, tagger)


def _grid(table: pd.DataFrame, height: float) -> tuple[Figure, Iterator[tuple[Axes, Any, Any]]]:
    """A row of panels for each spectrum, with one for each level."""
    groups = table.groupby(["spectrum", "level"], sort=False)
    figure, axes = style.panels(len(groups), len(_LEVELS), height, margin=0.4)
    for ax, (key, _) in zip(axes, groups, strict=True):
        ax.set_title(_title(*key), fontsize=9)
    return figure, ((ax, key, rows) for ax, (key, rows) in zip(axes, groups, strict=True))


def roc(curves: pd.DataFrame, scores: pd.DataFrame) -> Figure:
    figure, panels = _grid(curves, 2.3)
    main = scores[scores["is_main"]].set_index(["spectrum", "level", "tagger"])
    for ax, key, rows in panels:
        for tagger, (name, colour, _, line) in TAGGER_LOOKS.items():
            curve, score = rows[rows["tagger"] == tagger], main.loc[(*key, tagger)]
            label = f"{name}: {score['gini']:.2f}"
            ax.plot(curve["bulk_efficiency"], curve["edge_efficiency"], line, c=colour, label=label)
        ax.plot([0, 1], [0, 1], color="0.75", lw=0.6, zorder=0)
        roc_frame(ax)
        ax.legend(loc="lower right", fontsize=8, handlelength=1.6, borderaxespad=0.1)
        ax.label_outer()
    rho = main["rho"].iloc[0]
    figure.suptitle(rf"Cascade over $t\bar{{t}}$, $\rho = {rho:g}$, with each tagger's Gini")
    return figure


def scan(scores: pd.DataFrame) -> Figure:
    main = scores[scores["is_main"]].iloc[0]
    shown = scores[scores["experiments"] == main["experiments"]]
    figure, panels = _grid(shown, 2.2)
    for ax, _, rows in panels:
        for tagger, (name, colour, marker, line) in TAGGER_LOOKS.items():
            one = rows[rows["tagger"] == tagger].sort_values("rho")
            look: dict[str, Any] = {"fmt": marker + line, "c": colour, "ms": 3.5, "label": name}
            ax.errorbar(one["rho"], one["gini"], one["error"], **look)
        ax.axhline(0, color="0.75", lw=0.6, zorder=0)
        ax.set(xscale="log", xlabel=r"contrast $\rho$", ylabel="Gini")
        ax.set_ylim(min(0, shown["gini"].min()) - 0.08, 1)
        ax.set_xticks(one["rho"], [f"{rho:g}" for rho in one["rho"]])
        ax.xaxis.set_minor_locator(NullLocator())
        ax.label_outer()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle(r"Gini against the true boundary; at $\rho = 1$ there is no signal")
    return figure


def jets(fates: pd.DataFrame) -> Figure:
    spectra = fates.groupby("spectrum", sort=False)
    figure, axes = style.panels(2 * len(spectra), 2, 2.4, margin=0.4)
    edges = np.linspace(0, 2.5, 51)
    for left, right, (spectrum, rows) in zip(axes[::2], axes[1::2], spectra, strict=True):
        for place, ((level, quark), (label, colour, line)) in enumerate(_MATCHES.items(), -1):
            one = rows[(rows["level"] == level) & (rows["quark"] == quark)]
            shares = [100 * (one["rank"] == rank).mean() for rank in RANKS]
            bars = left.bar(np.arange(len(RANKS)) + 0.28 * place, shares, 0.26, color=colour)
            left.bar_label(bars, fmt="%.0f", fontsize=8)
            response = one["response"].dropna()
            density = np.histogram(response, edges)[0] / max(len(response), 1) / np.diff(edges)
            right.stairs(density, edges, color=colour, ls=line, lw=1.3, label=label)
        name = SPECTRUM_NAMES.get(spectrum, spectrum)
        left.set_xticks(range(len(RANKS)), RANKS)
        left.set(xlabel=r"rank in $p_T$ of the cascade's jet", ylabel="selected events [%]")
        left.set(ylim=(0, 100), title=name)
        right.axvline(1, color="0.75", lw=0.6, zorder=0)
        right.set(xlabel=r"jet $p_T$ / quark $p_T$", ylabel="probability density")
        right.set(xlim=edges[[0, -1]], title=name)
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
