"""The cascade's phase space: figures 8 and 9."""

import math
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from voroedge.kinematics.cascade import Cascade
from voroedge.kinematics.phase_space import q_density
from voroedge.plots import style
from voroedge.plots.style import Settings

_FLAT: dict[str, Any] = {"color": style.BLUE, "marker": "x", "ls": "", "ms": 3, "mew": 0.6}
_ENHANCED: dict[str, Any] = {"color": style.RED, "marker": "+", "ls": "", "ms": 3.6, "mew": 0.6}
_BOUNDARY_RED = "#8C2D04"


def _title(settings: Settings) -> str:
    return f"Masses {', '.join(f'{mass:g}' for mass in settings['masses'])} GeV"


def _draw_cloud(ax: Any, sample: pd.DataFrame) -> None:
    colours = np.where(sample["is_flat"], style.BLUE, style.RED)
    coordinates = ("xi_12", "xi_23", "xi_13")
    ax.scatter(*(sample[name] for name in coordinates), c=colours, s=0.6, lw=0, rasterized=True)
    for axis, name in zip((ax.xaxis, ax.yaxis, ax.zaxis), coordinates, strict=True):
        style.label_coordinate(axis, name)
        axis.set_ticks([0, 0.5, 1], ["0", "0.5", "1"])
        axis.labelpad = -3
    ax.tick_params(pad=-1)
    ax.set(xlim=(0, 1), ylim=(0, 1), zlim=(0, 1), title=f"{len(sample):,} events")
    ax.view_init(elev=18, azim=-62)
    ax.set_box_aspect((1, 1, 1), zoom=0.95)


def _draw_slice(ax: Axes, settings: Settings, level: float, events: pd.DataFrame) -> None:
    for is_flat, marks in (False, _ENHANCED), (True, _FLAT):
        chosen = events[events["is_flat"] == is_flat]
        ax.plot(chosen["xi_12"], chosen["xi_23"], **marks)
    cascade = Cascade(*settings["masses"])
    a, b = np.meshgrid(np.linspace(0, 1, 400), np.linspace(0, 1, 400))
    grid = np.column_stack([a.ravel(), b.ravel(), np.full(a.size, level)])
    q = cascade.q(grid * cascade.endpoints).reshape(a.shape)
    ax.contour(a, b, q, [0], colors=_BOUNDARY_RED, linestyles="-.", linewidths=1.2, zorder=3)
    if reached := sorted(value for value in settings["contours"] if value < q.max()):
        lines = ax.contour(
            a, b, q, reached, colors="black", linestyles="--", linewidths=0.8, zorder=3
        )
        for text in ax.clabel(lines, fmt="%g", fontsize=8, inline_spacing=1):
            text.set_bbox({"facecolor": "white", "edgecolor": "none", "pad": 0.3})
    style.label_plane(ax, "xi_12", "xi_23", (-0.02, 1.02))
    ax.set_title(style.level_title("xi_13", level))


def phase_space(settings: Settings, sample: pd.DataFrame, slice_sample: pd.DataFrame) -> Figure:
    rows = math.ceil((len(settings["slices"]) + 1) / 2)
    figure = style.blank(style.WIDTH, 3.3 * rows + 0.55)
    _draw_cloud(figure.add_subplot(rows, 2, 1, projection="3d"), sample)
    for place, level in enumerate(settings["slices"], start=2):
        events = slice_sample[slice_sample["level"] == level]
        _draw_slice(figure.add_subplot(rows, 2, place), settings, level, events)
    handles = [
        Line2D([], [], label="flat part", **_FLAT),
        Line2D([], [], label="enhanced part", **_ENHANCED),
        Line2D([], [], color=_BOUNDARY_RED, ls="-.", label=r"$\Delta_4 = 0$"),
        Line2D(
            [], [], color="black", ls="--", lw=0.8, label=r"fixed $q = \Delta_4/\Delta_{4,\max}$"
        ),
    ]
    figure.legend(handles=handles, loc="outside lower center", ncols=4, markerscale=1.8)
    figure.suptitle(_title(settings))
    return figure


def q_distribution(settings: Settings, sample: pd.DataFrame, cells: pd.DataFrame) -> Figure:
    figure, (ax,) = style.panels(1, 1, 3.7, width=5)
    edges = np.linspace(0, 1, 81)
    q, is_edge = sample["q"].clip(0, 1), cells["is_edge"]
    everything, at_edge = (np.histogram(x, edges)[0] / len(q) / edges[1] for x in (q, q[is_edge]))
    ax.stairs(everything, edges, color=style.RED, lw=1.4, zorder=2, label=f"all {len(q):,} events")
    ax.stairs(
        at_edge, edges, color=style.SKY, fill=True, label=f"edge cells ({is_edge.mean():.1%})"
    )
    grid = np.geomspace(1e-4, 1, 2000)
    ax.plot(
        grid, q_density(grid), color="black", lw=1, label=r"$\arcsin\sqrt{1-q}\,/\,(2\sqrt{q})$"
    )
    cut = settings["boundary_q"]
    label = f"$q = {cut:g}$ ({(q < cut).mean():.1%} lie below)"
    ax.axvline(cut, color="black", ls="--", lw=0.9, label=label)
    ax.set(xlim=(0, 1), yscale="log", ylim=(0.01, 30), title=_title(settings))
    ax.set(xlabel=r"$q = \Delta_4/\Delta_{4,\max}$", ylabel="$dP/dq$")
    ax.legend()
    return figure
