"""The binned (relative_volume, rsd) plane: figures 13 and 16."""

import textwrap

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from voroedge.paper.figures.curves import binning_label
from voroedge.paper.figures.toys import toy_of
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.tagging.ranked_bins import best_bins, plane_of

# Ends in black for the best bins, and starts dark enough to tell from an empty, white bin.
_TO_BLACK = ListedColormap(colormaps["inferno"](np.linspace(0.93, 0, 256)))
_MOST_LABELLED_BINS = 20


def _draw_plane(ax: Axes, ranking: pd.DataFrame, values: pd.Series, scale: ScalarMappable) -> None:
    plane = plane_of(ranking)
    x, y = (
        np.linspace(0, top, plane.bins + 1) for top in (plane.relative_volume_max, plane.rsd_max)
    )
    grid = values.to_numpy().reshape(plane.bins, plane.bins).T
    ax.pcolormesh(x, y, scale.to_rgba(grid), rasterized=True)
    ax.set(xlabel=style.variable_label("relative_volume"), ylabel=style.variable_label("rsd"))
    ax.set_box_aspect(1)


def signal_to_background(settings: Settings, rankings_by_bins: list[pd.DataFrame]) -> Figure:
    width = style.WIDTH if len(rankings_by_bins) > 1 else 4
    figure, axes = style.panels(len(rankings_by_bins), 2, 3.0, margin=0.3, width=width)
    for ax, ranking in zip(axes, rankings_by_bins, strict=True):
        ratio = ranking["log_s_over_b"]
        scale = ScalarMappable(Normalize(ratio.min(), ratio.max()), _TO_BLACK)
        _draw_plane(ax, ranking, ratio, scale)
        ax.set_title(binning_label(plane_of(ranking).bins))
        figure.colorbar(scale, ax=ax, label=r"$\ln(S/B)$", pad=0.02, shrink=0.85)
    figure.suptitle(
        rf"{toy_of(settings).name}, $\rho = {settings['figure_rho']:g}$: "
        "$S$ edge and $B$ bulk cells; empty bins are white"
    )
    return figure


def _draw_ranks(ax: Axes, ranking: pd.DataFrame, scale: ScalarMappable, top_bins: int) -> None:
    plane = plane_of(ranking)
    occupied = ranking["edge"] + ranking["bulk"] > 0
    _draw_plane(ax, ranking, ranking["rank"].where(occupied), scale)
    if plane.bins <= _MOST_LABELLED_BINS:
        dark = occupied & (ranking["rank"] < 0.6 * len(ranking))
        for row, on_dark in zip(ranking.itertuples(), dark, strict=True):
            colour = "white" if on_dark else "black"
            text = f"{np.floor(row.rank + 0.5):.0f}"
            ax.text(
                row.relative_volume, row.rsd, text, ha="center", va="center", size=6.5, color=colour
            )
    width, height = plane.relative_volume_max / plane.bins, plane.rsd_max / plane.bins
    for row in best_bins(ranking, top_bins).itertuples():
        corner = row.relative_volume - width / 2, row.rsd - height / 2
        ax.add_patch(
            Rectangle(
                corner, width, height, fill=False, ec=style.SKY, lw=1.3, clip_on=False, zorder=3
            )
        )


def ranks(settings: Settings, own: list[pd.DataFrame], averaged: list[pd.DataFrame]) -> Figure:
    """A row for each binning."""
    figure, axes = style.panels(2 * len(own), 2, 3.55, margin=0.3, width=8)
    rhos = ", ".join(f"{rho:g}" for rho in settings["rho"])
    titles = (
        rf"Own ranking, $\rho = {settings['figure_rho']:g}$",
        textwrap.fill(rf"Averaged over $\rho$ = {rhos}", 56),
    )
    for row, pair in enumerate(zip(own, averaged, strict=True)):
        scale = ScalarMappable(Normalize(1, len(pair[0])), _TO_BLACK.reversed())
        binning = f"{binning_label(plane_of(pair[0]).bins)}\n" if len(own) > 1 else ""
        panels = axes[2 * row : 2 * row + 2]
        for ax, ranking, title in zip(panels, pair, titles, strict=True):
            _draw_ranks(ax, ranking, scale, settings["top_bins"])
            ax.set_title(binning + title)
        figure.colorbar(
            scale, ax=panels, label="rank (1 is the highest $S/B$)", pad=0.015, shrink=0.9
        )
    handles = [
        Patch(fill=False, ec=style.SKY, lw=1.3, label=f"top {settings['top_bins']} bins"),
        Patch(fill=False, ec="black", lw=0.5, label="empty bin"),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=2, handlelength=1)
    return figure
