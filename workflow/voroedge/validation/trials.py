"""The one harness for trials, in which a method is tried on samples whose truth is known.

A case is one kind of sample under one set of settings. Its pseudo-experiments are numbered, and a
job measures a batch of them. Each has its own random stream, so that the batches change no result.
"""

import importlib
import re
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from voroedge.core.seeds import stream
from voroedge.jobs.settings import Config

Row = dict[str, Any]


@dataclass(frozen=True)
class Case:
    """measure: a function under `validation`, which yields the rows of a `Batch`.

    key: what tells the case from the others of its table; it names its folder and its streams.
    labels: the columns that all its rows share.
    events: the simulated samples that it draws on, and selection: their detector and cuts.
    """

    measure: str
    key: tuple[str | float, ...]
    settings: Config
    experiments: int = 1
    batch_size: int = 50
    labels: Row = field(default_factory=dict)
    events: Sequence[str] = ()
    selection: Config = field(default_factory=dict)

    @property
    def name(self) -> str:
        return "/".join(re.sub(r"[^\w.+-]+", "_", str(word)) for word in self.key)


@dataclass(frozen=True)
class Batch:
    """files: those of the case's `events`."""

    settings: Config
    seed: int = 0
    key: Sequence[str | float] = ()
    numbers: range = range(1)
    files: Sequence[str] = ()

    def __iter__(self) -> Iterator[tuple[int, np.random.Generator]]:
        """Each pseudo-experiment's number and stream."""
        return ((number, stream(self.seed, *self.key, number)) for number in self.numbers)


def measured(measure: str, batch: Batch, labels: Row) -> pd.DataFrame:
    """The function may yield single rows or tables. A result's message repeats its warnings."""
    module, _, name = f"voroedge.validation.{measure}".rpartition(".")
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        parts = list(getattr(importlib.import_module(module), name)(batch))
    if parts and isinstance(parts[0], pd.DataFrame):
        return labelled(pd.concat(parts, ignore_index=True), **labels)
    return labelled(pd.DataFrame(parts), **labels) if parts else pd.DataFrame()


def labelled(table: pd.DataFrame, **labels: Any) -> pd.DataFrame:
    return table.assign(**labels)[[*labels, *table]]
