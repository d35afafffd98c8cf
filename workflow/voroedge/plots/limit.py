"""The picture of `voroedge limit`: CLs with its bands, and the bins behind it."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.core.summaries import rounded
from voroedge.plots import style
from voroedge.questions.comparison import Comparison
from voroedge.questions.limit.panel import draw_scan
from voroedge.questions.limit.result import Limit
from voroedge.questions.panel import draw_with_ratio

_PARTS = {"symmetric": "from the control", "drell_yan": "Drell-Yan", "simulated": "simulated"}


def limit_picture(found: Limit) -> Figure:
    figure = style.blank(8.4, 4)
    grid = figure.add_gridspec(2, 2, height_ratios=[3, 1])
    left, counts = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
    draw_scan(left, found.scan, found.observed)
    limits = f"{rounded(found.observed)} events observed, {rounded(found.expected[2])} expected"
    left.set_title(f"95% CL: {limits}")
    _bins(counts, figure.add_subplot(grid[1, 1]), found)
    style.footnote(figure, found.message.split("; but ")[1:])
    return figure


def _bins(counts: Axes, ratios: Axes, found: Limit) -> None:
    seen, error, shares = (
        np.array(found.bins[key]) for key in ("observed", "background_error", "signal_share")
    )
    own, edges = found.bins["background"], np.arange(len(seen) + 1) + 0.5
    parts = {label: np.array(own[name]) for name, label in _PARTS.items() if name in own}
    lines = {"signal at the limit": found.observed * shares}
    bins = Comparison("bin", "events", edges, seen, seen, parts, error, None, lines)
    draw_with_ratio(counts, ratios, bins, "bkg.")
    highest = max(seen.max(), (bins.total + error).max(), 1)
    counts.set(
        yscale="log", ylim=(0.5, highest**1.35 * 15), ylabel="events", xticks=edges[1:] - 0.5
    )
    counts.legend(loc="upper left", ncols=2, handlelength=1.2, columnspacing=1)
    ratios.set(xticks=edges[1:] - 0.5, xlabel="bin, by falling signal over background")
