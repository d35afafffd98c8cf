"""What the selection leaves of a file: its rows, and the leptons and jets behind them."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from voroedge.inputs.events.records import Objects
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.mixing import weight_scales
from voroedge.inputs.selection.totals import Totals


@dataclass(frozen=True)
class Selection:
    """The selected events of one file, or of a part of it. Events count from the file's start.

    file: its place among the files read. rows: the squared masses, with `COLUMNS`.
    leptons: two for each selected event, the positive one first.
    jets: all those of the selected events that pass the cuts, the hardest of each event first.
    is_measured: whether these are a detector's objects, as opposed to a generator's particles.
    failed: if asked for, events that fail only the cuts of the region.
    scale: by which its weights were multiplied to mix it with the other files.
    """

    path: Path
    file: int
    rows: pd.DataFrame
    leptons: Objects
    jets: Objects
    cut_flow: CutFlow
    is_measured: bool
    totals: Totals
    failed: Dileptons | None = None
    scale: float = 1


def whole_files(
    parts: Iterable[Selection], luminosity: float | None = None, may_be_recorded: bool = False
) -> list[Selection]:
    """One for each file, from its consecutive parts, with the weights that mix the files.

    may_be_recorded: if no file has a cross section, they hold the events of that luminosity.
    """
    files = joined_by_file(parts)
    if may_be_recorded and not any(one.totals.rate.cross_section for one in files):
        luminosity = None
    scales = weight_scales([one.path for one in files], [one.totals for one in files], luminosity)
    return list(map(scaled, files, scales))


def joined_by_file(parts: Iterable[Selection]) -> list[Selection]:
    return [_joined(list(own)) for _, own in groupby(parts, lambda part: part.file)]


def scaled(selection: Selection, scale: float) -> Selection:
    """It changes the weights in place."""
    selection.rows["weight"] *= scale
    if selection.failed:
        selection.failed.weight[:] *= scale
    return replace(selection, scale=scale)


def _joined(parts: list[Selection]) -> Selection:
    failed = [part.failed for part in parts if part.failed]
    return Selection(
        parts[0].path,
        parts[0].file,
        pd.concat([part.rows for part in parts], ignore_index=True),
        Objects.join([part.leptons for part in parts]),
        Objects.join([part.jets for part in parts]),
        CutFlow.total([part.cut_flow for part in parts]),
        parts[0].is_measured,
        sum((part.totals for part in parts[1:]), parts[0].totals),
        Dileptons.join(failed) if failed else None,
    )
