"""The figures that show no data: 1, 22 and 23."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voroedge.paper.figures.curves import roc_frame
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.tagging.roc import RocCurve

_BACKGROUND = np.linspace(0, 1, 1001) ** 2
_ORDINARY = RocCurve(1 - (1 - _BACKGROUND) ** 3, _BACKGROUND)
_SHARPER = RocCurve(1 - (1 - _BACKGROUND) ** 9, _BACKGROUND)
_CUT = 0.3


def topology(settings: Settings) -> Figure:
    figure, (ax,) = style.panels(1, 1, 1.9, width=5)
    for step in range(4):
        ax.plot([step, step + 1], [0, 0], color=style.RED, ls="--", lw=1.8)
        ax.text(
            step + 0.5, -0.1, f"$X_{step + 1}$", color=style.RED, ha="center", va="top", size=14
        )
    for step in 1, 2, 3:
        ax.plot([step, step + 0.45], [0, 0.8], color="black", marker="o", markevery=[0], ms=5)
        ax.text(step + 0.5, 0.87, f"$v_{step}$", ha="center", size=14)
    ax.text(3.5, -0.38, "(invisible)", color=style.RED, ha="center", va="top")
    ax.set(xlim=(-0.05, 4.05), ylim=(-0.55, 1.1), aspect="equal")
    ax.set_axis_off()
    return figure


def _lettered(notes: tuple[str, str, str]) -> tuple[Figure, Axes]:
    """The ordinary curve with its points A, B and C."""
    figure, (ax,) = style.panels(1, 1, 4.2, width=4.3)
    roc_frame(ax, "signal", "background")
    points = (0.0, 0.0), (_CUT, _ORDINARY.edge_efficiency_at(_CUT)), (1.0, 1.0)
    offsets = (16, 4), (6, -12), (-5, -20)
    for letter, note, point, offset in zip("ABC", notes, points, offsets, strict=True):
        ax.plot(*point, "o", color="black", ms=5, clip_on=False, zorder=5)
        side = "right" if letter == "C" else "left"
        ax.annotate(
            rf"$\mathbf{{{letter}}}${note}", point, offset, textcoords="offset points", ha=side
        )
    return figure, ax


def roc_construction(settings: Settings) -> Figure:
    figure, ax = _lettered(
        (": nothing passes", ": part of each sample passes", ": everything passes")
    )
    label = f"ROC curve: Gini {_ORDINARY.gini:.2f}"
    ax.plot(_ORDINARY.bulk, _ORDINARY.edge, color=style.BLUE, lw=1.8, label=label)
    signal = _ORDINARY.edge_efficiency_at(_CUT)
    ax.plot([0, _CUT, _CUT], [signal, signal, 0.08], color="0.5", ls=":", lw=0.9)
    start, end = ((x - 0.04, _ORDINARY.edge_efficiency_at(x) + 0.04) for x in (0.36, 0.5))
    ax.annotate("", end, start, arrowprops={"arrowstyle": "->", "lw": 0.9})
    ax.text(0.36, 0.86, "looser cut", ha="right")
    ax.legend(loc="lower right")
    return figure


def gini_areas(settings: Settings) -> Figure:
    figure, ax = _lettered(("", "", ""))
    curves = [
        (RocCurve(_BACKGROUND, _BACKGROUND), style.PINK, "--", "blind cut"),
        (_ORDINARY, style.BLUE, "-", "the cut through B"),
        (_SHARPER, style.GREEN, "-.", "a more sensitive cut"),
    ]
    floor = np.zeros_like(_BACKGROUND)
    for curve, colour, line, name in curves:
        ax.fill_between(curve.bulk, floor, curve.edge, color=colour, alpha=0.3, lw=0)
        label = f"{name}: Gini {abs(curve.gini):.2f}"
        ax.plot(curve.bulk, curve.edge, color=colour, ls=line, lw=1.8, label=label)
        floor = np.asarray(curve.edge)
    ax.text(0.72, 0.42, "area 1/2", ha="center")
    ax.text(0.5, 0.7, "area Gini/2", ha="center")
    ax.legend(loc="lower right", frameon=True, framealpha=1, reverse=True)
    return figure
