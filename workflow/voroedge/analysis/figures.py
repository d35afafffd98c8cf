"""The figures of an analysis that no command draws: distributions, a summary, and pulls."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, islice
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from voroedge.analysis.results import Answer, Results
from voroedge.analysis.settings import BACKGROUND
from voroedge.core.array_types import Floats
from voroedge.core.summaries import with_error
from voroedge.plots import style
from voroedge.questions.comparison import Comparison
from voroedge.questions.panel import draw_comparison, draw_with_ratio

_MOST_RANKINGS, _MOST_RANKED = 4, 15
_FAINT = 0.1  # A signal under this share of the highest bin needs a logarithmic axis.


def distributions(
    answer: Answer, region: str, luminosity: float | None, order: Sequence[str]
) -> Figure:
    """order: of all the backgrounds."""
    if not (comparisons := [Comparison.from_numbers(*one) for one in answer["histograms"].items()]):
        return notice("the numbers of this region are stated")
    has_ratio = answer["total"]["z"] is not None
    columns = min(len(comparisons), 3) if len(comparisons) != 4 else 2
    rows = math.ceil(len(comparisons) / columns)
    figure = style.blank(max(3.4 * columns, 5.5), 0.8 + rows * (2.6 + 0.7 * has_ratio))
    grid = figure.add_gridspec(
        rows * (1 + has_ratio), columns, height_ratios=[3, 1][: 1 + has_ratio] * rows
    )
    entries: dict[str, Any] = {}
    for place, one in enumerate(replace(one, order=order) for one in comparisons):
        row, column = (1 + has_ratio) * (place // columns), place % columns
        ax = figure.add_subplot(grid[row, column])
        if has_ratio:
            draw_with_ratio(ax, figure.add_subplot(grid[row + 1, column]), one, "bkg.")
        else:
            draw_comparison(ax, one)
        peaks = [own.max() for own in one.lines.values() if own.any()]
        highest = ax.get_ylim()[1]
        if peaks and min(peaks) < _FAINT * one.total.max():
            ax.set(yscale="log", ylim=(max(min(peaks) / 30, 1e-5 * highest), 3 * highest))
        entries |= dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    figure.legend(
        entries.values(),
        entries,
        loc="outside lower center",
        ncols=min(6, 2 * columns + 1),
        handlelength=1.6,
    )
    flavors = {"same": ", same flavour", "opposite": ", different flavour", "any": ", any flavour"}
    title = f"{answer['role'].title()} region {region}{flavors.get(answer['flavor'], '')}"
    figure.suptitle(heading(title, luminosity), fontsize=11)
    return figure


def summary(results: Results) -> Figure:
    """Each region as one count."""
    if not (totals := results.totals):
        return notice("these results hold no count of each region")
    own, places = list(totals.values()), np.arange(len(totals))

    def columns(key: str) -> dict[str, Floats]:
        names = dict.fromkeys(name for one in own for name in one[key])
        return {name: np.array([one[key].get(name, 0) for one in own]) for name in names}

    seen, error, z = (
        np.array([one[key] for one in own], float) for key in ("observed", "error", "z")
    )
    parts, order = columns("parts"), list(results.analysis.settings.get(BACKGROUND, {}))
    parts = dict(sorted(parts.items(), key=lambda item: item[1].sum()))
    has_data = np.isfinite(seen).any()
    edges, shown = np.arange(len(own) + 1) - 0.5, seen if has_data else None
    counts = Comparison(
        "",
        "events",
        edges,
        shown,
        np.nan_to_num(seen),
        parts,
        error,
        None,
        columns("signals"),
        order=order,
    )
    figure = style.blank(float(np.clip(3 + 0.7 * len(own), 5.5, 16)), 3.6 + has_data)
    axes = figure.subplots(
        1 + has_data, sharex=True, height_ratios=[3, 1][: 1 + has_data], squeeze=False
    )[:, 0]
    draw_comparison(axes[0], counts)
    values = np.r_[counts.total, seen, *counts.lines.values()]
    low, high = np.nanmin(np.r_[values[values > 0.1], 3]), np.nanmax(np.r_[values, 3])
    axes[0].set(yscale="log", ylim=(low / 5, 2 * high * (high / low * 5) ** 0.15), ylabel="events")
    if has_data:
        axes[1].bar(places, np.nan_to_num(z), 0.8, color=np.where(z > 0, style.RED, style.BLUE))
        reach = max(3, 1.15 * np.abs(np.nan_to_num(z)).max())
        axes[1].axhline(0, color="0.35", lw=0.6)
        axes[1].set(
            ylim=(-min(reach, max(3, -1.15 * np.nan_to_num(z).min())), reach), ylabel="local $z$"
        )
    for role, group in groupby(places, lambda place: own[place]["role"]):
        inside = list(group)
        is_closed = role == "signal" and results.analysis.settings.get("blind")
        axes[0].text(
            np.mean(inside),
            0.96,
            role + ", blind" * bool(is_closed),
            ha="center",
            va="top",
            transform=axes[0].get_xaxis_transform(),
        )
        for ax in axes if inside[0] else ():
            ax.axvline(inside[0] - 0.5, color="black", lw=0.7, ls="--")
    is_long = max(map(len, totals)) > 8
    axes[-1].set_xticks(places, totals, rotation=40 * is_long, ha="right" if is_long else "center")
    axes[0].legend(loc="upper left", bbox_to_anchor=(1, 1), handlelength=1.6)
    axes[0].set_title(heading("All regions", results.analysis.settings.get("luminosity")))
    return figure


def pulls(results: Results) -> Figure:
    """For each signal the errors that move it most, in its best region."""
    if not (rankings := dict(islice(results.rankings().items(), _MOST_RANKINGS))):
        return notice("no signal has a limit, so no error has an impact")
    heights = [min(len(rows), _MOST_RANKED) + 4 for _, rows in rankings.values()]
    figure = style.blank(style.WIDTH, 0.24 * sum(heights) + 0.3)
    axes = figure.subplots(len(rankings), 2, sharey="row", height_ratios=heights, squeeze=False)
    for (impacts, values), (signal, (region, rows)) in zip(axes, rankings.items(), strict=True):
        rows, places = rows[:_MOST_RANKED], np.arange(min(len(rows), _MOST_RANKED))
        impacts.barh(places, [abs(one["impact"]) for one in rows], 0.7, color=style.SKY)
        impacts.set_yticks(places, list(map(_label, rows)))
        impacts.set(
            ylim=(len(rows) - 0.4, -0.6),
            xlabel="impact on the signal [events]",
            title=f"{signal} in {region}",
        )
        values.axvspan(-1, 1, color="0.9", lw=0)
        values.axvline(0, color="0.5", lw=0.6)
        for place, one in enumerate(rows):
            if one["kind"] == "pull":
                values.errorbar(one["value"], place, xerr=one["error"], fmt="ko", ms=3, lw=1)
        reach = max([2.4, *(abs(one["value"]) + 1.2 for one in rows if one["kind"] == "pull")])
        values.set(xlim=(-reach, reach), xlabel="pull, in units of the stated error")
        values.tick_params(left=False)
    return figure


def _label(row: Answer) -> str:
    name = str(row["name"])
    if row["kind"] == "factor":
        return f"{name} = {with_error(row['value'], row['error']).replace('+-', '±')}"
    if row["kind"] == "pull":
        return name
    sample, is_simulated, region = name.partition("_statistics_")
    return (
        f"statistics of {sample} in {region}"
        if is_simulated
        else name.replace("background_", "control's statistics in ", 1)
    )


def heading(words: str, luminosity: float | None) -> str:
    return words + (f", {luminosity:g} fb$^{{-1}}$" if luminosity else "")


def notice(cause: str) -> Figure:
    figure, text = style.blank(style.WIDTH, 1.5), textwrap.fill(f"No figure: {cause}", 110)
    figure.set_layout_engine(None)
    figure.text(0.5, 0.5, text, ha="center", va="center", parse_math=False)
    return figure
