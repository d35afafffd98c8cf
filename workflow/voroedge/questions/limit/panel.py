"""The single panels that a limit and a reach draw themselves, and that their pictures hold."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from voroedge.core import colours
from voroedge.stats.cls import LEVEL

LUMINOSITY = r"luminosity [fb$^{-1}$]"

# The colours that the experiments give these bands.
_BANDS = (2, "#F5BB54"), (1, "#607641")


def draw_bands(ax: Axes, x: Sequence[float], expected: Any) -> None:
    """expected: (5, n), from -2 to +2 sigma."""
    for width, colour in _BANDS:
        ends = expected[2 - width], expected[2 + width]
        ax.fill_between(x, *ends, color=colour, lw=0, label=rf"expected $\pm{width}\sigma$")
    ax.plot(x, expected[2], "k--", lw=1.2, label="expected")


def plain_log(axis: Any, values: Any) -> None:
    """Ticks such as 20, 50 and 100, where the range is short."""
    decades = np.log10(np.max(values) / np.min(values))
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if decades < 2.3 else (1,)))
    axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axis.set_minor_formatter(NullFormatter())


def draw_scan(ax: Axes, scan: Mapping[str, list[Any]], observed: float) -> None:
    events = scan["events"]
    draw_bands(ax, events, scan["expected"])
    ax.plot(events, scan["observed"], "k-", label="observed")
    ax.axhline(LEVEL, color=colours.RED, lw=0.9)
    ax.plot([observed] * 2, [0, LEVEL], color=colours.RED, lw=0.9)
    ax.set(xscale="log", yscale="log", xlim=(events[0], events[-1]), ylim=(0.002, 1.2))
    ax.set(xlabel="selected signal events", ylabel=r"CL$_\mathrm{s}$")
    plain_log(ax.xaxis, events)
    plain_log(ax.yaxis, [0.01, 1])
    handles, labels = ax.get_legend_handles_labels()
    ax.legend(handles[::-1], labels[::-1], loc="lower left", frameon=False, handlelength=1.5)


def draw_significances(ax: Axes, curve: Mapping[str, list[Any]]) -> None:
    luminosities, z, error = (np.array(curve[key]) for key in ("luminosities", "z", "z_error"))
    label = "simulation's statistics"
    ax.fill_between(luminosities, z - error, z + error, color=colours.SKY, lw=0, label=label)
    ax.plot(luminosities, z, "k-", label="expected")
    ax.plot(luminosities, curve["z_without_systematics"], "k:", label="without systematics")
    ax.axhline(5, color=colours.RED, lw=0.9)
    ax.set(xscale="log", yscale="log", xlim=luminosities[[0, -1]])
    ax.set(xlabel=LUMINOSITY, ylabel="significance $z$")
    plain_log(ax.xaxis, luminosities)
    plain_log(ax.yaxis, np.r_[z, curve["z_without_systematics"], 5].clip(0.01))
    ax.legend(loc="upper left", frameon=False, handlelength=1.5)
