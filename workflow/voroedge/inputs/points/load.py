"""`load_points`: the one function that makes points, from files of events, tables or arrays."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.inputs.options import InputOptions
from voroedge.inputs.points.axes import AxisColumns, Meaning, choose_axes, named_axes
from voroedge.inputs.points.points import Points, event_numbers
from voroedge.inputs.points.sources import EventTable, Source, tables_of
from voroedge.inputs.selection.selection import outside_of
from voroedge.inputs.tables.table import Table, sources_of
from voroedge.kinematics.cascade import FOLDED_AXES
from voroedge.voronoi.box import Box
from voroedge.voronoi.checks import given_box

_ROWS_OF_AN_EVENT = 2


def load_points(
    source: Source,
    options: InputOptions | None = None,
    *,
    columns: Sequence[str] | None = None,
    meaning: Meaning = "any",
    box: tuple[ArrayLike, ArrayLike] | None = None,
    name: str = "the points",
    progress: bool = False,
    keeps_failed: bool = False,
    may_be_recorded: bool = False,
) -> Points:
    """Event files pass through `read_events` and `select` on the way.

    columns: the axes, by name or by place from 1; by default they are recognised.
    box: (lower, upper); by default the points' range. name: for a source that is no file.
    keeps_failed, may_be_recorded: as for `select` and `whole_files`.
    """
    names = column_list(columns)
    selecting = {"keeps_failed": keeps_failed, "may_be_recorded": may_be_recorded}
    options = options or InputOptions()
    tables = tables_of(source, options, names, name, progress, **selecting)
    if not names and box is not None and len(options.signature.axes) > 3:
        names = options.signature.axes[:3]  # A box is that of a picture.
    filled, axes = choose_axes(tables, names, meaning, options.signature)
    filled = [_lightest(table, options) for table in filled] if options.most_rows else filled
    values = np.vstack([coordinates(table, axes) for table in filled])
    weights = np.concatenate([_weights(table) for table in filled])
    if meaning == "counts" and box is None and len(values) <= _ROWS_OF_AN_EVENT:
        ends = values if len(values) else np.ones((1, len(axes.names)))
        box = ends.min(axis=0) - 1, ends.max(axis=0) + 1
    bounds = _bounds(values, axes, box, sources_of(tables))
    outside = outside_of([one.selection for one in tables if isinstance(one, EventTable)])
    inside = bounds.contains(values)
    own = filled, axes, values, weights, bounds, inside
    return Points(sources_of(tables), *own, outside, options.signature, options.most_rows)


def in_one_box(samples: Sequence[Points]) -> list[Points]:
    """In the least box that holds all of theirs."""
    corners = np.array(
        [one.box.corners for one in samples if len(one.values)] or [samples[0].box.corners]
    )
    box = Box(corners[:, 0].min(axis=0), corners[:, 1].max(axis=0))
    return [replace(one, box=box, inside=box.contains(one.values)) for one in samples]


def unboxed(points: Points) -> Points:
    """In their own range, whatever box they were given."""
    box = _bounds(points.values, points.axes, None, points.source)
    return replace(points, box=box, inside=box.contains(points.values))


def within(points: Points, box: Box) -> Points:
    """Those of their box that lie in this one."""
    return replace(points, box=box, inside=points.inside & box.contains(points.values))


def whole(points: Points) -> Points:
    """The rows as they load by default, whatever axes and box they were given."""
    if not points.signature.is_usual:
        return unboxed(points)
    axes = AxisColumns(list(FOLDED_AXES), True)
    values = np.vstack([coordinates(table, axes) for table in points.tables])
    return unboxed(replace(points, axes=axes, values=values))


def column_list(columns: Sequence[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(map(str, columns or []))


def coordinates(table: Table, axes: AxisColumns) -> Floats:
    return np.column_stack(
        [table.coordinates(name) for name in named_axes(table, axes.names, 1, 4)]
    )


def _lightest(table: Table, options: InputOptions) -> Table:
    """Of each event, the `most_rows` whose particles have the least mass together."""
    names = [table.find(name) for one in options.signature.of_pairs for name in one.columns]
    if not all(names):
        return table
    whole = pd.Series(np.sum([table.coordinates(str(name)) for name in names], axis=0))
    is_kept = (whole.groupby(event_numbers(table)).rank("first") <= options.most_rows).to_numpy()
    if isinstance(table, EventTable):
        rows = table.selection.rows[is_kept].reset_index(drop=True)
        table = replace(table, selection=replace(table.selection, rows=rows))
    lines = None if table.lines is None else table.lines[is_kept]
    return replace(table, frame=table.frame[is_kept].reset_index(drop=True), lines=lines)


def _weights(table: Table) -> Floats:
    name = table.find("weight")
    return table.coordinates(name) if name else np.ones(len(table.frame))


def _bounds(
    values: Floats, axes: AxisColumns, box: tuple[ArrayLike, ArrayLike] | None, source: str
) -> Box:
    if box is None:
        bounds = Box(values.min(axis=0), values.max(axis=0))
    else:
        ranges = np.size(box[0]) if isinstance(box, Sequence) and box else 0
        if ranges in {1, 2, 3} - {len(axes.names)}:
            hint = ". Is a column missing, or not made of numbers?" * (ranges == 3)
            cause = f"has the axes {', '.join(axes.names)}, but the box has {ranges} ranges{hint}"
            raise InputError(f"{source}: {cause}")
        bounds = given_box(box, len(axes.names))
    for name, lower, upper in zip(axes.names, bounds.lower, bounds.upper, strict=True):
        if not -np.inf < lower < upper < np.inf:
            cause = "the box must rise" if box is not None else "give --box, or other --columns"
            raise InputError(f"{source}: {name} runs from {lower:g} to {upper:g}; {cause}")
    return bounds
