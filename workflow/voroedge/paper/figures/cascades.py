"""The cascade over a background: figures 14, 15 and 18 to 21."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from scipy.ndimage import gaussian_filter

from voroedge.kinematics.cascade import AXES, FOLDED_AXES, Cascade, fold
from voroedge.kinematics.phase_space import outline_at_far, outline_at_ll
from voroedge.kinematics.symbols import chain_title
from voroedge.paper.figures.curves import binning_label
from voroedge.paper.figures.polygons import colour_cells, draw_polygons
from voroedge.paper.scenarios.chains import AnyChain
from voroedge.plots import style
from voroedge.plots.style import Settings
from voroedge.tagging.ranked_bins import plane_of, tagged

_BLACK_DASHES = style.haloed("black", (0, (4, 4)), 0.9)
_THIN_DASHES: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 0.7}
_RED_DASHES = style.haloed(style.RED, (4, (4, 4)), 0.9)
_NEAR_HIGH, _NEAR_LOW = r"$m^2_{j\ell_n} \geq m^2_{j\ell_f}$", r"$m^2_{j\ell_n} < m^2_{j\ell_f}$"
_PALE_RED, _PALE_BLUE = "#F7D3A8", "#B5DAF2"
_FINE_EDGES, _OUTLINE_STEPS = 0.12, 300
# Fewer signal points do not trace their region, so figure 20 then draws its outline.
_FEWEST_SIGNAL_POINTS = 2000

Panels = dict[Axes, pd.DataFrame]
"""The cells of each slice, by its panel."""


def _sheet(
    settings: Settings, polygons: pd.DataFrame, axes: tuple[str, ...], x: str, y: str, height: float
) -> tuple[Figure, Panels]:
    """`axes` are those of the box, which is cut along the last."""
    count, sides, panels = len(settings["slices"]), _sides(settings, axes), {}
    if sides[y] < 1e4 or polygons.attrs.get("notes"):
        height += 0.15  # Short tick labels leave the panels wider, and notes leave them less room.
    figure, grid = style.panels(count, 3, height, margin=1.4)
    for place, (ax, level) in enumerate(zip(grid, settings["slices"], strict=True)):
        panels[ax] = polygons[polygons["level"] == level]
        _frame(ax, x, y, sides)
        ax.set_title(style.level_title(axes[2], level))
        if place + 3 < count:
            ax.set_xlabel("")
        if place % 3:
            ax.set_ylabel("")
    return figure, panels


def _sides(settings: Settings, axes: tuple[str, ...]) -> dict[str, float]:
    return dict(zip(axes, np.broadcast_to(settings["box_size"], len(axes)), strict=True))


def _frame(ax: Axes, x: str, y: str, sides: dict[str, float]) -> None:
    style.label_plane(ax, x, y, (0, sides[x]))
    ax.set(ylim=(0, sides[y]), aspect=sides[x] / sides[y])


def _susy_sheet(
    settings: Settings, polygons: pd.DataFrame, title: str, height: float, *handles: Patch
) -> tuple[Figure, Panels]:
    line = _THIN_DASHES if handles else _BLACK_DASHES
    if "chain" in settings:
        figure, panels = _chain_sheet(settings, polygons, height, line)
        title = f"{chain_title(settings['chain'])}\n{title}"
    else:
        # The paper puts m2_ll across and m2_jl_near up, the reverse of their order in the points.
        turned = polygons.rename(columns={"u": "v", "v": "u"})
        figure, panels = _sheet(settings, turned, AXES, "m2_ll", "m2_jl_near", height)
        for ax, level in zip(panels, settings["slices"], strict=True):
            near, ll, _ = outline_at_far(Cascade(*settings["masses"]), level).T
            ax.plot(ll, near, **line)
    boundary = Line2D([], [], label="kinematic boundary", **_BLACK_DASHES)
    whose = _whose_boundary(settings, polygons)
    figure.legend(handles=[*handles, boundary], loc="outside lower center", ncols=3, title=whose)
    figure.suptitle(rf"{title}, $\rho = {settings['figure_rho']:g}$")
    return figure, panels


def _chain_sheet(
    settings: Settings, polygons: pd.DataFrame, height: float, line: dict[str, Any]
) -> tuple[Figure, Panels]:
    """With the outline of each order of the folded masses."""
    scenario = AnyChain(settings, settings["figure_rho"])
    axes, sides = scenario.axes, _sides(settings, scenario.axes)
    if len(axes) == 3:
        figure, panels = _sheet(settings, polygons, axes, axes[0], axes[1], height + 0.1)
    else:
        figure, (ax,) = style.panels(1, 1, 2 * height, margin=1.6)
        _frame(ax, axes[0], axes[1], sides)
        panels = {ax: polygons}
    x, y = np.meshgrid(*(np.linspace(1e-6, 1, _OUTLINE_STEPS) * sides[name] for name in axes[:2]))
    for ax, level in zip(panels, settings["slices"], strict=False):
        side = scenario.side(np.c_[x.ravel(), y.ravel(), np.full(x.size, level)][:, : len(axes)])
        for bit in range(int(side.max()).bit_length()):
            is_inside = gaussian_filter(1.0 * (side >> bit & 1).reshape(x.shape), 1.5)
            for curve in ax.contour(x, y, is_inside, [0.5], linewidths=0).allsegs[0]:
                ax.plot(*curve.T, **line, zorder=4)
    return figure, panels


def _whose_boundary(settings: Settings, table: pd.DataFrame) -> str:
    masses = ", ".join(f"{mass:g}" for mass in settings["masses"])
    origin = table.attrs.get("masses_from", "the config")
    return f"Boundary for masses of {masses} GeV, from {origin}"


def susy_slices(variable: str, settings: Settings, polygons: pd.DataFrame) -> Figure:
    figure, panels = _susy_sheet(settings, polygons, "Cascade over a uniform background", 2.0)
    colour_cells(figure, panels, variable, 3, linewidths=_FINE_EDGES)
    return figure


def tagged_slices(
    name: str, settings: Settings, polygons: pd.DataFrame, ranking: pd.DataFrame
) -> Figure:
    top = min(settings["top_bins"], len(ranking))
    # The very best bins hold few cells, so the next ones show how the boundary fills in.
    layers = [(top, f"top {top} bins", (style.RED, style.BLUE), 3)]
    if pale := min(settings["pale_bins"], len(ranking) - top):
        layers.append((top + pale, f"next {pale} bins", (_PALE_RED, _PALE_BLUE), 1))
    handles = [
        Patch(color=colour, label=f"{bins}: {kind} cell")
        for _, bins, colours, _ in layers
        for kind, colour in zip(("edge", "bulk"), colours, strict=True)
    ]
    title = f"Cells tagged by the {name} ranking"
    if len(settings["bins"]) > 1:
        title += f" of {binning_label(plane_of(ranking).bins)}"
    figure, panels = _susy_sheet(settings, polygons, title, 2.35, *handles)
    for ax, cells in panels.items():
        draw_polygons(ax, cells, "white", edgecolors="0.8", linewidths=0.15)
        for count, _, colours, height in layers:
            chosen = cells[tagged(cells, ranking, count)]
            fill = np.where(chosen["is_edge"], *colours)
            draw_polygons(ax, chosen, fill, edgecolors="face", zorder=height)
    return figure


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


def _outline(cascade: Cascade, ll: float) -> pd.DataFrame:
    """The boundary at one m2_ll, before and after folding."""
    outline = pd.DataFrame(outline_at_ll(cascade, ll), columns=list(AXES))
    outline[list(FOLDED_AXES)] = fold(outline)
    return outline.assign(m2_jl_high=outline["m2_jl_low"] + outline["m2_jl_gap"])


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
    cascade, sides = Cascade(*settings["masses"]), _sides(settings, FOLDED_AXES)
    low_side, sides["m2_jl_high"] = sides["m2_jl_low"], sides["m2_jl_gap"]
    for name, endpoint in zip(AXES[::2], cascade.endpoints[::2], strict=True):
        sides[name] = low_side if 1.1 * endpoint < low_side else sides["m2_jl_gap"]
    colon = ": " if settings["ll_ranges"][-1] < 1e5 else ":\n"
    is_sparse = is_signal.sum() < _FEWEST_SIGNAL_POINTS
    ranges = list(pairwise(settings["ll_ranges"]))
    figure = style.blank(0.6 + 1.75 * max(len(ranges), 4), 9.0)
    grid = figure.subplots(len(planes), len(ranges), squeeze=False)
    size = float(np.clip(20_000 / len(sample), 0.8, 8))
    for column, (low, high) in enumerate(ranges):
        outline = _outline(cascade, (low + high) / 2)
        for ax, (x, y, chosen) in zip(grid[:, column], planes, strict=True):
            rows = sample[chosen & sample["m2_ll"].between(low, high, inclusive="left")]
            ax.scatter(rows[x], rows[y], c=colours[rows["kind"]], s=size, lw=0, rasterized=True)
            if is_sparse:
                ax.plot(outline[x], outline[y], **_THIN_DASHES)
            _frame(ax, x, y, sides)
            if y != "m2_jl_gap":
                ax.axline((0, 0), slope=1, color="0.5", lw=0.6, ls=":")
            if column:
                ax.set_ylabel("")
        grid[0, column].set_title(rf"$m^2_{{\ell\ell}}${colon}{low:.10g} to {high:.10g} GeV$^2$")
        if is_signal.any() and near[is_signal].isna().all():
            text = "the source does not\ntell near from far"
            grid[0, column].annotate(text, (0.5, 0.5), xycoords="axes fraction", ha="center")
    handles = [
        Line2D([], [], color=colour, marker="o", ms=4, ls="", label=label)
        for label, (colour, mask) in kinds.items()
        if mask.any()
    ]
    if is_sparse:
        handles.append(Line2D([], [], label="boundary at mid-range", **_THIN_DASHES))
    return _finish_ttbar(figure, settings, sample, handles)


def ttbar_slices(
    settings: Settings, sample: pd.DataFrame, polygons: pd.DataFrame, variable: str = "rsd"
) -> Figure:
    figure, panels = _sheet(settings, polygons, FOLDED_AXES, "m2_jl_low", "m2_jl_gap", 2.05)
    colour_cells(figure, panels, variable, 3, linewidths=_FINE_EDGES)
    for ax, level in zip(panels, settings["slices"], strict=True):
        outline = _outline(Cascade(*settings["masses"]), level)
        near_is_high = outline["m2_jl_near"] >= outline["m2_jl_far"]
        for part, line in (~near_is_high, _BLACK_DASHES), (near_is_high, _RED_DASHES):
            ax.plot(outline["m2_jl_low"].where(part), outline["m2_jl_gap"], **line)
    handles = [
        Line2D([], [], label=f"boundary for {_NEAR_HIGH}", **_RED_DASHES),
        Line2D([], [], label=f"boundary for {_NEAR_LOW}", **_BLACK_DASHES),
    ]
    return _finish_ttbar(figure, settings, sample, handles)
