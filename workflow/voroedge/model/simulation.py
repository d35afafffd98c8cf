"""Simulated backgrounds at their own rate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voroedge.core.array_types import Floats
from voroedge.core.summaries import rounded
from voroedge.model.events import EventPoints

RATE_ERROR = 0.3
"""Of a simulation whose error is not stated: about that of a cross section at leading order."""


@dataclass(frozen=True)
class Simulation:
    """Its weights are expected numbers of events. error: relative, and common to all its files."""

    events: EventPoints
    error: float

    def notes(self) -> list[str]:
        data, count = self.events.data, len(self.events.row)
        total = f"{rounded(data.weights[self.events.row].sum())} events +- {self.error:.0%}"
        return [f"{self.events.short_name} adds {total}, from {count:,} simulated ones"]


def common_pairings(samples: Sequence[EventPoints]) -> Floats:
    """Of all their events. A lone row is both the nearest and the farthest."""
    count = max(len(one.pairings) for one in samples)
    return np.concatenate([one.pairings[[0, -1][:count]] for one in samples], axis=1)
