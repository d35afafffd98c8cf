"""The figures of the taggers: on idealised points, and at each level of the simulation."""

from collections.abc import Iterator
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.paper.figures.cascades import ttbar_slices
from voroedge.paper.figures.curves import roc_frame
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.validation.looks import COLOURS, SPECTRUM_NAMES, guide, rho_axis

_LEVELS = {"partons": "partons", "shower": "after the shower", "detector": "after the detector"}
_TAGGERS = {
    "multiscale": ("multiscale", style.RED, "o-"),
    "rsd": ("RSD", "black", "s-"),
    "lloyd_1": ("1 Lloyd step, RSD", style.SKY, "^--"),
    "lloyd_5": ("5 Lloyd steps, RSD", style.BLUE, "v--"),
    "knn_32": ("gradient, $k=32$", style.ORANGE, "<:"),
    "knn_128": ("gradient, $k=128$", style.GREEN, ">:"),
}
TAGGER_LOOKS = {
    "rsd": ("RSD", "black", "s", ":"),
    "multiscale": ("multiscale", style.RED, "o", "--"),
    "blurred": ("blurred", style.BLUE, "^", "-."),
    "signal": ("signal", style.GREEN, "D", "-"),
}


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
        guide(ax, 0)
        ax.set(ylabel="Gini", ylim=(min(0, shown["gini"].min()) - 0.08, 1))
        rho_axis(ax, rows["rho"])
        ax.label_outer()
    figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    figure.suptitle(r"Gini against the true boundary; at $\rho = 1$ there is no signal")
    return figure


def idealised(table: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.0, margin=0.5)
    spectra = table[table["group"] == "spectra"]
    first = spectra[spectra["sample"] == spectra["sample"].iloc[0]]
    for name, (label, colour, look) in _TAGGERS.items():
        rows = first[first["tagger"] == name]
        left.errorbar(
            rows["rho"], rows["gini"], rows["error"], fmt=look, c=colour, ms=4, label=label
        )
    rho_axis(left, first["rho"])
    left.set(ylabel="Gini", ylim=(None, 1), title="Cascade over a uniform background")
    figure.legend(loc="outside lower center", ncols=3)

    keys = ["group", "sample", "rho"]
    names = {"spectra": "mass spectra", "shapes": "shapes left out"}
    ginis = table[table["group"] != "detector"].pivot(index=keys, columns="tagger", values="gini")
    for (group, rows), colour, marker in zip(ginis.groupby("group"), COLOURS, "so^", strict=False):
        label = names.get(group, "the paper's scenarios")
        right.plot(rows["rsd"], rows["multiscale"], marker, c=colour, ms=4, label=label)
    right.axline((0, 0), slope=1, c="0.5", lw=0.8, label="equal")
    right.set(xlabel="Gini of RSD", ylabel="Gini of multiscale", title="All samples")
    right.legend(loc="lower right", handlelength=1.2)
    return figure
