"""The quick picture behind `Cells.plot`."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.colours import COLOUR_MAP
from voroedge.core.errors import InputError

if TYPE_CHECKING:
    from voroedge.geometry.cells import Cells

_MOST_ASPECT_TO_SCALE = 10


def draw_cells(
    ax: Axes | None,
    cells: "Cells",
    color: str | ArrayLike,
    limits: Floats,
    plane: tuple[int, float] | None,
) -> Axes:
    """limits: (d, 2), the box. plane: the axis and level of the slice, for 3D cells."""
    values = _values(cells, color)
    rows, polygons = cells.slice(*plane) if plane else (np.arange(len(values)), cells.vertices())
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    drawn = PolyCollection(
        polygons,
        array=values[rows],
        cmap=colormaps[COLOUR_MAP].with_extremes(bad="0.8"),
        edgecolors="0.15",
        linewidths=min(0.4, 10 / np.sqrt(len(rows))),
    )
    ax.add_collection(drawn)
    x, y = (axis for axis in range(len(limits)) if not plane or axis != plane[0])
    ax.set(xlim=limits[x], ylim=limits[y], xlabel="xyz"[x], ylabel="xyz"[y])
    widths = np.ptp(limits[[x, y]], axis=1)
    if widths.max() <= _MOST_ASPECT_TO_SCALE * widths.min():
        ax.set_aspect("equal")
    if plane:
        ax.set_title(f"{'xyz'[plane[0]]} = {plane[1]:g}")
    ax.figure.colorbar(drawn, ax=ax, label=color if isinstance(color, str) else "")
    return ax


def _values(cells: "Cells", color: str | ArrayLike) -> Floats:
    if isinstance(color, str):
        table = cells.features()
        if color not in table:
            raise InputError(f"color must be one of {', '.join(table.columns)}, not {color!r}")
        color = table[color]
    values = np.asarray(color, dtype=np.float64)
    if values.shape != cells.volumes.shape:
        raise InputError(f"color needs shape {cells.volumes.shape}, not {values.shape}")
    return values
