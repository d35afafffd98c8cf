"""What the figures of all the checks share."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator

from voroedge.plots import style

COLOURS = style.BLUE, style.RED, style.GREEN, style.ORANGE, style.PINK, style.SKY, "black"
SPECTRUM_NAMES = {"paper": "Paper's spectrum", "sps1a": "SPS1a"}


def guide(ax: Axes, height: float) -> None:
    ax.axhline(height, color="0.75", lw=0.6, zorder=0)


def rho_axis(ax: Axes, values: Any) -> None:
    ticks = sorted(set(values))
    ax.set(xscale="log", xlabel=r"contrast $\rho$")
    ax.set_xticks(ticks, [f"{rho:g}" for rho in ticks])
    ax.xaxis.set_minor_locator(NullLocator())
