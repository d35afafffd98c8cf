"""Whether regions share events, which one likelihood would count twice, or which would unblind."""

import logging
from collections.abc import Iterable

import numpy as np

from voroedge.core.array_types import Bools, Ints
from voroedge.core.process import without_warnings
from voroedge.inputs.points.sources import EventTable
from voroedge.model.grid import Entries, Grid
from voroedge.model.loading import Loaded


def share_events(pairs: Iterable[tuple[Loaded, Loaded]]) -> bool:
    """pairs: each sample in the one region and in the other. Only events in their bins count."""
    keys = ([_keys(one, _in_bins(one)) for one in pair] for pair in pairs)
    return any(np.isin(first, second).any() for first, second in keys)


def shows_events(pairs: Iterable[tuple[Loaded, Loaded]]) -> bool:
    """Whether the first region holds events that the second one tests. It reveals nothing else."""
    logging.disable(logging.INFO)  # The cut flow.
    try:
        with without_warnings():
            return any(
                np.isin(_keys(one), _keys(closed, _is_tested(closed))).any()
                for one, closed in pairs
            )
    finally:
        logging.disable(logging.NOTSET)


def _keys(loaded: Loaded, is_used: Bools | slice = slice(None)) -> Ints:
    """Of each row: its file, and its event there."""
    own = (one.selection for one in loaded.points.tables if isinstance(one, EventTable))
    keys = [(one.file << 40) + one.rows["event"].to_numpy(np.int64) for one in own]
    return np.concatenate(keys)[is_used]


def _is_tested(loaded: Loaded) -> Bools:
    is_same = np.ptp(loaded.points.flavors, axis=1) == 0
    return np.asarray(is_same | (loaded.region.background == "simulation"))


def _in_bins(loaded: Loaded) -> Bools:
    points, bins = loaded.points, loaded.region.bins
    every = np.ones(len(points.values), bool)
    if not isinstance(bins, Grid):
        return every
    quantities = {name: own for name in bins.names if (own := points.column(name)) is not None}
    return (
        bins.places(Entries(points.values[None], quantities, every, ~every), points.axes.names) >= 0
    )
