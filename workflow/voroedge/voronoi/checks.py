"""The checks on the points and the box that a user hands to `tessellate`."""

from operator import length_hint
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.voronoi.box import Box

MOST_POINTS = 20_000_000
# Volumes must fit a float64, and the thinnest side must stand clear of the longest one's rounding.
_SHORTEST_SIDE, _LONGEST_SIDE, _MOST_ASPECT = 1e-50, 1e50, 1e10


def refuse_rows(bad: Any, cause: str) -> None:
    if bad.any():
        raise InputError(
            f"{bad.sum()} of {len(bad)} points {cause}; the first is row {bad.argmax()}"
        )


def checked(points: ArrayLike, corners: tuple[ArrayLike, ArrayLike] | None) -> tuple[Floats, Box]:
    """The points in float64 and their box, or an InputError."""
    array = _numbers(points)
    # Column by column, which numpy does many times faster than along an axis.
    least, most = (np.array([f(column) for column in array.T]) for f in (np.min, np.max))
    if not np.isfinite([least, most]).all():
        refuse_rows(~np.isfinite(array).all(axis=1), "hold NaN or infinity")
    box = Box(least, most) if corners is None else given_box(corners, array.shape[1])
    _check_sides(box, hint="; give a box" if corners is None else "")
    if (least < box.lower).any() or (most > box.upper).any():
        refuse_rows(~box.contains(array), "lie outside the box")
    return array, box


def _numbers(points: Any) -> Floats:
    if (count := length_hint(points)) > MOST_POINTS:
        raise InputError(f"{count:,} points are above the limit of {MOST_POINTS:,}")
    if np.ma.is_masked(points):
        refuse_rows(np.ma.getmaskarray(points).reshape(len(points), -1).any(axis=1), "are masked")
    try:
        array = np.asarray(points)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are {array.dtype}")
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        _refuse_odd_rows(points)
        raise InputError(f"points must be a table of real numbers: {error}") from error
    if array.ndim != 2 or array.shape[1] not in (2, 3) or not len(array):
        raise InputError(f"points must have shape (n, 2) or (n, 3) with n >= 1, not {array.shape}")
    return array


def _refuse_odd_rows(points: Any) -> None:
    def length(row: Any) -> int:
        try:
            return len([float(value) for value in row])
        except (TypeError, ValueError, OverflowError):
            return 0

    rows = points.to_numpy() if hasattr(points, "to_numpy") else points
    if isinstance(rows, list | tuple) or getattr(rows, "dtype", np.dtype(float)).kind in "OSU":
        lengths = np.array([length(row) for row in rows])
        usual = 2 if (lengths == 2).sum() > (lengths == 3).sum() else 3
        refuse_rows(lengths != usual, f"are not {usual} numbers")


def given_box(corners: Any, dimension: int) -> Box:
    try:
        sides = np.array(corners, dtype=np.float64)
    except (TypeError, ValueError):
        sides = np.empty(0)
    if sides.shape != (2, dimension):
        raise InputError(f"box must be (lower, upper), with {dimension} values in each")
    return Box(*sides)


def _check_sides(box: Box, hint: str) -> None:
    widths = [high - low for low, high in zip(box.lower.tolist(), box.upper.tolist(), strict=True)]
    for axis, width in enumerate(widths):
        place = f"axis {axis} of the box, from {box.lower[axis]:g} to {box.upper[axis]:g},"
        if not 0 < width < np.inf:
            raise InputError(f"{place} has no finite, positive width{hint}")
        if not _SHORTEST_SIDE <= width <= _LONGEST_SIDE:
            raise InputError(f"{place} needs a width from {_SHORTEST_SIDE:g} to {_LONGEST_SIDE:g}")
    if max(widths) > _MOST_ASPECT * min(widths):
        raise InputError(
            f"the box's widths, {min(widths):g} to {max(widths):g}, differ by over "
            f"{_MOST_ASPECT:g} times: rescale the axes{hint.replace(';', ' or')}"
        )
