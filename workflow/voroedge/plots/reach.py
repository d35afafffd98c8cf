"""The picture of `voroedge reach`: significance, limit and the masses' errors, by luminosity."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.core.summaries import two_digits
from voroedge.plots import style
from voroedge.questions.limit.panel import LUMINOSITY, draw_bands, draw_significances, plain_log
from voroedge.questions.reach.result import Reach, limits_in_words

_ERRORS = {
    "m1": ("$m_1$", style.BLUE, "o"),
    "m1_minus_m2": ("$m_1 - m_2$", style.GREEN, "s"),
    "m2_minus_m4": ("$m_2 - m_4$", style.ORANGE, "^"),
    "m_ll_max": (r"$m_{\ell\ell}^\mathrm{max}$", style.RED, "v"),
}


def reach_picture(found: Reach) -> Figure:
    count = 2 + any(found.mass_errors)
    figure, panels = style.panels(count, count, 3.3, width=3.2 * count)
    draw_significances(panels[0], found.curve)
    if needed := found.discovery_luminosity:
        panels[0].set_title(rf"$5\sigma$ at {two_digits(needed):g} fb$^{{-1}}$")
    _limits(panels[1], found)
    for ax in panels[2:]:
        _errors(ax, found)
    notes = limits_in_words(found.luminosities, found.limited_by)
    style.footnote(figure, notes + found.message.split("; but ")[1:])
    return figure


def _limits(ax: Axes, found: Reach) -> None:
    order = np.argsort(found.luminosities)
    x = np.array(found.luminosities)[order]
    bands = found.cross_section_pb * (np.transpose(found.limit_bands) / found.signal_events)
    bands = bands[:, order]
    if not np.ptp(x):  # A band needs a width.
        x, bands = x[0] * np.array([0.9, 1.1]), bands[:, [0, 0]]
    draw_bands(ax, x.tolist(), bands)
    ax.axhline(found.cross_section_pb, color=style.RED, lw=1.2, label="this signal")
    shown = np.r_[bands.ravel(), found.cross_section_pb]
    _frame(ax, x, shown, "95% CL limit on the cross section [pb]")


def _errors(ax: Axes, found: Reach) -> None:
    order, shown = np.argsort(found.luminosities), []
    x = np.array(found.luminosities)[order]
    for name, (label, colour, marker) in _ERRORS.items():
        errors = np.array([one and one[name] for one in found.mass_errors], float)[order]
        if np.isfinite(errors).any():
            ax.plot(x, errors, marker=marker, ms=4, color=colour, label=label)
            shown += errors[np.isfinite(errors)].tolist()
    _frame(ax, x, np.array(shown), "error of the fit [GeV]")


def _frame(ax: Axes, x: np.ndarray, y: np.ndarray, label: str) -> None:
    """With room for the legend above."""
    top = y.max() * max(y.max() / y.min(), 3) ** 0.4
    ax.set(xscale="log", yscale="log", xlim=(x[0] / 1.3, x[-1] * 1.3), ylim=(y.min() / 1.3, top))
    ax.set(xlabel=LUMINOSITY, ylabel=label)
    plain_log(ax.xaxis, ax.get_xlim())
    plain_log(ax.yaxis, ax.get_ylim())
    ax.legend(loc="upper center", ncols=2, handlelength=1.5, columnspacing=1)
