"""Voronoi cells clipped to a box, in two or three dimensions."""

import math
import warnings
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.summaries import Summarised, Summary
from voroedge.voronoi import outlines
from voroedge.voronoi.box import Box
from voroedge.voronoi.checks import checked, refuse_rows
from voroedge.voronoi.compiled import engine as compiled
from voroedge.voronoi.compiled.exact import QUANTUM
from voroedge.voronoi.compiled.features import cell_features
from voroedge.voronoi.diagram import ARITHMETIC_NOISE, Diagram

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from scipy.sparse import csr_array

Engine = Literal["numba", "qhull"]

_VOLUME_TOLERANCE = 1e-9
_MOST_NEIGHBOR_ENTRIES = 500_000_000


def tessellate(
    points: ArrayLike,
    box: tuple[ArrayLike, ArrayLike] | None = None,
    *,
    threads: int = 1,
    engine: Engine = "numba",
) -> "Cells":
    """The Voronoi cells of the points, clipped to a box.

    Parameters
    ----------
    points : array of shape (n, 2) or (n, 3)
        Equal points share one cell and split its volume, with a warning.
    box : (lower, upper), optional
        The corners, each with one value for each axis. By default the points' range.
    threads : int
        How many may be used. The result is the same to the last bit.
    engine : {"numba", "qhull"}
        The second is the slow reference.

    Returns
    -------
    Cells

    Raises
    ------
    InputError
        If a point is not finite or outside the box, or if the volumes do not sum to the box's.

    Examples
    --------
    >>> voroedge.tessellate([[1, 1], [2, 1]], box=([0, 0], [4, 2])).volumes.round(6)
    array([3., 5.])
    """
    if engine not in ("numba", "qhull"):
        raise InputError(f"engine must be 'numba' or 'qhull', not {engine!r}")
    if not isinstance(threads, int | np.integer) or threads < 1:
        raise InputError(f"threads must be a whole number from 1, not {threads!r}")
    array, bounds = checked(points, box)
    # A power of two changes no digit, and brings every scale into the range of the exact tests.
    unit = 2.0 ** math.frexp(bounds.spans.max())[1]
    scaled = _quantized(array, unit)
    scaled_box = Box(_quantized(bounds.lower, unit), _quantized(bounds.upper, unit))
    if engine == "qhull":
        from voroedge.voronoi.reference import qhull

        diagram = qhull.diagram(scaled, scaled_box)
    else:
        diagram = compiled.diagram(scaled, scaled_box, int(threads))
    cells = Cells(diagram, scaled_box, unit)
    _verify(cells, bounds, engine)
    return cells


def _quantized(values: Floats, unit: float) -> Floats:
    steps = np.multiply(values, 1 / (unit * QUANTUM), order="C")
    return np.asarray(np.multiply(np.rint(steps, out=steps), QUANTUM, out=steps))


def _verify(cells: "Cells", box: Box, engine: Engine) -> None:
    refuse_rows(~(cells.volumes > 0), f"are too close to others for the {engine} engine")
    excess = cells.volumes.sum() / box.volume - 1
    if not abs(excess) < _VOLUME_TOLERANCE:
        raise InputError(
            f"the cells miss the box's volume by {excess:.1e} of it: the points are too "
            f"degenerate, or the axes too unequal, for the {engine} engine"
        )
    volumes = cells.volumes
    if cells._repeats:
        volumes = volumes * cells._copies[cells._diagram.cell_of_row]
        warnings.warn(
            f"{cells._repeats} of {len(volumes)} points are duplicates of an earlier one; "
            "equal points share one cell and split its volume",
            stacklevel=3,
        )
    # A corner is good to the rounding of the cell's breadth, or where a wall made it, of the box's.
    breadth = cells.surfaces ** (1 / (len(box.lower) - 1))
    breadth[cells.on_wall] = cells._unit
    breadth *= ARITHMETIC_NOISE
    thin = volumes < np.multiply(breadth, cells.surfaces, out=breadth)
    if thin.any():
        warnings.warn(
            f"{thin.sum()} of {len(thin)} cells are as thin as rounding errors, so their volumes "
            f"and neighbours are unreliable; the first is row {thin.argmax()}",
            stacklevel=3,
        )


class Cells(Summarised):
    """A tessellation, as `tessellate` returns it. Everything follows the order of the points.

    Attributes
    ----------
    volumes, surfaces : array of shape (n,)
        Areas and perimeters in 2D, in the points' units. Walls count towards the surface.
    on_wall : array of shape (n,)
        Whether the cell has a face on the box.

    Examples
    --------
    >>> voroedge.tessellate([[1, 1], [2, 1]], box=([0, 0], [4, 2]))
    Voronoi cells in 2D
      cells        2
      on a wall    2
      box          0 to 4, 0 to 2
      mean volume  4
    """

    volumes: Floats
    surfaces: Floats
    on_wall: Bools

    def __init__(self, diagram: Diagram, box: Box, unit: float) -> None:
        self._diagram, self._box, self._unit = diagram, box, unit
        self._dimension, cell = len(box.lower), diagram.cell_of_row
        self._copies = np.bincount(cell, minlength=len(diagram.volumes))
        self._repeats = len(cell) - np.count_nonzero(self._copies)
        self.volumes, self.surfaces = diagram.volumes.take(cell), diagram.surfaces.take(cell)
        self.on_wall = diagram.on_wall.take(cell)
        if self._repeats:
            self.volumes /= self._copies[cell]
        self.volumes *= unit**self._dimension
        self.surfaces *= unit ** (self._dimension - 1)

    @cached_property
    def neighbors(self) -> "csr_array":
        """Sparse (n, n): true where two points' cells share a face of non-zero size."""
        from scipy.sparse import csr_array

        first, second = self._diagram.pairs[self._diagram.solid].astype(np.int32).T
        entries = 2 * int(self._copies[first] @ self._copies[second])
        if entries > _MOST_NEIGHBOR_ENTRIES:
            raise InputError(
                f"the duplicates would make {entries:,} pairs of neighbours; "
                "tessellate the distinct points to get their matrix"
            )
        ends = np.concatenate([first, second]), np.concatenate([second, first])
        of_cells = csr_array((np.ones(len(ends[0]), bool), ends), shape=(len(self._copies),) * 2)
        of_rows = of_cells[self._diagram.cell_of_row][:, self._diagram.cell_of_row]
        of_rows.sort_indices()
        return of_rows

    def features(self) -> pd.DataFrame:
        """volume, surface, n_neighbors, isoperimetric, rsd, relative_volume and on_wall."""
        return cell_features(self._diagram, self._copies, self._unit)

    def crossed_by(self, side: Callable[[Floats], NDArray[Any]]) -> Bools:
        """Which cells have vertices on different sides of a boundary, shape (n,).

        `side` takes positions (k, d) and returns a boolean or integer label (k,) for each.
        """
        crossed = outlines.crossed(self._diagram, self._box, lambda at: side(at * self._unit))
        return crossed[self._diagram.cell_of_row]

    def vertices(self) -> list[Floats]:
        """Each cell's vertices (k, d): anticlockwise in 2D, in no set order in 3D."""
        if self._dimension == 2:
            return self._polygons(2, 0.0)[1]
        of_cells = outlines.distinct_vertices(self._diagram, self._box)
        return [of_cells[cell] * self._unit for cell in self._diagram.cell_of_row]

    def slice(self, axis: int, level: float) -> tuple[Ints, list[Floats]]:
        """Where the plane x[axis] = level cuts 3D cells: their rows and their polygons.

        A polygon (k, 2) runs anticlockwise in the two other axes, kept in their order. The polygons
        tile the plane, so of equal points only the first is listed.
        """
        if self._dimension != 3 or axis not in (0, 1, 2):
            raise InputError("a slice needs 3D cells and an axis of 0, 1 or 2")
        lower, upper = (corner[axis] * self._unit for corner in (self._box.lower, self._box.upper))
        if not lower <= level <= upper:
            raise InputError(f"the plane at {level:g} misses the box, {lower:g} to {upper:g}")
        rows, polygons = self._polygons(int(axis), level)
        firsts = np.sort(np.unique(self._diagram.cell_of_row[rows], return_index=True)[1])
        return rows[firsts], [polygons[index] for index in firsts]

    def _polygons(self, axis: int, level: float) -> tuple[Ints, list[Floats]]:
        rows, polygons = outlines.polygons(self._diagram, self._box, axis, level / self._unit)
        return rows, [polygon * self._unit for polygon in polygons]

    def plot(
        self,
        ax: "Axes | None" = None,
        *,
        color: str | ArrayLike = "rsd",
        axis: int = 2,
        level: float | None = None,
    ) -> "Axes":
        """Draws 2D cells, or a slice of 3D cells, by default through the middle of the box.

        color: a column of `features()`, or a number for each point. Returns the axes.
        """
        from voroedge.voronoi.drawing import draw_polygons

        values, label = self._values(color), color if isinstance(color, str) else ""
        limits = np.column_stack([self._box.lower, self._box.upper]) * self._unit
        if self._dimension == 2:
            return draw_polygons(ax, self.vertices(), values, label, limits, plane=None)
        if level is None:
            level = float(limits[axis].mean()) if axis in (0, 1, 2) else 0.0
        rows, polygons = self.slice(axis, level)
        return draw_polygons(ax, polygons, values[rows], label, limits, plane=(axis, level))

    def _summary(self) -> Summary:
        ends = np.column_stack([self._box.lower, self._box.upper]) * self._unit
        rows = [["cells", f"{len(self.volumes):,}"], ["on a wall", f"{self.on_wall.sum():,}"]]
        rows.append(["box", ", ".join(f"{low:.4g} to {high:.4g}" for low, high in ends)])
        rows.append(["mean volume", f"{self.volumes.mean():.4g}"])
        return Summary(f"Voronoi cells in {self._dimension}D", rows)

    def _values(self, color: str | ArrayLike) -> Floats:
        if isinstance(color, str):
            table = self.features()
            if color not in table:
                raise InputError(f"color must be one of {', '.join(table.columns)}, not {color!r}")
            color = table[color]
        values = np.asarray(color, dtype=np.float64)
        if values.shape != self.volumes.shape:
            raise InputError(f"color needs shape {self.volumes.shape}, not {values.shape}")
        return values
