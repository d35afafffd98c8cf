"""Each sample's selected events after the detector, and files of some of them for the commands."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import awkward as ak
import numpy as np

from voroedge.core.array_types import Ints
from voroedge.inputs.events.reading import read_events
from voroedge.inputs.options import InputOptions
from voroedge.inputs.selection.cuts import select
from voroedge.inputs.selection.selection import whole_files
from voroedge.simulation.example import collections_of
from voroedge.simulation.trees import write_tree

Parts = Mapping[str, Ints]
"""For each sample, which of its selected events to take."""


def write_selected(files: Sequence[str], path: str | Path, **cuts: Any) -> None:
    options = InputOptions(**cuts)
    selections = whole_files(select(read_events(files, options), options))
    batches = [
        ak.Array(collections_of(one.path, "photon" in options.kinds))[one.rows["event"].unique()]
        for one in selections
    ]
    write_tree("Delphes", ak.concatenate(batches), {}, path)


@dataclass(frozen=True)
class SelectedEvents:
    events: dict[str, ak.Array]

    @classmethod
    def of(cls, paths: Sequence[str | Path], with_photons: bool = False) -> "SelectedEvents":
        """Each file has its sample's name."""
        return cls(
            {path.stem: ak.Array(collections_of(path, with_photons)) for path in map(Path, paths)}
        )

    @property
    def sizes(self) -> dict[str, int]:
        return {name: len(own) for name, own in self.events.items()}

    @contextmanager
    def file(self, parts: Parts) -> Iterator[Path]:
        """As an experiment would have recorded them: nothing tells the samples apart."""
        joined = ak.concatenate([self.events[name][which] for name, which in parts.items()])
        with TemporaryDirectory() as folder:
            path = Path(folder) / "events.root"
            write_tree("Delphes", joined, {}, path, is_compressed=False)
            yield path


def drawn(
    sizes: Mapping[str, int], counts: Mapping[str, int], rng: np.random.Generator
) -> dict[str, Ints]:
    """At random, and no event twice. A sample that is too small gives all it has."""
    return {name: rng.permutation(sizes[name])[:count] for name, count in counts.items()}


def overlap(sizes: Mapping[str, int], parts: Parts) -> float:
    """The share of their events that two such random draws have in common, on average."""
    shared = sum(len(which) ** 2 / sizes[name] for name, which in parts.items())
    return shared / max(sum(map(len, parts.values())), 1)
