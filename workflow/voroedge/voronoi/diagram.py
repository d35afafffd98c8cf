"""What an engine returns, and the engines' common rule for when a face counts."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.box import Box

ARITHMETIC_NOISE = 1e-12
"""A face is void if it is narrower than this share of its distance from the cell's point."""

MOST_BLUR = 1e-3
"""However coarse the coordinates, a face counts if it is wider than this share of the spacing."""

NARROW, CROWDING, TWIN = 1e-4, 1e-13, 1e-6
"""Points rounded onto a sphere open wider faces at its centre. So a face narrower than NARROW is
void too if a third point is as near to its middle as its own two, within CROWDING and the blur. A
point within TWIN of those two does not count. All are shares of the face's distance."""

Vertices = tuple[Floats, Ints]
"""Positions (k, d), and the cells (k, m) that meet at each."""


def blur_of(box: Box) -> float:
    """The width of face that the rounding of the coordinates themselves can open in a lattice."""
    rounding = 8 * np.finfo(np.float64).eps * max(-box.lower.min(), box.upper.max())
    return float(min(rounding, MOST_BLUR**2 * box.spans.min()))


@dataclass(frozen=True)
class Diagram:
    """Cells in the engine's own order. One that no row leads to is unused.

    points (m, d); volumes, surfaces, on_wall (m,); cell_of_row (n,).
    pairs (f, 2), uint32: cells that may share a face. solid (f,): those that do.
    vertices: yields them all in chunks, some more than once.
    threads: how many are worth using on it.
    """

    points: Floats
    cell_of_row: Ints
    volumes: Floats
    surfaces: Floats
    on_wall: Bools
    pairs: Ints
    solid: Bools
    vertices: Callable[[], Iterator[Vertices]]
    threads: int = 1
