"""The cascade over a background: figures 14, 15 and 18 to 21."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from voroedge.kinematics.cascade import Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far, outline_at_ll
from voroedge.paper.figures.polygons import colour_bar, colour_scale, draw_polygons
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.tagging.ranked_bins import tagged

_BLACK_DASHES = style.haloed("black", (0, (4, 4)), 0.9)
_THIN_DASHES: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.7}
_RED_DASHES = style.haloed(style.RED, (4, (4, 4)), 0.9)
_NEAR_HIGH, _NEAR_LOW = r"$m^2_{j\ell_n} \geq m^2_{j\ell_f}$", r"$m^2_{j\ell_n} < m^2_{j\ell_f}$"
_PALE_RED, _PALE_BLUE = "#F7D3A8", "#B5DAF2"
_FINE_EDGES: dict[str, Any] = {"linewidths": 0.12}

Paint = Callable[[Axes, pd.DataFrame], None]


def _sheet(
    settings: Settings,
    polygons: pd.DataFrame,
    names: tuple[str, str, str],
    paint: Paint,
    height: float,
) -> tuple[Figure, list[Axes]]:
    """A panel for each slice; `names` are the horizontal, vertical and fixed coordinates."""
    count = len(settings["slices"])
    figure, axes = style.panels(count, 3, height, margin=1.4)
    for place, (ax, level) in enumerate(zip(axes, settings["slices"], strict=True)):
        paint(ax, polygons[polygons["level"] == level])
        sizes = np.broadcast_to(settings["box_size"], 3)
        style.label_plane(ax, *names[:2], (0, sizes[0]))
        ax.set(ylim=(0, sizes[1]), aspect=sizes[0] / sizes[1])
        ax.set_title(style.level_title(names[2], level))
        if place + 3 < count:
            ax.set_xlabel("")
        if place % 3:
            ax.set_ylabel("")
    return figure, axes


def _susy_sheet(
    settings: Settings, polygons: pd.DataFrame, paint: Paint, height: float, *handles: Patch
) -> tuple[Figure, list[Axes]]:
    # The paper puts m2_ll across and m2_jl_near up, the reverse of their order in the points.
    turned = polygons.rename(columns={"u": "v", "v": "u"})
    figure, axes = _sheet(settings, turned, ("m2_ll", "m2_jl_near", "m2_jl_far"), paint, height)
    for ax, level in zip(axes, settings["slices"], strict=True):
        near, ll, _ = outline_at_far(Cascade(*settings["masses"]), level).T
        ax.plot(ll, near, **(_THIN_DASHES if handles else _BLACK_DASHES))
    boundary = Line2D([], [], label="kinematic boundary", **_BLACK_DASHES)
    title = _whose_boundary(settings, polygons)
    figure.legend(handles=[*handles, boundary], loc="outside lower center", ncols=3, title=title)
    return figure, axes


def _whose_boundary(settings: Settings, table: pd.DataFrame) -> str:
    masses = ", ".join(f"{mass:g}" for mass in settings["masses"])
    return (
        f"Boundary for masses of {masses} GeV, from {table.attrs.get('masses_from', 'the config')}"
    )


def _by_value(polygons: pd.DataFrame, variable: str) -> tuple[Paint, Any]:
    scale = colour_scale(polygons, variable)

    def paint(ax: Axes, cells: pd.DataFrame) -> None:
        draw_polygons(ax, cells, scale.to_rgba(cells[variable].to_numpy()), **_FINE_EDGES)

    return paint, scale


def susy_slices(variable: str, settings: Settings, polygons: pd.DataFrame) -> Figure:
    paint, scale = _by_value(polygons, variable)
    figure, axes = _susy_sheet(settings, polygons, paint, 2.0)
    colour_bar(figure, axes, scale, variable)
    figure.suptitle(rf"Cascade over a uniform background, $\rho = {settings['figure_rho']:g}$")
    return figure


def _tagged_slices(
    settings: Settings, polygons: pd.DataFrame, ranking: pd.DataFrame, name: str
) -> Figure:
    top, pale = settings["top_bins"], settings["pale_bins"]
    # The very best bins hold few cells, so the next ones show how the boundary fills in.
    layers = [(top, f"top {top} bins", (style.RED, style.BLUE), 3)]
    if pale:
        layers.append((top + pale, f"next {pale} bins", (_PALE_RED, _PALE_BLUE), 1))

    def paint(ax: Axes, cells: pd.DataFrame) -> None:
        draw_polygons(ax, cells, "white", edgecolors="0.8", linewidths=0.15)
        for count, _, colours, height in layers:
            chosen = cells[tagged(cells, ranking, count)]
            fill = np.where(chosen["is_edge"], *colours)
            draw_polygons(ax, chosen, fill, edgecolors="face", zorder=height)

    handles = [
        Patch(color=colour, label=f"{bins}: {kind} cell")
        for _, bins, colours, _ in layers
        for kind, colour in zip(("edge", "bulk"), colours, strict=True)
    ]
    figure, _ = _susy_sheet(settings, polygons, paint, 2.35, *handles)
    figure.suptitle(rf"Cells tagged by the {name} ranking, $\rho = {settings['figure_rho']:g}$")
    return figure


def tagged_by_own(settings: Settings, polygons: pd.DataFrame, ranking: pd.DataFrame) -> Figure:
    return _tagged_slices(settings, polygons, ranking, "sample's own")


def tagged_by_average(
    settings: Settings, polygons: pd.DataFrame, averaged_ranking: pd.DataFrame
) -> Figure:
    return _tagged_slices(settings, polygons, averaged_ranking, "averaged")


def _finish_ttbar(
    figure: Figure, settings: Settings, sample: pd.DataFrame, handles: list[Line2D]
) -> Figure:
    signal = int(sample["is_signal"].sum())
    title = rf"{signal:,} signal and {len(sample) - signal:,} $t\bar{{t}}$ points"
    title += rf", $\rho = {settings['rho']:g}$"
    title = f"{settings.get('heading', '')}{title}\n{_whose_boundary(settings, sample)}"
    legend = figure.legend(
        handles=handles, loc="outside upper center", ncols=len(handles), title=title
    )
    legend.get_title().set(fontsize=10, multialignment="center")
    style.footnote(figure, sample.attrs["notes"])
    return figure


def folding(settings: Settings, sample: pd.DataFrame) -> Figure:
    sample = sample.assign(m2_jl_high=sample["m2_jl_low"] + sample["m2_jl_gap"])
    near, far, is_signal = sample["m2_jl_near"], sample["m2_jl_far"], sample["is_signal"]
    kinds = {
        f"signal, {_NEAR_HIGH}": (style.RED, is_signal & (near >= far)),
        f"signal, {_NEAR_LOW}": ("black", is_signal & (near < far)),
        "signal, order unknown": ("0.5", is_signal & near.isna()),
        r"$t\bar{t}$": (style.BLUE, ~is_signal),
    }
    sample["kind"] = np.select([mask for _, mask in kinds.values()], list(range(len(kinds))))
    colours = to_rgba_array([colour for colour, _ in kinds.values()])
    planes = [
        ("m2_jl_near", "m2_jl_far", is_signal),
        ("m2_jl_low", "m2_jl_high", is_signal),
        ("m2_jl_low", "m2_jl_gap", is_signal),
        ("m2_jl_low", "m2_jl_gap", ~is_signal),
    ]
    ranges = list(pairwise(settings["ll_ranges"]))
    figure = style.blank(0.6 + 1.75 * max(len(ranges), 4), 9.0)
    grid = figure.subplots(len(planes), len(ranges), squeeze=False)
    size = float(np.clip(20_000 / len(sample), 0.8, 8))
    for column, (low, high) in enumerate(ranges):
        for ax, (x, y, chosen) in zip(grid[:, column], planes, strict=True):
            rows = sample[chosen & sample["m2_ll"].between(low, high, inclusive="left")]
            ax.scatter(rows[x], rows[y], c=colours[rows["kind"]], s=size, lw=0, rasterized=True)
            style.label_plane(ax, x, y, (0, settings["box_size"]))
            if y != "m2_jl_gap":
                ax.axline((0, 0), slope=1, color="0.5", lw=0.6, ls=":")
            if column:
                ax.set_ylabel("")
        grid[0, column].set_title(rf"$m^2_{{\ell\ell}}$: {low:g} to {high:g} GeV$^2$")
        if is_signal.any() and near[is_signal].isna().all():
            ax = grid[0, column]
            ax.text(
                0.5,
                0.5,
                "the source does not\ntell near from far",
                ha="center",
                transform=ax.transAxes,
            )
    handles = [
        Line2D([], [], color=colour, marker="o", ms=4, ls="", label=label)
        for label, (colour, mask) in kinds.items()
        if mask.any()
    ]
    return _finish_ttbar(figure, settings, sample, handles)


def ttbar_slices(
    settings: Settings, sample: pd.DataFrame, polygons: pd.DataFrame, variable: str = "rsd"
) -> Figure:
    paint, scale = _by_value(polygons, variable)
    figure, axes = _sheet(settings, polygons, ("m2_jl_low", "m2_jl_gap", "m2_ll"), paint, 2.05)
    for ax, level in zip(axes, settings["slices"], strict=True):
        outline = outline_at_ll(Cascade(*settings["masses"]), level)
        low, gap, _ = fold(outline).T
        near_is_high = outline[:, 0] >= outline[:, 2]
        for part, line in (~near_is_high, _BLACK_DASHES), (near_is_high, _RED_DASHES):
            ax.plot(np.where(part, low, np.nan), gap, **line)
    colour_bar(figure, axes, scale, variable)
    handles = [
        Line2D([], [], label=f"boundary for {_NEAR_HIGH}", **_RED_DASHES),
        Line2D([], [], label=f"boundary for {_NEAR_LOW}", **_BLACK_DASHES),
    ]
    return _finish_ttbar(figure, settings, sample, handles)
