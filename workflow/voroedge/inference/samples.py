"""A user's points and background sample, checked and brought into the unit box."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inputs.points.load import bounds_of, joined_points
from voroedge.inputs.selection.weights import WeightTally
from voroedge.inputs.tables.table import Table
from voroedge.voronoi.box import Box

MODELS = ("uniform", "smooth")
LEAST_POINTS = 50


@dataclass(frozen=True)
class Samples:
    """points, control: in the unit box. control is the user's background sample, or empty.

    background: one of MODELS, or that sample's name.
    """

    source: str
    axes: list[str]
    box: Box
    points: Floats
    background: str
    control: Floats


def check_count(name: str, value: Any, least: int) -> None:
    if not (isinstance(value, Integral) and int(value) >= least):
        raise InputError(f"{name} must be a whole number from {least}, not {value!r}")


def gather(
    tables: list[Table],
    columns: list[str],
    box: tuple[ArrayLike, ArrayLike] | None,
    background: Any,
    read: Callable[[Any, list[str]], list[Table]],
) -> Samples:
    """read: gives the tables of a background sample, from it and the points' axes."""
    source, points = _name(tables), joined_points(tables, columns)
    bounds = bounds_of(points, box, source)
    inside = _in_unit_box(points.values, points.weights, bounds, source)
    if isinstance(background, str) and background in MODELS:
        return Samples(source, points.axes, bounds, inside, background, inside[:0])
    tables = read(background, points.axes)
    other = joined_points(tables, points.axes)
    control = _in_unit_box(other.values, other.weights, bounds, _name(tables))
    if shared := len(inside) + len(control) - len(np.unique(np.vstack([inside, control]), axis=0)):
        raise InputError(
            f"{_name(tables)}: {shared} of its points are also in {source}; "
            "the background must be a sample of its own"
        )
    return Samples(source, points.axes, bounds, inside, _name(tables), control)


def _name(tables: list[Table]) -> str:
    return ", ".join(table.source for table in tables)


def _in_unit_box(values: Floats, weights: Floats, box: Box, source: str) -> Floats:
    """Sorted as well, so that the order of the rows changes no result."""
    inside = box.contains(values)
    points = np.unique(box.to_unit_cube(values[inside]), axis=0)
    if len(points) < LEAST_POINTS:
        raise InputError(
            f"{source}: {len(points)} distinct points lie in the box; {LEAST_POINTS} are the least"
        )
    outside, repeats = (~inside).sum(), inside.sum() - len(points)
    for cause, count in ("lie outside the box", outside), ("repeat another", repeats):
        if count:
            warnings.warn(
                f"{source}: {count} of {len(values)} points {cause} and are left out", stacklevel=1
            )
    WeightTally().add(weights[inside]).warn(source)
    return points
