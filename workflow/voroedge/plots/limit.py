"""The picture of `voroedge limit`: CLs with its bands, and the bins behind it."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.core.summaries import rounded
from voroedge.model.grid import bin_labels
from voroedge.plots import style
from voroedge.questions.comparison import FROM_CONTROL, Comparison
from voroedge.questions.limit.panel import draw_scan
from voroedge.questions.limit.result import Limit
from voroedge.questions.panel import draw_with_ratio


def limit_picture(found: Limit, samples: Sequence[str] = ()) -> Figure:
    """samples: the names of all the backgrounds, which set their colours."""
    figure = style.blank(8.4, 4)
    grid = figure.add_gridspec(2, 2, height_ratios=[3, 1])
    left, counts = figure.add_subplot(grid[:, 0]), figure.add_subplot(grid[0, 1])
    draw_scan(left, found.scan, found.observed)
    limits = f"{rounded(found.observed)} events observed, {rounded(found.expected[2])} expected"
    left.set_title(f"95% CL: {limits}")
    _bins(counts, figure.add_subplot(grid[1, 1]), found, samples)
    style.footnote(figure, found.message.split("; but ")[1:])
    return figure


def _bins(counts: Axes, ratios: Axes, found: Limit, samples: Sequence[str]) -> None:
    seen, error, shares = (
        np.array(found.bins[key]) for key in ("observed", "background_error", "signal_share")
    )
    own, edges = found.bins["background"], np.arange(len(seen) + 1) + 0.5
    parts = {
        label: np.array(own[name]) for name, label in FROM_CONTROL.items() if any(own.get(name, ()))
    }
    parts |= {name: np.array(one) for name, one in found.bins["samples"].items()}
    lines = {"signal at the limit": found.observed * shares}
    bins = Comparison("bin", "events", edges, seen, seen, parts, error, None, lines, order=samples)
    draw_with_ratio(counts, ratios, bins, "bkg.")
    highest = max(seen.max(), (bins.total + error).max(), 1)
    lowest = float(np.clip(bins.total.min() / 3, 0.05, 0.5))
    counts.set(
        yscale="log", ylim=(lowest, highest * 12 * (highest / lowest) ** 0.35), ylabel="events"
    )
    counts.legend(loc="upper left", ncols=2, handlelength=1.2, columnspacing=1)
    labels, title = _labels(found.bins)
    step = 1 + len(labels) // 25
    counts.set_xticks(ticks := edges[1::step] - 0.5)
    ratios.set_xticks(ticks, labels[::step], rotation=90 * (sum(map(len, labels)) > 40), fontsize=8)
    ratios.set_xlabel(title)


def _labels(bins: Mapping[str, Any]) -> tuple[list[str], str]:
    """Of each bin, and of the axis."""
    labels, regions = [], dict.fromkeys(bins["region"])
    for region, edges in zip(regions, bins["edges"], strict=True):
        own = range(1, bins["region"].count(region) + 1) if edges is None else bin_labels(edges)
        labels += [f"{f'{region} ' * (len(regions) > 1)}{one}".strip() for one in own]
    names = dict.fromkeys(name for edges in bins["edges"] for name in edges or ())
    is_ranked = None in bins["edges"]
    return labels, ", ".join([*names, *["bin, by falling signal over background"] * is_ranked])
