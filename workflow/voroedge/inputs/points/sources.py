"""From whatever a user gives, files or arrays, to a table for each."""

import logging
import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd
from numpy.typing import ArrayLike

from voroedge.core.errors import InputError
from voroedge.core.files import FileName, kind_of, listed
from voroedge.inputs.events.reading import holds_events, read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.columns import public_columns
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import Selection, whole_files
from voroedge.inputs.tables.reading import as_table, read_any_table, tree_with
from voroedge.inputs.tables.table import Table

Source: TypeAlias = FileName | Sequence[FileName] | list[Table] | pd.DataFrame | ArrayLike

_FOR_TEXT = ("encoding", "decimal")


@dataclass(frozen=True, kw_only=True)
class EventTable(Table):
    """The rows of an event file, with the selection that made them."""

    selection: Selection


def paths_of(source: Any) -> list[Path]:
    """None for points that are in memory."""
    return listed(source) if isinstance(_first(source), str | os.PathLike) else []


def tables_of(
    source: Source,
    options: InputOptions,
    columns: list[str],
    name: str = "the points",
    progress: bool = False,
) -> list[Table]:
    """columns: they single out the tree of a ROOT file. name: for a source that is no file."""
    if isinstance(source, list) and isinstance(_first(source), Table):
        return source
    if paths := paths_of(source):
        return _read_files(paths, options, columns, progress)
    if unused := [option for option in options.changed() if option not in _FOR_TEXT]:
        raise InputError(f"{', '.join(unused)}: for event files only")
    return [as_table(source, name)]


def _first(source: Any) -> Any:
    return source[0] if isinstance(source, list | tuple) and source else source


def _read_files(
    paths: list[Path], options: InputOptions, columns: list[str], progress: bool
) -> list[Table]:
    tables = {path: table for path in paths if (table := _own_table(path, options, columns))}
    events = read_events([path for path in paths if path not in tables], options, progress)
    if selections := whole_files(select(events, options), options.luminosity):
        cut_flow = CutFlow.total([one.cut_flow for one in selections])
        logging.getLogger(__name__).info("%s", cut_flow.report())
    for one in selections:
        tables[one.path] = EventTable(str(one.path), public_columns(one.rows), selection=one)
    return [tables[path] for path in paths]


def _own_table(path: Path, options: InputOptions, columns: list[str]) -> Table | None:
    """None for a file of events. A tree with all the columns is a table, whatever else it holds."""
    tree = tree_with(path, options.tree, columns) if columns and kind_of(path) == "root" else None
    if not tree and holds_events(path, options):
        return None
    for option in options.changed():
        if option not in ("tree", *_FOR_TEXT):
            raise InputError(f"{path}: is a table, and {option} applies to event files only")
    return read_any_table(path, tree or options.tree, options.encoding, options.decimal)
