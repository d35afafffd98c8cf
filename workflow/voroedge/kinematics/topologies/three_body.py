"""X2 -> two leptons and X4 in one step, through a slepton or a Z off its mass shell.

`mass_ratio` is m4 / m2, and the edge is m2 - m4. With d = (m2 - m4) / (m2 + m4), the sum of the
jet's two squared masses over exp(`jet_edge`) is spread evenly within
(1 + b d +- sqrt((1 - b)(1 - b d^2))) / 2. Their ratio is free, so the boundary is a plain step.
"""

from collections.abc import Sequence
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from voroedge.core.array_types import Bools, Floats
from voroedge.core.errors import InputError
from voroedge.kinematics.constants import Z_MASS
from voroedge.kinematics.topologies.base import Topology

# Of m_ll^2 over the Z's. Nearer than its width the Z is on its shell, which is another decay.
_NEAREST_Z = 0.94


class ThreeBody(Topology):
    name, mass_names = "three_body", ("m1", "m2", "m4")
    # Two terms for the sleptons' propagators and the cuts, the S wave's share, the Z's exponent.
    dilepton_shape = MappingProxyType(
        {
            "centre": (0, 0, 0.5, 0.5),
            "width": (1, 0.3, 2, 2),
            "low": (-np.inf, -np.inf, 0, 0),
            "high": (np.inf, np.inf, 1, 1),
        }
    )

    def coordinates(self, masses: Sequence[float]) -> Floats:
        m1, m2, m4 = masses
        if not np.inf > m1 > m2 > m4 >= 0:
            raise InputError(f"masses must fall strictly and end at 0 or above, not {masses}")
        ratio = m4 / m2
        return np.array([np.log(m2 - m4), np.log((m1**2 - m2**2) * (1 - ratio**2)), ratio])

    def squared_masses(self, coordinates: ArrayLike) -> Floats:
        edge, jet_edge, ratio = np.moveaxis(np.asarray(coordinates), -1, 0)
        second = np.exp(2 * edge) / (1 - ratio) ** 2
        first = second + np.exp(jet_edge) / (1 - ratio**2)
        return np.stack([first, second, np.nan * second, second * ratio * np.abs(ratio)], axis=-1)

    def dilepton_density(self, b: Floats, edge: float, shape: Floats) -> Floats:
        """Neutralinos whose masses have one sign decay in a P wave, and the others in an S wave."""
        slope, curvature, s_wave, z_exponent = shape
        waves = np.sqrt(1 - b) * (1 - b + 3 * s_wave * b)
        reach = np.exp(2 * edge) / Z_MASS**2
        z = (1 - b * min(reach, _NEAREST_Z)) ** (-2 * z_exponent * expit(50 * (1 - reach)))
        return np.asarray(waves * z * np.exp(slope * (b - 0.5) + curvature * (2 * b - 1) ** 2))

    def contains(self, coordinates: Floats, folded: Floats) -> Bools:
        """folded: (n, 3), as `fold` gives them."""
        low, gap, ll = folded.T
        b = ll / np.exp(2 * coordinates[0])
        middle, half = self._sums(coordinates, np.minimum(b, 1))
        return np.asarray(np.abs((2 * low + gap) / np.exp(coordinates[1]) - middle) < half)

    def endpoints(self, coordinates: Floats) -> Floats:
        return np.exp([coordinates[1], 2 * coordinates[0], coordinates[1]])

    def sheets(self, coordinates: Floats, shares: Floats) -> Floats:
        side, b, near = np.meshgrid([-1, 1], shares, shares, indexing="ij")
        middle, half = self._sums(coordinates, b)
        total, ends = middle + side * half, self.endpoints(coordinates)
        return np.stack([near * total, b, (1 - near) * total], axis=-1) * ends

    def outlines(self, coordinates: Floats, ll: float) -> Floats:
        if not 0 < (b := ll / np.exp(2 * coordinates[0])) < 1:
            return np.empty((0, 3))
        middle, half = self._sums(coordinates, b)
        least, most = np.exp(coordinates[1]) * np.array([middle - half, middle + half])
        corners = [(most / 2, 0), (0, most), (np.nan, np.nan), (0, least), (least / 2, 0)]
        return np.column_stack([corners, np.full(len(corners), ll)])

    def _sums(self, coordinates: Floats, b: Floats) -> tuple[Floats, Floats]:
        """The middle and the half-width of the allowed sums."""
        gap = float((1 - coordinates[2]) / (1 + coordinates[2]))
        return (1 + b * gap) / 2, np.sqrt((1 - b) * (1 - b * gap**2)) / 2


THREE_BODY = ThreeBody()
