"""The figures that compare detectors, and that of the cascade's jet."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from voroedge.plots import style
from voroedge.questions.masses.result import SYMBOLS
from voroedge.validation.detector.jets import RANKS
from voroedge.validation.looks import COLOURS, SPECTRUM_NAMES, guide
from voroedge.validation.masses.plans import WHOLE_CASE
from voroedge.validation.taggers.figures import TAGGER_LOOKS

_QUANTITIES = {
    "m1": (style.GREEN, "D"),
    "m1_minus_m2": (style.ORANGE, "v"),
    "m2_minus_m4": (style.PINK, "P"),
}
_BACKGROUNDS = {"uniform": "uniform", "falling": "falling", "ttbar": r"$t\bar{t}$"}
_MATCHES = {
    ("shower", "recoiled"): ("after the shower", style.ORANGE, "--"),
    ("detector", "recoiled"): ("after the detector", style.BLUE, "-"),
    ("detector", "madgraph"): ("the same, against the quark before its recoil", "0.45", ":"),
}
_SPREAD, _HIGHEST = 0.22, 2.5


def detectors(
    settings: Mapping[str, Mapping[str, Any]], scores: pd.DataFrame, fits: pd.DataFrame
) -> Figure:
    """For each spectrum, the taggers above and the fit below."""
    spectra = scores["spectrum"].unique()
    figure, axes = style.panels(2 * len(spectra), len(spectra), 2.3, margin=1.0)
    places = {name: place for place, name in enumerate(settings)}
    scores, fits = (one.assign(x=one["detector"].map(places)) for one in (scores, fits))
    for top, bottom, spectrum in zip(axes, axes[len(spectra) :], spectra, strict=False):
        _ginis(top, scores[scores["spectrum"] == spectrum])
        _masses(bottom, fits[(fits["sample"] == spectrum) & (fits["case"] == WHOLE_CASE)])
        top.set_title(SPECTRUM_NAMES.get(spectrum, spectrum))
    for ax in axes:
        ax.set_xticks(range(len(settings)), map(_label, settings.values()), parse_math=False)
        ax.set_xlim(-0.5, len(settings) - 0.5)
        ax.tick_params(axis="x", length=0)
    rho = scores["rho"].max()
    taggers, masses = (axes[place].get_legend_handles_labels() for place in (0, len(spectra)))
    title = rf"Filled: $\rho = {rho:g}$. Open: no signal"
    figure.legend(*taggers, loc="outside upper center", title=title, ncols=4)
    title = r"The fit with $t\bar{t}$, and its 68 and 95% intervals"
    figure.legend(*masses, loc="outside lower center", title=title, ncols=3)
    return figure


def _label(detector: Mapping[str, Any]) -> str:
    card = Path(detector["card"]).stem.removesuffix("_PileUp")
    return f"{card}, pile-up {detector['pile_up']:g}" if "pile_up" in detector else card


def _ginis(ax: Axes, scores: pd.DataFrame) -> None:
    for place, (tagger, (name, colour, marker, _)) in enumerate(TAGGER_LOOKS.items()):
        for is_main, one in scores[scores["tagger"] == tagger].groupby("is_main"):
            x = one["x"] + _SPREAD * (place - 1.5 + (-0.15 if is_main else 0.15))
            look: dict[str, Any] = {"label": name} if is_main else {"mfc": "w"}
            ax.errorbar(x, one["gini"], one["error"], fmt=marker, c=colour, ms=4, lw=0.8, **look)
    guide(ax, 0)
    ax.set(ylim=(min(-0.2, scores["gini"].min() - 0.1), 1), ylabel="Gini")


def _masses(ax: Axes, fits: pd.DataFrame) -> None:
    shown = fits[fits["quantity"].isin(_QUANTITIES)]
    ends = shown[["low_95", "high_95"]].div(shown["truth"], axis=0).fillna(1).to_numpy()
    low, high = ends.min(initial=0.9) - 0.03, min(ends.max(initial=1.1) + 0.03, _HIGHEST)
    for place, (quantity, (colour, marker)) in enumerate(_QUANTITIES.items(), -1):
        one = fits[fits["quantity"] == quantity].dropna(subset="value")
        x, truth = one["x"] + _SPREAD * place, one["truth"]
        for level, width in ("95", 0.7), ("68", 2.2):
            tops = np.minimum((one[f"high_{level}"] / truth).fillna(high), high)
            ax.vlines(x, one[f"low_{level}"] / truth, tops, colour, lw=width)
        label = f"${SYMBOLS[quantity]}$"
        ax.plot(x, one["value"] / truth, marker, c=colour, mfc="w", ms=4, label=label)
    guide(ax, 1)
    ax.set(ylim=(low, high), ylabel="fitted / true")


def resolutions(table: pd.DataFrame) -> Figure:
    """Lines join the detectors that differ in resolution alone."""
    figure, axes = style.panels(3, 3, 2.6, margin=0.8)
    quantities = {
        "multiscale_gini": "Gini",
        "median_z": "median $z$, against a sample",
        "rms_miss": "RMS miss of $m_1$ [GeV]",
    }
    is_plain = (table["width"] == 0) & (table["wrong_jet"] == 0)
    others = dict(zip(table["detector"][~is_plain].unique(), "D^vP*X<>", strict=False))
    handles = []
    for ((sample, rho), rows), colour in zip(
        table.groupby(["sample", "rho"], sort=False), COLOURS, strict=False
    ):
        plain = rows[is_plain[rows.index]].sort_values("jet")
        for ax, column in zip(axes, quantities, strict=True):
            ax.plot(100 * plain["jet"], plain[column], "o-", c=colour, ms=3.5)
            for _, row in rows[rows["detector"].isin(others)].iterrows():
                ax.plot(
                    100 * row["jet"], row[column], others[row["detector"]], c=colour, mfc="none"
                )
        axes[0].plot(100 * plain["jet"], plain["rsd_gini"], ":", c=colour)
        axes[2].plot(100 * plain["jet"], plain["quoted_error"], ":", c=colour)
        label = rf"{_BACKGROUNDS[sample]}, $\rho={rho:g}$"
        handles.append(Line2D([], [], c=colour, marker="o", ms=3.5, label=label))
    for ax, label in zip(axes, quantities.values(), strict=True):
        ax.set(xlabel="jet resolution [%]", ylabel=label)
    axes[1].set_ylim(bottom=0)
    axes[2].set_yscale("log")
    handles.append(Line2D([], [], c="0.3", ls=":", label="RSD (left), quoted error (right)"))
    for name, marker in others.items():
        handles.append(Line2D([], [], c="0.3", ls="", marker=marker, mfc="none", label=name))
    figure.legend(handles=handles, loc="outside lower center", ncols=3)
    return figure


def jets(fates: pd.DataFrame) -> Figure:
    spectra = fates.groupby("spectrum", sort=False)
    figure, axes = style.panels(2 * len(spectra), 2, 2.4, margin=0.4)
    edges = np.linspace(0, 2.5, 51)
    for left, right, (spectrum, rows) in zip(axes[::2], axes[1::2], spectra, strict=True):
        for place, ((level, quark), (label, colour, line)) in enumerate(_MATCHES.items(), -1):
            one = rows[(rows["level"] == level) & (rows["quark"] == quark)]
            shares = [100 * (one["rank"] == rank).mean() for rank in RANKS]
            bars = left.bar(np.arange(len(RANKS)) + 0.28 * place, shares, 0.26, color=colour)
            left.bar_label(bars, fmt="%.0f", fontsize=8)
            response = one["response"].dropna()
            density = np.histogram(response, edges)[0] / max(len(response), 1) / np.diff(edges)
            right.stairs(density, edges, color=colour, ls=line, lw=1.3, label=label)
        name = SPECTRUM_NAMES.get(spectrum, spectrum)
        left.set_xticks(range(len(RANKS)), RANKS)
        left.set(xlabel=r"rank in $p_T$ of the cascade's jet", ylabel="selected events [%]")
        left.set(ylim=(0, 100), title=name)
        right.axvline(1, color="0.75", lw=0.6, zorder=0)
        right.set(xlabel=r"jet $p_T$ / quark $p_T$", ylabel="probability density")
        right.set(xlim=edges[[0, -1]], title=name)
    figure.legend(*right.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
