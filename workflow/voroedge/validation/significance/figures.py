"""The figures of the significance: how often it errs, and how soon it sees a signal."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy.stats import binom

from voroedge.plots import style
from voroedge.validation.looks import COLOURS, guide

_METHODS = {
    "z": ("voroedge significance", style.RED, "o-"),
    "z_scan": ("scan of the dilepton mass", style.BLUE, "s--"),
    "z_bumphunter_local": ("pyBumpHunter, local", "0.45", "^:"),
}
_LINES = "-", "--", "-.", ":"


def collider(trials: pd.DataFrame) -> Figure:
    is_null = trials["sample"] == "no signal"
    spectra = trials[~is_null].groupby("sample", sort=False)
    figure, axes = style.panels(len(spectra) + 1, 3, 2.7, margin=0.4)
    for ax, (name, rows) in zip(axes, spectra, strict=False):
        for column, (label, colour, look) in _METHODS.items():
            _medians(ax, rows.groupby("signal_events")[column], look, c=colour, label=label)
        guide(ax, 5)
        ax.set(xlabel="selected signal events", ylabel="$z$")
        ax.set_title(rf"{name}, in {rows['ttbar_events'].iloc[0]:,} $t\bar{{t}}$", fontsize=9)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3)
    nulls = trials[is_null].groupby("z_jets_events")
    _false_rates(axes[-1], [(f"{count:,} Z+jets", rows) for count, rows in nulls])
    axes[-1].set_title(
        rf"{trials['ttbar_events'][is_null].iloc[0]:,} $t\bar{{t}}$, no signal", fontsize=9
    )
    return figure


def idealised(rows: pd.DataFrame) -> Figure:
    figure, (left, right) = style.panels(2, 2, 3.3)
    nulls = rows[rows["group"].isin(["no_signal", "large_ttbar"])]
    cases = []
    for (group, sample, against), one in nulls.groupby(["group", "sample", "against"], sort=False):
        name = ("large " * (group == "large_ttbar") + sample).replace("ttbar", r"$t\bar{t}$")
        cases += [(f"{name}, against {against}", one)] * bool(one["p_value"].notna().any())
    _false_rates(left, cases)
    left.set_title("No signal")
    signal = rows[rows["group"] == "signal"]
    for (against, one), colour in zip(signal.groupby("against"), COLOURS, strict=False):
        _medians(right, one.groupby("rho")["z"], "o-", c=colour, label=f"against {against}")
    label = "dilepton scan,\nagainst sample"
    _medians(right, signal.groupby("rho")["z_scan"], "s--", c="0.45", label=label)
    guide(right, 5)
    right.set(xlabel=r"contrast $\rho$", ylabel="$z$", title="Cascade over a uniform background")
    right.set(xmargin=0.15, xticks=signal["rho"].unique())
    right.legend(loc="upper left", fontsize=8)
    return figure


def _medians(ax: Axes, groups: Any, look: str, **line: Any) -> None:
    """With the middle half of the tries as bars."""
    low, middle, high = (groups.quantile(share) for share in (0.25, 0.5, 0.75))
    ax.errorbar(middle.index, middle, [middle - low, high - middle], fmt=look, ms=3.5, **line)


def _false_rates(ax: Axes, cases: Iterable[tuple[str, pd.DataFrame]]) -> None:
    """A refusal counts as p = 1."""
    cases, levels = list(cases), np.geomspace(0.005, 1, 200)
    size = min(len(rows) for _, rows in cases)
    band = (binom.ppf(share, size, levels) / size for share in (0.025, 0.975))
    ax.fill_between(levels, *band, color="0.88", lw=0, label="95% range of an exact test")
    for place, (label, rows) in enumerate(cases):
        look: dict[str, Any] = {
            "color": COLOURS[place % len(COLOURS)],
            "ls": _LINES[place % len(_LINES)],
        }
        ax.ecdf(rows["p_value"].fillna(1), label=label, lw=1.1, **look)
    ax.set(xscale="log", yscale="log", xlim=(0.005, 1), ylim=(0.002, 30))
    ax.set(xlabel="$p$", ylabel="share of samples at or below $p$", yticks=[0.01, 0.1, 1])
    ax.legend(loc="upper left", handlelength=1.8, fontsize=7, labelspacing=0.2, borderaxespad=0.2)
