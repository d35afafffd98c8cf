"""What the selection leaves of a file: its rows, and the leptons and jets behind them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import groupby
from pathlib import Path

import pandas as pd

from voroedge.inputs.events.records import Objects
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.dileptons import Dileptons
from voroedge.inputs.selection.mixing import weight_scales
from voroedge.inputs.selection.totals import Totals
from voroedge.kinematics.signature import Signature


@dataclass(frozen=True)
class Selection:
    """The selected events of one file, or of a part of it. Events count from the file's start.

    file: its place among the files read. rows: the squared masses, with `columns_of` the chain.
    leptons: of the selected events; of a pair, the positive one first.
    jets: all theirs that pass the cuts, with any photons and taus of the chain; the hardest first.
    is_measured: whether these are a detector's objects, as opposed to a generator's particles.
    outside: if asked for, events that fail only the cuts of the region; see `select`.
    scale: by which its weights were multiplied to mix it with the other files.
    """

    path: Path
    file: int
    signature: Signature
    rows: pd.DataFrame
    leptons: Objects
    jets: Objects
    cut_flow: CutFlow
    is_measured: bool
    totals: Totals
    outside: dict[str, Dileptons] = field(default_factory=dict)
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
    for events in selection.outside.values():
        events.weight[:] *= scale
    for step in selection.cut_flow.weights:
        selection.cut_flow.weights[step] *= scale
    return replace(selection, scale=scale)


def outside_of(parts: list[Selection]) -> dict[str, Dileptons]:
    kinds = {kind: None for part in parts for kind in part.outside}
    return {
        kind: Dileptons.join([part.outside[kind] for part in parts if kind in part.outside])
        for kind in kinds
    }


def _joined(parts: list[Selection]) -> Selection:
    return Selection(
        parts[0].path,
        parts[0].file,
        parts[0].signature,
        pd.concat([part.rows for part in parts], ignore_index=True),
        Objects.join([part.leptons for part in parts]),
        Objects.join([part.jets for part in parts]),
        CutFlow.total([part.cut_flow for part in parts]),
        parts[0].is_measured,
        sum((part.totals for part in parts[1:]), parts[0].totals),
        outside_of(parts),
    )
