"""What every scenario offers."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from voroedge.core.array_types import Floats
from voroedge.core.seeds import stream
from voroedge.voronoi.box import Box


@dataclass(frozen=True)
class Scenario(ABC):
    """A way to draw pseudo-experiments, their box, and the boundary hidden in them.

    settings: the scenario's entry in the config.
    sources: rows read from event files, by name, for the scenarios that use them.
    """

    settings: Mapping[str, Any]
    rho: float
    sources: Mapping[str, pd.DataFrame] = field(default_factory=dict)

    axes: ClassVar[tuple[str, ...]]

    @property
    @abstractmethod
    def box(self) -> Box: ...

    @abstractmethod
    def sample(self, rng: np.random.Generator, index: int) -> pd.DataFrame:
        """Pseudo-experiment number `index`: one row for each point, with a column for each axis."""

    @abstractmethod
    def side(self, points: Floats) -> NDArray[Any]:
        """A label for each position that changes across the boundary; zero on the sparse side."""

    @property
    def name(self) -> str:
        return str(self.settings["kind"]).replace("_", " ").capitalize()

    @property
    def units(self) -> Floats:
        """Cells are found in points over these, which make the box a cube. Else they are rods."""
        return np.asarray(self.box.spans / self.box.spans.max())

    @property
    def dense_cell_volume(self) -> float | None:
        """The expected size of a cell in the dense region, where the scenario defines one."""
        return None

    @property
    def slice_levels(self) -> list[float]:
        """Where along its last axis the figures cut a 3D scenario."""
        return list(self.settings.get("slices", [0.0]))

    def draw_samples(self, name: str, seed: int, indices: Iterable[int]) -> pd.DataFrame:
        """The points of the given pseudo-experiments, each from its own random stream."""
        samples = []
        for index in indices:
            samples.append(self.sample(stream(seed, name, self.rho, index), index))
            samples[-1].insert(0, "experiment", index)
        return pd.concat(samples, ignore_index=True)

    def signal_events_in(self, volume: float) -> int:
        """For an allowed region of that volume: rho - 1 times the background expected there."""
        background = self.settings["background_events"] * volume / self.box.volume
        return round(float((self.rho - 1) * background))

    def table(self, points: Floats, **columns: Any) -> pd.DataFrame:
        return pd.DataFrame(points, columns=list(self.axes)).assign(**columns)
