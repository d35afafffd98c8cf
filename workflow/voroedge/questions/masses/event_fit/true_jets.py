"""Where the decay's own jet lies before its energy is measured: phase space times acceptance."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.sparse import csc_array

from voroedge.core.array_types import Bools, Floats
from voroedge.kinematics.topologies.base import Nodes, Topology
from voroedge.model.mass_bins import STEP
from voroedge.questions.masses.event_fit.edge import Edge
from voroedge.questions.masses.event_fit.jet_bins import IMBALANCE_EDGES, LL_EDGES
from voroedge.stats.parameters import Values

EDGE_REACH = 4
"""How many of its errors the jets may move the edge."""

# The region's width goes as the sine and the cosine of this angle, at either end of b.
_ANGLES = (np.arange(400) + 0.5) * np.pi / 800
SIZE_STEP = 0.04
TRUE_SIZES = SIZE_STEP * np.arange(-100, 3)
"""Relative to the coordinate `jet_edge`."""

ACCEPTANCE = ["isolation", "lepton_turn_on", "decay_shape"]

# The share and the relative width of each Gaussian in the error of the imbalance.
_IMBALANCE_ERRORS = (0.85, 1), (0.15, 4)


@dataclass(frozen=True)
class Decay:
    """A topology at the true values of m_ll that stand for the events in each measured bin.

    angles: (bins, 2) against ln(edge), for leptons that do not radiate.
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


@dataclass(frozen=True)
class TrueJets:
    """The histograms' axes are (m_ll, imbalance, true size).

    A lepton is lost near the quark, or if it is soft, both in the frame of X1. `isolation` and
    `lepton_turn_on` each hold ln of where half are lost, and ln of the steepness there.
    """

    decay: Decay
    coordinates: Floats
    value: Values

    @cached_property
    def shares(self) -> Floats:
        """They sum to 1 in each bin of m_ll."""
        return self._binning @ self._on_rays

    def moved(self, coordinates: Floats) -> Floats:
        return replace(self, coordinates=coordinates).shares

    def with_resolution(self, angular_resolution: Floats) -> Floats:
        return self._into_imbalances(angular_resolution.item()) @ self._on_rays

    def acceptance_slopes(self) -> Floats:
        """Of `shares`, for each number in ACCEPTANCE."""
        slopes = []
        for name, (shortfall, odds) in zip(ACCEPTANCE, self._losses, strict=False):
            lost, steepness = odds / (1 + odds), float(np.exp(self.value[name][1]))
            slopes += [-steepness * lost.sum(axis=0), -(shortfall * lost).sum(axis=0)]
        changes = np.array([*slopes, *self._nodes.terms]) * self._weights
        on_rays = self._spreading @ changes.reshape(len(changes), -1).T
        on_rays = on_rays.reshape(*self._on_rays.shape[:2], -1)
        rises = np.moveaxis((self._binning @ on_rays).reshape(*self.shares.shape, -1), -1, 0)
        return np.asarray(rises - self.shares * rises.sum(axis=(2, 3), keepdims=True))

    @cached_property
    def _b(self) -> Floats:
        """(bins, 2): m2_ll over its endpoint."""
        angles: Floats = np.clip(self.decay.angles(self.coordinates[0]), 0, np.pi / 2)
        return np.asarray(np.clip(np.sin(angles) ** 2, 0.004, 0.999))

    @cached_property
    def _nodes(self) -> Nodes:
        return self.decay.topology.nodes(self.coordinates, self._b, self.decay.on_a_ray)

    @cached_property
    def _losses(self) -> list[tuple[Floats, Floats]]:
        """For each of the two causes and each lepton: ln of the odds of a loss, and those odds."""
        nodes = self._nodes
        first, second = self.decay.topology.squared_masses(self.coordinates)[:2]
        # 2 sin(angle to the quark / 2), and the energy.
        scale = float(4 * first / (first - second))
        chords = np.log(nodes.with_quark / nodes.with_parent * scale) / 2
        energies = np.log(nodes.with_parent / float(2 * np.sqrt(first)))
        losses = []
        for name, logs in ("isolation", chords), ("lepton_turn_on", energies):
            half, steep = self.value[name]
            shortfall = np.clip(float(np.exp(steep)) * (float(half) - logs), -15, 10)
            losses.append((shortfall, np.exp(shortfall)))
        return losses

    @cached_property
    def _weights(self) -> Floats:
        nodes, ((_, near_quark), (_, soft)) = self._nodes, self._losses
        shape = np.exp(np.tensordot(self.value["decay_shape"].astype(np.float32), nodes.terms, 1))
        weights = nodes.weight * shape / ((1 + near_quark) * (1 + soft)).prod(axis=0)
        return np.asarray(weights / weights.sum(axis=(1, 2, 3), keepdims=True))

    @cached_property
    def _spreading(self) -> csc_array:
        """Shares each node between the two nearest true sizes of its ray."""
        sizes = np.log(self._nodes.with_quark.sum(axis=0) / float(np.exp(self.coordinates[1])))
        place = (sizes - float(TRUE_SIZES[0])) / SIZE_STEP
        place = np.fmin(np.fmax(place, 0), len(TRUE_SIZES) - 1.001).reshape(-1, sizes.shape[-1])
        lower = np.floor(place)
        firsts = len(TRUE_SIZES) * np.arange(len(place), dtype=np.int32)
        cells = lower.astype(np.int32) + firsts[:, None]
        shares = np.stack([1 - (place - lower), place - lower], axis=-1).ravel()
        rows = np.stack([cells, cells + 1], axis=-1).ravel()
        starts = np.arange(0, len(shares) + 1, 2, dtype=np.int32)
        return csc_array((shares, rows, starts), (len(place) * len(TRUE_SIZES), place.size))

    @cached_property
    def _on_rays(self) -> Floats:
        """(bin of m_ll, node and ray, true size)."""
        sums = self._spreading @ self._weights.ravel()
        return np.asarray(sums.reshape(len(self._b), -1, len(TRUE_SIZES)))

    @cached_property
    def _binning(self) -> Floats:
        return self._into_imbalances(float(self.value["angular_resolution"]))

    def _into_imbalances(self, resolution: float) -> Floats:
        """(bin of m_ll, bin of imbalance, node and ray). resolution: ln of the error at b = 1."""
        true, spacing = self._nodes.log_ratio[:, None], self._nodes.spacing[:, None]
        edges = IMBALANCE_EDGES[1:-1, None, None].astype(np.float32)
        b = self._b[:, None, :, None].astype(np.float32)
        within = np.zeros((len(b), len(IMBALANCE_EDGES), *true.shape[2:]), np.float32)
        for share, times in _IMBALANCE_ERRORS:
            # At least as wide as the rays are apart, or the bins' borders would show them.
            error = times * float(np.exp(resolution))
            spread = np.sqrt(np.hypot((0.6 * spacing) ** 2, error**2 * b))
            within[:, 1:-1] += share * (
                _centred((edges - true) / spread) + _centred((edges + true) / spread)
            )
        within[:, -1] = 1
        return np.maximum(np.diff(within, axis=1), 0).reshape(len(b), len(IMBALANCE_EDGES) - 1, -1)


def _centred(pulls: Floats) -> Floats:
    """The normal distribution function less a half: within 0.0002, and 8 times as fast as ndtr."""
    return np.asarray(np.tanh(pulls * (0.79788 + 0.035677 * pulls * pulls)) / 2)
