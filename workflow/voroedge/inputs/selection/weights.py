"""How unequal the events' weights are."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from voroedge.core.array_types import Floats
from voroedge.core.errors import warn


@dataclass
class WeightTally:
    """`usual` is the commonest weight among the first rows seen."""

    rows: int = 0
    unequal: int = 0
    negative: int = 0
    usual: float = 1.0

    def add(self, weights: ArrayLike) -> Self:
        values = np.asarray(weights, dtype=np.float64)
        if len(values) and not self.rows:
            distinct, counts = np.unique(values, return_counts=True)
            self.usual = float(distinct[counts == counts.max()][-1])
        self.rows += len(values)
        self.unequal += int((~np.isclose(values, self.usual, rtol=1e-6, atol=0)).sum())
        self.negative += int((values < 0).sum())
        return self

    @property
    def matters(self) -> bool:
        return bool(self.unequal or self.negative)

    def warn(self, source: str, fate: str = "weights are not applied to the cells") -> list[str]:
        """Warns if the weights matter, and returns that note for a figure."""
        if not self.matters:
            return []
        note = (
            f"{fate}: of {self.rows:,} rows, {self.unequal:,} differ "
            f"from the usual weight and {self.negative:,} are negative"
        )
        warn(f"{source}: {note}")
        return [note]


def effective_count(weights: Floats) -> float:
    """How many events of equal weight would have the same relative error as these."""
    return float(weights.sum() ** 2 / (weights @ weights)) if weights.any() else 0.0
