"""The ttbar rows that the pseudo-experiments share out."""

import tempfile
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats, Ints
from voroedge.core.errors import InputError
from voroedge.inputs.points.load import load_points
from voroedge.kinematics.cascade import fold
from voroedge.study.sources.pools import read_pool
from voroedge.study.sources.pythia import LARGEST_SEED, generate
from voroedge.voronoi.box import Box

COLUMNS = ["m2_jl_low", "m2_ll", "m2_jl_high"]


def generated_rows(
    events: int, energy: float, beside: Path, rng: np.random.Generator
) -> pd.DataFrame:
    """The LHE file is large, and goes once it is read."""
    with tempfile.TemporaryDirectory(dir=beside) as folder:
        path = Path(folder, "ttbar.lhe.gz")
        generate(path, events, int(rng.integers(1, LARGEST_SEED)), energy)
        return pd.DataFrame(read_pool([path])[COLUMNS].to_numpy(), columns=COLUMNS)


def read_rows(paths: Sequence[str], rng: np.random.Generator) -> pd.DataFrame:
    return read_pool(paths, rng)[COLUMNS]


class Rows:
    def __init__(self, table: pd.DataFrame, box: Box) -> None:
        self._rows = table[COLUMNS].to_numpy()
        self._in_box = np.flatnonzero(load_points(table, box=box.corners).inside)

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
        shares = rng.random(self._event.max() + 1)[self._event]
        sample = np.searchsorted(np.cumsum(counts) / len(self), shares)
        return [fold(self._rows[self._in_box[sample == one]]) for one in range(len(counts))]

    def take(self, start: int, count: int) -> Floats:
        """The rows among which `count` lie in the box; a detector may move the others into it."""
        if start + count > len(self._in_box):
            raise InputError(
                f"extensions.ttbar has {len(self._in_box):,} rows in the box, and this case needs "
                f"at least {start + count:,}. Give it more events, or ask for fewer experiments"
            )
        return np.asarray(self._rows[self._in_box[start] : self._in_box[start + count - 1] + 1])
