"""From a user's files to one table, and the two or three of its columns that are the points."""

import logging
import os
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import InputError
from voroedge.core.files import FileName, kind_of, listed
from voroedge.inputs.events.reading import RowReader
from voroedge.inputs.options import EventOptions
from voroedge.inputs.selection.columns import FOLDED_COLUMNS, public_columns
from voroedge.inputs.tables.reading import as_table, read_any_table, tree_with
from voroedge.inputs.tables.table import Table, plain_name
from voroedge.kinematics.cascade import AXES, FOLDED_AXES
from voroedge.voronoi.box import Box
from voroedge.voronoi.checks import given_box

Source: TypeAlias = FileName | Sequence[FileName] | pd.DataFrame | ArrayLike

_BOOKKEEPING = {"event", "weight", "file", "id", "index", "row", "run", "entry"}


@dataclass(frozen=True)
class Points:
    """All the input's columns, and the names and values (n, d) of those that are the axes."""

    frame: pd.DataFrame
    axes: list[str]
    values: Floats
    weights: Floats


class SourceReader:
    """Reads files, arrays and DataFrames alike. `options` are those of `masses`."""

    def __init__(
        self,
        progress: bool = False,
        encoding: str | None = None,
        decimal: str | None = None,
        **options: Any,
    ) -> None:
        self._given, self._options = list(options), EventOptions(**options)
        self._reading = progress, encoding, decimal

    def tables(self, source: Source, columns: list[str], name: str = "the points") -> list[Table]:
        if paths := paths_of(source):
            return read_inputs(paths, columns, self._options, *self._reading)
        if self._given:
            raise InputError(f"{', '.join(self._given)}: for event files only")
        return [as_table(source, name)]

    def background(self, source: Source, columns: list[str]) -> list[Table]:
        if isinstance(source, str) and not Path(source).exists():
            raise InputError(f"background must be uniform, smooth or a file; {source} is neither")
        return self.tables(source, columns, "the background")


def paths_of(source: Any) -> list[Path]:
    first = source[0] if isinstance(source, list | tuple) and source else source
    return listed(source) if isinstance(first, str | os.PathLike) else []


def column_list(columns: Sequence[str] | None) -> list[str]:
    return columns.split(",") if isinstance(columns, str) else list(map(str, columns or []))


def bounds_of(points: Points, box: tuple[ArrayLike, ArrayLike] | None, source: str) -> Box:
    if box is None:
        bounds = Box(points.values.min(axis=0), points.values.max(axis=0))
    else:
        bounds = given_box(box, len(points.axes))
    for name, lower, upper in zip(points.axes, bounds.lower, bounds.upper, strict=True):
        if not -np.inf < lower < upper < np.inf:
            cause = "the box must rise" if box is not None else "give --box, or other --columns"
            raise InputError(f"{source}: {name} runs from {lower:g} to {upper:g}; {cause}")
    return bounds


def read_inputs(
    paths: list[Path],
    columns: list[str] | None,
    options: EventOptions,
    progress: bool = False,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Table]:
    """A table for each file: its own, or the rows selected from its events."""
    reader, tables, has_events = RowReader(options, progress), [], False
    for path in paths:
        kind, tree = kind_of(path), options.tree
        is_events = kind == "lhe"
        if kind == "root":
            from voroedge.inputs.events.root import holds_events

            named = tree_with(path, tree, columns) if columns else None
            is_events = not named and (options.branches is not None or holds_events(path, tree))
            tree = named or tree
        if is_events:
            tables.append(Table(str(path), public_columns(reader.table(path))))
        else:
            _refuse_selection(options, path)
            tables.append(read_any_table(path, tree, encoding, decimal))
        has_events |= is_events
    if has_events:
        logging.getLogger(__name__).info("%s", reader.report())
    return tables


def _refuse_selection(options: EventOptions, source: Path | str) -> None:
    for option in fields(options):
        if option.name != "tree" and getattr(options, option.name) != option.default:
            raise InputError(f"{source}: is a table, and {option.name} applies to event files only")


def joined_points(tables: list[Table], columns: Sequence[str] | None) -> Points:
    """Later tables' columns go by the first one's spelling."""
    tables = [_with_gap(table) for table in tables]
    sources = ", ".join(table.source for table in tables)
    filled = [table for table in tables if len(table.frame)]
    if not filled:
        raise InputError(f"{sources}: has no rows")
    axes = _named_axes(filled[0], columns) if columns else _guessed_axes(filled[0])
    spelling = {plain_name(name): name for name in filled[0].frame}
    frames, values, weights = [], [], []
    for table in filled:
        values.append(np.column_stack([table.coordinates(n) for n in _named_axes(table, axes)]))
        weight = table.find("weight")
        weights.append(table.values(weight) if weight else np.ones(len(table.frame)))
        frame = table.frame
        if table is not filled[0]:
            frame = frame.rename(columns=lambda name: spelling.get(plain_name(name), name))
        frames.append(
            frame.assign(file=table.source) if len(tables) > 1 and "file" not in frame else frame
        )
    frame = pd.concat(frames, ignore_index=True)
    # A column that is numbers in one file and text in another has no type that Parquet can hold.
    mixed = [
        name
        for name in frame
        if len({f[name].dtype.kind in "iuf" for f in frames if name in f}) > 1
    ]
    frame = frame.astype(dict.fromkeys(mixed, "string"))
    return Points(frame, axes, np.vstack(values), np.concatenate(weights))


def _with_gap(table: Table) -> Table:
    """Adds the folded axis to a table of masses."""
    low, high, ll = map(table.find, FOLDED_COLUMNS)
    if not (low and high and ll) or table.find("m2_jl_gap"):
        return table
    frame = table.frame.assign(m2_jl_gap=table.coordinates(high) - table.coordinates(low))
    return Table(table.source, frame, table.lines, table.decimal)


def _named_axes(table: Table, columns: Sequence[str]) -> list[str]:
    names, axes = list(table.frame.columns), []
    for column in columns:
        by_place = column.strip().isdecimal() and 1 <= int(column) <= len(names)
        found = table.find(column) or (names[int(column) - 1] if by_place else None)
        if found is None:
            raise InputError(f"{table.source}: has no column {column}; it has {_some(names)}")
        axes.append(found)
    if len(axes) not in (2, 3) or len(set(axes)) < len(axes):
        raise InputError(f"columns must name 2 or 3 different columns, not {', '.join(columns)}")
    return axes


def _guessed_axes(table: Table) -> list[str]:
    for known in FOLDED_AXES, AXES:
        if all(map(table.find, known)):
            return _named_axes(table, known)
    numeric = [name for name in table.frame if table.is_numeric(name)]
    axes = [name for name in numeric if plain_name(name) not in _BOOKKEEPING]
    if axes and axes[0] == "column_1" and (np.diff(table.values(axes[0])) == 1).all():
        axes.pop(0)  # The row numbers that pandas and R write.
    for name in table.frame.columns.difference(numeric) if len(axes) == 2 else ():
        if table.frame[name].astype("string").fillna("").eq("").all():
            warnings.warn(f"{table.source}: {name} is empty, so the points are 2D", stacklevel=1)
    if len(axes) not in (2, 3):
        raise InputError(
            f"{table.source}: choose 2 or 3 columns with --columns; "
            f"the numeric ones are {_some(numeric)}"
        )
    return axes


def _some(names: list[str], most: int = 30) -> str:
    return ", ".join(names[:most]) + ", ..." * (len(names) > most) or "none"
