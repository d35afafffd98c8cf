"""Measured ROC curves: figures 12 and 17."""

from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.kinematics.symbols import chain_title
from voroedge.paper.figures.toys import toy_of
from voroedge.plots import style
from voroedge.plots.style import Settings

_VARIABLES = "rsd", "relative_volume", "isoperimetric", "n_neighbors", "normalized_volume"
_LONG_DASHES = (0, (7, 1.5, 1, 1.5, 1, 1.5))
# Colours and dashes in lists of coprime lengths, so that many curves still differ.
_COLOURS = style.RED, style.ORANGE, style.BLUE, style.PINK, style.GREEN, "black", style.SKY
_DASHES = "-", _LONG_DASHES, "-.", ":", "--"
_BINNING_COLOURS = style.GREEN, style.BLUE, style.ORANGE, style.PINK, "black"
_BINNING_DASHES = "-.", ":", "-", _LONG_DASHES
_EFFICIENCIES = ["bulk_efficiency", "edge_efficiency"]
_HELD_OUT_TITLE = "Gini in sample (held out)"


def roc_frame(ax: Axes, passing: str = "edge-cell", failing: str = "bulk-cell") -> None:
    ax.set(xlim=(0, 1), ylim=(0, 1), aspect="equal")
    ax.set_xlabel(rf"{failing} efficiency $\varepsilon_B$")
    ax.set_ylabel(rf"{passing} efficiency $\varepsilon_S$")


def _finish(ax: Axes, title: str, legend_title: str) -> None:
    roc_frame(ax)
    ax.plot([0, 1], [0, 1], color="0.75", lw=0.6, zorder=0)
    ax.set_title(title)
    # Below the panel: at a low Gini no corner of it is free.
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.16), title=legend_title, title_fontsize=9)


def binning_label(bins: int) -> str:
    return rf"${bins}\times{bins}$ bins"


def _draw_variable(ax: Axes, curves: pd.DataFrame, variable: str, name: str, **line: Any) -> None:
    curve = curves[curves["variable"] == variable]
    gini, points = curve["gini"].iloc[0], curve[_EFFICIENCIES].to_numpy().T
    label = f"{name}, {'high' if gini >= 0 else 'low'}: {abs(gini):.3f}"
    # A cut that keeps the small values passes just the cells that the tabled cut rejects.
    ax.plot(*(points if gini >= 0 else 1 - points), label=label, **line)


def _draw_ranking(ax: Axes, curves: pd.DataFrame, name: str, **line: Any) -> None:
    held = curves["variable"].str.endswith("held_out")
    in_sample, held_out = curves[~held], curves[held]
    label = f"{name}: {in_sample['gini'].iloc[0]:.3f} ({held_out['gini'].iloc[0]:.3f})"
    ax.plot(*in_sample[_EFFICIENCIES].to_numpy().T, label=label, **line)


def variables_and_binnings(
    settings: Settings, curves: pd.DataFrame, by_bins: list[pd.DataFrame]
) -> Figure:
    toy = toy_of(settings)
    figure, (left, right) = style.panels(2, 2, 3.6, margin=1.45 + 0.19 * max(len(by_bins) - 4, 0))
    names = {variable: style.variable_label(variable, len(toy.axes)) for variable in _VARIABLES}
    for variable, colour, dashes in zip(_VARIABLES, _COLOURS, _DASHES, strict=False):
        _draw_variable(left, curves, variable, names[variable], color=colour, ls=dashes)
    _finish(left, "One variable", "Variable, values kept: Gini")
    _draw_variable(right, curves, "rsd", names["rsd"], color=style.SKY, ls="--")
    lines = cycle(_BINNING_COLOURS), cycle(_BINNING_DASHES)
    for bins, table, colour, dashes in zip(settings["bins"], by_bins, *lines, strict=False):
        _draw_ranking(right, table, binning_label(bins), color=colour, ls=dashes)
    _finish(right, r"Ranked bins of $(\bar{v}_i, \bar{\sigma}_i)$", _HELD_OUT_TITLE)
    figure.suptitle(rf"{toy.name}, $\rho = {toy.rho:g}$")
    return figure


def own_and_averaged(settings: Settings, *rankings: list[pd.DataFrame]) -> Figure:
    """A row for each binning. Both lists run through the values of rho, binning by binning."""
    rhos, binnings = settings["rho"], [binning_label(bins) for bins in settings["bins"]]
    figure, axes = style.panels(2 * len(binnings), 2, 3.8 + 0.19 * len(rhos), margin=0.3)
    titles = r"Each $\rho$ with its own ranking", "All with the averaged ranking"
    for ax, (row, column) in zip(axes, np.ndindex(len(binnings), 2), strict=True):
        tables = rankings[column][row * len(rhos) :][: len(rhos)]
        for rho, table, colour, dashes in zip(
            rhos[::-1], tables[::-1], cycle(_COLOURS), cycle(_DASHES)
        ):
            _draw_ranking(ax, table, rf"$\rho = {rho:g}$", color=colour, ls=dashes)
        binning = f", {binnings[row]}" if len(binnings) > 1 else ""
        _finish(ax, titles[column] + binning, _HELD_OUT_TITLE)
    name = chain_title(settings.get("chain", "Cascade"))
    figure.suptitle(f"{name} over a uniform background, {', '.join(binnings)}")
    return figure
