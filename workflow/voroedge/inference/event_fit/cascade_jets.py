"""Where the cascade's own jet lies before its energy is measured: phase space times acceptance.

Let a, b and c be m2_jl_near, m2_ll and m2_jl_far over their endpoints, and r = m3 / m2. A ray
c = kappa a lies in the allowed region between 1/a = 1 + (sqrt(kappa) -+ r sqrt(1 - b))^2 / b. Along
it the density is an arcsine law, which is even in an angle, so that a few nodes sum it well.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from voroedge.core.array_types import Floats, Ints
from voroedge.inference.event_fit.jet_bins import IMBALANCE_EDGES
from voroedge.inference.event_fit.ll_nodes import LlNodes
from voroedge.inference.shape import Shape, squared_masses

SIZE_STEP = 0.04
TRUE_SIZES = SIZE_STEP * np.arange(-100, 3)
"""Relative to ln of the sum of the two jet-lepton endpoints."""

# With fewer rays or nodes the sum has ripples, which the fit takes for information on the masses.
_RAYS, _NODES_ON_A_RAY = 64, 24
_RAY_STEP = 6 / _RAYS
_RAY_PLACES = _RAY_STEP * (np.arange(_RAYS) - (_RAYS - 1) / 2)
_GOLDEN = (np.sqrt(5) - 1) / 2
# The share and the relative width of each Gaussian in the error of the imbalance.
_BLURS = (0.85, 1), (0.15, 4)


@dataclass(frozen=True)
class CascadeJets:
    """The nodes have the axes (bin of m_ll, node in it, ray, node on the ray)."""

    shape: Shape
    nodes: LlNodes

    def weights(self, isolation: Floats, threshold: Floats, bends: Floats) -> Floats:
        """Of the nodes. A lepton is lost near the quark, or if soft, both in the frame of X1.

        isolation, threshold: ln of where half are lost, and ln of the steepness there.
        """
        near_quark, soft = (1 + np.exp(one) for one in self._shortfalls(isolation, threshold))
        bent = self._points[3] * np.exp(np.tensordot(bends, self._bends, 1))
        return np.asarray(bent / (near_quark * soft).prod(axis=0))

    def log_slopes(self, isolation: Floats, threshold: Floats) -> list[Floats]:
        """Of ln(weights), for each number of its arguments."""
        slopes, shortfalls = [], self._shortfalls(isolation, threshold)
        for (_, steep), shortfall in zip((isolation, threshold), shortfalls, strict=True):
            lost = 1 / (1 + np.exp(-shortfall))
            slopes += [-np.exp(steep) * lost.sum(axis=0), -(shortfall * lost).sum(axis=0)]
        return [*slopes, *self._bends]

    def on_rays(self, weights: Floats) -> Floats:
        """(bin of m_ll, node and ray, true size)."""
        cells, above = self._cells
        size, flat = weights[..., 0].size * len(TRUE_SIZES), weights.ravel()
        upper = flat * above
        sums = np.bincount(cells, flat - upper, size)
        sums[1:] += np.bincount(cells, upper, size)[:-1]
        return np.asarray(sums, np.float64).reshape(len(self.nodes.b), -1, len(TRUE_SIZES))

    def into_imbalances(self, blur: float) -> Floats:
        """(bin of m_ll, bin of imbalance, node and ray). blur: ln of the error at b = 1."""
        log_kappas, spacings = (one[:, None] for one in self._rays)
        edges, b = IMBALANCE_EDGES[:, None, None], self.nodes.b[:, None, :, None]
        true, within = log_kappas + self.shape.skew, np.zeros(())
        for share, times in _BLURS:
            # At least as wide as the rays are apart, or the bins' borders would show them.
            spread = ((0.6 * spacings) ** 4 + (times * np.exp(blur)) ** 4 * b**2) ** 0.25
            within = within + share * (
                ndtr((edges - true) / spread) - ndtr(-(edges + true) / spread)
            )
        return np.diff(within, axis=1).reshape(len(b), len(edges) - 1, -1)

    @cached_property
    def _rays(self) -> tuple[Floats, Floats]:
        """ln(kappa) and its spacing. The rays follow the region, which is narrow at small b."""
        b = self.nodes.b[..., None]
        middle = self.shape.ratio * (1 - b) + b
        width = 0.8 * np.sqrt(b / middle)
        spacings = width * np.cosh(_RAY_PLACES) * _RAY_STEP
        return np.log(middle) + width * np.sinh(_RAY_PLACES), spacings

    @cached_property
    def _points(self) -> tuple[Floats, Floats, Floats, Floats]:
        """a, b, c and the weight of phase space."""
        log_kappa, spacing = (one[..., None] for one in self._rays)
        b, kappa = self.nodes.b[..., None, None], np.exp(log_kappa)
        lever = np.sqrt(self.shape.ratio * (1 - b))
        first, last = (1 / (1 + (np.sqrt(kappa) + sign * lever) ** 2 / b) for sign in (1, -1))
        # Staggered from ray to ray, so that the nodes of neighbours fill each other's gaps.
        stagger = (np.arange(kappa[0].size).reshape(kappa[0].shape) * _GOLDEN) % 1
        turn = np.cos(2 * np.pi * (np.arange(_NODES_ON_A_RAY) + stagger) / _NODES_ON_A_RAY)
        a = (first + last) / 2 + (last - first) / 2 * turn
        return a, b, kappa * a, a * (kappa * spacing * np.sqrt(first * last) / b)

    def _shortfalls(self, *turn_ons: Floats) -> list[Floats]:
        pairs = zip(turn_ons, self._log_chords_and_energies, strict=True)
        return [np.minimum(np.exp(steep) * (half - logs), 100) for (half, steep), logs in pairs]

    @cached_property
    def _log_chords_and_energies(self) -> tuple[Floats, Floats]:
        """Of each lepton: 2 sin(angle to the quark / 2), and its energy."""
        a, b, c, _ = self._points
        squares, (near, far) = squared_masses(self.shape.vector), self.shape.ends
        first, second, third = -np.diff(squares)
        with_quark = np.array([a * near, c * far])
        with_x1 = with_quark + np.array(
            np.broadcast_arrays(second, third + b * np.exp(2 * self.shape.ll))
        )
        chords = np.log(with_quark / with_x1 * (4 * squares[0] / first)) / 2
        return chords, np.log(with_x1 / (2 * np.sqrt(squares[0])))

    @cached_property
    def _bends(self) -> Floats:
        a, b, c = (2 * one - 1 for one in self._points[:3])
        return np.array([a, c, a * a, c * c, a * b, c * b])

    @cached_property
    def _cells(self) -> tuple[Ints, Floats]:
        a, _, c, _ = self._points
        near, far = np.array(self.shape.ends) / np.exp(self.shape.total)
        place = (np.log(a * near + c * far) - TRUE_SIZES[0]) / SIZE_STEP
        place = np.clip(np.nan_to_num(place), 0, len(TRUE_SIZES) - 1.001)
        rays = np.arange(place[..., 0].size).reshape(*place.shape[:-1], 1)
        lower = place.astype(np.int64)
        return (rays * len(TRUE_SIZES) + lower).ravel(), (place - lower).ravel()
