"""A decay at the true values of m_ll that stand for the events in each bin of the measured one."""

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from voroedge.core.array_types import Bools, Floats
from voroedge.kinematics.topologies.base import Topology
from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.jet_bins import LL_EDGES

EDGE_REACH = 4
"""How many of its errors the jets may move the edge."""

# The region's width goes as the sine and the cosine of this angle, at either end of b.
_ANGLES = (np.arange(400) + 0.5) * np.pi / 800


@dataclass(frozen=True)
class Decay:
    """angles: (bins, 2) against ln(edge), for leptons that do not radiate.

    origins: (bins, bins), the shares of a bin's events that would be in each bin if none did.
    on_a_ray: how many nodes. With too few the sum has ripples, which a large sample sees.
    """

    topology: Topology
    angles: CubicSpline
    origins: Floats
    on_a_ray: int

    @classmethod
    def of(cls, edge: Edge, endpoint: float, is_used: Bools, on_a_ray: int) -> "Decay":
        """endpoint: that of the jets' bins. is_used: for each of the histogram's narrow bins."""
        masses = np.exp(edge.histogram.centres) / endpoint
        in_bin = np.searchsorted(LL_EDGES, masses) - 1 == np.c_[: len(LL_EDGES) - 1]
        used = in_bin * (is_used + 1e-6) + 1e-30
        middle, error = edge.measurement
        places = middle + EDGE_REACH * error * np.linspace(-1, 1, 5)
        chances = [_chances(edge, one) for one in places]
        unradiated = in_bin * chances[2].sum(axis=1)
        origins = used @ edge.histogram.bins.radiated(unradiated, edge.value("radiation")).T
        origins += 1e-20 * np.eye(len(origins))
        origins /= origins.sum(axis=1, keepdims=True)
        angles = CubicSpline(places, [_two_nodes(used @ one) for one in chances])
        origins = (origins * (origins > 1e-6)).astype(np.float32)
        return cls(edge.model.topology, angles, origins, on_a_ray)

    def b(self, edge: float) -> Floats:
        """(bins, 2): m2_ll over its endpoint."""
        angles: Floats = np.clip(self.angles(edge), 0, np.pi / 2)
        return np.asarray(np.clip(np.sin(angles) ** 2, 0.004, 0.999))


def _chances(edge: Edge, place: float) -> Floats:
    """(measured mass, true angle). Far beyond the edge, events count as if they lay just so."""
    resolution = np.hypot(np.exp(edge.value("lepton_resolution")), STEP)
    measured = np.minimum(edge.histogram.centres - place, 3 * resolution)
    distance = ((measured[:, None] - np.log(np.sin(_ANGLES))) / resolution).astype(np.float32)
    shape = edge.best.values["dilepton_shape"]
    density = edge.model.topology.dilepton_density(np.sin(_ANGLES) ** 2, place, shape)
    return np.asarray(np.exp(-np.minimum(distance**2 / 2, 69)) * (density * np.sin(2 * _ANGLES)))


def _two_nodes(weights: Floats) -> Floats:
    """With the mean and the spread of each row's angles."""
    weights = weights / weights.sum(axis=1, keepdims=True)
    mean = weights @ _ANGLES
    spread = np.sqrt(np.maximum(weights @ _ANGLES**2 - mean**2, 0))
    return np.asarray(mean[:, None] + np.outer(spread, [-1, 1]))
