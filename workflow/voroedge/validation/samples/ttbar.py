"""The ttbar rows that the pseudo-experiments share out."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.core.storage import read_joined
from voroedge.inputs.events.reading import FileChunk
from voroedge.inputs.points.load import load_points
from voroedge.inputs.selection.cuts import select
from voroedge.kinematics.cascade import fold
from voroedge.paper.sources.pythia import ttbar_final_states
from voroedge.simulation.plan import LARGEST_SEED
from voroedge.voronoi.box import Box

COLUMNS = ["m2_jl_low", "m2_ll", "m2_jl_high"]


def generated_rows(events: int, energy: float, rng: np.random.Generator) -> pd.DataFrame:
    records = ttbar_final_states(events, int(rng.integers(1, LARGEST_SEED)), energy)
    selections = select(FileChunk.of(record, "Pythia") for record in records)
    return pd.concat([one.rows[COLUMNS] for one in selections], ignore_index=True)


class TtbarRows:
    def __init__(self, table: pd.DataFrame, box: Box) -> None:
        self._rows = table[COLUMNS].to_numpy()
        self._in_box = np.flatnonzero(load_points(table, box=box.corners).inside)

    @classmethod
    def of(cls, files: Sequence[str], sample: Mapping[str, Any]) -> "TtbarRows | None":
        """None for a case with another background, which has no files."""
        return cls(read_joined(files), Box.cube(0, sample["box_size"], 3)) if files else None

    def __len__(self) -> int:
        """In the box."""
        return len(self._in_box)

    @cached_property
    def _event(self) -> Ints:
        """Of each row in the box. An event's rows share their dilepton mass."""
        return np.unique(self._rows[self._in_box, 1], return_inverse=True)[1]

    def at_random(self, counts: list[int], rng: np.random.Generator) -> list[Floats]:
        """Separate samples of whole events, folded, with about so many rows in the box."""
        if counts[0] > 0.8 * len(self):
            raise InputError(
                f"extensions.ttbar has {len(self):,} rows in the box, too few for samples of "
                f"{counts[0]:,}. Give it more events"
            )
        shares, ends = rng.random(self._event.max() + 1), np.cumsum(counts) / len(self)
        taken = np.flatnonzero((shares <= ends[-1])[self._event])
        rows, sample = self._in_box[taken], np.searchsorted(ends, shares[self._event[taken]])
        return [fold(self._rows[rows[sample == one]]) for one in range(len(counts))]

    def take(self, start: int, count: int) -> Floats:
        """The rows among which `count` lie in the box; a detector may move the others into it."""
        if start + count > len(self._in_box):
            raise InputError(
                f"extensions.ttbar has {len(self._in_box):,} rows in the box, and this case needs "
                f"at least {start + count:,}. Give it more events, or ask for fewer experiments"
            )
        return np.asarray(self._rows[self._in_box[start] : self._in_box[start + count - 1] + 1])
