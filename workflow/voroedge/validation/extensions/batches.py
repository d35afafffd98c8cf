"""The pseudo-experiments of one case that are drawn together."""

from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import pandas as pd

from voroedge.core.storage import read_joined
from voroedge.jobs.batches import experiments_in
from voroedge.jobs.run import Job
from voroedge.validation.extensions.samples import Trial, draw
from voroedge.validation.extensions.ttbar import Rows
from voroedge.voronoi.box import Box


@lru_cache(1)
def _rows(paths: tuple[str, ...], box_size: float) -> Rows:
    return Rows(read_joined(paths), Box.cube(0, box_size, 3))


class Batch:
    """ttbar: the files of its rows, for a case with that background."""

    def __init__(
        self, case: Mapping[str, Any], seed: int, indices: range, ttbar: Sequence[str] = ()
    ) -> None:
        self.case, self.seed, self.indices, self.sample = case, seed, indices, case["sample"]
        self.ttbar = _rows(tuple(ttbar), self.sample["box_size"]) if ttbar else None

    @classmethod
    def of(cls, job: Job) -> "Batch":
        indices = experiments_in(job.wildcards)
        return cls(job.params.case, job.params.seed, indices, job.input)

    def __iter__(self) -> Iterator[Trial]:
        return (draw(self.sample, self.seed, index, self.ttbar) for index in self.indices)

    def labelled(self, rows: Any) -> pd.DataFrame:
        labels = {"detector": "", "against": ""} | self.case["labels"]
        return pd.DataFrame(rows).assign(**labels).astype({"rho": float})
