"""The single panels that a fit draws itself, and that the command's picture holds."""

from collections.abc import Mapping

import mplhep
import numpy as np
from matplotlib.axes import Axes

from voroedge.core import colours
from voroedge.inference.comparison import Comparison
from voroedge.inference.fitting.intervals import LEVELS
from voroedge.inference.fitting.profile import DEPTH

COLOURS = {
    "background": "0.75",
    "Z and photon": colours.GREEN,
    "cascade, another jet": colours.SKY,
    "cascade": colours.ORANGE,
}
_SYMBOLS = {
    "m_ll": r"m_{\ell\ell}",
    "m_jl_low": r"m_{j\ell,\mathrm{low}}",
    "m_jl_high": r"m_{j\ell,\mathrm{high}}",
    "m_jl_near": r"m_{j\ell_n}",
    "m_jl_far": r"m_{j\ell_f}",
    "m_jll": r"m_{j\ell\ell}",
}


def draw_comparison(ax: Axes, one: Comparison) -> None:
    plain = {"bins": one.edges, "flow": None, "ax": ax}
    if parts := one.expected:
        look = {"label": list(parts), "color": [COLOURS[name] for name in parts]}
        mplhep.histplot(list(parts.values()), stack=True, histtype="fill", **plain, **look)
    dots = {"color": "black", "markersize": 4, "elinewidth": 0.8, "label": "data"}
    mplhep.histplot(one.seen, yerr=np.sqrt(one.variance), histtype="errorbar", **plain, **dots)
    ax.set(xlim=one.edges[[0, -1]], xlabel=f"${_SYMBOLS[one.mass]}$ [GeV]")
    ax.set(ylim=(0, None), ylabel=f"{one.counted} / {one.edges[1] - one.edges[0]:.3g} GeV")


def draw_profile(ax: Axes, curve: Mapping[str, list[float]]) -> None:
    """curve: m1's, as `Fit.profile` has it."""
    masses, rises = np.array(curve["values"]), np.array(curve["minus_2_log_l"])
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
