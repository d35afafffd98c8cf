"""The boundary as a surface of triangles: the crest of the cells' scores, where they are tagged."""

import numpy as np
from scipy.ndimage import gaussian_filter
from scipy.spatial import KDTree

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.voronoi.box import Box

_STEPS = 44
_SMOOTHING, _NEAR = 1.6, 4  # In steps.
_LEAST_TAGGED = 0.2


def crest(
    points: Floats, score: Floats, is_tagged: Bools, view: Box, units: Floats
) -> tuple[Floats, Ints]:
    """The corners (k, 3), and the triangles (m, 3) by their corners."""
    grid = np.moveaxis(np.indices((_STEPS,) * 3), 0, -1)
    cell = KDTree(points / units).query(view.from_unit_cube(grid / (_STEPS - 1)) / units)[1]
    height, tagged = (
        gaussian_filter(np.nan_to_num(1.0 * one)[cell], _SMOOTHING) for one in (score, is_tagged)
    )
    slope = np.stack(np.gradient(height), axis=-1)
    bends, directions = np.linalg.eigh(np.stack(np.gradient(slope, axis=(0, 1, 2)), axis=-1))
    across = directions[..., 0]  # In which the score falls off most steeply.
    # A curved crest's flank bends too, but it is far from level.
    is_near = np.linalg.norm(slope, axis=-1) < -bends[..., 0] * _NEAR
    rise, is_usable = (slope * across).sum(axis=-1), is_near & (tagged > _LEAST_TAGGED)
    crossings, cubes = [], []
    for axis in range(3):
        step, first, second = np.roll(np.eye(3, dtype=int), -axis, axis=0)
        start = grid[is_usable & (grid[..., axis] < _STEPS - 1)]
        here, there = tuple(start.T), tuple((start + step).T)
        before = rise[here]
        after = rise[there] * np.sign((across[here] * across[there]).sum(axis=1))
        is_crossed = is_usable[there] & (before * after < 0) & (before * across[here][:, axis] > 0)
        start, before, after = start[is_crossed], before[is_crossed], after[is_crossed]
        crossings.append(start + np.outer(before / (before - after), step))
        cubes.append(start[:, None] - np.array([0 * step, first, first + second, second]))
    return _net(np.vstack(crossings), np.vstack(cubes), view)


def _net(crossings: Floats, cubes: Ints, view: Box) -> tuple[Floats, Ints]:
    """Each crossed edge of the grid joins its four cubes. Each of those has one corner."""
    corner = np.unique(cubes.reshape(-1, 3), axis=0, return_inverse=True)[1]
    sums = [np.bincount(corner, one.repeat(4)) / np.bincount(corner) for one in crossings.T]
    squares = corner.reshape(-1, 4)
    triangles = np.vstack([squares[:, [0, 1, 2]], squares[:, [0, 2, 3]]])
    return view.from_unit_cube(np.column_stack(sums) / (_STEPS - 1)), triangles
