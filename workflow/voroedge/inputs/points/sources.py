"""From whatever a user gives, files or arrays, to a table for each."""

import logging
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, kind_of, listed
from voroedge.inputs.events.column_trees import is_awkward, tree_of_table
from voroedge.inputs.events.reading import (
    InMemory,
    Input,
    are_events,
    holds_events,
    inputs_of,
    read_events,
)
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.columns import public_columns
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import Selection, whole_files
from voroedge.inputs.tables.reading import as_table, read_any_table, tree_with
from voroedge.inputs.tables.table import Table

Source: TypeAlias = FileName | Sequence[Any] | Mapping[str, Any] | pd.DataFrame | ArrayLike
"""Files, a table of points, or events in an awkward array or a data frame; or a list of those."""


@dataclass(frozen=True, kw_only=True)
class EventTable(Table):
    """The rows of an event file, with the selection that made them."""

    selection: Selection

    @classmethod
    def of(cls, selection: Selection) -> "EventTable":
        frame = public_columns(selection.rows, selection.signature)
        return cls(str(selection.path), frame, selection=selection)


def paths_of(source: Any) -> list[Path]:
    """Of the files among it."""
    items = source if isinstance(source, list | tuple) else [source]
    files = [one for one in items if isinstance(one, str | os.PathLike)]
    return listed(files) if files else []


def tables_of(
    source: Source,
    options: InputOptions,
    columns: list[str],
    name: str = "the points",
    progress: bool = False,
    *,
    keeps_failed: bool = False,
    may_be_recorded: bool = False,
) -> list[Table]:
    """columns: they single out the tree of a ROOT file. name: for a source that is no file.

    keeps_failed, may_be_recorded: as for `select` and `whole_files`.
    """
    if isinstance(source, list) and source and isinstance(source[0], Table):
        return source
    inputs = [table_or_events(one, options, columns) for one in inputs_of(source, name)]
    events = read_events([one for one in inputs if not isinstance(one, Table)], options, progress)
    parts = select(events, options, keeps_failed)
    if selections := whole_files(parts, options.luminosity, may_be_recorded):
        cut_flow = CutFlow.total([one.cut_flow for one in selections])
        logging.getLogger(__name__).info("%s", cut_flow.report())
    made = map(EventTable.of, selections)
    return [one if isinstance(one, Table) else next(made) for one in inputs]


def table_or_events(one: Input, options: InputOptions, columns: list[str]) -> Table | Input:
    """A tree with all the columns is a table, whatever else it holds."""
    for_any = "encoding", "decimal", "chain", *["preset"] * (not options.names_preset)
    for_events = [option for option in options.changed() if option not in for_any]
    if isinstance(one, InMemory):
        if holds_events(one, options, columns) or (one.tree and _is_no_table(one.data)):
            return one
        if for_events:
            raise InputError(f"{', '.join(for_events)}: for event files only")
        return as_table(one.data, str(one.path))
    tree = tree_with(one, options.tree, columns) if columns and kind_of(one) == "root" else None
    if not tree and holds_events(one, options, columns):
        return one
    table = read_any_table(one, tree or options.tree, options.encoding, options.decimal)
    if not tree and are_events(list(table.frame), options, columns):
        return InMemory(one, table, tree_of_table(table))
    for option in (option for option in for_events if option != "tree"):
        raise InputError(f"{one}: is a table, and {option} applies to event files only")
    return table


def _is_no_table(data: Any) -> bool:
    """The reader of events can then say which leptons or jets it lacks."""
    if is_awkward(data):
        return any(data[field].ndim > 1 or data[field].fields for field in data.fields)
    return not isinstance(data, pd.DataFrame | np.ndarray)
