"""Measured ROC curves: figures 12 and 17."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.plots import style
from voroedge.plots.style import Settings

_LONG_DASHES = (0, (7, 1.5, 1, 1.5, 1, 1.5))
_VARIABLE_LINES = {
    "rsd": (style.RED, "-"),
    "relative_volume": (style.ORANGE, _LONG_DASHES),
    "isoperimetric": (style.BLUE, "-."),
    "n_neighbors": (style.PINK, ":"),
    "normalized_volume": (style.GREEN, "--"),
}
_BINNING_LINES = [
    (style.GREEN, "-."),
    (style.BLUE, ":"),
    (style.ORANGE, "-"),
    (style.PINK, _LONG_DASHES),
]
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


def _draw_variable(ax: Axes, curves: pd.DataFrame, variable: str, line: tuple[str, Any]) -> None:
    curve = curves[curves["variable"] == variable]
    gini = curve["gini"].iloc[0]
    # A cut that keeps the small values passes just the cells that the tabled cut rejects.
    x, y = (
        curve[name] if gini >= 0 else 1 - curve[name]
        for name in ("bulk_efficiency", "edge_efficiency")
    )
    label = f"{style.variable_label(variable)}, {'high' if gini >= 0 else 'low'}: {abs(gini):.3f}"
    ax.plot(x, y, color=line[0], ls=line[1], label=label)


def _draw_ranking(ax: Axes, curves: pd.DataFrame, name: str, line: tuple[str, Any]) -> None:
    held = curves["variable"].str.endswith("held_out")
    in_sample, held_out = curves[~held], curves[held]
    label = f"{name}: {in_sample['gini'].iloc[0]:.3f} ({held_out['gini'].iloc[0]:.3f})"
    ax.plot(
        in_sample["bulk_efficiency"],
        in_sample["edge_efficiency"],
        color=line[0],
        ls=line[1],
        label=label,
    )


def variables_and_binnings(
    settings: Settings, curves: pd.DataFrame, curves_by_bins: list[pd.DataFrame]
) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.6, margin=1.45)
    for variable, line in _VARIABLE_LINES.items():
        _draw_variable(left, curves, variable, line)
    _finish(left, "One variable", "Variable, values kept: Gini")
    _draw_variable(right, curves, "rsd", (style.SKY, "--"))
    for bins, table, line in zip(settings["bins"], curves_by_bins, cycle(_BINNING_LINES)):
        _draw_ranking(right, table, rf"${bins}\times{bins}$ bins", line)
    _finish(right, r"Ranked bins of $(\bar{v}_i, \bar{\sigma}_i)$", _HELD_OUT_TITLE)
    figure.suptitle(rf"Enhanced sphere, $\rho = {settings['figure_rho']:g}$")
    return figure


def own_and_averaged(
    settings: Settings, own_curves: list[pd.DataFrame], averaged_curves: list[pd.DataFrame]
) -> Figure:
    figure, axes = style.panels(2, 2, 3.6, margin=0.5 + 0.19 * len(settings["rho"]))
    titles = r"Each $\rho$ with its own ranking", "All with the averaged ranking"
    for ax, tables, title in zip(axes, (own_curves, averaged_curves), titles, strict=True):
        for rho, table, line in zip(
            settings["rho"][::-1], tables[::-1], cycle(_VARIABLE_LINES.values())
        ):
            _draw_ranking(ax, table, rf"$\rho = {rho:g}$", line)
        _finish(ax, title, _HELD_OUT_TITLE)
    figure.suptitle(
        r"Cascade over a uniform background, ${0}\times{0}$ bins".format(settings["bins"][0])
    )
    return figure
