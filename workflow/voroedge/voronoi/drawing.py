"""The quick picture behind `Cells.plot`: polygons, coloured by a value each."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from voroedge.core.array_types import Floats
from voroedge.core.colours import COLOUR_MAP, axes_or_current

_MOST_ASPECT_TO_SCALE = 10


def draw_polygons(
    ax: Axes | None,
    polygons: list[Floats],
    values: Floats,
    label: str,
    limits: Floats,
    plane: tuple[int, float] | None,
) -> Axes:
    """limits: (d, 2), the box. plane: the axis and level of the slice, in a 3D box."""
    ax = axes_or_current(ax)
    drawn = PolyCollection(
        polygons,
        array=values,
        cmap=colormaps[COLOUR_MAP].with_extremes(bad="0.8"),
        edgecolors="0.15",
        linewidths=min(0.4, 10 / np.sqrt(len(polygons))),
    )
    ax.add_collection(drawn)
    x, y = (axis for axis in range(len(limits)) if not plane or axis != plane[0])
    ax.set(xlim=limits[x], ylim=limits[y], xlabel="xyz"[x], ylabel="xyz"[y])
    widths = np.ptp(limits[[x, y]], axis=1)
    if widths.max() <= _MOST_ASPECT_TO_SCALE * widths.min():
        ax.set_aspect("equal")
    if plane:
        ax.set_title(f"{'xyz'[plane[0]]} = {plane[1]:g}")
    ax.figure.colorbar(drawn, ax=ax, label=label)
    return ax
