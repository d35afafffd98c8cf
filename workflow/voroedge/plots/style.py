"""The one look that all figures share."""

import math
import textwrap
from collections.abc import Mapping
from typing import Any

from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from voroedge.core import colours
from voroedge.kinematics.signature import ANGLES
from voroedge.kinematics.symbols import is_squared_mass, mass_symbol

Settings = Mapping[str, Any]
"""The config entry of a figure's scenario."""

WIDTH = 7.0
"""Inches: two journal columns."""

RED, BLUE, GREEN, ORANGE = colours.RED, colours.BLUE, colours.GREEN, colours.ORANGE
PINK, SKY, YELLOW, BROWN = colours.PINK, colours.SKY, colours.YELLOW, colours.BROWN

RC: dict[Any, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.linewidth": 0.7,
    "legend.fontsize": 9,
    "legend.title_fontsize": 9,
    "legend.frameon": False,
    "legend.handlelength": 2.6,
    "lines.linewidth": 1.4,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "savefig.dpi": 200,
    # The layout engine can push text off the page when panels have a fixed aspect.
    "savefig.bbox": "tight",
    "savefig.pad_inches": 0.05,
    "pdf.fonttype": 42,
    "pdf.compression": 3,
}

_SYMBOLS = {name: name for name in "xyz"} | {f"xi_{k}": rf"\xi_{{{k}}}" for k in (12, 23, 13)}
_SYMBOLS |= {name: rf"|\cos\theta_{one.upper()}|" for name, one in ANGLES.items()}


def variable_label(variable: str, dimension: int = 3) -> str:
    size, quotient = (r"area $\bar{a}_i$", "q") if dimension == 2 else ("volume $v_i/v_0$", "Q")
    return {
        "n_neighbors": r"neighbours $|N_i|$",
        "normalized_volume": f"normalized {size}",
        "isoperimetric": f"isoperimetric quotient ${quotient}_i$",
        "rsd": r"RSD $\bar{\sigma}_i$",
        "relative_volume": r"relative volume $\bar{v}_i$",
        "multiscale": "multiscale score",
        "blurred": "score of the tagger for blurred edges",
        "signal": "score of the signal's tagger",
    }[variable]


def _symbol(name: str) -> str:
    """A user's own column name stays text."""
    symbol = _SYMBOLS.get(name) or mass_symbol(name)
    return f"${symbol}$" if symbol else name.replace("$", r"\$")


def label_coordinate(axis: Axis, name: str) -> None:
    label = _symbol(name)
    if is_squared_mass(name):
        label += r" [$10^3\,\mathrm{GeV}^2$]"
        axis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value / 1000:g}"))
    axis.set_label_text(label)


def mass_label(name: str) -> str:
    return f"{_symbol(name)} [GeV]"


def label_plane(ax: Axes, x: str, y: str, limits: tuple[float, float]) -> None:
    label_coordinate(ax.xaxis, x)
    label_coordinate(ax.yaxis, y)
    ax.set(xlim=limits, ylim=limits, aspect="equal")


def level_title(name: str, level: float) -> str:
    unit = r"\ \mathrm{GeV}^2" if is_squared_mass(name) else ""
    return f"{_symbol(name)} = ${level:.10g}{unit}$"


def haloed(colour: str, style: Any, width: float) -> dict[str, Any]:
    """Line settings that stay visible on any colour of the map, yet hide little of the cells."""
    rim, rim_colour = (0.6, "black") if colour == YELLOW else (1.1, "white")
    halo = patheffects.withStroke(linewidth=width + rim, foreground=rim_colour)
    return {"color": colour, "linestyle": style, "linewidth": width, "path_effects": [halo]}


def blank(width: float, height: float) -> Figure:
    return Figure(figsize=(width, height), layout="constrained")


def panels(
    count: int, columns: int, row_height: float, margin: float = 0.0, width: float = WIDTH
) -> tuple[Figure, list[Axes]]:
    """`count` panels in rows of `columns`; `margin` is the height of titles and legends."""
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = blank(width, rows * row_height + margin)
    return figure, [figure.add_subplot(rows, columns, place + 1) for place in range(count)]


def _typeset(text: str) -> str:
    return text.replace("+-", "±").replace("<=", "≤").replace(">=", "≥").removesuffix(".")


def footnote(figure: Figure, notes: list[str], letters: int = 140) -> None:
    """Warnings about the sample, so that they travel with the picture."""
    if notes:
        lines = (textwrap.fill(f"Note: {_typeset(note)}.", letters) for note in notes)
        figure.supxlabel("\n".join(lines), fontsize=8, parse_math=False)
