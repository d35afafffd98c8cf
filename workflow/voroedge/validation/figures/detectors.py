"""The figure that compares the detectors."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.plots import style
from voroedge.validation.collider.fit_trials import WHOLE_CASE
from voroedge.validation.figures.fits import SYMBOLS
from voroedge.validation.figures.levels import SPECTRUM_NAMES, TAGGER_LOOKS

_QUANTITIES = {
    "m1": (style.GREEN, "D"),
    "m1_minus_m2": (style.ORANGE, "v"),
    "m2_minus_m4": (style.PINK, "P"),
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
    ax.axhline(0, color="0.75", lw=0.6, zorder=0)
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
    ax.axhline(1, color="0.75", lw=0.6, zorder=0)
    ax.set(ylim=(low, high), ylabel="fitted / true")
