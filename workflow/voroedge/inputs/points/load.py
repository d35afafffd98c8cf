"""`load_points`: the one function that makes points, from files of events, tables or arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.axes import Axes, Meaning, choose_axes, named_axes
from voroedge.inputs.points.points import Points
from voroedge.inputs.points.sources import Source, tables_of
from voroedge.inputs.tables.table import Table, sources_of
from voroedge.voronoi.box import Box
from voroedge.voronoi.checks import given_box


def load_points(
    source: Source,
    options: InputOptions | None = None,
    *,
    columns: Sequence[str] | None = None,
    meaning: Meaning = "any",
    box: tuple[ArrayLike, ArrayLike] | None = None,
    name: str = "the points",
    progress: bool = False,
) -> Points:
    """Event files pass through `read_events` and `select` on the way.

    columns: the axes, by name or by place from 1; by default they are recognised.
    box: (lower, upper); by default the points' range. name: for a source that is no file.
    """
    names = column_list(columns)
    tables = tables_of(source, options or InputOptions(), names, name, progress)
    filled, axes = choose_axes(tables, names, meaning)
    values = np.vstack([coordinates(table, axes) for table in filled])
    weights = np.concatenate([_weights(table) for table in filled])
    bounds = _bounds(values, axes, box, sources_of(tables))
    return Points(
        sources_of(tables), filled, axes, values, weights, bounds, bounds.contains(values)
    )


def column_list(columns: Sequence[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(map(str, columns or []))


def coordinates(table: Table, axes: Axes) -> Floats:
    return np.column_stack([table.coordinates(name) for name in named_axes(table, axes.names)])


def _weights(table: Table) -> Floats:
    name = table.find("weight")
    return table.coordinates(name) if name else np.ones(len(table.frame))


def _bounds(
    values: Floats, axes: Axes, box: tuple[ArrayLike, ArrayLike] | None, source: str
) -> Box:
    if box is None:
        bounds = Box(values.min(axis=0), values.max(axis=0))
    else:
        ranges = np.size(box[0]) if isinstance(box, Sequence) and box else 0
        if ranges in {2, 3} - {len(axes.names)}:
            hint = ". Is a column missing, or not made of numbers?" * (ranges == 3)
            cause = f"has the axes {', '.join(axes.names)}, but the box has {ranges} ranges{hint}"
            raise InputError(f"{source}: {cause}")
        bounds = given_box(box, len(axes.names))
    for name, lower, upper in zip(axes.names, bounds.lower, bounds.upper, strict=True):
        if not -np.inf < lower < upper < np.inf:
            cause = "the box must rise" if box is not None else "give --box, or other --columns"
            raise InputError(f"{source}: {name} runs from {lower:g} to {upper:g}; {cause}")
    return bounds
