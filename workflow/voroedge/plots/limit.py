"""The picture of `voroedge limit`: CLs with its bands, and the bins behind it."""

from typing import Any

import mplhep
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import gamma

from voroedge.core.summaries import rounded
from voroedge.inference.limits.drawing import draw_scan
from voroedge.inference.limits.result import Limit
from voroedge.plots import style

_PARTS = {
    "simulated": ("simulated", style.GREEN),
    "drell_yan": ("Drell-Yan", style.PINK),
    "symmetric": ("from the control", "0.8"),
}
_ERROR_BAND: dict[str, Any] = {"fill": False, "hatch": "//////", "color": "0.4", "lw": 0}


def limit_picture(found: Limit) -> Figure:
    figure = style.blank(8.4, 4)
    grid = figure.add_gridspec(2, 2, height_ratios=[3, 1])
    left, counts = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
    draw_scan(left, found.scan, found.observed)
    limits = f"{rounded(found.observed)} events observed, {rounded(found.expected[2])} expected"
    left.set_title(f"95% CL: {limits}")
    _bins(counts, figure.add_subplot(grid[1, 1], sharex=counts), found)
    style.footnote(figure, found.message.split("; but ")[1:])
    return figure


def _bins(counts: Axes, ratios: Axes, found: Limit) -> None:
    seen, error, shares = (
        np.array(found.bins[key]) for key in ("observed", "background_error", "signal_share")
    )
    parts = {
        name: found.bins["background"][name] for name in _PARTS if name in found.bins["background"]
    }
    total, edges = np.sum(list(parts.values()), axis=0), np.arange(len(seen) + 1) + 0.5
    labels, colours = zip(*map(_PARTS.__getitem__, parts), strict=True)
    look = {"label": list(labels), "color": list(colours), "flow": None, "ax": counts}
    mplhep.histplot(list(parts.values()), edges, stack=True, histtype="fill", **look)
    signal, bars = found.observed * shares, _poisson_bars(seen)
    for ax, unit in (counts, 1), (ratios, np.where(total > 0, total, np.nan)):
        band = (total + error) / unit, edges
        ax.stairs(*band, baseline=(total - error) / unit, label="its error", **_ERROR_BAND)
        line = (signal + total * (ax is ratios)) / unit
        ax.stairs(line, edges, baseline=None, color=style.RED, lw=1.4, label="signal at the limit")
        ax.errorbar(edges[1:] - 0.5, seen / unit, bars / unit, fmt="ko", ms=4, lw=0.9, label="data")
    highest = max(seen.max(), (total + error).max(), 1)
    counts.set(yscale="log", ylim=(0.5, highest**1.3 * 12), ylabel="events")
    counts.legend(loc="upper left", ncols=2, handlelength=1.2, columnspacing=1)
    counts.tick_params(labelbottom=False)
    ratios.axhline(1, color="0.4", lw=0.6)
    ratios.set(xlim=edges[[0, -1]], xticks=edges[1:] - 0.5, ylabel="/ background")
    ratios.set(xlabel="bin, by falling signal over background", ylim=(0, None))


def _poisson_bars(seen: Any) -> Any:
    """Garwood's 68% intervals."""
    low, high = np.nan_to_num(gamma.ppf(0.1587, seen)), gamma.ppf(0.8413, seen + 1)
    return np.array([seen - low, high - seen])
