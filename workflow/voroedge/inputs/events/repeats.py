"""Finding the events that an earlier file holds too, as the files of two triggers do."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Ints
from voroedge.inputs.events.records import Chunk, GeneratorRecord

NOT_SEEN = -1


def hashed(columns: Sequence[Any]) -> Ints:
    """64 bits for each row."""
    frame = pd.DataFrame(dict(enumerate(columns)), copy=False)
    return np.asarray(pd.util.hash_pandas_object(frame, index=False)).view(np.int64)


def keys_of(chunk: Chunk) -> Ints:
    """The numbers of a simulation recur in other samples, so its momenta have to agree too."""
    known, count = chunk.bookkeeping, len(chunk.weight)
    if known.keys is not None:
        return known.keys
    if isinstance(chunk, GeneratorRecord):
        event, momentum, codes = chunk.event, chunk.momentum, (chunk.event, chunk.pid)
    else:
        leptons, jets = chunk.leptons, chunk.jets
        event, momentum = np.r_[leptons.event, jets.event], np.r_[leptons.momentum, jets.momentum]
        codes = leptons.event, leptons.flavor
    sums = [np.bincount(event, np.abs(momentum[:, axis]), count) for axis in (0, 2, 3)]
    sums.append(np.bincount(*codes, count))
    # An event with no particle is known by its distance from the next one that has any.
    filled, places = np.flatnonzero(np.bincount(event, minlength=count)), np.arange(count)
    if not len(filled):
        return np.zeros(count, np.int64)
    anchor = filled[np.minimum(np.searchsorted(filled, places), len(filled) - 1)]
    columns = [*(one[anchor] for one in sums), anchor - places, chunk.weight]
    return hashed(columns if known.numbers is None else [*columns, known.numbers])


@dataclass
class SeenEvents:
    """It takes 12 bytes for each event, in sorted stretches that merge as they grow alike."""

    _stretches: list[tuple[Ints, Any]] = field(default_factory=list)

    def first_files(self, chunk: Chunk, file: int, is_last: bool) -> Ints:
        """For each event the file that it was first seen in, or NOT_SEEN.

        Within one file, only a collision's numbers prove a repeat.
        """
        first, is_recorded = np.full(len(chunk.weight), NOT_SEEN), chunk.bookkeeping.is_recorded
        is_kept = is_recorded or not is_last
        if not (len(first) and (is_kept or self._stretches)):
            return first
        keys, places, inverse = np.unique(keys_of(chunk), return_index=True, return_inverse=True)
        files = np.full(len(keys), NOT_SEEN)
        for seen, owners in self._stretches:
            at = np.minimum(np.searchsorted(seen, keys), len(seen) - 1)
            files = np.where(seen[at] == keys, owners[at], files)
        if is_kept:
            self._add(keys[(files == NOT_SEEN) & (keys != 0)], file)
        first = files[inverse]
        if is_recorded:
            is_later = places[inverse] != np.arange(len(first))
            return np.where(is_later & (first == NOT_SEEN), file, first)
        return np.where(first == file, NOT_SEEN, first)

    def _add(self, keys: Ints, file: int) -> None:
        files = np.full(len(keys), file, np.int32)
        while self._stretches and len(self._stretches[-1][0]) <= len(keys):
            earlier, owners = self._stretches.pop()
            at = np.searchsorted(earlier, keys)
            keys, files = np.insert(earlier, at, keys), np.insert(owners, at, files)
        self._stretches += [(keys, files)] * bool(len(keys))
