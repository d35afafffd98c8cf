"""A simulated signal over simulated ttbar, in a box that follows the signal's spectrum."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from voroedge.core.array_types import Floats
from voroedge.paper.scenarios.cascades import Ttbar
from voroedge.voronoi.box import Box

# About the room that the paper's figures leave beyond the largest endpoint.
_MARGIN = 1.3
_SLICES = 9


class Collider(Ttbar):
    @property
    def box(self) -> Box:
        near, ll, far = self.cascade.endpoints
        return Box(np.zeros(3), _MARGIN * np.array([min(near, far), max(near, far), ll]))

    @property
    def slice_levels(self) -> list[float]:
        step = float(f"{self.cascade.endpoints[1] / (_SLICES + 1):.2g}")
        return [step * place for place in range(1, _SLICES + 1)]

    @property
    def masses_from(self) -> str:
        return "the card that MadGraph was given"

    def experiments(self, sample: pd.DataFrame, count: int, rho: float) -> Iterator[list[Floats]]:
        """Separate parts of the sample: each its signal, thinned to `rho`, and its background."""
        signal, background = (
            np.array_split(
                sample.loc[sample["is_signal"] == flag, list(self.axes)].to_numpy(), count
            )
            for flag in (True, False)
        )
        for extra, rest in zip(signal, background, strict=True):
            yield [extra[: round(len(extra) * (rho - 1) / (self.rho - 1))], rest]
