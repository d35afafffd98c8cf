"""The true values of m_ll that stand for the events in each bin of the measured one."""

from dataclasses import dataclass

import numpy as np

from voroedge.background.mass_bins import STEP
from voroedge.core.array_types import Bools, Floats
from voroedge.inference.event_fit.edge_search import Edge
from voroedge.inference.event_fit.jet_bins import LL_EDGES

_ANGLES = (np.arange(400) + 0.5) * np.pi / 800


@dataclass(frozen=True)
class LlNodes:
    """b: (bins, 2), m2_ll over its endpoint, for leptons that do not radiate.

    origins: (bins, bins), the shares of a bin's events that would be in each bin if none did.
    """

    b: Floats
    origins: Floats

    @classmethod
    def of(cls, edge: Edge, is_used: Bools) -> "LlNodes":
        """is_used: for each of the spectrum's narrow bins."""
        measured = edge.spectrum.centres - edge.value("edge")
        in_bin = np.searchsorted(LL_EDGES, np.exp(measured)) - 1 == np.c_[: len(LL_EDGES) - 1]
        used = in_bin * (is_used + 1e-6) + 1e-30
        # The region's width goes as the sine and the cosine of this angle, at either end of b.
        distance = measured[:, None] - np.log(np.sin(_ANGLES))
        distance /= np.hypot(np.exp(edge.value("resolution")), STEP)
        chance = (np.exp(-(distance**2) / 2) + 1e-30) * np.sin(2 * _ANGLES)
        weights = used @ chance
        weights /= weights.sum(axis=1, keepdims=True)
        mean = weights @ _ANGLES
        spread = np.sqrt(np.maximum(weights @ _ANGLES**2 - mean**2, 0))
        b = np.clip(np.sin(mean[:, None] + np.outer(spread, [-1, 1])) ** 2, 0.004, 0.999)
        radiated = edge.spectrum.bins.radiated(in_bin * chance.sum(axis=1), edge.value("radiation"))
        origins = used @ radiated.T + 1e-20 * np.eye(len(b))
        return cls(b, origins / origins.sum(axis=1, keepdims=True))
