"""The single panels that a result draws itself, and that the commands' pictures hold."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import mplhep
import numpy as np
from matplotlib.axes import Axes
from scipy.stats import gamma

from voroedge.core import colours
from voroedge.core.array_types import Floats
from voroedge.kinematics.symbols import is_squared_mass, mass_symbol
from voroedge.questions.comparison import FROM_CONTROL, SIMULATION, Comparison
from voroedge.stats.intervals import LEVELS
from voroedge.stats.profile import DEPTH

_SYMBOLS = {
    "pt_ll": r"p_\mathrm{T}^{\ell\ell}",
    "met": r"p_\mathrm{T}^\mathrm{miss}",
    "ht": r"H_\mathrm{T}",
    "mt2": r"M_\mathrm{T2}",
}

_COLOURS = {
    "background": "0.78",
    "Z and photon": colours.GREEN,
    "cascade, another jet": colours.SKY,
    "cascade, other objects": colours.SKY,
    "simulated": colours.PINK,
    "cascade": colours.ORANGE,
}
_COLOURS |= {FROM_CONTROL["symmetric"]: "0.78", FROM_CONTROL["drell_yan"]: "#A6D9C8"}
_FILLS = colours.SKY, colours.YELLOW, colours.GREEN, colours.PINK, colours.BROWN, "#8E7CC3", "0.5"
_LINES = (colours.RED, "-"), (colours.BLUE, "--"), (colours.ORANGE, "-."), (colours.GREEN, ":")
_BAND: dict[str, Any] = {"fill": False, "hatch": "//////", "color": "0.35", "lw": 0}
_DOTS: dict[str, Any] = {"fmt": "ko", "ms": 2.8, "lw": 0.8}
_MOST_RATIO = 3


def symbol_in_gev(name: str) -> str | None:
    """Of a quantity in that unit."""
    return None if is_squared_mass(name) else mass_symbol(name) or _SYMBOLS.get(name)


def draw_comparison(ax: Axes, one: Comparison) -> None:
    middles, total = one.edges[1:] - np.diff(one.edges) / 2, one.total
    if parts := one.expected:
        own = dict(zip([*one.order, *(k for k in parts if k not in one.order)], cycle(_FILLS)))
        fills = [
            own[name] if name in one.order else _COLOURS.get(name, own[name]) for name in parts
        ]
        # A part that is negative in a bin lowers the others, so that the top is the total.
        sizes = np.maximum(list(parts.values()), 0)
        sizes *= np.maximum(total, 0) / (sizes.sum(axis=0) + 1e-300)
        look = {"label": list(parts), "color": fills, "flow": None, "ax": ax}
        mplhep.histplot(list(sizes), one.edges, stack=True, histtype="fill", **look)
    if one.error is not None:
        low, high = total - one.error, total + one.error
        ax.stairs(high, one.edges, baseline=low, label="uncertainty", **_BAND)
    for (label, line), (colour, dashes) in zip(one.lines.items(), cycle(_LINES)):
        colour, dashes = ("0.2", ":") if label == SIMULATION else (colour, dashes)
        ax.stairs(line, one.edges, baseline=None, color=colour, ls=dashes, lw=1.3, label=label)
    if one.control is not None:
        rings: dict[str, Any] = {"ms": 3.2, "mfc": "white", "mew": 0.8, "color": colours.BLUE}
        ax.plot(middles, one.control, "o", label="control sample, scaled", **rings)
    if one.masked is not None and one.masked.any():
        own_places = one.masked > 0
        ax.plot(
            middles[own_places],
            one.masked[own_places],
            "x",
            color="0.4",
            ms=3.5,
            label="masked data",
        )
    if one.seen is not None:
        ax.errorbar(middles, one.seen, _bars(one.seen, one.variance), label="data", **_DOTS)
    unit = " GeV" * (bool(symbol_in_gev(one.mass)))
    ax.set(xlim=one.edges[[0, -1]], ylim=(0, None))
    widths = np.diff(one.edges)
    each = f"{widths[0]:g}{unit}" if np.allclose(widths, widths[0]) else "bin"
    ax.set_ylabel(f"{one.counted} / {each}".removesuffix(" / 1"))
    if unit:
        ax.set_xlabel(f"${symbol_in_gev(one.mass)}$ [GeV]")
    else:
        ax.set_xlabel(one.mass)


def draw_with_ratio(counts: Axes, ratios: Axes, one: Comparison, model: str) -> None:
    """model: what the stack is called on the lower axis."""
    draw_comparison(counts, one)
    ratios.set(
        xlim=counts.get_xlim(), xlabel=counts.get_xlabel(), ylabel=f"data / {model}", ylim=(0, 2)
    )
    ratios.axhline(1, color="0.35", lw=0.6)
    counts.set_xlabel("")
    counts.tick_params(labelbottom=False)
    total = np.where(one.total > 1e-3 * one.total.max(), one.total, np.nan)
    if one.error is not None:
        spread = np.nan_to_num(one.error / total)
        ratios.stairs(1 + spread, one.edges, baseline=1 - spread, **_BAND)
    if one.seen is None or np.isnan(total).all():
        return
    middles, ratio = one.edges[1:] - np.diff(one.edges) / 2, one.seen / total
    bars = _bars(one.seen, one.variance) / total
    ratios.errorbar(middles, ratio, bars, **_DOTS)
    # Bins with few events must not set the range, but a clear excess has to be in it.
    usual = 1.4 * np.nanquantile(np.abs(ratio - 1) + bars[0], 0.85)
    top = max(1 + np.clip(usual, 0.1, _MOST_RATIO), 1.3 * np.nanmax(ratio - 2 * bars[0]))
    ratios.set_ylim(max(2 - top, 0), top)
    for is_off, marker, place in (ratio > top, "^", 0.94), (ratio < max(2 - top, 0), "v", 0.06):
        places = np.full(is_off.sum(), place)
        look: dict[str, Any] = {"ms": 3, "mfc": "white", "mew": 0.7, "color": "black"}
        ratios.plot(middles[is_off], places, marker, transform=ratios.get_xaxis_transform(), **look)


def _bars(seen: Floats, variance: Floats) -> Floats:
    """(2, bins): Garwood's 68% intervals, in the bins' usual weight."""
    usual = variance.sum() / np.nansum(seen) if np.nansum(seen) > 0 else 1
    unit = np.where(seen > 0, variance / np.where(seen > 0, seen, 1), usual)
    count = np.maximum(seen, 0) / unit
    low, high = np.nan_to_num(gamma.ppf(0.1587, count)), gamma.ppf(0.8413, count + 1)
    return np.asarray(unit * np.array([count - low, high - count]))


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
