"""What the input path gives: the points, and for each the row and the event that it came from."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from voroedge.core.array_types import Bools, Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.events.records import Objects
from voroedge.inputs.points.axes import AxisColumns
from voroedge.inputs.points.sources import EventTable
from voroedge.inputs.selection.columns import FLAVOR_COLUMNS
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.objects import CODES
from voroedge.inputs.selection.selection import Selection
from voroedge.inputs.tables.table import Table, plain_name
from voroedge.kinematics.signature import Signature, signature_of
from voroedge.voronoi.box import Box


@dataclass(frozen=True)
class Points:
    """A point for each of the n rows of the input, in their order, outside the box too.

    source: the input's name, for messages. tables: the input, file by file.
    values: (n, d). weights: (n,), 1 where the input has none. inside: (n,), whether in the box.
    A table has no leptons and jets, so only the rows of event files lead to any.
    outside: if asked for, the events that fail only the cuts of the region; see `select`.
    most_rows: of an event, if it was cut to so few that all of them count.
    """

    source: str
    tables: list[Table]
    axes: AxisColumns
    values: Floats
    weights: Floats
    box: Box
    inside: Bools
    outside: dict[str, Dileptons] = field(default_factory=dict)
    signature: Signature = field(default_factory=signature_of)
    most_rows: int | None = None

    @cached_property
    def frame(self) -> pd.DataFrame:
        """All the input's columns. Later tables' go by the first one's spelling."""
        first, *later = (table.frame for table in self.tables)
        spelling = {plain_name(name): name for name in first}
        frames = [
            first,
            *(f.rename(columns=lambda n: spelling.get(plain_name(n), n)) for f in later),
        ]
        if self.source != self.tables[0].source:  # Several files, if only some have rows.
            frames = [
                frame if "file" in frame else frame.assign(file=table.source)
                for frame, table in zip(frames, self.tables, strict=True)
            ]
        # Together with floats or gaps, integers would lose the last digits of a long identifier.
        long = {
            name
            for f in frames
            for name in f
            if f[name].dtype.kind in "iu" and (f[name].astype("Float64").abs() > 2**53).any()
        }
        # Parquet has no type for a column that is numbers in one file and text in another.
        mixed = [
            name
            for name in dict.fromkeys(name for f in frames for name in f)
            if len({f[name].dtype.kind in "iuf" for f in frames if name in f}) > 1
            or (name in long and len({name in f and f[name].dtype.kind for f in frames}) > 1)
        ]
        frames = [f.astype({name: "string" for name in mixed if name in f}) for f in frames]
        return pd.concat(frames, ignore_index=True)

    @property
    def has_events(self) -> bool:
        """Whether every row leads to its leptons and jets."""
        return all(isinstance(table, EventTable) for table in self.tables)

    @property
    def is_measured(self) -> bool:
        """Whether any of those went through a detector."""
        return any(one.is_measured for one, _ in self._selections())

    def column(self, name: str) -> Floats | None:
        """(n,): a table's column, or one that the selection was asked for; if all files have it."""
        parts = []
        for table in self.tables:
            if isinstance(table, EventTable) and name in table.selection.rows:
                parts.append(table.selection.rows[name].to_numpy(float))
            elif found := table.find(name):
                parts.append(table.coordinates(found))
        return np.concatenate(parts) if len(parts) == len(self.tables) else None

    @cached_property
    def event(self) -> Ints:
        """(n,): a number that the rows of one event share, and no row of another event or file."""
        numbers = list(map(event_numbers, self.tables))
        before = np.cumsum([0, *(own.max(initial=-1) + 1 for own in numbers[:-1])])
        return np.concatenate([own + count for own, count in zip(numbers, before, strict=True)])

    @cached_property
    def leptons(self) -> Objects:
        """Two for each selected event, the positive one first. Events are numbered as `event`."""
        parts = (one.leptons.after(before) for one, before in self._selections())
        return Objects.join([Objects.empty(), *parts])

    @cached_property
    def jets(self) -> Objects:
        """All that pass the cuts in the selected events, the hardest of each event first."""
        parts = (one.jets.after(before) for one, before in self._selections())
        return Objects.join([Objects.empty(), *parts])

    @cached_property
    def objects(self) -> dict[str, Objects]:
        """By kind, the hardest of each event first."""
        found, jets = {"lepton": self.leptons.hardest_first()}, self.jets
        for kind in "photon", "tau":
            is_own = (jets.flavor == CODES[kind][0]) & (kind in self.signature.kinds)
            found[kind], jets = jets.take(is_own), jets.take(~is_own)
        return found | {"jet": jets}

    @cached_property
    def dileptons(self) -> Dileptons:
        """The whole events, in the order of their numbers."""
        return Dileptons.of(self.leptons, self.jets, self.event, self.weights)

    @cached_property
    def flavors(self) -> Ints:
        """(n, 2): of each row's positive and negative lepton: 11, 13, or 0 if it is not known."""
        return np.vstack(list(map(_flavors, self.tables)))

    def _selections(self) -> Iterator[tuple[Selection, int]]:
        """Each event file's, with the shift of its events' numbers."""
        start = 0
        for table in self.tables:
            if isinstance(table, EventTable) and len(table.frame):
                yield table.selection, int(self.event[start] - table.frame["event"].iloc[0])
            start += len(table.frame)


def _flavors(table: Table) -> Ints:
    """From the columns that `masses` writes."""
    names = [name for name in map(table.find, FLAVOR_COLUMNS) if name]
    if len(names) < len(FLAVOR_COLUMNS):
        return np.zeros((len(table.frame), 2), np.int64)
    codes = np.nan_to_num(np.abs([table.values(name) for name in names])).T
    for row, column in np.argwhere(~np.isin(codes, (0, 11, 13)))[:1]:
        cause = f"{names[column]} is {codes[row, column]:g}, and not 11, 13 or 0 for unknown"
        raise InputError(f"{table.source}, {table.place(row)}: {cause}")
    return np.asarray(codes, np.int64)


def event_numbers(table: Table) -> Ints:
    """A table's rows are events of their own, unless it has the column that `masses` writes."""
    if isinstance(table, EventTable):
        return np.asarray(table.frame["event"])
    if not table.find("event"):
        return np.arange(len(table.frame))
    keys = [name for name in map(table.find, ("file", "run", "event")) if name]
    return np.asarray(table.frame.groupby(keys, dropna=False, sort=False).ngroup())
