"""The rows of a source's files together, checked before the study draws on them."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.core.errors import InputError
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.selection.columns import CHAIN_MASSES, FOLDED_COLUMNS
from voroedge.inputs.selection.cut_flow import CutFlow
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import whole_files
from voroedge.inputs.selection.weights import WeightTally
from voroedge.kinematics.cascade import Cascade

_log = logging.getLogger(__name__)

# Beyond the statistical error: room for a line shape that is not quite symmetric.
_MASS_TOLERANCE = 0.5
# m2_ll is flat up to its endpoint, and a detector's cuts move its upper quantiles little.
_UPPER_QUANTILE, _EDGE_TOLERANCE, _EVENTS_FOR_AN_EDGE = 0.9, 0.05, 100


def read_source(
    paths: Sequence[str | Path], shuffle: np.random.Generator | None = None
) -> pd.DataFrame:
    """The distinct selected rows, with `file` (its place in `paths`) and `event` to trace each.

    The study takes rows from the top, so `shuffle` the events of files that may differ in kind.
    """
    selections = whole_files(select(read_events(paths)))
    for one in selections:
        events = one.cut_flow.events_read
        _log.info("%s: %d events give %d rows", one.path, events, len(one.rows))
        if one.rows.empty:
            raise InputError(
                f"{one.path}: none of its {events} events has exactly two electrons or muons of "
                "opposite charge and a jet"
            )
    rows = pd.concat([one.rows.assign(file=one.file) for one in selections], ignore_index=True)
    cut_flow = CutFlow.total([one.cut_flow for one in selections])
    names = ", ".join(map(str, paths))
    repeated = rows.duplicated(FOLDED_COLUMNS)
    if repeated.any():
        _log.warning("%s: dropped %d rows that repeat an earlier one", names, repeated.sum())
        rows = rows[~repeated]
    if shuffle is not None:
        event = rows.groupby(["file", "event"]).ngroup().to_numpy()
        rows = rows.iloc[np.argsort(shuffle.permutation(event.max() + 1)[event], kind="stable")]
    rows = rows.reset_index(drop=True)
    notes = WeightTally().add(rows["weight"]).warn(names)
    rows.attrs = {"files": names, "notes": notes, "cut_flow": cut_flow.counts}
    return rows


def check_masses(rows: pd.DataFrame, cascade: Cascade) -> None:
    """Refuse signal made with other masses: the boundary and every truth label would be wrong.

    The table's attributes then say, for the figures, how far the masses could be checked.
    """
    chains = rows[CHAIN_MASSES].dropna()
    if chains.empty:
        _log.warning(
            "%s: no record shows the cascade, so the masses %s GeV are taken on trust",
            rows.attrs["files"],
            cascade.masses,
        )
        rows.attrs["masses_from"] = "the config; not checked, since the signal has no truth record"
        for note in _dilepton_doubts(rows, cascade):
            _log.warning("%s: %s", rows.attrs["files"], note)
            rows.attrs["notes"].append(note)
        return
    rows.attrs["masses_from"] = "the config, and checked against the signal's truth record"
    low, median, high = chains.quantile([0.25, 0.5, 0.75]).to_numpy()
    # The median of a Breit-Wigner has an error of pi/4 interquartile ranges over sqrt(n).
    allowed = _MASS_TOLERANCE + 4 * np.pi / 4 * (high - low) / np.sqrt(len(chains))
    if (np.abs(median - cascade.masses) > allowed).any():
        raise InputError(
            f"{rows.attrs['files']}: the cascade's masses are {median.round(1).tolist()} GeV, "
            f"but scenarios.susy.masses is {list(cascade.masses)}"
        )


def _dilepton_doubts(rows: pd.DataFrame, cascade: Cascade) -> list[str]:
    """The one endpoint that survives any detector can still show that the masses are others."""
    squares = rows["m2_ll"].drop_duplicates()
    seen = np.sqrt(squares.quantile(_UPPER_QUANTILE) / _UPPER_QUANTILE)
    expected = np.sqrt(cascade.endpoints[1])
    if len(squares) < _EVENTS_FOR_AN_EDGE or abs(seen / expected - 1) < _EDGE_TOLERANCE:
        return []
    return [
        f"its dilepton mass ends near {seen:.0f} GeV and the boundary's at {expected:.0f} GeV, so "
        "the boundary is probably not its own; set scenarios.susy.masses"
    ]
